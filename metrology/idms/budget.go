package idms

import (
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
)

// Component is a source of uncertainty.
type Component uint8

// The twelve components of the protocol's Table 9-1, in its order, and those
// that only trapping has.
const (
	Repeatability Component = iota
	SpikeCalibration
	SpikeFlow
	GasFlow
	PrimaryCalibrant
	MassDiscrimination
	DeadTime
	Background
	Weighing
	SeparatorEfficiency
	LabTemperature
	LabPressure
	SamplingTime
	TrappedMass
	componentCount
)

// String names the component.
func (c Component) String() string {
	return [componentCount]string{
		"sample repeatability", "spike calibration", "spike flow rate", "gas flow rate", "primary calibrant",
		"mass discrimination", "dead time", "background", "weighing", "separator efficiency",
		"laboratory temperature", "laboratory pressure", "sampling time", "trapped mass",
	}[c]
}

// Share is what one component adds to a result's standard uncertainty.
type Share struct {
	Component Component
	U         float64
	// Stated is false if no input gave this component an uncertainty. U is
	// then 0, which does not mean that the component is negligible.
	Stated bool
}

// Estimate is a result with its uncertainty. Its figures are in Unit.
type Estimate struct {
	uncertainty.Result
	Unit   unit.Unit
	Shares []Share
	// Model is the measurement function, for Monte Carlo.
	Model *uncertainty.Model
}

// UIndependent returns the part of the uncertainty that repeating the
// measurement reduces. The rest is common to all results of a session.
func (e Estimate) UIndependent() float64 {
	for _, s := range e.Shares {
		if s.Component == Repeatability {
			return s.U
		}
	}
	return 0
}

// term is a value in SI units as a function of the model's inputs.
type term func(x []float64) float64

func constant(v float64) term { return func([]float64) float64 { return v } }

// builder assembles a measurement function. It keeps the first fault in the
// inputs, so that formulas can be written without a check at each step.
type builder struct {
	model      uncertainty.Model
	components []Component
	warnings   []string
	err        error
}

func (b *builder) fail(place string, err error) {
	if b.err == nil && err != nil {
		b.err = fmt.Errorf("%s: %w", place, err)
	}
}

func (b *builder) warn(place string, warnings ...string) {
	for _, w := range warnings {
		b.warnings = append(b.warnings, place+": "+w)
	}
}

// now evaluates a term at the estimates of the inputs added so far.
func (b *builder) now(t term) float64 { return t(b.model.Estimates()) }

// input adds a row to the budget.
func (b *builder) input(c Component, name string, q unit.Quantity, want unit.Dimension) term {
	switch {
	case q.Unit.IsZero():
		b.fail(name, fmt.Errorf("it is missing: give a %s", want))
	case q.Unit.Dimension() != want:
		b.fail(name, fmt.Errorf("%s is not a %s", q, want))
	case q.SI() < 0:
		b.fail(name, fmt.Errorf("%s is below zero", q))
	}
	i := b.model.Add(uncertainty.FromQuantity(name, q))
	b.components = append(b.components, c)
	return func(x []float64) float64 { return q.Unit.ToSI(x[i]) }
}

// positive is input for a quantity that cannot be zero.
func (b *builder) positive(c Component, name string, q unit.Quantity, want unit.Dimension) term {
	t := b.input(c, name, q, want)
	if q.SI() == 0 {
		b.fail(name, fmt.Errorf("%s must be above zero", q))
	}
	return t
}

func number(v, u, dof float64) unit.Quantity {
	return unit.Quantity{Value: v, Unit: unit.MustLookup("1"), U: u, DoF: dof}
}

// factor adds a correction of 1 with the relative uncertainty of q.
func (b *builder) factor(c Component, q unit.Quantity) term {
	one := number(1, 0, q.DoF)
	if q.U != 0 {
		one.U, one.Shape = q.USI()/q.SI(), q.Shape
	}
	return b.input(c, c.String(), one, unit.Ratio)
}

// common adds one row for values that were read from the same instrument, and
// so err together. It returns a term for each value.
func (b *builder) common(c Component, name string, values []unit.Quantity, want unit.Dimension) []term {
	mean, total, u := values[0], 0.0, 0.0
	for _, q := range values {
		var check builder
		if check.positive(c, name, q, want); check.err != nil && b.err == nil {
			b.err = check.err
		}
		total, u = total+q.SI(), u+q.USI()
	}
	n := float64(len(values))
	mean.Value, mean.U = mean.Unit.FromSI(total/n), u/n/mean.Unit.Scale()
	row, terms := b.input(c, name, mean, want), make([]term, len(values))
	for i, q := range values {
		share := 0.0
		if u > 0 {
			share = q.USI() * n / u
		}
		terms[i] = func(x []float64) float64 { return q.SI() + share*(row(x)-total/n) }
	}
	return terms
}

// estimate propagates the inputs added so far through a term.
func (b *builder) estimate(output term, in unit.Unit) (Estimate, error) {
	if b.err != nil {
		return Estimate{}, b.err
	}
	model := b.model
	model.Func = func(x []float64) (float64, error) { return in.FromSI(output(x)), nil }
	result, err := model.Propagate()
	if err != nil {
		return Estimate{}, err
	}
	result.Warnings = append(result.Warnings, b.warnings...)
	var shares [componentCount]Share
	var present [componentCount]bool
	for i, c := range b.components {
		shares[c].U = math.Hypot(shares[c].U, result.Budget[i].Contribution)
		// Without a trace the detector's inputs reach nothing, and say nothing of a ratio's corrections.
		idle := (c == DeadTime || c == Background) && result.Budget[i].Contribution == 0
		shares[c].Stated = shares[c].Stated || model.Inputs[i].U > 0 && !idle
		present[c] = true
	}
	e := Estimate{Result: result, Unit: in, Model: &model}
	for c := range componentCount {
		if shares[c].Component = c; present[c] {
			e.Shares = append(e.Shares, shares[c])
		}
	}
	return e, nil
}

func sum(terms []term, x []float64) float64 {
	total := 0.0
	for _, t := range terms {
		total += t(x)
	}
	return total
}

func each[T, V any](items []T, field func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = field(item)
	}
	return values
}
