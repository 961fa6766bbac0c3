package mixture

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// MaxComponents is the most components that a mixture can have.
const MaxComponents = 100

// Model chooses where the k_ij come from.
type Model string

// The models. The zero Model is Recommended.
const (
	// Recommended takes mercury's k_ij from groups or from a table, whichever
	// has the better evidence, and the other pairs from E-PPR78.
	Recommended Model = "recommended"
	// KhalifaLue takes mercury's k_ij from the paper's Table 1 alone.
	KhalifaLue Model = "khalifa-lue"
	// Plain has only the caller's k_ij; every other pair is zero.
	Plain Model = "srk"
)

// Sources describes the publications behind a model.
func (m Model) Sources() []provenance.Record {
	srk := provenance.Record{Name: "Equation of state", Source: "Soave (1972), Chem. Eng. Sci. 27, 1197, with van der Waals mixing rules"}
	if m == Plain {
		return []provenance.Record{srk}
	}
	records := []provenance.Record{srk, {
		Name:     "Mercury groups",
		Source:   "Khalifa and Lue, A group contribution method for predicting the solubility of mercury",
		Equation: "eqs. 21–23",
	}, {
		Name:   "Other pairs",
		Source: "E-PPR78: Jaubert, Qian, Lasala and Privat (2022), doi:10.1016/j.fluid.2022.113456, converted to SRK after Jaubert and Privat (2010)",
	}}
	if m == KhalifaLue {
		return records
	}
	return append(records, provenance.Record{
		Name:   "Alkane refit",
		Source: "The smoothing equation of Clever and Iwamoto (1987), Ind. Eng. Chem. Res. 26, 336, for C5 to C10 from 0 to 60 °C",
	}, provenance.Record{
		Name:   "Tabulated k_ij",
		Source: "NeqSim's database (Equinor, Apache-2.0), for mercury with light gases, naphthenes, alcohols and glycols",
	})
}

// Evidence grades what a k_ij rests on.
type Evidence string

// The grades.
const (
	Measured     Evidence = "measured"     // fitted to measurements on this pair, or to an equation that smooths them
	Extrapolated Evidence = "extrapolated" // Measured, but not at this temperature
	Predicted    Evidence = "predicted"    // from groups that were fitted to other molecules
	PeerModel    Evidence = "other model"  // taken from another model, with no measurement at hand to check it
	Assumed      Evidence = "assumed"      // no parameter exists; the note says what stands in
	Given        Evidence = "user"         // stated by the caller
)

// Origin says where a k_ij comes from.
type Origin struct {
	Source   string
	Evidence Evidence
	// Caution says what was assumed or is known to be wrong. It is never
	// empty for Assumed.
	Caution string
}

// Override replaces the k_ij of the components with indices I and J.
type Override struct {
	I, J int
	Kij  float64
}

// Options select the model and adjust it.
type Options struct {
	Model     Model
	Overrides []Override
	// Parameters replace or extend the model's mercury–group parameters.
	Parameters []GroupParameter
}

// Mixture is a list of components with their interactions. It does not change
// after New and is safe for concurrent use.
type Mixture struct {
	model      Model
	components []Component
	mercury    int
	rules      []rule   // the lower triangle, row by row
	energies   []energy // the group pairs that the rules refer to
}

// rule gives one k_ij: by eqs. 21 and 22 if grouped, else as k0 + k1·T.
type rule struct {
	Origin
	grouped    bool
	terms      []term
	k0, k1     float64
	measuredTo unit.Kelvin // the measurements behind a Measured rule run from 0 °C to here
}

type term struct {
	weight float64
	energy int // index into Mixture.energies
}

func triangle(i, j int) int {
	i, j = max(i, j), min(i, j)
	return i*(i-1)/2 + j
}

// New prepares a mixture. With KhalifaLue, the error is a *MissingGroupError if
// mercury meets a component that the paper does not cover.
func New(components []Component, options Options) (*Mixture, error) {
	m := &Mixture{model: options.Model, components: slices.Clone(components), mercury: -1}
	if m.model == "" {
		m.model = Recommended
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	n := len(components)
	m.rules = make([]rule, n*(n-1)/2)
	for _, o := range options.Overrides {
		if o.I == o.J || min(o.I, o.J) < 0 || max(o.I, o.J) >= n {
			return nil, fmt.Errorf("a k_ij needs two different components of the mixture, not numbers %d and %d", o.I, o.J)
		}
		if !(o.Kij >= -1 && o.Kij <= 2) {
			return nil, fmt.Errorf("k_ij of %s and %s is %g: it must be from -1 to 2", components[o.I].Name, components[o.J].Name, o.Kij)
		}
		m.rules[triangle(o.I, o.J)] = rule{Origin: Origin{Source: "given by the user", Evidence: Given}, k0: o.Kij}
	}
	b, err := newBuilder(m, options.Parameters)
	if err != nil {
		return nil, err
	}
	for i := range n {
		for j := range i {
			if r := &m.rules[triangle(i, j)]; r.Evidence != Given {
				if *r, err = b.rule(m.components[j], m.components[i]); err != nil {
					return nil, err
				}
			}
		}
	}
	return m, nil
}

func (m *Mixture) check() error {
	if !slices.Contains([]Model{Recommended, KhalifaLue, Plain}, m.model) {
		return fmt.Errorf("%q is not a model: choose %s, %s or %s", m.model, Recommended, KhalifaLue, Plain)
	}
	if n := len(m.components); n == 0 || n > MaxComponents {
		return fmt.Errorf("a mixture needs 1 to %d components, not %d", MaxComponents, n)
	}
	for i, c := range m.components {
		if err := c.Validate(); err != nil {
			return err
		}
		if c.MolarMass == 0 && m.model != Plain {
			return fmt.Errorf("%s has no molar mass, which the %s model needs", c.Name, m.model)
		}
		if c.IsMercury() {
			if m.mercury >= 0 {
				return errors.New("mercury is listed twice")
			}
			m.mercury = i
		}
		m.components[i].Groups = slices.Clone(c.Groups)
	}
	return nil
}

// Model returns the mixture's model.
func (m *Mixture) Model() Model { return m.model }

// Len returns the number of components.
func (m *Mixture) Len() int { return len(m.components) }

// Component returns component i. Its Groups must not be changed.
func (m *Mixture) Component(i int) Component { return m.components[i] }

// Mercury returns the index of mercury, or -1.
func (m *Mixture) Mercury() int { return m.mercury }

// Interaction returns the k_ij of two different components at t, and its origin.
func (m *Mixture) Interaction(i, j int, t unit.Kelvin) (float64, Origin) {
	r := &m.rules[triangle(i, j)]
	energies := make([]float64, len(m.energies))
	m.energiesAt(energies, t)
	ai, bi := m.components[i].parameters(t)
	aj, bj := m.components[j].parameters(t)
	k, held := r.kij(t, energies, ai/bi, aj/bj)
	if held {
		return k, Origin{r.Source, Assumed, fmt.Sprintf("the groups' temperature function runs away here, so k_ij is held at %g", k)}
	}
	origin := r.Origin
	if origin.Evidence == Measured && (t < unit.ZeroCelsius-1e-9 || t > r.measuredTo+1e-9) {
		origin.Evidence = Extrapolated
	}
	if origin.Source == refitted && t > refitDriftsAbove {
		origin.Caution = strings.TrimPrefix(origin.Caution+"; "+refitDrift, "; ")
	}
	return k, origin
}

func (m *Mixture) energiesAt(dst []float64, t unit.Kelvin) {
	if len(m.energies) == 0 {
		return
	}
	lnRatio := math.Log(298.15 / float64(t))
	for i, e := range m.energies {
		dst[i] = e.at(lnRatio)
	}
}

// Eq. 23 is a power law with exponents up to 17, so far from its data it gives
// k_ij in the thousands. Water with alkanes does reach 10 in a cold box.
const lowestKij, highestKij = -1, 10

// kij evaluates the rule, given each component's δ = √a/b, and reports whether
// the value had to be held at a limit.
func (r *rule) kij(t unit.Kelvin, energies []float64, di, dj float64) (k float64, held bool) {
	if !r.grouped {
		return r.k0 + r.k1*float64(t), false
	}
	e := 0.0
	for _, term := range r.terms {
		e += term.weight * energies[term.energy] // eq. 22
	}
	k = (e - (di-dj)*(di-dj)) / (2 * di * dj) // eq. 21
	switch {
	case k < lowestKij:
		return lowestKij, true
	case k <= highestKij:
		return k, false
	}
	return highestKij, true
}
