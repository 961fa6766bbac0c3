package unit

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Shape is the probability distribution that a stated uncertainty implies.
type Shape uint8

// The shapes, marked in text by nothing, @rect, @tri and @arcsine.
const (
	Gaussian Shape = iota
	Rectangular
	Triangular
	Arcsine
)

// String names the shape as a budget does.
func (s Shape) String() string {
	return [...]string{"normal", "rectangular", "triangular", "arcsine"}[s]
}

// Quantity is a number with its unit and, if stated, its uncertainty.
type Quantity struct {
	Value    float64 // in Unit
	Unit     Unit
	U        float64 // standard uncertainty in Unit; 0 if none was stated
	Relative bool    // U was stated as a share of Value
	Shape    Shape
	DoF      float64 // degrees of freedom of U; 0 means infinite
}

// SI returns the value in SI units.
func (q Quantity) SI() float64 { return q.Unit.ToSI(q.Value) }

// USI returns the standard uncertainty in SI units.
func (q Quantity) USI() float64 { return q.U * q.Unit.scale }

// In returns the same quantity in another unit of its dimension. It does not
// change reference conditions.
func (q Quantity) In(u Unit) Quantity {
	if u != q.Unit {
		q.Value, q.U, q.Unit = u.FromSI(q.SI()), q.USI()/u.scale, u
	}
	return q
}

// At returns q with another value. A relative uncertainty scales with it.
func (q Quantity) At(value float64) Quantity {
	if q.Relative && q.Value != 0 {
		q.U *= math.Abs(value / q.Value)
	}
	q.Value = value
	return q
}

// String writes q so that Parse reads the same value and standard uncertainty.
func (q Quantity) String() string {
	s := strconv.FormatFloat(q.Value, 'g', -1, 64)
	if q.Unit.symbol != "1" {
		s += " " + q.Unit.symbol
	}
	if q.U != 0 {
		s += "+-" + strconv.FormatFloat(q.U, 'g', -1, 64)
	}
	return s
}

// largest bounds typed numbers so that their products and squares stay finite.
const largest = 1e30

var (
	signs         = strings.NewReplacer("−", "-", "–", "-", "±", "+-", "+/-", "+-", "\u00a0", " ", "\u202f", " ")
	leadingNumber = regexp.MustCompile(`^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?`)
	maybeGrouped  = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
)

// Parse reads a quantity such as "20C", "2167 ng/m3 +-3%@k=2" or
// "20C±0.1@rect". If dimensions are given, the unit must have one of them.
// Only a Ratio may be written without a unit.
//
// An uncertainty is a standard uncertainty unless it is marked @k=2 (expanded)
// or @rect, @tri or @arcsine (a half-width); @dof=9 gives its degrees of
// freedom. A decimal comma is accepted unless it could separate thousands.
func Parse(text string, want ...Dimension) (Quantity, error) {
	var implied Unit
	for _, d := range want {
		if d == Ratio {
			implied = MustLookup("1")
		}
	}
	return ParseIn(text, implied, want...)
}

// ParseIn is Parse for a place, such as a table column, that supplies the
// unit of a bare number.
func ParseIn(text string, implied Unit, want ...Dimension) (Quantity, error) {
	head, tail, uncertain := strings.Cut(signs.Replace(text), "+-")
	value, symbol, err := cutNumber(head)
	if err != nil {
		return Quantity{}, fmt.Errorf("%q %w", text, err)
	}
	tail, marks, _ := strings.Cut(tail, "@")
	var spread float64
	var spreadSymbol string
	if uncertain {
		if spread, spreadSymbol, err = cutNumber(tail); err != nil || spread < 0 {
			return Quantity{}, fmt.Errorf("%q needs a positive uncertainty after +-, as in 20C+-0.05", text)
		}
		if symbol == "" && spreadSymbol != "%" {
			symbol = spreadSymbol // "20 ± 0.05 °C"
		}
	}
	q := Quantity{Value: value, Unit: implied}
	if symbol != "" {
		if q.Unit, err = Lookup(symbol, want...); err != nil {
			return Quantity{}, fmt.Errorf("%q: %w", text, err)
		}
	}
	if q.Unit.IsZero() {
		return Quantity{}, fmt.Errorf("%q has no unit%s", text, suggestUnit(value, want))
	}
	if q.Unit.dimension == Temperature && q.SI() <= 0 {
		return Quantity{}, fmt.Errorf("%q is at or below absolute zero", text)
	}
	if uncertain {
		if err := q.setUncertainty(spread, spreadSymbol, marks); err != nil {
			return Quantity{}, fmt.Errorf("%q: %w", text, err)
		}
	}
	return q, nil
}

func suggestUnit(v float64, want []Dimension) string {
	switch {
	case len(want) == 0:
		return ""
	case want[0] != Temperature:
		return fmt.Sprintf(": write it like %g%s", v, want[0].Usual())
	case v > 200:
		return fmt.Sprintf(": write %gK or %.10gC", v, Kelvin(v).Celsius())
	}
	return fmt.Sprintf(": write %gC or %.10gK", v, float64(Celsius(v)))
}

// cutNumber splits text into its leading number and the trimmed rest.
func cutNumber(text string) (float64, string, error) {
	text = strings.TrimSpace(text)
	digits := leadingNumber.FindString(text)
	if digits == "" {
		return 0, "", errors.New("is not a number")
	}
	if maybeGrouped.MatchString(digits) {
		return 0, "", fmt.Errorf("is ambiguous: write %s or %s",
			strings.Replace(digits, ",", ".", 1), strings.Replace(digits, ",", "", 1))
	}
	v, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	if err != nil || math.Abs(v) > largest || (v != 0 && math.Abs(v) < 1/largest) {
		return 0, "", errors.New("is out of range: magnitudes run from 1e-30 to 1e30")
	}
	rest := strings.TrimSpace(text[len(digits):])
	if rest != "" && strings.ContainsRune("0123456789.,-", rune(rest[0])) {
		return 0, "", errors.New("is not a number")
	}
	return v, rest, nil
}

func (q *Quantity) setUncertainty(spread float64, symbol, marks string) error {
	switch {
	case symbol == "", symbol == "%" && q.Unit.symbol == "%":
		q.U = spread
	case symbol == "%":
		if q.Unit.dimension == Temperature && q.Unit.offset != 0 {
			return errors.New("a percentage of a Celsius or Fahrenheit temperature has no meaning: give the uncertainty in degrees")
		}
		q.U, q.Relative = math.Abs(q.Value)*spread/100, true
	default:
		u, err := Lookup(symbol, q.Unit.dimension)
		if err != nil {
			return err
		}
		q.U = spread * u.scale / q.Unit.scale
	}
	return q.applyMarks(marks)
}

func (q *Quantity) applyMarks(marks string) error {
	divisors := 0
	for mark := range strings.FieldsFuncSeq(strings.ToLower(strings.ReplaceAll(marks, " ", "")), func(r rune) bool { return r == '@' }) {
		name, argument, _ := strings.Cut(mark, "=")
		n, rest, err := cutNumber(argument)
		valid := err == nil && rest == "" && n >= 1
		divisors++
		switch {
		case name == "k" && valid:
			q.U /= n
		case name == "dof" && valid:
			q.DoF = n
			divisors--
		case mark == "rect":
			q.U, q.Shape = q.U/math.Sqrt(3), Rectangular
		case mark == "tri":
			q.U, q.Shape = q.U/math.Sqrt(6), Triangular
		case mark == "arcsine":
			q.U, q.Shape = q.U/math.Sqrt2, Arcsine
		default:
			return fmt.Errorf("unknown mark @%s: use @k=2, @rect, @tri, @arcsine or @dof=9", mark)
		}
	}
	if divisors > 1 {
		return errors.New("give only one of @k, @rect, @tri and @arcsine")
	}
	return nil
}
