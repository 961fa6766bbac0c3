package saturation

import (
	"errors"
	"fmt"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// The virial series is cut after B. Taking the gas as hard spheres of the
// nitrogen–mercury diameter, the first term left out changes ln φ by
// (15/16)·(bρ)², which is 0.5 % at 1000 mol/m³: still below the standard
// uncertainty of E at room temperature, but growing as the square.
var (
	temperatureRange = provenance.Range{Quantity: "temperature", Unit: "K", Min: 200, Max: 473.15}
	humidRange       = provenance.Range{Quantity: "temperature", Unit: "K", Min: 273.15, Max: 373.15}
	densityRange     = provenance.Range{Quantity: "gas density p/RT", Unit: "mol/m³", Max: 1000}

	extendedTemperature = provenance.Range{Quantity: "temperature", Unit: "K", Min: 173.15, Max: 629.77}
	extendedHumid       = provenance.Range{Quantity: "temperature", Unit: "K", Min: 233.15, Max: 473.15}

	humidityRange = provenance.Range{Quantity: "humidity", Unit: "%", Max: 100}
)

const extendedDensity = 5000 // mol/m³

// ErrNoCarrier means that mercury and water vapor alone would exceed the total
// pressure: the chamber boils.
var ErrNoCarrier = errors.New("the vapor pressure of mercury and water reaches the total pressure, so no carrier gas is left: raise the pressure or lower the temperature")

// within checks v against the usual range, or the extended one on request.
func within(usual, extended *provenance.Range, extrapolate bool, model string, v float64) error {
	switch {
	case usual.Contains(v):
		return nil
	case extrapolate:
		return extended.Check(model+" when extrapolated", v)
	}
	return &provenance.RangeError{Model: model, Range: *usual, Value: v, Extensible: extended.Contains(v)}
}

// checkGas applies the limits of the virial equation.
func checkGas(t unit.Kelvin, p unit.Pascal, extrapolate bool) error {
	if err := within(&temperatureRange, &extendedTemperature, extrapolate, "the enhancement factor", float64(t)); err != nil {
		return err
	}
	rt := gasConstant * float64(t)
	if float64(p) <= densityRange.Max*rt {
		return nil
	}
	usual := provenance.Range{Quantity: "pressure", Unit: "kPa", Max: densityRange.Max * rt / 1e3}
	extended := usual
	extended.Max = extendedDensity * rt / 1e3
	return within(&usual, &extended, extrapolate, fmt.Sprintf("the virial equation at %.5g K", float64(t)), float64(p)/1e3)
}

func (m *Model) check(c *Chamber) error {
	if !(c.Pressure > 0) { //nolint:staticcheck // written so that NaN fails too
		return fmt.Errorf("pressure %g Pa is not positive", float64(c.Pressure))
	}
	if c.Humidity != 0 {
		if err := humidityRange.Check("a relative humidity", 100*c.Humidity); err != nil {
			return err
		}
		if err := within(&humidRange, &extendedHumid, c.Extrapolate, "humid gas", float64(c.Temperature)); err != nil {
			return err
		}
	}
	if m.realGas {
		return checkGas(c.Temperature, c.Pressure, c.Extrapolate)
	}
	if m.origin == huber && c.Temperature < mercury.TriplePoint {
		return within(&temperatureRange, &extendedTemperature, c.Extrapolate, m.name, float64(c.Temperature))
	}
	return nil
}

// Caveats returns what a reader must know about a result for c. No sentence
// names a value, so the caveats of many states can be merged as a set.
func (m *Model) Caveats(c *Chamber) []string {
	var caveats []string
	add := func(applies bool, text string) {
		if applies {
			caveats = append(caveats, text)
		}
	}
	const slack = 1e-9
	celsius := c.Temperature.Celsius()
	strict := *c
	strict.Extrapolate = false
	add(m.check(&strict) != nil, "extrapolated beyond the model's range on request: the stated uncertainty does not cover this")
	add(m.curve.Uncertainty == nil, "the "+m.name+" equation has no stated uncertainty, so none is included for it")
	add(m.origin == legacy && (celsius < -slack || celsius > 60+slack), "the "+m.name+" equation states no range, and is used here outside 0 to 60 °C")
	add(m.origin == huber && c.Temperature < mercury.TriplePoint,
		"mercury is solid below -38.83 °C: no uncertainty is published there, so the 3 % band of the triple point is carried on")
	if !m.realGas {
		add(c.Pressure > 2*unit.Atmosphere, "the "+m.name+" model ignores the carrier gas, whose effect grows with pressure: nist includes it")
		add(c.Humidity > 0, "the "+m.name+" model ignores humidity")
		return caveats
	}
	add(celsius < -slack || celsius > 40+slack, "the enhancement factor rests on pair potentials checked from 0 to 40 °C, and is an extrapolation outside that")
	add(c.Pressure > 2*unit.Atmosphere, "the uncertainty of the enhancement factor was estimated for 101.325 kPa, and is carried over to this pressure")
	add(c.Humidity > 0 && c.Gas.orAir().note != "", c.Gas.orAir().note)
	return caveats
}
