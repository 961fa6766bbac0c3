package generator

import (
	"errors"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// Injection is a syringe filled from a bell jar.
type Injection struct {
	Model saturation.Model
	Jar   saturation.Chamber
	// Syringe is the syringe's temperature. Zero means that of the jar.
	Syringe unit.Kelvin
}

// syringeRange is the widest range of the saturated gas itself.
var syringeRange = provenance.Range{Quantity: "syringe temperature", Unit: "K", Min: 173.15, Max: 629.77}

// RisksCondensation reports whether the syringe is colder than the jar. The
// gas is then supersaturated in it, and Mass is only an upper limit.
func (in *Injection) RisksCondensation() bool {
	return in.Syringe != 0 && in.Syringe < in.Jar.Temperature-1e-9
}

// Concentration returns the mercury per volume read on the syringe. The gas
// takes the syringe's temperature at constant pressure, which scales the jar's
// concentration by T_jar/T_syringe.
func (in *Injection) Concentration(d saturation.Deviation) (unit.KgPerM3, error) {
	if in.Syringe != 0 {
		if err := syringeRange.Check("the gas law for a syringe", float64(in.Syringe)); err != nil {
			return 0, err
		}
	}
	state, err := in.Model.Saturate(&in.Jar, d)
	if in.Syringe != 0 {
		state.Concentration *= unit.KgPerM3(in.Jar.Temperature / in.Syringe)
	}
	return state.Concentration, err
}

// Mass returns the mercury in a syringe volume.
func (in *Injection) Mass(volume unit.CubicMeter, d saturation.Deviation) (unit.Kilogram, error) {
	if volume < 0 {
		return 0, errors.New("the volume cannot be negative")
	}
	c, err := in.Concentration(d)
	return unit.Kilogram(float64(c) * float64(volume)), err
}

// Volume returns the syringe volume that holds a mass of mercury.
func (in *Injection) Volume(mass unit.Kilogram, d saturation.Deviation) (unit.CubicMeter, error) {
	if mass < 0 {
		return 0, errors.New("the target mass cannot be negative")
	}
	c, err := in.Concentration(d)
	if err != nil {
		return 0, err
	}
	return unit.CubicMeter(float64(mass) / float64(c)), nil
}
