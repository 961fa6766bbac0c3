package idms

import (
	"errors"
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/internal/serial"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Counts is one point of a time-resolved trace, in raw counts per second.
type Counts struct {
	Time             unit.Second
	Rate201, Rate202 float64
}

// Signal is an isotope ratio before the correction for mass bias.
type Signal struct {
	// Ratio is already corrected for dead time and background. It is used if
	// there is no Trace.
	Ratio unit.Quantity
	// Trace is the chosen window of raw count rates.
	Trace []Counts
}

// Detector holds what turns raw count rates into true ones.
type Detector struct {
	DeadTime                     unit.Quantity
	Background201, Background202 unit.Quantity
}

// PointError reports a point of a trace that gives no ratio.
type PointError struct {
	Time   unit.Second
	Reason string
}

func (e *PointError) Error() string { return fmt.Sprintf("at %.6g s %s", float64(e.Time), e.Reason) }

// TraceSummary describes the corrected ratios of a trace.
type TraceSummary struct {
	Ratios   []float64
	Mean, SD float64
	// U is the standard uncertainty of Mean, allowing for autocorrelation.
	U, DoF float64
	// OfSums is the ratio of the summed rates. It differs from Mean when the
	// signal is weak or unsteady.
	OfSums float64
	// Loss is the largest share of counts lost to dead time.
	Loss float64
}

// MinTracePoints is the fewest points that a trace may have.
const MinTracePoints = 3

// net corrects a rate for a non-extending dead time, then for background.
func net(rate, deadTime, background float64) float64 { return rate/(1-rate*deadTime) - background }

// Summarize corrects each point of a trace for dead time and background.
func (d Detector) Summarize(trace []Counts) (TraceSummary, error) {
	if len(trace) < MinTracePoints {
		return TraceSummary{}, fmt.Errorf("the trace has %d points in its window, and needs %d", len(trace), MinTracePoints)
	}
	deadTime := d.DeadTime.SI()
	if deadTime < 0 || d.Background201.SI() < 0 || d.Background202.SI() < 0 {
		return TraceSummary{}, errors.New("dead time and background cannot be negative")
	}
	var s TraceSummary
	var sum201, sum202 float64
	for _, p := range trace {
		n201, n202 := net(p.Rate201, deadTime, d.Background201.SI()), net(p.Rate202, deadTime, d.Background202.SI())
		if s.Loss = max(s.Loss, p.Rate201*deadTime, p.Rate202*deadTime); !(s.Loss < 0.5) {
			return TraceSummary{}, &PointError{p.Time, "the detector would be dead for over half of the time: check the dead time and its unit"}
		}
		if !(n201 > 0 && n202 > 0) {
			return TraceSummary{}, &PointError{p.Time, "the count rate is not above the background: choose a window in which the signal is steady"}
		}
		s.Ratios, sum201, sum202 = append(s.Ratios, n201/n202), sum201+n201, sum202+n202
	}
	s.Mean, s.SD = stat.MeanStdDev(s.Ratios, nil)
	residuals := append([]float64(nil), s.Ratios...)
	floats.AddConst(-s.Mean, residuals)
	independent := float64(len(trace)) / serial.Inflation(residuals, 1)
	s.U, s.DoF, s.OfSums = s.SD/math.Sqrt(independent), max(1, independent-1), sum201/sum202
	return s, nil
}

func (s TraceSummary) warnings() []string {
	var warnings []string
	if bias := s.Mean/s.OfSums - 1; math.Abs(bias) > 1e-3 {
		warnings = append(warnings, fmt.Sprintf("the mean of the ratios differs by %.2g %% from the ratio of the summed counts: the signal is weak or unsteady", 100*bias))
	}
	// Steady noise leaves most points independent; a ramp or a step leaves few.
	if n := float64(len(s.Ratios)); s.SD > 1e-3*s.Mean && n >= 20 && s.DoF < n/10 {
		warnings = append(warnings, "the ratio is not steady over the trace: choose a window after it has settled")
	}
	return warnings
}
