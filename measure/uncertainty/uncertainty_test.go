package uncertainty

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
)

// The published cases are in internal/validation. Those here are identities,
// and the kinds of fault that other uncertainty tools have had.

func model(f func(x []float64) float64, inputs ...Input) *Model {
	return &Model{Inputs: inputs, Func: func(x []float64) (float64, error) { return f(x), nil }}
}

func sum(x []float64) float64 { return x[0] + x[1] }

func simulate(m *Model) Simulation {
	return testkit.Must(m.MonteCarlo(context.Background(), 200_000, 7))
}

func TestOneInputUsedTwiceIsOneInput(t *testing.T) {
	r := testkit.Must(model(func(x []float64) float64 { return x[0] + x[0] }, Input{Value: 3, U: 1, DoF: 4}).Propagate())
	testkit.Near(t, "u", r.U, 2, 1e-9)
	testkit.Near(t, "dof", r.DoF, 4, 1e-9)
	testkit.Near(t, "k, GUM Table G.2", r.K(), 2.87, 0.005)
}

func TestSharedInput(t *testing.T) {
	r := testkit.Must(model(func(x []float64) float64 { return 6 * x[2] * x[0] / (2*x[2] + x[1]*x[0]) },
		Input{Value: 8, U: 2}, Input{Value: 11, U: 0.2}, Input{Value: 5, U: 0.15}).Propagate())
	testkit.Near(t, "value", r.Value, 2.448980, 5e-7)
	testkit.Near(t, "u", r.U, 0.099268, 5e-7)
}

func TestZeroValueHasAnUncertainty(t *testing.T) {
	r := testkit.Must(model(func(x []float64) float64 { return x[0] * x[1] }, Input{U: 0.1}, Input{Value: 2, U: 0.02}).Propagate())
	testkit.Near(t, "u", r.U, 0.2, 1e-12)
}

func TestZeroSlopeWarns(t *testing.T) {
	m := model(func(x []float64) float64 { return x[0] * x[0] }, Input{Name: "x", U: 10})
	r, s := testkit.Must(m.Propagate()), simulate(m)
	if r.U != 0 || len(r.Warnings) != 1 || Disagreement(r, s) == "" {
		t.Errorf("first order gives %+v, and its disagreement with %+v is not reported", r, s)
	}
	testkit.Close(t, "mean", s.Mean, 100, 0.01)
	testkit.Close(t, "u", s.U, 141.4, 0.015)
}

func TestCorrelatedInputsByBothMethods(t *testing.T) {
	for _, c := range []struct {
		name    string
		a, b    Input
		r, want float64
	}{
		{"one is exact", Input{Value: 1}, Input{Value: 2, U: 0.1}, 0.5, 0.1},
		{"fully", Input{U: 1}, Input{U: 2}, 1, 3},
		{"opposed rectangles", Input{U: 1, Shape: unit.Rectangular}, Input{U: 2, Shape: unit.Rectangular}, -1, 1},
		{"half", Input{U: 1}, Input{U: 1}, 0.5, math.Sqrt(3)},
	} {
		m := model(sum, c.a, c.b)
		m.Correlations = []Correlation{{0, 1, c.r}}
		testkit.Close(t, c.name, testkit.Must(m.Propagate()).U, c.want, 1e-9)
		testkit.Close(t, c.name+", simulated", simulate(m).U, c.want, 0.005)
	}
}

func TestShapesHaveTheirVarianceAndInterval(t *testing.T) {
	for _, c := range []struct {
		in      Input
		u, high float64
	}{
		{Input{U: 1}, 1, 1.959964},
		{Input{U: 1, Shape: unit.Rectangular}, 1, 0.95 * math.Sqrt(3)},
		{Input{U: 1, Shape: unit.Triangular}, 1, math.Sqrt(6) * (1 - math.Sqrt(0.05))},
		{Input{U: 1, Shape: unit.Arcsine}, 1, math.Sqrt2 * math.Cos(0.025*math.Pi)},
		{Input{U: 1, DoF: 10}, math.Sqrt(10.0 / 8), 2.228},
	} {
		s := simulate(model(func(x []float64) float64 { return x[0] }, c.in))
		testkit.Close(t, c.in.Shape.String()+" u", s.U, c.u, 0.006)
		testkit.Close(t, c.in.Shape.String()+" upper end", s.High, c.high, 0.01)
	}
}

func TestLinearModelRaisesNoWarning(t *testing.T) {
	m := model(sum, Input{Value: 1, U: 1}, Input{Value: 5, U: 2})
	r := testkit.Must(m.Propagate())
	if warning := Disagreement(r, simulate(m)); warning != "" || len(r.Warnings) > 0 {
		t.Errorf("warned of a sum: %s %v", warning, r.Warnings)
	}
}

func TestSeedGivesOneResultOnAnyNumberOfCores(t *testing.T) {
	m := model(sum, Input{Value: 1, U: 1}, Input{U: 2, Shape: unit.Rectangular})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := simulate(m)
	runtime.GOMAXPROCS(5)
	if five := simulate(m); one != five {
		t.Errorf("one core gives %+v, five give %+v", one, five)
	}
	if other := testkit.Must(m.MonteCarlo(context.Background(), 200_000, 8)); other.Mean == one.Mean {
		t.Error("the seed has no effect")
	}
}

func TestQuickIntervalEqualsSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func(int) float64{
		"normal": func(int) float64 { return random.NormFloat64() }, "ties": func(int) float64 { return float64(random.IntN(30)) },
		"constant": func(int) float64 { return 1 }, "sorted": func(i int) float64 { return float64(i) },
	} {
		values := make([]float64, 100_003)
		for i := range values {
			values[i] = draw(i)
		}
		wantLow, wantHigh := sortedInterval(slices.Clone(values))
		if low, high := coverageInterval(values); low != wantLow || high != wantHigh {
			t.Errorf("%s: %v to %v, want %v to %v", name, low, high, wantLow, wantHigh)
		}
	}
}

func TestFaultyModelsAreRefused(t *testing.T) {
	in := Input{Value: 1, U: 1}
	contradictory := model(sum, in, in, in)
	contradictory.Correlations = []Correlation{{0, 1, 1}, {1, 2, 1}, {0, 2, -1}}
	for name, m := range map[string]*Model{
		"negative u": model(sum, in, Input{U: -1}), "contradictory": contradictory,
		"infinite": model(func(x []float64) float64 { return 1 / (x[0] - 1) }, in),
	} {
		if _, err := m.Propagate(); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	root := model(func(x []float64) float64 { return math.Sqrt(x[0]) }, in)
	if _, err := root.MonteCarlo(context.Background(), 1000, 1); !errors.Is(err, errNotFinite) {
		t.Errorf("failed trials gave the error %v", err)
	}
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := model(sum, in, in).MonteCarlo(cancelled, 1000, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave the error %v", err)
	}
}
