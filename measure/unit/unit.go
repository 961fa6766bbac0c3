package unit

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Unit converts between a number as written and its SI value. The zero Unit
// is no unit at all; Lookup returns the others.
type Unit struct {
	symbol     string
	dimension  Dimension
	scale      float64
	offset     float64
	conditions Conditions
	assumption string
}

// String returns the unit's ASCII symbol, "1" for a pure number.
func (u Unit) String() string { return u.symbol }

// IsZero reports whether u is the zero Unit.
func (u Unit) IsZero() bool { return u.symbol == "" }

// Dimension returns what the unit measures.
func (u Unit) Dimension() Dimension { return u.dimension }

// ToSI converts a value in u to SI.
func (u Unit) ToSI(v float64) float64 { return v*u.scale + u.offset }

// FromSI converts an SI value to u.
func (u Unit) FromSI(v float64) float64 { return (v - u.offset) / u.scale }

// Scale returns the SI size of one unit, which converts differences and
// uncertainties.
func (u Unit) Scale() float64 { return u.scale }

// Conditions returns the reference conditions that the unit itself names, as
// Nm3 and Sm3 do.
func (u Unit) Conditions() (Conditions, bool) { return u.conditions, !u.conditions.IsZero() }

// Assumption says what had to be assumed to give the unit a meaning, such as
// the ambient pressure behind psig. It is empty for most units.
func (u Unit) Assumption() string { return u.assumption }

// Lookup finds a unit by any usual spelling, in any letter case: "ug/m3",
// "µg/m³", "ug m-3", "ug_m3", "Deg C". If dimensions are given, the unit must
// have one of them. Case tells only mPa from MPa, and NL from nL.
func Lookup(text string, want ...Dimension) (Unit, error) {
	u, ok := findByCase(strings.TrimSpace(text))
	if !ok {
		u, ok = find(normalize(text))
	}
	if !ok { // "ug m3" is what a header keeps of ug/m3 or ug_m3 once it is put in words
		u, ok = find(normalize(strings.Replace(strings.TrimSpace(text), " ", "/", 1)))
	}
	switch {
	case !ok && len(want) > 0:
		return Unit{}, fmt.Errorf("%q is not a known unit of %s: use one such as %s", text, want[0], want[0].Usual())
	case !ok:
		return Unit{}, fmt.Errorf("%q is not a known unit", text)
	case len(want) > 0 && !slices.Contains(want, u.dimension):
		return Unit{}, fmt.Errorf("%q is a unit of %s, not of %s: use one such as %s", text, u.dimension, want[0], want[0].Usual())
	}
	return u, nil
}

// MustLookup is Lookup for a symbol written in source code. It panics if the
// unit is unknown.
func MustLookup(symbol string) Unit {
	u, err := Lookup(symbol)
	if err != nil {
		panic(err)
	}
	return u
}

var (
	typography = strings.NewReplacer(
		"µ", "u", "μ", "u", "³", "3", "²", "2", "¹", "1", "⁻", "-", "−", "-", "^", "",
		"°", "deg", "º", "deg", "˚", "deg", "℃", "degc", "℉", "degf", "ℓ", "l",
		"·", " ", "⋅", " ", "*", " ", "\u00a0", " ", "\u202f", " ",
		"_per_", "/", " per ", "/", "(", "", ")", "", "_", "/",
	)
	negativePower = regexp.MustCompile(`[ .]+([a-z]+)-([13])`)
)

// normalize reduces a spelling to lower-case ASCII with one slash per divisor.
func normalize(text string) string {
	s := typography.Replace(strings.ToLower(strings.TrimSpace(text)))
	if strings.Contains(s, "-") {
		s = negativePower.ReplaceAllStringFunc(s, func(m string) string {
			return "/" + strings.TrimSuffix(strings.Replace(strings.TrimLeft(m, " ."), "-", "", 1), "1")
		})
	}
	return strings.ReplaceAll(s, " ", "")
}

// findByCase finds the units whose lower-case spelling belongs to another.
func findByCase(text string) (Unit, bool) {
	switch text {
	case "mPa":
		return Unit{symbol: "mPa", dimension: Pressure, scale: 1e-3, assumption: "mPa is read as millipascal: write MPa for megapascal"}, true
	case "NL", "Nl":
		return factor("nl"), true
	}
	return Unit{}, false
}

func find(key string) (Unit, bool) {
	if u, ok := spellings()[key]; ok {
		return u, true
	}
	if absolute, ok := strings.CutSuffix(key, "abs"); ok {
		u := spellings()[strings.TrimRight(absolute, "/,.")]
		return u, u.dimension == Pressure && u.offset == 0
	}
	over, under, ok := strings.Cut(key, "/")
	if !ok {
		return Unit{}, false
	}
	n, d := factor(over), factor(under)
	dimension, ok := quotient(n.dimension, d.dimension)
	if !ok {
		return Unit{}, false
	}
	u := Unit{
		symbol: n.symbol + "/" + d.symbol, dimension: dimension, scale: n.scale / d.scale,
		conditions: n.conditions, assumption: n.assumption + d.assumption,
	}
	if u.conditions.IsZero() {
		u.conditions = d.conditions
	}
	return u, true
}

// factor finds one side of a quotient. In NL/min and ng/NL the N means normal,
// not nano: no gas is metered in nanoliters.
func factor(key string) Unit {
	if key == "nl" || key == "ln" {
		return Unit{symbol: "NL", dimension: Volume, scale: 1e-3, conditions: Normal()}
	}
	return spellings()[key]
}
