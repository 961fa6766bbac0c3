// Package partition finds where the mercury in a process stream goes: how much
// dissolves, how it divides among gas, oil and water, where it condenses or
// freezes out, and what leaves each stage of a separator train.
//
// A fluid is a mixture.Mixture and one amount for each of its components,
// mercury included, in moles or mole fractions.
package partition

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/flash"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/mixture"
)

// Kind names a phase.
type Kind string

// The kinds, in the order in which results list them.
const (
	Gas           Kind = "gas"
	Oil           Kind = "oil"     // any liquid that is not Aqueous or mercury
	Aqueous       Kind = "aqueous" // a liquid that is mostly water, alcohols and glycols
	MercuryLiquid Kind = "mercury-liquid"
	MercurySolid  Kind = "mercury-solid"
)

var kindOrder = []Kind{Gas, Oil, Aqueous, MercuryLiquid, MercurySolid}

// IsMercury reports whether the phase is condensed mercury.
func (k Kind) IsMercury() bool { return k == MercuryLiquid || k == MercurySolid }

// Phase is one phase at equilibrium.
type Phase struct {
	Kind            Kind
	Fraction        float64 // of the feed, by mole
	Compressibility float64
	Composition     []float64     // mole fractions
	MolarMass       unit.KgPerMol // 0 if a component's is not known
	Mercury         float64       // mole fraction
	MercuryShare    float64       // of all the mercury in the feed
}

// Equilibrium is the stable state of a fluid.
type Equilibrium struct {
	Temperature unit.Kelvin
	Pressure    unit.Pascal
	Phases      []Phase
	// Mercury is the mole fraction in all phases together.
	Mercury float64
	// MercuryFugacity is the same in every phase. So is Saturation, which is
	// that fugacity over the fugacity of condensed mercury.
	MercuryFugacity unit.Pascal
	Saturation      float64
}

var (
	temperatures = provenance.Range{Quantity: "temperature", Unit: "K", Min: 77, Max: 800}
	pressures    = provenance.Range{Quantity: "pressure", Unit: "bar", Min: 0.001, Max: 2000}
)

func checkState(t unit.Kelvin, p unit.Pascal) error {
	const model = "the mixture models"
	return cmp.Or(temperatures.Check(model, float64(t)), pressures.Check(model, float64(p)/1e5))
}

// ErrNoMercury means that the calculation needs mercury in the mixture or the feed.
var ErrNoMercury = errors.New("the fluid holds no mercury")

// Flash finds the phases of a feed from 77 to 800 K and 0.001 to 2000 bar.
// Ice, hydrates and solids other than mercury are not considered.
func Flash(m *mixture.Mixture, feed []float64, t unit.Kelvin, p unit.Pascal) (Equilibrium, error) {
	return newFlasher(m).flash(feed, t, p, m.Model() != mixture.Plain)
}

// flasher holds the working memory for flashes of one mixture.
type flasher struct {
	mixture     *mixture.Mixture
	state, pure *mixture.State // pure is mercury alone
	solver      flash.Solver
}

func newFlasher(m *mixture.Mixture) *flasher {
	f := &flasher{mixture: m, state: m.At(unit.ZeroCelsius, unit.Atmosphere)}
	if i := m.Mercury(); i >= 0 {
		// One component of a valid mixture is a valid mixture.
		alone, _ := mixture.New([]mixture.Component{m.Component(i)}, mixture.Options{Model: mixture.Plain})
		f.pure = alone.At(unit.ZeroCelsius, unit.Atmosphere)
	}
	return f
}

// condensedLnPhi returns ln(fugacity/pressure) of condensed mercury.
func (f *flasher) condensedLnPhi(t unit.Kelvin, p unit.Pascal) (float64, error) {
	var lnPhi [1]float64
	if f.mixture.Model() != mixture.Recommended {
		f.pure.Set(t, p)
		f.pure.LnPhi(lnPhi[:], []float64{1}, mixture.LiquidRoot)
		return lnPhi[0], nil
	}
	saturation, err := mercury.SaturationPressure(t)
	if err != nil {
		return 0, err
	}
	f.pure.Set(t, saturation)
	f.pure.LnPhi(lnPhi[:], []float64{1}, mixture.VaporRoot)
	poynting := float64(mercury.CondensedVolume(t)) * float64(p-saturation) / (mixture.GasConstant * float64(t))
	return math.Log(float64(saturation/p)) + lnPhi[0] + poynting, nil
}

// flash solves one state. Unless withPure is set, mercury can condense only as
// a phase of the equation of state.
func (f *flasher) flash(feed []float64, t unit.Kelvin, p unit.Pascal, withPure bool) (Equilibrium, error) {
	if err := checkState(t, p); err != nil {
		return Equilibrium{}, err
	}
	hg := f.mixture.Mercury()
	var condensed float64
	var pure *flash.Pure
	if hg >= 0 {
		var err error
		if condensed, err = f.condensedLnPhi(t, p); err != nil {
			return Equilibrium{}, err
		}
		if withPure {
			pure = &flash.Pure{Component: hg, LnPhi: condensed}
		}
	}
	f.state.Set(t, p)
	result, err := f.solver.Solve(f.state, feed, pure)
	if errors.Is(err, flash.ErrNoConvergence) && pure != nil && feed[hg] > sum(feed)/2 {
		result, err = f.solvePool(feed, pure)
	}
	if err != nil {
		return Equilibrium{}, fmt.Errorf("at %.6g K and %.6g bar: %w", t, p/1e5, err)
	}
	e := Equilibrium{Temperature: t, Pressure: p, Phases: f.describe(result.Phases, t, p)}
	if hg >= 0 {
		e.MercuryFugacity = p * unit.Pascal(math.Exp(result.LnFugacity[hg]))
		e.Saturation = math.Exp(result.LnFugacity[hg] - condensed)
		e.shareMercury()
	}
	if pure != nil && e.has(Kind.IsMercury) {
		e.Saturation = 1
	}
	return e, nil
}

// solvePool solves a feed that is mostly condensed mercury, which the solver
// would take for a liquid of the equation of state. The size of a pure phase
// does not affect the others, so most of it is set aside and then put back.
func (f *flasher) solvePool(feed []float64, pure *flash.Pure) (flash.Result, error) {
	lean := slices.Clone(feed)
	lean[pure.Component] = 0
	others := sum(lean)
	if others == 0 {
		lnFugacity := slices.Repeat([]float64{math.Inf(-1)}, len(feed))
		lean[pure.Component], lnFugacity[pure.Component] = 1, pure.LnPhi
		return flash.Result{Phases: []flash.Phase{{Fraction: 1, Composition: lean, Pure: true}}, LnFugacity: lnFugacity}, nil
	}
	lean[pure.Component] = others
	result, err := f.solver.Solve(f.state, lean, pure)
	pool := slices.IndexFunc(result.Phases, func(p flash.Phase) bool { return p.Pure })
	if pool < 0 {
		return flash.Result{}, cmp.Or(err, flash.ErrNoConvergence)
	}
	solved := 2 * others / sum(feed)
	for k := range result.Phases {
		result.Phases[k].Fraction *= solved
	}
	result.Phases[pool].Fraction += 1 - solved
	return result, nil
}

func (e *Equilibrium) has(kind func(Kind) bool) bool {
	return slices.ContainsFunc(e.Phases, func(p Phase) bool { return kind(p.Kind) })
}

func (e *Equilibrium) shareMercury() {
	e.Mercury = 0
	for _, p := range e.Phases {
		e.Mercury += p.Fraction * p.Mercury
	}
	for k, p := range e.Phases {
		if e.Mercury > 0 {
			e.Phases[k].MercuryShare = p.Fraction * p.Mercury / e.Mercury
		}
	}
}

// describe names the solver's phases and copies them out of its memory.
func (f *flasher) describe(found []flash.Phase, t unit.Kelvin, p unit.Pascal) []Phase {
	phases := make([]Phase, len(found))
	for k, from := range found {
		to := &phases[k]
		*to = Phase{Fraction: from.Fraction, Compressibility: from.Compressibility,
			Composition: slices.Clone(from.Composition), MolarMass: MolarMass(f.mixture, from.Composition)}
		if hg := f.mixture.Mercury(); hg >= 0 {
			to.Mercury = from.Composition[hg]
		}
		if !from.Pure {
			to.Kind = f.kind(to)
			continue
		}
		to.Kind = MercuryLiquid
		to.Compressibility = float64(p) * float64(mercury.CondensedVolume(t)) / (mixture.GasConstant * float64(t))
		if t < mercury.TriplePoint && f.mixture.Model() == mixture.Recommended {
			to.Kind = MercurySolid
		}
	}
	f.settleGas(phases)
	slices.SortStableFunc(phases, func(a, b Phase) int {
		return slices.Index(kindOrder, a.Kind) - slices.Index(kindOrder, b.Kind)
	})
	return phases
}

func (f *flasher) kind(p *Phase) Kind {
	if !f.state.IsLiquid(p.Composition, p.Compressibility) {
		return Gas
	}
	return f.liquidKind(p)
}

func (f *flasher) liquidKind(p *Phase) Kind {
	polar := 0.0
	for i, x := range p.Composition {
		if f.mixture.Component(i).IsPolar() {
			polar += x
		}
	}
	switch {
	case p.Mercury > 0.5:
		return MercuryLiquid
	case polar > 0.5:
		return Aqueous
	}
	return Oil
}

// settleGas handles the neighborhood of a critical point, where two phases can
// fall on one side of the rule for a single phase. Only the least dense phase
// is the gas, and it is so even if it passes for a liquid, when it is loosely
// packed and stands beside an oil.
func (f *flasher) settleGas(phases []Phase) {
	const loose = 0.5
	lightest, least, candidates := 0, math.Inf(1), 0
	for k, p := range phases {
		if p.Kind != Gas && p.Kind != Oil {
			continue
		}
		candidates++
		if packing := f.state.Packing(p.Composition, p.Compressibility); packing < least {
			lightest, least = k, packing
		}
	}
	if candidates < 2 {
		return
	}
	wasGas := false
	for k := range phases {
		if phases[k].Kind == Gas {
			phases[k].Kind, wasGas = f.liquidKind(&phases[k]), true
		}
	}
	if wasGas || least < loose {
		phases[lightest].Kind = Gas
	}
}

// MolarMass returns the mean molar mass of the amounts, or 0 if that of a
// component which is present is not known.
func MolarMass(m *mixture.Mixture, amounts []float64) unit.KgPerMol {
	var mass, moles float64
	for i, amount := range amounts {
		molarMass := float64(m.Component(i).MolarMass)
		if molarMass == 0 && amount > 0 {
			return 0
		}
		mass, moles = mass+amount*molarMass, moles+amount
	}
	if moles == 0 {
		return 0
	}
	return unit.KgPerMol(mass / moles)
}

// Saturate returns a solvent that holds all the mercury it can. Any mercury
// among the given amounts is ignored, and the result has no mercury phase.
func Saturate(m *mixture.Mixture, solvent []float64, t unit.Kelvin, p unit.Pascal) (Equilibrium, error) {
	hg := m.Mercury()
	if hg < 0 {
		return Equilibrium{}, ErrNoMercury
	}
	if len(solvent) != m.Len() {
		return Equilibrium{}, fmt.Errorf("the solvent has %d amounts for %d components", len(solvent), m.Len())
	}
	feed, f := slices.Clone(solvent), newFlasher(m)
	feed[hg] = 0
	total := sum(feed)
	// A trace tells how much will dissolve; then more than that is added.
	for perMole := 1e-9; perMole < 1e4; {
		feed[hg] = perMole * total
		e, err := f.flash(feed, t, p, true)
		if err != nil {
			return Equilibrium{}, err
		}
		if last := len(e.Phases) - 1; last > 0 && e.Phases[last].Kind.IsMercury() {
			excess := e.Phases[last].Fraction
			e.Phases = e.Phases[:last]
			for k := range e.Phases {
				e.Phases[k].Fraction /= 1 - excess
			}
			e.shareMercury()
			return e, nil
		}
		if perMole >= 1 && e.MercuryFugacity/unit.Pascal(e.Saturation) >= p {
			break
		}
		perMole = min(1.5*perMole/min(e.Saturation, 1), max(1, 2*perMole))
	}
	return Equilibrium{}, fmt.Errorf("mercury boils at %.6g K and %.6g bar, so no fluid can be saturated with it: lower the temperature or raise the pressure", t, p/1e5)
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
