package mercury

import (
	"errors"
	"math"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"pgregory.net/rapid"
)

// Huber's Table 4 is checked in internal/validation.

func evenTemperatures(n int) []unit.Kelvin {
	temperatures := make([]unit.Kelvin, n)
	for i := range temperatures {
		temperatures[i] = TriplePoint + (CriticalTemperature-TriplePoint)*unit.Kelvin(i)/unit.Kelvin(n-1)
	}
	return temperatures
}

func TestTableMatchesThePlainEquation(t *testing.T) {
	temperatures := evenTemperatures(100_001)
	pressures := make([]unit.Pascal, len(temperatures))
	if err := VaporPressures(pressures, temperatures); err != nil {
		t.Fatal(err)
	}
	worst := 0.0
	for i, temperature := range temperatures {
		worst = max(worst, math.Abs(float64(pressures[i])/plainPressure(float64(temperature))-1))
		if single := testkit.Must(VaporPressure(temperature)); single != pressures[i] {
			t.Fatalf("at %v K one value is %v and the batch's is %v", temperature, single, pressures[i])
		}
	}
	t.Logf("largest relative error: %.2g", worst)
	testkit.Near(t, "largest relative error", worst, 0, 1e-12)
}

func TestInverseAndSlopeAgreeWithThePressure(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		temperature := unit.Kelvin(rapid.Float64Range(float64(TriplePoint), float64(CriticalTemperature)).Draw(t, "T"))
		p := testkit.Must(VaporPressure(temperature))
		testkit.Close(t, "inverse", testkit.Must(BoilingTemperature(p)), float64(temperature), 1e-12)
		if k, h := float64(temperature), 1e-3; k < 1763 {
			testkit.Close(t, "slope", testkit.Must(VaporPressureSlope(temperature)), (plainPressure(k+h)-plainPressure(k-h))/(2*h), 1e-7)
		}
	})
}

func TestSolidAndLiquidMeetAtTheTriplePoint(t *testing.T) {
	testkit.Close(t, "pressure", testkit.Must(SaturationPressure(TriplePoint-1e-9)), float64(testkit.Must(SaturationPressure(TriplePoint))), 1e-9)
}

func TestNothingIsExtrapolatedSilently(t *testing.T) {
	for _, temperature := range []unit.Kelvin{20, 234, 1765, unit.Kelvin(math.NaN())} {
		_, err := VaporPressure(temperature)
		if _, ok := errors.AsType[*provenance.RangeError](err); !ok {
			t.Errorf("VaporPressure(%v) gives the error %v", temperature, err)
		}
	}
}

// Huber et al. (2006), abstract, for k = 2.
func TestUncertaintyBands(t *testing.T) {
	for temperature, percent := range map[unit.Kelvin]float64{240: 3, 273.15: 1, 400: 1, 500: 0.15, 800: 0.5, 1200: 5} {
		testkit.Close(t, "band", 200*VaporPressureUncertainty(temperature), percent, 1e-12)
	}
}

// The first value is Harvey's ρ20; the second is Mozaffari's Table 2, whose
// reference data lie 0.01 % lower throughout.
func TestLiquidDensity(t *testing.T) {
	testkit.Near(t, "at 20 °C", testkit.Must(LiquidDensity(293.15)), 13545.850, 1e-6)
	testkit.Close(t, "at 100 °C", testkit.Must(LiquidDensity(373.15)), 66554.11*0.20059, 2e-4)
}
