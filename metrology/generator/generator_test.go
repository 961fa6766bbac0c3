package generator

import (
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/saturation"
	"pgregory.net/rapid"
)

var published saturation.Deviation

func nippon() Dynamic {
	return Dynamic{Model: saturation.Dumarey(), Chamber: saturation.Chamber{Temperature: unit.Celsius(50), Pressure: unit.Atmosphere},
		SourceBasis: unit.Normal(), Dilution: 5.0 / 60e3, DilutionBasis: unit.Normal(), Reference: unit.Normal()}
}

// A separate calculation puts Dumarey's equation, with both flows at 0 °C,
// 0.60 to 0.62 % above the 29.838 µg/m³ printed for the Nippon MGS-1.
func TestSourceFlowOnAMeteredBasis(t *testing.T) {
	g := nippon()
	testkit.Near(t, "excess in %", 100*(testkit.Must(g.Output(1.0/60e6, published))/29.838e-9-1), 0.61, 0.015)
}

func TestSourceFlowInvertsOutput(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		g := nippon()
		g.Model, g.Total = saturation.Models()[rapid.IntRange(0, 3).Draw(t, "model")], rapid.Bool().Draw(t, "total")
		g.Chamber.Temperature = unit.Kelvin(rapid.Float64Range(240, 420).Draw(t, "T"))
		if g.SourceAtChamber = rapid.Bool().Draw(t, "at chamber"); g.SourceAtChamber {
			g.SourceBasis = unit.Conditions{}
		}
		flow := rapid.Float64Range(1e-5, 0.5).Draw(t, "share") * float64(g.Dilution)
		output := testkit.Must(g.Output(unit.M3PerSecond(flow), published))
		testkit.Close(t, "flow", testkit.Must(g.SourceFlow(output, published)), flow, 1e-12)
	})
}

func TestImpossibleSettingsAreRefused(t *testing.T) {
	unstated, total, g := nippon(), nippon(), nippon()
	unstated.SourceBasis, total.Total = unit.Conditions{}, true
	if _, err := unstated.Output(1e-8, published); err == nil {
		t.Error("a basis was assumed")
	}
	if _, err := total.Output(2*total.Dilution, published); err == nil {
		t.Error("the source flow may exceed the total")
	}
	if _, err := g.SourceFlow(1, published); err == nil {
		t.Error("a target above saturation was met")
	}
}

func TestSyringeScalesByTheTemperatureRatio(t *testing.T) {
	in := Injection{Model: saturation.NIST(), Jar: saturation.Chamber{Temperature: 293.15, Pressure: unit.Atmosphere}}
	same := testkit.Must(in.Mass(25e-9, published))
	for syringe, risk := range map[unit.Kelvin]bool{303.15: false, 293.15: false, 288.15: true} {
		in.Syringe = syringe
		mass := testkit.Must(in.Mass(25e-9, published))
		testkit.Close(t, "ratio", mass/same, float64(293.15/syringe), 1e-14)
		testkit.Close(t, "volume", testkit.Must(in.Volume(mass, published)), 25e-9, 1e-14)
		if in.RisksCondensation() != risk {
			t.Errorf("at %v K the risk is %v", syringe, !risk)
		}
	}
}
