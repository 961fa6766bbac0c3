package gas

import (
	"fmt"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/generator"
)

type injectRequest struct {
	Temperature unit.Quantity `flag:"temperature" is:"required" dim:"temperature" help:"the temperature of the bell jar"`
	Volume      unit.Quantity `flag:"volume" is:"positive" dim:"volume" help:"the volume drawn into the syringe"`
	Target      unit.Quantity `flag:"target" is:"positive" dim:"mass" help:"the mass wanted, in place of a volume"`
	Syringe     unit.Quantity `flag:"syringe-temperature" dim:"temperature" help:"the syringe's temperature (else that of the jar)"`
	ChamberOptions
	Unit unit.Unit `flag:"unit" is:"advanced" dim:"mass|volume" help:"the unit of the mass (ng) or the volume (uL)"`
	job.MonteCarloOptions
}

func injectJob() job.Job {
	return job.Define(job.Info{
		Name: "inject", Title: "Injection", Page: job.VaporPage,
		Summary: "Compute the mercury in a syringe filled from a bell jar",
		Details: "Gives the mass in a volume, or the volume that holds a target mass. A syringe at\nanother temperature scales the mass by T_jar/T_syringe.",
		Sources: modelSources,
		Example: job.Args("temperature", "20C+-0.05", "volume", "25uL+-1%"),
	}, runInject)
}

// InjectResult is one injection. Its budget is that of the quantity solved for.
type InjectResult struct {
	Mass        report.Quantity  `json:"mass"`
	Volume      report.Quantity  `json:"volume"`
	SolvedFor   string           `json:"solved_for" enum:"mass,volume"`
	Temperature report.Quantity  `json:"temperature"`
	Syringe     *report.Quantity `json:"syringe_temperature,omitempty"`
	Models      []ModelValue     `json:"models,omitempty"`
	job.Uncertain
	Setting
	report.Base
}

// preferred returns the user's unit if it suits a dimension, else the usual one.
func preferred(u unit.Unit, d unit.Dimension) unit.Unit {
	if !u.IsZero() && u.Dimension() == d {
		return u
	}
	return d.Usual()
}

func runInject(env *job.Env, request *injectRequest) (*InjectResult, error) {
	if request.Volume.Unit.IsZero() == request.Target.Unit.IsZero() {
		return nil, job.Invalid("volume", "give either --volume, such as 25uL, or --target, such as 0.5ng")
	}
	if namesConditions(request.Volume.Unit) || namesConditions(request.Unit) {
		return nil, job.Invalid("volume", "a syringe's volume is an actual one: use a unit such as uL")
	}
	c, err := request.resolve(env)
	if err != nil {
		return nil, err
	}
	jar := unit.Kelvin(request.Temperature.SI())
	result := &InjectResult{Temperature: report.Given(request.Temperature), Setting: c.setting(jar), SolvedFor: "mass"}
	massUnit, volumeUnit := preferred(request.Unit, unit.Mass), preferred(request.Unit, unit.Volume)
	answer, answerUnit := &result.Mass, massUnit
	if request.Target.Unit.IsZero() {
		result.Volume = report.Given(request.Volume.In(volumeUnit))
	} else {
		result.Mass, result.SolvedFor = report.Given(request.Target.In(massUnit)), "volume"
		answer, answerUnit = &result.Volume, volumeUnit
	}
	if !request.Syringe.Unit.IsZero() {
		result.Syringe = new(report.Given(request.Syringe))
		if in := (generator.Injection{Jar: c.at(jar), Syringe: unit.Kelvin(request.Syringe.SI())}); in.RisksCondensation() {
			result.Warn("the syringe is colder than the jar, so mercury can condense in it and less may arrive: keep the syringe warmer than the jar")
		}
	}
	solve := func(c *chamber, trials job.MonteCarloOptions, base *report.Base) (report.Quantity, job.Uncertain, error) {
		if err := c.check(jar, base); err != nil {
			return report.Quantity{}, job.Uncertain{}, err
		}
		return env.Evaluate(request.measurement(c, answerUnit), answerUnit.String(), trials, base)
	}
	*answer, result.Uncertain, result.Models, err = c.solve(solve, request.MonteCarloOptions, &result.Base)
	return result, err
}

func (request *injectRequest) measurement(c *chamber, answer unit.Unit) *uncertainty.Model {
	var m uncertainty.Model
	temperature := enter(&m, "jar temperature", request.Temperature)
	syringe := temperature
	if !request.Syringe.Unit.IsZero() {
		syringe = enter(&m, "syringe temperature", request.Syringe)
	}
	name, given := "volume", request.Volume
	if answer.Dimension() == unit.Volume {
		name, given = "target", request.Target
	}
	amount := enter(&m, name, given)
	variables := c.enter(&m, unit.Kelvin(request.Temperature.SI()))
	m.Func = func(x []float64) (float64, error) {
		at, deviation := variables.at(x, unit.Kelvin(temperature.si(x)))
		in := generator.Injection{Model: c.model, Jar: at, Syringe: unit.Kelvin(syringe.si(x))}
		if answer.Dimension() == unit.Volume {
			volume, err := in.Volume(unit.Kilogram(amount.si(x)), deviation)
			return answer.FromSI(float64(volume)), err
		}
		mass, err := in.Mass(unit.CubicMeter(amount.si(x)), deviation)
		return answer.FromSI(float64(mass)), err
	}
	return &m
}

// Document implements report.Result.
func (r *InjectResult) Document() report.Document {
	doc := report.Document{
		Title:    "Injection from a bell jar",
		Subtitle: fmt.Sprintf("Model %s, in %s", r.Model, r.describe()),
		Headline: report.Facts{report.Measured("Mass", r.Mass), report.Measured("Volume", r.Volume)},
	}
	doc.Add("Models side by side", modelTable(r.SolvedFor, r.Models))
	given := report.Facts{report.Measured("Jar temperature", r.Temperature), report.Stated("Syringe temperature", "that of the jar")}
	if r.Syringe != nil {
		given[1] = report.Measured("Syringe temperature", *r.Syringe)
	}
	doc.Add("Conditions", given)
	doc.Add("Uncertainty budget of the "+r.SolvedFor, r.Blocks()...)
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}
