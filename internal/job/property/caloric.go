package property

import (
	"cmp"
	"math"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
)

type caloricRequest struct {
	Temperature job.Sweep `flag:"temperature" is:"positional,required,exact" dim:"temperature" help:"one temperature such as 25C, or a range such as 240K..760K:20K"`
	CurveOptions
	Ideal bool `flag:"ideal" is:"advanced" help:"take mercury's vapor as ideal and its liquid as without volume"`
}

func caloricSource() provenance.Record {
	return provenance.Record{
		Name:        "Method",
		Source:      "Clapeyron's equation, and the relation of King and Al-Najjar as given by Huber, Laesecke and Friend (2006)",
		Equation:    "eqs. 2 and 3",
		Uncertainty: "none stated; these are derivatives of the curve, and far less certain than the curve itself",
	}
}

func caloricJob() job.Job {
	return job.Define(job.Info{
		Name: "caloric", Title: "Enthalpy and heat capacity", Page: job.PropertyPage,
		Summary: "Derive the enthalpy of vaporization and heat capacity that a curve implies",
		Details: "The slope of a vapor pressure curve gives the enthalpy of vaporization, and its\ncurvature the heat capacity of the liquid. A sound curve meets calorimetry.",
		Sources: func() []provenance.Record { return []provenance.Record{caloricSource()} },
		Example: job.Args("temperature", "240K..760K:20K"),
	}, runCaloric)
}

// CaloricPoint is what a curve implies at one temperature.
type CaloricPoint struct {
	Temperature   report.Quantity  `json:"temperature"`
	VaporPressure report.Quantity  `json:"vapor_pressure"`
	Enthalpy      report.Quantity  `json:"enthalpy_of_vaporization"`
	HeatCapacity  *report.Quantity `json:"heat_capacity,omitempty" doc:"of the liquid; absent if that of the ideal gas is unknown"`
	Excess        report.Quantity  `json:"heat_capacity_excess" doc:"of the liquid over the ideal gas"`

	kelvin float64
}

// CaloricResult has the keys of CaloricPoint for one temperature, and points for a range.
type CaloricResult struct {
	*CaloricPoint
	Points     []CaloricPoint      `json:"points,omitempty"`
	Model      string              `json:"model"`
	IdealVapor bool                `json:"ideal_vapor"`
	Sources    []provenance.Record `json:"sources"`
	report.Base

	isMercury bool
}

func runCaloric(env *job.Env, request *caloricRequest) (*CaloricResult, error) {
	c, err := request.resolve(env)
	if err != nil {
		return nil, err
	}
	temperatures, err := request.Temperature.Values(unit.Quantity{}, maxStates)
	if err != nil {
		return nil, err
	}
	s := c.saturation(request.Ideal)
	result := &CaloricResult{Model: c.name, IdealVapor: s.VolumeExcess == nil, Sources: []provenance.Record{c.Source, caloricSource()}, isMercury: c.isMercury}
	if c.idealGas == 0 {
		result.Warn("the heat capacity of the ideal gas is unknown, so only the liquid's excess over it is given: --ideal-gas-heat-capacity supplies it")
	}
	for i, t := range temperatures {
		if !s.Range.Contains(t.SI()) && c.liquid.Contains(t.SI()) {
			return nil, job.Invalid("temperature", "the liquid's volume is known from %.7g to %.7g K, not at %.7g K: --ideal goes on without it", s.Range.Min, s.Range.Max, t.SI())
		}
		implied, errImplied := s.Caloric(kelvin(t))
		p, errPressure := c.Pressure(kelvin(t))
		if err := cmp.Or(errImplied, errPressure, env.Progress("temperatures", i+1, len(temperatures))); err != nil {
			return nil, err
		}
		point := CaloricPoint{
			Temperature: report.Given(t), VaporPressure: report.Value(float64(p), "Pa"), kelvin: t.SI(),
			Enthalpy: report.Value(implied.Enthalpy/1e3, "kJ/mol"), Excess: report.Value(implied.HeatCapacityExcess, capacityUnit),
		}
		if c.idealGas > 0 {
			point.HeatCapacity = new(report.Value(c.idealGas+implied.HeatCapacityExcess, capacityUnit))
		}
		result.Warn(vaporCaveat(p, result.IdealVapor))
		result.Points = append(result.Points, point)
	}
	if !request.Temperature.IsRange {
		result.CaloricPoint, result.Points = &result.Points[0], nil
	}
	return result, nil
}

// idealUpTo is the vapor pressure at which the term G of eq. 3 reaches 0.1 % of
// mercury's heat capacity, the uncertainty of its best measurements.
const idealUpTo unit.Pascal = 100

func vaporCaveat(p unit.Pascal, ideal bool) string {
	switch {
	case p <= idealUpTo:
		return ""
	case ideal:
		return "the vapor is taken as ideal, which above about 100 Pa distorts the implied heat capacity, and at higher pressures the enthalpy too"
	}
	return "above about 100 Pa the implied heat capacity depends on the vapor's virial coefficient, which is extrapolated there"
}

// Document implements report.Result.
func (r *CaloricResult) Document() report.Document {
	doc := report.Document{Title: "Enthalpy of vaporization and heat capacity", Subtitle: "Implied by the vapor pressure of " + r.Model}
	if r.CaloricPoint == nil {
		doc.Add("Values", append(r.plots(), r.table())...)
	} else {
		doc.Headline = report.Facts{report.Measured("Enthalpy of vaporization", r.Enthalpy)}
		if r.HeatCapacity != nil {
			doc.Headline = append(doc.Headline, report.Measured("Heat capacity of the liquid", *r.HeatCapacity))
		}
		doc.Add("State", report.Facts{
			report.Measured("Temperature", r.Temperature), report.Measured("Vapor pressure", r.VaporPressure),
			report.Measured("Heat capacity over the ideal gas", r.Excess),
		})
	}
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}

func (r *CaloricResult) table() report.Table {
	t := report.Table{Main: true, Columns: []report.Column{
		{Name: "temperature", Unit: r.Points[0].Temperature.Unit}, {Name: "vapor_pressure", Unit: "Pa"}, {Name: "enthalpy", Unit: "kJ/mol"},
		{Name: "heat_capacity", Unit: capacityUnit}, {Name: "excess", Unit: capacityUnit},
	}}
	for _, p := range r.Points {
		var capacity report.Cell
		if p.HeatCapacity != nil {
			capacity = report.Fixed(p.HeatCapacity.Value, 3)
		}
		t.Add(report.Exact(p.Temperature.Value), report.Number(p.VaporPressure.Value, 6), report.Fixed(p.Enthalpy.Value, 3), capacity, report.Fixed(p.Excess.Value, 3))
	}
	return t
}

func (r *CaloricResult) plots() []report.Block {
	enthalpy, capacity := figure.Series{Style: figure.Line}, figure.Series{Name: "implied by " + r.Model, Style: figure.Line, Ink: figure.Text}
	label, low, high := "Cp", math.Inf(1), 0.0
	for _, p := range r.Points {
		value := p.Excess
		if p.HeatCapacity != nil {
			value = *p.HeatCapacity
		} else {
			label = "Cp over the ideal gas"
		}
		enthalpy.Points = append(enthalpy.Points, figure.Point{X: p.kelvin, Y: p.Enthalpy.Value})
		capacity.Points = append(capacity.Points, figure.Point{X: p.kelvin, Y: value.Value})
		low, high = min(low, p.kelvin), max(high, p.kelvin)
	}
	var measured []PointDeviation
	for _, m := range capacityReadings(correlate.HeatCapacities()) {
		if r.isMercury && float64(m.t) >= low && float64(m.t) <= high {
			measured = append(measured, deviationOf(m, m.value, capacityUnit))
		}
	}
	return []report.Block{
		report.Figure{Caption: "Enthalpy of vaporization.", Drawing: figure.Plot{X: temperatureAxis, Y: figure.Axis{Label: "Enthalpy (kJ/mol)"}, Series: []figure.Series{enthalpy}}},
		report.Figure{Caption: "Heat capacity of the liquid.", Drawing: figure.Plot{
			X: temperatureAxis, Y: figure.Axis{Label: report.Labelled(label, capacityUnit)},
			Series: append(markers(byDataset(measured), func(p PointDeviation) float64 { return p.Measured.Value }), capacity),
		}},
	}
}
