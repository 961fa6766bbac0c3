package saturation

import (
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

const (
	gasConstant = mercury.GasConstant
	molarMass   = float64(mercury.MolarMass)
)

// Chamber is a gas standing over mercury.
type Chamber struct {
	Temperature unit.Kelvin
	Pressure    unit.Pascal
	Gas         *Gas
	// Humidity is the partial pressure of water over its saturation pressure
	// above the liquid, from 0 to 1.
	Humidity float64
	// Extrapolate allows a wider range. Caveats then says so.
	Extrapolate bool
}

// State is the saturated gas. An ideal-gas model has all four factors at 1.
type State struct {
	VaporPressure       unit.Pascal
	Poynting            float64
	FugacityCoefficient float64
	Enhancement         float64
	Compressibility     float64
	MoleFraction        float64
	Concentration       unit.KgPerM3 // at the chamber's temperature and pressure
}

// Saturate returns the equilibrium state of the chamber. It does not allocate.
func (m *Model) Saturate(c *Chamber, d Deviation) (State, error) {
	if err := m.check(c); err != nil {
		return State{}, err
	}
	published, err := m.curve.Pressure(c.Temperature)
	if err != nil {
		return State{}, err
	}
	t, p, vapor := float64(c.Temperature), float64(c.Pressure), float64(published)*(1+d.VaporPressure)
	perPressure, density := 1/p, p/(gasConstant*t)
	ideal, water := vapor*perPressure, 0.0
	if c.Humidity > 0 {
		water = c.Humidity * waterPressure.At(t) * perPressure
	}
	if ideal+water >= 1 {
		return State{}, ErrNoCarrier
	}
	poynting, phi, enhancement, z := 1.0, 1.0, 1.0, 1.0
	if m.realGas {
		var b coefficients
		if err := b.set(c); err != nil {
			return State{}, err
		}
		logPoynting := (1 - ideal) * float64(mercury.CondensedVolume(c.Temperature)) * density // eq. 3
		enhancement, phi, z = b.equilibrate(ideal, water, density, logPoynting)
		poynting, enhancement = exp(logPoynting), enhancement+(enhancement-1)*d.Enhancement
	}
	y := enhancement * ideal
	if y+water >= 1 {
		return State{}, ErrNoCarrier
	}
	return State{unit.Pascal(vapor), poynting, phi, enhancement, z, y, unit.KgPerM3(y * molarMass * density / z)}, nil
}

// coefficients are the second virial coefficients among the carrier (c),
// mercury (m) and water (w).
type coefficients struct{ cc, cm, mm, cw, mw, ww float64 }

func (b *coefficients) set(c *Chamber) error {
	t, gas := float64(c.Temperature), c.Gas.orAir()
	b.cc, b.cm, b.mm = gas.self.At(t), gas.withMercury.At(t), mercuryMercury.At(t)
	if c.Humidity > 0 {
		if gas.withWater == nil {
			return fmt.Errorf("%s has no virial coefficient with water, so it can only be dry", gas.name)
		}
		b.cw, b.mw, b.ww = gas.withWater.At(t), waterMercury.At(t), waterWater.At(t)
	}
	return nil
}

// equilibrate iterates the composition (Harvey 2010), from the mole fractions
// of mercury and water in an ideal gas and its density p/RT.
func (b *coefficients) equilibrate(ideal, water, density, logPoynting float64) (enhancement, phi, z float64) {
	condensed := logPoynting + b.mm*ideal*density // with ln φˢ of eq. 2
	var mixture, logPhi float64
	for y, steps := ideal, 0; steps < 100; steps++ {
		carrier := 1 - y - water
		mixture = carrier*(carrier*b.cc+2*y*b.cm+2*water*b.cw) + y*(y*b.mm+2*water*b.mw) + water*water*b.ww // eq. 6
		logPhi = (2*(carrier*b.cm+y*b.mm+water*b.mw) - mixture) * density                                   // eq. 7
		enhancement = exp(condensed - logPhi)
		previous := y
		y = enhancement * ideal                         // eq. 1
		if math.Abs((y-previous)*b.mm*density) < 1e-9 { // the next step's change in ln φ is about that
			break
		}
	}
	return enhancement, exp(logPhi), compressibility(mixture * density)
}

// exp is math.Exp with a short cut for the small arguments of a gas near 1 atm.
// There the series' first term left out is below 5e-17.
func exp(x float64) float64 {
	if math.Abs(x) > 1.0/64 {
		return math.Exp(x)
	}
	x2 := x * x
	return 1 + (x + x2*(1.0/2+x*(1.0/6)+x2*(1.0/24+x*(1.0/120)+x2*(1.0/720))))
}

// compressibility solves z = 1 + B/v (eq. 5), given B·p/RT.
func compressibility(reduced float64) float64 { return (1 + math.Sqrt(max(0, 1+4*reduced))) / 2 }

// MolarDensity returns the density of the chamber's dry carrier at other
// conditions: by the virial equation in a real-gas model, else as an ideal gas.
func (m *Model) MolarDensity(c *Chamber, at unit.Conditions) (unit.MolPerM3, error) {
	if !(at.Temperature > 0 && at.Pressure > 0) { //nolint:staticcheck // written so that NaN fails too
		return 0, fmt.Errorf("reference conditions need a positive temperature and pressure, not %v", at)
	}
	density := float64(at.Pressure) / (gasConstant * float64(at.Temperature))
	if !m.realGas {
		return unit.MolPerM3(density), nil
	}
	if err := checkGas(at.Temperature, at.Pressure, c.Extrapolate); err != nil {
		return 0, fmt.Errorf("reference conditions %v: %w", at, err)
	}
	return unit.MolPerM3(density / compressibility(c.Gas.orAir().self.At(float64(at.Temperature))*density)), nil
}

// ConcentrationAt returns the concentration of a mole fraction of mercury in
// the chamber's carrier at reference conditions.
func (m *Model) ConcentrationAt(c *Chamber, moleFraction float64, at unit.Conditions) (unit.KgPerM3, error) {
	density, err := m.MolarDensity(c, at)
	return unit.KgPerM3(moleFraction * molarMass * float64(density)), err
}
