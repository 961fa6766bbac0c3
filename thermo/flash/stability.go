package flash

import (
	"math"

	"github.com/hgkit/hgkit/thermo/mixture"
)

// point is a composition with its fugacity coefficients. The logarithms are the
// primary record: a heavy alkane in cold water is far below the smallest float.
type point struct {
	x, lnX, lnPhi []float64
	z             float64
	distance      float64 // of a trial phase from the tangent plane, over RT
}

// A trial phase must lie this far below the tangent plane to count. That is
// well clear of the error of the plane itself, which is set by tolerance.
const unstableBelow = -2e-10

// densePacking is the packing above which a phase is surely a liquid.
const densePacking = 0.5

// findUnstable looks for a phase below the tangent plane and leaves it in s.trial.
func (s *Solver) findUnstable() (bool, error) {
	if s.hasPure && s.pure.LnPhi-s.plane[s.pure.Component] < unstableBelow {
		s.setPure(&s.trial)
		return true, nil
	}
	s.undecided = false
	if s.tryIdeal() || s.tryNeighbors() || s.tryEachComponent() || s.tryBetween() || s.tryEnriched() {
		return true, nil
	}
	if s.undecided {
		return false, ErrNoConvergence
	}
	return false, nil
}

// tryIdeal starts from the ideal solution and the ideal gas that have the
// plane's fugacities.
func (s *Solver) tryIdeal() bool {
	for i, d := range s.plane {
		s.trial.lnX[i] = d - s.volatility[i]
	}
	if s.try(mixture.LiquidRoot) {
		return true
	}
	copy(s.trial.lnX, s.plane)
	return s.try(mixture.VaporRoot)
}

// tryNeighbors starts a little lighter and a little heavier than each phase,
// which finds the phase that splits off near a critical point.
func (s *Solver) tryNeighbors() bool {
	for k := range s.now.phases {
		p := &s.now.phases[k]
		if p.pure {
			continue
		}
		for _, power := range [...]float64{-1.0 / 3, 1.0 / 3} {
			for i, lnX := range p.lnX {
				s.trial.lnX[i] = lnX + power*s.volatility[i]
			}
			if s.try(mixture.StableRoot) {
				return true
			}
		}
	}
	return false
}

// tryEachComponent starts from each pure liquid, which finds immiscible phases.
func (s *Solver) tryEachComponent() bool {
	t := &s.trial
	for j, z := range s.z {
		if z == 0 || s.hasPure && j == s.pure.Component {
			continue
		}
		clear(t.x)
		t.x[j] = 1
		s.state.LnPhi(t.lnPhi, t.x, mixture.LiquidRoot)
		for i, d := range s.plane {
			t.lnX[i] = d - t.lnPhi[i]
		}
		if s.try(mixture.LiquidRoot) {
			return true
		}
	}
	return false
}

// tryBetween starts midway between each two phases.
func (s *Solver) tryBetween() bool {
	for k := range s.now.phases {
		for l := range k {
			p, q := &s.now.phases[k], &s.now.phases[l]
			if p.pure || q.pure {
				continue
			}
			for i := range s.n {
				s.trial.lnX[i] = max(math.Log(p.x[i]+q.x[i]), p.lnX[i], q.lnX[i])
			}
			if s.try(mixture.LiquidRoot) {
				return true
			}
		}
	}
	return false
}

// tryEnriched starts from each phase with much of one component added. It is the
// costly part of the search, and is needed only where liquids already fail to
// mix, since there a further phase can lie far from every other start.
func (s *Solver) tryEnriched() bool {
	liquids := 0
	for k := range s.now.phases {
		if p := &s.now.phases[k]; !p.pure && s.state.Packing(p.x, p.z) > densePacking {
			liquids++
		}
	}
	if liquids < 2 {
		return false
	}
	for k := range s.now.phases {
		p := &s.now.phases[k]
		for j, z := range s.z {
			if p.pure || z == 0 || p.x[j] > 0.5 {
				continue
			}
			copy(s.trial.lnX, p.lnX)
			s.trial.lnX[j] = math.Ln2
			if s.try(mixture.LiquidRoot) {
				return true
			}
		}
	}
	return false
}

// place normalizes p.lnX and finds the rest of the trial phase from it.
func (s *Solver) place(p *point, root mixture.Root) {
	lnX := p.lnX
	x, lnPhi, plane := p.x[:len(lnX)], p.lnPhi[:len(lnX)], s.plane[:len(lnX)]
	largest := lnX[0]
	for _, v := range lnX {
		if v > largest {
			largest = v
		}
	}
	sum := 0.0
	for i, v := range lnX {
		x[i] = exp(v - largest)
		sum += x[i]
	}
	scale, lnSum := 1/sum, largest+math.Log(sum)
	for i := range lnX {
		x[i] *= scale
		lnX[i] -= lnSum
	}
	p.z = s.state.LnPhi(lnPhi, x, root)
	distance := 0.0
	for i, v := range lnX {
		distance += x[i] * (v + lnPhi[i] - plane[i])
	}
	p.distance = distance
}

// exp is math.Exp without the subnormal results, which are slow to compute with.
func exp(v float64) float64 {
	if v < -700 {
		return 0
	}
	return math.Exp(v)
}

// try walks downhill from s.trial.lnX and reports whether it ends below the
// tangent plane. The first steps keep to the given root, so that the walk can
// reach a liquid from compositions at which a vapor is more stable.
func (s *Solver) try(root mixture.Root) bool {
	const substitutions, clearlyUnstable = 4, -1e-2
	s.place(&s.trial, root)
	for iteration := range 300 {
		if s.rivalsPure(&s.trial) || s.trial.distance > unstableBelow && s.returning() {
			return false
		}
		if iteration == substitutions && root != mixture.StableRoot {
			root = mixture.StableRoot
			s.place(&s.trial, root)
		}
		step := s.newton.step[0]
		for i, d := range s.plane {
			step[i] = d - s.trial.lnPhi[i] - s.trial.lnX[i] + s.trial.distance
		}
		extend := iteration >= substitutions && !s.curveTrialStep(step)
		moved := s.stepTrial(step, root, extend)
		distance := s.trial.distance
		if distance < clearlyUnstable || moved < 1e-16+1e-7*math.Abs(distance) {
			return distance < unstableBelow && !s.rivalsPure(&s.trial)
		}
	}
	s.undecided = true
	return s.trial.distance < unstableBelow
}

// stepTrial takes as much of the step as lowers the distance, or more than all
// of it if extend is set, and returns the square of how far the trial moved.
func (s *Solver) stepTrial(step []float64, root mixture.Root, extend bool) (moved float64) {
	for length := 1.0; length > 1e-6 && length < 1e6; {
		lnX := s.probe.lnX[:len(step)]
		for i, v := range s.trial.lnX[:len(step)] {
			lnX[i] = v + length*step[i]
		}
		s.place(&s.probe, root)
		if !(s.probe.distance <= s.trial.distance) {
			if moved > 0 || s.probe.distance-s.trial.distance < 1e-14 {
				break
			}
			length, extend = length/4, false
			continue
		}
		moved += separation(&s.trial, &s.probe)
		s.trial, s.probe = s.probe, s.trial
		if !extend || moved == 0 || moved > 1 {
			break
		}
		length *= 2
	}
	return moved
}

// separation is a squared distance between compositions: twice the
// tangent-plane distance that they would have in an ideal solution, when close.
func separation(p, q *point) (sum float64) {
	x, lnX, lnY := q.x[:len(p.x)], q.lnX[:len(p.x)], p.lnX[:len(p.x)]
	for i, y := range p.x {
		sum += (x[i] - y) * (lnX[i] - lnY[i])
	}
	return sum
}

// returning reports whether the trial is in the bowl around a known phase, so
// that it can only end there. In such a bowl the distance is half the slope
// along the line from that phase. The flatter the bowl, as near a critical
// point, the closer the trial has to come.
func (s *Solver) returning() bool {
	t := &s.trial
	for k := range s.now.phases {
		p := &s.now.phases[k]
		if p.pure || math.Abs(t.z-p.z) > 0.3*p.z {
			continue
		}
		apart := separation(t, &p.point)
		if apart > 0.1 {
			continue
		}
		if apart < 1e-12 && math.Abs(t.z-p.z) < 1e-4*p.z {
			return true
		}
		slope := apart
		for i, x := range t.x {
			slope += (x - p.x[i]) * (t.lnPhi[i] - p.lnPhi[i])
		}
		curvature := slope / apart
		if curvature > 0 && curvature < 2 && apart < 0.1*curvature*curvature && math.Abs(2*t.distance-slope) < 0.2*slope {
			return true
		}
	}
	return false
}
