package cems_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/metrology/cems"
	"github.com/shopspring/decimal"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"
)

func d(text string) decimal.Decimal { return decimal.RequireFromString(text) }

func injections(level, reference string, responses ...string) []cems.Injection {
	var all []cems.Injection
	for _, response := range responses {
		all = append(all, cems.Injection{Level: level, Reference: d(reference), Response: d(response)})
	}
	return all
}

func threeLevels(mid ...string) []cems.Injection {
	return slices.Concat(injections("low", "2.5", "2.5", "2.5", "2.5"), injections("mid", "5.00", mid...), injections("high", "9", "9", "9", "9"))
}

// Each row lies on one side of a rounding tie, worked out in exact decimals.
func TestLinearityRoundsInDecimal(t *testing.T) {
	for responses, want := range map[string]cems.Decision{
		"5.85 5.85 5.85": cems.Failed, "4.15 4.15 4.15": cems.Failed, "5.80 5.85 5.90": cems.Failed,
		"5.85 5.85 5.849":      cems.ByAlternative,
		"5.5025 5.5025 5.5025": cems.ByAlternative, // 10.05 % rounds up
		"5.5025 5.5025 5.5024": cems.ByMainLimit,
	} {
		got := testkit.Must(cems.Linearity(threeLevels(strings.Fields(responses)...), d("10"), cems.LinearityLimits()))
		if got.Levels[1].Decision != want || got.Pass() != (want != cems.Failed) || got.Alternative != (want == cems.ByAlternative) || got.Warnings != nil {
			t.Errorf("5.00 read as %s: %+v, want decision %d", responses, got, want)
		}
	}
}

func week(days int, upscale string) []cems.Injection {
	var all []cems.Injection
	for day := range days {
		for _, in := range slices.Concat(injections("zero", "0", "0.1"), injections("upscale", "6", upscale)) {
			in.Day = fmt.Sprint(day)
			all = append(all, in)
		}
	}
	return all
}

func TestTheSevenDayAlternativeNeedsALowSpan(t *testing.T) {
	for _, c := range []struct {
		span, response  string
		daily, sevenDay bool
	}{{"10", "7.04", true, true}, {"10", "7.05", false, false}, {"10.1", "7.04", true, false}, {"40", "8.019", true, true}, {"40", "8.02", false, false}} {
		daily := testkit.Must(cems.Daily(week(7, c.response), d(c.span), cems.CalibrationLimits()))
		sevenDay := testkit.Must(cems.SevenDay(week(7, c.response), d(c.span), cems.CalibrationLimits()))
		if daily.Pass() != c.daily || sevenDay.Pass() != c.sevenDay {
			t.Errorf("%+v: daily %t, seven-day %t", c, daily.Pass(), sevenDay.Pass())
		}
	}
}

func runs(n int, reference, monitor string) []cems.Run {
	return slices.Repeat([]cems.Run{{Reference: d(reference), CEMS: d(monitor)}}, n)
}

func TestAnIncompleteTestCannotPass(t *testing.T) {
	discarding := append(runs(9, "5", "5"), slices.Repeat([]cems.Run{{Discarded: true}}, 4)...)
	for want, verdict := range map[string]cems.Verdict{
		"7 days":       testkit.Must(cems.SevenDay(week(6, "6"), d("10"), cems.CalibrationLimits())).Verdict,
		"upscale":      testkit.Must(cems.Daily(week(1, "6")[:1], d("10"), cems.CalibrationLimits())).Verdict,
		"3 injections": testkit.Must(cems.Linearity(threeLevels("5", "5"), d("10"), cems.LinearityLimits())).Verdict,
		"a high level": testkit.Must(cems.Linearity(threeLevels(), d("10"), cems.LinearityLimits())).Verdict,
		"9 used runs":  testkit.Must(cems.RATA(runs(8, "5", "5"), cems.RATALimits())).Verdict,
		"at most 3":    testkit.Must(cems.RATA(discarding, cems.RATALimits())).Verdict,
	} {
		if verdict.Pass() || verdict.Failed || !strings.Contains(fmt.Sprint(verdict.Defects), want) {
			t.Errorf("want a defect about %q, got %+v", want, verdict)
		}
	}
}

func TestRATADecisions(t *testing.T) {
	for _, c := range []struct {
		reference, monitor string
		want               cems.Decision
	}{
		{"10", "7.9956", cems.ByMainLimit}, // 20.044 is 20.04, then 20.0
		{"10", "7.9955", cems.Failed},      // 20.045 is 20.05, then 20.1
		{"2.54", "2", cems.ByAlternative},
		{"2.55", "2.01", cems.Failed}, // the mean rounds to 2.6
		{"1", "1.55", cems.Failed},
	} {
		if got := testkit.Must(cems.RATA(runs(9, c.reference, c.monitor), cems.RATALimits())); got.Check.Decision != c.want {
			t.Errorf("%+v: %+v", c, got.Check)
		}
	}
	strict := cems.RATALimits()
	strict.Absolute = d("-1")
	if testkit.Must(cems.RATA(runs(9, "2.54", "2"), strict)).Pass() {
		t.Error("the audit passes on an alternative that is switched off")
	}
}

// The t values are those of any table of Student's distribution.
func TestRATAAgreesWithFloatingPoint(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		n := rapid.IntRange(9, 12).Draw(t, "runs")
		var all []cems.Run
		var references, differences []float64
		for range n {
			r, c := rapid.Int64Range(100, 9999).Draw(t, "reference"), rapid.Int64Range(0, 9999).Draw(t, "cems")
			all = append(all, cems.Run{Reference: decimal.New(r, -3), CEMS: decimal.New(c, -3)})
			references, differences = append(references, float64(r)/1e3), append(differences, float64(r-c)/1e3)
		}
		mean, s := stat.MeanStdDev(differences, nil)
		cc := []float64{2.306, 2.262, 2.228, 2.201}[n-9] * s / math.Sqrt(float64(n))
		got := testkit.Must(cems.RATA(all, cems.RATALimits()))
		testkit.Near(t, "confidence coefficient", got.ConfidenceCoefficient.InexactFloat64(), cc, 1e-12)
		testkit.Near(t, "relative accuracy", got.RelativeAccuracy.InexactFloat64(), 100*(math.Abs(mean)+cc)/stat.Mean(references, nil), 0.00500001)
	})
}

func ExampleWeeklyIntegrity() {
	check := cems.Injection{Level: "mid", Reference: decimal.RequireFromString("5.00"), Response: decimal.RequireFromString("5.85")}
	result, err := cems.WeeklyIntegrity([]cems.Injection{check}, cems.LinearityLimits())
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s %%, %s µg/scm, pass: %t\n", result.Levels[0].Percent, result.Levels[0].Absolute, result.Pass())
	// Output: 17 %, 0.9 µg/scm, pass: false
}
