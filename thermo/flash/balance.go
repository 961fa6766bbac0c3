package flash

import "math"

const slots = MaxPhases + 1 // a new phase enters before the one that it displaces leaves

// balance solves the Rachford–Rice equations for any number of phases by
// minimizing Michelsen's convex function Q = Σ β_k − Σ z_i·ln E_i over β ≥ 0,
// where E_i = Σ β_k·weight_ik and the weights are proportional to 1/φ_ik.
type balance struct {
	weight [slots][]float64 // at most 1
	shift  []float64        // the least ln φ of each component
	sum    []float64        // 1/E_i

	total, step [slots]float64 // Σ x of each phase; its change in β
	free        [slots]int     // the phases that may change
	hessian     [slots * slots]float64
}

// solve sets each phase's amount and composition from the guesses, starting
// from the amounts that the phases have.
func (b *balance) solve(phases []phase, z, lnZ []float64) bool {
	b.weigh(phases, z)
	for iteration := range 200 {
		worst := b.totals(phases, z)
		if worst < 4e-15 || iteration > 20 && worst < 1e-13 { // a long sum may round above the first limit
			b.compose(phases, z, lnZ)
			return true
		}
		if worst > 0.5 {
			// Scaling each amount by its total also lowers Q, and crosses
			// orders of magnitude that Newton's method would only halve.
			for k := range phases {
				phases[k].beta *= b.total[k]
			}
			b.totals(phases, z)
		}
		if !b.improve(phases, z) {
			break
		}
	}
	return false
}

func (b *balance) weigh(phases []phase, z []float64) {
	for i := range z {
		best := 0
		for k := 1; k < len(phases); k++ {
			if phases[k].guess[i] < phases[best].guess[i] {
				best = k
			}
		}
		b.shift[i] = phases[best].guess[i]
		e := 0.0
		for k := range phases {
			w := 1.0
			if k != best {
				w = exp(b.shift[i] - phases[k].guess[i])
			}
			b.weight[k][i] = w
			e += phases[k].beta * w
		}
		if e < z[i]/2 { // no mole fraction exceeds 1, so the solution has E_i ≥ z_i
			phases[best].beta += z[i]
		}
	}
}

// totals finds each phase's Σ x and returns the worst violation of the
// conditions for a minimum: Σ x = 1, or Σ x ≤ 1 for a phase with no amount.
func (b *balance) totals(phases []phase, z []float64) (worst float64) {
	sum := b.sum[:len(z)]
	clear(sum)
	for k := range phases {
		beta := phases[k].beta
		for i, w := range b.weight[k][:len(z)] {
			sum[i] += beta * w
		}
	}
	for i, e := range sum {
		if sum[i] = 1 / e; z[i] == 0 {
			sum[i] = 0
		}
	}
	for k := range phases {
		total := 0.0
		for i, w := range b.weight[k][:len(z)] {
			total += z[i] * sum[i] * w
		}
		b.total[k] = total
		if (phases[k].beta > 0 || total > 1) && !(math.Abs(total-1) <= worst) {
			worst = math.Abs(total - 1)
		}
	}
	return worst
}

// improve takes one Newton step, shortened so that Q falls and β stays ≥ 0.
func (b *balance) improve(phases []phase, z []float64) bool {
	free := b.free[:0]
	for k := range phases {
		if phases[k].beta > 0 || b.total[k] > 1 {
			free = append(free, k)
		}
	}
	for blocked := true; blocked; {
		if !b.direction(free, z) {
			return false
		}
		blocked = false
		for j, k := range free {
			if phases[k].beta == 0 && b.step[j] < 0 {
				free, blocked = append(free[:j], free[j+1:]...), true
				break
			}
		}
	}
	// A Newton step that leaves every E_i above 40 % of its value lowers Q.
	length, vanishing := 1.0, -1
	for i, inverse := range b.sum {
		change := 0.0
		for j, k := range free {
			change += b.step[j] * b.weight[k][i]
		}
		if change *= inverse; length*change < -0.6 {
			length = -0.6 / change
		}
	}
	for j, k := range free {
		if phases[k].beta+length*b.step[j] < 0 {
			length, vanishing = -phases[k].beta/b.step[j], k
		}
	}
	for j, k := range free {
		if phases[k].beta += length * b.step[j]; k == vanishing || phases[k].beta < 0 {
			phases[k].beta = 0
		}
	}
	return true
}

// direction solves for the Newton step of the free phases. The small ridge lets
// the step run along a flat valley, as with more phases than components, until
// one phase vanishes.
func (b *balance) direction(free []int, z []float64) bool {
	m, sum := len(free), b.sum[:len(z)]
	for j, k := range free {
		for h, l := range free[:j+1] {
			first, second, entry := b.weight[k][:len(z)], b.weight[l][:len(z)], 0.0
			for i, inverse := range sum {
				entry += z[i] * inverse * first[i] * (inverse * second[i])
			}
			b.hessian[j*m+h] = entry
		}
		b.hessian[j*m+j] = b.hessian[j*m+j]*(1+1e-14) + 1e-100
		b.step[j] = b.total[k] - 1
	}
	return solveSymmetric(b.hessian[:m*m], b.step[:m])
}

func (b *balance) compose(phases []phase, z, lnZ []float64) {
	for i, inverse := range b.sum {
		lnScale := absent
		if z[i] > 0 {
			lnScale = lnZ[i] + math.Log(inverse)
		}
		for k := range phases {
			p := &phases[k]
			p.x[i] = z[i] * inverse * b.weight[k][i]
			p.lnX[i] = lnScale + (b.shift[i] - p.guess[i])
		}
	}
	for k := range phases {
		if p := &phases[k]; p.beta == 0 { // about to be dropped, but it must evaluate
			copy(p.x, z)
			copy(p.lnX, lnZ)
		}
	}
}
