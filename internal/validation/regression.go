package validation

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/hgkit/hgkit/measure/regress"
)

func regressionSuites() []Suite {
	return []Suite{
		{"GUM H.3 thermometer", "JCGM 100:2008, H.3", thermometer},
		{"ISO TS 28037", "ISO/TS 28037:2010, the examples on pages 13, 14 and 21", straightLines},
		{"Pearson and York", "Pearson's data with York's weights", pearsonYork},
		{"ISO 6143", "ISO 6143:2001, B.2.1", gasAnalysis},
		{"NIST StRD", "NIST Statistical Reference Datasets, Norris and Pontius", referenceDatasets},
	}
}

// pointsOf reads lists of coordinates. A list of one value serves every point.
func pointsOf(x, y, ux, uy string) []regress.Point {
	at := func(list string, i int) float64 {
		values := strings.Fields(list)
		return number(values[min(i, len(values)-1)])
	}
	points := make([]regress.Point, len(strings.Fields(x)))
	for i := range points {
		points[i] = regress.Point{X: at(x, i), Y: at(y, i), UX: at(ux, i), UY: at(uy, i)}
	}
	return points
}

// lineChecks compares a fit with "a u(a) b u(b) cov chi²" as printed; "-" skips one.
func lineChecks(prefix string, fit regress.Fit, expected string) []Check {
	var checks []Check
	names := []string{"intercept", "u of the intercept", "slope", "u of the slope", "covariance", "sum of squares"}
	results := []float64{fit.Coefficients[0], fit.U(0), fit.Coefficients[1], fit.U(1), fit.Covariance[0][1], fit.ChiSquared}
	for i, figure := range strings.Fields(expected) {
		if figure != "-" {
			checks = append(checks, printed(prefix+names[i], "1", figure, results[i], 0.5))
		}
	}
	return checks
}

func thermometer() ([]Check, error) {
	points := pointsOf("1.521 2.012 2.512 3.003 3.507 3.999 4.513 5.002 5.503 6.010 6.511",
		"-0.171 -0.169 -0.166 -0.159 -0.164 -0.165 -0.156 -0.157 -0.159 -0.161 -0.160", "0", "0")
	fit, err := regress.Ordinary(points, 1)
	if err != nil {
		return nil, err
	}
	at30, u := fit.Predict(10, 0)
	return append(lineChecks("", fit, "-0.17120379013 0.0029 0.00218269774 0.00066793877 - 0.000110096583109"),
		printed("correlation", "1", "-0.930", fit.Covariance[0][1]/fit.U(0)/fit.U(1), 0.5), printed("residual standard deviation", "K", "0.0035", fit.Scatter(), 0.5),
		printed("correction at 30 °C", "K", "-0.1494", at30, 0.5), printed("its u", "K", "0.0041", u, 0.5)), nil
}

func straightLines() ([]Check, error) {
	var checks []Check
	for _, c := range []struct {
		page, expected string
		points         []regress.Point
		uy             float64
		x, ux          string
	}{
		{"p. 13: ", "1.866667 0.4654747 1.757143 0.1195229 -0.050 1.665", pointsOf("1 2 3 4 5 6", "3.3 5.6 7.1 9.3 10.7 12.1", "0", "0.5"), 0.5, "4.913", "0.322"},
		{"p. 14: ", "0.8852 0.5297081 2.0570 0.1778920 -0.08227848 4.131", pointsOf("1 2 3 4 5 6", "3.2 4.3 7.6 8.6 11.7 12.8", "0", "0.5 0.5 0.5 1"), 1, "4.674", "0.533"},
		{"p. 21: ", "0.5788 0.4764 2.1597 0.1355 -0.0577 2.743", pointsOf("1.2 1.9 2.9 4.0 4.7 5.9", "3.4 4.4 7.2 8.5 10.8 13.5", "0.2", "0.2 0.2 0.2 0.4"), 0, "", ""},
	} {
		fit, err := regress.Weighted(c.points, 1)
		if err != nil {
			return nil, err
		}
		if checks = append(checks, lineChecks(c.page, fit, c.expected)...); c.x == "" {
			continue
		}
		x, ux, err := fit.Invert(10.5, c.uy, 1, 6)
		if err != nil {
			return nil, err
		}
		checks = append(checks, printed(c.page+"x at y = 10.5", "1", c.x, x, 0.5), printed(c.page+"u of that x", "1", c.ux, ux, 0.5))
	}
	return checks, nil
}

func pearsonYork() ([]Check, error) {
	points := pointsOf("0 0.9 1.8 2.6 3.3 4.4 5.2 6.1 6.5 7.4", "5.9 5.4 4.4 4.6 3.5 3.7 2.8 2.8 2.4 1.5", "1000 1000 500 800 200 80 60 20 1.8 1", "1 1.8 4 8 20 20 70 70 100 500")
	for i, p := range points {
		points[i].UX, points[i].UY = 1/math.Sqrt(p.UX), 1/math.Sqrt(p.UY)
	}
	fit, err := regress.Weighted(points, 1)
	if err != nil {
		return nil, err
	}
	return append(lineChecks("", fit, "5.47991022 0.29497 -0.480533407 0.057985"), printed("reduced chi-squared", "1", "1.4833", fit.ChiSquared/8, 0.5)), nil
}

// gasAnalysis allows 0.1 % on uncertainties, by which implementations of the
// standard differ among themselves.
func gasAnalysis() ([]Check, error) {
	fit, err := regress.Weighted(pointsOf("0.1969 0.7874 2.0228", "4.5 18.75 50", "0.003938 0.015748 0.040456", "0.045 0.1875 0.5"), 1)
	if err != nil {
		return nil, err
	}
	loose := func(name string, expected, result float64) Check {
		return Check{Name: name, Unit: "1", Expected: expected, Result: result, Tolerance: 0.001 * math.Abs(expected)}
	}
	checks := append(lineChecks("", fit, "-0.35747 - 24.612 - - 0.6743"),
		loose("u of the intercept", 0.15716, fit.U(0)), loose("u of the slope", 0.48048, fit.U(1)), loose("covariance", -0.056921, fit.Covariance[0][1]))
	for _, c := range []struct {
		response, u float64
		content     string
		contentU    float64
	}{{0.258, 0.00516, "5.9923", 0.16377}, {0.6, 0.012, "14.409", 0.35599}, {1.8, 0.036, "43.943", 1.1631}} {
		content, u := fit.Predict(c.response, c.u)
		name := fmt.Sprintf("content at response %g", c.response)
		checks = append(checks, printed(name, "1", c.content, content, 1), loose("u of the "+name, c.contentU, u))
	}
	return checks, nil
}

// referenceDatasets asks for ten of the fifteen certified digits.
func referenceDatasets() ([]Check, error) {
	var checks []Check
	for _, set := range []struct {
		name      string
		certified []float64 // each coefficient with its u, then the residual standard deviation
	}{
		{"norris", []float64{-0.262323073774029, 0.232818234301152, 1.00211681802045, 0.429796848199937e-3, 0.884796396144373}},
		{"pontius", []float64{0.673565789473684e-3, 0.107938612033077e-3, 0.732059160401003e-6, 0.157817399981659e-9, -0.316081871345029e-14, 0.486652849992036e-16, 0.205177424076185e-3}},
	} {
		table, errRead := rows(set.name + ".csv")
		var points []regress.Point
		for _, row := range table {
			points = append(points, regress.Point{X: number(row[0]), Y: number(row[1])})
		}
		fit, errFit := regress.Ordinary(points, len(set.certified)/2-1)
		if err := cmp.Or(errRead, errFit); err != nil {
			return nil, err
		}
		add := func(name string, i int, result float64) {
			checks = append(checks, Check{Name: set.name + ": " + name, Unit: "1", Expected: set.certified[i], Result: result, Tolerance: 1e-10 * math.Abs(set.certified[i])})
		}
		for i, b := range fit.Coefficients {
			add(fmt.Sprintf("B%d", i), 2*i, b)
			add(fmt.Sprintf("u of B%d", i), 2*i+1, fit.U(i))
		}
		add("residual standard deviation", len(set.certified)-1, fit.Scatter())
	}
	return checks, nil
}
