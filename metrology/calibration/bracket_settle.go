package calibration

import "github.com/hgkit/hgkit/measure/unit"

// Settle reduces a raw log of one channel to one reading per dwell on a
// generator: it drops what was logged within the settling time of the dwell's
// first reading, and averages the rest in time and response. Settled readings
// of zero gas stay as they are. A dwell with nothing left is returned as unused.
func (b Bracketing) Settle(readings []Reading, settling unit.Second) (settled []Reading, unused []Unused, err error) {
	if readings, err = inTimeOrder(readings); err != nil {
		return nil, nil, err
	}
	for _, dwell := range b.dwells(readings) {
		rest := dwell
		// The millisecond allows for times that were stored as fractions of a day.
		for len(rest) > 0 && rest[0].Time-dwell[0].Time < settling-1e-3 {
			rest = rest[1:]
		}
		switch {
		case len(rest) == 0:
			unused = append(unused, Unused{dwell[0], "the gas was switched again before the settling time had passed"})
		case dwell[0].Role == ZeroGas:
			settled = append(settled, rest...)
		default:
			settled = append(settled, averaged(rest))
		}
	}
	return settled, unused, nil
}

// Dwell returns the median number of readings for which the analyzer stays on
// a generator, and the median time from the first of them to the last. More
// than two readings mark a raw log, which needs Settle.
func (b Bracketing) Dwell(readings []Reading) (count float64, length unit.Second) {
	readings, _ = inTimeOrder(readings) // Settle and Bracket report the error
	var counts, lengths []float64
	for _, dwell := range b.dwells(readings) {
		if dwell[0].Role != ZeroGas {
			counts = append(counts, float64(len(dwell)))
			lengths = append(lengths, float64(dwell[len(dwell)-1].Time-dwell[0].Time))
		}
	}
	if len(counts) == 0 {
		return 0, 0
	}
	return middleOf(counts), unit.Second(middleOf(lengths))
}

// dwells cuts the log wherever the gas changes or the log pauses.
func (b Bracketing) dwells(readings []Reading) [][]Reading {
	var dwells [][]Reading
	start := 0
	for i, r := range readings {
		if i+1 == len(readings) || !r.sameGas(readings[i+1]) || b.paused(r, readings[i+1]) {
			dwells, start = append(dwells, readings[start:i+1]), i+1
		}
	}
	return dwells
}

// averaged returns the first reading with the mean time and response of all.
func averaged(readings []Reading) Reading {
	mean, elapsed, sum := readings[0], unit.Second(0), 0.0
	for _, r := range readings {
		elapsed, sum = elapsed+(r.Time-mean.Time), sum+r.Response
	}
	mean.Time += elapsed / unit.Second(len(readings))
	mean.Response = sum / float64(len(readings))
	return mean
}
