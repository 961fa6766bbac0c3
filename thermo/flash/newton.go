package flash

import (
	"math"
	"slices"
)

// newton is the working memory of the second-order steps. Both kinds solve for
// changes in mole numbers, scaled by their square roots so that the ideal part
// of the Hessian is near the identity, and then add the change in ln φ that
// those cause to the step of successive substitution. A trace therefore never
// takes its value from a sum in which it is lost.
type newton struct {
	step        [slots][]float64 // in the guesses of each phase, or in ln x of a trial
	moles       [slots][]float64 // the change in each phase's mole numbers
	derivatives []float64        // n·∂lnφ_i/∂n_j of each phase
	hessian     []float64
	solution    []float64
	unknowns    []unknown
}

// unknown is an amount of a component that moves from its host to another phase.
type unknown struct {
	component, phase, host int
	scale                  float64
}

// Where the Hessian is not positive definite, its non-ideal part is weakened by
// these factors in turn. At 0 the step would be that of substitution.
var weakenings = [...]float64{1, 0.9999, 0.999, 0.99, 0.9, 0.6, 0.3, 0.03}

func sized(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

// curveTrialStep turns a trial's substitution step into a Newton step, and
// reports whether the Hessian was positive definite as it stood.
func (s *Solver) curveTrialStep(step []float64) bool {
	w, n := &s.newton, s.n
	w.derivatives, w.hessian, w.solution = sized(w.derivatives, n*n), sized(w.hessian, n*n), sized(w.solution, n)
	s.state.Derivatives(w.derivatives, s.trial.x, s.trial.z)
	roots := w.moles[0]
	for i, x := range s.trial.x {
		roots[i] = root(x)
	}
	for _, weight := range weakenings {
		for i, r := range roots {
			for j := range i + 1 {
				w.hessian[i*n+j] = weight * r * roots[j] * w.derivatives[i*n+j]
			}
			w.hessian[i*n+i]++
			w.solution[i] = r * step[i]
		}
		if !solveSymmetric(w.hessian, w.solution) {
			continue
		}
		for i, r := range roots {
			w.solution[i] *= r
		}
		for i := range step {
			step[i] -= weight * dot(w.derivatives[i*n:], w.solution)
		}
		return weight == 1
	}
	return false
}

// root is the square root of an amount, or 0 for one too small to affect others.
func root(amount float64) float64 {
	if amount < 1e-100 {
		return 0
	}
	return math.Sqrt(amount)
}

// curveSplitStep turns the split's substitution step into a Newton step, and
// reports whether the Hessian was positive definite as it stood.
func (s *Solver) curveSplitStep() bool {
	w, n, phases := &s.newton, s.n, s.now.phases
	w.derivatives, w.unknowns = sized(w.derivatives, len(phases)*n*n), w.unknowns[:0]
	for k := range phases {
		p, derivatives := &phases[k], w.derivatives[k*n*n:][:n*n]
		if p.pure {
			clear(derivatives)
		} else {
			s.state.Derivatives(derivatives, p.x, p.z)
		}
		for i, host := range s.host {
			if host != k && p.x[i] > 1e-30 {
				w.unknowns = append(w.unknowns, unknown{i, k, host, root(p.beta * p.x[i])})
			}
		}
	}
	m := len(w.unknowns)
	w.hessian, w.solution = sized(w.hessian, m*m), sized(w.solution, m)
	for _, weight := range weakenings {
		s.assemble(weight)
		if solveSymmetric(w.hessian, w.solution) {
			s.addResponse(weight)
			return weight == 1
		}
	}
	return false
}

// assemble fills in the gradient of the Gibbs energy and the lower triangle of
// its Hessian.
func (s *Solver) assemble(weight float64) {
	w, n, m, phases := &s.newton, s.n, len(s.newton.unknowns), s.now.phases
	for row, u := range w.unknowns {
		i, to, from := u.component, &phases[u.phase], &phases[u.host]
		toRow, fromRow := w.derivatives[(u.phase*n+i)*n:][:n], w.derivatives[(u.host*n+i)*n:][:n]
		perTo, perFrom := u.scale/to.beta, u.scale/from.beta
		for column, v := range w.unknowns[:row+1] {
			// How ln f of i answers to an amount of j, in its phase and in its host.
			j := v.component
			inTo, inFrom := weight*toRow[j]-1, weight*fromRow[j]-1
			if i == j {
				inTo, inFrom = inTo+1/to.x[i], inFrom+1/from.x[i]
			}
			w.hessian[row*m+column] = v.scale * (v.gain(u.phase)*inTo*perTo - v.gain(u.host)*inFrom*perFrom)
		}
		w.hessian[row*m+row] += 1e-13 // the amount of a tiny phase is otherwise undetermined in rounding
		w.solution[row] = u.scale * (s.plane[i] - to.lnX[i] - to.lnPhi[i])
	}
}

// gain returns what a phase gains when a unit amount moves.
func (u unknown) gain(phase int) float64 {
	switch phase {
	case u.phase:
		return 1
	case u.host:
		return -1
	}
	return 0
}

// addResponse adds to the step the change in ln φ that the solution causes.
func (s *Solver) addResponse(weight float64) {
	w, n := &s.newton, s.n
	for k := range s.now.phases {
		clear(w.moles[k])
	}
	for row, u := range w.unknowns {
		amount := u.scale * w.solution[row]
		w.moles[u.phase][u.component] += amount
		w.moles[u.host][u.component] -= amount
	}
	for k := range s.now.phases {
		perMole := weight / s.now.phases[k].beta
		for i := range n {
			w.step[k][i] += perMole * dot(w.derivatives[(k*n+i)*n:], w.moles[k])
		}
	}
}

// dot is the scalar product over the length of b.
func dot(a, b []float64) (sum float64) {
	a = a[:len(b)]
	for i, v := range b {
		sum += a[i] * v
	}
	return sum
}

// solveSymmetric overwrites b with the solution of a·x = b by Cholesky's
// method, using the lower triangle of a as its workspace. It reports false if a
// is not positive definite. Gonum's solver allocates, and at these sizes spends
// longer on its checks than this does on the arithmetic.
func solveSymmetric(a, b []float64) bool {
	n := len(b)
	for i := range n {
		row := a[i*n:][:i+1]
		for j := range i {
			row[j] = (row[j] - dot(a[j*n:], row[:j])) * a[j*n+j]
		}
		pivot := row[i] - dot(row, row[:i])
		if !(pivot > 0) {
			return false
		}
		row[i] = 1 / math.Sqrt(pivot)
		b[i] = (b[i] - dot(row, b[:i])) * row[i]
	}
	for i := n - 1; i >= 0; i-- {
		b[i] *= a[i*n+i]
		for j, l := range a[i*n:][:i] {
			b[j] -= l * b[i]
		}
	}
	return true
}
