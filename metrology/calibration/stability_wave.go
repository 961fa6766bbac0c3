package calibration

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/internal/serial"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Oscillation is a sinusoid in a signal, with standard uncertainties.
type Oscillation struct {
	Period, UPeriod unit.Second
	// Amplitude is half the swing from trough to crest.
	Amplitude, UAmplitude float64
	// FalseAlarm is the approximate chance that autocorrelated noise alone
	// gives so strong a sinusoid at some period.
	FalseAlarm float64
	// Alternating is set if the readings are high and low in turn. The period
	// is then twice their interval.
	Alternating bool
}

const (
	maxWaves        = 3
	minWaveReadings = 16    // for each wave
	falseAlarmLimit = 0.001 // strict, because the estimate is optimistic in short series
	minCycles       = 2     // a slower wave cannot be told from curved drift
)

// wave is a sinusoid or, if alternating, a sign that changes with each reading,
// as from an analyzer whose two traps differ. That has no phase to fit.
type wave struct {
	frequency, falseAlarm float64
	alternating           bool
}

type seriesFit struct {
	// coefficients are the level, the change over the span, and a cosine and
	// a sine for each wave; variances are theirs for noise of unit variance.
	coefficients, variances []float64
	residuals               []float64
	squares                 float64
}

// fit is least squares for a line and waves under noise that keeps the share
// rho of its last value (the Prais–Winsten transformation). The residuals are
// those of the readings, the squares those of the transformed ones.
func (s series) fit(waves []wave, rho float64) (seriesFit, bool) {
	n, m := len(s.t), 2+2*len(waves)
	design := make([]float64, 0, n*m)
	normal, right, row := make([]float64, m*m), make([]float64, m), make([]float64, m)
	whiten := func(values []float64, at, stride int) float64 {
		if at < stride {
			return math.Sqrt(1-rho*rho) * values[at]
		}
		return values[at] - rho*values[at-stride]
	}
	for i, t := range s.t {
		design = append(design, 1, t/s.span)
		for _, w := range waves {
			sin, cos := 0.0, s.signs[i]
			if !w.alternating {
				sin, cos = math.Sincos(2 * math.Pi * w.frequency * t)
			}
			design = append(design, cos, sin)
		}
		y := whiten(s.y, i, 1)
		for j := range row {
			row[j] = whiten(design, i*m+j, m)
			right[j] += row[j] * y
			for k := range j + 1 {
				normal[k*m+j] += row[j] * row[k]
			}
		}
	}
	for i, w := range waves {
		if cos, sin := 2+2*i, 3+2*i; w.alternating { // holds the unused coefficient at zero
			normal[sin*m+sin] = normal[cos*m+cos]
		}
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(mat.NewSymDense(m, normal)) || factor.Cond() > 1e10 || factor.InverseTo(&inverse) != nil {
		return seriesFit{}, false
	}
	fit := seriesFit{coefficients: make([]float64, m), residuals: make([]float64, n)}
	mat.NewVecDense(m, fit.coefficients).MulVec(&inverse, mat.NewVecDense(m, right))
	for j := range m {
		fit.variances = append(fit.variances, inverse.At(j, j))
	}
	for i, y := range s.y {
		fit.residuals[i] = y - floats.Dot(design[i*m:(i+1)*m], fit.coefficients)
		fit.squares += squared(whiten(fit.residuals, i, 1))
	}
	return fit, true
}

// innovations returns the sum of squares that neither the waves nor
// first-order autocorrelation explain.
func (s series) innovations(waves []wave) float64 {
	rho, squares := 0.0, math.Inf(1)
	for range 3 {
		fit, ok := s.fit(waves, rho)
		if !ok {
			break
		}
		rho, squares = min(0.9999, max(0, serial.LagOne(fit.residuals))), min(squares, fit.squares)
	}
	return squares
}

// findWaves adds sinusoids for as long as each beats autocorrelated noise and
// the residuals are above the floor, which stands for rounding error.
func (s series) findWaves(ctx context.Context, floor float64) ([]wave, error) {
	var waves []wave
	n := float64(len(s.t))
	for len(waves) < min(maxWaves, len(s.t)/minWaveReadings) {
		fit, ok := s.fit(waves, 0)
		if !ok || fit.squares <= n*floor*floor {
			break
		}
		rest := s
		rest.y = fit.residuals
		without, best, strongest := s.innovations(waves), wave{}, 1.0
		for _, w := range rest.proposals() {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if w.frequency*s.span < minCycles || slices.ContainsFunc(waves, func(known wave) bool { return math.Abs(known.frequency-w.frequency)*s.span < 1.5 }) {
				continue
			}
			// z is −ln of the F test's probability at one frequency, and there
			// are about n/2·√z chances to find such a peak.
			free := n - float64(2+3*(len(waves)+1)+1)
			z := free / 2 * math.Log(without/max(1e-30*without, s.innovations(append(slices.Clone(waves), w))))
			if w.falseAlarm = n / 2 * math.Sqrt(z) * math.Exp(-z); z > strongest && w.falseAlarm < falseAlarmLimit {
				best, strongest = w, z
			}
		}
		if best.frequency == 0 {
			break
		}
		waves = append(waves, best)
	}
	return waves, nil
}

// proposals returns the waves that may be in the series.
func (s series) proposals() []wave {
	waves := []wave{{frequency: 0.5 / s.interval, alternating: true}}
	for _, peak := range s.peaks() {
		waves = append(waves, wave{frequency: s.refine(peak)})
	}
	return waves
}

// peaks returns the frequency with the most power, and the one that stands
// highest above the spectrum of autocorrelated noise.
func (s series) peaks() []float64 {
	step := max(s.interval, s.span/float64(max(1<<16, 2*len(s.t))))
	grid := make([]float64, int(math.Round(s.span/step))+2)
	for i, t := range s.t {
		grid[int(math.Round((t-s.t[0])/step))] += s.y[i]
	}
	power := serial.Periodogram(grid, 4)
	resolution := 1 / (2 * step * float64(len(power)-1))
	var peaks []float64
	for _, rho := range []float64{0, max(0, serial.LagOne(s.y))} {
		best, highest := 0.0, 0.0
		for k, p := range power {
			f := float64(k) * resolution
			if f*s.span < minCycles || f > 0.5/step-1/s.span {
				continue
			}
			if p *= 1 + rho*rho - 2*rho*math.Cos(2*math.Pi*f*step); p > highest {
				best, highest = f, p
			}
		}
		if best > 0 && (len(peaks) == 0 || math.Abs(best-peaks[0])*s.span > 0.3) {
			peaks = append(peaks, best)
		}
	}
	return peaks
}

// refine finds the frequency of least squares near a peak, by parabolas
// through ever closer points.
func (s series) refine(frequency float64) float64 {
	squares := func(f float64) float64 {
		fit, _ := s.fit([]wave{{frequency: f}}, 0)
		return fit.squares
	}
	for _, cycles := range []float64{0.15, 0.04, 0.002} {
		step := cycles / s.span
		below, at, above := squares(frequency-step), squares(frequency), squares(frequency+step)
		if bend := below - 2*at + above; bend > 0 {
			frequency += step * max(-2, min(2, (below-above)/(2*bend)))
		}
	}
	return frequency
}

func (s series) oscillations(waves []wave, fit seriesFit, rho float64) []Oscillation {
	var found []Oscillation
	n, rho := float64(len(s.t)), max(0, rho)
	spread := math.Sqrt(floats.Dot(s.t, s.t)/n - squared(floats.Sum(s.t)/n))
	for i, w := range waves {
		// Only the noise near the wave's own frequency disturbs it.
		color := (1 - rho*rho) / (1 + rho*rho - 2*rho*math.Cos(2*math.Pi*w.frequency*s.interval))
		noise := color * fit.squares / (n - float64(2+3*len(waves)))
		amplitude := math.Hypot(fit.coefficients[2+2*i], fit.coefficients[3+2*i])
		u := math.Sqrt(noise * (fit.variances[2+2*i] + fit.variances[3+2*i]) / 2)
		o := Oscillation{Period: unit.Second(1 / w.frequency), Amplitude: amplitude, UAmplitude: u, FalseAlarm: w.falseAlarm, Alternating: w.alternating}
		if !w.alternating {
			o.UPeriod = unit.Second(u / (2 * math.Pi * amplitude * spread * squared(w.frequency)))
		}
		found = append(found, o)
	}
	slices.SortFunc(found, func(a, b Oscillation) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
	return found
}
