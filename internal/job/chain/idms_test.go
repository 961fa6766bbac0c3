package chain

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/metrology/idms"
)

const plainRun = `isotopes = "iupac-legacy"
[instrument]
dead_time = "37ns"
background_201 = 200
background_202 = 500
unspiked_ratio = 0.4450
[spike]
abundance_201 = 0.9811
abundance_202 = 0.0120
molar_mass = 200.97
separator_efficiency = "0.895+-0.003"
concentration = "0.5ng/g+-0.2%"
[[run]]
setpoint = "20ug/m3"
ratio = 1.53
spike_uptake = "0.6g/min"
gas_flow = "40mL/min"
temperature = "22C"
pressure = "100.2kPa"
`

func runFiles(replacements ...string) jobtest.Files {
	return jobtest.Files{"run.toml": strings.NewReplacer(replacements...).Replace(plainRun)}
}

func diluted(t *testing.T, files jobtest.Files, args ...string) *IDMSResult {
	t.Helper()
	return jobtest.Result[*IDMSResult](t, idmsJob(), files, append(args, "run", "run.toml")...)
}

func traceOf(t *testing.T, content string) []idms.Counts {
	t.Helper()
	reader := runReader{env: job.NewEnv(t.Context(), jobtest.Files{"trace": content}), request: &idmsRequest{}, file: &runFile{}, base: &report.Base{}}
	points, err := reader.readTrace("trace")
	if err != nil {
		t.Fatal(err)
	}
	return points
}

// simulatedTrace counts atoms forward for the settings of plainRun and a gas of
// 20 µg/m³ that arrives after ten seconds.
func simulatedTrace(header, row string) string {
	trace := header
	for second := range 30 {
		natural, spike := 20*0.040*273.15/295.15*100.2/101.325/200.5991673, 0.5*0.6*0.895/200.97
		if second < 10 {
			natural = 0
		}
		rate201, rate202 := 5e8*0.445/(0.1318/0.2986)*(0.1318*natural+0.9811*spike)+200, 5e8*(0.2986*natural+0.0120*spike)+500
		trace += fmt.Sprintf(row, second, rate201/(1+37e-9*rate201), rate202/(1+37e-9*rate202))
	}
	return trace
}

func TestASimulatedGasIsRecoveredFromEachLayout(t *testing.T) {
	for name, trace := range map[string]string{
		"plain":   simulatedTrace("time,201,202\n", "%d,%.4f,%.4f\n"),
		"swapped": simulatedTrace("time_s;cps_202;cps_201\n", "%[1]d;%.4[3]f;%.4[2]f\n"),
		"Agilent": simulatedTrace("C:\\2021\\run 201.d\nIntensity Vs Time,CPS\nTime [Sec],Hg201 -> 201,Hg202 -> 202\n", "%d,%.4f,%.4f\n") + "\n\n   Printed:2026/01/12 10:00:00\n",
		"ratio":   simulatedTrace("time,Hg201 -> 201,Hg202 -> 202,Hg201/Hg202\n", "%d,%.4f,%.4f,1.6\n"),
		"Qtegra":  simulatedTrace("Software:Name=Qtegra;\n\nTime,201Hg,202Hg,\n,dwell time=0.2,dwell time=0.2,\n", "%d,%.4f,%.4f,\n"),
	} {
		files := runFiles("ratio = 1.53", `trace = "t.csv"`)
		files["t.csv"] = trace
		testkit.Close(t, name, diluted(t, files, "window", "10..29s").Runs[0].Concentration.Value, 20, 1e-8)
		jobtest.Warned(t, diluted(t, files), "run 1: the mean of the ratios differs")
		jobtest.Refused(t, "has 0 point(s) in the window", idmsJob(), files, "run", "run.toml", "window", "1min..2min")
	}
}

// The values are from the protocol's equations, evaluated separately in Python.
func TestARunFileWithARatio(t *testing.T) {
	got := diluted(t, runFiles(), "monte-carlo", "20000")
	testkit.Close(t, "concentration", got.Runs[0].Concentration.Value, 21.936314752560325, 1e-7)
	testkit.Close(t, "Monte Carlo", got.MonteCarlo.U, got.Runs[0].Concentration.U, 0.02)
	if len(got.Runs[0].Components) != 12 || len(got.NotStated) != 10 {
		t.Errorf("%d components, of which %q are not stated", len(got.Runs[0].Components), got.NotStated)
	}
	testkit.Close(t, "with the 2021 table", diluted(t, runFiles("iupac-legacy", "ciaaw-2021")).Runs[0].Concentration.Value, 21.950889037518213, 1e-7)
	metered := diluted(t, runFiles(`"40mL/min"`, "\"40sccm\"\ngas_flow_basis = \"0C\""))
	testkit.Close(t, "with a flow at 0 °C", metered.Runs[0].Concentration.Value, 21.936314752560325*273.15/295.15*100.2/101.325, 1e-7)
}

func TestSettingsForTracesDoNotPassForAppliedToARatio(t *testing.T) {
	got := diluted(t, runFiles("37ns", "37ns+-2"), "window", "1s..2s")
	jobtest.Warned(t, got, "act only on traces")
	jobtest.Warned(t, got, "--window is not used")
	jobtest.Warned(t, got, "dead time, background")
}

func TestCommonUncertaintySurvivesTheLine(t *testing.T) {
	_, run, _ := strings.Cut(plainRun, "[[run]]")
	for _, levels := range []int{2, 3, 12} {
		files := runFiles()
		for i := 1; i < levels; i++ {
			files["run.toml"] += "[[run]]" + strings.NewReplacer("20ug", fmt.Sprint(20+i, "ug"), "0.6g", fmt.Sprint(0.03*float64(20+i), "g")).Replace(run)
		}
		got := diluted(t, files)
		value, u, _ := got.Record.At(20.5)
		testkit.Close(t, "value", value, got.Runs[0].Concentration.Value*20.5/20, 1e-9)
		testkit.Close(t, "relative u", u/value, got.Runs[0].Concentration.U/got.Runs[0].Concentration.Value, 1e-6)
	}
}

// The truths are those that the example's heading states.
func TestTrapsRecoverTheSimulatedGas(t *testing.T) {
	_, run, _ := strings.Cut(plainRun, "[[run]]")
	got := diluted(t, jobtest.Files{"run.toml": example("chain/traps.toml") + "[[run]]" + run})
	testkit.Close(t, "efficiency", got.Efficiency.Value, 0.895, 1e-4)
	testkit.Close(t, "impingers", got.Impingers[0].Concentration.Value, 19.72, 1e-4)
	testkit.Close(t, "gold trap", got.GoldTraps[0].Concentration.Value, 13.54/0.75*295.15/273.15*101.325/100.2, 1e-12)
	jobtest.Warned(t, got, "gold trap 1 differs from the on-line result by -10")
	_, trap, _ := strings.Cut(example("chain/traps.toml"), "[[gold_trap]]")
	testkit.Close(t, "a gold trap alone", diluted(t, jobtest.Files{"run.toml": "[[gold_trap]]" + trap}).GoldTraps[0].Concentration.Value, got.GoldTraps[0].Concentration.Value, 0)
}

func TestRunFileFaultsNameTheirPlace(t *testing.T) {
	for want, change := range map[string][]string{
		`line 17: there is no key`:                   {"gas_flow", "gasflow"},
		`line 18, column 15: "22" has no unit`:       {`"22C"`, "22"},
		"run 1: the key pressure is missing":         {`pressure = "100.2kPa"`, ""},
		"run 1: give one of ratio and trace":         {"ratio = 1.53", ""},
		"not above natural mercury's":                {"1.53", "0.44"},
		"not below the pure spike's":                 {"1.53", "90"},
		"[spike]: separator efficiency 89.5":         {"0.895+-0.003", "89.5"},
		"either concentration or three":              {"concentration =", "#"},
		`isotopes = "new" is not known`:              {"iupac-legacy", "new"},
		"cannot read t.csv":                          {"ratio = 1.53", `trace = "t.csv"`},
		"dead_time is missing, and a trace needs it": {"ratio = 1.53", `trace = "t.csv"`, "dead_time", "#"},
		"nothing to calculate":                       {plainRun, ""},
	} {
		jobtest.Refused(t, want, idmsJob(), runFiles(change...), "run", "run.toml")
	}
	files := runFiles("ratio = 1.53", `trace = "t.csv"`)
	files["t.csv"] = simulatedTrace("Intensity Vs Time,Counts\nTime [Sec],Hg201,Hg202\n", "%d,%.4f,%.4f\n")
	jobtest.Refused(t, "not in counts per second", idmsJob(), files, "run", "run.toml")
}

func TestThePlanInvertsAMeasurement(t *testing.T) {
	run := diluted(t, runFiles()).Runs[0]
	plan := jobtest.Result[*SpikePlanResult](t, planJob(), nil, "concentration", fmt.Sprint(run.Concentration.Value, "ug/m3"), "ratio", fmt.Sprint(run.Ratio.Value),
		"gas-flow", "40mL/min", "spike-uptake", "0.6g/min", "separator-efficiency", "89.5%", "temperature", "22C", "pressure", "100.2kPa", "abundance-201", "0.9811")
	testkit.Close(t, "spike", plan.Spike.Value, 0.5, 1e-12)
	jobtest.Refused(t, "no mixture has the ratio", planJob(), nil, "concentration", "1ug/m3", "gas-flow", "40mL/min", "spike-uptake", "1g/min", "ratio", "0.4")
	jobtest.Refused(t, "names no temperature", planJob(), nil, "concentration", "1ug/m3", "gas-flow", "40sccm", "spike-uptake", "1g/min")
}

// FuzzRunFile demands a result that can be written, or an error about the input.
func FuzzRunFile(f *testing.F) {
	for _, seed := range []string{plainRun, runFiles("ratio = 1.53", "trace = \"trace-20.csv\"\nwindow = \"1..2min\"")["run.toml"], example("chain/prime.toml"), example("chain/traps.toml")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		const name = "examples/chain/fuzzed.toml"
		result, err := jobtest.Run(idmsJob(), jobtest.Files{name: content}, "run", name)
		if errors.Is(err, job.ErrInternal) {
			t.Fatal(err)
		}
		if err != nil {
			return
		}
		for _, level := range result.(*IDMSResult).Record.Levels {
			if !(level.Value > 0) {
				t.Errorf("a concentration of %g is certified", level.Value)
			}
		}
		for _, format := range []report.Format{report.PlainText, report.HTML} {
			if text := jobtest.Render(t, result, format); strings.Contains(text, "NaN") || strings.Contains(text, "+Inf") {
				t.Errorf("the %s output has a number that is not finite", format)
			}
		}
	})
}
