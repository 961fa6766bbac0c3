package virial

import (
	"math"
	"sync"

	"github.com/hgkit/hgkit/measure/unit"
)

// Pure-gas potentials. Harvey does not list those that he scaled with; these
// usual textbook values reproduce his results for oxygen and water.
var (
	pureNitrogen = LennardJones{Sigma: 0.3698e-9, Epsilon: 95.05}
	pureWater    = LennardJones{Sigma: 0.2641e-9, Epsilon: 809.1}
)

var waterMercury = sync.OnceValue(func() LennardJones { return ScaleToMercury(pureWater) })

// ScaleToMercury estimates the potential between mercury and a gas from that
// gas's own potential (Harvey 2010, section 4.4): the diameters are averaged,
// and the well depth of the nitrogen pair is scaled by eq. 13.
func ScaleToMercury(gas LennardJones) LennardJones {
	return LennardJones{
		Sigma:   (gas.Sigma + mercuryMercury.Sigma) / 2,
		Epsilon: nitrogenWellDepth() * unit.Kelvin(math.Sqrt(float64(gas.Epsilon/pureNitrogen.Epsilon))),
	}
}

// nitrogenWellDepth is the ε that, with the averaged diameter, gives the
// nitrogen–mercury coefficient of Harvey's Table 1 at 20 °C.
var nitrogenWellDepth = sync.OnceValue(func() unit.Kelvin {
	const tabulated = -19.5 * cm3
	pair := LennardJones{Sigma: (pureNitrogen.Sigma + mercuryMercury.Sigma) / 2}
	low, high := unit.Kelvin(90), unit.Kelvin(150)
	for high-low > 1e-9 {
		if pair.Epsilon = (low + high) / 2; pair.Second(unit.Celsius(20)) > tabulated {
			low = pair.Epsilon
		} else {
			high = pair.Epsilon
		}
	}
	return pair.Epsilon
})
