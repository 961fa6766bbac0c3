package correlate

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Deviation returns 100·(calculated/measured − 1), as Huber et al. define it.
func Deviation[F ~float64](calculated, measured F) float64 {
	return 100 * float64(calculated/measured-1)
}

// Statistics sums up deviations, in their unit.
type Statistics struct {
	N    int
	AAD  float64 // mean of the magnitudes
	Bias float64 // mean
	// RMS is the standard deviation about the Bias with the divisor N, which is
	// what the tables of Huber et al. call RMS.
	RMS     float64
	Largest float64 // the deviation of greatest magnitude, with its sign
}

// Summarize returns the statistics of deviations; all are zero if there are none.
func Summarize(deviations []float64) Statistics {
	s := Statistics{N: len(deviations)}
	for _, d := range deviations {
		s.AAD += math.Abs(d) / float64(s.N)
		if math.Abs(d) > math.Abs(s.Largest) {
			s.Largest = d
		}
	}
	if s.N > 0 {
		s.Bias = stat.Mean(deviations, nil)
	}
	if s.N > 1 {
		s.RMS = stat.PopStdDev(deviations, nil)
	}
	return s
}
