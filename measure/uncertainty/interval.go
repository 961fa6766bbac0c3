package uncertainty

import (
	"math"
	"slices"
)

// tailRank returns the index, in sorted order, of the lower end of the 95 %
// interval of n values.
func tailRank(n int) int { return max(0, int(math.Round(0.025*float64(n)))-1) }

// sortedInterval is the plain twin of coverageInterval. It reorders values.
func sortedInterval(values []float64) (low, high float64) {
	slices.Sort(values)
	k := tailRank(len(values))
	return values[k], values[len(values)-1-k]
}

// coverageInterval returns the 2.5 % and 97.5 % order statistics. A sorted
// pilot sample brackets each, so that only the values inside the two brackets
// need sorting. It may reorder values.
func coverageInterval(values []float64) (low, high float64) {
	const pilotSize, inner, outer = 16384, 500, 320 // rank 410, give or take 4.5 standard errors
	if len(values) < 4*pilotSize {
		return sortedInterval(values)
	}
	pilot := slices.Clone(values[:pilotSize])
	slices.Sort(pilot)
	lowOuter, lowInner := pilot[outer], pilot[inner]
	highInner, highOuter := pilot[pilotSize-1-inner], pilot[pilotSize-1-outer]
	var lows, highs []float64
	lowRank, highRank := tailRank(len(values)), tailRank(len(values))
	for _, v := range values {
		switch {
		case v > lowInner && v < highInner:
		case v < lowOuter:
			lowRank--
		case v > highOuter:
			highRank--
		case v <= lowInner:
			lows = append(lows, v)
		default:
			highs = append(highs, v)
		}
	}
	if lowRank < 0 || lowRank >= len(lows) || highRank < 0 || highRank >= len(highs) {
		return sortedInterval(values)
	}
	slices.Sort(lows)
	slices.Sort(highs)
	return lows[lowRank], highs[len(highs)-1-highRank]
}
