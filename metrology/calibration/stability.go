package calibration

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/internal/serial"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// StabilitySource describes the analysis of a steady signal.
func StabilitySource() provenance.Record {
	return provenance.Record{
		Name: "Stability of a steady signal",
		Source: "Least squares for drift and oscillation, with uncertainties widened for autocorrelation, " +
			"and the overlapping Allan deviation. It looks for the faults described by Schabron, Rovani and Sorini (2007), " +
			"WRI-07-R004R, Appendix C, sections 3 to 5",
	}
}

// The limits on the number of readings in a stability analysis.
const (
	minStabilityReadings = 3
	maxStabilityReadings = 1_000_000
)

// Stability describes a signal that should be steady. Its figures are in the
// unit of the responses.
type Stability struct {
	Mean, SD float64
	// UMean and UDrift are standard uncertainties that allow for
	// autocorrelation, with DoF degrees of freedom.
	UMean float64
	// Drift is the slope per second of a line fitted with the oscillations.
	Drift, UDrift float64
	DoF           float64
	// Noise is the standard deviation about the line and the oscillations,
	// Autocorrelation that of neighboring residuals, and Independent the
	// number of independent readings that the series is worth.
	Noise, Autocorrelation, Independent float64
	// Oscillations holds those found, at most three, the largest first.
	Oscillations []Oscillation
	// Trend and Fitted hold the line, and the line with the oscillations, at
	// each reading.
	Trend, Fitted []float64
	// Interval is the median time between readings, and Gaps the number of
	// pauses of more than 1.5 times that. No average spans a gap.
	Interval unit.Second
	Gaps     int
	// Averages holds the effect of averaging, by rising averaging time.
	Averages []Average
}

// NewStability analyzes responses at strictly rising times. A fault in one
// reading is a *ReadingError whose Row is its index.
func NewStability(ctx context.Context, times []unit.Second, responses []float64) (Stability, error) {
	s, err := newSeries(times, responses)
	if err != nil {
		return Stability{}, err
	}
	result := Stability{Interval: unit.Second(s.interval)}
	result.Mean, result.SD = stat.MeanStdDev(responses, nil)
	floats.AddConst(-result.Mean, s.y)
	waves, err := s.findWaves(ctx, max(1e-9*math.Abs(result.Mean), lastDigit(responses)/2))
	if err != nil {
		return Stability{}, err
	}
	fit, ok := s.fit(waves, 0)
	if !ok {
		return Stability{}, errors.New("the times do not determine a drift")
	}
	result.describe(s, waves, fit)
	result.Averages, result.Gaps = s.averages(result.Trend, result.Mean)
	return result, nil
}

func (r *Stability) describe(s series, waves []wave, fit seriesFit) {
	n, parameters := float64(len(s.y)), len(fit.coefficients)
	r.Autocorrelation = serial.LagOne(fit.residuals)
	r.Independent = n / serial.Inflation(fit.residuals, parameters)
	r.Noise = math.Sqrt(fit.squares / (n - float64(parameters)))
	r.DoF = max(1, r.Independent-float64(parameters))
	scale := math.Sqrt(fit.squares / r.DoF)
	r.UMean = scale / math.Sqrt(n)
	r.Drift, r.UDrift = fit.coefficients[1]/s.span, scale*math.Sqrt(fit.variances[1])/s.span
	r.Oscillations = s.oscillations(waves, fit, r.Autocorrelation)
	for i, t := range s.t {
		r.Trend = append(r.Trend, r.Mean+fit.coefficients[0]+r.Drift*t)
		r.Fitted = append(r.Fitted, r.Mean+s.y[i]-fit.residuals[i])
	}
}

// lastDigit returns the power of ten, 1 at most, to which all values are
// rounded, or 0. Rounding a smooth signal leaves a pattern that is no oscillation.
func lastDigit(values []float64) float64 {
	for decimals := range 10 {
		scale := math.Pow10(decimals)
		if !slices.ContainsFunc(values, func(v float64) bool { return math.Round(v*scale)/scale != v }) {
			return 1 / scale
		}
	}
	return 0
}

// series holds times counted from the middle of the record.
type series struct {
	t, y           []float64
	signs          []float64 // +1 and −1 in turn, counting readings that are missing
	span, interval float64
}

func newSeries(times []unit.Second, responses []float64) (series, error) {
	n := len(times)
	if n != len(responses) {
		return series{}, fmt.Errorf("%d times do not match %d responses", n, len(responses))
	}
	if n < minStabilityReadings || n > maxStabilityReadings {
		return series{}, fmt.Errorf("%d readings: a stability analysis takes %d to %d", n, minStabilityReadings, maxStabilityReadings)
	}
	s := series{t: make([]float64, n), y: append([]float64(nil), responses...), span: float64(times[n-1] - times[0])}
	steps := make([]float64, 0, n)
	for i, t := range times {
		if !(math.Abs(float64(t)) < 1e100 && math.Abs(responses[i]) < 1e100) {
			return series{}, &ReadingError{i, "it is not a finite number"}
		}
		if i > 0 {
			if t <= times[i-1] {
				return series{}, &ReadingError{i, "its time is not later than that of the reading before it"}
			}
			steps = append(steps, float64(t-times[i-1]))
		}
		s.t[i] = float64(t-times[0]) - s.span/2
	}
	s.interval, s.signs = middleOf(slices.Clone(steps)), append(make([]float64, 0, n), 1)
	for i, step := range steps {
		s.signs = append(s.signs, s.signs[i]*(1-2*math.Mod(math.Round(step/s.interval), 2)))
	}
	return s, nil
}
