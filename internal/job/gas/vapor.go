package gas

import (
	"fmt"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/saturation"
)

type vaporRequest struct {
	Temperature job.Sweep     `flag:"temperature" is:"positional" dim:"temperature" help:"one temperature such as 20C, or a range such as 0C..40C"`
	Step        unit.Quantity `flag:"step" is:"exact,advanced" dim:"temperature" help:"the step of a range"`
	ChamberOptions
	Reference unit.Conditions `flag:"reference" is:"actual" help:"state the concentration at these conditions, such as 0C (else at the actual ones)"`
	Unit      unit.Unit       `flag:"unit" dim:"concentration|mole fraction" default:"ug/m3" help:"the unit of the concentration"`
	Input     job.File        `flag:"input" is:"advanced" help:"a table of temperature, and optionally pressure and humidity; the output is then CSV"`
	job.TableOptions
	job.MonteCarloOptions
}

func vaporJob() job.Job {
	return job.Define(job.Info{
		Name: "vapor", Title: "Saturated vapor", Page: job.VaporPage,
		Summary: "Compute the mercury concentration of saturated gas",
		Details: "Gives the concentration over liquid or solid mercury with its uncertainty, for\none temperature, a range, or every row of a table of any length.",
		Sources: modelSources,
		Example: job.Args("temperature", "20C+-0.05"),
	}, runVapor)
}

// SaturatedGas is the state at one temperature.
type SaturatedGas struct {
	Temperature         report.Quantity `json:"temperature"`
	VaporPressure       report.Quantity `json:"vapor_pressure"`
	Poynting            report.Quantity `json:"poynting_factor"`
	FugacityCoefficient report.Quantity `json:"fugacity_coefficient"`
	EnhancementFactor   report.Quantity `json:"enhancement_factor"`
	Compressibility     report.Quantity `json:"compressibility"`
	MoleFraction        report.Quantity `json:"mole_fraction"`
	Concentration       report.Quantity `json:"concentration"`
	job.Uncertain
	Models []ModelValue `json:"models,omitempty" doc:"the concentration under each model, with --model all"`
}

// VaporResult has the keys of SaturatedGas for one temperature, and points for
// a range or a table.
type VaporResult struct {
	*SaturatedGas
	Points []VaporPoint `json:"points,omitempty"`
	// Reference is absent if concentrations are at the actual conditions.
	Reference *unit.Conditions `json:"reference_conditions,omitempty"`
	Basis     string           `json:"basis" doc:"the reference conditions in words"`
	Setting
	report.Base

	rows *vaporRows
}

// VaporPoint is one value of a range, or one row of a table.
type VaporPoint struct {
	SaturatedGas
	Pressure report.Quantity `json:"pressure"`
}

// vaporTask is what stays the same for every temperature.
type vaporTask struct {
	env       *job.Env
	chamber   *chamber
	reference unit.Conditions // zero for the actual conditions
	unit      unit.Unit
	trials    job.MonteCarloOptions
}

func runVapor(env *job.Env, request *vaporRequest) (*VaporResult, error) {
	c, err := request.resolve(env)
	if err != nil {
		return nil, err
	}
	task := &vaporTask{env: env, chamber: c, unit: request.Unit, trials: request.MonteCarloOptions}
	if task.reference, err = settleConditions(env, "reference", request.Reference, request.Unit); err != nil {
		return nil, err
	}
	result := &VaporResult{Basis: "actual temperature and pressure"}
	if !task.reference.IsZero() {
		result.Reference, result.Basis = &task.reference, task.reference.String()
	}
	if env.Given("step") && !request.Temperature.IsRange {
		result.Warn("--step plays no part without a range, such as 0C..40C")
	}
	switch {
	case request.Temperature.IsZero() == (request.Input == ""):
		return nil, job.Invalid("temperature", "give either a temperature, such as 20C, or a table with --input")
	case request.Input != "":
		return result, task.tabulate(request, result)
	case request.Temperature.IsRange:
		return result, task.sweep(request, result)
	}
	t := request.Temperature.To
	result.Setting = c.setting(unit.Kelvin(t.SI()))
	state, err := task.evaluate(c, t, &result.Base)
	result.SaturatedGas = &state
	return result, err
}

// concentration returns a state's concentration as the user wants it stated.
func (task *vaporTask) concentration(model *saturation.Model, at *saturation.Chamber, s *saturation.State) (float64, error) {
	switch {
	case task.unit.Dimension() == unit.MoleFraction:
		return task.unit.FromSI(s.MoleFraction), nil
	case task.reference.IsZero():
		return task.unit.FromSI(float64(s.Concentration)), nil
	}
	c, err := model.ConcentrationAt(at, s.MoleFraction, task.reference)
	return task.unit.FromSI(float64(c)), err
}

type stateOutput func(saturation.Chamber, saturation.State) (float64, error)

// measurement returns the measurement model of one output of the state.
func (c *chamber) measurement(t unit.Quantity, output stateOutput) *uncertainty.Model {
	var m uncertainty.Model
	temperature := enter(&m, "temperature", t)
	variables := c.enter(&m, unit.Kelvin(t.SI()))
	m.Func = func(x []float64) (float64, error) {
		at, deviation := variables.at(x, unit.Kelvin(temperature.si(x)))
		state, err := c.model.Saturate(&at, deviation)
		if err != nil {
			return 0, err
		}
		return output(at, state)
	}
	return &m
}

func (task *vaporTask) concentrationAt(t unit.Quantity) question {
	return func(c *chamber, trials job.MonteCarloOptions, base *report.Base) (report.Quantity, job.Uncertain, error) {
		if err := c.check(unit.Kelvin(t.SI()), base); err != nil {
			return report.Quantity{}, job.Uncertain{}, err
		}
		if err := c.checkConditions("reference", task.reference); err != nil {
			return report.Quantity{}, job.Uncertain{}, err
		}
		return task.env.Evaluate(c.measurement(t, func(at saturation.Chamber, s saturation.State) (float64, error) {
			return task.concentration(&c.model, &at, &s)
		}), task.unit.String(), trials, base)
	}
}

func (task *vaporTask) evaluate(c *chamber, t unit.Quantity, base *report.Base) (SaturatedGas, error) {
	g := SaturatedGas{Temperature: report.Given(t)}
	var err error
	if g.Concentration, g.Uncertain, g.Models, err = c.solve(task.concentrationAt(t), task.trials, base); err != nil {
		return g, err
	}
	for _, output := range []struct {
		to     *report.Quantity
		symbol string
		of     func(saturation.State) float64
	}{
		{&g.VaporPressure, "Pa", func(s saturation.State) float64 { return float64(s.VaporPressure) }},
		{&g.EnhancementFactor, "1", func(s saturation.State) float64 { return s.Enhancement }},
		{&g.MoleFraction, "1", func(s saturation.State) float64 { return s.MoleFraction }},
	} {
		r, err := c.measurement(t, func(_ saturation.Chamber, s saturation.State) (float64, error) { return output.of(s), nil }).Propagate()
		if err != nil {
			return g, err
		}
		*output.to = report.Estimate(r, output.symbol)
	}
	at := c.at(unit.Kelvin(t.SI()))
	s, err := c.model.Saturate(&at, saturation.Deviation{})
	g.Poynting, g.FugacityCoefficient, g.Compressibility = report.Value(s.Poynting, "1"), report.Value(s.FugacityCoefficient, "1"), report.Value(s.Compressibility, "1")
	return g, err
}

// Document implements report.Result.
func (r *VaporResult) Document() report.Document {
	if r.SaturatedGas == nil {
		return r.rows.document(r)
	}
	doc := report.Document{
		Title:    "Mercury-saturated gas",
		Subtitle: fmt.Sprintf("Model %s, in %s", r.Model, r.describe()),
		Headline: report.Facts{report.Measured("Concentration", r.Concentration), report.Stated("Stated at", r.Basis)},
	}
	doc.Add("Models side by side", modelTable("concentration", r.Models))
	doc.Add("State", report.Facts{
		report.Measured("Temperature", r.Temperature), report.Measured("Vapor pressure", r.VaporPressure),
		report.Measured("Mole fraction", r.MoleFraction), report.Measured("Enhancement factor", r.EnhancementFactor),
		report.Measured("Poynting factor", r.Poynting), report.Measured("Fugacity coefficient", r.FugacityCoefficient),
		report.Measured("Compressibility", r.Compressibility),
	})
	doc.Add("Uncertainty budget", r.Blocks()...)
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}
