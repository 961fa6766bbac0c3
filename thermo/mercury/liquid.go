package mercury

import (
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

var ambientLiquidRange = provenance.Range{Quantity: "temperature", Unit: "K", Min: float64(TriplePoint), Max: 629.7705}

// LiquidDensitySource describes the correlation behind LiquidDensity.
func LiquidDensitySource() provenance.Record {
	return provenance.Record{
		Name:     "Density of liquid mercury at 101.325 kPa",
		Source:   "Bettin and Fehlauer (2004), Metrologia 41, S16, as given by Harvey (2010)",
		Equation: "eq. 4",
		Ranges:   []provenance.Range{ambientLiquidRange},
	}
}

// LiquidDensity returns the density of the liquid at 101.325 kPa, from the
// triple point to the normal boiling point (Harvey 2010, eq. 4).
func LiquidDensity(t unit.Kelvin) (unit.KgPerM3, error) {
	if err := ambientLiquidRange.Check("Bettin and Fehlauer's density", float64(t)); err != nil {
		return 0, err
	}
	return unit.KgPerM3(densityAt20C / expansion(t)), nil
}

const densityAt20C = 13545.850 // kg/m³

// expansion returns the liquid's volume at t over its volume at 20 °C.
func expansion(t unit.Kelvin) float64 {
	d := t.Celsius() - 20
	return 1 + d*(1.811891e-4+d*(7.5669e-9+d*(3.6094e-11+d*1.5502e-14)))
}

// CondensedVolume returns the molar volume for a Poynting correction. It is
// that of LiquidDensity, held at its end values outside that range, so the
// solid takes the volume of the liquid at the triple point.
func CondensedVolume(t unit.Kelvin) unit.M3PerMol {
	t = min(max(t, TriplePoint), unit.Kelvin(ambientLiquidRange.Max))
	return unit.M3PerMol(float64(MolarMass) / densityAt20C * expansion(t))
}
