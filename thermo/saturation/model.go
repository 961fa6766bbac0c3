// Package saturation gives the mercury content of a gas in equilibrium with
// the liquid or solid element.
package saturation

import (
	"math"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// Curve is a vapor pressure curve of mercury.
type Curve struct {
	Source provenance.Record
	// Pressure returns the vapor pressure, or an error outside the curve's range.
	Pressure func(unit.Kelvin) (unit.Pascal, error)
	// Uncertainty returns its relative standard uncertainty; nil if none is known.
	Uncertainty func(unit.Kelvin) float64
}

// Model is a named way to compute saturation. Use one of the constructors.
type Model struct {
	name    string
	curve   Curve
	realGas bool // Harvey's enhancement applies
	origin  origin
}

type origin uint8

const (
	custom origin = iota
	huber
	legacy
)

func huberCurve() Curve {
	return Curve{mercury.VaporPressureSource(), mercury.SaturationPressure, mercury.VaporPressureUncertainty}
}

// NIST is the recommended model: the vapor pressure of Huber et al. (2006)
// with the enhancement factor of Harvey (2010).
func NIST() Model { return Model{name: "nist", curve: huberCurve(), realGas: true, origin: huber} }

// NISTIdeal is the vapor pressure of Huber et al. (2006) in the ideal gas law,
// as in their Table 4.
func NISTIdeal() Model { return Model{name: "nist-ideal", curve: huberCurve(), origin: huber} }

// Dumarey is the equation that most bell jars and generators use. It lies 7 %
// below NIST at 20 °C and has no stated uncertainty.
func Dumarey() Model {
	return legacyModel("dumarey", "Dumarey equation", "as quoted by Schabron, Rovani and Sorini (2007), WRI-07-R004R, under the name Lindberg",
		func(t float64) float64 { return 3216522.61 / t * math.Exp(math.Ln10*(8.134459741-3240.871534/t)) })
}

// ASTMD6350 is the equation of ASTM D6350. It has no stated uncertainty.
func ASTMD6350() Model {
	return legacyModel("astm-d6350", "ASTM D6350 equation", "as quoted by Schabron, Rovani and Sorini (2007), WRI-07-R004R",
		func(t float64) float64 { return math.Exp(math.Ln10 * (11.709 - 3104/t)) })
}

// Custom applies Harvey's enhancement factor to another vapor pressure curve.
func Custom(name string, curve Curve) Model { return Model{name: name, curve: curve, realGas: true} }

// Models returns the built-in models, the recommended one first.
func Models() []Model { return []Model{NIST(), NISTIdeal(), Dumarey(), ASTMD6350()} }

// legacyModel turns a concentration in ng/mL into the pressure of an ideal gas.
// The sources state no range, so the liquid part of the NIST model's applies.
func legacyModel(name, title, source string, concentration func(float64) float64) Model {
	limits := temperatureRange
	limits.Min = float64(mercury.TriplePoint)
	pressure := func(t unit.Kelvin) (unit.Pascal, error) {
		if err := limits.Check(name, float64(t)); err != nil {
			return 0, err
		}
		return unit.Pascal(concentration(float64(t)) * 1e-6 / molarMass * gasConstant * float64(t)), nil
	}
	record := provenance.Record{Name: title, Source: "Saturation concentration " + source, Ranges: []provenance.Range{limits}, Uncertainty: "none stated"}
	return Model{name: name, curve: Curve{Source: record, Pressure: pressure}, origin: legacy}
}

// Name returns the model's name, such as "nist".
func (m *Model) Name() string { return m.name }

// Sources describes the correlations that the model uses at a temperature.
func (m *Model) Sources(t unit.Kelvin) []provenance.Record {
	sources := []provenance.Record{m.curve.Source}
	if m.origin == huber && t < mercury.TriplePoint {
		sources = append(sources, mercury.SublimationSource())
	}
	if m.realGas {
		sources = append(sources, provenance.Record{
			Name:        "Enhancement factor",
			Source:      "Harvey (2010), Estimation of the Enhancement Factor for Mercury in Air, NIST",
			Equation:    "eqs. 1 to 11",
			Ranges:      []provenance.Range{temperatureRange, densityRange},
			Uncertainty: "35 % of E − 1 (k = 2)",
		}, mercury.LiquidDensitySource())
	}
	return sources
}

// Deviation is an error in a model's own terms. The zero value is the model as
// published; a propagation of uncertainty varies it.
type Deviation struct {
	VaporPressure float64 // relative error of the vapor pressure
	Enhancement   float64 // relative error of E − 1
}

// Uncertainty returns the standard uncertainties of a Deviation. It reports
// false if the model's source states none.
func (m *Model) Uncertainty(t unit.Kelvin) (Deviation, bool) {
	if m.curve.Uncertainty == nil {
		return Deviation{}, false
	}
	u := Deviation{VaporPressure: m.curve.Uncertainty(t)}
	if m.realGas {
		u.Enhancement = 0.35 / 2
	}
	return u, true
}

// RelativeUncertainty returns the relative standard uncertainty that the model
// itself gives to the concentration of s. It is the closed form of propagating
// Uncertainty through Saturate, for callers with millions of states.
func (m *Model) RelativeUncertainty(t unit.Kelvin, s *State) (float64, bool) {
	u, stated := m.Uncertainty(t)
	enhancement := u.Enhancement * (s.Enhancement - 1) / s.Enhancement
	return math.Sqrt(u.VaporPressure*u.VaporPressure + enhancement*enhancement), stated
}
