package gas

import (
	"cmp"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

type convertRequest struct {
	Quantity unit.Quantity   `flag:"quantity" is:"positional,required" help:"a number with its unit, such as 10ug/m3"`
	From     unit.Conditions `flag:"from" help:"the conditions at which it is stated, such as 20C or 25C,100kPa"`
	To       unit.Conditions `flag:"to" help:"the conditions at which to state it"`
	Unit     unit.Unit       `flag:"unit" help:"the unit of the result"`
	job.MonteCarloOptions
}

func convertJob() job.Job {
	return job.Define(job.Info{
		Name: "convert", Title: "Convert", Page: job.VaporPage,
		Summary: "Convert units and reference conditions",
		Details: "Restates a gas concentration, volume or flow at other reference conditions by the\nideal gas law, turns a concentration of mercury into a mole fraction or back, and\nconverts any other quantity between its units.",
		Example: job.Args("quantity", "10ug/m3", "from", "20C", "to", "0C"),
	}, runConvert)
}

// ConvertResult is a restated quantity.
type ConvertResult struct {
	Result report.Quantity  `json:"result"`
	Input  report.Quantity  `json:"input"`
	From   *unit.Conditions `json:"from,omitempty"`
	To     *unit.Conditions `json:"to,omitempty"`
	job.Uncertain
	report.Base
}

// perGasVolume says how a dimension changes when a gas is compressed by a
// factor: 1 if it is multiplied by it, −1 if divided, 0 if it stays.
func perGasVolume(d unit.Dimension) int {
	switch d {
	case unit.Concentration, unit.MolarDensity:
		return 1
	case unit.Volume, unit.VolumeFlow:
		return -1
	default:
		return 0
	}
}

func runConvert(env *job.Env, request *convertRequest) (*ConvertResult, error) {
	source, target := request.Quantity.Unit, request.Unit
	if target.IsZero() {
		if target = source; !request.To.IsZero() && (source.Dimension() == unit.MoleFraction || namesConditions(source)) {
			target = plainUnit(source)
		}
	}
	from, err := settleConditions(env, "from", request.From, source)
	if err != nil {
		return nil, err
	}
	to, err := settleConditions(env, "to", request.To, target)
	if err != nil {
		return nil, err
	}
	factor, err := conversion(source.Dimension(), target.Dimension(), &from, &to)
	if err != nil {
		return nil, err
	}
	result := &ConvertResult{Input: report.Given(request.Quantity)}
	if !from.IsZero() {
		result.From = &from
	}
	if !to.IsZero() {
		result.To = &to
	}
	var m uncertainty.Model
	input := enter(&m, "input", request.Quantity)
	m.Func = func(x []float64) (float64, error) { return target.FromSI(factor * input.si(x)), nil }
	result.Result, result.Uncertain, err = env.Evaluate(&m, target.String(), request.MonteCarloOptions, &result.Base)
	return result, err
}

func namesConditions(u unit.Unit) bool {
	_, named := u.Conditions()
	return named
}

// plainUnit returns a unit for u's quantity that names no conditions of its own.
func plainUnit(u unit.Unit) unit.Unit {
	if u.Dimension() == unit.MoleFraction {
		return unit.Concentration.Usual()
	}
	if plain, err := unit.Lookup(strings.NewReplacer("Nm3", "m3", "Sm3", "m3", "scm", "m3", "MMscfd", "m3/day", "MMscf", "m3", "scf", "ft3", "NL", "L", "NmL", "mL").Replace(u.String())); err == nil && !namesConditions(plain) {
		return plain
	}
	return u.Dimension().Usual()
}

// conversion returns the factor between two SI values, and fills in conditions
// that stay as they are.
func conversion(source, target unit.Dimension, from, to *unit.Conditions) (float64, error) {
	// asMass is the mass concentration of one SI unit of a measure of mercury in gas.
	asMass := func(d unit.Dimension, at unit.Conditions) float64 {
		switch d {
		case unit.MoleFraction:
			return float64(mercury.MolarMass) * float64(at.Pressure) / (mercury.GasConstant * float64(at.Temperature))
		case unit.MolarDensity:
			return float64(mercury.MolarMass)
		default:
			return 1
		}
	}
	inGas := func(d unit.Dimension) bool { return perGasVolume(d) > 0 || d == unit.MoleFraction }
	switch {
	case source != target && (!inGas(source) || !inGas(target)):
		return 0, job.Invalid("unit", "a %s cannot be converted to a %s", source, target)
	case source == target && perGasVolume(source) == 0 && (!from.IsZero() || !to.IsZero()):
		return 0, job.Invalid("from", "a %s does not depend on reference conditions: leave out --from and --to", source)
	case source == unit.MoleFraction:
		*from = cmp.Or(*from, *to)
	case from.IsZero() && !to.IsZero():
		return 0, job.Invalid("from", "--from is needed: at which conditions is the %s stated? For example --from 20C", source)
	}
	*to = cmp.Or(*to, *from)
	if from.IsZero() && source != target && (source == unit.MoleFraction || target == unit.MoleFraction) {
		return 0, job.Invalid("from", "a mole fraction and a concentration are related only at stated conditions: add --from or --to, such as 0C")
	}
	factor := asMass(source, *from) / asMass(target, *to)
	switch {
	case source == target && perGasVolume(source) == 0:
		return 1, nil
	case from.IsZero():
		return factor, nil
	case perGasVolume(source) < 0:
		return factor / from.Compression(*to), nil
	}
	return factor * from.Compression(*to), nil
}

// Document implements report.Result.
func (r *ConvertResult) Document() report.Document {
	doc := report.Document{Title: "Conversion", Headline: report.Facts{report.Measured("Result", r.Result)}}
	given := report.Facts{report.Measured("Input", r.Input)}
	if r.To != nil {
		doc.Subtitle = "Ideal gas; the molar mass of mercury is 200.59 g/mol"
		doc.Headline = append(doc.Headline, report.Stated("Stated at", r.To.String()))
		given = append(given, report.Stated("Input stated at", r.From.String()))
	}
	doc.Add("Given", given)
	doc.Add("Uncertainty budget", r.Blocks()...)
	return doc
}
