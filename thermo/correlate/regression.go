package correlate

import (
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// worstCondition is the condition number, with columns scaled to unit length,
// beyond which a problem counts as singular. Huber's own is about 1e6.
const worstCondition = 1e12

// tangent is an observation linearized at its adjusted temperature t: y is
// moved there along the curve, and u holds both of its uncertainties.
type tangent struct {
	term    basis
	t, y, u float64
}

// solution is one regression. The covariance of its curve is not yet scaled.
type solution struct {
	curve     Wagner
	points    []tangent
	residuals []float64 // in units of each point's uncertainty
	objective float64
}

// regress minimizes Σ [(y − f(t+δ))/uy]² + (δ/ut)² over the coefficients and
// every δ: orthogonal distance regression. Each Gauss–Newton step eliminates
// the δ, which leaves a weighted linear problem.
func regress(s Substance, data []observation, exponents []float64) (solution, error) {
	if err := enoughPoints(len(data), len(exponents)); err != nil {
		return solution{}, err
	}
	// Moves are in units of ut. In an ill-conditioned problem rounding keeps them
	// from settling, so a negligible one that no longer shrinks ends the work too.
	const maxSteps, settled, negligible = 200, 1e-6, 1e-2
	points, previous := measured(data), math.Inf(1)
	for step := range maxSteps {
		fit, err := solveLinear(s, points, exponents)
		if err != nil || !orthogonal(data) {
			return fit, err
		}
		var moved float64
		points, moved = adjust(fit.curve, data, points)
		if step > 0 && (moved < settled || moved < negligible && moved >= previous) {
			return fit, nil
		}
		previous = moved
	}
	return solution{}, fmt.Errorf("%w: the regression does not converge; check the uncertainties of the temperatures", ErrNoFit)
}

func enoughPoints(points, terms int) error {
	if points > terms {
		return nil
	}
	return fmt.Errorf("%w: %d terms need at least %d points, and there are %d; add points or use fewer terms", ErrTooFewPoints, terms, terms+1, points)
}

// orthogonal reports whether any temperature is uncertain.
func orthogonal(data []observation) bool {
	return slices.ContainsFunc(data, func(o observation) bool { return o.ut > 0 })
}

func measured(data []observation) []tangent {
	points := make([]tangent, len(data))
	for i, o := range data {
		points[i] = tangent{o.term, o.t, o.y, o.uy}
	}
	return points
}

// adjust moves each point toward its foot on the curve. It returns the largest
// move in units of the temperature's uncertainty.
func adjust(curve Wagner, data []observation, from []tangent) ([]tangent, float64) {
	to, moved := slices.Clone(from), 0.0
	critical := float64(curve.substance.CriticalTemperature)
	for i, o := range data {
		if o.ut == 0 {
			continue
		}
		value, slope := curve.sum(o.term, from[i].t)
		gap := o.y - value - slope*(o.t-from[i].t)
		t := o.t + o.ut*o.ut*slope*gap/(o.uy*o.uy+slope*slope*o.ut*o.ut)
		t = min(max(t, o.t/2), critical*(1-1e-12))
		_, slope = curve.sum(o.term, t)
		to[i] = tangent{o.term, t, o.y - slope*(o.t-t), math.Hypot(o.uy, slope*o.ut)}
		moved = max(moved, math.Abs(t-from[i].t)/o.ut)
	}
	return to, moved
}

// design returns the weighted matrix with a column per exponent, then y.
func design(critical unit.Kelvin, points []tangent, exponents []float64) *mat.Dense {
	n := len(exponents)
	m := mat.NewDense(len(points), n+1, nil)
	for i, p := range points {
		row := m.RawRowView(i)
		for j, e := range exponents {
			value, _ := p.term(p.t, float64(critical), e)
			row[j] = value / p.u
		}
		row[n] = p.y / p.u
	}
	return m
}

// triangulate returns the square factor R of m = Q·R. Any choice of its columns
// poses the same least-squares problem as those columns of m.
func triangulate(m *mat.Dense) *mat.Dense {
	rows, n := m.Dims()
	packed := mat.DenseCopyOf(m)
	lapack64.Geqrf(packed.RawMatrix(), make([]float64, min(rows, n)), make([]float64, n), n)
	r := mat.NewDense(n, n, nil)
	for i := range min(rows, n) {
		copy(r.RawRowView(i)[i:], packed.RawRowView(i)[i:])
	}
	return r
}

// regular reports whether the triangulated design r determines its coefficients.
func regular(r *mat.Dense) bool {
	n := r.RawMatrix().Cols - 1
	scaled := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: n, Data: make([]float64, n*n)}
	for j := range n {
		length := blas64.Nrm2(blas64.Vector{N: j + 1, Inc: n + 1, Data: r.RawMatrix().Data[j:]})
		if !positive(length) {
			return false
		}
		for i := range j + 1 {
			scaled.Data[i*n+j] = r.At(i, j) / length
		}
	}
	return lapack64.Trcon(lapack.MaxColumnSum, scaled, make([]float64, 3*n), make([]int, n)) > 1/worstCondition
}

func solveLinear(s Substance, points []tangent, exponents []float64) (solution, error) {
	n := len(exponents)
	weighted := design(s.CriticalTemperature, points, exponents)
	r := triangulate(weighted)
	if !regular(r) {
		return solution{}, singular(n)
	}
	upper := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: n + 1, Data: r.RawMatrix().Data}
	coefficients := mat.Col(nil, n, r)[:n]
	blas64.Trsv(blas.NoTrans, upper, blas64.Vector{N: n, Inc: 1, Data: coefficients})
	lapack64.Trtri(upper)
	fit := solution{
		curve:  Wagner{substance: s, exponents: exponents, coefficients: coefficients, root: mat.DenseCopyOf(r.Slice(0, n, 0, n))},
		points: points, residuals: make([]float64, len(points)),
	}
	for i := range points {
		row := weighted.RawRowView(i)
		fit.residuals[i] = row[n] - floats.Dot(row[:n], coefficients)
	}
	fit.objective = floats.Dot(fit.residuals, fit.residuals)
	return fit, nil
}

func singular(terms int) error {
	return fmt.Errorf("%w: the points cannot tell %d terms apart; use fewer terms, exponents farther apart, or a wider range of temperatures", ErrSingular, terms)
}

func (s solution) dof() int { return len(s.points) - len(s.curve.exponents) }

// studentized returns how many standard deviations each point lies from the fit
// through the others. The standard deviation is that of the others' scatter,
// but never less than their stated uncertainties give.
func (s solution) studentized() []float64 {
	n := len(s.curve.exponents)
	weighted := design(s.curve.substance.CriticalTemperature, s.points, s.curve.exponents)
	scores := make([]float64, len(s.points))
	for i, r := range s.residuals {
		leverage := math.Pow(s.curve.spread(weighted.RawRowView(i)[:n]), 2)
		if leverage > 1-1e-6 {
			continue // the others say nothing about this point
		}
		variance := (s.objective - r*r/(1-leverage)) / float64(s.dof()-1)
		scores[i] = r / math.Sqrt((1-leverage)*max(1, variance))
	}
	return scores
}
