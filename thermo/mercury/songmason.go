package mercury

import (
	"math"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// SongMason returns the equation of state as Mozaffari publishes it. It is good
// for densities only: its liquid is seven times too stiff, and its fugacities
// give no usable vapor pressure.
func SongMason() EquationOfState {
	root := func(find func(isotherm, float64) (float64, bool), highest float64) branch {
		return branch{
			temperatures: temperatures(unit.ZeroCelsius, highestReference), pressures: pressuresUpTo(highest),
			density:  func(t, p float64) (float64, bool) { return find(newIsotherm(t), p) },
			pressure: func(t, rho float64) float64 { return newIsotherm(t).pressure(rho) },
			assess:   func(*State) {},
		}
	}
	return EquationOfState{
		source: provenance.Record{
			Name:        "the Song–Mason equation",
			Source:      "Mozaffari, Equation of State for Mercury, with the sign of a₁ corrected",
			Equation:    "eqs. 1 to 9",
			Uncertainty: "none stated; the paper's mean deviation from reference densities is 0.38 %, and 3.1 % for the liquid at 1073 K",
		},
		liquid: root(isotherm.liquidRoot, strongestReference),
		vapor:  root(isotherm.vaporRoot, densestVapor),
	}
}

// isotherm holds the equation's parameters at one temperature, in SI.
type isotherm struct{ rt, second, alpha, covolume float64 }

func newIsotherm(t float64) isotherm {
	const (
		enthalpy, meltingDensity = 60055.02, 68250 // Table 1
		// The paper prints a₁ = −3.688, which makes α and b negative.
		a1, a2, c1, c2 = 3.688, 0.4126, 4.1163, 1.7518
	)
	h := enthalpy / (GasConstant * t)
	x, y := c1/h, c2*math.Pow(h, 0.25)
	return isotherm{
		rt:       GasConstant * t,
		second:   (0.403891 - 0.076484*h*h - 0.0002504*h*h*h*h) / meltingDensity,         // eq. 7
		alpha:    (a1*math.Exp(-x) + a2*(1-math.Exp(-y))) / meltingDensity,               // eq. 8
		covolume: (a1*(1-x)*math.Exp(-x) + a2*(1-(1+y/4)*math.Exp(-y))) / meltingDensity, // eq. 9
	}
}

// The shape factors of a sphere, γ = 1.
const (
	gamma  = 1.0
	gamma1 = 3 - (1+6*gamma+3*gamma*gamma)/(1+3*gamma)    // eq. 3
	gamma2 = 3 - (2+2.64*gamma+7*gamma*gamma)/(1+3*gamma) // eq. 4
)

// closePacked is the density at which the packing fraction is 1 (eq. 5).
func (i isotherm) closePacked() float64 { return (1 + 3*gamma) / i.covolume }

func (i isotherm) pressure(rho float64) float64 {
	eta := rho / i.closePacked()
	contact := (1 - gamma1*eta + gamma2*eta*eta) / ((1 - eta) * (1 - eta) * (1 - eta)) // eq. 2
	return rho * i.rt * (1 + i.second*rho + i.alpha*rho*(contact-1))                   // eq. 1
}

// liquidRoot comes down from close packing, and vaporRoot up from the ideal gas.
// Each gives up at its spinodal, so neither can return the other's root or the
// unstable one between them.
func (i isotherm) liquidRoot(p float64) (float64, bool) { return i.walk(p, 0.99*i.closePacked(), 0.99) }

func (i isotherm) vaporRoot(p float64) (float64, bool) {
	if p == 0 {
		return 0, true
	}
	return i.walk(p, 0.9*p/i.rt, 1.01)
}

// walk multiplies the density by step until it has passed the pressure p, then
// bisects.
func (i isotherm) walk(p, from, step float64) (float64, bool) {
	short := func(rho float64) float64 { return (p - i.pressure(rho)) * (step - 1) }
	to := from * step
	for ; short(to) > 0; from, to = to, to*step {
		if short(to) >= short(from) {
			return 0, false
		}
	}
	for range 52 {
		if middle := (from + to) / 2; short(middle) > 0 {
			from = middle
		} else {
			to = middle
		}
	}
	return (from + to) / 2, true
}
