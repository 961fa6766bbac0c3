package process

import (
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

const maxSolubilityPoints = 10_000

type solubilityRequest struct {
	Solvent     string        `flag:"solvent" is:"positional,required,file" help:"a component such as n-octane, or a table of a composition"`
	Temperature job.Sweep     `flag:"temperature" is:"required,exact" dim:"temperature" help:"one temperature such as 25C, or a range such as 0C..60C"`
	Pressure    job.Sweep     `flag:"pressure" is:"exact,positive" dim:"pressure" default:"1atm" help:"one pressure, or a range such as 10bar..150bar"`
	Step        unit.Quantity `flag:"step" is:"exact,advanced" dim:"temperature|pressure" help:"the step of a range"`
	ModelOptions
}

func solubilityJob() job.Job {
	return job.Define(job.Info{
		Name: "solubility", Title: "Solubility", Page: job.ProcessPage,
		Summary: "Compute how much mercury a gas or liquid can hold",
		Details: "Gives the solubility by mole, by mass and per standard volume, at one state or\nover a range of temperature or pressure, and Henry's constant for water.\n\n" + compositionHelp,
		Sources: modelSources,
		Example: job.Args("solvent", "n-octane", "temperature", "0C..60C:5C"),
	}, runSolubility)
}

// SaturatedFluid is a fluid that holds all the mercury it can. Its figures are
// for all of its phases together.
type SaturatedFluid struct {
	Temperature   report.Quantity  `json:"temperature"`
	Pressure      report.Quantity  `json:"pressure"`
	Phase         string           `json:"phase" doc:"gas, oil or aqueous, or several joined by +"`
	Concentration *report.Quantity `json:"concentration,omitempty" doc:"ug/Sm3 if there is a gas, else ug/kg"`
	FeedMercury
	*WaterHenry
	Phases []FluidPhase `json:"phases,omitempty" doc:"if there are several"`
}

// WaterHenry is Henry's constant of mercury in liquid water.
type WaterHenry struct {
	Constant   report.Quantity  `json:"henry_constant" doc:"amount per volume over fugacity, with the water's volume taken at 25 °C"`
	Volatility report.Quantity  `json:"henry_volatility" doc:"fugacity over mole fraction"`
	Sanemasa   *report.Quantity `json:"henry_volatility_sanemasa,omitempty" doc:"the same from the camp of higher solubilities, from 5 to 60 °C"`
}

// SolubilityResult has the keys of SaturatedFluid for one state, and points for a range.
type SolubilityResult struct {
	Solvent string `json:"solvent"`
	*SaturatedFluid
	Points []SaturatedFluid `json:"points,omitempty"`
	MixtureBasis
	report.Base

	overPressure bool
}

func runSolubility(env *job.Env, request *solubilityRequest) (*SolubilityResult, error) {
	r := &SolubilityResult{overPressure: request.Pressure.IsRange}
	if request.Temperature.IsRange && request.Pressure.IsRange {
		return nil, job.Invalid("pressure", "only one of --temperature and --pressure can be a range")
	}
	if env.Given("step") && !request.Temperature.IsRange && !request.Pressure.IsRange {
		return nil, job.Invalid("step", "--step needs a range, such as --temperature 0C..60C")
	}
	temperatures, err := request.Temperature.Values(request.Step, maxSolubilityPoints)
	if err != nil {
		return nil, err
	}
	pressures, err := request.Pressure.Values(request.Step, maxSolubilityPoints)
	if err != nil {
		return nil, err
	}
	solvent, err := readSolvent(env, request, &r.Base)
	if err != nil {
		return nil, job.Invalid("solvent", "%w", err)
	}
	m, err := request.mixture(env, solvent.components, &r.Base)
	if err != nil {
		return nil, err
	}
	n := len(temperatures) * len(pressures)
	states, points := make([]partition.Equilibrium, n), make([]SaturatedFluid, n)
	if err := env.Each("states", n, func(i int) (err error) {
		t, p := temperatures[i%len(temperatures)], pressures[i%len(pressures)]
		if states[i], err = partition.Saturate(m, solvent.fractions, unit.Kelvin(t.SI()), unit.Pascal(p.SI())); err == nil {
			points[i] = describeSaturated(m, states[i], t, p)
		}
		return err
	}); err != nil {
		return nil, err
	}
	r.Solvent, r.MixtureBasis = solvent.name, basisOf(m, &r.Base, states...)
	if request.Temperature.IsRange || request.Pressure.IsRange {
		r.Points = points
	} else {
		r.SaturatedFluid = &points[0]
	}
	return r, nil
}

func readSolvent(env *job.Env, request *solubilityRequest, base *report.Base) (composition, error) {
	c, err := readFluid(env, request.Solvent, job.File(request.Solvent), request.TableOptions, request.model(), base)
	if err != nil {
		return c, err
	}
	if i := slices.IndexFunc(c.components, mixture.Component.IsMercury); i >= 0 {
		if c.fractions[i] > 0.5 {
			return c, fmt.Errorf("%s is mercury itself: name the fluid that dissolves it", c.name)
		}
		base.Warnf("the mercury listed in %s is replaced by as much as dissolves", c.name)
	}
	return c, c.addMercury()
}

func describeSaturated(m *mixture.Mixture, e partition.Equilibrium, t, p unit.Quantity) SaturatedFluid {
	var molarMass unit.KgPerMol
	for _, phase := range e.Phases {
		molarMass += unit.KgPerMol(phase.Fraction) * phase.MolarMass
	}
	s := SaturatedFluid{Temperature: report.Given(t), Pressure: report.Given(p), Phase: kinds(e), FeedMercury: describeFeed(e.Mercury, molarMass),
		Concentration: concentration(e.Mercury, e.Phases[0].Kind == partition.Gas, molarMass)}
	if len(e.Phases) > 1 {
		s.Phases = describePhases(m, e)
	} else if m.Len() == 2 && m.Component(1-m.Mercury()).IsWater() && e.Phases[0].Kind == partition.Aqueous {
		s.WaterHenry = henry(e)
	}
	return s
}

func henry(e partition.Equilibrium) *WaterHenry {
	const waterAt25C = 997.3 / 0.01801528 // mol/m³
	volatility := float64(e.MercuryFugacity) / e.Mercury
	h := &WaterHenry{Constant: report.Value(waterAt25C/volatility, "mol/(m3 Pa)"), Volatility: report.Value(volatility/1e6, "MPa")}
	// Sanemasa (1975), Bull. Chem. Soc. Jpn. 48, 1795, in atm.
	if t := float64(e.Temperature); t > 278.14 && t < 333.16 {
		h.Sanemasa = new(report.Value(math.Pow(10, 6.25-1078/t)*float64(unit.Atmosphere)/1e6, "MPa"))
	}
	return h
}

// Document implements report.Result.
func (r *SolubilityResult) Document() report.Document {
	doc := report.Document{Title: "Solubility of mercury in " + r.Solvent}
	if r.SaturatedFluid == nil {
		r.describeSweep(&doc)
	} else {
		r.describeState(&doc)
	}
	doc.Subtitle += fmt.Sprintf(", model %s; %s", r.Model, standardBasis)
	r.addTo(&doc)
	return doc
}

func (r *SolubilityResult) describeState(doc *report.Document) {
	doc.Subtitle = fmt.Sprintf("At %s and %s", short(r.Temperature), short(r.Pressure))
	doc.Headline = report.Facts{report.Rough("Mole fraction", r.MoleFraction), report.Stated("Phase", r.Phase)}
	if r.Concentration != nil {
		doc.Headline = slices.Insert(doc.Headline, 0, report.Rough("Concentration", *r.Concentration))
	}
	forms := report.Facts{report.Rough("By mole", report.Value(1e9*r.MoleFraction.Value, "nmol/mol"))}
	if r.PerMass != nil {
		forms = append(forms, report.Rough("By mass", *r.PerMass))
	}
	doc.Add("In other terms", append(forms, report.Rough("Per volume, all as gas", r.PerStandardVolume)))
	if h := r.WaterHenry; h != nil {
		facts := report.Facts{report.Rough("Solubility c/p", h.Constant), report.Rough("Volatility p/x", h.Volatility)}
		if h.Sanemasa != nil {
			facts = append(facts, report.Rough("Volatility by Sanemasa (1975)", *h.Sanemasa))
		}
		doc.Add("Henry's constant", facts)
	}
	doc.Add("Phases", phaseTable(r.Phases))
}

func (r *SolubilityResult) describeSweep(doc *report.Document) {
	first := r.Points[0]
	varied, label := func(s *SaturatedFluid) report.Quantity { return s.Temperature }, "Temperature"
	doc.Subtitle = "At " + short(first.Pressure)
	if r.overPressure {
		varied, label = func(s *SaturatedFluid) report.Quantity { return s.Pressure }, "Pressure"
		doc.Subtitle = "At " + short(first.Temperature)
	}
	t := report.Table{Main: true, Columns: []report.Column{{Name: "temperature", Unit: first.Temperature.Unit}, {Name: "pressure", Unit: first.Pressure.Unit},
		{Name: "phase"}, {Name: "mole_fraction"}, {Name: "by mass", Unit: "ug/kg"}, {Name: "all as gas", Unit: "ug/Sm3"}}}
	if slices.ContainsFunc(r.Points, func(s SaturatedFluid) bool { return s.WaterHenry != nil }) {
		t.Columns = append(t.Columns, report.Column{Name: "Henry's constant", Unit: "mol/(m3 Pa)"})
	}
	plot := figure.Plot{X: figure.Axis{Label: report.Labelled(label, varied(&first).Unit)}, Y: figure.Axis{Label: "Mercury (nmol/mol)", Log: true}}
	for i := range r.Points {
		s := &r.Points[i]
		cells := []report.Cell{report.Exact(s.Temperature.Value), report.Exact(s.Pressure.Value), report.Text(s.Phase),
			report.Number(s.MoleFraction.Value, 3), {}, report.Number(s.PerStandardVolume.Value, 3)}
		if s.PerMass != nil {
			cells[4] = report.Number(s.PerMass.Value, 3)
		}
		if s.WaterHenry != nil {
			cells = append(cells, report.Number(s.Constant.Value, 3))
		}
		t.Add(cells...)
		if i == 0 || s.Phase != r.Points[i-1].Phase {
			plot.Series = append(plot.Series, figure.Series{Name: s.Phase})
		}
		series := &plot.Series[len(plot.Series)-1]
		if series.Points = append(series.Points, figure.Point{X: varied(s).Value, Y: 1e9 * s.MoleFraction.Value}); len(series.Points) > 1 {
			series.Style = figure.Line
		}
	}
	doc.Add("Solubility", report.Figure{Caption: "Mercury at saturation, in all phases together", Drawing: plot}, t)
}
