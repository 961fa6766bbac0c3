package validation

import (
	"cmp"
	"context"
	"math"

	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/stat"
)

// The figures of the standards were taken from the tests of GTC, suncal and
// METAS b_least, which cite them.
func uncertaintySuites() []Suite {
	return []Suite{
		{"GUM H.1 end gauge", "JCGM 100:2008, H.1", endGauge},
		{"GUM H.2 correlated inputs", "JCGM 100:2008, H.2", impedance},
		{"Monte Carlo", "JCGM 101:2008, 9.2; NPL DEM-ES-011, 9.2; NIST Technical Note 1900, E13", monteCarlo},
	}
}

func formula(f func(x []float64) float64, inputs ...uncertainty.Input) *uncertainty.Model {
	return &uncertainty.Model{Inputs: inputs, Func: func(x []float64) (float64, error) { return f(x), nil }}
}

func endGauge() ([]Check, error) {
	root3 := math.Sqrt(3)
	r, err := formula(func(x []float64) float64 { return x[0] + x[1] + x[2] + x[3] - x[0]*(x[5]*(x[6]+x[7])+x[4]*x[8]) },
		uncertainty.Input{Value: 50000623, U: 25, DoF: 18}, uncertainty.Input{Value: 215, U: 5.8, DoF: 24},
		uncertainty.Input{U: 3.9, DoF: 5}, uncertainty.Input{U: 6.7, DoF: 8},
		uncertainty.Input{Value: 11.5e-6, U: 2e-6 / root3}, uncertainty.Input{U: 1e-6 / root3, DoF: 50},
		uncertainty.Input{Value: -0.1, U: 0.2}, uncertainty.Input{U: 0.5 / math.Sqrt2, Shape: unit.Arcsine},
		uncertainty.Input{U: 0.05 / root3, DoF: 2}).Propagate()
	if err != nil {
		return nil, err
	}
	return []Check{
		printed("length", "nm", "50000838", r.Value, 0.5), printed("standard uncertainty", "nm", "32", r.U, 0.5),
		printed("degrees of freedom, truncated", "1", "16", math.Floor(r.DoF), 0.5),
		printed("component of the temperature difference", "nm", "16.599", math.Abs(r.Budget[8].Contribution), 0.5),
		printed("component of the expansion difference", "nm", "2.88679", math.Abs(r.Budget[5].Contribution), 0.5),
	}, nil
}

func impedance() ([]Check, error) {
	observed := [][]float64{{5.007, 4.994, 5.005, 4.990, 4.999}, {19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3}, {1.0456, 1.0438, 1.0468, 1.0428, 1.0433}}
	var inputs []uncertainty.Input
	var correlations []uncertainty.Correlation
	for i, series := range observed {
		in, err := uncertainty.TypeA("", series)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, in)
		for j := range i {
			correlations = append(correlations, uncertainty.Correlation{I: i, J: j, R: stat.Correlation(series, observed[j], nil)})
		}
	}
	var checks []Check
	var results []uncertainty.Result
	for _, output := range []struct {
		name, value, u string
		part           func(float64) float64
	}{{"resistance", "127.732", "0.071", math.Cos}, {"reactance", "219.847", "0.295", math.Sin}, {"impedance", "254.260", "0.236", func(float64) float64 { return 1 }}} {
		m := formula(func(x []float64) float64 { return x[0] * output.part(x[2]) / x[1] }, inputs...)
		m.Correlations = correlations
		r, err := m.Propagate()
		if err != nil {
			return nil, err
		}
		results = append(results, r)
		checks = append(checks, printed(output.name, "ohm", output.value, r.Value, 1), printed("u of "+output.name, "ohm", output.u, r.U, 1))
	}
	correlation := func(i, j int) float64 { return results[i].Covariance(results[j]) / results[i].U / results[j].U }
	return append(checks, printed("r(R, X)", "1", "-0.59", correlation(0, 1), 0.5), printed("r(R, Z)", "1", "-0.49", correlation(0, 2), 0.5),
		printed("r(X, Z)", "1", "0.99", correlation(1, 2), 0.5)), nil
}

// monteCarlo allows half of the last printed digit plus three standard errors
// of a million trials.
func monteCarlo() ([]Check, error) {
	simulate := func(m *uncertainty.Model) (uncertainty.Simulation, error) {
		return m.MonteCarlo(context.Background(), 1_000_000, 1)
	}
	sum := func(shape unit.Shape) *uncertainty.Model {
		in := uncertainty.Input{U: 1, Shape: shape}
		return formula(func(x []float64) float64 { return x[0] + x[1] + x[2] + x[3] }, in, in, in, in)
	}
	normal, errNormal := simulate(sum(unit.Gaussian))
	rectangular, errRectangular := simulate(sum(unit.Rectangular))
	logarithm := formula(func(x []float64) float64 { return math.Log(x[0]) }, uncertainty.Input{Value: 0.6, U: 0.5 / math.Sqrt(3), Shape: unit.Rectangular})
	linear, errLinear := logarithm.Propagate()
	simulated, errSimulated := simulate(logarithm)
	expansion, errExpansion := formula(func(x []float64) float64 { return (x[1] - x[0]) / (x[0] * (x[3] - x[2])) },
		uncertainty.Input{Value: 1.4999, U: 0.0001}, uncertainty.Input{Value: 1.5021, U: 0.0002},
		uncertainty.Input{Value: 288.15, U: 0.02}, uncertainty.Input{Value: 373.10, U: 0.05}).Propagate()
	pooled, errPooled := formula(func(x []float64) float64 { return x[0] + x[1] }, uncertainty.Input{U: 0.57, DoF: 9}, uncertainty.Input{U: 0.25}).Propagate()
	return []Check{
		printed("sum of normals: u", "1", "2.00", normal.U, 0.5+0.42), printed("sum of normals: half-interval", "1", "3.92", (normal.High-normal.Low)/2, 0.5+1.13),
		printed("sum of rectangles: u", "1", "2.00", rectangular.U, 0.5+0.42), printed("sum of rectangles: half-interval", "1", "3.88", (rectangular.High-rectangular.Low)/2, 0.5+1.13),
		printed("logarithm, first order", "1", "-0.511", linear.Value, 0.5), printed("its u", "1", "0.481", linear.U, 0.5),
		printed("logarithm, Monte Carlo", "1", "-0.665", simulated.Mean, 0.5+1.82), printed("its u by Monte Carlo", "1", "0.606", simulated.U, 0.5+1.29),
		printed("thermal expansion", "1/K", "1.7266e-5", expansion.Value, 0.5), printed("u of the thermal expansion", "1/K", "1.76e-6", expansion.U, 0.5),
		printed("Welch–Satterthwaite degrees of freedom", "1", "12.8", pooled.DoF, 0.5),
	}, cmp.Or(errNormal, errRectangular, errLinear, errSimulated, errExpansion, errPooled)
}
