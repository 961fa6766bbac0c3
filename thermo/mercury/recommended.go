package mercury

import (
	"math"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// densestVapor is just above the vapor pressure at highestReference.
const densestVapor = 12e6 // Pa

// RecommendedDensity returns hgkit's default equation of state. The liquid is
// Bettin and Fehlauer's, compressed and extended to fit Mozaffari's reference
// densities. The vapor follows the virial equation with the given second
// coefficient; its Bound is meant for virial.MercuryMercury.
func RecommendedDensity(secondVirial func(unit.Kelvin) unit.M3PerMol) EquationOfState {
	b := func(t float64) float64 { return float64(secondVirial(unit.Kelvin(t))) }
	return EquationOfState{
		source: provenance.Record{
			Name: "the recommended density model",
			Source: "Bettin and Fehlauer (2004), Metrologia 41, S16, with a compressibility and a high-temperature term fitted to " +
				"the reference densities in Tables 2 and 4 of Mozaffari, Equation of State for Mercury; the virial equation for the vapor",
			Uncertainty: "none published for the whole; hgkit bounds each region by its disagreement with the reference densities",
		},
		liquid: branch{
			temperatures: temperatures(TriplePoint, highestReference), pressures: pressuresUpTo(strongestReference),
			density: func(t, p float64) (float64, bool) { return ambientDensity(t) * compression(t, p), true },
			pressure: func(t, rho float64) float64 {
				return float64(unit.Atmosphere) + math.Expm1(stiffening*math.Log(rho/ambientDensity(t)))/(stiffening*compressibility(t))
			},
			assess: assessLiquid,
		},
		vapor: branch{
			temperatures: temperatures(TriplePoint, CriticalTemperature), pressures: pressuresUpTo(densestVapor),
			density: func(t, p float64) (float64, bool) {
				ideal := p / (GasConstant * t)
				discriminant := 1 + 4*b(t)*ideal
				return 2 * ideal / (1 + math.Sqrt(discriminant)), discriminant > 0
			},
			pressure: func(t, rho float64) float64 { return rho * GasConstant * t * (1 + b(t)*rho) },
			assess:   func(s *State) { assessVapor(s, b(float64(s.Temperature))) },
		},
	}
}

// Murnaghan's equation, fitted by least squares to the ratios along the seven
// isotherms of Mozaffari's Table 4, which it meets within 1.5 parts per million.
const (
	compressibilityAt20C  = 3.99747e-11 // per Pa
	compressibilityGrowth = 1.14706e-3  // per K
	stiffening            = 8.8004      // pressure derivative of the bulk modulus

	coldestIsotherm, hottestIsotherm = 293.15, 323.15 // K
)

func compressibility(t float64) float64 {
	return compressibilityAt20C * math.Exp(compressibilityGrowth*(t-coldestIsotherm))
}

// compression returns the liquid's density at p over that at one atmosphere.
func compression(t, p float64) float64 {
	return math.Pow(1+stiffening*compressibility(t)*(p-float64(unit.Atmosphere)), 1/stiffening)
}

// extension is the relative correction to Bettin and Fehlauer's polynomial above
// the boiling point, fitted to Mozaffari's Table 2 after scaling that table to
// the polynomial at 0 and 50 °C. It starts with zero value and slope.
func extension(t float64) float64 {
	x := max(0, t-ambientLiquidRange.Max) / 1000
	return x * x * (-7.339e-3 - 0.740e-3*x)
}

// ambientDensity returns the liquid's molar density referred to one atmosphere.
func ambientDensity(t float64) float64 {
	return densityAt20C / float64(MolarMass) / expansion(unit.Kelvin(t)) * (1 + extension(t))
}

func assessLiquid(s *State) {
	// The model lies 0.009 to 0.014 % above all 66 reference densities.
	const disagreement = 1.5e-4
	t, p := float64(s.Temperature), float64(s.Pressure)
	nearest := min(max(t, coldestIsotherm), hottestIsotherm)
	unchecked := math.Abs(compression(t, p)/compression(nearest, p) - 1)
	s.Bound = disagreement + math.Abs(extension(t)) + unchecked
	s.Basis = "a margin that covers the disagreement with every reference density"
	if extension(t) != 0 {
		s.Basis += ", plus the whole of the term fitted above the boiling point"
	}
	if unchecked > disagreement/100 {
		s.Basis += ", plus the whole effect of extrapolating the compressibility beyond 20 to 50 °C"
	}
	saturation := plainPressure(t)
	s.Extrapolated = s.Temperature < unit.ZeroCelsius || unchecked > disagreement && p > supersaturation*saturation
}

func assessVapor(s *State, b float64) {
	// At 1073 K the reference density of Table 3 calls for 53 % more correction.
	const share, molarMassRounding = 0.6, 0.005 / 200.59
	s.Bound = molarMassRounding + share*math.Abs(b*float64(s.MolarDensity))
	s.Basis = "60 % of the virial correction, which covers the disagreement with the reference densities, plus the rounding of the molar mass"
	s.Extrapolated = s.Temperature > highestReference
}
