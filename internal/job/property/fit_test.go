package property

import (
	"slices"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

func fit(t *testing.T, files jobtest.Files, args ...string) *VaporPressureFit {
	t.Helper()
	return jobtest.Result[*VaporPressureFit](t, fitJob(), files, args...)
}

var water = []string{"file", "examples/property/water-simulated.csv", "critical-temperature", "647.096K", "critical-pressure", "22.064MPa"}

func TestBuiltInFitBeatsTheCustomaryForms(t *testing.T) {
	r := fit(t, nil, "terms", "6")
	if len(r.Forms) != 4 || r.Conflict || r.N+len(r.Outliers) != 294 {
		t.Fatalf("forms %v, conflict %v, %d points and %d outliers", r.Forms, r.Conflict, r.N, len(r.Outliers))
	}
	for _, form := range r.Forms[1:] {
		if form.Objective < r.Objective {
			t.Errorf("%s has the objective %g, below the fit's %g", form.Name, form.Objective, r.Objective)
		}
	}
}

func TestAFormThatShedsManyPointsIsCalledOut(t *testing.T) {
	jobtest.Warned(t, fit(t, nil, "exponents", "3-6"), "cannot follow them")
}

func TestExportedDataGiveTheBuiltInFit(t *testing.T) {
	export := func(args ...string) string {
		return jobtest.Render(t, jobtest.Result[*MeasurementExport](t, exportJob(), nil, args...), report.CSV)
	}
	files := jobtest.Files{"p.csv": export("dataset", "primary"), "cp.csv": export("property", "heat-capacity", "dataset", "Amitin", "dataset", "Busey")}
	r := fit(t, files, "file", "p.csv", "heat-capacity", "cp.csv", "exponents", "1,1.89,2,8..9", "keep-outliers", "true")
	testkit.Close(t, "NumPy's objective", r.Objective, 581.027506, 1e-8)
	jobtest.Warned(t, r, "not used are left out: 3")
	jobtest.Warned(t, r, "above 270.1 K")
}

func TestKnudsenRefitWarnsOfTheConflict(t *testing.T) {
	r := fit(t, nil, "exclude", "Ernsberger", "include", "Knudsen 1909", "hold", "knudsen=2%")
	knudsen := r.Datasets[slices.IndexFunc(r.Datasets, func(s DatasetDeviation) bool { return s.Name == "Knudsen 1909" })]
	if !r.Conflict || knudsen.N != 10 || max(knudsen.Largest, -knudsen.Largest) > 2 {
		t.Errorf("conflict %v with %+v", r.Conflict, knudsen.DeviationSummary)
	}
	jobtest.Warned(t, r, "conflict with the heat capacities")
}

func TestAnotherSubstanceIsFittedAndKeptApart(t *testing.T) {
	r := fit(t, nil, append(water, "exponents", "1 1.5 3 3.5 4 7.5")...)
	if len(r.Outliers) != 1 || r.Outliers[0].Temperature.Value != 450 || r.Outliers[0].Line != 30 {
		t.Errorf("outliers %+v, want the one planted at 450 K", r.Outliers)
	}
	jobtest.Warned(t, r, "another substance")
	files := jobtest.Files{"water.json": jobtest.Render(t, r, report.JSON)}
	implied := jobtest.Result[*CaloricResult](t, caloricJob(), files, "temperature", "293.15K", "model", "water.json")
	testkit.Close(t, "the IAPWS pressure", implied.VaporPressure.Value, 2339.194, 1e-3)
	if implied.HeatCapacity != nil {
		t.Error("water was given the heat capacity of mercury vapor")
	}
	jobtest.Refused(t, "does not describe mercury", compareJob(), files, "model", "water.json")
	jobtest.Warned(t, fit(t, nil, water[:2]...), "cannot be mercury's")
}

func TestEverySpellingOfAnUncertaintyGivesTheSameFit(t *testing.T) {
	const rows = "300,0.3045P\n320,1.41P\n340,5.53P\n360,18.5P\n"
	table := func(header, suffix string) string {
		return "T [K],p [Pa]" + header + "\n" + strings.ReplaceAll(rows, "P", suffix)
	}
	files := jobtest.Files{
		"plain.csv": table(",uncertainty_percent", ",1"), "k.csv": table(",U [%] (k=2)", ",2"), "cell.csv": table("", "+-1%"), "none.csv": table("", ""),
		"zero.csv": table(",uncertainty_percent,temperature_uncertainty [K]", ",1,0"), "t.csv": table(",uncertainty_percent,temperature_uncertainty [F]", ",1,0.18"),
	}
	objective := func(args ...string) float64 { return fit(t, files, append(args, "exponents", "1,2")...).Objective }
	want := objective("file", "plain.csv")
	for _, args := range [][]string{
		{"file", "k.csv"}, {"file", "cell.csv"}, {"file", "zero.csv"}, {"file", "none.csv", "uncertainty", "1%"}, {"file", "none.csv", "uncertainty", "none=2%@k=2"},
	} {
		testkit.Close(t, strings.Join(args, " "), objective(args...), want, 1e-9)
	}
	orthogonal := objective("file", "t.csv")
	testkit.Close(t, "0.1 K by flag", objective("file", "plain.csv", "temperature-uncertainty", "0.1K"), orthogonal, 1e-9)
	if orthogonal >= want {
		t.Errorf("uncertain temperatures left the objective at %g, from %g", orthogonal, want)
	}
}

func TestBadFitsAreRefusedClearly(t *testing.T) {
	const header = "temperature [K],pressure [Pa],uncertainty_percent\n"
	files := jobtest.Files{
		"few.csv": header + "300,0.3,1\n320,1.4,1\n", "same.csv": header + strings.Repeat("300,0.3,1\n", 9), "hot.csv": header + "300,0.3,1\n1800,1e8,1\n",
		"zero.csv": header + "300,0.3,0\n", "blank.csv": header + "300,0.3,\n", "negative.csv": header + "300,-0.3,1\n",
		"cp.csv": "temperature [K],heat_capacity [J/(mol K)],uncertainty_percent\n280,75,1\n",
	}
	refused(t, fitJob(), files, []refusal{
		{"few.csv: too few points: 6 terms need at least 7", []string{"file", "few.csv"}},
		{"singular", []string{"file", "same.csv"}},
		{"hot.csv, line 3: the temperature 1800 K", []string{"file", "hot.csv"}},
		{"zero.csv, line 2, column \"uncertainty_percent\"", []string{"file", "zero.csv"}},
		{"blank.csv, line 2: the point has no uncertainty", []string{"file", "blank.csv"}},
		{"must be above zero", []string{"file", "negative.csv"}},
		{"2 is a duplicate", []string{"exponents", "1,2,2"}},
		{"not a number", []string{"exponents", "1,two"}},
		{"not a number", []string{"exponents", "1,NaN"}},
		{"limit of 100", []string{"bank", "1..12:1e-9"}},
		{"drop one of the two", []string{"exponents", "3-6", "terms", "4"}},
		{"require fewer", []string{"terms", "2"}},
		{"use annealing", []string{"terms", "12", "bank", "1..40", "exhaustive", "true"}},
		{"Knudsen 1909 at 273.15 K: the point has no uncertainty", []string{"include", "Knudsen 1909"}},
		{"not a percentage", []string{"uncertainty", "Menzies=2"}},
		{"needs a data set", []string{"hold", "2%"}},
		{"needs its --critical-temperature", []string{"substance", "water"}},
		{"are of mercury", water[2:]},
		{"cp.csv, line 2: the heat capacity of the ideal gas", append(water, "heat-capacity", "cp.csv")},
	})
}
