package regress

import (
	"fmt"
	"math"
	"slices"
)

// Polynomial is y = Σ Coefficients[i]·x^i with the coefficients' covariance.
type Polynomial struct {
	Coefficients []float64   `json:"coefficients"`
	Covariance   [][]float64 `json:"covariance"`
}

// At returns the polynomial's value.
func (p Polynomial) At(x float64) float64 {
	y := 0.0
	for _, c := range slices.Backward(p.Coefficients) {
		y = y*x + c
	}
	return y
}

// Slope returns dy/dx.
func (p Polynomial) Slope(x float64) float64 {
	slope := 0.0
	for i := len(p.Coefficients) - 1; i > 0; i-- {
		slope = slope*x + float64(i)*p.Coefficients[i]
	}
	return slope
}

// U returns the standard uncertainty of coefficient i.
func (p Polynomial) U(i int) float64 { return math.Sqrt(p.Covariance[i][i]) }

// Scaled returns the polynomial with its covariance multiplied by factor.
func (p Polynomial) Scaled(factor float64) Polynomial {
	covariance := make([][]float64, len(p.Covariance))
	for i, row := range p.Covariance {
		for _, v := range row {
			covariance[i] = append(covariance[i], v*factor)
		}
	}
	return Polynomial{p.Coefficients, covariance}
}

// Predict returns y and its standard uncertainty at an x known to within ux.
func (p Polynomial) Predict(x, ux float64) (y, uy float64) {
	variance := 0.0
	for _, row := range slices.Backward(p.Covariance) {
		variance = variance*x + Polynomial{Coefficients: row}.At(x)
	}
	return p.At(x), math.Hypot(math.Sqrt(max(0, variance)), p.Slope(x)*ux)
}

// Invert returns the x between low and high at which the polynomial equals y,
// and its standard uncertainty for a y known to within uy. It fails with
// ErrNoSolution unless there is exactly one such x.
func (p Polynomial) Invert(y, uy, low, high float64) (x, ux float64, err error) {
	shifted := Polynomial{Coefficients: slices.Clone(p.Coefficients)}
	shifted.Coefficients[0] -= y
	roots := shifted.roots(low, high)
	if len(roots) != 1 || p.Slope(roots[0]) == 0 {
		return 0, 0, fmt.Errorf("%w: the curve takes the value %.6g at %d places from %.6g to %.6g", ErrNoSolution, y, len(roots), low, high)
	}
	_, curve := p.Predict(roots[0], 0)
	return roots[0], math.Hypot(uy, curve) / math.Abs(p.Slope(roots[0])), nil
}

// roots bisects each stretch between the roots of the derivative.
func (p Polynomial) roots(low, high float64) []float64 {
	if len(p.Coefficients) < 2 {
		return nil
	}
	var derivative Polynomial
	for i, c := range p.Coefficients[1:] {
		derivative.Coefficients = append(derivative.Coefficients, float64(i+1)*c)
	}
	ends := slices.Concat([]float64{low}, derivative.roots(low, high), []float64{high})
	var roots []float64
	for i, b := range ends[1:] {
		a := ends[i]
		if p.At(a)*p.At(b) > 0 {
			continue
		}
		rising := p.At(a) < p.At(b)
		for mid := (a + b) / 2; a < mid && mid < b; mid = (a + b) / 2 {
			if (p.At(mid) < 0) == rising {
				a = mid
			} else {
				b = mid
			}
		}
		roots = append(roots, b)
	}
	return slices.Compact(roots)
}
