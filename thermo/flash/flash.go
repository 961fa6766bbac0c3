// Package flash finds the phases that a mixture forms at a given temperature
// and pressure. It alternates Michelsen's tangent-plane stability test with a
// minimization of the Gibbs energy, adding one phase at a time, until no trial
// phase lowers that energy.
package flash

import (
	"errors"
	"fmt"
	"math"

	"github.com/hgkit/hgkit/thermo/mixture"
)

// MaxPhases is the most phases that can coexist.
const MaxPhases = 12

// ErrNoConvergence means that no equilibrium was reached. No result comes with it.
var ErrNoConvergence = errors.New("the phase equilibrium did not converge")

// Phase is one phase at equilibrium.
type Phase struct {
	Fraction        float64   // of the feed, by mole
	Compressibility float64   // 0 for the Pure phase
	Composition     []float64 // mole fractions
	Pure            bool
}

// Pure describes a solid or liquid of one component whose fugacity is known
// from outside the equation of state. It takes the place of any liquid rich in
// that component which the equation itself would form.
type Pure struct {
	Component int
	LnPhi     float64 // ln(fugacity/pressure)
}

// Result is a stable equilibrium. Its slices belong to the Solver and hold
// until the next Solve.
type Result struct {
	Phases []Phase // by falling compressibility factor
	// LnFugacity is ln(fugacity/pressure) of each component, and −Inf for one
	// that is not in the feed.
	LnFugacity []float64
}

// Solver holds the working memory of a flash, so that Solve stops allocating
// once it has seen a problem of each size. The zero Solver is ready for use. Use
// one per goroutine.
type Solver struct {
	state   *mixture.State
	n       int
	z, lnZ  []float64
	pure    Pure
	hasPure bool

	now, next split     // the accepted phases and a candidate step from them
	settled   float64   // the Gibbs energy before the last phase was admitted
	plane     []float64 // ln(fugacity/pressure) of the accepted phases
	host      []int     // the phase that holds most of each component

	trial, probe point // a trial phase and a candidate step from it
	volatility   []float64
	undecided    bool // a trial ran out of steps

	balance balance
	newton  newton
	results []Phase
}

// absent stands for the logarithm of a zero amount, and keeps sums finite.
const absent = -1e30

// Solve finds the stable phases of a feed, given in moles or mole fractions.
// pure may be nil.
func (s *Solver) Solve(state *mixture.State, feed []float64, pure *Pure) (Result, error) {
	if err := s.load(state, feed, pure); err != nil {
		return Result{}, err
	}
	for range 8 * MaxPhases {
		s.findPlane()
		unstable, err := s.findUnstable()
		if err != nil {
			return Result{}, err
		}
		if !unstable {
			return s.result()
		}
		if len(s.now.phases) > MaxPhases {
			break
		}
		if !s.admit() || !s.converge() {
			return Result{}, ErrNoConvergence
		}
	}
	return Result{}, fmt.Errorf("%w: no set of up to %d phases is stable", ErrNoConvergence, MaxPhases)
}

// load checks the problem and starts from the feed as one phase.
func (s *Solver) load(state *mixture.State, feed []float64, pure *Pure) error {
	n := state.Len()
	if len(feed) != n {
		return fmt.Errorf("the feed has %d amounts for %d components", len(feed), n)
	}
	total := 0.0
	for _, amount := range feed {
		if !(amount >= 0) {
			return fmt.Errorf("the feed holds the amount %g, which is not zero or more", amount)
		}
		total += amount
	}
	if total == 0 || math.IsInf(total, 0) {
		return fmt.Errorf("the feed's amounts sum to %g", total)
	}
	if pure != nil && (pure.Component < 0 || pure.Component >= n || !(math.Abs(pure.LnPhi) < math.MaxFloat64)) {
		return errors.New("the pure phase needs a component of the mixture and a finite fugacity")
	}
	s.state = state
	s.resize(n)
	s.now.phases = s.now.phases[:1]
	first := &s.now.phases[0]
	for i, amount := range feed {
		s.z[i], s.lnZ[i] = amount/total, absent
		if s.z[i] < 1e-290 { // too near underflow to be divided among phases
			s.z[i] = 0
		} else {
			s.lnZ[i] = math.Log(s.z[i])
		}
		s.volatility[i] = state.Volatility(i)
	}
	if s.hasPure = pure != nil && s.z[pure.Component] > 0; s.hasPure {
		s.pure = *pure
	}
	copy(first.x, s.z)
	copy(first.lnX, s.lnZ)
	first.beta, first.pure = 1, false
	s.evaluate(&s.now)
	copy(first.guess, first.lnPhi)
	if math.IsNaN(s.now.gibbs) || math.IsInf(s.now.gibbs, 0) {
		return fmt.Errorf("%w: the equation of state has no solution at this temperature and pressure", ErrNoConvergence)
	}
	return nil
}

func (s *Solver) resize(n int) {
	if s.n == n {
		return
	}
	memory := make([]float64, n*(14+11*slots))
	vector := func() []float64 {
		v := memory[:n:n]
		memory = memory[n:]
		return v
	}
	newPoint := func() point { return point{x: vector(), lnX: vector(), lnPhi: vector()} }
	*s = Solver{state: s.state, n: n, z: vector(), lnZ: vector(), plane: vector(), volatility: vector(),
		host: make([]int, n), trial: newPoint(), probe: newPoint(), results: make([]Phase, 0, slots)}
	s.balance.sum, s.balance.shift = vector(), vector()
	for k := range slots {
		s.now.phases = append(s.now.phases, phase{point: newPoint(), guess: vector()})
		s.next.phases = append(s.next.phases, phase{point: newPoint(), guess: vector()})
		s.balance.weight[k], s.newton.step[k], s.newton.moles[k] = vector(), vector(), vector()
	}
}

// findPlane takes each component's fugacity from the phase that holds most of it.
func (s *Solver) findPlane() {
	for i := range s.n {
		host, most := 0, -1.0
		for k := range s.now.phases {
			if p := &s.now.phases[k]; p.beta*p.x[i] > most {
				host, most = k, p.beta*p.x[i]
			}
		}
		s.host[i] = host
		s.plane[i] = s.now.phases[host].lnX[i] + s.now.phases[host].lnPhi[i]
		if s.z[i] == 0 {
			s.plane[i] = absent
		}
	}
}

func (s *Solver) result() (Result, error) {
	s.results = s.results[:0]
	for k := range s.now.phases {
		p := &s.now.phases[k]
		if !p.pure && s.rivalsPure(&p.point) {
			return Result{}, fmt.Errorf("%w: the feed is mostly the component of the pure phase", ErrNoConvergence)
		}
		s.results = append(s.results, Phase{Fraction: p.beta, Compressibility: p.z, Composition: p.x, Pure: p.pure})
		for j := k; j > 0 && s.results[j].Compressibility > s.results[j-1].Compressibility; j-- {
			s.results[j], s.results[j-1] = s.results[j-1], s.results[j]
		}
	}
	for i, z := range s.z {
		if z == 0 {
			s.plane[i] = math.Inf(-1)
		}
	}
	return Result{Phases: s.results, LnFugacity: s.plane}, nil
}

// rivalsPure reports whether p is the equation of state's own version of the pure phase.
func (s *Solver) rivalsPure(p *point) bool {
	return s.hasPure && p.x[s.pure.Component] > 0.5 && s.state.Packing(p.x, p.z) > densePacking
}
