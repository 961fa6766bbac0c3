package saturation

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/virial"
	"pgregory.net/rapid"
)

// Harvey's tables are checked in internal/validation.

// The plain twin: Harvey's eqs. 1, 2, 6 and 7 with every coefficient from its
// own function, evaluated at the composition that Saturate found.
func TestStateSolvesThePlainEquations(t *testing.T) {
	model := NIST()
	gases := []struct {
		gas                  *Gas
		self, mercury, water virial.Coefficient
	}{
		{Air(), virial.AirAir, virial.AirMercury, virial.AirWater},
		{Nitrogen(), virial.NitrogenNitrogen, virial.NitrogenMercury, virial.AirWater},
		{Argon(), virial.ArgonArgon, virial.ArgonMercury, virial.ArgonWater},
	}
	testkit.Property(t, func(t *rapid.T) {
		g := gases[rapid.IntRange(0, 2).Draw(t, "gas")]
		k, p := unit.Kelvin(rapid.Float64Range(200, 473).Draw(t, "T")), rapid.Float64Range(1.1e5, 1.6e6).Draw(t, "p")
		c := Chamber{Temperature: k, Pressure: unit.Pascal(p), Gas: g.gas}
		if k > 273.15 && k < 373 {
			c.Humidity = rapid.Float64Range(0, 1).Draw(t, "humidity")
		}
		s := testkit.Must(model.Saturate(&c, Deviation{}))
		water := c.Humidity * plainWaterPressure(float64(k)) / p
		y := []float64{1 - s.MoleFraction - water, s.MoleFraction, water}
		b := [3][3]virial.Coefficient{{g.self, g.mercury, g.water}, {g.mercury, virial.MercuryMercury, virial.WaterMercury}, {g.water, virial.WaterMercury, virial.WaterWater}}
		var mixture, cross float64
		for i := range y {
			cross += y[i] * float64(b[1][i](k))
			for j := range y {
				mixture += y[i] * y[j] * float64(b[i][j](k))
			}
		}
		rt, vapor := gasConstant*float64(k), float64(s.VaporPressure)
		condensed := vapor * math.Exp((float64(virial.MercuryMercury(k))*vapor+(p-vapor)*float64(mercury.CondensedVolume(k)))/rt)
		testkit.Close(t, "fugacity in the gas", s.MoleFraction*p*math.Exp((2*cross-mixture)*p/rt), condensed, 1e-7)
		testkit.Close(t, "eq. 5", s.Compressibility, 1+mixture*p/(s.Compressibility*rt), 1e-7)
	})
}

func TestShortExpEqualsExp(t *testing.T) {
	for x := -0.02; x < 0.02; x += 1e-5 {
		testkit.Close(t, "exp", exp(x), math.Exp(x), 5e-16)
	}
}

// The check value of the IAPWS equation.
func TestWaterPressure(t *testing.T) {
	testkit.Near(t, "at 20 °C", waterPressure.At(293.15), 2339.194, 0.0005)
}

func TestRangeIsEnforcedAndCanBeExtended(t *testing.T) {
	model := NIST()
	for _, c := range []struct {
		chamber    Chamber
		extensible bool
	}{
		{Chamber{Temperature: 293.15, Pressure: 50e5}, true}, {Chamber{Temperature: 293.15, Pressure: 500e5}, false},
		{Chamber{Temperature: 190, Pressure: 1e5}, true}, {Chamber{Temperature: 20, Pressure: 1e5}, false},
		{Chamber{Temperature: 260, Pressure: 1e5, Humidity: 0.5}, true}, {Chamber{Temperature: 293.15, Pressure: 1e5, Humidity: 1.2}, false},
	} {
		_, err := model.Saturate(&c.chamber, Deviation{})
		if outside, ok := errors.AsType[*provenance.RangeError](err); !ok || outside.Extensible != c.extensible {
			t.Errorf("%+v gives the error %v", c.chamber, err)
		}
		c.chamber.Extrapolate = true
		if _, err := model.Saturate(&c.chamber, Deviation{}); (err == nil) != c.extensible {
			t.Errorf("%+v gives the error %v", c.chamber, err)
		}
		if !strings.Contains(model.Caveats(&c.chamber)[0], "extrapolated") {
			t.Errorf("%+v has no caveat", c.chamber)
		}
	}
	if _, err := model.Saturate(&Chamber{Temperature: 293.15, Pressure: 0.1}, Deviation{}); !errors.Is(err, ErrNoCarrier) {
		t.Errorf("below the vapor pressure the error is %v", err)
	}
}

func TestSaturateDoesNotAllocate(t *testing.T) {
	for _, model := range Models() {
		c := Chamber{Temperature: 300, Pressure: 1e5, Humidity: 0.4}
		if n := testing.AllocsPerRun(10, func() { testkit.Must(model.Saturate(&c, Deviation{})) }); n != 0 {
			t.Errorf("%s allocates %v times", model.Name(), n)
		}
	}
}

func BenchmarkSaturate(b *testing.B) {
	model, c := NIST(), Chamber{Temperature: 300, Pressure: 1e5}
	for b.Loop() {
		testkit.Must(model.Saturate(&c, Deviation{}))
	}
}
