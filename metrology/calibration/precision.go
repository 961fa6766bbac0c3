package calibration

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"
)

// Precision describes repeated results for one generator at one setting, as in
// Table A4 of Schabron, Rovani and Sorini (2007), Appendix C.
type Precision struct {
	Mean, SD float64
	RSD      float64 // SD over Mean
	// Changes holds the change from each result to the next, as a fraction of
	// the earlier one.
	Changes []float64
}

// NewPrecision summarizes two or more positive results, given in order of time.
func NewPrecision(results []float64) (Precision, error) {
	if len(results) < 2 {
		return Precision{}, errors.New("precision needs at least 2 results")
	}
	var p Precision
	for i, v := range results {
		if !(v > 0) || math.IsInf(v, 0) {
			return Precision{}, errors.New("relative precision needs results above zero")
		}
		if i > 0 {
			p.Changes = append(p.Changes, v/results[i-1]-1)
		}
	}
	p.Mean, p.SD = stat.MeanStdDev(results, nil)
	p.RSD = p.SD / p.Mean
	return p, nil
}

// WithinSetRSD returns the relative standard deviation of single ratios,
// pooled over the sets by their degrees of freedom: the within-day precision
// of Schabron et al. It is 0 for no sets.
func WithinSetRSD(sets []BracketSet) float64 {
	sum, dof := 0.0, 0.0
	for _, s := range sets {
		free := float64(len(s.Ratios) - 1)
		sum, dof = sum+free*squared(s.SD/s.Ratio), dof+free
	}
	return math.Sqrt(sum / max(1, dof))
}
