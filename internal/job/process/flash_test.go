package process

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/testkit"
)

func TestExamplesWork(t *testing.T) {
	for _, j := range Jobs() {
		if _, err := j.Run(job.NewEnv(t.Context(), jobtest.Files{}), j.Example); err != nil {
			t.Errorf("%s: %v", j.Name, err)
		}
	}
}

// The cases use built-in names with other constants, and Hg as a plain component.
func TestFlashReproducesCasesComputedWithThermo(t *testing.T) {
	var cases []struct {
		T          float64 `json:"T_K"`
		P          float64 `json:"p_Pa"`
		Components []string
		Tc         []float64 `json:"Tc_K"`
		Pc         []float64 `json:"pc_Pa"`
		Omega, Z   []float64
		Kij        [][]float64
		Phases     []struct {
			Beta, Z float64
			X       []float64
		}
	}
	if err := json.Unmarshal(testkit.Must(os.ReadFile("../../../thermo/flash/testdata/flash_cases.json")), &cases); err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		feed, kij := "component,mole_fraction,Tc [K],pc [Pa],omega\n", "a,b,kij\n"
		for i, name := range c.Components {
			feed += fmt.Sprintf("%s,%v,%v,%v,%v\n", name, c.Z[i], c.Tc[i], c.Pc[i], c.Omega[i])
			for j, other := range c.Components {
				kij += fmt.Sprintf("%s,%s,%v\n", name, other, c.Kij[i][j])
			}
		}
		got := jobtest.Result[*FlashResult](t, flashJob(), jobtest.Files{"feed.csv": feed, "kij.csv": kij}, "file", "feed.csv", "kij", "kij.csv",
			"model", "srk", "temperature", fmt.Sprint(c.T, "K"), "pressure", fmt.Sprint(c.P, "Pa")).Phases
		if len(got) != len(c.Phases) {
			t.Fatalf("%g K, %g Pa: %d phases, want %d", c.T, c.P, len(got), len(c.Phases))
		}
		for k, want := range c.Phases {
			testkit.Near(t, "fraction", got[k].Fraction.Value, want.Beta, 1e-6)
			for i, name := range c.Components {
				testkit.Close(t, name, got[k].Composition[name], want.X[i], 1e-5)
			}
		}
	}
}

func flashArgs(more ...string) []string {
	return append([]string{"file", "feed.csv", "temperature", "20C", "pressure", "1bar"}, more...)
}

func flashOf(t *testing.T, feed string, more ...string) *FlashResult {
	t.Helper()
	return jobtest.Result[*FlashResult](t, flashJob(), jobtest.Files{"feed.csv": feed}, flashArgs(more...)...)
}

// Three moles of methane to one of nitrogen are 63.2085 % methane by mass.
func TestCompositionsAsLaboratoriesReportThem(t *testing.T) {
	for feed, warning := range map[string]string{
		"component,mole_fraction\nC1,0.75\nN2,0.25":              "",
		"Component,Mol %\nC1,75\nN2,25\nTotal,100":               "Total",
		"compound;mole_percent\nC1;75,0\nN2;25,0":                "",
		"component,wt%\nC1,63.2085\nN2,36.7915":                  "",
		"component,mass_percent\nC1,63.2085\nN2,36.7915":         "",
		"component,mass_fraction\nC1,0.632085\nN2,0.367915":      "",
		"component,amount [wt%]\nC1,63.2085\nN2,36.7915":         "",
		"component,mol%\nC1,75\nN2,250000 ppmv\nCO2,0":           "",
		"component,result,unit\nC1,75,mol%\nN2,250000,ppmv":      "",
		"component,value,units\nC1,63.2085,wt%\nN2,367915,mg/kg": "",
		"component,mol%,unit\nC1,75,%\nN2,25,mol%":               "",
		"component,mole_fraction,unit\nC1,0.75,-\nN2,25,%":       "",
		"component,mole_fraction\nC1,75\nN2,25":                  "read as percentages",
		"component,mol%\nC1,74.7\nN2,24.9":                       "sum to 99.6 %",
		"component,percent\nC1,75\nN2,25":                        "taken as by mole",
		"component,wt%,mol%\nC1,63.2085,75\nN2,36.7915,25":       "is not used",
		"component,mol%,MW\nC1,75,16.04246\nN2,25,":              "your constants",
		"component,mol%\nC1,75\nN2,24.9999999\nC6,0.0000001":     "normal alkane",
	} {
		r := flashOf(t, feed)
		testkit.Near(t, feed, r.Phases[0].Composition["C1"], 0.75, 1e-6)
		if jobtest.Warned(t, r, warning); warning == "" && len(r.Warnings) > 0 {
			t.Errorf("%q warns: %q", feed, r.Warnings)
		}
	}
}

// One ppb by mole is 200.59e-9 g/mol times 101325/(8.314462618·288.15) mol/Sm³.
func TestMercuryInEveryUnit(t *testing.T) {
	for _, content := range []string{"1ppbv", "8.483461ug/Sm3", "8.949330ug/Nm3", "7.160502ug/kg", "1e-9mol/mol"} {
		hg := flashOf(t, "component,mol%\nN2,100", "mercury", content).Phases[0].Mercury
		testkit.Close(t, content, hg.MoleFraction.Value, 1e-9, 1e-6)
		testkit.Close(t, content, hg.Concentration.Value, 8.483461, 1e-6)
	}
	testkit.Close(t, "in the table", flashOf(t, "component,mol%\nN2,100\nHg,1 ppbv").Mercury.MoleFraction.Value, 1e-9, 1e-6)
	testkit.Close(t, "a trace", flashOf(t, "component,mol%\nN2,50\nnC10,50", "mercury", "1pptv").Mercury.MoleFraction.Value, 1e-12, 1e-13)
	if r := flashOf(t, "component,mol%\nN2,50\nwater,50", "mercury", "saturated"); len(r.Phases) != 2 || r.Phases[1].Mercury.Saturation.Value != 1 {
		t.Errorf("saturated: %+v", r.Phases)
	}
}

func TestFlashSaysWhatItAssumes(t *testing.T) {
	jobtest.Warned(t, flashOf(t, "component,mol%\nC1,99.99\nH2S,0.01", "mercury", "1ppbv"), "mercury/H2S: no parameter")
	jobtest.Warned(t, flashOf(t, "component,mol%\nMEG,50\nwater,50"), "MEG/water: E-PPR78 has no OH")
	jobtest.Warned(t, flashOf(t, "component,mol%\nC1,50\nN2,50", "model", "srk"), "not given to 0")
	jobtest.Warned(t, flashOf(t, "component,mol%,Tc [K],pc [bar],omega,MW\nC20+,100,820,11,1,350", "mercury", "1ppbv"), "normal alkane of its molar mass")
	cold := []string{"file", "feed.csv", "temperature", "190K", "pressure", "10bar", "mercury", "1ppmv"}
	files := jobtest.Files{"feed.csv": "component,mol%\nnC5,100"}
	jobtest.Warned(t, jobtest.Result[*FlashResult](t, flashJob(), files, cold...), "checked only down to 200 K")
	for _, model := range []string{"khalifa-lue", "srk"} {
		r := jobtest.Result[*FlashResult](t, flashJob(), files, append(cold, "model", model)...)
		if jobtest.Warned(t, r, "has no solid"); r.Phases[1].Kind != "mercury-liquid" {
			t.Errorf("%s gives %s", model, r.Phases[1].Kind)
		}
	}
}

func TestKijFileOverridesUnderAnySpelling(t *testing.T) {
	files := jobtest.Files{"feed.csv": "component,mol%\nC1,100", "kij.csv": "a,b,kij\nHg,methane,0.123\nC1,water,0.5"}
	r := jobtest.Result[*FlashResult](t, flashJob(), files, flashArgs("kij", "kij.csv", "mercury", "1ppbv", "model", "khalifa-lue")...)
	if pair := r.Interactions[0]; pair.Kij != 0.123 || pair.Evidence != "user" {
		t.Errorf("got %+v", pair)
	}
	jobtest.Warned(t, r, "rows for water are not used")
	files["kij.csv"] = "a,b,kij\n"
	jobtest.Warned(t, jobtest.Result[*FlashResult](t, flashJob(), files, flashArgs("kij", "kij.csv")...), "lists no k_ij")
	for want, rows := range map[string]string{
		`line 2, column "b"`: "C1,metane,0.1", "already has": "C1,Hg,0.1\nHg,C1,0.2", "with itself": "C1,CH4,0.1", "from -1 to 2": "C1,Hg,12",
	} {
		files["kij.csv"] = "a,b,kij\n" + rows
		jobtest.Refused(t, want, flashJob(), files, flashArgs("kij", "kij.csv", "mercury", "1ppbv")...)
	}
}

func TestFlashRefusesBadInput(t *testing.T) {
	var many strings.Builder
	for i := range 101 {
		fmt.Fprintf(&many, "cut %d,0.99,600,20,0.5,150\n", i)
	}
	for want, feed := range map[string]string{
		`line 3, column "component": "ethan" is not a built-in component (did you mean ethane?)`: "component,mol%\nC1,90\nethan,10",
		"give the content with --mercury": "component,result,unit\nC1,100,mol%\nHg,0.5,ug/Sm3",
		"state the unit in one place":     "component,mol%,unit\nC1,100,mol%\nH2S,2,ppmv",
		"sum to 90 %":                     "component,mol%\nC1,80\nC2,10",
		"sum to 1 %":                      "component,mol%\nC1,0.9\nC2,0.1",
		"sum to 0 %":                      "component,mol%\nC1,0",
		"already listed":                  "component,mol%\nC1,50\nmethane,50",
		"zero or more":                    "component,mol%\nC1,101\nC2,-1",
		"no column of amounts":            "component,colour\nC1,red",
		"only some amounts":               "component,amount\nC1,50 wt%\nC2,50 mol%",
		"needs its molar mass":            "component,mol%,Tc [K],pc [bar],omega\nC7+,100,600,25,0.4",
		"critical pressure 0.0002":        "component,mol%,Tc [K],pc [Pa],omega,MW\nC7+,100,600,25,0.4,120",
		"is not a group":                  "component,mol%,groups\nnC7,100,CH7:2",
		"limit of 100 components":         "component,mol%,Tc [K],pc [bar],omega,MW\n" + many.String(),
	} {
		jobtest.Refused(t, want, flashJob(), jobtest.Files{"feed.csv": feed}, flashArgs()...)
	}
	files := jobtest.Files{"feed.csv": "component,mol%\nC1,100"}
	for want, content := range map[string]string{"which conditions": "10ug/m3", "no unit": "10", "from zero": "-1ppbv", "half": "99wt%", "no uncertainty": "1ppbv+-5%"} {
		jobtest.Refused(t, want, flashJob(), files, flashArgs("mercury", content)...)
	}
	jobtest.Refused(t, "does not cover mercury in C1", flashJob(), files, flashArgs("mercury", "1ppbv", "model", "khalifa-lue")...)
	jobtest.Refused(t, "given twice", flashJob(), jobtest.Files{"feed.csv": "component,mol%\nC1,100\nHg,1e-7"}, flashArgs("mercury", "1ppbv")...)
}
