package flash

import (
	"math"

	"github.com/hgkit/hgkit/thermo/mixture"
)

// phase is one part of a split. The unknowns of the split are the guesses: the
// ln φ for which the material balance is solved. Any guess gives positive
// amounts that close the balance, with traces as precise as main components,
// and at equilibrium guess and lnPhi agree.
type phase struct {
	point
	guess    []float64
	beta     float64
	pure     bool
	newcomer bool // the phase admitted last
}

type split struct {
	phases []phase
	gibbs  float64 // over RT
	noise  float64 // its rounding error
	merged bool    // two phases were joined, so the balance needs solving again
}

// tolerance is the largest difference in ln fugacity between converged phases.
const tolerance = 1e-11

func (s *Solver) setPure(p *point) {
	for i := range s.n {
		p.x[i], p.lnX[i], p.lnPhi[i] = 0, absent, -absent
	}
	i := s.pure.Component
	p.x[i], p.lnX[i], p.lnPhi[i], p.z = 1, 0, s.pure.LnPhi, 0
}

// evaluate finds the fugacity coefficients and the Gibbs energy of a split.
func (s *Solver) evaluate(c *split) {
	c.gibbs, c.noise, c.merged = 0, 0, false
	for k := range c.phases {
		p := &c.phases[k]
		if p.pure {
			s.setPure(&p.point)
		} else {
			p.z = s.state.LnPhi(p.lnPhi, p.x, mixture.StableRoot)
		}
		gibbs, size := 0.0, 10.0
		for i, x := range p.x {
			gibbs += x * (p.lnX[i] + p.lnPhi[i])
			size += x * math.Abs(p.lnPhi[i])
		}
		c.gibbs += p.beta * gibbs
		c.noise += p.beta * size * 1e-14
	}
}

// admit adds s.trial to the split with no amount, and takes the first step.
func (s *Solver) admit() bool {
	last := len(s.now.phases)
	for k := range s.now.phases {
		p := &s.now.phases[k]
		copy(p.guess, p.lnPhi)
		clear(s.newton.step[k])
		p.newcomer = false
	}
	s.now.phases = s.now.phases[:last+1]
	p := &s.now.phases[last]
	p.beta, p.pure, p.newcomer = 0, s.trial.z == 0, true
	s.settled = s.now.gibbs
	for i, lnPhi := range s.trial.lnPhi {
		p.guess[i] = s.plane[i] - s.trial.lnX[i]
		if s.z[i] == 0 || p.pure && i != s.pure.Component {
			p.guess[i] = lnPhi
		}
		s.newton.step[last][i] = lnPhi - p.guess[i]
	}
	return s.stepSplit(1, false)
}

// converge brings the split to equilibrium: by successive substitution, by
// substitution extrapolated along its dominant eigenvector, then by Newton's
// method. Every step must lower the Gibbs energy.
func (s *Solver) converge() bool {
	const substitutions = 3
	previous := 0.0
	for iteration := range 500 {
		s.findPlane()
		largest, size := s.residuals()
		if largest <= tolerance && !s.now.merged {
			return true
		}
		length, extend := 1.0, false
		switch ratio := math.Sqrt(size / previous); {
		case iteration >= substitutions && (largest < 1 || iteration%2 == 1):
			extend = !s.curveSplitStep()
		case iteration == substitutions-1 && ratio < 1:
			length = 1 / (1 - min(ratio, 0.9))
		}
		previous = size
		if !s.stepSplit(length, extend) {
			// Rounding can mislead Newton's method; substitution always points downhill.
			if s.residuals(); !s.stepSplit(1, false) {
				return false
			}
		}
	}
	return false
}

// residuals sets the step to that of successive substitution. It returns the
// largest difference in ln fugacity, less its rounding error, and the sum of
// the squared differences, weighted by mole fraction.
func (s *Solver) residuals() (largest, size float64) {
	for k := range s.now.phases {
		p, step := &s.now.phases[k], s.newton.step[k]
		for i := range step {
			step[i] = p.lnPhi[i] - p.guess[i]
			if s.z[i] == 0 || p.pure && i != s.pure.Component {
				continue
			}
			gap := math.Abs(p.lnX[i] + p.lnPhi[i] - s.plane[i])
			size += p.x[i] * gap * gap
			if gap -= 1e-14 * math.Abs(p.lnPhi[i]); !(gap <= largest) {
				largest = gap
			}
		}
	}
	return largest, size
}

// stepSplit takes as much of the step as lowers the Gibbs energy, or more than
// all of it if extend is set.
func (s *Solver) stepSplit(length float64, extend bool) bool {
	for !s.propose(length) || !(s.next.gibbs <= s.now.gibbs+s.now.noise) || s.collapses() {
		if length, extend = length/3, false; length < 1e-9 {
			return false
		}
	}
	for extend && length < 1e6 {
		best := s.next.gibbs
		if !s.propose(2*length) || !(s.next.gibbs < best) || s.collapses() {
			s.propose(length)
			break
		}
		length *= 2
	}
	s.accept()
	return true
}

// collapses reports whether the candidate undoes the last admission: it has no
// measurable gain over the equilibrium before that, and has lost the newcomer or
// a sizable phase that the newcomer merely became. Both come of a step that
// overshoots, which the energy cannot show while the newcomer is tiny.
func (s *Solver) collapses() bool {
	if s.next.gibbs < s.settled-s.now.noise {
		return false
	}
	for k := range s.now.phases {
		if p := &s.now.phases[k]; s.next.phases[k].beta == 0 && (p.newcomer || p.beta > 1e-4) {
			return true
		}
	}
	return false
}

// propose fills s.next with the split that lies the given length along the step.
func (s *Solver) propose(length float64) bool {
	s.next.phases = s.next.phases[:len(s.now.phases)]
	for k := range s.now.phases {
		from, to := &s.now.phases[k], &s.next.phases[k]
		to.beta, to.pure, to.newcomer = from.beta, from.pure, from.newcomer
		for i, step := range s.newton.step[k] {
			to.guess[i] = from.guess[i] + length*step
		}
	}
	if !s.balance.solve(s.next.phases, s.z, s.lnZ) {
		return false
	}
	s.evaluate(&s.next)
	return true
}

// accept makes the candidate current, without the phases that have vanished or
// have become one with another.
func (s *Solver) accept() {
	s.now, s.next = s.next, s.now
	phases := s.now.phases
	for k := len(phases) - 1; k >= 0; k-- {
		p := &phases[k]
		for l := range k {
			if q := &phases[l]; p.beta > 0 && math.Abs(p.z-q.z) < 1e-6*p.z && separation(&p.point, &q.point) < 1e-14 {
				q.beta, p.beta, s.now.merged = q.beta+p.beta, 0, true
			}
		}
		if p.beta == 0 {
			last := len(phases) - 1
			phases[k], phases[last] = phases[last], phases[k]
			phases = phases[:last]
		}
	}
	s.now.phases = phases
}
