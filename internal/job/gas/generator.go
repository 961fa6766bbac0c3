package gas

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/generator"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// GeneratorOptions describe a dynamic generator, for generator and calibrate.
type GeneratorOptions struct {
	SourceBasis   string          `flag:"source-basis" is:"open" choices:"chamber|0C|20C|25C" help:"where the source flow is a volume: chamber, or conditions such as 0C"`
	Temperature   unit.Quantity   `flag:"temperature" dim:"temperature" help:"the temperature of the chamber"`
	SourceFlow    unit.Quantity   `flag:"source-flow" is:"nonnegative" dim:"volume flow" help:"the flow through the chamber"`
	DilutionFlow  unit.Quantity   `flag:"dilution-flow" is:"nonnegative" dim:"volume flow" help:"the flow of clean gas that is added"`
	TotalFlow     unit.Quantity   `flag:"total-flow" is:"positive" dim:"volume flow" help:"the sum of both flows, in place of the dilution flow"`
	Target        unit.Quantity   `flag:"target" is:"positive" dim:"concentration" help:"find the setting that delivers this concentration"`
	DilutionBasis unit.Conditions `flag:"dilution-basis" is:"advanced" default:"0C" help:"the conditions of the dilution or total flow"`
	Reference     unit.Conditions `flag:"reference" is:"advanced" default:"0C" help:"the conditions at which concentrations are stated"`
}

type generatorRequest struct {
	GeneratorOptions
	ChamberOptions
	Unit unit.Unit `flag:"unit" is:"advanced" dim:"concentration|volume flow" help:"the unit of the concentration (ug/m3) or the source flow (mL/min)"`
	job.MonteCarloOptions
}

func generatorJob() job.Job {
	return job.Define(job.Info{
		Name: "generator", Title: "Generator settings", Page: job.GeneratorPage,
		Summary: "Predict a generator's output, or find the flow for a target",
		Details: "The basis of the source flow moves the result by up to 18 %, so --source-basis has\nno default. Use chamber if the flow is a volume at the chamber's temperature and\npressure, or the conditions for which its controller is calibrated.",
		Sources: modelSources,
		Example: job.Args("source-basis", "chamber", "temperature", "15C+-0.05", "source-flow", "7mL/min+-0.5%", "total-flow", "6L/min+-0.5%"),
	}, runGenerator)
}

// Bases holds the JSON keys that say where a generator's volumes are stated.
type Bases struct {
	SourceBasis   string          `json:"source_basis,omitempty"`
	DilutionBasis string          `json:"dilution_basis,omitempty"`
	Reference     unit.Conditions `json:"reference_conditions"`
}

// plumb returns a generator with its bases set from the flags and from the
// units of its two flows.
func (o *GeneratorOptions) plumb(env *job.Env, c *chamber, source, dilution unit.Unit, reference unit.Conditions, total bool) (generator.Dynamic, Bases, error) {
	g := generator.Dynamic{Total: total, Reference: reference, SourceAtChamber: strings.EqualFold(o.SourceBasis, "chamber")}
	var err error
	switch {
	case g.SourceAtChamber && namesConditions(source):
		err = job.Invalid("source-basis", "%s is not a volume at the chamber: drop --source-basis chamber, or use a unit such as mL/min", source)
	case o.SourceBasis == "" && !namesConditions(source):
		err = job.Invalid("source-basis", "--source-basis is required: write chamber if the source flow is a volume at the chamber, or its controller's conditions, such as 0C")
	case o.SourceBasis != "" && !g.SourceAtChamber:
		if g.SourceBasis, err = unit.ParseConditions(o.SourceBasis); err != nil {
			err = job.Invalid("source-basis", "source basis %w (or write chamber)", err)
		}
	}
	if err == nil {
		g.SourceBasis, err = settleConditions(env, "source-basis", g.SourceBasis, source)
	}
	if err == nil {
		g.DilutionBasis, err = settleConditions(env, "dilution-basis", o.DilutionBasis, dilution)
	}
	bases := Bases{g.SourceBasis.String(), g.DilutionBasis.String(), reference}
	if g.SourceAtChamber {
		bases.SourceBasis = "chamber"
	}
	return g, bases, cmp.Or(err, c.checkConditions("source-basis", g.SourceBasis),
		c.checkConditions("dilution-basis", g.DilutionBasis), c.checkConditions("reference", reference))
}

func (b *Bases) facts(total bool) report.Facts {
	source := b.SourceBasis
	if source == "chamber" {
		source = "the chamber's temperature and pressure"
	}
	return report.Facts{report.Stated("Source flow stated at", source), report.Stated(capitalized(flowName(total))+" stated at", b.DilutionBasis)}
}

func flowName(total bool) string {
	if total {
		return "total flow"
	}
	return "dilution flow"
}

func capitalized(words string) string { return strings.ToUpper(words[:1]) + words[1:] }

// GeneratorResult is one setting. Its budget is that of the quantity solved for.
type GeneratorResult struct {
	Concentration report.Quantity  `json:"concentration"`
	SourceFlow    report.Quantity  `json:"source_flow"`
	SolvedFor     string           `json:"solved_for" enum:"concentration,source_flow"`
	DilutionFlow  *report.Quantity `json:"dilution_flow,omitempty"`
	TotalFlow     *report.Quantity `json:"total_flow,omitempty"`
	Temperature   report.Quantity  `json:"temperature"`
	Models        []ModelValue     `json:"models,omitempty"`
	job.Uncertain
	Bases
	Setting
	report.Base
}

func (request *generatorRequest) validate() error {
	switch {
	case request.Temperature.Unit.IsZero():
		return job.Invalid("temperature", "--temperature is required: the temperature of the chamber, such as 15C")
	case request.SourceFlow.Unit.IsZero() == request.Target.Unit.IsZero():
		return job.Invalid("source-flow", "give either --source-flow, such as 7mL/min, or --target, such as 10ug/m3")
	case request.DilutionFlow.Unit.IsZero() == request.TotalFlow.Unit.IsZero():
		return job.Invalid("dilution-flow", "give either --dilution-flow or --total-flow, such as 6L/min")
	}
	return nil
}

func runGenerator(env *job.Env, request *generatorRequest) (*GeneratorResult, error) {
	if err := request.validate(); err != nil {
		return nil, err
	}
	c, err := request.resolve(env)
	if err != nil {
		return nil, err
	}
	concentrationUnit, flowUnit := preferred(request.Unit, unit.Concentration), preferred(request.Unit, unit.VolumeFlow)
	// The conditions of a given quantity come from its own unit, never from --unit.
	ownConcentration, ownFlow := cmp.Or(request.Target.Unit, concentrationUnit), cmp.Or(request.SourceFlow.Unit, flowUnit)
	reference, err := settleConditions(env, "reference", request.Reference, ownConcentration)
	if err != nil {
		return nil, err
	}
	t, dilution := unit.Kelvin(request.Temperature.SI()), cmp.Or(request.TotalFlow, request.DilutionFlow)
	result := &GeneratorResult{Temperature: report.Given(request.Temperature), Setting: c.setting(t), SolvedFor: "concentration"}
	g, bases, err := request.plumb(env, c, ownFlow, dilution.Unit, reference, dilution == request.TotalFlow)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkUnitAt(concentrationUnit, reference), checkUnitAt(flowUnit, g.SourceBasis)); err != nil {
		return nil, err
	}
	if result.Bases = bases; g.Total {
		result.TotalFlow = new(report.Given(dilution))
	} else {
		result.DilutionFlow = new(report.Given(dilution))
	}
	answer, answerUnit := &result.Concentration, concentrationUnit
	if request.Target.Unit.IsZero() {
		result.SourceFlow = report.Given(request.SourceFlow.In(flowUnit))
	} else {
		result.Concentration, result.SolvedFor = report.Given(request.Target.In(concentrationUnit)), "source_flow"
		answer, answerUnit = &result.SourceFlow, flowUnit
	}
	solve := func(c *chamber, trials job.MonteCarloOptions, base *report.Base) (report.Quantity, job.Uncertain, error) {
		if err := c.check(t, base); err != nil {
			return report.Quantity{}, job.Uncertain{}, err
		}
		return env.Evaluate(request.measurement(c, g, answerUnit), answerUnit.String(), trials, base)
	}
	*answer, result.Uncertain, result.Models, err = c.solve(solve, request.MonteCarloOptions, &result.Base)
	return result, err
}

// checkUnitAt refuses a --unit that names other conditions than its quantity has.
func checkUnitAt(u unit.Unit, at unit.Conditions) error {
	if own, named := u.Conditions(); named && own.String() != at.String() {
		return job.Invalid("unit", "--unit %s is at %v, but the %s is not: use a unit such as %s", u, own, u.Dimension(), u.Dimension().Usual())
	}
	return nil
}

func (request *generatorRequest) measurement(c *chamber, plumbed generator.Dynamic, answer unit.Unit) *uncertainty.Model {
	var m uncertainty.Model
	temperature := enter(&m, "temperature", request.Temperature)
	name, quantity := "source flow", request.SourceFlow
	if answer.Dimension() == unit.VolumeFlow {
		name, quantity = "target", request.Target
	}
	given := enter(&m, name, quantity)
	dilution := enter(&m, flowName(plumbed.Total), cmp.Or(request.TotalFlow, request.DilutionFlow))
	variables := c.enter(&m, unit.Kelvin(request.Temperature.SI()))
	m.Func = func(x []float64) (float64, error) {
		g, deviation := variables.generator(plumbed, x, temperature.si(x), dilution.si(x))
		if answer.Dimension() == unit.VolumeFlow {
			flow, err := g.SourceFlow(unit.KgPerM3(given.si(x)), deviation)
			return answer.FromSI(float64(flow)), err
		}
		output, err := g.Output(unit.M3PerSecond(given.si(x)), deviation)
		return answer.FromSI(float64(output)), err
	}
	return &m
}

// generator completes a plumbed generator for one set of input values.
func (v *chamberVariables) generator(g generator.Dynamic, x []float64, temperature, dilution float64) (generator.Dynamic, saturation.Deviation) {
	var deviation saturation.Deviation
	g.Model, g.Dilution = v.chamber.model, unit.M3PerSecond(dilution)
	g.Chamber, deviation = v.at(x, unit.Kelvin(temperature))
	return g, deviation
}

// Document implements report.Result.
func (r *GeneratorResult) Document() report.Document {
	doc := report.Document{
		Title:    "Generator setting",
		Subtitle: fmt.Sprintf("Model %s, chamber with %s", r.Model, r.describe()),
		Headline: report.Facts{report.Measured("Concentration", r.Concentration), report.Measured("Source flow", r.SourceFlow)},
	}
	solved, total := strings.ReplaceAll(r.SolvedFor, "_", " "), r.TotalFlow != nil
	doc.Add("Models side by side", modelTable(solved, r.Models))
	doc.Add("Conditions", append(report.Facts{
		report.Measured("Chamber temperature", r.Temperature),
		report.Measured(capitalized(flowName(total)), *cmp.Or(r.TotalFlow, r.DilutionFlow)),
		report.Stated("Concentration stated at", r.Reference.String()),
	}, r.facts(total)...))
	doc.Add("Uncertainty budget of the "+solved, r.Blocks()...)
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}
