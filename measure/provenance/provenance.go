// Package provenance describes where a correlation comes from and where it
// holds. Help texts and reports print these records, and models enforce them.
package provenance

import (
	"fmt"
	"strings"
)

// Record describes one correlation or method.
type Record struct {
	Name        string  `json:"name"`
	Source      string  `json:"source"`             // authors, year and publication
	Equation    string  `json:"equation,omitempty"` // its number in the source
	Ranges      []Range `json:"ranges,omitempty"`
	Uncertainty string  `json:"uncertainty,omitempty"` // as the source states it
}

// String gives everything but the name, as running text.
func (r Record) String() string {
	var b strings.Builder
	b.WriteString(r.Source)
	if r.Equation != "" {
		b.WriteString(", " + r.Equation)
	}
	b.WriteString(".")
	for i, limits := range r.Ranges {
		if i == 0 {
			b.WriteString(" Range: ")
		} else {
			b.WriteString("; ")
		}
		b.WriteString(limits.String())
		if i == len(r.Ranges)-1 {
			b.WriteString(".")
		}
	}
	if r.Uncertainty != "" {
		b.WriteString(" Uncertainty: " + r.Uncertainty + ".")
	}
	return b.String()
}

// Range is a closed interval in which a model holds.
type Range struct {
	Quantity string  `json:"quantity"`
	Unit     string  `json:"unit"`
	Min      float64 `json:"min"`
	Max      float64 `json:"max"`
}

// String writes the range as "temperature 200 to 473.15 K".
func (r Range) String() string {
	return strings.TrimSpace(fmt.Sprintf("%s %.7g to %.7g %s", r.Quantity, r.Min, r.Max, r.Unit))
}

// Contains reports whether v is in the range. The rounding error of a unit
// conversion does not put a limit outside it; NaN is always outside.
func (r Range) Contains(v float64) bool {
	const slack = 1e-14
	return v >= r.Min-slack*max(r.Min, -r.Min) && v <= r.Max+slack*max(r.Max, -r.Max)
}

// Check returns a *RangeError that names the model if v is outside the range.
func (r Range) Check(model string, v float64) error {
	if r.Contains(v) {
		return nil
	}
	return &RangeError{Model: model, Range: r, Value: v}
}

// RangeError reports a value outside a model's range.
type RangeError struct {
	Model string
	Range Range
	Value float64
	// Extensible is set when the model can go on if asked to extrapolate.
	Extensible bool
}

func (e *RangeError) Error() string {
	unit := e.Range.Unit
	if unit != "" {
		unit = " " + unit
	}
	return fmt.Sprintf("%s %.7g%s is outside the range of %s, %.7g to %.7g%s",
		e.Range.Quantity, e.Value, unit, e.Model, e.Range.Min, e.Range.Max, unit)
}
