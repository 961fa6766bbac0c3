package gas

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/metrology/certificate"
)

func calibrateExample(t *testing.T, name string, args ...string) *CalibrateResult {
	t.Helper()
	return jobtest.Result[*CalibrateResult](t, calibrateJob(), nil, append(args, "file", "examples/generators/"+name+".csv", "source-basis", "chamber")...)
}

func calibrateText(t *testing.T, table string, args ...string) *CalibrateResult {
	t.Helper()
	return jobtest.Result[*CalibrateResult](t, calibrateJob(), jobtest.Files{"run.csv": table}, append(args, "file", "run.csv")...)
}

// The weighted line is from numpy.polyfit on the same points.
func TestTekranPassesUnderDumareyAndLiesLowUnderNIST(t *testing.T) {
	r := calibrateExample(t, "tekran-3310", "model", "dumarey", "tolerance", "1%")
	if !*r.Pass || len(r.Points) != 11 || len(r.Blanks) != 1 {
		t.Errorf("pass %v, %d points, %d blanks", *r.Pass, len(r.Points), len(r.Blanks))
	}
	testkit.Near(t, "ordinary slope", r.OrdinaryLine.Slope.Value, 0.9916, 0.00005)
	testkit.Near(t, "weighted slope", r.Line.Slope.Value, 0.994972091, 1e-8)
	testkit.Near(t, "weighted intercept", r.Line.Intercept.Value, 0.029305960, 1e-8)
	testkit.Near(t, "mean deviation under nist", r.Models[0].Mean, -7.5, 0.5)
	testkit.Near(t, "the same when nist is chosen", calibrateExample(t, "tekran-3310").MeanDeviation, r.Models[0].Mean, 1e-9)
}

func TestMC3000FailsTwoPercent(t *testing.T) {
	if r := calibrateExample(t, "mc-3000", "model", "dumarey", "tolerance", "2%"); *r.Pass {
		t.Error("it passes")
	}
}

// With the misprint the ordinary slope of measured on the printed predictions
// is 1.0415, by a separate calculation.
func TestThermoMisprintIsFlaggedAndKept(t *testing.T) {
	r := calibrateExample(t, "thermo-81i", "model", "dumarey")
	for _, p := range r.Points {
		if p.Outlier != (p.Measured.Value == 36.899) {
			t.Errorf("outlier = %v at %v", p.Outlier, p.Measured)
		}
	}
	testkit.Close(t, "slope with the misprint", r.OrdinaryLine.Slope.Value, 1.0415, 0.0013)
	without := calibrateExample(t, "thermo-81i", "model", "dumarey", "exclude-outliers", "true")
	if len(without.Points) != 10 || without.Line.DoF != r.Line.DoF-1 {
		t.Errorf("%d points and %d degrees of freedom", len(without.Points), without.Line.DoF)
	}
	jobtest.Warned(t, without, "left out of the line")
}

// However many points there are, the slope keeps the whole of a common error.
func TestCommonUncertaintyDoesNotAverageAway(t *testing.T) {
	var table strings.Builder
	table.WriteString("source_flow [mL/min],measured [ug/m3],U [%]\n")
	for i := 1; i <= 200; i++ {
		fmt.Fprintf(&table, "%d,%g,1\n", i, 1.409436*float64(i))
	}
	settings := []string{"temperature", "20C", "total-flow", "10L/min+-0.3%", "source-basis", "chamber", "model", "nist-ideal", "source-flow-uncertainty", "0.4%@k=2"}
	stated := calibrateText(t, table.String(), append(settings, "common-uncertainty", "0.4%")...)
	testkit.Close(t, "u of the slope", stated.Line.Slope.U, math.Sqrt(0.005*0.005+0.003*0.003+0.002*0.002+0.004*0.004), 0.002)
	unstated := calibrateText(t, table.String(), settings...)
	testkit.Close(t, "its upper bound", unstated.Line.Slope.U, math.Sqrt(0.005*0.005+0.003*0.003+0.002*0.002+0.005*0.005), 0.002)
	value, u, err := stated.Record.At(100)
	if testkit.Close(t, "u of the certified output, without the model's", u/value, 0.004, 0.002); err != nil {
		t.Error(err)
	}
}

const exactLine = "setpoint [ng/m3],measured [ug/m3],U [ug/m3]\n0,0.01,\n10000,10.2,0.2\n20000,20.4,0.2\n30000,30.6,0.2\n"

func TestSettingForATargetInvertsTheLine(t *testing.T) {
	r := calibrateText(t, exactLine, "target", "25.5ug/m3", "tolerance", "2%")
	if testkit.Close(t, "setpoint", r.Wanted.Setpoint.Value, 25, 1e-12); !*r.Pass {
		t.Error("a deviation of exactly 2 % fails")
	}
	jobtest.Refused(t, "outside the calibrated range", calibrateJob(), jobtest.Files{"a": exactLine}, "file", "a", "target", "50ug/m3")
	flow := calibrateExample(t, "tekran-3310", "target", "10ug/m3").Wanted.SourceFlow
	testkit.Close(t, "flow, against 7 mL/min for a measured 10.052", flow.Value, 7*10/10.052, 0.01)
}

func TestCertificateRecordsItsInputAndClaimsNothing(t *testing.T) {
	r := calibrateText(t, exactLine, "device", "Unit <7>", "date", "14 March 2026")
	document := testkit.Must(certificate.Parse([]byte(jobtest.Render(t, r, report.JSON))))
	// From sha256sum.
	if !document.Intact() || document.Record.Date != "2026-03-14" || document.Record.Inputs[0].SHA256 != "8ac0fe9b6353857e52a8e4b35cb24d2e1f7130bac8175b1a80333bf37ae9433d" {
		t.Errorf("%+v", document)
	}
	if page := jobtest.Render(t, r, report.HTML); !strings.Contains(page, "claims none") || strings.Contains(page, "traceable") {
		t.Error("the page claims traceability")
	}
}

func TestFewPointsGiveDeviationsButNoLine(t *testing.T) {
	r := calibrateText(t, "setpoint [ug/m3],measured [ug/m3]\n10,10.5\n", "tolerance", "2%")
	if r.Line != nil || *r.Pass {
		t.Errorf("line %v, pass %v", r.Line, *r.Pass)
	}
	jobtest.Warned(t, r, "no calibration line")
}

func TestCalibrateRefusesWhatItCannotRead(t *testing.T) {
	for table, want := range map[string]string{
		"setpoint [ug/m3],measured [ug/m3]\n0,0\n":                     "every row is a blank",
		"setpoint [ug/m3],measured [ug/m3]\n-1,1\n":                    "cannot be negative",
		"setpoint [ug/m3],measured [ug/m3],U [%]\n1,1,1\n2,2,\n":       `line 3, column "U [%]": this point has no uncertainty`,
		"temperature [C],source_flow [mL/min],measured [ug/m3]\n5,5,2": "dilution_flow or total_flow is missing",
	} {
		jobtest.Refused(t, want, calibrateJob(), jobtest.Files{"run.csv": table}, "file", "run.csv")
	}
}

func TestUncertaintyColumnAsPeopleWriteIt(t *testing.T) {
	for header, cell := range map[string]string{"U": "200", "U (k=2)": "±200", "U_k2_ug_m3": "0.2", "u [ng/m3],U [%]": "1,2"} {
		r := calibrateText(t, "setpoint [ug/m3],Measured Hg (ng/m3),"+header+"\n10,10000,"+cell+"\n")
		testkit.Close(t, header, r.Points[0].Measured.Expanded, 0.2, 1e-12)
	}
	jobtest.Warned(t, calibrateText(t, "setpoint [ug/m3],measured [ug/m3],U\n10,10,1\n"), "names no unit")
}

func TestCalibrateNamesTheFlagsThatDoNothing(t *testing.T) {
	jobtest.Warned(t, calibrateText(t, exactLine, "pressure", "2bar", "source-flow-uncertainty", "1%"), "no part: --pressure, --source-flow-uncertainty")
}

func TestRoundingIsNoUncertainty(t *testing.T) {
	r := calibrateText(t, "setpoint [ug/m3],measured [ug/m3]\n10,10\n20,20\n30,30\n40,40\n", "target", "20ug/m3")
	if r.Line.Intercept.U != 0 || r.Wanted.Setpoint.String() != "20 µg/m³" {
		t.Errorf("intercept %v, setpoint %v", r.Line.Intercept, r.Wanted.Setpoint)
	}
	jobtest.Warned(t, r, "exactly on a line")
}

// The residuals are 0.1, −0.2 and 0.1, so s² = 0.06, and the leverage of the
// first point is 5/6. GUM Table G.2 gives k = 13.97 for one degree of freedom.
func TestBandOfTheLineUsesStudentsFactor(t *testing.T) {
	band := calibrateText(t, "setpoint [ug/m3],measured [ug/m3]\n10,10.1\n20,19.8\n30,30.1\n").deviationPlot().Series[0]
	testkit.Close(t, "half-width in %", band.Points[0].Err, 100*13.97*math.Sqrt(0.06*5/6)/10, 5e-4)
}

func TestGeneratorThatDeliversNothingFails(t *testing.T) {
	r := calibrateText(t, "setpoint [ug/m3],measured [ug/m3],U [ug/m3]\n10,0,0.1\n20,0,0.1\n30,0,0.1\n", "tolerance", "2%")
	if *r.Pass || r.MeanDeviation > -99.999 {
		t.Errorf("pass %v, mean deviation %v", *r.Pass, r.MeanDeviation)
	}
}

// Three unweighted points leave one degree of freedom, for which the GUM's Table
// G.2 gives 13.97. At their middle the line's u is s/√3, and s = 0.2·√(2/3).
func TestCertificateHandsOnItsFewDegreesOfFreedom(t *testing.T) {
	r := calibrateText(t, "setpoint [ug/m3],measured [ug/m3]\n10,10\n20,20.2\n30,30\n")
	_, u, err := r.Record.At(20)
	if testkit.Close(t, "2u", 2*u, 13.97*0.2*math.Sqrt(2.0/3)/math.Sqrt(3), 0.001); err != nil {
		t.Error(err)
	}
}
