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
	vapor, err := m.curve.Pressure(c.Temperature)
	if err != nil {
		return State{}, err
	}
	s := State{VaporPressure: vapor * unit.Pascal(1+d.VaporPressure), Poynting: 1, FugacityCoefficient: 1, Enhancement: 1, Compressibility: 1}
	s.MoleFraction = float64(s.VaporPressure / c.Pressure)
	water := 0.0
	if c.Humidity > 0 {
		water = c.Humidity * waterPressure().At(float64(c.Temperature)) / float64(c.Pressure)
	}
	if s.MoleFraction+water >= 1 {
		return State{}, ErrNoCarrier
	}
	if m.realGas {
		b, err := coefficientsAt(c)
		if err != nil {
			return State{}, err
		}
		s.enhance(c, &b, water, d.Enhancement)
	}
	if s.MoleFraction+water >= 1 {
		return State{}, ErrNoCarrier
	}
	s.Concentration = unit.KgPerM3(s.MoleFraction * molarMass * float64(c.Pressure) / (s.Compressibility * gasConstant * float64(c.Temperature)))
	return s, nil
}

// coefficients are the second virial coefficients among the carrier (c),
// mercury (m) and water (w).
type coefficients struct{ cc, cm, mm, cw, mw, ww float64 }

func coefficientsAt(c *Chamber) (coefficients, error) {
	t, gas := float64(c.Temperature), c.Gas.orAir()
	b := coefficients{cc: gas.self().At(t), cm: gas.withMercury().At(t), mm: mercuryMercury().At(t)}
	if c.Humidity > 0 {
		if gas.withWater == nil {
			return b, fmt.Errorf("%s has no virial coefficient with water, so it can only be dry", gas.name)
		}
		b.cw, b.mw, b.ww = gas.withWater().At(t), waterMercury().At(t), waterWater().At(t)
	}
	return b, nil
}

// enhance turns an ideal-gas state into the real one (Harvey 2010).
func (s *State) enhance(c *Chamber, b *coefficients, water, deviation float64) {
	rt := gasConstant * float64(c.Temperature)
	p, vapor := float64(c.Pressure), float64(s.VaporPressure)
	density := p / rt
	poynting := (p - vapor) * float64(mercury.CondensedVolume(c.Temperature)) / rt // eq. 3
	pure := b.mm * vapor / rt                                                      // ln φˢ of eq. 2
	ideal, y := s.MoleFraction, s.MoleFraction
	var mixture, logPhi float64
	for range 100 {
		carrier := 1 - y - water
		mixture = carrier*(carrier*b.cc+2*y*b.cm+2*water*b.cw) + y*(y*b.mm+2*water*b.mw) + water*water*b.ww // eq. 6
		logPhi = (2*(carrier*b.cm+y*b.mm+water*b.mw) - mixture) * density                                   // eq. 7
		s.Enhancement = exp(pure + poynting - logPhi)
		previous := y
		y = s.Enhancement * ideal // eq. 1
		if math.Abs((y-previous)*b.mm*density) < 1e-14 {
			break
		}
	}
	s.Poynting, s.FugacityCoefficient = exp(poynting), exp(logPhi)
	s.Enhancement += (s.Enhancement - 1) * deviation
	s.MoleFraction = s.Enhancement * ideal
	s.Compressibility = compressibility(mixture * density)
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
	return unit.MolPerM3(density / compressibility(c.Gas.orAir().self().At(float64(at.Temperature))*density)), nil
}

// ConcentrationAt returns the concentration of a mole fraction of mercury in
// the chamber's carrier at reference conditions.
func (m *Model) ConcentrationAt(c *Chamber, moleFraction float64, at unit.Conditions) (unit.KgPerM3, error) {
	density, err := m.MolarDensity(c, at)
	return unit.KgPerM3(moleFraction * molarMass * float64(density)), err
}
