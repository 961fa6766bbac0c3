package calibration

import (
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/regress"
	"github.com/hgkit/hgkit/measure/unit"
)

// MaxTransferDegree is the highest degree of a transfer curve.
const MaxTransferDegree = 3

// TransferCurve is a candidate's concentration as a polynomial in its
// setpoint. The covariance of the fit holds only what is independent from
// level to level, and is not rescaled by the residuals.
type TransferCurve struct {
	regress.Fit
	// Common is the shift of the curve when the reference is off by one
	// standard uncertainty at every level.
	Common regress.Polynomial
	// AICc is Akaike's criterion with the small-sample correction. It is set
	// if HasAICc, which takes two levels more than there are coefficients.
	AICc    float64
	HasAICc bool
}

// FitTransfers fits concentration on setpoint, both in the given unit, with
// weights from the uncertainty that the levels do not share.
func FitTransfers(levels []Transfer, degree int, in unit.Unit) (TransferCurve, error) {
	if degree < 0 || degree > MaxTransferDegree {
		return TransferCurve{}, fmt.Errorf("degree %d: use 0 to %d", degree, MaxTransferDegree)
	}
	points, shifts := make([]regress.Point, len(levels)), make([]regress.Point, len(levels))
	logVariances := 0.0
	for i, t := range levels {
		// Readings without any scatter still need a finite weight.
		u := in.FromSI(float64(max(t.UIndependent(), 1e-8*t.Concentration)))
		points[i] = regress.Point{X: in.FromSI(float64(t.Setpoint)), Y: in.FromSI(float64(t.Concentration)), UY: u}
		shifts[i] = regress.Point{X: points[i].X, Y: in.FromSI(float64(t.UReference)), UY: u}
		logVariances += 2 * math.Log(u)
	}
	fit, err := regress.Weighted(points, degree)
	if err != nil {
		return TransferCurve{}, err
	}
	common, err := regress.Weighted(shifts, degree)
	if err != nil {
		return TransferCurve{}, err
	}
	curve := TransferCurve{Fit: fit, Common: regress.Polynomial{Coefficients: common.Coefficients}}
	n, k := float64(len(levels)), float64(degree+1)
	if curve.HasAICc = n > k+1; curve.HasAICc {
		// The floor keeps rounding error from choosing among exact fits.
		curve.AICc = n*(1+math.Log(2*math.Pi*max(fit.ChiSquared, 1e-9)/n)) + logVariances + 2*k*n/(n-k-1)
	}
	return curve, nil
}

// PoolTransfers fits one curve to the levels of all channels, as the SI-Hg
// procedure does. That fit treats the channels as independent, which their
// reproducibility is not, so the covariance is that of a fit to the channels'
// means. It is widened if the levels scatter more than their uncertainties allow.
func PoolTransfers(levels, means []Transfer, degree int, in unit.Unit) (TransferCurve, error) {
	curve, err := FitTransfers(levels, degree, in)
	if err != nil {
		return TransferCurve{}, err
	}
	ofMeans, err := FitTransfers(means, degree, in)
	if err != nil {
		return TransferCurve{}, err
	}
	curve.Covariance = ofMeans.Scaled(max(1, squared(ofMeans.Scatter()))).Covariance
	return curve, nil
}

// Predict returns the concentration at a setpoint, with a standard uncertainty
// that includes the reference's in full.
func (c TransferCurve) Predict(setpoint float64) (concentration, u float64) {
	concentration, u = c.Fit.Predict(setpoint, 0)
	return concentration, math.Hypot(u, c.Common.At(setpoint))
}

// Acceptable reports whether the curve's chi-squared probability is 0.05 or more.
func (c TransferCurve) Acceptable() bool { return c.Probability() >= 0.05 }

// ChooseDegree returns the degree with the lowest AICc, and the lower one if
// channels disagree. With fewer than four levels the criterion cannot judge a
// straight line, and the degree is 1.
func ChooseDegree(channels [][]Transfer) int {
	var degrees []int
	for _, levels := range channels {
		best, lowest := 1, math.Inf(1)
		for degree := 0; degree <= MaxTransferDegree && len(levels) >= 4; degree++ {
			curve, err := FitTransfers(levels, degree, unit.Concentration.Usual())
			if err == nil && curve.HasAICc && curve.AICc < lowest {
				best, lowest = degree, curve.AICc
			}
		}
		degrees = append(degrees, best)
	}
	if len(degrees) == 0 {
		return 1
	}
	return slices.Min(degrees)
}
