package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// BracketingSource describes the comparison of two generators.
func BracketingSource() provenance.Record {
	return provenance.Record{
		Name: "Comparison by bracketing",
		Source: "Nesting: Schabron, Rovani and Sorini (2007), WRI-07-R004R, Appendix C, section 6. " +
			"Zero correction, timing and uncertainty: the SI-Hg procedure (EMPIR 19NRM03, 2023)",
	}
}

// Role says which gas an analyzer was reading.
type Role uint8

// The roles.
const (
	ReferenceGas Role = iota
	CandidateGas
	ZeroGas
)

// Reading is one response of one analyzer channel.
type Reading struct {
	Row       int // the caller's number for the reading, such as its line in a file
	Time      unit.Second
	Role      Role
	Candidate string // which candidate, if there are several
	// Setpoint is the setting of the generator being read, or 0 if unknown.
	Setpoint unit.KgPerM3
	// Standard is the known concentration of a reference reading, or 0 if the
	// log does not give it. A change ends a set, as one of Setpoint does.
	Standard unit.KgPerM3
	Response float64 // in any unit proportional to concentration
}

func (r Reading) sameGas(other Reading) bool {
	return r.Role == other.Role &&
		(r.Role == ZeroGas || r.Candidate == other.Candidate && r.Setpoint == other.Setpoint && r.Standard == other.Standard)
}

// ReadingError reports a reading that makes a comparison impossible.
type ReadingError struct {
	Row    int
	Reason string
}

func (e *ReadingError) Error() string { return fmt.Sprintf("reading %d: %s", e.Row, e.Reason) }

// Unused is a reading that takes no part in the result, with the reason.
type Unused struct {
	Reading
	Reason string
}

// Bracketing holds the choices for turning a log into ratios. Its zero value
// is the SI-Hg procedure with no limit on gaps.
type Bracketing struct {
	// MaxGap is the longest pause within a set; 0 means any.
	MaxGap unit.Second
	// KeepZero leaves the response to zero gas unsubtracted.
	KeepZero bool
	// PlainMean weights the two neighboring references equally whatever the
	// timing, as Schabron et al. do.
	PlainMean bool
	// MedianZeroTime places a block of zero readings at its median time, not
	// its mean, as VSL's published multi-point results do.
	MedianZeroTime bool
}

// Brackets is what one channel's log yields.
type Brackets struct {
	Sets   []BracketSet
	Unused []Unused
	// Zeros holds one node per block of zero readings that was subtracted.
	Zeros []Reading
}

// minRatios is the fewest candidate readings that leave a scatter about a line.
const minRatios = 3

// Bracket finds the sets in the readings of one channel, given in any order,
// and divides each candidate reading by the references on either side of it.
// Every reference and candidate reading is either in a set or among the unused.
func (b Bracketing) Bracket(readings []Reading) (Brackets, error) {
	readings, err := inTimeOrder(readings)
	if err != nil {
		return Brackets{}, err
	}
	var result Brackets
	if !b.KeepZero {
		result.Zeros = b.zeroNodes(readings)
	}
	for _, stretch := range b.stretches(readings) {
		if err := b.addSets(&result, stretch); err != nil {
			return Brackets{}, err
		}
	}
	slices.SortStableFunc(result.Unused, func(p, q Unused) int { return cmp.Compare(p.Time, q.Time) })
	return result, nil
}

func inTimeOrder(readings []Reading) ([]Reading, error) {
	for _, r := range readings {
		if sum := float64(r.Time) + float64(r.Setpoint+r.Standard) + r.Response; math.IsNaN(sum - sum) {
			return nil, &ReadingError{r.Row, "it is not a finite number"}
		}
	}
	return slices.SortedStableFunc(slices.Values(readings), func(p, q Reading) int { return cmp.Compare(p.Time, q.Time) }), nil
}

func (b Bracketing) paused(before, after Reading) bool {
	return b.MaxGap > 0 && after.Time-before.Time > b.MaxGap
}

// stretches cuts the log at zero gas, at pauses and where the reference changes.
func (b Bracketing) stretches(readings []Reading) [][]Reading {
	var stretches [][]Reading
	start, reference := 0, -1
	for i, r := range readings {
		changed := r.Role == ReferenceGas && reference >= start && !r.sameGas(readings[reference])
		if r.Role == ZeroGas || changed || i > start && b.paused(readings[i-1], r) {
			stretches, start = append(stretches, readings[start:i]), i
		}
		switch r.Role {
		case ZeroGas:
			start = i + 1
		case ReferenceGas:
			reference = i
		case CandidateGas:
		}
	}
	return append(stretches, readings[start:])
}

// nest locates a candidate reading and its two references in a stretch.
type nest struct{ before, candidate, after int }

// nests returns the runs of bracketed readings of one candidate at one
// setpoint, in the order in which they begin.
func nests(stretch []Reading) [][]nest {
	var runs [][]nest
	open := map[string]int{}
	before := -1
	for after, r := range stretch {
		if r.Role != ReferenceGas {
			continue
		}
		for i := before + 1; before >= 0 && i < after; i++ {
			run, ok := open[stretch[i].Candidate]
			if !ok || !stretch[i].sameGas(stretch[runs[run][0].candidate]) {
				run, runs = len(runs), append(runs, nil)
				open[stretch[i].Candidate] = run
			}
			runs[run] = append(runs[run], nest{before, i, after})
		}
		before = after
	}
	return runs
}

func (b Bracketing) addSets(result *Brackets, stretch []Reading) error {
	used, reasons := make([]bool, len(stretch)), make([]string, len(stretch))
	for i, r := range stretch {
		if i > 0 && r.Time == stretch[i-1].Time {
			return &ReadingError{r.Row, "another reading of this channel has the same time: remove the repeated row, or name the channels"}
		}
		reasons[i] = "no reference reading on both sides"
		if r.Role == ReferenceGas {
			reasons[i] = "a reference reading next to no usable candidate reading"
		}
	}
	for _, run := range nests(stretch) {
		set, err := b.newSet(stretch, run, result.Zeros)
		short := errors.Is(err, errShortSet)
		if err != nil && !short {
			return err
		}
		for _, n := range run {
			if short {
				reasons[n.candidate] = err.Error()
			} else {
				used[n.before], used[n.candidate], used[n.after] = true, true, true
			}
		}
		if !short {
			result.Sets = append(result.Sets, set)
		}
	}
	for i, r := range stretch {
		if !used[i] {
			result.Unused = append(result.Unused, Unused{r, reasons[i]})
		}
	}
	return nil
}
