package unit

import (
	"fmt"
	"regexp"
	"strings"
)

// Conditions are the temperature and pressure at which a gas volume is stated.
type Conditions struct {
	Temperature Kelvin `json:"temperature_K"`
	Pressure    Pascal `json:"pressure_Pa"`
}

// Normal returns 0 °C and 101.325 kPa.
func Normal() Conditions { return Conditions{ZeroCelsius, Atmosphere} }

// IsZero reports whether no conditions are set.
func (c Conditions) IsZero() bool { return c == Conditions{} }

// String writes the conditions as a report does: "0 °C, 101.325 kPa".
func (c Conditions) String() string {
	return fmt.Sprintf("%.6g °C, %.7g kPa", c.Temperature.Celsius(), float64(c.Pressure)/1e3)
}

// Compression returns the volume of an ideal gas at c over its volume at to.
// A concentration at c times this factor is the concentration at to; a flow
// is divided by it.
func (c Conditions) Compression(to Conditions) float64 {
	return float64(c.Temperature/to.Temperature) * float64(to.Pressure/c.Pressure)
}

// A comma after a digit is a decimal comma, so only one after the unit splits.
var conditionsPair = regexp.MustCompile(`^(.*?[^\d\s])(?:\s*[,;]\s*|\s+)(\.?\d.*)$`)

// ParseConditions reads "20C", which means at 101.325 kPa, or "25C,100kPa",
// where a space may stand for the comma.
func ParseConditions(text string) (Conditions, error) {
	temperature, pressure := strings.TrimSpace(text), "1atm"
	if m := conditionsPair.FindStringSubmatch(temperature); m != nil {
		temperature, pressure = m[1], m[2]
	}
	t, err := Parse(temperature, Temperature)
	if err != nil {
		return Conditions{}, err
	}
	p, err := Parse(pressure, Pressure)
	switch {
	case err != nil:
		return Conditions{}, err
	case t.U != 0 || p.U != 0:
		return Conditions{}, fmt.Errorf("%q: reference conditions are exact, so leave out the uncertainty", text)
	case p.Unit.offset != 0:
		return Conditions{}, fmt.Errorf("%q: reference conditions need an absolute pressure, not a gauge pressure", text)
	case p.SI() < 1 || p.SI() > 1e9 || t.SI() < 1 || t.SI() > 1e4:
		return Conditions{}, fmt.Errorf("%q: no gas is metered at these conditions: write them like 25C,100kPa", text)
	}
	return Conditions{Kelvin(t.SI()), Pascal(p.SI())}, nil
}
