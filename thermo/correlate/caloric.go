package correlate

import (
	"errors"
	"math"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// Saturation is a vapor-pressure curve with what else is known of the fluid.
type Saturation struct {
	Pressure func(unit.Kelvin) (unit.Pascal, error)
	// Range is where Pressure and VolumeExcess may be called.
	Range provenance.Range
	// VolumeExcess is the vapor's second virial coefficient less the liquid's
	// molar volume. If it is nil, the vapor is ideal and the liquid has no volume.
	VolumeExcess func(unit.Kelvin) (unit.M3PerMol, error)
}

// Caloric is what a vapor-pressure curve implies at one temperature.
type Caloric struct {
	// Enthalpy is the enthalpy of vaporization in J/mol.
	Enthalpy float64
	// HeatCapacityExcess is Cp of the liquid less Cp of the ideal gas, in J/(mol K).
	HeatCapacityExcess float64
}

// Caloric applies Clapeyron's equation and the relation of King and Al-Najjar
// (Huber et al. 2006, eqs. 2 and 3). It differentiates numerically, so that it
// serves a curve of any form.
func (s Saturation) Caloric(t unit.Kelvin) (Caloric, error) {
	logP, err := s.expand(t, func(t unit.Kelvin) (float64, error) {
		p, err := s.Pressure(t)
		return math.Log(float64(p)), err
	})
	if err != nil {
		return Caloric{}, err
	}
	var volume taylor
	if s.VolumeExcess != nil {
		volume, err = s.expand(t, func(t unit.Kelvin) (float64, error) {
			v, err := s.VolumeExcess(t)
			return float64(v), err
		})
		if err != nil {
			return Caloric{}, err
		}
	}
	const r = mercury.GasConstant
	k, p := float64(t), math.Exp(logP.value)
	slope, curvature := p*logP.first, p*(logP.second+logP.first*logP.first)
	g := k * (p*volume.second + 2*slope*volume.first + curvature*volume.value) // eq. 3
	return Caloric{
		Enthalpy:           k * slope * (r*k/p + volume.value),
		HeatCapacityExcess: -r*k*(2*logP.first+k*logP.second) - g,
	}, nil
}

// taylor holds a function's value and first two derivatives at a point.
type taylor struct{ value, first, second float64 }

// expand differentiates the polynomial through seven values of f, spaced 0.2 %
// of t apart and shifted as far as needed to stay within the range.
func (s Saturation) expand(t unit.Kelvin, f func(unit.Kelvin) (float64, error)) (taylor, error) {
	if err := s.Range.Check("the curve", float64(t)); err != nil {
		return taylor{}, err
	}
	const nodes = 7
	step := 0.002 * float64(t)
	if s.Range.Max-s.Range.Min < nodes*step {
		return taylor{}, errors.New("the curve's range is too narrow to give its derivatives")
	}
	start := min(max(float64(t)-nodes/2*step, s.Range.Min), s.Range.Max-(nodes-1)*step)
	var x, c [nodes]float64
	for i := range x {
		var err error
		x[i] = min(start+float64(i)*step, s.Range.Max)
		if c[i], err = f(unit.Kelvin(x[i])); err != nil {
			return taylor{}, err
		}
	}
	for order := 1; order < nodes; order++ { // Newton's divided differences
		for i := nodes - 1; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (x[i] - x[i-order])
		}
	}
	var d taylor
	for i := nodes - 1; i >= 0; i-- {
		h := float64(t) - x[i]
		d = taylor{d.value*h + c[i], d.first*h + d.value, d.second*h + 2*d.first}
	}
	return d, nil
}
