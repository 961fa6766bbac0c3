package process

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

// standard is the conditions of a standard cubic meter.
var standard = unit.Conditions{Temperature: unit.Celsius(15), Pressure: unit.Atmosphere}

const standardBasis = "Sm³ is ideal gas at 15 °C and 101.325 kPa"

// molarDensity returns the amount of ideal gas in a cubic meter, in mol/m³.
func molarDensity(at unit.Conditions) float64 {
	return float64(at.Pressure) / (mixture.GasConstant * float64(at.Temperature))
}

// perStandardVolume states a mole fraction of mercury per volume of gas.
func perStandardVolume(x float64) report.Quantity {
	return report.Value(1e9*x*float64(mercury.MolarMass)*molarDensity(standard), "ug/Sm3")
}

// perMass states a mole fraction of mercury per mass of a fluid, mercury included.
func perMass(x float64, fluid unit.KgPerMol) report.Quantity {
	return report.Value(1e9*x*float64(mercury.MolarMass/fluid), "ug/kg")
}

// moleFraction converts a content of mercury in a solvent of the given molar mass.
func moleFraction(q unit.Quantity, solvent unit.KgPerMol) (float64, error) {
	hg, x := float64(mercury.MolarMass), q.SI()
	dimension := q.Unit.Dimension()
	switch at, stated := q.Unit.Conditions(); {
	case dimension == unit.Concentration && !stated:
		return 0, fmt.Errorf("%s does not say at which conditions the volume is meant: write ug/Sm3 (15 °C) or ug/Nm3 (0 °C) for a gas, ug/kg for a liquid", q.Unit)
	case dimension == unit.Concentration:
		x /= hg * molarDensity(at)
	case solvent == 0 && (dimension == unit.MassFraction || dimension == unit.Molality):
		return 0, errors.New("a content by mass needs the molar mass of every component: add the column molar_mass")
	case dimension == unit.MassFraction && x < 1:
		x = x / hg / (x/hg + (1-x)/float64(solvent))
	case dimension == unit.Molality:
		x /= x + 1/float64(solvent)
	}
	if !(q.Value >= 0 && x < 0.5) {
		return 0, fmt.Errorf("%v is not from zero up to half of the fluid by mole: check the number and its unit", q)
	}
	return x, nil
}

// exactQuantity parses text that is not a parameter of its own.
func exactQuantity(text string, base *report.Base, want ...unit.Dimension) (unit.Quantity, error) {
	q, err := unit.Parse(text, want...)
	if err == nil && q.U != 0 {
		err = fmt.Errorf("%q takes no uncertainty", text)
	}
	base.Warn(q.Unit.Assumption())
	return q, err
}

func isSaturated(content string) bool {
	return strings.EqualFold(strings.TrimSpace(content), "saturated")
}

// dose returns the mole fractions of a fluid with the stated content of mercury
// in all of it. "saturated" is at t and p; no content leaves the fluid as it is.
func dose(m *mixture.Mixture, fluid []float64, content string, t unit.Kelvin, p unit.Pascal, base *report.Base) ([]float64, error) {
	if content == "" {
		return fluid, nil
	}
	if fluid[m.Mercury()] > 0 {
		return nil, errors.New("mercury is given twice, here and in the composition: keep one")
	}
	var x float64
	if isSaturated(content) {
		e, err := partition.Saturate(m, fluid, t, p)
		if err != nil {
			return nil, err
		}
		x = e.Mercury
	} else {
		q, err := exactQuantity(content, base, unit.MoleFraction, unit.Concentration, unit.MassFraction)
		if err == nil {
			x, err = moleFraction(q, partition.MolarMass(m, fluid))
		}
		if err != nil {
			return nil, fmt.Errorf("mercury %w", err)
		}
	}
	feed := make([]float64, len(fluid))
	for i, z := range fluid {
		feed[i] = z * (1 - x)
	}
	feed[m.Mercury()] = x
	return feed, nil
}
