package validation

import (
	"cmp"
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
	"github.com/hgkit/hgkit/thermo/saturation"
)

func processSuites() []Suite {
	return []Suite{
		{"Khalifa and Lue", "Khalifa and Lue, sections 3.3 to 3.5", khalifaLue},
		{"Mercury in alkanes", "The equation of Clever and Iwamoto (1987), to which the recommended model is fitted", cleverIwamoto},
		{"Mercury in gases and polar liquids", "NeqSim's SRK-Twu model, which is not a measurement", peerSolubilities},
		{"Mercury in nitrogen", "The nist model of saturated gas, and a separate calculation of its gap to the mixture model", nitrogenAgainstVapor},
	}
}

// dissolver computes solubilities and keeps the first error.
type dissolver struct {
	model mixture.Model
	err   error
}

func (d *dissolver) saturate(solvent string, t unit.Kelvin, p unit.Pascal) (moleFraction float64, molarMass unit.KgPerMol) {
	first, errSolvent := mixture.Lookup(solvent)
	second, errMercury := mixture.Lookup("mercury")
	m, err := mixture.New([]mixture.Component{first, second}, mixture.Options{Model: d.model})
	if d.err = cmp.Or(d.err, errSolvent, errMercury, err); d.err != nil {
		return 0, 0
	}
	e, err := partition.Saturate(m, []float64{1, 0}, t, p)
	d.err = err
	return e.Mercury, first.MolarMass
}

func (d *dissolver) ppm(solvent string, t unit.Kelvin, p unit.Pascal) float64 {
	x, _ := d.saturate(solvent, t, p)
	return 1e6 * x
}

func khalifaLue() ([]Check, error) {
	d := dissolver{model: mixture.KhalifaLue}
	glycol := printed("MEG at 298.15 K", "ppmv", "0.0577", d.ppm("MEG", 298.15, unit.Atmosphere), 0.5)
	glycol.Tolerance, glycol.Recomputed = 0.05, 1.8
	glycol.Disagreement = "the paper's OH parameters give 1.8 ppm, not the 57.7 ppb that it reports (at a temperature that it does not state)"
	checks := []Check{
		printed("n-octane at 298.15 K", "ppmv", "1.10", d.ppm("n-octane", 298.15, unit.Atmosphere), 0.5),
		printed("toluene at 293.15 K", "ppmv", "0.94", d.ppm("toluene", 293.15, unit.Atmosphere), 0.5),
		glycol,
	}
	return checks, d.err
}

func cleverIwamoto() ([]Check, error) {
	d := dissolver{model: mixture.Recommended}
	total, count := 0.0, 0.0
	for carbons := 5; carbons <= 10; carbons++ {
		for t := unit.ZeroCelsius; t < unit.Celsius(61); t += 10 {
			p := unit.Atmosphere
			if carbons == 5 && t > unit.Celsius(35) {
				p = 3e5 // keeps pentane liquid
			}
			x, molarMass := d.saturate(fmt.Sprint("nC", carbons), t, p)
			molality := x / (1 - x) / float64(molarMass)
			total, count = total+math.Abs(molality/math.Exp(5.1059-4970.9/float64(t))-1), count+1
		}
	}
	return []Check{{Name: "mean deviation for C5 to C10, 0 to 60 °C", Unit: "%", Result: 100 * total / count, Tolerance: 2}}, d.err
}

func peerSolubilities() ([]Check, error) {
	d := dissolver{model: mixture.Recommended}
	var checks []Check
	for _, c := range []struct {
		solvent          string
		bar, ppm, within float64
	}{
		{"methane", 50, 7.71403e-2, 0.1}, {"methane", 150, 6.04444e-2, 0.1}, {"nitrogen", 100, 4.53160e-2, 0.1}, {"CO2", 5, 0.526285, 0.1},
		{"ethane", 5, 0.539606, 0.1}, {"water", 1.01325, 5.19891e-3, 0.2}, {"methanol", 1.01325, 0.110944, 0.2}, {"MEG", 1.01325, 7.40028e-2, 0.2},
	} {
		checks = append(checks, Check{Name: fmt.Sprintf("%s at 25 °C and %g bar", c.solvent, c.bar), Unit: "ppmv",
			Expected: c.ppm, Result: d.ppm(c.solvent, unit.Celsius(25), unit.Pascal(1e5*c.bar)), Tolerance: c.within * c.ppm})
	}
	return checks, d.err
}

// nitrogenAgainstVapor holds the two models to 0.5 %, and then their gap to what
// the second virial coefficients predict. That gap was calculated with NumPy as
// exp(−(2ΔB₁₂ − ΔB₁₁)p/RT) − 1, where Δ is SRK's coefficient less that of vapor.
func nitrogenAgainstVapor() ([]Check, error) {
	d, nist := dissolver{model: mixture.Recommended}, saturation.NIST()
	var checks []Check
	for _, c := range []struct{ celsius, gap float64 }{{0, 0.525}, {20, 0.455}, {40, 0.398}} {
		t := unit.Celsius(c.celsius)
		s, err := nist.Saturate(&saturation.Chamber{Temperature: t, Pressure: unit.Atmosphere, Gas: saturation.Nitrogen()}, saturation.Deviation{})
		if err != nil {
			return nil, err
		}
		vapor, srk := 1e6*s.MoleFraction, d.ppm("nitrogen", t, unit.Atmosphere)
		check := Check{Name: fmt.Sprintf("%g °C and 1 atm", c.celsius), Unit: "ppmv", Expected: vapor, Result: srk, Tolerance: 0.005 * vapor}
		if c.celsius == 0 {
			check = check.despite("The mixture model is 0.52 % higher, because NeqSim's k_ij implies a mercury–nitrogen virial coefficient "+
				"of −83 cm³/mol where the ab initio potential gives −26.", vapor*(1+c.gap/100))
		}
		checks = append(checks, check, Check{Name: check.Name + ", the gap that the virial coefficients predict", Unit: "%",
			Expected: c.gap, Result: 100 * (srk/vapor - 1), Tolerance: 0.001})
	}
	return checks, d.err
}
