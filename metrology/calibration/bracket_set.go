package calibration

import (
	"errors"
	"math"
	"sort"

	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/stat"
)

// BracketSet is a run of alternating readings at one setpoint, with the
// reference first and last.
type BracketSet struct {
	References, Candidates []Reading
	// Ratios holds candidate over reference for each candidate reading.
	Ratios []float64
	// Ratio and SD are the mean and the standard deviation of Ratios.
	Ratio, SD float64
	// UStability and URepeatability are standard uncertainties of Ratio.
	UStability, URepeatability float64
}

// Start returns the time of the set's first reading.
func (s BracketSet) Start() unit.Second { return s.References[0].Time }

// End returns the time of the set's last reading.
func (s BracketSet) End() unit.Second { return s.References[len(s.References)-1].Time }

var errShortSet = errors.New("its set has fewer than 3 candidate and 4 reference readings")

func (b Bracketing) newSet(stretch []Reading, run []nest, zeros []Reading) (BracketSet, error) {
	var set BracketSet
	last := -1
	for _, n := range run {
		set.Candidates = append(set.Candidates, stretch[n.candidate])
		for _, i := range []int{n.before, n.after} {
			if i > last {
				set.References, last = append(set.References, stretch[i]), i
			}
		}
	}
	if len(run) < minRatios || len(set.References) <= minRatios {
		return BracketSet{}, errShortSet
	}
	sc, sr := scatterInTime(set.Candidates), scatterInTime(set.References)
	variance := 0.0
	for _, n := range run {
		readings := [3]Reading{stretch[n.before], stretch[n.candidate], stretch[n.after]}
		for i, r := range readings {
			if readings[i].Response -= zeroAt(zeros, r.Time); readings[i].Response < 1e-30 {
				return BracketSet{}, &ReadingError{r.Row, "the response is not above that of zero gas: check the row's source, or mark it as not valid"}
			}
		}
		before, c, after := readings[0], readings[1], readings[2]
		w := float64((c.Time - before.Time) / (after.Time - before.Time))
		if b.PlainMean {
			w = 0.5
		}
		ratio := c.Response / ((1-w)*before.Response + w*after.Response)
		set.Ratios = append(set.Ratios, ratio)
		variance += squared(ratio) * (squared(sc/c.Response) + squared((1-w)*sr/before.Response) + squared(w*sr/after.Response))
	}
	k := float64(len(run))
	set.Ratio, set.SD = stat.MeanStdDev(set.Ratios, nil)
	set.UStability = math.Sqrt(variance) / k
	set.URepeatability = math.Sqrt(max(0, squared(set.SD)-k*squared(set.UStability)/3) / k)
	return set, nil
}

func squared(v float64) float64 { return v * v }

// scatterInTime is the standard deviation of responses about a line in time.
func scatterInTime(readings []Reading) float64 {
	t, y := make([]float64, len(readings)), make([]float64, len(readings))
	for i, r := range readings {
		t[i], y[i] = float64(r.Time-readings[0].Time), r.Response
	}
	intercept, slope := stat.LinearRegression(t, y, nil, false)
	sum := 0.0
	for i := range t {
		sum += squared(y[i] - intercept - slope*t[i])
	}
	return math.Sqrt(sum / float64(len(t)-2))
}

// zeroNodes reduces each block of zero readings to its median at its mean time.
// A pause ends a block.
func (b Bracketing) zeroNodes(readings []Reading) []Reading {
	var nodes []Reading
	for _, block := range b.dwells(readings) {
		if block[0].Role != ZeroGas {
			continue
		}
		node, responses := averaged(block), make([]float64, len(block))
		for i, r := range block {
			responses[i] = r.Response
		}
		node.Response = middleOf(responses)
		if b.MedianZeroTime {
			node.Time = (block[(len(block)-1)/2].Time + block[len(block)/2].Time) / 2
		}
		nodes = append(nodes, node)
	}
	return nodes
}

// middleOf returns the median, and sorts the values.
func middleOf(values []float64) float64 {
	sort.Float64s(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// zeroAt interpolates between the nodes, and holds the nearest one outside them.
func zeroAt(nodes []Reading, t unit.Second) float64 {
	i := sort.Search(len(nodes), func(i int) bool { return nodes[i].Time > t })
	switch {
	case len(nodes) == 0:
		return 0
	case i == 0:
		return nodes[0].Response
	case i == len(nodes):
		return nodes[i-1].Response
	}
	before, after := nodes[i-1], nodes[i]
	return before.Response + (after.Response-before.Response)*float64((t-before.Time)/(after.Time-before.Time))
}
