package partition_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

// withMercury returns a mixture of the named components and, last, mercury.
func withMercury(options mixture.Options, names ...string) *mixture.Mixture {
	var components []mixture.Component
	for _, name := range append(names, "Hg") {
		components = append(components, testkit.Must(mixture.Lookup(name)))
	}
	return testkit.Must(mixture.New(components, options))
}

var (
	recommended = mixture.Options{Model: mixture.Recommended}
	published   = mixture.Options{Model: mixture.KhalifaLue}
)

func solubility(options mixture.Options, solvent string, t unit.Kelvin, p unit.Pascal) float64 {
	return testkit.Must(partition.Saturate(withMercury(options, solvent), []float64{1, 0}, t, p)).Mercury
}

func TestKhalifaLueMatchesItsPaper(t *testing.T) {
	testkit.Near(t, "n-octane", solubility(published, "n-octane", 298.15, unit.Atmosphere), 1.10e-6, 0.005e-6)
	testkit.Near(t, "toluene", solubility(published, "toluene", 293.15, unit.Atmosphere), 0.94e-6, 0.005e-6)
}

// cleverIwamoto evaluates the equation of Clever and Iwamoto (1987) for C5–C10
// from 0 to 60 °C. Pentane is kept liquid with 3 bar above 30 °C.
func cleverIwamoto() (points []partition.Measurement) {
	for carbons := 5; carbons <= 10; carbons++ {
		for celsius := 0.0; celsius <= 60; celsius += 10 {
			m := partition.Measurement{Solvent: testkit.Must(mixture.Lookup(fmt.Sprint("nC", carbons))), Temperature: unit.Celsius(celsius), Pressure: unit.Atmosphere}
			if carbons == 5 && celsius > 30 {
				m.Pressure = 3e5
			}
			ratio := math.Exp(5.1059-4970.9/float64(m.Temperature)) * float64(m.Solvent.MolarMass)
			m.MoleFraction = ratio / (1 + ratio)
			points = append(points, m)
		}
	}
	return points
}

func TestRecommendedMatchesCleverAndIwamoto(t *testing.T) {
	deviation := func(options mixture.Options) (mean float64) {
		points := cleverIwamoto()
		for _, m := range points {
			mean += math.Abs(solubility(options, m.Solvent.Name, m.Temperature, m.Pressure)/m.MoleFraction-1) / float64(len(points))
		}
		return mean
	}
	t.Logf("mean deviation: recommended %.2f %%, khalifa-lue %.2f %%", 100*deviation(recommended), 100*deviation(published))
	testkit.Near(t, "mean deviation", deviation(recommended), 0, 0.02)
}

func TestRecommendedMatchesNeqSim(t *testing.T) {
	limits := map[string]float64{"methane": 0.1, "ethane": 0.1, "propane": 0.1, "nitrogen": 0.1, "CO2": 0.1, "c-hexane": 0.1, "water": 0.2, "methanol": 0.2, "MEG": 0.2}
	rows := testkit.Must(csv.NewReader(strings.NewReader(string(testkit.Must(os.ReadFile("testdata/peer_model_solubility.csv"))))).ReadAll())
	worst := map[string]float64{}
	for _, row := range rows[1:] {
		number := func(column int) float64 { return testkit.Must(strconv.ParseFloat(row[column], 64)) }
		got := solubility(recommended, row[0], unit.Kelvin(number(1)), unit.Pascal(1e5*number(2)))
		worst[row[0]] = max(worst[row[0]], math.Abs(got/number(4)-1))
	}
	t.Log("largest deviations:", worst)
	for solvent, limit := range limits {
		if worst[solvent] == 0 || worst[solvent] > limit {
			t.Errorf("%s deviates by %.3f, want at most %g", solvent, worst[solvent], limit)
		}
	}
}

// Miedaner, Migdisov and Williams-Jones (2005) measured 821 and 647 ppm by mass
// at 200 °C, far above the data of the refit. The model overshoots them, and
// must say by how much.
func TestHotAlkanesCarryTheirKnownError(t *testing.T) {
	excess := func(solvent string, ppm float64) float64 {
		e := testkit.Must(partition.Saturate(withMercury(recommended, solvent), []float64{1, 0}, 473.15, 6e5))
		return 100 * (1e6*e.Mercury*0.20059/float64(e.Phases[0].MolarMass)/ppm - 1)
	}
	want := fmt.Sprintf("%.0f %% above measurements in octane and %.0f %% in dodecane", excess("n-octane", 821), excess("n-dodecane", 647))
	if _, origin := withMercury(recommended, "n-octane").Interaction(0, 1, 473.15); !strings.Contains(origin.Caution, want) {
		t.Errorf("the caution is %q, want %q", origin.Caution, want)
	}
}

func TestSaturateNearAndAboveBoiling(t *testing.T) {
	m := withMercury(recommended, "nitrogen")
	// Huber et al. (2006) give 57.7 kPa at 600 K, and the gas is nearly ideal.
	testkit.Close(t, "x at 600 K", testkit.Must(partition.Saturate(m, []float64{1, 0}, 600, unit.Atmosphere)).Mercury, 57.7/101.325, 0.01)
	if _, err := partition.Saturate(m, []float64{1, 0}, 640, unit.Atmosphere); err == nil || !strings.Contains(err.Error(), "boils") {
		t.Errorf("above the boiling point: %v", err)
	}
}

func TestFitReturnsTheBuiltInParameters(t *testing.T) {
	fit := testkit.Must(partition.FitGroups(t.Context(), cleverIwamoto(), []mixture.Group{"CH3", "CH2"},
		mixture.Options{Parameters: []mixture.GroupParameter{{Group: "CH3", A: 6e9, B: 6e9}, {Group: "CH2", A: 10e9, B: 6e9}}}))
	builtIn := mixture.Recommended.Parameters()
	for i, want := range builtIn[len(builtIn)-2:] {
		testkit.Near(t, "A of "+string(want.Group), fit.Groups[i].A, want.A, 1e5)
		testkit.Near(t, "B of "+string(want.Group), fit.Groups[i].B, want.B, 1e5)
	}
}

// Simulated measurements with 2 % noise: over many sets, the fitted parameters
// must scatter about the true ones by their stated uncertainties.
func TestFitUncertaintyMatchesScatter(t *testing.T) {
	const sets = 100
	truth := mixture.GroupParameter{Group: "CH2cyclic", A: 7.7e9, B: 7.2e9}
	random := rand.New(rand.NewPCG(1, 2))
	var scatter, stated [2]float64
	for range sets {
		var points []partition.Measurement
		for temperature := unit.Kelvin(280); temperature < 340; temperature += 8 {
			x := solubility(mixture.Options{Parameters: []mixture.GroupParameter{truth}}, "cyclohexane", temperature, 2e5)
			points = append(points, partition.Measurement{Solvent: testkit.Must(mixture.Lookup("cyclohexane")),
				Temperature: temperature, Pressure: 2e5, MoleFraction: x * (1 + 0.02*random.NormFloat64())})
		}
		got := testkit.Must(partition.FitGroups(t.Context(), points, []mixture.Group{truth.Group}, recommended)).Groups[0]
		scatter[0], scatter[1] = math.Hypot(scatter[0], got.A-truth.A), math.Hypot(scatter[1], got.B-truth.B)
		stated[0], stated[1] = math.Hypot(stated[0], got.UA), math.Hypot(stated[1], got.UB)
	}
	// A standard deviation from 100 values is itself uncertain by 7 %.
	testkit.Close(t, "u(A)", stated[0], scatter[0], 0.2)
	testkit.Close(t, "u(B)", stated[1], scatter[1], 0.2)
}

func TestFitRefusesWhatOneSolventCannotTell(t *testing.T) {
	_, err := partition.FitGroups(t.Context(), cleverIwamoto()[7:14], []mixture.Group{"CH3", "CH2"}, recommended)
	if !errors.Is(err, partition.ErrUndetermined) {
		t.Errorf("two groups from hexane alone: %v", err)
	}
}

// However large the pool, the fluid beside it is the saturated solvent.
func TestAFeedCanBeMostlyMercury(t *testing.T) {
	for _, solvent := range []string{"methane", "nC10", "water"} {
		m, saturated := withMercury(recommended, solvent), solubility(recommended, solvent, 293.15, 50e5)
		for _, z := range []float64{0.4, 0.01, 1e-9} {
			e := testkit.Must(partition.Flash(m, []float64{z, 1 - z}, 293.15, 50e5))
			if len(e.Phases) != 2 || e.Phases[1].Kind != partition.MercuryLiquid {
				t.Fatalf("%g of %s: %+v", z, solvent, e.Phases)
			}
			testkit.Close(t, "solubility", e.Phases[0].Mercury, saturated, 1e-9)
			testkit.Close(t, "the solvent's balance", e.Phases[0].Fraction*(1-saturated), z, 1e-12)
			testkit.Close(t, "mercury's balance", e.Mercury, 1-z, 1e-12)
		}
	}
	m := withMercury(recommended, "methane")
	for kelvin, want := range map[unit.Kelvin]partition.Kind{200: partition.MercurySolid, 293.15: partition.MercuryLiquid, 629: partition.MercuryLiquid, 631: partition.Gas} {
		if e := testkit.Must(partition.Flash(m, []float64{0, 1}, kelvin, unit.Atmosphere)); len(e.Phases) != 1 || e.Phases[0].Kind != want {
			t.Errorf("pure mercury at %g K: %+v", kelvin, e.Phases)
		}
	}
}
