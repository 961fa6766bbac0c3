package virial

import (
	"math"

	"github.com/hgkit/hgkit/measure/unit"
)

// Coefficient is a second virial coefficient as a function of temperature.
type Coefficient func(unit.Kelvin) unit.M3PerMol

const cm3 = 1e-6

// Effective Lennard-Jones potentials of mercury pairs. Harvey (2010) prints
// the one for oxygen and the well depth for mercury. The ab initio potentials
// behind the rest of his Table 1 are not printed, so those are fitted to it.
var (
	mercuryMercury  = LennardJones{Sigma: 0.35009e-9, Epsilon: 564}
	nitrogenMercury = LennardJones{Sigma: 0.39022e-9, Epsilon: 112.21}
	oxygenMercury   = LennardJones{Sigma: 0.350e-9, Epsilon: 132.7}
	argonMercury    = LennardJones{Sigma: 0.34618e-9, Epsilon: 200.90}
)

// MercuryMercury returns B of mercury vapor.
func MercuryMercury(t unit.Kelvin) unit.M3PerMol { return mercuryMercury.Second(t) }

// NitrogenMercury returns the cross coefficient of nitrogen and mercury.
func NitrogenMercury(t unit.Kelvin) unit.M3PerMol { return nitrogenMercury.Second(t) }

// OxygenMercury returns the cross coefficient of oxygen and mercury.
func OxygenMercury(t unit.Kelvin) unit.M3PerMol { return oxygenMercury.Second(t) }

// ArgonMercury returns the cross coefficient of argon and mercury.
func ArgonMercury(t unit.Kelvin) unit.M3PerMol { return argonMercury.Second(t) }

// WaterMercury returns the cross coefficient of water and mercury, estimated
// by scaling the nitrogen pair (Harvey 2010, sections 4.4 and 6).
func WaterMercury(t unit.Kelvin) unit.M3PerMol { return waterMercury().Second(t) }

// AirMercury returns the cross coefficient of dry air and mercury (Harvey
// 2010, eq. 11).
func AirMercury(t unit.Kelvin) unit.M3PerMol {
	return 0.781184*NitrogenMercury(t) + 0.209480*OxygenMercury(t) + 0.009336*ArgonMercury(t)
}

// AirAir returns B of dry air (Hyland and Wexler 1983; Harvey 2010, eq. 9).
func AirAir(t unit.Kelvin) unit.M3PerMol {
	x := 1 / float64(t)
	return unit.M3PerMol(cm3 * (34.9568 + x*(-6687.72+x*(-2.10141e6+x*9.24746e7))))
}

// NitrogenNitrogen returns B of nitrogen: the zero-density limit of the
// reference equation of Span et al. (2000).
func NitrogenNitrogen(t unit.Kelvin) unit.M3PerMol {
	return powerSum(126.192/t, []term{
		{0.924803575275, 0.25}, {-0.492448489428, 0.875}, {0.564857472498, 0.5},
		{-1.61720005987, 0.75}, {-0.481395031883, 2}, {-0.0435762336045, 4},
	}) / 11183.9015
}

// ArgonArgon returns B of argon: the zero-density limit of the reference
// equation of Tegeler et al. (1999).
func ArgonArgon(t unit.Kelvin) unit.M3PerMol {
	return powerSum(150.687/t, []term{
		{0.088722304990011, 0}, {0.70514805167298, 0.25}, {-1.682011565409, 1}, {-0.14909014431486, 2.75},
		{-0.1202480460094, 4}, {-0.32181391750702, 3}, {0.33230017695794, 3.5},
	}) / 13407.4297
}

// WaterWater returns B of water vapor (Harvey and Lemmon 2004).
func WaterWater(t unit.Kelvin) unit.M3PerMol {
	return 1e-3 * powerSum(t/100, []term{{0.34404, -0.5}, {-0.75826, -0.8}, {-24.219, -3.35}, {-3978.2, -8.3}})
}

// AirWater returns the cross coefficient of air and water (Harvey and Huang
// 2007).
func AirWater(t unit.Kelvin) unit.M3PerMol {
	return cm3 * powerSum(t/100, []term{{66.5687, -0.237}, {-238.834, -1.048}, {-176.755, -3.183}})
}

// ArgonWater returns the cross coefficient of argon and water. Its constants
// come from a secondary source that does not name their origin.
func ArgonWater(t unit.Kelvin) unit.M3PerMol {
	return cm3 * powerSum(t/100, []term{{96.1591, -0.31}, {-211.074, -0.82}, {-96.4425, -2.24}, {-12.6006, -4.60}})
}

type term struct{ factor, exponent float64 }

func powerSum(reduced unit.Kelvin, terms []term) unit.M3PerMol {
	sum := 0.0
	for _, t := range terms {
		sum += t.factor * math.Pow(float64(reduced), t.exponent)
	}
	return unit.M3PerMol(sum)
}
