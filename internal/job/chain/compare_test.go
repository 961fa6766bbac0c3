package chain

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/testkit"
)

// nested writes a log with a reading every ten minutes. Each set is given as
// its responses in turn, reference first, and the rest of its rows.
func nested(header string, sets ...set) jobtest.Files {
	var b strings.Builder
	b.WriteString("time [min],source,response" + header + "\n")
	for _, s := range sets {
		for i := range 7 {
			source, response := "reference", s.reference
			if i%2 == 1 {
				source, response = "candidate", s.candidate
			}
			fmt.Fprintf(&b, "%d,%s,%g%s\n", s.start+10*i, source, response, s.rest)
		}
	}
	return jobtest.Files{"log": b.String()}
}

type set struct {
	start                int
	reference, candidate float64
	rest                 string
}

func compared(t *testing.T, files jobtest.Files, args ...string) *CompareResult {
	t.Helper()
	return jobtest.Result[*CompareResult](t, compareJob(), files, append(args, "file", "log")...)
}

func threeLevels() jobtest.Files {
	return nested(",setpoint [ug/m3]", set{0, 200, 210, ",20"}, set{100, 100, 105, ",10"}, set{200, 300, 315, ",30"})
}

func TestEachWayToGiveTheReferencesAgrees(t *testing.T) {
	inColumn := nested(",setpoint,reference_concentration [ng/m3]", set{0, 200, 210, ",20000,20000"}, set{100, 100, 105, ",10000,10000"}, set{200, 300, 315, ",30000,30000"})
	for name, got := range map[string]*CompareResult{
		"list":     compared(t, threeLevels(), "reference-concentration", "10,20,30ug/m3+-2%@k=2"),
		"repeated": compared(t, threeLevels(), "reference-concentration", "10ug/m3+-0.1", "reference-concentration", "20ug/m3+-0.2", "reference-concentration", "0.03mg/m3+-1%"),
		"column":   compared(t, inColumn, "reference-uncertainty", "1%", "unit", "ug/m3"),
		"both":     compared(t, inColumn, "reference-concentration", "1ug/m3+-1%", "unit", "ug/m3"),
	} {
		for i, level := range got.Channels[0].Levels {
			testkit.Close(t, name, level.Concentration.Value, 10.5*float64(i+1), 1e-12)
			testkit.Close(t, name+": u", level.Concentration.U, 0.105*float64(i+1), 1e-9)
		}
		testkit.Close(t, name+": the slope's u", got.Line.Slope.U, 0.0105, 1e-6)
		value, u, _ := got.Record.At(15)
		testkit.Close(t, name+": certified", value, 15.75, 1e-9)
		testkit.Close(t, name+": certified u", u, 0.1575, 1e-6)
	}
}

// A reference known to ±0.2 µg/m³ everywhere shifts the whole curve by that much.
func TestAnUnevenCommonUncertaintyIsCertifiedInFull(t *testing.T) {
	got := compared(t, threeLevels(), "reference-concentration", "10,20,30ug/m3+-0.2", "unit", "ng/m3")
	for _, setpoint := range []float64{10, 17, 30} {
		value, u, _ := got.Record.At(setpoint)
		testkit.Close(t, "value", value, 1.05*setpoint, 1e-9)
		testkit.Close(t, "u", u, 0.21, 1e-6)
	}
}

func TestWhatIsNotStatedIsSaidAndNotInvented(t *testing.T) {
	got := compared(t, nested("", set{0, 100, 110, ""}), "reference-concentration", "10ug/m3", "max-uncertainty", "5%")
	if level := got.Channels[0].Levels[0]; level.UReference != nil || level.UReproducibility != nil || len(got.NotStated) != 2 || *got.Pass {
		t.Errorf("level %+v, not stated %q, pass %t", level, got.NotStated, *got.Pass)
	}
	jobtest.Warned(t, got, "--reproducibility")
}

// Ratios of 1.10 and 1.12 have a range of 0.02 and a standard deviation of 0.02/√2.
func TestSetsOnTwoDays(t *testing.T) {
	level := compared(t, nested("", set{0, 100, 110, ""}, set{1500, 100, 112, ""}), "reference-concentration", "10ug/m3", "reproducibility", "9%").Channels[0].Levels[0]
	testkit.Close(t, "reproducibility", *level.UReproducibility, 0.2/3.4641016151377544, 1e-12)
	testkit.Close(t, "between days", level.BetweenDays.RSD, 2/1.4142135623730951/1.11, 1e-12)
}

func TestTwoCandidatesAndAStrayReading(t *testing.T) {
	log := "date,time,source,response\n"
	for i, row := range strings.Fields("PSA,1 Tekran,100 PSA,90 MC,120 Tekran,100 PSA,90 MC,120 Tekran,100 PSA,90 MC,120 Tekran,100") {
		log += fmt.Sprintf("2026-05-0%d,%02d:%02d,%s\n", 1+i/6, (23+i/6)%24, 10*(i%6), row)
	}
	files, labels := jobtest.Files{"log": log}, []string{"reference-concentration", "10ug/m3", "reference-label", "tekran", "candidate-label", "PSA"}
	both := compared(t, files, append(labels, "candidate-label", "MC")...)
	testkit.Close(t, "MC", both.Channels[0].Levels[0].Concentration.Value, 12, 1e-14)
	testkit.Close(t, "PSA", both.Channels[1].Levels[0].Concentration.Value, 9, 1e-14)
	jobtest.Warned(t, both, "line 2 not used: no reference reading on both sides")
	jobtest.Warned(t, both, "--certify")
	testkit.Close(t, "certified", compared(t, files, append(labels, "candidate-label", "MC", "certify", "psa")...).Record.Levels[0].Value, 9, 1e-14)
	jobtest.Warned(t, compared(t, files, labels...), `no result: ["MC"]`)
}

func TestARawLogIsSettledEvenIfNoTimeIsGiven(t *testing.T) {
	files, references := jobtest.Files{"log": example("chain/field.csv")}, "7.59,16.698,27.324ug/m3" // as simulated
	assumed := compared(t, files, "reference-concentration", references)
	jobtest.Warned(t, assumed, "first 7 min")
	for _, level := range assumed.Channels[0].Levels {
		testkit.Close(t, "within the simulated noise", level.Concentration.Value, 0.968*level.Setpoint.Value+0.05, 0.01)
	}
	jobtest.Refused(t, "before the settling time", compareJob(), files, "file", "log", "reference-concentration", references, "settle", "20min")
}

func TestACurveThatDoesNotFitFailsAndIsNotCertified(t *testing.T) {
	bent := nested(",setpoint [ug/m3]", set{0, 100, 105, ",10"}, set{100, 200, 225, ",20"}, set{200, 300, 315, ",30"})
	got := compared(t, bent, "reference-concentration", "10,20,30ug/m3+-5%", "reproducibility", "0.5%")
	if *got.Pass || got.Record.Curve != nil || len(got.Record.Levels) != 3 {
		t.Errorf("pass %t, curve %v", *got.Pass, got.Record.Curve)
	}
	value, _, _ := compared(t, bent, "reference-concentration", "10,20,30ug/m3", "reproducibility", "0.5%", "degree", "2", "unit", "ng/m3").Record.At(20)
	testkit.Close(t, "a parabola through three levels", value, 22.5, 1e-9)
}

func TestCompareRefusals(t *testing.T) {
	one, prime := nested("", set{0, 100, 110, ""}), "examples/chain/prime.json"
	edited := func(old, replacement string) jobtest.Files {
		return jobtest.Files{"log": strings.Replace(one["log"], old, replacement, 1)}
	}
	stated, linked := []string{"reference-concentration", "10ug/m3"}, []string{"reference-certificate", prime, "date", "2026-02-01"}
	for want, c := range map[string]struct {
		files jobtest.Files
		args  []string
	}{
		"concentration is missing":            {one, nil},
		`line 3, column "source": "span" is`:  {edited("candidate", "span"), stated},
		"line 3: another reading":             {edited("10,c", "0,c"), stated},
		"line 3: the response is not above":   {edited("110", "0"), stated},
		"no set of at least 4":                {edited("60,reference,100\n", ""), stated},
		"one concentration for all levels":    {threeLevels(), stated},
		"has 2 values, and the log 3":         {threeLevels(), []string{"reference-concentration", "10.5,20.5ug/m3"}},
		"with one group":                      {one, append(stated, "channel-pattern", "[AB]")},
		"degree 3 needs 4 levels":             {threeLevels(), []string{"reference-concentration", "10,20,30ug/m3", "degree", "3"}},
		"outside the range of the certif":     {one, append(linked, "setpoint", "36ug/m3")},
		"has 4 levels":                        {one, linked},
		"expired on 2027-01-11":               {one, []string{"reference-certificate", prime, "date", "2027-01-12"}},
		"leave out --reference-concentration": {one, append(linked, stated...)},
		"name it reference_setpoint":          {nested(",setpoint,reference_concentration", set{0, 100, 110, ",11,10"}), linked},
	} {
		jobtest.Refused(t, want, compareJob(), c.files, append(c.args, "file", "log")...)
	}
	jobtest.Warned(t, compared(t, threeLevels(), "reference-concentration", "20,10,30ug/m3"), "response per unit of reference concentration")
}

func TestTheReferenceIsLookedUpAtItsOwnSetting(t *testing.T) {
	linked := []string{"reference-certificate", "examples/chain/prime.json", "date", "2026-02-01"}
	for _, got := range []*CompareResult{
		compared(t, nested(",setpoint,reference_setpoint", set{0, 100, 110, ",11,10"}), linked...),
		compared(t, nested(",setpoint", set{0, 100, 110, ",11"}), append(linked, "reference-setpoint", "10ug/m3")...),
	} {
		testkit.Close(t, "the simulated prime at 10", got.Channels[0].Levels[0].Reference.Value, 9.87, 0.002)
		testkit.Near(t, "certified setpoint", got.Record.Levels[0].Setpoint, 11, 0)
	}
}

// The generators are equal, but the reference's step from 100 to 120 lies
// within one dwell, so the last ratio of the lower level would be 100/105.
func TestAnUnmarkedChangeOfTheReferenceIsRefused(t *testing.T) {
	log := func(marked bool) jobtest.Files {
		text := "time [min],source,response,setpoint [ug/m3]\n"
		for minute := range 14 * 4 {
			level, source := 10+2*(minute/28), [...]string{"reference", "candidate"}[minute%28/4%2]
			if text += fmt.Sprintf("%d,%s,%d,", minute, source, 10*level); marked || source == "candidate" {
				text += fmt.Sprint(level)
			}
			text += "\n"
		}
		return jobtest.Files{"log": text}
	}
	args := []string{"reference-concentration", "10,12ug/m3", "settle", "1min"}
	jobtest.Refused(t, "brackets two levels", compareJob(), log(false), append(args, "file", "log")...)
	for _, level := range compared(t, log(true), args...).Channels[0].Levels {
		testkit.Close(t, "ratio", level.Ratio.Value, 1, 1e-14)
	}
}

func TestASpikeInASetIsPointedOut(t *testing.T) {
	log := strings.Replace(nested("", set{0, 100, 110, ""})["log"], "50,candidate,110", "50,candidate,1100", 1)
	jobtest.Warned(t, compared(t, jobtest.Files{"log": log}, "reference-concentration", "10ug/m3"), "more than 10 % at line 7")
}
