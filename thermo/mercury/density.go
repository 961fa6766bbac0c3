package mercury

import (
	"errors"
	"fmt"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// Phase is a fluid phase of mercury.
type Phase uint8

// The phases. Stable asks for whichever the vapor pressure makes stable.
const (
	Stable Phase = iota
	Liquid
	Vapor
)

// String returns "stable", "liquid" or "vapor".
func (p Phase) String() string { return [...]string{"stable", "liquid", "vapor"}[p] }

// The states that have no single fluid density, for errors.Is.
var (
	ErrSolid    = errors.New("mercury is solid")
	ErrTwoPhase = errors.New("liquid and vapor coexist")
	ErrNoPhase  = errors.New("the phase does not exist")
)

// State is pure mercury in one fluid phase.
type State struct {
	Temperature  unit.Kelvin
	Pressure     unit.Pascal
	Phase        Phase
	MolarDensity unit.MolPerM3
	// Metastable is set if the other phase is the stable one.
	Metastable bool
	// Bound limits the relative error of the density, and Basis says how it was
	// derived. Both are zero for a model that has no such estimate.
	Bound float64
	Basis string
	// Extrapolated is set where no reference density checks the model.
	Extrapolated bool
}

// Density returns the mass density.
func (s State) Density() unit.KgPerM3 {
	return unit.KgPerM3(float64(s.MolarDensity) * float64(MolarMass))
}

// EquationOfState relates the temperature, pressure and density of mercury.
// RecommendedDensity and SongMason return one.
type EquationOfState struct {
	source        provenance.Record
	liquid, vapor branch
}

// branch is an equation of state within one phase.
type branch struct {
	temperatures, pressures provenance.Range
	density                 func(t, p float64) (rho float64, ok bool)
	pressure                func(t, rho float64) float64
	assess                  func(*State) // sets Bound, Basis and Extrapolated
}

const (
	// highestReference and strongestReference are the limits of the reference
	// densities in Mozaffari's Tables 2 to 4.
	highestReference   = 1073.15 // K
	strongestReference = 300e6   // Pa

	// supersaturation limits a metastable vapor, as a multiple of the vapor
	// pressure. It leaves room for the error of a tabulated saturation pressure.
	supersaturation = 1.1

	meltingSlope = 5.4e-8 // K/Pa (ITS-90, Table 2)
)

// Source describes the model.
func (e EquationOfState) Source() provenance.Record {
	source := e.source
	source.Ranges = []provenance.Range{e.liquid.temperatures, e.liquid.pressures, e.vapor.temperatures, e.vapor.pressures}
	for i, phase := range []Phase{Liquid, Liquid, Vapor, Vapor} {
		source.Ranges[i].Quantity = phase.String() + " " + source.Ranges[i].Quantity
	}
	return source
}

// At returns the state at a temperature and pressure. The phase comes from
// VaporPressure, never from the equation's own fugacities, unless one is named.
func (e EquationOfState) At(t unit.Kelvin, p unit.Pascal, phase Phase) (State, error) {
	saturation, err := e.saturation(t)
	if err != nil {
		return State{}, err
	}
	if phase == Stable {
		if phase = Liquid; p < saturation {
			phase = Vapor
		}
	}
	s := State{Temperature: t, Pressure: p, Phase: phase, Metastable: phase == Liquid && p < saturation || phase == Vapor && p > saturation}
	if err := e.check(s, saturation); err != nil {
		return State{}, err
	}
	b := e.branch(phase)
	rho, ok := b.density(float64(t), float64(p))
	if !ok {
		return State{}, fmt.Errorf("%w: %s has no %s root at %.7g K and %.7g Pa", ErrNoPhase, e.source.Name, phase, t, p)
	}
	s.MolarDensity = unit.MolPerM3(rho)
	b.assess(&s)
	return s, nil
}

// AtDensity returns the stable state, and so the pressure, at a temperature and
// molar density. Between the saturated densities it fails with ErrTwoPhase.
func (e EquationOfState) AtDensity(t unit.Kelvin, rho unit.MolPerM3) (State, error) {
	saturation, err := e.saturation(t)
	if err != nil {
		return State{}, err
	}
	phase, lowest, highest := Vapor, unit.Pascal(0), min(saturation, unit.Pascal(e.vapor.pressures.Max))
	densest, err := e.At(t, highest, Vapor)
	if err != nil {
		return State{}, err
	}
	if rho > densest.MolarDensity && e.liquid.temperatures.Contains(float64(t)) {
		thinnest, err := e.At(t, saturation, Liquid)
		if err != nil {
			return State{}, err
		}
		if rho < thinnest.MolarDensity {
			return State{}, fmt.Errorf("%w at %.7g K between %.7g and %.7g mol/m3, at the vapor pressure of %.7g Pa",
				ErrTwoPhase, t, densest.MolarDensity, thinnest.MolarDensity, saturation)
		}
		phase, lowest, highest = Liquid, saturation, min(strongestReference, meltingPressure(t))
		if densest, err = e.At(t, highest, Liquid); err != nil {
			return State{}, err
		}
	}
	limits := provenance.Range{Quantity: "molar density", Unit: "mol/m3", Max: float64(densest.MolarDensity)}
	if err := limits.Check(fmt.Sprintf("%s at %.7g K", e.source.Name, t), float64(rho)); err != nil {
		return State{}, err
	}
	p := unit.Pascal(e.branch(phase).pressure(float64(t), float64(rho)))
	return e.At(t, min(max(p, lowest), highest), phase) // the limits only absorb rounding
}

func (e EquationOfState) branch(phase Phase) branch {
	if phase == Liquid {
		return e.liquid
	}
	return e.vapor
}

// saturation returns the vapor pressure. The vapor's temperatures include the liquid's.
func (e EquationOfState) saturation(t unit.Kelvin) (unit.Pascal, error) {
	if err := e.vapor.temperatures.Check(e.source.Name, float64(t)); err != nil {
		return 0, err
	}
	return VaporPressure(t)
}

// meltingPressure continues the melting line straight from the triple point,
// whose own pressure is negligible. One atmosphere of grace, or 5 mK, keeps the
// liquid at the triple-point temperature within reach.
func meltingPressure(t unit.Kelvin) unit.Pascal {
	return unit.Atmosphere + unit.Pascal(max(0, t-TriplePoint)/meltingSlope)
}

func (e EquationOfState) check(s State, saturation unit.Pascal) error {
	if s.Phase == Vapor && s.Pressure > supersaturation*saturation {
		return fmt.Errorf("%w: at %.7g K the vapor condenses above %.7g Pa", ErrNoPhase, s.Temperature, saturation)
	}
	b, name := e.branch(s.Phase), e.source.Name+" for the "+s.Phase.String()
	if err := b.temperatures.Check(name, float64(s.Temperature)); err != nil {
		return err
	}
	if err := b.pressures.Check(name, float64(s.Pressure)); err != nil {
		return err
	}
	if limit := meltingPressure(s.Temperature); s.Pressure > limit {
		return fmt.Errorf("%w at %.7g K above about %.3g MPa", ErrSolid, s.Temperature, limit/1e6)
	}
	return nil
}

func temperatures(low, high unit.Kelvin) provenance.Range {
	return provenance.Range{Quantity: "temperature", Unit: "K", Min: float64(low), Max: float64(high)}
}

func pressuresUpTo(high float64) provenance.Range {
	return provenance.Range{Quantity: "pressure", Unit: "Pa", Max: high}
}
