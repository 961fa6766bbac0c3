package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/idms"
)

type planRequest struct {
	Concentration unit.Quantity `flag:"concentration" is:"required,positive,exact" dim:"concentration" help:"expected in the gas, at 0 °C and 101.325 kPa"`
	Flow          unit.Quantity `flag:"gas-flow" is:"required,positive,exact" dim:"volume flow" help:"of sampled gas, at the laboratory's conditions"`
	Ratio         float64       `flag:"ratio" is:"positive" default:"1.5" help:"the wanted ratio 201/202"`
	Uptake        unit.Quantity `flag:"spike-uptake" is:"positive,exact" dim:"mass flow" help:"of spike solution, to find its concentration"`
	Spike         unit.Quantity `flag:"spike-concentration" is:"positive,exact" dim:"mass fraction" help:"of the spike solution, to find its uptake"`
	Efficiency    unit.Quantity `flag:"separator-efficiency" is:"positive,exact,bare" dim:"ratio" default:"1" help:"of the gas-liquid separator"`
	Temperature   unit.Quantity `flag:"temperature" is:"advanced,exact" dim:"temperature" default:"20C" help:"in the laboratory"`
	Pressure      unit.Quantity `flag:"pressure" is:"advanced,positive,exact" dim:"pressure" default:"1atm" help:"in the laboratory"`
	Abundance201  float64       `flag:"abundance-201" is:"advanced,positive" default:"0.98" help:"in the spike"`
	Abundance202  float64       `flag:"abundance-202" is:"advanced,positive" default:"0.012" help:"in the spike"`
	MolarMass     unit.Quantity `flag:"molar-mass" is:"advanced,positive,exact" dim:"molar mass" default:"200.97g/mol" help:"of the spike"`
	Isotopes      string        `flag:"isotopes" is:"advanced" choices:"iupac-legacy|ciaaw-2021" default:"iupac-legacy" help:"the table for natural mercury"`
}

func planJob() job.Job {
	return job.Define(job.Info{
		Name: "idms plan", Title: "Plan the spike", Page: job.IsotopePage,
		Summary: "Find the spike that gives a wanted isotope ratio",
		Details: "Give either the spike's uptake or its concentration, and get the other. The\ndefault abundances are those of the protocol's typical spike.",
		Sources: sources(idms.Source()),
		Example: job.Args("concentration", "20ug/m3", "gas-flow", "40mL/min", "spike-uptake", "0.6g/min", "separator-efficiency", "0.895"),
	}, runPlan)
}

// SpikePlanResult is the spike for a wanted ratio.
type SpikePlanResult struct {
	Spike         report.Quantity `json:"spike_concentration"`
	Uptake        report.Quantity `json:"spike_uptake"`
	SpikeFlow     report.Quantity `json:"spike_flow" doc:"of mercury into the separator"`
	Ratio         report.Quantity `json:"ratio"`
	Magnification float64         `json:"error_magnification"`
	BestRatio     report.Quantity `json:"best_ratio" doc:"at which the magnification is least"`
	Isotopes      string          `json:"isotopes"`
	report.Base

	request  *planRequest
	dilution idms.Dilution
	metered  unit.Conditions
}

func runPlan(_ *job.Env, request *planRequest) (*SpikePlanResult, error) {
	if given(request.Uptake) == given(request.Spike) {
		return nil, job.Invalid("spike-uptake", "give one of --spike-uptake and --spike-concentration, and the plan finds the other")
	}
	if conditionsOf(request.Flow).IsZero() && request.Flow.Unit.Assumption() != "" {
		return nil, job.Invalid("gas-flow", "%s names no temperature, and makers differ: give the flow in mL/min, with the meter's basis as --temperature and --pressure", request.Flow.Unit)
	}
	natural, err := naturalMercury(request.Isotopes)
	if err != nil {
		return nil, err
	}
	d := idms.Dilution{Natural: natural, Spike: idms.Composition{
		Abundance201: request.Abundance201, Abundance202: request.Abundance202, MolarMass: unit.KgPerMol(request.MolarMass.SI())}}
	metered := cmp.Or(conditionsOf(request.Flow), unit.Conditions{Temperature: unit.Kelvin(request.Temperature.SI()), Pressure: unit.Pascal(request.Pressure.SI())})
	c, _ := restated(request.Concentration, unit.Normal())
	flow, err := d.SpikeFlow(request.Ratio, c, unit.M3PerSecond(request.Flow.SI()/metered.Compression(unit.Normal())), request.Efficiency.SI())
	if _, outside := errors.AsType[*idms.RatioError](err); outside {
		return nil, job.Invalid("ratio", "no mixture has the ratio %g: choose one between natural mercury's %.4f and the spike's %.4g", request.Ratio, natural.Ratio(), d.Spike.Ratio())
	}
	if err != nil {
		return nil, err
	}
	r := &SpikePlanResult{
		Spike: report.Given(request.Spike), Uptake: report.Given(request.Uptake), SpikeFlow: report.InUnit(float64(flow), unit.MustLookup("pg/s")),
		Ratio: report.Value(request.Ratio, "1"), Magnification: d.Magnification(request.Ratio),
		BestRatio: report.Value(math.Sqrt(natural.Ratio()*d.Spike.Ratio()), "1"), Isotopes: request.Isotopes, request: request, dilution: d, metered: metered,
	}
	if given(request.Uptake) {
		r.Spike = report.InUnit(float64(flow)/request.Uptake.SI(), unit.MustLookup("ng/g"))
	} else {
		r.Uptake = report.InUnit(float64(flow)/request.Spike.SI(), unit.MustLookup("g/min"))
		r.Warn("the separator's efficiency holds only near the uptake at which it was measured")
	}
	if request.Ratio < 1 {
		r.Warnf("a ratio below 1 should not be used: errors grow %.3g times", r.Magnification)
	}
	if limits := idms.Source().Ranges[0]; !limits.Contains(micrograms.FromSI(float64(c))) {
		r.Warnf("the concentration is outside the method's range of %g to %g µg/m³", limits.Min, limits.Max)
	}
	return r, nil
}

// Document implements report.Result.
func (r *SpikePlanResult) Document() report.Document {
	doc := report.Document{Title: "Spike plan", Subtitle: fmt.Sprintf("For %s at %s.", report.Given(r.request.Concentration), cmp.Or(conditionsOf(r.request.Concentration), unit.Normal())),
		Headline: report.Facts{report.Rough("Spike concentration", r.Spike), report.Rough("Spike uptake", r.Uptake), report.Rough("Error magnification", report.Value(r.Magnification, "1"))}}
	doc.Add("Plan", report.Facts{
		report.Measured("Wanted ratio 201/202", r.Ratio), report.Rough("Ratio of least magnification", r.BestRatio), report.Rough("Mercury into the separator", r.SpikeFlow),
		report.Stated("Gas flow", fmt.Sprintf("%s at %s", report.Given(r.request.Flow), r.metered)),
		report.Measured("Separator efficiency", report.Given(r.request.Efficiency)),
		report.Stated("Isotopes", fmt.Sprintf("%s; the spike has %g of 201 and %g of 202", r.Isotopes, r.request.Abundance201, r.request.Abundance202)),
	}, magnificationFigure(r.dilution, "plan", []float64{r.Ratio.Value}))
	doc.Add("Method", report.Sources(idms.Source()))
	return doc
}
