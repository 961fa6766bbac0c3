package uncertainty

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Component is one row of a budget.
type Component struct {
	Input
	Sensitivity  float64 // ∂output/∂input
	Contribution float64 // Sensitivity × U, with its sign
}

// Result is an estimate with its first-order uncertainty.
type Result struct {
	Value float64
	U     float64 // combined standard uncertainty
	DoF   float64 // effective degrees of freedom; 0 means infinite
	// Budget holds one component per input, in the order of the inputs.
	Budget []Component
	// Warnings say where first-order propagation is not to be trusted.
	Warnings []string

	correlations []Correlation
}

// K returns the coverage factor for about 95 %: 2 for infinite degrees of
// freedom, and Student's t for the same probability otherwise (GUM Table G.2).
func (r Result) K() float64 {
	if r.DoF == 0 {
		return 2
	}
	return CoverageFactor(math.Erf(math.Sqrt2), r.DoF)
}

// Combine returns a value whose uncertainty has two independent parts: u, with
// dof degrees of freedom, and known, with infinitely many.
func Combine(value, u, dof, known float64) Result {
	r := Result{Value: value, U: math.Hypot(u, known), Budget: []Component{{Input: Input{DoF: dof}, Contribution: u}, {Contribution: known}}}
	r.DoF, r.Budget = r.effectiveDoF(r.U*r.U), nil
	return r
}

// CoverageFactor returns the two-sided Student factor for a coverage
// probability. Zero degrees of freedom mean infinitely many.
func CoverageFactor(probability, dof float64) float64 {
	p := (1 + probability) / 2
	if dof == 0 || dof > 1e7 {
		return distuv.UnitNormal.Quantile(p)
	}
	return distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile(p)
}

// Covariance returns the covariance of two results of the same inputs.
func (r Result) Covariance(other Result) float64 {
	sum := 0.0
	for i, c := range r.Budget {
		sum += c.Contribution * other.Budget[i].Contribution
	}
	for _, c := range r.correlations {
		sum += c.R * (r.Budget[c.I].Contribution*other.Budget[c.J].Contribution +
			r.Budget[c.J].Contribution*other.Budget[c.I].Contribution)
	}
	return sum
}

// Propagate applies the law of propagation of uncertainty (GUM eq. 13), with
// sensitivities from numerical differences of the model's function.
func (m *Model) Propagate() (Result, error) {
	if err := m.validate(); err != nil {
		return Result{}, err
	}
	x := m.Estimates()
	y, err := m.evaluate(x)
	if err != nil {
		return Result{}, err
	}
	r := Result{Value: y, Budget: make([]Component, len(x)), correlations: m.Correlations}
	secondOrder, worst, worstName := 0.0, 0.0, ""
	for i, in := range m.Inputs {
		r.Budget[i].Input = in
		if in.U == 0 {
			continue
		}
		slope, err := m.sensitivity(x, i, y)
		if err != nil {
			return Result{}, fmt.Errorf("sensitivity to %s: %w", in.Name, err)
		}
		r.Budget[i].Sensitivity, r.Budget[i].Contribution = slope, slope*in.U
		bend := m.curvatureVariance(x, i, y)
		if secondOrder += bend; bend > worst {
			worst, worstName = bend, in.Name
		}
	}
	variance := max(0, r.Covariance(r))
	if !finite(variance) {
		return Result{}, errNotFinite
	}
	r.U, r.DoF = math.Sqrt(variance), r.effectiveDoF(variance)
	// A tenth more variance is 5 % more uncertainty: its second digit changes.
	if secondOrder > 0.1*variance && math.Sqrt(secondOrder) > 1e-12*math.Abs(y) {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"the result is far from linear in %s over that input's uncertainty, so the first-order uncertainty is too small: use Monte Carlo", worstName))
	}
	return r, nil
}

// shifted evaluates the model with input i moved by about step, and returns
// the step that floating point allowed.
func (m *Model) shifted(x []float64, i int, step float64) (y, taken float64, err error) {
	center := x[i]
	x[i] += step
	taken = x[i] - center
	y, err = m.evaluate(x)
	x[i] = center
	return y, taken, err
}

// sensitivity takes a central difference, or a one-sided one at the edge of
// the model's range. The step follows the uncertainty, as in GUM 5.1.4.
func (m *Model) sensitivity(x []float64, i int, y float64) (float64, error) {
	step := max(m.Inputs[i].U*1e-2, math.Abs(x[i])*1e-9)
	up, above, errUp := m.shifted(x, i, step)
	down, below, errDown := m.shifted(x, i, -step)
	switch {
	case errUp == nil && errDown == nil:
		return (up - down) / (above - below), nil
	case errUp == nil:
		return (up - y) / above, nil
	case errDown == nil:
		return (down - y) / below, nil
	}
	return 0, errUp
}

// curvatureVariance estimates the variance that the second derivative in one
// input adds (GUM 5.1.2, note).
func (m *Model) curvatureVariance(x []float64, i int, y float64) float64 {
	up, _, errUp := m.shifted(x, i, m.Inputs[i].U)
	down, _, errDown := m.shifted(x, i, -m.Inputs[i].U)
	if errUp != nil || errDown != nil {
		return 0
	}
	bend := up - 2*y + down
	return bend * bend / 2
}

// effectiveDoF is the Welch–Satterthwaite formula (GUM G.2b). That formula
// needs independent terms, so each set of correlated inputs counts as one term
// with the fewest degrees of freedom among them.
func (r Result) effectiveDoF(variance float64) float64 {
	group := make([]int, len(r.Budget))
	for i := range group {
		group[i] = i
	}
	for _, c := range r.correlations {
		from, to := group[c.I], group[c.J]
		for i := range group {
			if c.R != 0 && group[i] == from {
				group[i] = to
			}
		}
	}
	variances, inverseDoF := make([]float64, len(group)), make([]float64, len(group))
	for i, c := range r.Budget {
		variances[group[i]] += c.Contribution * c.Contribution
		if c.DoF > 0 && c.Contribution != 0 {
			inverseDoF[group[i]] = max(inverseDoF[group[i]], 1/c.DoF)
		}
	}
	for _, c := range r.correlations {
		variances[group[c.I]] += 2 * c.R * r.Budget[c.I].Contribution * r.Budget[c.J].Contribution
	}
	sum := 0.0
	for g, v := range variances {
		if variance > 0 {
			sum += (v / variance) * (v / variance) * inverseDoF[g]
		}
	}
	if sum < 1e-12 {
		return 0
	}
	return 1 / sum
}
