package regress

import (
	"errors"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"pgregory.net/rapid"
)

// The published cases are in internal/validation. Those here are identities.

func TestExactPolynomialIsRecoveredAndInverted(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		rising := Polynomial{Coefficients: rapid.SliceOfN(rapid.Float64Range(0.1, 10), 2, 4).Draw(t, "coefficients")}
		ux := rapid.SampledFrom([]float64{0, 0.05}).Draw(t, "ux")
		var points []Point
		for x := range 8 {
			points = append(points, Point{X: float64(x), Y: rising.At(float64(x)), UX: ux, UY: 0.1})
		}
		fit := testkit.Must(Weighted(points, len(rising.Coefficients)-1))
		x := rapid.Float64Range(0.1, 6.9).Draw(t, "x")
		back, _, err := fit.Invert(rising.At(x), 0, 0, 7)
		if _, outlier := fit.Outlier(); err != nil || outlier {
			t.Fatalf("error %v, outlier %v", err, outlier)
		}
		testkit.Near(t, "x", back, x, 1e-8)
	})
}

func TestLineWithBothUncertaintiesIsSymmetric(t *testing.T) {
	points := []Point{{1, 2.2, 0.1, 0.3}, {2, 3.9, 0.2, 0.1}, {3, 6.4, 0.1, 0.2}, {4, 7.7, 0.3, 0.2}}
	var swapped []Point
	for _, p := range points {
		swapped = append(swapped, Point{p.Y, p.X, p.UY, p.UX})
	}
	forward, backward := testkit.Must(Weighted(points, 1)), testkit.Must(Weighted(swapped, 1))
	testkit.Close(t, "product of the slopes", forward.Coefficients[1]*backward.Coefficients[1], 1, 1e-10)
	testkit.Close(t, "chi-squared", forward.ChiSquared, backward.ChiSquared, 1e-10)
}

func TestOutlierIsFoundOnlyWhereThereIsOne(t *testing.T) {
	var points []Point
	for i, noise := range []float64{0.1, -0.05, 0.02, -0.1, 0.07, 0, -0.03, 0.08} {
		points = append(points, Point{X: float64(i), Y: 2*float64(i) + noise})
	}
	if i, found := testkit.Must(Ordinary(points, 1)).Outlier(); found {
		t.Errorf("point %d is flagged in clean data", i)
	}
	points[6].Y += 1.5
	if i, found := testkit.Must(Ordinary(points, 1)).Outlier(); !found || i != 6 {
		t.Errorf("Outlier() = %d, %v, want 6", i, found)
	}
}

func TestFailuresHaveTheirKind(t *testing.T) {
	if _, err := Ordinary([]Point{{X: 1}, {X: 2}}, 1); !errors.Is(err, ErrTooFewPoints) {
		t.Errorf("two points: %v", err)
	}
	if _, err := Ordinary([]Point{{X: 1, Y: 1}, {X: 1, Y: 2}, {X: 1, Y: 3}}, 1); !errors.Is(err, ErrSingular) {
		t.Errorf("one x: %v", err)
	}
	parabola := Polynomial{Coefficients: []float64{0, 0, 1}}
	if _, _, err := parabola.Invert(1, 0, -2, 2); !errors.Is(err, ErrNoSolution) {
		t.Errorf("two roots: %v", err)
	}
}
