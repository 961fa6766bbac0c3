package property

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/virial"
)

// refusal is a request, as name, value, name, value, and a part of its error.
type refusal struct {
	want string
	args []string
}

func refused(t *testing.T, j job.Job, files jobtest.Files, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		jobtest.Refused(t, c.want, j, files, c.args...)
	}
}

func TestDensityAndItsBudget(t *testing.T) {
	r := jobtest.Result[*DensityResult](t, densityJob(), nil, "temperature", "20C+-1", "unit", "g/cm3")
	testkit.Near(t, "Bettin and Fehlauer's density", r.Density.Value, 13.545850, 1e-9)
	testkit.Close(t, "molar density", r.MolarDensity.Value, 13545.850/0.20059, 1e-12)
	testkit.Close(t, "their expansion coefficient", r.Budget[0].Contribution/r.Density.Value, 1.811891e-4, 1e-5)
	testkit.Close(t, "relative uncertainty", r.MolarDensity.U/r.MolarDensity.Value, r.Density.U/r.Density.Value, 1e-12)

	r = jobtest.Result[*DensityResult](t, densityJob(), nil, "temperature", "20C", "model", "song-mason")
	testkit.Near(t, "NumPy's root", r.MolarDensity.Value, 67717.11, 0.01)
	jobtest.Warned(t, r, "no stated uncertainty")
}

func TestDensityFindsThePressure(t *testing.T) {
	// Mozaffari's Table 4 gives 67789.043/67523.254 as the compression by 1000 bar.
	r := jobtest.Result[*DensityResult](t, densityJob(), nil, "temperature", "20C", "density", fmt.Sprint(13545.795*67789.043/67523.254, "kg/m3"))
	testkit.Close(t, "pressure", r.Pressure.Value, 1e8, 5e-4)
	testkit.Close(t, "the bound times a bulk modulus of 26 GPa", r.Pressure.U, 1.5e-4/1.732*26e9, 0.01)
}

func TestDensityRangesAndWarnings(t *testing.T) {
	r := jobtest.Result[*DensityResult](t, densityJob(), nil, "temperature", "350C..360C:10C", "pressure", "1atm..2atm:1atm")
	var phases []string
	for _, s := range r.Points {
		phases = append(phases, s.Phase)
	}
	if got := strings.Join(phases, " "); got != "liquid liquid vapor liquid" {
		t.Errorf("phases around the boiling point: %s", got)
	}
	for want, args := range map[string][]string{
		"either phase":         {"temperature", "629.77K"},
		"metastable":           {"temperature", "700K", "phase", "liquid"},
		"without load":         {"temperature", "20C", "pressure", "0bar"},
		"no reference density": {"temperature", "500K", "pressure", "3000bar"},
	} {
		jobtest.Warned(t, jobtest.Result[*DensityResult](t, densityJob(), nil, args...), want)
	}
	refused(t, densityJob(), nil, []refusal{
		{"only one of", []string{"temperature", "20C", "pressure", "1bar", "saturated", "true"}},
		{"per actual volume", []string{"temperature", "20C", "unit", "ug/Nm3"}},
		{"per actual volume", []string{"temperature", "20C", "density", "5ug/Sm3"}},
		{"coexist", []string{"temperature", "20C", "density", "1g/cm3"}},
		{"solid", []string{"temperature", "-35C", "pressure", "2000bar"}},
		{"limit", []string{"temperature", "0C..100C:0.1C", "pressure", "1bar..100bar:1bar"}},
	})
}

func TestVirialFromEverySource(t *testing.T) {
	oxygen := virial.LennardJones{Sigma: 0.350e-9, Epsilon: 132.7}
	potential := func(header string, kelvinsPerUnit float64) string {
		for r := unit.Meter(2.6e-10); r < 1e-9; r += 1e-11 {
			header += fmt.Sprintf("\n%.1f,%g", r*1e10, float64(oxygen.Energy(r))/kelvinsPerUnit)
		}
		return header
	}
	files := jobtest.Files{
		"k.csv": potential("r [Å],U/k [K]", 1), "kj.csv": potential("distance (angstrom),energy (kJ/mol)", 120.272),
		"cm.csv": potential("r_angstrom,V_cm-1", 1.43878), "row.csv": potential("r,energy\nangstrom,meV", 11.6045), "bare.csv": potential("r [Å],energy", 0.315775),
	}
	for _, args := range [][]string{
		{"pair", "Hg-O2"}, {"sigma", "3.5angstrom", "epsilon", "132.7K"}, {"potential", "k.csv"}, {"potential", "kj.csv"},
		{"potential", "cm.csv"}, {"potential", "row.csv"}, {"potential", "bare.csv", "energy-unit", "uEh"},
	} {
		testkit.Near(t, fmt.Sprint("Harvey's Table 1 from ", args), jobtest.Result[*VirialResult](t, virialJob(), files, args...).SecondVirial.Value, -25.7, 0.05)
	}
	rotor := jobtest.Result[*VirialResult](t, virialJob(), nil, "potential", "examples/property/rotor-simulated.csv", "temperature", "20C..30C:10C")
	testkit.Near(t, "SciPy's integral of the analytic potential", rotor.Points[0].SecondVirial.Value, -14.19205, 0.001)
	jobtest.Warned(t, jobtest.Result[*VirialResult](t, virialJob(), nil, "pair", "air-hg", "temperature", "60C"), "extrapolation")

	files["twice.csv"] = files["k.csv"] + "\n3.0,5"
	refused(t, virialJob(), files, []refusal{
		{"exactly one", []string{"pair", "hg-hg", "sigma", "0.3nm"}},
		{"not one of hg-hg", []string{"pair", "he-hg"}},
		{"in kelvins", []string{"sigma", "0.3nm", "epsilon", "100C"}},
		{"sigma 3.5 nm", []string{"sigma", "3.5nm", "epsilon", "100K"}},
		{"missing or unknown", []string{"potential", "bare.csv"}},
		{"drop the flag", []string{"potential", "k.csv", "energy-unit", "eV"}},
		{fmt.Sprint("twice.csv, line ", 1+strings.Count(files["twice.csv"], "\n")), []string{"potential", "twice.csv"}},
		{"add shorter distances", []string{"potential", "k.csv", "temperature", "5000K"}},
	})
}

func TestEveryBuiltInPairIsOffered(t *testing.T) {
	j := virialJob()
	if choices := j.Param("pair").Choices; len(choices) != len(virial.Pairs()) {
		t.Errorf("%d pairs are offered, of %d", len(choices), len(virial.Pairs()))
	}
	for _, name := range j.Param("pair").Choices {
		jobtest.Result[*VirialResult](t, j, nil, "pair", name)
	}
}

func TestCaloricValues(t *testing.T) {
	r := jobtest.Result[*CaloricResult](t, caloricJob(), nil, "temperature", "250.0185K")
	testkit.Close(t, "Busey and Giauque's heat capacity", r.HeatCapacity.Value, 28.351, 1e-3)
	// Dumarey's pressure is exactly exp(−B/T), so its enthalpy is R·B at every temperature.
	r = jobtest.Result[*CaloricResult](t, caloricJob(), nil, "temperature", "0C..200C:100C", "model", "dumarey", "ideal", "true")
	for _, p := range r.Points {
		testkit.Close(t, "enthalpy", p.Enthalpy.Value, 8.314472e-3*3240.871534*2.302585093, 1e-8)
		testkit.Near(t, "excess heat capacity", p.Excess.Value, 0, 1e-4)
	}
	jobtest.Refused(t, "--ideal goes on", caloricJob(), nil, "temperature", "1200K")
}

func TestCompareGivesThePublishedStatistics(t *testing.T) {
	r := jobtest.Result[*CurveComparison](t, compareJob(), nil)
	if r.N != 944 || r.Primary.N != 294 || len(r.Datasets) != 52 || len(r.CapacityDatasets) != 3 {
		t.Errorf("%d points, %d primary, in %d and %d sets", r.N, r.Primary.N, len(r.Datasets), len(r.CapacityDatasets))
	}
	testkit.Near(t, "AAD", r.Primary.AAD, 0.14, 0.005)
	r = jobtest.Result[*CurveComparison](t, compareJob(), nil, "dataset", "knudsen 1909", "points", "true")
	testkit.Near(t, "Table 6", r.AAD, 7.36, 0.015)
	r = jobtest.Result[*CurveComparison](t, compareJob(), nil, "model", "dumarey", "dataset", "primary")
	jobtest.Warned(t, r, "pressures outside the range of dumarey, 234.3156 to 473.15 K")
	refused(t, compareJob(), nil, []refusal{
		{"could be Knudsen 1909 or Knudsen 1910", []string{"dataset", "knudsen"}},
		{"no data set", []string{"dataset", "Newton"}},
		{"no pressure is left", []string{"dataset", "Beattie", "temperature", "0C..60C"}},
	})
}

func TestListCountsEveryMeasurement(t *testing.T) {
	counts := map[string]int{}
	for _, s := range jobtest.Result[*DatasetList](t, listJob(), nil).Datasets {
		counts[s.Property] += s.N
	}
	if counts[vaporPressure] != 960 || counts[heatCapacity] != 58 {
		t.Errorf("counts %v", counts)
	}
}

func TestEveryExampleRendersInEveryFormat(t *testing.T) {
	for _, j := range Jobs() {
		result, err := j.Run(job.NewEnv(t.Context(), jobtest.Files{}), j.Example)
		if err != nil {
			t.Fatalf("%s: %v", j.Name, err)
		}
		for _, format := range []report.Format{report.PlainText, report.JSON, report.CSV, report.HTML, report.PDF} {
			if jobtest.Render(t, result, format) == "" {
				t.Errorf("%s: the %s output is empty", j.Name, format)
			}
		}
	}
}

func TestAnEnergyUnitNeedsATable(t *testing.T) {
	jobtest.Refused(t, "is for the table", virialJob(), nil, "sigma", "0.35nm", "epsilon", "132.7K", "energy-unit", "cm-1")
}

func TestTheKindOfSpaceDoesNotSplitADataset(t *testing.T) {
	files := jobtest.Files{"data.csv": "dataset,temperature [C],pressure [Pa]\nrun 1,20,0.171\nrun\u00a01,25,0.261\nrun  1,30,0.393"}
	if r := jobtest.Result[*CurveComparison](t, compareJob(), files, "file", "data.csv"); len(r.Datasets) != 1 {
		t.Errorf("got %+v", r.Datasets)
	}
}
