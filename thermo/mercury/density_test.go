package mercury_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/virial"
	"pgregory.net/rapid"
)

func recommended() mercury.EquationOfState { return mercury.RecommendedDensity(virial.MercuryMercury) }

// The expected values are NumPy's roots of the equation as a polynomial.
func TestSongMasonPicksTheRootOfTheStablePhase(t *testing.T) {
	for _, c := range []struct {
		t     unit.Kelvin
		p     unit.Pascal
		phase mercury.Phase
		want  float64
	}{
		{293.15, 101325, mercury.Liquid, 67717.11052553}, // there is a vapor root too, at 45.8
		{700, 101325, mercury.Vapor, 17.45663055447},     // and here a liquid root, at 62679
		{1073.15, 107e5, mercury.Liquid, 56592.47734508},
		{273.15, 3e8, mercury.Liquid, 68046.02395248},
	} {
		s := testkit.Must(mercury.SongMason().At(c.t, c.p, mercury.Stable))
		if s.Phase != c.phase || s.Metastable {
			t.Errorf("%g K, %g Pa: %+v, want the stable %s", c.t, c.p, s, c.phase)
		}
		testkit.Close(t, "density", s.MolarDensity, c.want, 1e-10)
	}
	s := testkit.Must(mercury.SongMason().At(1073.15, 107e5, mercury.Vapor))
	testkit.Close(t, "metastable vapor", s.MolarDensity, 1284.8742275226, 1e-10)
	if !s.Metastable {
		t.Error("a vapor above the vapor pressure is not marked metastable")
	}
}

func TestPressureFromDensityInvertsDensity(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		model := rapid.SampledFrom([]mercury.EquationOfState{recommended(), mercury.SongMason()}).Draw(t, "model")
		kelvin := unit.Kelvin(rapid.Float64Range(273.15, 1073.15).Draw(t, "T"))
		p := unit.Pascal(math.Pow(10, rapid.Float64Range(-4, 8.47).Draw(t, "log p")))
		there := testkit.Must(model.At(kelvin, p, mercury.Stable))
		back := testkit.Must(model.AtDensity(kelvin, there.MolarDensity))
		tolerance := 1e-12 * float64(p)
		if there.Phase == mercury.Liquid {
			tolerance = 1e-3 // a few roundings of the density times the bulk modulus
		}
		testkit.Near(t, "pressure", back.Pressure, float64(p), tolerance)
	})
}

func TestRecommendedLiquidIsBettinAndFehlauersAtOneAtmosphere(t *testing.T) {
	for kelvin := mercury.TriplePoint; kelvin < 629; kelvin += 20 {
		s := testkit.Must(recommended().At(kelvin, unit.Atmosphere, mercury.Stable))
		testkit.Close(t, "density", s.Density(), float64(testkit.Must(mercury.LiquidDensity(kelvin))), 1e-14)
	}
}

// A jump or a kink would show in the second difference.
func TestRecommendedLiquidIsSmoothAndExpands(t *testing.T) {
	const step = 0.25
	for _, p := range []unit.Pascal{0, 11e6, 300e6} {
		at := func(kelvin unit.Kelvin) float64 {
			return float64(testkit.Must(recommended().At(kelvin, p, mercury.Liquid)).MolarDensity)
		}
		for kelvin := unit.Kelvin(252); kelvin < 1072; kelvin += step {
			before, here, after := at(kelvin-step), at(kelvin), at(kelvin+step)
			if after >= here || math.Abs(before-2*here+after) > 1e-3 {
				t.Fatalf("at %g K and %g Pa the densities run %f, %f, %f", kelvin, p, before, here, after)
			}
		}
	}
}

func TestRecommendedBoundGrowsAwayFromTheReferenceData(t *testing.T) {
	var last float64
	for _, c := range []struct {
		t            unit.Kelvin
		p            unit.Pascal
		extrapolated bool
	}{{300, 2e8, false}, {1000, 7e6, false}, {1000, 2e8, true}} {
		s := testkit.Must(recommended().At(c.t, c.p, mercury.Stable))
		if s.Bound <= last || s.Extrapolated != c.extrapolated || s.Basis == "" {
			t.Errorf("%+v after a bound of %g", s, last)
		}
		last = s.Bound
	}
}

func TestStatesWithoutADensityAreRefused(t *testing.T) {
	failure := func(_ mercury.State, err error) error { return err }
	e, nan := recommended(), math.NaN()
	for want, err := range map[error]error{
		mercury.ErrSolid:    failure(e.At(240, 2e8, mercury.Stable)),
		mercury.ErrNoPhase:  failure(e.At(300, 1e5, mercury.Vapor)),
		mercury.ErrTwoPhase: failure(e.AtDensity(300, 30000)),
	} {
		if !errors.Is(err, want) {
			t.Errorf("error %v, want %v", err, want)
		}
	}
	for i, err := range []error{
		failure(e.At(200, 1e5, mercury.Stable)), failure(e.At(1200, 1e8, mercury.Stable)), failure(e.At(300, 4e8, mercury.Stable)),
		failure(e.At(300, -1, mercury.Stable)), failure(e.At(unit.Kelvin(nan), 1, mercury.Stable)), failure(e.At(300, unit.Pascal(nan), mercury.Stable)),
		failure(e.AtDensity(300, 70000)), failure(e.AtDensity(300, -1)), failure(e.AtDensity(1500, 5000)),
		failure(mercury.SongMason().At(1250, 1e8, mercury.Stable)),
	} {
		if _, ok := errors.AsType[*provenance.RangeError](err); !ok {
			t.Errorf("case %d: error %v, want a range error", i, err)
		}
	}
}

func ExampleRecommendedDensity() {
	model := mercury.RecommendedDensity(virial.MercuryMercury)
	s, _ := model.At(unit.Celsius(20), unit.Atmosphere, mercury.Stable)
	fmt.Printf("%s, %.3f kg/m³\n", s.Phase, s.Density())
	// Output: liquid, 13545.850 kg/m³
}
