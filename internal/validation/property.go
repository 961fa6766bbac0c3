package validation

import (
	"math"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/virial"
)

func propertySuites() []Suite {
	const mozaffari, huber = "Mozaffari, Equation of State for Mercury", "Huber, Laesecke and Friend (2006), NISTIR 6643"
	return []Suite{
		{"Song–Mason liquid", mozaffari + ", Tables 2 and 4", songMasonLiquid},
		{"Song–Mason vapor", mozaffari + ", Table 3, within the rounding of its pressures and densities", songMasonVapor},
		{"Recommended density", "The reference densities in " + mozaffari + ", Tables 2 to 4. The liquid's compressibility and high-temperature term were fitted to them", recommendedDensity},
		{"Harvey scaling", "Harvey (2010), section 4.4 and Table 1", harveyScaling},
		{"Huber Tables 5 and 6", huber + ", Tables 5 and 6, from the measurements of its Appendix A", huberStatistics},
		{"Huber heat capacities", huber + ", section 6: eq. 4 meets the heat capacities within their stated uncertainties", huberHeatCapacities},
		{"Huber refit", huber + ", Table 3 and eq. 4, refitted from the primary data; objectives from a separate calculation", huberRefit},
	}
}

// despite marks a check as a known disagreement.
func (c Check) despite(reason string, recomputed float64) Check {
	c.Disagreement, c.Recomputed = reason, recomputed
	return c
}

// densityRow is a row of Mozaffari's Tables 2 to 4 with a model's answer.
type densityRow struct {
	name                  string
	printed               []string
	reference, calculated float64
	recomputed            float64
	state                 mercury.State
}

func (r densityRow) result() float64 { return float64(r.state.MolarDensity) }

// lastDigit returns half a unit of the last printed digit, relative to the figure.
func lastDigit(figure string) float64 {
	c := printed("", "", figure, 0, 0.5)
	return c.Tolerance / c.Expected
}

func densityRows(model mercury.EquationOfState, phase mercury.Phase, tables ...string) ([]densityRow, error) {
	var all []densityRow
	for _, name := range tables {
		table, err := rows("eos_table" + name + ".csv")
		if err != nil {
			return nil, err
		}
		for _, row := range table {
			state, err := model.At(unit.Kelvin(number(row[0])), unit.Pascal(1e5*number(row[1])), phase)
			if err != nil {
				return nil, err
			}
			all = append(all, densityRow{"Table " + name + ", " + row[0] + " K, " + row[1] + " bar", row, number(row[2]), number(row[3]), number(row[4]), state})
		}
	}
	return all, nil
}

func songMasonLiquid() ([]Check, error) {
	const reason = "The printed equations, with the sign of a₁ corrected, do not give the printed liquid densities, for an unknown reason. " +
		"The gap is at most 0.08 % in Table 2 up to 773 K and grows to 1.14 % at 1073 K; in Table 4 it is 0.13 to 0.15 %. " +
		"The two tables themselves differ by 0.12 % for the liquid without load at 323.15 K."
	table, err := densityRows(mercury.SongMason(), mercury.Liquid, "2", "4")
	var checks []Check
	var deviations []float64
	for _, row := range table {
		checks = append(checks, Check{Name: row.name, Unit: "mol/m3", Expected: row.calculated, Result: row.result(), Tolerance: 0.005}.despite(reason, row.recomputed))
		deviations = append(deviations, correlate.Deviation(row.result(), row.reference))
	}
	return append(checks, Check{Name: "mean deviation from the reference densities", Unit: "%", Result: correlate.Summarize(deviations).AAD, Tolerance: 0.33}), err
}

func songMasonVapor() ([]Check, error) {
	table, err := densityRows(mercury.SongMason(), mercury.Vapor, "3")
	var checks []Check
	for _, row := range table {
		// Near saturation at 1073 K the density rises 1.1 times as fast as the pressure.
		rounding := 1.1*lastDigit(row.printed[1]) + lastDigit(row.printed[3])
		c := Check{Name: row.name, Unit: "mol/m3", Expected: row.calculated, Result: row.result(), Tolerance: rounding * row.recomputed}
		switch row.printed[0] {
		case "273.15":
			c = c.despite("The printed density is 6.9 % above that of the ideal gas, which the vapor is at this pressure.", row.recomputed)
		case "373.15":
			c = c.despite("The printed power of ten is one too low, as the ideal gas law shows.", row.recomputed)
		}
		checks = append(checks, c)
	}
	return checks, err
}

func recommendedDensity() ([]Check, error) {
	model := mercury.RecommendedDensity(virial.MercuryMercury)
	liquid, err := densityRows(model, mercury.Liquid, "2", "4")
	if err != nil {
		return nil, err
	}
	var checks []Check
	var unloaded densityRow
	worstRatio := 0.0
	for _, row := range liquid {
		checks = append(checks, Check{Name: row.name, Unit: "mol/m3", Expected: row.reference, Result: row.result(), Tolerance: 1.5e-4 * row.reference})
		if row.state.Pressure == 0 {
			unloaded = row
		}
		if strings.HasPrefix(row.name, "Table 4") {
			worstRatio = max(worstRatio, math.Abs(row.result()/unloaded.result()*unloaded.reference/row.reference-1))
		}
	}
	checks = append(checks, Check{Name: "largest error of the compression along an isotherm of Table 4", Unit: "1", Result: worstRatio, Tolerance: 1.5e-6})
	vapor, err := densityRows(model, mercury.Vapor, "3")
	for _, row := range vapor {
		// Colder, the vapor is ideal, and the table only shows its own older vapor pressures.
		if row.state.Temperature > 500 {
			tolerance := row.state.Bound + lastDigit(row.printed[1]) + lastDigit(row.printed[2])
			checks = append(checks, Check{Name: row.name + ", within the stated bound", Unit: "mol/m3", Expected: row.reference, Result: row.result(), Tolerance: tolerance * row.reference})
		}
	}
	return checks, err
}

func harveyScaling() ([]Check, error) {
	scaled := virial.ScaleToMercury(virial.LennardJones{Sigma: 0.346e-9, Epsilon: 118})
	var samples []virial.Sample
	for angle := 0.0; angle <= 90; angle += 30 {
		for r := unit.Meter(0.25e-9); r < 1e-9; r += 0.01e-9 {
			samples = append(samples, virial.Sample{Distance: r, Angle: angle, Energy: virial.LennardJones{Sigma: 0.350e-9, Epsilon: 132.7}.Energy(r)})
		}
	}
	potential, err := virial.NewTabulated(samples)
	if err != nil {
		return nil, err
	}
	b, _, err := potential.Second(unit.Celsius(20))
	return []Check{
		printed("well depth of O2–Hg", "K", "132.7", float64(scaled.Epsilon), 0.5),
		printed("diameter of O2–Hg", "nm", "0.350", 1e9*float64(scaled.Sigma), 0.5).despite(
			"The paper does not list the pure-gas diameters that it averages. The textbook 0.346 nm for oxygen gives 0.348 nm.", 0.348),
		printed("B O2–Hg at 20 °C by eq. 12, from a table of the potential", "cm3/mol", "-25.7", 1e6*float64(b), 0.5),
	}, err
}
