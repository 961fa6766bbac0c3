package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
)

// Quantity is a number in an output, unrounded, with an ASCII unit.
type Quantity struct {
	Value    float64 `json:"value"`
	Unit     string  `json:"unit" doc:"ASCII symbol; 1 for none"`
	U        float64 `json:"u,omitempty" doc:"standard uncertainty"`
	Expanded float64 `json:"U,omitempty" doc:"expanded uncertainty"`
	K        float64 `json:"k,omitempty" doc:"coverage factor"`
	DoF      float64 `json:"dof,omitempty" doc:"effective degrees of freedom; absent if infinite"`
}

// Value returns a quantity without an uncertainty.
func Value(value float64, symbol string) Quantity { return Quantity{Value: value, Unit: symbol} }

// InUnit returns an SI value as a quantity in u.
func InUnit(si float64, u unit.Unit) Quantity { return Value(u.FromSI(si), u.String()) }

// Given returns a quantity that the user stated.
func Given(q unit.Quantity) Quantity {
	return Estimate(uncertainty.Result{Value: q.Value, U: q.U, DoF: q.DoF}, q.Unit.String())
}

// Estimate returns the result of a propagation whose output is in the unit symbol.
func Estimate(r uncertainty.Result, symbol string) Quantity {
	q := Value(r.Value, symbol)
	if r.U > 0 {
		q.U, q.K, q.DoF = r.U, r.K(), r.DoF
		q.Expanded = q.K * q.U
	}
	return q
}

// WithU returns q with a standard uncertainty, expanded with k = 2.
func (q Quantity) WithU(u float64) Quantity {
	return Estimate(uncertainty.Result{Value: q.Value, U: u}, q.Unit)
}

// String writes "14130 ± 140 µg/m³ (k = 2)".
func (q Quantity) String() string {
	text, expanded := q.rounded()
	if expanded != "" {
		text += " ± " + expanded
	}
	if symbol := Symbol(q.Unit); symbol != "" {
		text += " " + symbol
	}
	if expanded != "" {
		text += " (k = " + strconv.FormatFloat(q.K, 'g', 3, 64) + ")"
	}
	return text
}

// rounded gives the expanded uncertainty two significant digits and the value
// the same last place (GUM 7.2.6). Without an uncertainty it gives six digits.
func (q Quantity) rounded() (value, expanded string) {
	if q.Expanded <= 0 {
		return strconv.FormatFloat(q.Value, 'g', 6, 64), ""
	}
	last := exponent(q.Expanded, 2) - 1
	scale := exponent(max(math.Abs(q.Value), q.Expanded), 2)
	if scale >= -4 && scale < 9 {
		return fixed(q.Value, -last), fixed(q.Expanded, -last)
	}
	power, suffix := math.Pow10(scale), "e"+strconv.Itoa(scale)
	return fixed(q.Value/power, scale-last) + suffix, fixed(q.Expanded/power, scale-last) + suffix
}

// exponent returns the power of ten of v once it is rounded to some digits.
func exponent(v float64, digits int) int {
	_, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
	n, _ := strconv.Atoi(power) // zero for a value that is not finite
	return n
}

// fixed rounds to decimals, which are negative for tens and above.
func fixed(v float64, decimals int) string {
	if decimals < 0 {
		step := math.Pow10(-decimals)
		v = math.Round(v/step) * step
	}
	text := strconv.FormatFloat(v, 'f', min(max(decimals, 0), 20), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Significant writes v to a number of significant digits, keeping zeros at the
// end, with an exponent only where it is very large or small.
func Significant(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	power := exponent(v, digits)
	if power >= -4 && power < 9 {
		return fixed(v, digits-1-power)
	}
	return fixed(v/math.Pow10(power), digits-1) + "e" + strconv.Itoa(power)
}

// Roughly writes q to three digits: all that a figure without a stated
// uncertainty, such as a model's prediction, deserves.
func Roughly(q Quantity) string {
	return strings.TrimSpace(Significant(q.Value, 3) + " " + Symbol(q.Unit))
}

// Tidy undoes the binary rounding that a stated value suffers on its way through SI.
func Tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 14, 64), 64) // it was just formatted
	return v
}

var typeset = strings.NewReplacer("ug", "µg", "uL", "µL", "umol", "µmol", "m3", "m³", "ft3", "ft³")

// Symbol writes an ASCII unit as it is printed: "ug/m3" as "µg/m³".
func Symbol(ascii string) string {
	switch ascii {
	case "1":
		return ""
	case "C", "F":
		return "°" + ascii
	}
	return typeset.Replace(ascii)
}

// Labelled writes an axis label: "Temperature (°C)".
func Labelled(name, ascii string) string {
	if symbol := Symbol(ascii); symbol != "" {
		return name + " (" + symbol + ")"
	}
	return name
}
