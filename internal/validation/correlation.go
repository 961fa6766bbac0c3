package validation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// causeOfDifference explains the last column of vapor_pressure_statistics.csv.
func causeOfDifference(cause string) string {
	switch cause {
	case "rounding":
		return "Appendix A prints rounded temperatures and pressures, which moves the statistics of this set in their last digits."
	case "incomplete":
		return "Some of this set's points are illegible in the scan from which Appendix A was transcribed."
	case "Menzies":
		return "The printed row includes the outlier at 395 K, although its footnote says otherwise."
	case "von Halban":
		return "The printed row includes a point below the triple point."
	case "Heycock and Lamplough":
		return "The one temperature reads 628.89 K, and the printed deviation implies 629.89 K."
	}
	return "The cause is unknown; a point of this set may be misprinted or misread."
}

func huberStatistics() ([]Check, error) {
	bySet, primary := map[string][]float64{}, []float64{}
	for _, m := range correlate.Measurements() {
		if !m.Counted() {
			continue
		}
		p, err := mercury.SaturationPressure(m.T) // two sets start 0.02 K below the triple point
		if err != nil {
			return nil, err
		}
		bySet[m.Dataset] = append(bySet[m.Dataset], correlate.Deviation(p, m.P))
		if m.Primary {
			primary = append(primary, correlate.Deviation(p, m.P))
		}
	}
	all := correlate.Summarize(primary)
	checks := []Check{
		printed("primary data, points", "1", "294", float64(all.N), 0),
		printed("primary data, AAD", "%", "0.14", all.AAD, 0.5),
		printed("primary data, bias", "%", "-0.028", all.Bias, 0.5).despite("The printed bias has the opposite sign to that which its stated definition gives.", 0.030),
		printed("primary data, RMS", "%", "0.35", all.RMS, 0.5).despite("The printed points give 0.340 %; the exact cause is unknown.", 0.340),
	}
	table, err := rows("vapor_pressure_statistics.csv")
	for _, row := range table {
		s := correlate.Summarize(bySet[row[0]])
		for i, figure := range []struct {
			name, unit string
			result     float64
		}{{"points", "1", float64(s.N)}, {"AAD", "%", s.AAD}, {"RMS", "%", s.RMS}} {
			published, recomputed := row[1+i], row[4+i]
			if recomputed == "" {
				continue // too few points are left for this figure
			}
			c := printed(row[0]+", "+figure.name, figure.unit, published, figure.result, 0.5)
			if recomputed != published {
				c = c.despite(causeOfDifference(row[7]), number(recomputed))
			}
			checks = append(checks, c)
		}
	}
	return checks, err
}

func huberHeatCapacities() ([]Check, error) {
	curve := correlate.Saturation{Pressure: mercury.VaporPressure, Range: mercury.VaporPressureSource().Ranges[0]}
	var checks []Check
	for _, m := range correlate.HuberProblem().HeatCapacities {
		implied, err := curve.Caloric(m.T)
		if err != nil {
			return nil, err
		}
		checks = append(checks, Check{
			Name: fmt.Sprintf("%s at %g K", m.Dataset, m.T), Unit: "J/(mol K)",
			Expected: m.Liquid, Result: m.IdealGas + implied.HeatCapacityExcess, Tolerance: 2 * m.U * m.Liquid,
		})
	}
	implied, err := curve.Caloric(250)
	return append(checks, printed("the relation after eq. 3, at 250 K", "J/(mol K)", "27.28", correlate.MonatomicHeatCapacity+implied.HeatCapacityExcess, 0.5).despite(
		"The relation is printed with the exponent i/2 − 1. Differentiating eq. 1 gives i/2 − 2, which meets the measured 28.351 J/(mol K).", 28.353)), err
}

func huberRefit() ([]Check, error) {
	var published []float64
	for _, term := range mercury.VaporPressureTerms() {
		published = append(published, term.Exponent)
	}
	var checks []Check
	var results []correlate.Result
	for _, form := range []struct {
		name, objective string
		options         correlate.Options
	}{
		{"the published exponents", "581.0", correlate.Options{Exponents: published}},
		{"annealing, against the best of all 1330 forms", "578.6", correlate.Options{Search: correlate.HuberSearch(6, 1)}},
		{"the 2.5-5 form", "1026.3", correlate.Options{Exponents: []float64{1, 1.5, 2.5, 5}}},
		{"the 3-6 form", "906.2", correlate.Options{Exponents: []float64{1, 1.5, 3, 6}}},
	} {
		form.options.KeepOutliers = true
		r, err := correlate.Fit(context.Background(), correlate.HuberProblem(), form.options)
		if err != nil {
			return nil, err
		}
		checks, results = append(checks, printed("objective of "+form.name, "1", form.objective, r.Objective, 0.5)), append(results, r)
	}
	full, err := correlate.Fit(context.Background(), correlate.HuberProblem(), correlate.Options{Search: correlate.HuberSearch(6, 1)})
	if err != nil {
		return nil, err
	}
	worst := 0.0
	for t := unit.Kelvin(273); t <= 900; t++ {
		p, err := mercury.VaporPressure(t)
		if err != nil {
			return nil, err
		}
		worst = max(worst, math.Abs(correlate.Deviation(full.Pressure(t), p)))
	}
	return slices.Concat(checks, refittedCoefficients(results[0].Curve), []Check{
		{Name: "six terms by the full method: largest deviation from eq. 4, 273 to 900 K", Unit: "%", Result: worst, Tolerance: 0.2},
	}), nil
}

func refittedCoefficients(curve correlate.Wagner) []Check {
	const reason = "The exact weights are not published and the coefficients are strongly correlated, so a refit gives the same curve with other coefficients."
	recomputed := []float64{-4.52942, -2.35007, 3.29077, -33.48608, 62.55141, -29.80006}
	var checks []Check
	for i, published := range []float64{-4.57618368, -1.40726277, 2.36263541, -31.0889985, 58.0183959, -27.6304546} {
		c := Check{Name: fmt.Sprintf("coefficient a%d", i+1), Unit: "1", Expected: published, Result: curve.Coefficients()[i], Tolerance: 1e-5}
		checks = append(checks, c.despite(reason, recomputed[i]))
	}
	return checks
}
