package mercury

import (
	"math"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

const enthalpyOfFusion = 2295 // J/mol

// LowestCheckedTemperature is the lowest temperature at which
// SublimationPressure has been compared with tabulated values. Callers that go
// below it should say so.
const LowestCheckedTemperature unit.Kelvin = 200

var solidRange = provenance.Range{Quantity: "temperature", Unit: "K", Min: 77, Max: float64(TriplePoint)}

// SublimationSource describes the method behind SublimationPressure.
func SublimationSource() provenance.Record {
	return provenance.Record{
		Name:        "Vapor pressure of solid mercury",
		Source:      "Huber et al. (2006), eq. 4, continued below the triple point with an enthalpy of fusion of 2295 J/mol",
		Ranges:      []provenance.Range{solidRange},
		Uncertainty: "none published; within 0.3 % of JANAF-based values from 200 to 230 K, unchecked below",
	}
}

// SublimationPressure returns the pressure of vapor over solid mercury: eq. 4
// continued below the triple point, lowered by the enthalpy of fusion.
func SublimationPressure(t unit.Kelvin) (unit.Pascal, error) {
	if err := solidRange.Check("the vapor pressure of solid mercury", float64(t)); err != nil {
		return 0, err
	}
	fusion := -enthalpyOfFusion / GasConstant * float64(1/t-1/TriplePoint)
	return CriticalPressure * unit.Pascal(math.Exp(logReduced(float64(t))+fusion)), nil
}

// SaturationPressure returns the pressure of vapor over the stable condensed
// phase: the solid below the triple point, the liquid above.
func SaturationPressure(t unit.Kelvin) (unit.Pascal, error) {
	if t < TriplePoint {
		return SublimationPressure(t)
	}
	return VaporPressure(t)
}
