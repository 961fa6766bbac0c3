package chain

import (
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/metrology/certificate"
)

func traced(t *testing.T, files jobtest.Files, on string, names ...string) *TraceResult {
	t.Helper()
	args := []string{"on", on}
	for _, name := range names {
		args = append(args, "certificate", name)
	}
	return jobtest.Result[*TraceResult](t, traceJob(), files, args...)
}

// The truths are those of testdata/simulate.go. The stored certificates must
// stay what the commands give.
func TestTheExampleChainFindsTheSimulatedTruth(t *testing.T) {
	files := jobtest.Files{}
	files["prime"] = jobtest.Render(t, jobtest.Result[*IDMSResult](t, idmsJob(), nil, "run", "examples/chain/prime.toml", "date", "2026-01-12"), report.JSON)
	files["vendor"] = jobtest.Render(t, jobtest.Result[*CompareResult](t, compareJob(), files, "file", "examples/chain/vendor.csv",
		"reference-certificate", "prime", "reproducibility", "0.2%", "date", "2026-02-09"), report.JSON)
	files["field"] = jobtest.Render(t, jobtest.Result[*CompareResult](t, compareJob(), files, "file", "examples/chain/field.csv",
		"reference-certificate", "vendor", "reproducibility", "0.3%", "settle", "8min", "date", "2026-03-02"), report.JSON)
	got, above := traced(t, files, "2026-06-01", "field", "prime", "vendor"), 0.0
	for i, truth := range []float64{0.985*16.5 + 0.02, 1.012 * 16.5, 0.968*16.5 + 0.05} {
		link := got.Chain[i]
		testkit.Near(t, link.File, link.Concentration.Value, truth, link.Concentration.Expanded)
		if !link.Pass || link.Depth != i || *link.Relative <= above {
			t.Errorf("%s: %+v", link.File, link)
		}
		above = *link.Relative
		stored := testkit.Must(certificate.Parse([]byte(example("chain/" + link.File + ".json"))))
		value, u, _ := stored.Record.At(16.5)
		testkit.Close(t, "stored "+link.File, value, link.Concentration.Value, 1e-9)
		testkit.Close(t, "stored u of "+link.File, u, link.Concentration.U, 1e-6)
	}
}

func TestTraceFailsOnABadLink(t *testing.T) {
	files := jobtest.Files{"prime": example("chain/prime.json"), "vendor": example("chain/vendor.json"), "field": example("chain/field.json")}
	files["edited"] = strings.Replace(files["vendor"], `"valid_until": "2027`, `"valid_until": "2029`, 1)
	for want, got := range map[string]*TraceResult{
		"is missing":            traced(t, files, "2026-06-01", "prime", "field"),
		"has been altered":      traced(t, files, "2026-06-01", "prime", "edited", "field"),
		"expired on 2027-01-11": traced(t, files, "2027-01-12", "prime", "vendor", "field"),
	} {
		if verdict := got.Document().Verdict; *got.Pass || !strings.Contains(verdict, want) {
			t.Errorf("pass %t with %q, want a failure with %q", *got.Pass, verdict, want)
		}
	}
	jobtest.Refused(t, "altered", compareJob(), files, "file", "examples/chain/field.csv", "reference-certificate", "edited", "date", "2026-03-02")
	jobtest.Refused(t, "not an hgkit certificate", traceJob(), nil, "certificate", "examples/chain/prime.toml")
}

func TestAnOmissionIsHandedDownTheChain(t *testing.T) {
	files := nested("", set{0, 100, 110, ""})
	files["parent"] = jobtest.Render(t, compared(t, files, "reference-concentration", "10ug/scm+-1%"), report.JSON)
	child := compared(t, files, "reference-certificate", "parent", "reproducibility", "0.5%")
	jobtest.Warned(t, child, "certificate leaves out what was not stated: reproducibility")
	testkit.Close(t, "10 × 1.1 × 1.1", child.Record.Levels[0].Value, 12.1, 1e-12)
	testkit.Near(t, "the parent's conditions", child.Record.Reference.Temperature, 293.15, 1e-9)
	files["child"] = jobtest.Render(t, child, report.JSON)
	jobtest.Warned(t, traced(t, files, child.Record.Date, "child", "parent"), "child leaves out what was not stated: part of the reference's")
}

func TestTraceAtAWantedSetpoint(t *testing.T) {
	at := func(setpoint string) *TraceResult {
		return jobtest.Result[*TraceResult](t, traceJob(), nil, "certificate", "examples/chain/prime.json", "on", "2026-06-01", "at", setpoint)
	}
	testkit.Close(t, "from 20 to 0 °C by the ideal gas law", at("10ug/scm").Chain[0].Setpoint.Value, 10*293.15/273.15, 1e-12)
	jobtest.Warned(t, at("100ug/m3"), "does not cover 100 µg/m³, so its level at 35")
}
