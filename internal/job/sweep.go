package job

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
)

// MaxSweepPoints is the most values that one range may give.
const MaxSweepPoints = 100_000

// Sweep is one quantity or a range of them: "20C", "0C..40C" or, with its
// step, "0C..40C:5C". An uncertainty after the range holds for every value.
type Sweep struct {
	From, To unit.Quantity // in one unit; equal unless IsRange
	IsRange  bool
	step     unit.Quantity
	field    string
}

// IsZero reports whether the parameter was left out.
func (s Sweep) IsZero() bool { return s.From.Unit.IsZero() }

func (p *Param) sweep(env *Env, text string) (Sweep, error) {
	from, to, isRange := strings.Cut(text, "..")
	s := Sweep{IsRange: isRange, field: p.Name}
	if !isRange {
		to = from
	}
	to, step, stepped := strings.Cut(to, ":")
	var err error
	if s.To, err = p.quantity(env, strings.TrimSpace(to)); err != nil {
		return s, err
	}
	// "0..40C" leaves the first unit to the second.
	if s.From, err = unit.ParseIn(from, s.To.Unit, p.dimensions...); err != nil {
		return s, err
	}
	if s.From.Unit.Dimension() != s.To.Unit.Dimension() {
		return s, fmt.Errorf("%q: the ends of a range must be of one kind", text)
	}
	if stepped {
		if s.step, err = ParseDifference(step, s.To.Unit.Dimension()); err != nil {
			return s, err
		}
	}
	env.note(s.From.Unit.Assumption())
	s.To = s.To.In(s.From.Unit)
	return s, p.checkSign(s.From.SI(), text)
}

// ParseDifference reads a step or an uncertainty that has a unit, such as "5C"
// or "0.05K". Its size in SI is Value times Unit.Scale.
func ParseDifference(text string, want unit.Dimension) (unit.Quantity, error) {
	q, err := unit.ParseIn(text, unit.Unit{}, want)
	switch {
	case err != nil:
		return q, DifferenceError(text, want, err)
	case q.Value <= 0:
		return q, fmt.Errorf("%q must be above zero", text)
	}
	return q, nil
}

// DifferenceError rewords the error of reading a step or an uncertainty. The
// usual advice for a bare 5, to write 5C or 278.15K, is wrong for a difference.
func DifferenceError(text string, want unit.Dimension, err error) error {
	if _, notBare := strconv.ParseFloat(text, 64); notBare == nil && want == unit.Temperature {
		return fmt.Errorf("%q has no unit: write %sK", text, text)
	}
	return err
}

// Values lists the quantities of the sweep, both ends included. The step is
// the range's own, else the given one, else a round one that gives 20 to 50
// values. No more than limit values are allowed.
func (s Sweep) Values(step unit.Quantity, limit int) ([]unit.Quantity, error) {
	span := s.To.Value - s.From.Value
	if span == 0 {
		return []unit.Quantity{s.To}, nil
	}
	if !s.step.Unit.IsZero() {
		step = s.step
	}
	size := roundStep(math.Abs(span))
	if !step.Unit.IsZero() {
		if step.Unit.Dimension() != s.From.Unit.Dimension() || step.Value <= 0 {
			return nil, Invalid("step", "the step must be a %s above zero", s.From.Unit.Dimension())
		}
		size = step.Value * step.Unit.Scale() / s.From.Unit.Scale()
	}
	steps := math.Ceil(math.Abs(span)/size - 1e-9)
	if limit = min(limit, MaxSweepPoints); steps+1 > float64(limit) {
		return nil, Invalid(s.field, "the range has %.0f values, and the limit is %d: take a larger step", steps+1, limit)
	}
	uncertain := s.To
	if uncertain.U == 0 {
		uncertain = s.From
	}
	values := make([]unit.Quantity, int(steps)+1)
	for i := range values {
		v := s.From.Value + math.Copysign(size*float64(i), span)
		// Twelve digits of the span undo the binary rounding of 0.1 + 0.2.
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'f', max(0, 12-int(math.Log10(math.Abs(span)))), 64), 64)
		values[i] = uncertain.At(v)
	}
	values[0], values[len(values)-1] = uncertain.At(s.From.Value), uncertain.At(s.To.Value)
	return values, nil
}

func roundStep(span float64) float64 {
	step := math.Pow10(int(math.Floor(math.Log10(span / 50))))
	for _, factor := range []float64{2, 2.5, 2} {
		if span/step > 50+1e-9 {
			step *= factor
		}
	}
	return step
}
