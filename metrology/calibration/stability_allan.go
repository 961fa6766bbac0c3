package calibration

import (
	"math"

	"github.com/hgkit/hgkit/measure/unit"
)

// Average describes the means of a fixed number of successive readings.
type Average struct {
	Time     unit.Second
	Readings int
	// Allan is the overlapping Allan deviation: how much one mean differs
	// from the next.
	Allan float64
	// Scatter is the root mean square of the means about the drift line. It
	// shows a slow oscillation, which neighboring short means share.
	Scatter float64
}

// AveragingTime returns the shortest average whose Allan deviation and scatter
// are both within the wanted precision, in the unit of the responses. If there
// is none, it returns the best one and false.
func (r Stability) AveragingTime(precision float64) (Average, bool) {
	var best Average
	for i, a := range r.Averages {
		worse := max(a.Allan, a.Scatter)
		if worse <= precision {
			return a, true
		}
		if i == 0 || worse < max(best.Allan, best.Scatter) {
			best = a
		}
	}
	return best, false
}

// averages tries every length up to 40 readings and steps of 5 % from there,
// while the record holds at least four separate means.
func (s series) averages(trend []float64, mean float64) (averages []Average, gaps int) {
	sums, residuals := make([]float64, len(s.y)+1), make([]float64, len(s.y)+1)
	edges := []int{0}
	for i, y := range s.y {
		sums[i+1], residuals[i+1] = sums[i]+y, residuals[i]+y-(trend[i]-mean)
		if i+1 == len(s.y) || s.t[i+1]-s.t[i] > 1.5*s.interval {
			edges = append(edges, i+1)
		}
	}
	for m := 1; ; m += max(1, m/20) {
		var allan, scatter, pairs, means float64
		separate := 0
		for e, end := range edges[1:] {
			separate += (end - edges[e]) / m
			for i := edges[e]; i+m <= end; i++ {
				scatter, means = scatter+squared(residuals[i+m]-residuals[i]), means+1
				if i+2*m <= end {
					allan, pairs = allan+squared(sums[i+2*m]-2*sums[i+m]+sums[i]), pairs+1
				}
			}
		}
		if separate < 4 || pairs < 2 {
			return averages, len(edges) - 2
		}
		averages = append(averages, Average{
			Time: unit.Second(float64(m) * s.interval), Readings: m,
			Allan: math.Sqrt(allan/(2*pairs)) / float64(m), Scatter: math.Sqrt(scatter/means) / float64(m),
		})
	}
}
