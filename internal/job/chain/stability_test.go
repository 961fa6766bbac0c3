package chain

import (
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/testkit"
)

func steady(t *testing.T, log string, args ...string) *StabilityResult {
	t.Helper()
	return jobtest.Result[*StabilityResult](t, stabilityJob(), jobtest.Files{"log": log}, append(args, "file", "log")...)
}

// The truths are those of testdata/simulate.go.
func TestStabilityFindsTheSimulatedFaults(t *testing.T) {
	got := steady(t, example("stability/overnight.dat"), "max-rsd", "1%", "max-drift", "0.02%")
	testkit.Near(t, "drift", *got.DriftPercent, -0.045, *got.DriftExpanded)
	testkit.Near(t, "period", got.Period.Value, 20, 3*got.Period.U)
	testkit.Near(t, "amplitude", got.Amplitude.Value, 0.075, 3*got.Amplitude.U)
	if *got.Pass || !got.Significant || got.Mean.Unit != "ug/m3" {
		t.Errorf("pass %t, significant %t, unit %q", *got.Pass, got.Significant, got.Mean.Unit)
	}
}

// Each log rises by 1 in an hour about a mean of 100.
func TestAwkwardLogsGiveTheSameDrift(t *testing.T) {
	for log, warning := range map[string]string{
		"time,response\n23:00,99\n00:00,100\n01:00,101\n":                                        "pass midnight",
		"Date,Time,Hg\n2026-01-01,23:00,99\n2026-01-02,00:00,100\n2026-01-02,01:00,101\n":        "too few",
		"Sample Date,Time,Hg\n2026-01-01,23:00,99\n2026-01-02,00:00,100\n2026-01-02,01:00,101\n": "too few",
		"Date,Hg\n2026-01-01 23:00,99\n2026-01-02 00:00,100\n2026-01-02 01:00,101\n":             "too few",
		"time [h],response\n2,100\n1,99\n3,101\n":                                                "not in order of time",
		"time [h],response\n3,101\n2,100\n1,99\n":                                                "too few",
		"time [h],response,valid\n1,99,1\n1.2,NAN,1\n1.5,junk,0\n2,100,1\n2.5,,1\n3,101,1\n":     "lines 3–4, 6 not used",
	} {
		got := steady(t, log)
		testkit.Close(t, log, *got.DriftPercent, 1, 1e-12)
		jobtest.Warned(t, got, warning)
	}
	testkit.Close(t, "after --skip", *steady(t, "time [h],response\n0,50\n1,99\n2,100\n3,101\n", "skip", "30min").DriftPercent, 1, 1e-12)
}

func TestStabilityOfZeroGasAndOfASpike(t *testing.T) {
	if got := steady(t, "time [s],response\n1,0\n2,0\n3,0\n4,0\n5,0\n"); got.RSD != nil || got.Period != nil || got.AveragingTime != nil {
		t.Errorf("relative figures of zero: %+v", got)
	}
	lines := strings.Split(example("stability/overnight.dat"), "\n")
	lines[99] = lines[99][:strings.LastIndex(lines[99], ",")] + ",11"
	jobtest.Warned(t, steady(t, strings.Join(lines, "\n")), "on line 100")
	jobtest.Refused(t, "line 4", stabilityJob(), jobtest.Files{"log": "time [s],response\n1,5\n2,5\n2,5\n3,5\n"}, "file", "log")
}

// Table A4 of Schabron et al. gives "about 0.7 %" between days.
func TestPrecisionOfTableA4(t *testing.T) {
	got := jobtest.Result[*PrecisionResult](t, precisionJob(), nil, "file", "examples/stability/day-to-day.csv")
	testkit.Near(t, "pooled RSD", got.PooledRSD, 0.7, 0.05)
	for i, printed := range []float64{-0.08, -0.52, 2.03, -1.22, -0.20} { // the table subtracts the later from the earlier
		testkit.Near(t, "change", -got.Series[1].Changes[i], printed, 0.005)
	}
}
