package chain

import (
	"slices"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/testkit"
)

// These tests read other people's files as they are, and hold the results to
// those in the same files.

func compareVSL(t *testing.T, kind string, args ...string) *CompareResult {
	t.Helper()
	return jobtest.Result[*CompareResult](t, compareJob(), jobtest.Files{"log": outside(t, "si-hg/"+kind+"_data.csv")}, append(args, "file", "log",
		"reference-label", "3x3mm", "candidate-label", "1x 8mm", "zero-label", "Zero Air", "channel-pattern", `\d([AB]) `, "reproducibility", "0.5%")...)
}

func TestCompareMatchesVSLSinglePoint(t *testing.T) {
	settings := outsideRows(t, "si-hg/single_input_info.csv")
	got := compareVSL(t, "single", "reference-concentration", settings[1][3]+"ng/m3+-3%@k=2")
	for i, name := range []string{"a", "b"} {
		want, level := outsideRows(t, "si-hg/single_channel_"+name+".csv"), got.Channels[i].Levels[0]
		for row, value := range map[int]float64{1: level.Ratio.Value, 5: level.UComparison, 6: *level.UReproducibility, 7: *level.UReference,
			9: level.Concentration.Expanded, 11: level.Concentration.Value} {
			testkit.Close(t, name+": "+want[row][0], value, parsed(want[row][5]), 1e-11)
		}
		for k, set := range level.Sets {
			for row, value := range []float64{set.Ratio, set.RSD, set.UStability, set.URepeatability} {
				testkit.Close(t, name+": "+want[row+1][0], value, parsed(want[row+1][3+k]), 1e-10)
			}
		}
	}
}

func TestCompareMatchesVSLMultiPoint(t *testing.T) {
	references := strings.Join(outsideRows(t, "si-hg/multi_input_info.csv")[1][3:], ",") + "ng/m3+-3%@k=2"
	published := compareVSL(t, "multi", "reference-concentration", references, "model", vslModel)
	recommended := compareVSL(t, "multi", "reference-concentration", references)
	fits, pooled := outsideRows(t, "si-hg/multi_regression_results.csv"), outsideRows(t, "si-hg/multi_calibration_results.csv")
	for i, name := range []string{"a", "b"} {
		want := outsideRows(t, "si-hg/multi_channel_"+name+".csv")
		for k, level := range published.Channels[i].Levels {
			for row, value := range map[int]float64{1: level.Ratio.Value, 5: level.UComparison, 9: level.Concentration.Expanded, 11: level.Concentration.Value} {
				testkit.Close(t, name+": "+want[row][0], value, parsed(want[row][3+k]), 1e-10)
			}
			// The mean time of a zero block, in place of its median, moves a level this little.
			other := recommended.Channels[i].Levels[k]
			testkit.Close(t, "recommended level", other.Concentration.Value, level.Concentration.Value, 2e-6)
			testkit.Close(t, "recommended u", other.UComparison, level.UComparison*level.Reference.Value/level.Setpoint.Value, 1e-3)
		}
		for degree := range 4 {
			testkit.Close(t, name+": AICc", published.Channels[i].Line.AICc[degree], parsed(fits[1+6*i+degree][1]), 1e-8)
		}
	}
	for i := range 2 {
		testkit.Close(t, "channel A", published.Channels[0].Line.Coefficients[i].Value, parsed(fits[1+i][4]), 1e-9)
		testkit.Close(t, "channel B", published.Channels[1].Line.Coefficients[i].Value, parsed(fits[12+i][1]), 1e-9)
		testkit.Close(t, "both channels", published.Line.Coefficients[i].Value, parsed(pooled[1+i][1]), 1e-9)
	}
	testkit.Close(t, "chi-squared", published.Line.ChiSquared, parsed(pooled[1][4]), 1e-9)
	jobtest.Warned(t, recommended, "the time steps back")
	if !*recommended.Pass || recommended.Line.Slope.U < 0.015*recommended.Line.Slope.Value {
		t.Errorf("verdict %t, slope %v: want a pass, with at least the reference's 1.5 %%", *recommended.Pass, recommended.Line.Slope)
	}
}

func TestRATAMatchesEPA(t *testing.T) {
	files := jobtest.Files{"runs": outside(t, "ecmps/rata_runs.csv")}
	got := jobtest.Result[*RATAResult](t, rataJob(), files, "file", "runs")
	for _, want := range outsideRows(t, "ecmps/rata_summary.csv")[1:] {
		name := strings.Join(want[1:4], " ")
		test := got.Tests[slices.IndexFunc(got.Tests, func(test RATATest) bool { return test.Name == name })]
		if test.Used < 9 { // EPA's software recalculates nothing for it
			if test.Pass || want[17] != "" {
				t.Errorf("%s has %d runs, and passes", name, test.Used)
			}
			continue
		}
		testkit.Near(t, name, test.RelativeAccuracy, parsed(want[11]), 0)
	}
	mercury := jobtest.Result[*RATAResult](t, rataJob(), files, "file", "runs", "test", "ADE")
	testkit.Near(t, "mercury", mercury.RelativeAccuracy, 11.88, 0)
}

func TestLinearityMatchesEPA(t *testing.T) {
	got := jobtest.Result[*GasCheckResult](t, linearityJob(), jobtest.Files{"f": outside(t, "ecmps/linearity_not_hg.csv")}, "file", "f")
	compared := 0
	for _, want := range outsideRows(t, "ecmps/linearity_not_hg.csv")[1:] {
		i := slices.IndexFunc(got.Levels, func(c GasCheck) bool { return c.Test == want[1]+" "+want[2] && strings.EqualFold(c.Level, want[4]) })
		// EPA's recalculated error is then a percentage. It picks three injections from more.
		if i >= 0 && want[15] == "0" && got.Levels[i].Injections == 3 {
			compared++
			testkit.Near(t, want[2]+" "+want[4], got.Levels[i].Percent, parsed(want[14]), 0)
		}
	}
	jobtest.Warned(t, got, "has 4 injections")
	if t.Logf("%d injections compared", compared); compared < 100 {
		t.Errorf("only %d injections were compared", compared)
	}
}

func TestStabilityReadsATOA5File(t *testing.T) {
	rows := outsideRows(t, "toa5/TestLogger_Hourly_1.dat")[4:]
	got := jobtest.Result[*StabilityResult](t, stabilityJob(), jobtest.Files{"f": outside(t, "toa5/TestLogger_Hourly_1.dat")}, "file", "f", "column", "response=BattV")
	testkit.Close(t, "mean", got.Mean.Value, (parsed(rows[0][2])+parsed(rows[1][2])+parsed(rows[2][2]))/3, 1e-14)
	testkit.Close(t, "drift in an hour", got.Drift.Value, (parsed(rows[2][2])-parsed(rows[0][2]))/2, 1e-12)
}

// The exports hold no mercury, so two of their masses are renamed.
func TestTracesAreReadInTheInstrumentsLayouts(t *testing.T) {
	rename := strings.NewReplacer("P31 -> 47", "Hg201 -> 201", "Eu153 -> 153", "Hg202 -> 202", "P31", "Hg201", "Eu153", "Hg202", "31P", "201Hg", "153Eu", "202Hg")
	for name, want := range map[string]struct {
		points, firstRow int
	}{"agilent7700_tra.csv": {5, 4}, "agilent8900_msms.csv": {5, 4}, "thermo_icap_ldr.csv": {5, 14}} {
		first := outsideRows(t, "icpms/"+name)[want.firstRow]
		got := traceOf(t, rename.Replace(outside(t, "icpms/"+name)))
		if len(got) != want.points || float64(got[0].Time) != parsed(first[0]) || got[0].Rate201 != parsed(first[1]) || got[0].Rate202 != parsed(first[2]) {
			t.Errorf("%s: read as %v", name, got)
		}
	}
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(outside(t, "icpms/thermo_icap_spcal.csv"), "80Se | 80Se.16O", "201Hg")), "\r\n")
	for i, line := range lines[1:] {
		_, mass, _ := strings.Cut(line, ",")
		lines[i+1] += "," + strings.ReplaceAll(mass, "201Hg", "202Hg")
	}
	got := traceOf(t, strings.Join(lines, "\r\n"))
	testkit.Near(t, "last of 1000 times", got[999].Time, 0.05, 1e-15)
}
