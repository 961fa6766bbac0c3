package calibration

import (
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/regress"
)

// LineOptions say how the uncertainties of the measurements are related.
type LineOptions struct {
	// Common is the relative standard uncertainty that all measurements share,
	// such as that of their calibrant. It is part of each point's UY, is taken
	// out for the fit, and is added back in full.
	//
	// If it is nil, the split is unknown. The points then keep their whole UY in
	// the fit, and the smallest relative UY counts as common as well. That is an
	// upper bound: it cannot average away what may be shared.
	Common *float64
	// ExcludeOutliers leaves the flagged points out of the line.
	ExcludeOutliers bool
}

// Line is the straight line of the measured values (y) on the settings (x).
type Line struct {
	// Fit is weighted if the points have uncertainties. Its covariance holds the
	// independent errors only, widened by the Birge ratio where that exceeds 1.
	Fit      regress.Fit
	Weighted bool
	// Ordinary is the unweighted fit of the same points.
	Ordinary regress.Fit
	// Common is the relative standard uncertainty added after the fit.
	Common float64
	// Outliers holds the indices of the flagged points, in increasing order.
	Outliers []int

	used    []int
	weights []regress.Point
}

// FitLine fits a calibration line to three points or more. Either all of them
// or none have a UY.
func FitLine(points []regress.Point, options LineOptions) (Line, error) {
	line := Line{Weighted: slices.ContainsFunc(points, func(p regress.Point) bool { return p.UY > 0 })}
	if err := line.separateCommon(points, options.Common); err != nil {
		return Line{}, err
	}
	line.Outliers = line.findOutliers()
	for i := range points {
		if !options.ExcludeOutliers || !slices.Contains(line.Outliers, i) {
			line.used = append(line.used, i)
		}
	}
	var err error
	if line.Ordinary, err = fitOrdinary(line.pick(line.used)); err != nil {
		return Line{}, err
	}
	if line.Fit, err = line.fit(line.pick(line.used)); err != nil {
		return Line{}, err
	}
	if birge := line.Fit.Scatter(); line.Weighted && birge > 1 {
		line.Fit.Polynomial = line.Fit.Scaled(birge * birge)
	}
	return line, nil
}

func (l *Line) separateCommon(points []regress.Point, common *float64) error {
	l.weights = slices.Clone(points)
	if common == nil {
		for _, p := range points {
			if p.Y != 0 && (l.Common == 0 || p.UY/math.Abs(p.Y) < l.Common) {
				l.Common = p.UY / math.Abs(p.Y)
			}
		}
		return nil
	}
	if l.Common = *common; l.Common < 0 {
		return fmt.Errorf("the common uncertainty %g is negative", l.Common)
	}
	for i, p := range points {
		shared := l.Common * p.Y
		if l.Weighted && math.Abs(shared) >= p.UY {
			return fmt.Errorf("the common standard uncertainty, %.3g %%, must be smaller than that of every point, and point %d has %.3g %%",
				100*l.Common, i+1, 100*p.UY/math.Abs(p.Y))
		}
		l.weights[i].UY = math.Sqrt(max(0, p.UY*p.UY-shared*shared))
	}
	return nil
}

func (l *Line) pick(indices []int) []regress.Point {
	points := make([]regress.Point, len(indices))
	for k, i := range indices {
		points[k] = l.weights[i]
	}
	return points
}

func (l *Line) fit(points []regress.Point) (regress.Fit, error) {
	if l.Weighted {
		return regress.Weighted(points, 1)
	}
	return fitOrdinary(points)
}

// fitOrdinary gives no uncertainty to a line whose residuals are only rounding.
func fitOrdinary(points []regress.Point) (regress.Fit, error) {
	fit, err := regress.Ordinary(points, 1)
	if err == nil && slices.ContainsFunc(points, func(p regress.Point) bool { return fit.Scatter() < 1e-13*math.Abs(p.Y) }) {
		fit.ChiSquared, fit.Polynomial = 0, fit.Scaled(0)
	}
	return fit, err
}

// findOutliers sets the worst point aside and tests again, so that one large
// outlier does not hide the next. It flags at most a quarter of the points.
func (l *Line) findOutliers() []int {
	const most = 100
	var outliers []int
	rest := make([]int, len(l.weights))
	for i := range rest {
		rest[i] = i
	}
	for len(outliers) < min(most, len(l.weights)/4) {
		fit, err := l.fit(l.pick(rest))
		if err != nil {
			break
		}
		worst, found := fit.Outlier()
		if !found {
			break
		}
		outliers = append(outliers, rest[worst])
		rest = slices.Delete(rest, worst, worst+1)
	}
	slices.Sort(outliers)
	return outliers
}

// DoF returns the degrees of freedom of the fit's covariance: those of the
// residuals if it rests on them, else 0 for infinitely many.
func (l *Line) DoF() float64 {
	if l.Weighted && l.Fit.Scatter() <= 1 {
		return 0
	}
	return float64(l.Fit.DoF)
}

// Refit returns the fit of the same measurements to other settings, one for
// each original point. It propagates errors that all settings share.
func (l *Line) Refit(settings []float64, ordinary bool) (regress.Fit, error) {
	if len(settings) != len(l.weights) {
		return regress.Fit{}, fmt.Errorf("%d settings for %d points", len(settings), len(l.weights))
	}
	points := l.pick(l.used)
	for k, i := range l.used {
		points[k].X = settings[i]
	}
	if ordinary {
		return regress.Ordinary(points, 1)
	}
	return l.fit(points)
}

// Delivered returns the line's value at a setting and its standard
// uncertainty, the common part included.
func (l *Line) Delivered(setting float64) (value, u float64) {
	value, u = l.Fit.Predict(setting, 0)
	return value, math.Hypot(u, l.Common*value)
}
