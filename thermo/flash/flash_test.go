package flash_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/flash"
	"github.com/hgkit/hgkit/thermo/mixture"
)

type referenceCase struct {
	ID         int
	T          unit.Kelvin `json:"T_K"`
	P          unit.Pascal `json:"p_Pa"`
	Components []string
	Tc         []unit.Kelvin `json:"Tc_K"`
	Pc         []unit.Pascal `json:"pc_Pa"`
	Omega, Z   []float64
	Kij        [][]float64
	Phases     []struct {
		Beta, Z float64
		X       []float64
	}
}

func referenceCases() (cases []referenceCase) {
	if err := json.Unmarshal(testkit.Must(os.ReadFile("testdata/flash_cases.json")), &cases); err != nil {
		panic(err)
	}
	return cases
}

func (c referenceCase) mixture() *mixture.Mixture {
	var components []mixture.Component
	options := mixture.Options{Model: mixture.Plain}
	for i, name := range c.Components {
		components = append(components, mixture.Component{Name: name, CriticalTemperature: c.Tc[i], CriticalPressure: c.Pc[i], AcentricFactor: c.Omega[i]})
		for j := range i {
			options.Overrides = append(options.Overrides, mixture.Override{I: i, J: j, Kij: c.Kij[i][j]})
		}
	}
	return testkit.Must(mixture.New(components, options))
}

func TestMatchesCasesComputedWithThermo(t *testing.T) {
	var solver flash.Solver
	for _, c := range referenceCases() {
		t.Run(fmt.Sprint(c.ID), func(t *testing.T) {
			got := testkit.Must(solver.Solve(c.mixture().At(c.T, c.P), c.Z, nil)).Phases
			if len(got) != len(c.Phases) {
				t.Fatalf("%d phases, want %d", len(got), len(c.Phases))
			}
			for k, want := range c.Phases {
				testkit.Near(t, "fraction", got[k].Fraction, want.Beta, 1e-6)
				testkit.Near(t, "Z", got[k].Compressibility, want.Z, 1e-6)
				for i, x := range want.X {
					testkit.Close(t, c.Components[i], got[k].Composition[i], x, 1e-5)
				}
			}
		})
	}
}

// By Henry's law, a trace divides among the phases in the same way at any level.
func TestTraceKeepsItsRelativePrecision(t *testing.T) {
	cases := referenceCases()
	c := cases[len(cases)-1]
	state, last := c.mixture().At(c.T, c.P), len(c.Z)-1
	shares := func(level float64) (perFeed []float64) {
		c.Z[last] = level
		for _, p := range testkit.Must(new(flash.Solver).Solve(state, c.Z, nil)).Phases {
			perFeed = append(perFeed, p.Composition[last]/level)
		}
		return perFeed
	}
	want := shares(1e-15)
	for _, level := range []float64{1e-12, 1e-30, 1e-200} {
		for k, got := range shares(level) {
			testkit.Close(t, fmt.Sprint("x/z at ", level), got, want[k], 1e-10)
		}
	}
}

func TestPurePhaseTakesExactlyTheExcess(t *testing.T) {
	cases := referenceCases()
	c := cases[len(cases)-1]
	state, last := c.mixture().At(c.T, c.P), len(c.Z)-1
	var solver flash.Solver
	c.Z[last] = 1e-12
	saturated := testkit.Must(solver.Solve(state, c.Z, nil)).LnFugacity[last]
	pure := &flash.Pure{Component: last, LnPhi: saturated}
	for level, excess := range map[float64]float64{0.999e-12: 0, 1.001e-12: 1e-15, 4e-12: 3e-12, 1e-3: 1e-3 / 1.001} {
		c.Z[last] = level
		got := 0.0
		for _, p := range testkit.Must(solver.Solve(state, c.Z, pure)).Phases {
			if p.Pure {
				got = p.Fraction
			}
		}
		testkit.Close(t, fmt.Sprint("pure phase at ", level), got, excess, 1e-7)
	}
}

func TestAbsentComponentChangesNothing(t *testing.T) {
	cases := referenceCases()
	with := cases[len(cases)-1]
	last := len(with.Z) - 1
	with.Z[last] = 0
	without := with
	without.Components, without.Z = with.Components[:last], with.Z[:last]
	got := testkit.Must(new(flash.Solver).Solve(with.mixture().At(with.T, with.P), with.Z, &flash.Pure{Component: last, LnPhi: -20}))
	want := testkit.Must(new(flash.Solver).Solve(without.mixture().At(with.T, with.P), without.Z, nil))
	testkit.Near(t, "gas fraction", got.Phases[0].Fraction, want.Phases[0].Fraction, 1e-10)
	if got.Phases[1].Composition[last] != 0 || !math.IsInf(got.LnFugacity[last], -1) {
		t.Errorf("the absent component has x = %g and ln f = %g", got.Phases[1].Composition[last], got.LnFugacity[last])
	}
}

func TestRefusesWhatCannotBeSolved(t *testing.T) {
	c := referenceCases()[0]
	state := c.mixture().At(c.T, c.P)
	var solver flash.Solver
	for name, feed := range map[string][]float64{
		"short": c.Z[1:], "empty": make([]float64, len(c.Z)),
		"negative": slices.Concat([]float64{-1}, c.Z[1:]), "NaN": slices.Concat([]float64{math.NaN()}, c.Z[1:]),
	} {
		if _, err := solver.Solve(state, feed, nil); err == nil {
			t.Errorf("a %s feed gave a result", name)
		}
	}
	if _, err := solver.Solve(c.mixture().At(0, c.P), c.Z, nil); !errors.Is(err, flash.ErrNoConvergence) {
		t.Errorf("at 0 K: %v", err)
	}
}

func TestNoAllocationOnceWarm(t *testing.T) {
	for _, c := range referenceCases() {
		var solver flash.Solver
		state := c.mixture().At(c.T, c.P)
		if got := testing.AllocsPerRun(3, func() {
			state.Set(c.T, c.P)
			testkit.Must(solver.Solve(state, c.Z, nil))
		}); got != 0 {
			t.Errorf("case %d allocates %g times", c.ID, got)
		}
	}
}

// BenchmarkFlashCase1 includes setting the state and every stability test. It
// should take at most 190 times as long as BenchmarkSixPowReference.
func BenchmarkFlashCase1(b *testing.B) {
	c := referenceCases()[0]
	state := c.mixture().At(c.T, c.P)
	var solver flash.Solver
	b.ReportAllocs()
	for b.Loop() {
		state.Set(c.T, c.P)
		if _, err := solver.Solve(state, c.Z, nil); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkSixPowReference is Huber's vapor-pressure equation as printed: a
// yardstick that makes the flash's time comparable between machines.
func BenchmarkSixPowReference(b *testing.B) {
	t, sum := 273.15, 0.0
	for b.Loop() {
		tau := 1 - t/1764
		//nolint:staticcheck // the six calls are the point
		sum += 167e6 * math.Exp(1764/t*(-4.57618368*math.Pow(tau, 1)-1.40726277*math.Pow(tau, 1.89)+2.36263541*math.Pow(tau, 2)-
			31.0889985*math.Pow(tau, 8)+58.0183959*math.Pow(tau, 8.5)-27.6304546*math.Pow(tau, 9)))
		if t += 0.01; t > 400 {
			t = 273.15
		}
	}
	if !(sum > 0) {
		b.Fatal("the pressures sum to", sum)
	}
}

// At full length, the first step of the first liquid swallows the whole gas
// and leaves the energy as it was. The solid must not hide that.
func TestNewPhaseDoesNotJustReplaceTheFeed(t *testing.T) {
	var components []mixture.Component
	for _, name := range []string{"nC16", "ethane", "cyclohexane", "Hg"} {
		components = append(components, testkit.Must(mixture.Lookup(name)))
	}
	p := problem{testkit.Must(mixture.New(components, mixture.Options{})), 92, 945, []float64{0.0012, 0.29, 0.7087974, 2.6e-6}, &flash.Pure{Component: 3, LnPhi: -66}}
	normalize(p.feed)
	r := testkit.Must(new(flash.Solver).Solve(p.mixture.At(p.t, p.p), p.feed, p.pure))
	if err := new(findings).check(p, r, rand.New(rand.NewPCG(1, 2))); err != nil {
		t.Error(err)
	}
}
