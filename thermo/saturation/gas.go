package saturation

import (
	"math"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/internal/piecewise"
	"github.com/hgkit/hgkit/thermo/virial"
)

// tabulate spares each call the integral over a potential.
func tabulate(b virial.Coefficient) *piecewise.Table {
	return piecewise.New(func(t float64) float64 { return float64(b(unit.Kelvin(t))) }, extendedTemperature.Min, extendedTemperature.Max, 12)
}

// Gas is a carrier gas. A nil *Gas is dry air.
type Gas struct {
	name                         string
	self, withMercury, withWater *piecewise.Table
	note                         string // a caveat for the humid gas
}

// NewGas defines a carrier by its second virial coefficients with itself, with
// mercury and with water. Without the last, which may be nil, the gas must be
// dry. Each must be smooth from 173 to 630 K.
func NewGas(name string, self, withMercury, withWater virial.Coefficient) *Gas {
	g := &Gas{name: name, self: tabulate(self), withMercury: tabulate(withMercury)}
	if withWater != nil {
		g.withWater = tabulate(withWater)
	}
	return g
}

var (
	air      = NewGas("air", virial.AirAir, virial.AirMercury, virial.AirWater)
	argon    = NewGas("argon", virial.ArgonArgon, virial.ArgonMercury, virial.ArgonWater)
	nitrogen = &Gas{
		name: "nitrogen", self: tabulate(virial.NitrogenNitrogen), withMercury: tabulate(virial.NitrogenMercury),
		withWater: air.withWater, note: "humid nitrogen is computed with the air–water virial coefficient",
	}

	mercuryMercury = tabulate(virial.MercuryMercury)
	waterMercury   = tabulate(virial.WaterMercury)
	waterWater     = tabulate(virial.WaterWater)

	waterPressure = piecewise.New(plainWaterPressure, extendedHumid.Min, extendedHumid.Max, 60)
)

// Air returns dry air as a carrier.
func Air() *Gas { return air }

// Nitrogen returns nitrogen as a carrier.
func Nitrogen() *Gas { return nitrogen }

// Argon returns argon as a carrier.
func Argon() *Gas { return argon }

// Name returns the gas's name.
func (g *Gas) Name() string { return g.orAir().name }

func (g *Gas) orAir() *Gas {
	if g == nil {
		return air
	}
	return g
}

// plainWaterPressure is the saturation pressure over liquid water in Pa
// (IAPWS; Wagner and Pruss 1993).
func plainWaterPressure(t float64) float64 {
	const criticalTemperature, criticalPressure = 647.096, 22.064e6
	theta := 1 - t/criticalTemperature
	sum := -7.85951783*theta + 1.84408259*math.Pow(theta, 1.5) - 11.7866497*theta*theta*theta +
		22.6807411*math.Pow(theta, 3.5) - 15.9618719*math.Pow(theta, 4) + 1.80122502*math.Pow(theta, 7.5)
	return criticalPressure * math.Exp(criticalTemperature/t*sum)
}
