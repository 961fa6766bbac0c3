package correlate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
	"gonum.org/v1/gonum/stat"
)

var (
	published = []float64{1, 1.89, 2, 8, 8.5, 9}
	wagner255 = []float64{1, 1.5, 2.5, 5}
)

func fit(p correlate.Problem, o correlate.Options) correlate.Result {
	return testkit.Must(correlate.Fit(context.Background(), p, o))
}

// The expected values are NumPy's least squares on the same weights.
func TestFixedFormsMatchAnIndependentFit(t *testing.T) {
	for want, exponents := range map[float64][]float64{1026.341375: wagner255, 906.158642: {1, 1.5, 3, 6}, 581.027506: published} {
		r := fit(correlate.HuberProblem(), correlate.Options{Exponents: exponents, KeepOutliers: true})
		testkit.Close(t, fmt.Sprint("objective of ", exponents), r.Objective, want, 1e-8)
	}
	r := fit(correlate.HuberProblem(), correlate.Options{Exponents: published, KeepOutliers: true})
	for kelvin, want := range map[unit.Kelvin]float64{293.15: 1.58621456e-3, 629.77: 1.90910822e-5, 1500: 7.15060390e-3} {
		testkit.Close(t, "band", r.Curve.Uncertainty(kelvin), want, 1e-7)
	}
}

// The expected values are those of ODRPACK itself, through scipy.odr.
func TestOrthogonalRegressionMatchesODRPACK(t *testing.T) {
	p := correlate.HuberProblem()
	for i, m := range p.Pressures {
		if p.Pressures[i].UT = 0.02; m.T < 400 {
			p.Pressures[i].UT = 0.5
		}
	}
	for i := range p.HeatCapacities {
		p.HeatCapacities[i].UT = 0.1
	}
	r := fit(p, correlate.Options{Exponents: wagner255, KeepOutliers: true})
	testkit.Close(t, "objective", r.Objective, 175.8533501, 1e-8)
	deviations := []float64{0.0243920963, 0.0495001615, 0.0323824215, 0.0082091649}
	for i, want := range []float64{-4.8303888062, 0.7528836226, 0.444534435, -0.6754017258} {
		testkit.Near(t, "coefficient", r.Curve.Coefficients()[i], want, 1e-6)
		testkit.Close(t, "its deviation", math.Sqrt(r.Curve.Covariance()[i][i]), deviations[i], 1e-5)
	}
}

func TestOrthogonalRegressionSettlesWhenIllConditioned(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	p := correlate.Problem{Substance: correlate.Mercury()}
	for kelvin := unit.Kelvin(273); kelvin < 334; kelvin += 5 {
		measured := testkit.Must(mercury.VaporPressure(kelvin)) * unit.Pascal(1+0.003*random.NormFloat64())
		p.Pressures = append(p.Pressures, correlate.Pressure{T: kelvin, P: measured, U: 0.003, UT: 0.02})
	}
	r := fit(p, correlate.Options{Search: correlate.HuberSearch(6, 1)})
	testkit.Close(t, "Huber's Table 4 at 20 °C", r.Pressure(293.15), 0.1712619, 3*r.Curve.Uncertainty(293.15))
}

func TestSixTermsRebuildHubersCurve(t *testing.T) {
	for _, keep := range []bool{true, false} {
		r := fit(correlate.HuberProblem(), correlate.Options{Search: correlate.HuberSearch(6, 1), KeepOutliers: keep})
		for kelvin := unit.Kelvin(273); kelvin <= 900; kelvin++ {
			testkit.Close(t, "pressure", testkit.Must(r.Curve.Pressure(kelvin)), float64(testkit.Must(mercury.VaporPressure(kelvin))), 0.002)
		}
		if rival := fit(r.Fitted, correlate.Options{Exponents: published, KeepOutliers: true}); r.Objective > rival.Objective {
			t.Errorf("objective %g is worse than the published exponents' %g", r.Objective, rival.Objective)
		}
	}
}

func TestAnnealingEndsNearTheExhaustiveOptimumForTwentySeeds(t *testing.T) {
	for _, terms := range []int{5, 6, 7} {
		all := correlate.HuberSearch(terms, 0)
		all.Exhaustive = true
		optimum := fit(correlate.HuberProblem(), correlate.Options{Search: all, KeepOutliers: true})
		if terms == 6 && !slices.Equal(optimum.Curve.Exponents(), []float64{1, 1.89, 2, 8.5, 9.5, 10}) { // as NumPy finds
			t.Errorf("the exhaustive search chose %v", optimum.Curve.Exponents())
		}
		for seed := range uint64(20) {
			r := fit(correlate.HuberProblem(), correlate.Options{Search: correlate.HuberSearch(terms, seed), KeepOutliers: true})
			testkit.Close(t, fmt.Sprintf("%d terms, seed %d", terms, seed), r.Objective, optimum.Objective, 0.005)
		}
	}
}

var waterExponents = []float64{1, 1.5, 3, 3.5, 4, 7.5}

// water is the IAPWS equation (Wagner and Pruss 1993).
func water(t unit.Kelvin) unit.Pascal {
	sum := 0.0
	for i, a := range []float64{-7.85951783, 1.84408259, -11.7866497, 22.6807411, -15.9618719, 1.80122502} {
		sum += a * math.Pow(1-float64(t)/647.096, waterExponents[i])
	}
	return unit.Pascal(22.064e6 * math.Exp(647.096/float64(t)*sum))
}

// simulatedWater returns n pressures with a stated uncertainty of 0.1 % and a
// relative scatter of noise.
func simulatedWater(n int, noise float64, seed uint64) correlate.Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	p := correlate.Problem{Substance: correlate.Substance{Name: "water", CriticalTemperature: 647.096, CriticalPressure: 22.064e6}}
	for i := range n {
		t := 275 + 365*unit.Kelvin(i)/unit.Kelvin(n-1)
		p.Pressures = append(p.Pressures, correlate.Pressure{T: t, P: water(t) * unit.Pascal(1+noise*random.NormFloat64()), U: 1e-3})
	}
	return p
}

func TestSearchRecoversTheFormOfExactData(t *testing.T) {
	search := correlate.HuberSearch(6, 1)
	search.Required = []float64{1, 1.5}
	r := fit(simulatedWater(60, 0, 1), correlate.Options{Search: search})
	if !slices.Equal(r.Curve.Exponents(), waterExponents) {
		t.Errorf("exponents %v, want %v", r.Curve.Exponents(), waterExponents)
	}
	testkit.Near(t, "first coefficient", r.Curve.Coefficients()[0], -7.85951783, 1e-8)
}

func TestBandMatchesTheScatterOfRepeatedFits(t *testing.T) {
	var scores []float64
	for seed := range uint64(400) {
		// The scatter is thrice that stated, so the band must widen to match.
		r := fit(simulatedWater(60, 3e-3, seed), correlate.Options{Exponents: waterExponents, KeepOutliers: true})
		scores = append(scores, float64(testkit.Must(r.Curve.Pressure(300))/water(300)-1)/r.Curve.Uncertainty(300))
	}
	testkit.Near(t, "error over band", stat.StdDev(scores, nil), 1, 0.11) // three standard errors
}

func TestOnlyThePlantedOutliersAreRejected(t *testing.T) {
	for _, n := range []int{12, 40, 2000} {
		p := simulatedWater(n, 5e-4, 3)
		want := []int{n / 2}
		if n > 12 {
			want = []int{0, n / 2, n/2 + 1}
		}
		for _, i := range want {
			p.Pressures[i].P *= 1.1
		}
		r := fit(p, correlate.Options{Exponents: waterExponents})
		var got []int
		for _, o := range r.Outliers {
			got = append(got, o.Index)
		}
		if !slices.Equal(got, want) || len(r.Fitted.Pressures) != n-len(want) {
			t.Errorf("of %d points %v were rejected, want %v", n, r.Outliers, want)
		}
	}
}

// NISTIR 6643, section 6: a curve that follows Knudsen within 2 % misses every
// set of heat capacities by more than its uncertainty, which is at most 1 %.
func TestKnudsenHeldToTwoPercentConflictsWithTheHeatCapacities(t *testing.T) {
	worstCapacity := func(r correlate.Result) (worst float64) {
		for _, m := range r.Fitted.HeatCapacities {
			worst = max(worst, math.Abs(correlate.Deviation(r.HeatCapacity(m), m.Liquid)))
		}
		return worst
	}
	p, o := correlate.HuberProblem(), correlate.Options{Exponents: published}
	if worst := worstCapacity(fit(p, o)); worst > 1 {
		t.Errorf("without Knudsen the heat capacities are missed by %.2f %%", worst)
	}
	p.Pressures = slices.DeleteFunc(p.Pressures, func(m correlate.Pressure) bool { return m.Dataset == "Ernsberger and Pitman" })
	var knudsen []correlate.Pressure
	for _, m := range correlate.Measurements() {
		if m.U = 0.01; m.Dataset == "Knudsen 1909" {
			knudsen = append(knudsen, m.Pressure)
		}
	}
	p.Pressures, o.Hold = append(p.Pressures, knudsen...), []correlate.Hold{{Dataset: "Knudsen 1909", Within: 0.02}}
	r := fit(p, o)
	for _, m := range knudsen {
		testkit.Close(t, "Knudsen's pressure", r.Pressure(m.T), float64(m.P), 0.02)
	}
	if worst := worstCapacity(r); len(knudsen) != 10 || worst < 2 {
		t.Errorf("with %d of Knudsen's points the heat capacities are missed by only %.2f %%", len(knudsen), worst)
	}
	o.Hold[0].Within = 0.001
	if _, err := correlate.Fit(t.Context(), p, o); !errors.Is(err, correlate.ErrNoFit) {
		t.Errorf("a hold below the set's own scatter gave the error %v", err)
	}
}

func TestImpossibleFitsFailByKind(t *testing.T) {
	good, oneTemperature, falling := simulatedWater(30, 1e-3, 1), simulatedWater(30, 1e-3, 1), simulatedWater(30, 0, 1)
	for i := range 30 {
		oneTemperature.Pressures[i].T = 400
		falling.Pressures[i].P = good.Pressures[29-i].P
	}
	for _, c := range []struct {
		want    error
		problem correlate.Problem
		options correlate.Options
	}{
		{correlate.ErrTooFewPoints, simulatedWater(4, 0, 1), correlate.Options{Exponents: wagner255}},
		{correlate.ErrTooFewPoints, simulatedWater(0, 0, 1), correlate.Options{Search: correlate.HuberSearch(6, 1)}},
		{correlate.ErrExponents, good, correlate.Options{Exponents: []float64{1, 2, 2}}},
		{correlate.ErrExponents, good, correlate.Options{Exponents: []float64{1, math.NaN()}}},
		{correlate.ErrExponents, good, correlate.Options{Search: correlate.HuberSearch(2, 1)}},
		{correlate.ErrExponents, good, correlate.Options{Search: correlate.HuberSearch(13, 1)}},
		{correlate.ErrSingular, good, correlate.Options{Exponents: []float64{1, 2, 2 + 1e-14}}},
		{correlate.ErrSingular, oneTemperature, correlate.Options{Exponents: wagner255}},
		{correlate.ErrSingular, oneTemperature, correlate.Options{Search: correlate.HuberSearch(5, 1)}},
		{correlate.ErrUnphysical, falling, correlate.Options{Exponents: wagner255, KeepOutliers: true}},
	} {
		if _, err := correlate.Fit(t.Context(), c.problem, c.options); !errors.Is(err, c.want) {
			t.Errorf("%+v: error %v, want %v", c.options, err, c.want)
		}
	}
	good.Pressures[7].T = 700
	_, err := correlate.Fit(t.Context(), good, correlate.Options{Exponents: wagner255})
	if at, ok := errors.AsType[*correlate.PointError](err); !ok || at.Index != 7 {
		t.Errorf("error %v does not point at the supercritical point", err)
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	_, err := correlate.Fit(ctx, correlate.HuberProblem(), correlate.Options{
		Search: correlate.HuberSearch(6, 1), Progress: func(int, int) { calls++; cancel() },
	})
	if !errors.Is(err, context.Canceled) || calls != 1 {
		t.Errorf("error %v after %d reports of progress", err, calls)
	}
}

func BenchmarkFitSixTerms(b *testing.B) {
	for b.Loop() {
		fit(correlate.HuberProblem(), correlate.Options{Search: correlate.HuberSearch(6, 1)})
	}
}

func ExampleFit() {
	result, err := correlate.Fit(context.Background(), correlate.HuberProblem(),
		correlate.Options{Search: correlate.HuberSearch(6, 1), KeepOutliers: true})
	if err != nil {
		panic(err)
	}
	p, _ := result.Curve.Pressure(unit.Celsius(20))
	fmt.Printf("%v: %.3f Pa at 20 °C\n", result.Curve.Exponents(), p)
	// Output: [1 1.89 2 8.5 9.5 10]: 0.171 Pa at 20 °C
}
