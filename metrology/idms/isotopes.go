// Package idms measures elemental mercury in a gas by isotope dilution with a
// spike of mercury-201, after the NIST method protocol.
//
// A ratio is always 201/202. Inputs are quantities with their uncertainties; a
// component of uncertainty that no input states is reported as not stated.
package idms

import (
	"cmp"
	"fmt"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// Source describes the method, with the range for which it is meant.
func Source() provenance.Record {
	return provenance.Record{
		Name: "Isotope dilution cold-vapor ICP-MS",
		Source: "Long and Mitchell, NIST method protocol, in Appendix D of Schabron, Rovani and Sorini (2007), " +
			"WRI-07-R004R",
		Equation:    "eqs. 1 to 6, with the misprints in eqs. 1 to 4 corrected",
		Ranges:      []provenance.Range{{Quantity: "concentration", Unit: "ug/m3", Min: 0.02, Max: 40}},
		Uncertainty: "typically 0.95 % (expanded) in NIST's laboratory",
	}
}

// Composition is the isotopic make-up of a kind of mercury, by amount.
type Composition struct {
	Abundance201, Abundance202 float64
	MolarMass                  unit.KgPerMol
}

// Ratio returns 201/202.
func (c Composition) Ratio() float64 { return c.Abundance201 / c.Abundance202 }

// LegacyIUPAC returns natural mercury by the earlier IUPAC table, which is
// the one behind the protocol's ratio of 0.4414.
func LegacyIUPAC() Composition {
	return fromTable([7]float64{0.0015, 0.0997, 0.1687, 0.2310, 0.1318, 0.2986, 0.0687})
}

// CIAAW2021 returns natural mercury by the 2021 table of the Commission on
// Isotopic Abundances and Atomic Weights.
func CIAAW2021() Composition {
	return fromTable([7]float64{0.0015, 0.1004, 0.1694, 0.2314, 0.1317, 0.2974, 0.0682})
}

// fromTable takes the abundances of masses 196, 198 to 202, and 204.
func fromTable(abundances [7]float64) Composition {
	c := Composition{Abundance201: abundances[4], Abundance202: abundances[5]}
	for i, mass := range [7]float64{195.965833, 197.9667692, 198.9682810, 199.9683269, 200.9703031, 201.9706436, 203.9734940} {
		c.MolarMass += unit.KgPerMol(abundances[i] * mass / 1e3)
	}
	return c
}

// Dilution is the mixing of natural mercury with a spike.
type Dilution struct{ Natural, Spike Composition }

// RatioError reports a ratio that no mixture of spike and sample can have.
type RatioError struct{ Ratio, Natural, Spike float64 }

func (e *RatioError) Error() string {
	if e.Ratio >= e.Spike {
		return fmt.Sprintf("the corrected ratio 201/202 is %.5g, not below the pure spike's %.5g, so no mixture can have it: "+
			"check that the sample reached the instrument, and the spike's abundances", e.Ratio, e.Spike)
	}
	return fmt.Sprintf("the corrected ratio 201/202 is %.5g, not above natural mercury's %.5g, so no mixture can have it: "+
		"check that the spike reached the instrument, and that the ratio is not 202/201", e.Ratio, e.Natural)
}

func (d Dilution) validate() error {
	for _, c := range []Composition{d.Natural, d.Spike} {
		if !(c.Abundance201 > 0 && c.Abundance202 > 0 && c.Abundance201+c.Abundance202 <= 1+1e-12) {
			return fmt.Errorf("abundances %g of 201 and %g of 202: give fractions above 0 whose sum is at most 1", c.Abundance201, c.Abundance202)
		}
		if !(c.MolarMass > 0.195 && c.MolarMass < 0.205) {
			return fmt.Errorf("molar mass %g g/mol: that of any mercury is from 195 to 205 g/mol", 1e3*c.MolarMass)
		}
	}
	if d.Spike.Ratio() <= d.Natural.Ratio() {
		return fmt.Errorf("the spike's ratio 201/202 is %.4g, so it is not enriched in 201: check that its abundances are not swapped", d.Spike.Ratio())
	}
	return nil
}

func (d Dilution) check(ratio float64) error {
	if !(ratio > d.Natural.Ratio() && ratio < d.Spike.Ratio()) {
		return &RatioError{ratio, d.Natural.Ratio(), d.Spike.Ratio()}
	}
	return nil
}

// massRatio returns the mass of natural mercury over that of the spike's
// mercury in a mixture with the given true ratio (eqs. 2 and 4).
func (d Dilution) massRatio(ratio float64) float64 {
	n, s := d.Natural, d.Spike
	return float64(n.MolarMass/s.MolarMass) * (s.Abundance201 - ratio*s.Abundance202) / (n.Abundance202*ratio - n.Abundance201)
}

// Magnification returns the factor by which a relative error in the ratio
// grows in the result. It is least at the geometric mean of the two pure ratios.
func (d Dilution) Magnification(ratio float64) float64 {
	natural, spike := d.Natural.Ratio(), d.Spike.Ratio()
	return ratio * (spike - natural) / ((spike - ratio) * (ratio - natural))
}

// SpikeFlow returns the mass flow of the spike's mercury into the separator
// that gives a wanted ratio. The gas's concentration and flow must refer to
// the same conditions.
func (d Dilution) SpikeFlow(ratio float64, c unit.KgPerM3, flow unit.M3PerSecond, efficiency float64) (unit.KgPerSecond, error) {
	if err := cmp.Or(d.validate(), d.check(ratio)); err != nil {
		return 0, err
	}
	if !(c > 0 && flow > 0) {
		return 0, fmt.Errorf("a plan needs a concentration and a gas flow above zero, not %g kg/m3 and %g m3/s", c, flow)
	}
	return unit.KgPerSecond(float64(c) * float64(flow) / (d.massRatio(ratio) * efficiency)), checkEfficiency(efficiency)
}

func checkEfficiency(e float64) error {
	if !(e > 0 && e <= 1) {
		return fmt.Errorf("separator efficiency %.5g: give a fraction above 0 and at most 1, such as 0.895, or write 89.5%%", e)
	}
	return nil
}
