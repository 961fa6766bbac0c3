package calibration

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"pgregory.net/rapid"
)

// logOf writes one reading a minute: R the reference (100), a and b two
// candidates (110 and 95), A the first at another setpoint (220), 0 zero gas,
// and a space for two idle hours.
func logOf(pattern string) []Reading {
	kinds := map[rune]Reading{
		'R': {Response: 100}, '0': {Role: ZeroGas},
		'a': {Role: CandidateGas, Candidate: "a", Setpoint: 1, Response: 110},
		'A': {Role: CandidateGas, Candidate: "a", Setpoint: 2, Response: 220},
		'b': {Role: CandidateGas, Candidate: "b", Setpoint: 1, Response: 95},
	}
	var log []Reading
	var now unit.Second
	for row, letter := range pattern {
		r, ok := kinds[letter]
		if now += 60; !ok {
			now += 7200
			continue
		}
		r.Row, r.Time = row, now
		log = append(log, r)
	}
	return log
}

func TestBracketFindsSetsAndReportsTheRest(t *testing.T) {
	for _, c := range []struct {
		pattern string
		ratios  []float64
		unused  []int
	}{
		{"RaRaRaR", []float64{1.1}, nil},
		{"aRaRaRaRa", []float64{1.1}, []int{0, 8}},
		{"RabRabRabR", []float64{1.1, 0.95}, nil},
		{"RaRaRaRARARAR", []float64{1.1, 2.2}, nil},
		{"RaRaRaRa0RaRaRaR", []float64{1.1, 1.1}, []int{7}},
		{"RaRaRaRa RaR", []float64{1.1}, []int{7, 9, 10, 11}},
		{"RRaRaRaR", []float64{1.1}, []int{0}},
		{"RaaRaaR", nil, []int{0, 1, 2, 3, 4, 5, 6}},
	} {
		got := testkit.Must(Bracketing{MaxGap: 3600}.Bracket(logOf(c.pattern)))
		var unused []int
		for _, u := range got.Unused {
			unused = append(unused, u.Row)
		}
		if !slices.EqualFunc(got.Sets, c.ratios, func(s BracketSet, want float64) bool { return math.Abs(s.Ratio-want) < 1e-14 }) ||
			!slices.Equal(unused, c.unused) {
			t.Errorf("%q: %d sets and unused rows %v, want ratios %v and rows %v", c.pattern, len(got.Sets), unused, c.ratios, c.unused)
		}
	}
}

func TestEveryReadingIsUsedOrReported(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		pieces := rapid.SliceOfN(rapid.SampledFrom([]string{"Ra", "Ra", "RaRaR", "Rab", "R", "A", "0", " "}), 0, 30).Draw(t, "log")
		log := logOf(strings.Join(pieces, ""))
		got := testkit.Must(Bracketing{MaxGap: 3600}.Bracket(log))
		used, reported := map[int]bool{}, map[int]bool{}
		for _, s := range got.Sets {
			for _, r := range slices.Concat(s.References, s.Candidates) {
				used[r.Row] = true
			}
		}
		for _, u := range got.Unused {
			reported[u.Row] = true
		}
		for _, r := range log {
			if r.Role != ZeroGas && used[r.Row] == reported[r.Row] {
				t.Fatalf("row %d: used %t, reported %t", r.Row, used[r.Row], reported[r.Row])
			}
		}
	})
}

// Interpolation in time is exact for a gain, or a zero, that drifts linearly.
func TestLinearDriftCancelsAtAnyTiming(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		log := logOf("0RabRabRabR0")
		gain, zero := rapid.Float64Range(-1e-5, 1e-5).Draw(t, "gain"), rapid.Float64Range(0, 1e-3).Draw(t, "zero")
		now := 0.0
		for i := range log {
			now += rapid.Float64Range(30, 900).Draw(t, "step")
			log[i].Time, log[i].Response = unit.Second(now), log[i].Response*(1+gain*now)+3+zero*now
		}
		slices.Reverse(log)
		got := testkit.Must(Bracketing{}.Bracket(log))
		testkit.Close(t, "first candidate", got.Sets[0].Ratio, 1.1, 1e-12)
		testkit.Close(t, "second candidate", got.Sets[1].Ratio, 0.95, 1e-12)
	})
}

func TestPlainMeanIsAppendixCNesting(t *testing.T) {
	log := logOf("RabRabRabR")
	log[3].Response = 104
	got := testkit.Must(Bracketing{PlainMean: true}.Bracket(log))
	testkit.Close(t, "first candidate", got.Sets[0].Ratios[0], 110.0/102, 1e-15)
	testkit.Close(t, "second candidate", got.Sets[1].Ratios[0], 95.0/102, 1e-15)
}

func TestBracketRefusesImpossibleReadings(t *testing.T) {
	for name, spoil := range map[string]func(*Reading){
		"same time": func(r *Reading) { r.Time -= 60 },
		"no signal": func(r *Reading) { r.Response = 0 },
		"NaN":       func(r *Reading) { r.Response = math.NaN() },
	} {
		log := logOf("RaRaRaR")
		spoil(&log[2])
		_, err := Bracketing{}.Bracket(log)
		if fault, ok := errors.AsType[*ReadingError](err); !ok || fault.Row != 2 {
			t.Errorf("%s: error %v, want one about row 2", name, err)
		}
	}
}

func TestSettleDropsTheStartOfEachDwell(t *testing.T) {
	log := logOf("RRRRRaaaaabbRRRRR")
	log[5].Response, log[6].Response, log[7].Response = 100, 105, 107
	if count, length := (Bracketing{}).Dwell(log); count != 5 || length != 240 {
		t.Errorf("dwell of %g readings and %g s, want 5 and 240", count, length)
	}
	settled, unused, err := Bracketing{}.Settle(log, 120)
	if err != nil || len(settled) != 3 || len(unused) != 1 || unused[0].Row != 10 {
		t.Fatalf("settled %v, unused %v, error %v", settled, unused, err)
	}
	testkit.Near(t, "mean of 107, 110 and 110", settled[1].Response, 109, 1e-13)
	testkit.Near(t, "time of the middle one", settled[1].Time, float64(log[8].Time), 0)
}

func levelsOnALine(n int, bend float64) []Transfer {
	levels := make([]Transfer, n)
	for i := range levels {
		x := float64(i+1) * 1e-9
		c := unit.KgPerM3(0.95*x + bend*x*x*1e9 + 1e-12*math.Sin(2.5*float64(i)))
		levels[i] = Transfer{Setpoint: unit.KgPerM3(x), Reference: c, Ratio: 1, Concentration: c, UStability: 2e-12, UReference: 0.015 * c}
	}
	return levels
}

func TestTheReferenceDoesNotAverageAway(t *testing.T) {
	micrograms := unit.MustLookup("ug/m3")
	levels := levelsOnALine(200, 0)
	c, u := testkit.Must(FitTransfers(levels, 1, micrograms)).Predict(100)
	testkit.Close(t, "relative uncertainty of the curve", u/c, 0.015, 1e-6)

	one := levels[0]
	one.UReproducibility = 5e-12
	mean := testkit.Must(MeanOfChannels([]Transfer{one, one, one, one}))
	testkit.Close(t, "reference", mean.UReference, float64(one.UReference), 1e-14)
	testkit.Close(t, "reproducibility", mean.UReproducibility, 5e-12, 1e-14)
	testkit.Close(t, "noise of four channels", mean.UComparison(), 1e-12, 1e-14)
	single := testkit.Must(FitTransfers(levels, 1, micrograms))
	pooled := testkit.Must(PoolTransfers(slices.Concat(levels, levels), levels, 1, micrograms))
	testkit.Close(t, "slope's uncertainty from two channels that err alike", pooled.U(1), single.U(1), 1e-12)
	testkit.Close(t, "the model's uncertainty", testkit.Must(mean.Model(micrograms).Propagate()).U, 1e9*float64(mean.U()), 1e-9)
}

// The standard deviation of the mean of two values is half their difference.
func TestChannelsThatDisagreeWidenTheMean(t *testing.T) {
	a := levelsOnALine(1, 0)[0]
	b := a
	b.Concentration += 1e-10
	testkit.Close(t, "comparison", testkit.Must(MeanOfChannels([]Transfer{a, b})).UComparison(), 5e-11, 1e-12)
}

func TestChooseDegree(t *testing.T) {
	straight, curved := levelsOnALine(8, 0), levelsOnALine(8, 0.01)
	for name, c := range map[string]struct {
		channels [][]Transfer
		want     int
	}{
		"straight": {[][]Transfer{straight}, 1}, "curved": {[][]Transfer{curved}, 2},
		"channels disagree": {[][]Transfer{curved, straight}, 1}, "three levels": {[][]Transfer{curved[:3]}, 1},
	} {
		if got := ChooseDegree(c.channels); got != c.want {
			t.Errorf("%s: degree %d, want %d", name, got, c.want)
		}
	}
	if testkit.Must(FitTransfers(curved, 1, unit.MustLookup("ug/m3"))).Acceptable() {
		t.Error("a line through curved levels is accepted")
	}
}
