package process

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

func solubilityOf(t *testing.T, files jobtest.Files, solvent, temperature string, more ...string) *SolubilityResult {
	t.Helper()
	return jobtest.Result[*SolubilityResult](t, solubilityJob(), files, append([]string{"solvent", solvent, "temperature", temperature}, more...)...)
}

func TestSolubilityInAllItsForms(t *testing.T) {
	octane := solubilityOf(t, nil, "nC8", "25C", "model", "khalifa-lue")
	testkit.Near(t, "Khalifa and Lue's octane", octane.MoleFraction.Value, 1.10e-6, 0.005e-6)
	testkit.Close(t, "by mass", octane.Concentration.Value, 1e9*octane.MoleFraction.Value*200.59/114.2285, 1e-5)
	// Sander (2023) lists 1.1e-3 to 1.3e-3 mol/(m³ Pa) from the reviews.
	water := solubilityOf(t, nil, "water", "25C")
	testkit.Close(t, "Henry's constant", water.Constant.Value, 1.1e-3, 0.1)
	jobtest.Warned(t, water, "two camps")
	jobtest.Warned(t, solubilityOf(t, nil, "N2", "20C", "pressure", "50bar"), "compressed nitrogen")
	jobtest.Warned(t, solubilityOf(t, nil, "MEG", "25C", "model", "khalifa-lue"), "OH parameters")
	if gas := solubilityOf(t, nil, "examples/process/wet-gas.csv", "25C", "pressure", "50bar"); gas.Phase != "gas+oil+aqueous" || gas.Concentration.Unit != "ug/Sm3" || len(gas.Phases) != 3 {
		t.Errorf("the wet gas is %s, in %s", gas.Phase, gas.Concentration.Unit)
	}
}

func TestSolubilitySweepRepeatsSingleStates(t *testing.T) {
	for _, p := range solubilityOf(t, nil, "propane", "25C", "pressure", "2bar..20bar:6bar").Points {
		single := solubilityOf(t, nil, "propane", "25C", "pressure", fmt.Sprint(p.Pressure.Value, "bar"))
		if p.MoleFraction != single.MoleFraction || (p.Phase == "oil") != (p.Pressure.Value > 9.5) { // its vapor pressure
			t.Errorf("at %g bar: %v in %s, and alone %v", p.Pressure.Value, p.MoleFraction, p.Phase, single.MoleFraction)
		}
	}
}

func TestSolubilityRefusesBadInput(t *testing.T) {
	for want, args := range map[string][]string{
		"did you mean toluene": {"solvent", "tolune", "temperature", "20C"},
		"cannot read gas.csv":  {"solvent", "gas.csv", "temperature", "20C"},
		"mercury itself":       {"solvent", "Hg", "temperature", "20C"},
		"boils":                {"solvent", "N2", "temperature", "400C"},
		"outside the range":    {"solvent", "N2", "temperature", "20K"},
		"only one":             {"solvent", "N2", "temperature", "0C..9C", "pressure", "1bar..9bar"},
		"limit is 10000":       {"solvent", "N2", "temperature", "0C..100C:0.001C"},
	} {
		jobtest.Refused(t, want, solubilityJob(), nil, args...)
	}
}

func TestDropoutIsWhereTheContentSaturates(t *testing.T) {
	const gas = "examples/process/lean-gas.csv"
	r := jobtest.Result[*DropoutResult](t, dropoutJob(), nil, "file", gas, "mercury", "2ug/Sm3", "pressure", "10bar..90bar:40bar")
	for i, want := range []string{"mercury-solid", "mercury-liquid", "mercury-solid"} {
		p := r.Points[i]
		there := solubilityOf(t, nil, gas, fmt.Sprint(p.Temperature.Value, "C"), "pressure", fmt.Sprint(p.Pressure.Value, "bar"))
		if testkit.Close(t, "solubility at the dropout", there.PerStandardVolume.Value, 2, 1e-4); p.Kind != want {
			t.Errorf("%g bar, %g °C: %s, want %s", p.Pressure.Value, p.Temperature.Value, p.Kind, want)
		}
	}
	if page := jobtest.Render(t, r, report.HTML); !strings.Contains(page, "Dew line") || !strings.Contains(page, "Bubble line") || len(r.envelope()) != 1 {
		t.Error("the plot lacks a closed envelope")
	}
	if none := jobtest.Result[*DropoutResult](t, dropoutJob(), nil, "file", gas, "mercury", "1e-29pptv", "pressure", "50bar"); none.Points[0].Kind != "none" {
		t.Errorf("got %+v", none.Points[0])
	}
	for want, content := range map[string]string{"holds no mercury": "", "give its content": "saturated", "does not dissolve even": "40mol%"} {
		jobtest.Refused(t, want, dropoutJob(), nil, "file", gas, "mercury", content, "pressure", "50bar")
	}
	jobtest.Refused(t, "limit is 1000", dropoutJob(), nil, "file", gas, "mercury", "1ppbv", "pressure", "1bar..100bar:0.01bar")
}

const measuredHeader = "solvent,temperature [C],solubility [ppmv]\n"

// The measurements are invented, and lie well off the built-in model.
func TestFitCanBeLoadedAsAParameterSet(t *testing.T) {
	files := jobtest.Files{"data.csv": measuredHeader + "methanol,5,0.10\nmethanol,25,0.30\nmethanol,45,0.80\npropane,-50,0.01"}
	fit := jobtest.Result[*GroupFitResult](t, fitJob(), files, "file", "data.csv")
	if jobtest.Warned(t, fit, "propane are left out"); len(fit.Groups) != 1 || fit.Groups[0].Name != "OH" || fit.Groups[0].A.U <= 0 || fit.AARD > 1 {
		t.Fatalf("got %+v with %g %%", fit.Groups, fit.AARD)
	}
	files["first.json"] = jobtest.Render(t, fit, report.JSON)
	files["data.csv"] = measuredHeader + "hexane,25,1.00\nhexane,25,1.01"
	second := jobtest.Result[*GroupFitResult](t, fitJob(), files, "file", "data.csv", "parameters", "first.json")
	jobtest.Warned(t, second, "CH3 is not fitted")
	jobtest.Warned(t, second, "only A is fitted")
	files["second.json"] = jobtest.Render(t, second, report.JSON)
	testkit.Close(t, "methanol", solubilityOf(t, files, "methanol", "25C", "parameters", "second.json").MoleFraction.Value, fit.Points[1].Calculated.Value, 1e-9)
	testkit.Close(t, "hexane", solubilityOf(t, files, "hexane", "25C", "parameters", "second.json").MoleFraction.Value, 1.005e-6, 1e-4)
}

func TestStoredParameterSetKeepsOpening(t *testing.T) {
	stored := string(testkit.Must(os.ReadFile("testdata/groups-v1.json")))
	r := solubilityOf(t, jobtest.Files{"set.json": stored}, "hexane", "25C", "parameters", "set.json")
	testkit.Close(t, "the solubility that was fitted", r.MoleFraction.Value, 1e-6, 0.01)
	args := []string{"solvent", "hexane", "temperature", "25C", "parameters", "set.json"}
	for want, change := range map[string][2]string{
		"newer hgkit": {`"format_version": 1`, `"format_version": 2`}, "not a parameter set": {"hgkit-mercury-groups", "other"},
		"fitted for the model": {"recommended", "khalifa-lue"}, "from 0.1 to 100 GPa": {"GPa", "Pa"}, "not a group": {`"CH2"`, `"CH9"`},
	} {
		jobtest.Refused(t, want, solubilityJob(), jobtest.Files{"set.json": strings.ReplaceAll(stored, change[0], change[1])}, args...)
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	hexane := measuredHeader + "hexane,0,0.2\nhexane,10,0.4\nhexane,20,0.7\nhexane,30,1.2\nhexane,40,2\n"
	for want, c := range map[string][]string{
		"do not determine":   {hexane, "groups", "CH3,CH2"},
		"is not a group":     {hexane, "groups", "CH7"},
		"at least 3":         {measuredHeader + "hexane,0,0.2\nhexane,40,2"},
		"too large to pass":  {"solvent,temperature [C],solubility\nwater,0,0.002"},
		"line 7":             {hexane + "hexane,50,0"},
		"nothing to fit":     {measuredHeader + "propane,-50,0.01"},
		"ug/kg for a liquid": {"solvent,temperature [C],solubility [ug/L]\nwater,20,45"},
	} {
		jobtest.Refused(t, want, fitJob(), jobtest.Files{"data.csv": c[0]}, slices.Concat([]string{"file", "data.csv"}, c[1:])...)
	}
}

// One ppm by mole in hexane is 200.59/86.17536 mg/kg.
func TestFitReadsASolubilityInEveryWay(t *testing.T) {
	for _, c := range [][2]string{{"solubility", "1e-6"}, {"solubility [ppmv]", "1"}, {"solubility", "1 ppmv"}, {"solubility,unit", "2.327693,mg/kg"}} {
		data := "solvent,temperature [C]," + c[0] + strings.Repeat("\nhexane,25,"+c[1], 2)
		fit := jobtest.Result[*GroupFitResult](t, fitJob(), jobtest.Files{"data.csv": data}, "file", "data.csv")
		testkit.Close(t, data, fit.Points[0].Measured.Value, 1e-6, 1e-5)
	}
}

func TestAStepNeedsARange(t *testing.T) {
	files := jobtest.Files{"feed.csv": "component,mol%\nC1,100"}
	jobtest.Refused(t, "needs a range", solubilityJob(), files, "solvent", "hexane", "temperature", "25C", "step", "5C")
	jobtest.Refused(t, "needs a range", dropoutJob(), files, "file", "feed.csv", "mercury", "1ppbv", "pressure", "50bar", "step", "5bar")
}
