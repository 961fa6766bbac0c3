// Package regress fits polynomials by least squares: ordinary, weighted, or
// with uncertainty in both variables (ISO/TS 28037, ISO 6143).
package regress

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// The kinds of failure, for errors.Is.
var (
	ErrTooFewPoints = errors.New("too few points")
	ErrSingular     = errors.New("the points do not determine the curve")
	ErrNoSolution   = errors.New("no solution")
)

// MaxDegree is the highest degree of polynomial that can be fitted.
const MaxDegree = 10

// Point is one observation with the standard uncertainties of its coordinates.
type Point struct{ X, Y, UX, UY float64 }

// Fit is a fitted polynomial with its statistics.
type Fit struct {
	Polynomial
	// ChiSquared is the sum of the squared Residuals.
	ChiSquared float64
	// DoF is the number of points less the number of coefficients.
	DoF int
	// Residuals are y minus the curve, divided by the point's uncertainty in a
	// weighted fit.
	Residuals []float64

	leverages []float64
	weighted  bool
	magnitude float64 // the largest |y|
}

// Ordinary fits with equal weights and ignores the points' uncertainties. The
// covariance comes from the scatter, so one point more than the number of
// coefficients is needed.
func Ordinary(points []Point, degree int) (Fit, error) {
	if err := check(points, degree, degree+2); err != nil {
		return Fit{}, err
	}
	equal := make([]Point, len(points))
	for i, p := range points {
		equal[i] = Point{X: p.X, Y: p.Y, UY: 1}
	}
	fit, err := solve(equal, degree)
	if err != nil {
		return Fit{}, err
	}
	fit.Polynomial = fit.Scaled(fit.ChiSquared / float64(fit.DoF))
	return fit, nil
}

// Weighted fits with the points' stated uncertainties. If any UX is set it
// minimizes the generalized distance in x and y, and the covariance is
// linearized at the adjusted points. The covariance is not rescaled by the
// residuals.
func Weighted(points []Point, degree int) (Fit, error) {
	if err := check(points, degree, degree+1); err != nil {
		return Fit{}, err
	}
	uncertainX := false
	for i, p := range points {
		if p.UY <= 0 || p.UX < 0 {
			return Fit{}, fmt.Errorf("point %d: a weighted fit needs a positive uncertainty of y, and none negative of x", i+1)
		}
		uncertainX = uncertainX || p.UX > 0
	}
	fit, err := solve(points, degree)
	if err == nil && uncertainX {
		fit, err = adjustX(points, fit)
	}
	fit.weighted = true
	return fit, err
}

func check(points []Point, degree, least int) error {
	if degree < 0 || degree > MaxDegree {
		return fmt.Errorf("degree %d: use 0 to %d", degree, MaxDegree)
	}
	if len(points) < least {
		return fmt.Errorf("%w: a polynomial of degree %d needs %d, and there are %d", ErrTooFewPoints, degree, least, len(points))
	}
	for i, p := range points {
		if sum := p.X + p.Y + p.UX + p.UY; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("point %d is not finite", i+1)
		}
	}
	return nil
}

// adjustX is Gauss–Newton iteration on the coefficients and the true x values
// together. Eliminating the latter leaves a weighted fit in each step.
func adjustX(points []Point, fit Fit) (Fit, error) {
	linearized := append([]Point(nil), points...)
	for range 500 {
		for i, p := range points {
			x := linearized[i].X
			slope := fit.Slope(x)
			residual := p.Y - fit.At(x) - slope*(p.X-x)
			x = p.X + slope*p.UX*p.UX*residual/(p.UY*p.UY+slope*slope*p.UX*p.UX)
			slope = fit.Slope(x)
			linearized[i] = Point{X: x, Y: p.Y - slope*(p.X-x), UY: math.Hypot(p.UY, slope*p.UX)}
		}
		next, err := solve(linearized, len(fit.Coefficients)-1)
		if err != nil {
			return Fit{}, err
		}
		settled := true
		for i, c := range next.Coefficients {
			settled = settled && math.Abs(c-fit.Coefficients[i]) <= 1e-11*next.U(i)+1e-13*math.Abs(c)
		}
		if fit = next; settled {
			return fit, nil
		}
	}
	return Fit{}, fmt.Errorf("%w: the fit with uncertainty in x does not converge", ErrNoSolution)
}

// solve is linear least squares with weights 1/UY², by singular values of the
// design matrix with its columns scaled to unit length.
func solve(points []Point, degree int) (Fit, error) {
	n, m := len(points), degree+1
	design, y := mat.NewDense(n, m, nil), mat.NewVecDense(n, nil)
	for i, p := range points {
		power := 1 / p.UY
		for j := range m {
			design.Set(i, j, power)
			power *= p.X
		}
		y.SetVec(i, p.Y/p.UY)
	}
	scales := make([]float64, m)
	for j := range scales {
		if scales[j] = mat.Norm(design.ColView(j), 2); scales[j] == 0 || math.IsInf(scales[j], 0) {
			return Fit{}, ErrSingular
		}
	}
	design.Apply(func(_, j int, v float64) float64 { return v / scales[j] }, design)
	var svd mat.SVD
	if !svd.Factorize(design, mat.SVDThin) || svd.Cond() > 1e11 {
		return Fit{}, fmt.Errorf("%w: degree %d needs %d well-separated values of x", ErrSingular, degree, m)
	}
	var u, v, covariance mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	singular := svd.Values(nil)
	v.Apply(func(i, j int, e float64) float64 { return e / (singular[j] * scales[i]) }, &v)
	var projection, coefficients mat.VecDense
	projection.MulVec(u.T(), y)
	coefficients.MulVec(&v, &projection)
	covariance.Mul(&v, v.T())

	fit := Fit{DoF: n - m, Residuals: make([]float64, n), leverages: make([]float64, n)}
	for j := range m {
		fit.Coefficients = append(fit.Coefficients, coefficients.AtVec(j))
		fit.Covariance = append(fit.Covariance, mat.Row(nil, j, &covariance))
	}
	for i, p := range points {
		fit.Residuals[i] = (p.Y - fit.At(p.X)) / p.UY
		fit.ChiSquared += fit.Residuals[i] * fit.Residuals[i]
		fit.magnitude = max(fit.magnitude, math.Abs(p.Y))
		fit.leverages[i] = mat.Dot(u.RowView(i), u.RowView(i))
	}
	return fit, nil
}

// Scatter returns √(ChiSquared/DoF): the residual standard deviation of an
// ordinary fit, the Birge ratio of a weighted one. It is 0 if DoF is.
func (f Fit) Scatter() float64 {
	if f.DoF == 0 {
		return 0
	}
	return math.Sqrt(f.ChiSquared / float64(f.DoF))
}

// Probability returns the chance of a ChiSquared this large if the curve and
// the stated uncertainties are right. It is 1 if DoF is 0.
func (f Fit) Probability() float64 {
	if f.DoF == 0 {
		return 1
	}
	return distuv.ChiSquared{K: float64(f.DoF)}.Survival(f.ChiSquared)
}

// Outlier returns the index of the point that lies farthest from the curve
// through the others, if it is an outlier: its externally studentized residual
// must be significant at 5 % for the whole set (Bonferroni) and, in a weighted
// fit, it must also lie more than three of its stated uncertainties away.
func (f Fit) Outlier() (int, bool) {
	worst, distance := 0, 0.0
	for i, r := range f.Residuals {
		if free := 1 - f.leverages[i]; free > 1e-9 && math.Abs(r)/math.Sqrt(free) > distance {
			worst, distance = i, math.Abs(r)/math.Sqrt(free)
		}
	}
	floor := 3.0
	if !f.weighted {
		// Residuals at the level of rounding say nothing about the data.
		floor = 1e-9 * f.magnitude
	}
	if f.DoF < 2 || distance <= floor {
		return 0, false
	}
	dof := float64(f.DoF - 1)
	others := math.Sqrt(max(0, f.ChiSquared-distance*distance) / dof)
	critical := distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile(1 - 0.025/float64(len(f.Residuals)))
	return worst, distance > critical*others
}
