// Package mixture describes fluid mixtures that may hold mercury with the
// Soave–Redlich–Kwong equation of state: components, their groups, the binary
// interaction parameters k_ij with the evidence for each, and fugacities.
package mixture

import (
	"cmp"
	_ "embed"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// Component is a pure substance or a pseudo-component.
type Component struct {
	Name string
	// CAS ties a built-in component to its tabulated k_ij with mercury,
	// whatever its Name. It is empty for a user's own component.
	CAS                 string
	MolarMass           unit.KgPerMol // only the Plain model can do without it
	CriticalTemperature unit.Kelvin
	CriticalPressure    unit.Pascal
	AcentricFactor      float64
	Groups              Groups
	// Source says where the constants come from.
	Source string
}

// IsMercury reports whether c is elemental mercury.
func (c Component) IsMercury() bool { return c.Groups.count(groupHg) > 0 }

// IsWater reports whether c is water.
func (c Component) IsWater() bool { return c.Groups.count(groupWater) > 0 }

// IsPolar reports whether c is water, an alcohol or a glycol.
func (c Component) IsPolar() bool { return c.IsWater() || c.Groups.count(groupOH) > 0 }

// Validate refuses constants that no substance has, which are most often the
// right number in the wrong unit.
func (c Component) Validate() error {
	for _, check := range []struct {
		limits provenance.Range
		value  float64
	}{
		{provenance.Range{Quantity: "critical temperature", Unit: "K", Min: 2, Max: 3000}, float64(c.CriticalTemperature)},
		{provenance.Range{Quantity: "critical pressure", Unit: "bar", Min: 0.5, Max: 5000}, float64(c.CriticalPressure) / 1e5},
		{provenance.Range{Quantity: "acentric factor", Min: -0.5, Max: 2.5}, c.AcentricFactor},
		{provenance.Range{Quantity: "molar mass", Unit: "g/mol", Min: 1, Max: 5000}, cmp.Or(float64(c.MolarMass)*1e3, 1)},
	} {
		if err := check.limits.Check("a component", check.value); err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
	}
	if err := c.Groups.validate(); err != nil {
		return fmt.Errorf("%s: %w", c.Name, err)
	}
	return nil
}

//go:embed data/components.csv
var componentsCSV string

type catalog struct {
	components []Component
	index      map[string]int // by folded name, alias or CAS number
}

var builtIn = sync.OnceValue(func() catalog {
	c := catalog{index: map[string]int{}}
	for i, row := range embeddedRows(componentsCSV) {
		c.components = append(c.components, Component{
			Name: row[0], CAS: row[1], MolarMass: unit.KgPerMol(must(strconv.ParseFloat(row[2], 64)) / 1e3),
			CriticalTemperature: unit.Kelvin(must(strconv.ParseFloat(row[3], 64))),
			CriticalPressure:    unit.Pascal(must(strconv.ParseFloat(row[4], 64)) * 1e5),
			AcentricFactor:      must(strconv.ParseFloat(row[5], 64)),
			Source:              row[6], Groups: must(ParseGroups(row[7])),
		})
		for _, name := range append(strings.Split(row[8], "|"), row[0], row[1]) {
			c.index[fold(name)] = i
		}
	}
	return c
})

func embeddedRows(text string) [][]string {
	return must(csv.NewReader(strings.NewReader(text)).ReadAll())[1:]
}

// must is for the embedded tables, which the tests read in full.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// fold removes what varies between spellings: case, separators and subscripts.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r) || strings.ContainsRune("-_,‐‑–", r):
			return -1
		case r >= '₀' && r <= '₉':
			return '0' + r - '₀'
		}
		return unicode.ToLower(r)
	}, name)
}

// Components returns the built-in components, with mercury last.
func Components() []Component {
	all := slices.Clone(builtIn().components)
	for i := range all {
		all[i].Groups = slices.Clone(all[i].Groups)
	}
	return all
}

// Lookup finds a built-in component by name, formula, short name or CAS
// number: "methane", "CH4", "C1", "74-82-8". A bare carbon number such as "C7"
// is the normal alkane. The error is an *UnknownComponentError.
func Lookup(name string) (Component, error) {
	i, ok := builtIn().index[fold(name)]
	if !ok {
		return Component{}, &UnknownComponentError{Name: name, Suggestions: suggest(fold(name))}
	}
	c := builtIn().components[i]
	c.Groups = slices.Clone(c.Groups)
	return c, nil
}

// UnknownComponentError reports a name that is not built in.
type UnknownComponentError struct {
	Name        string
	Suggestions []string // the nearest built-in names, best first
}

func (e *UnknownComponentError) Error() string {
	message := fmt.Sprintf("%q is not a built-in component", e.Name)
	if len(e.Suggestions) > 0 {
		message += " (did you mean " + strings.Join(e.Suggestions, " or ") + "?)"
	}
	return message
}

// suggest returns up to three components with a spelling nearest to name.
func suggest(name string) []string {
	const longestName = 40
	if name == "" || len(name) > longestName {
		return nil
	}
	c := builtIn()
	farthest := 1 + len(name)/4
	best, nearest := farthest, []int(nil)
	for spelling, i := range c.index {
		d := editDistance(name, spelling)
		if len(name) >= 5 && strings.Contains(spelling, name) {
			d = min(d, farthest)
		}
		if d < best {
			best, nearest = d, nil
		}
		if d == best {
			nearest = append(nearest, i)
		}
	}
	slices.Sort(nearest)
	nearest = slices.Compact(nearest)
	var names []string
	for _, i := range nearest[:min(3, len(nearest))] {
		names = append(names, c.components[i].Name)
	}
	return names
}

// editDistance is Levenshtein's distance in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
