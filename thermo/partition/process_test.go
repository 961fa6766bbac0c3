package partition_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

func wetGas(mercury float64) (*mixture.Mixture, []float64) {
	return withMercury(recommended, "C1", "C2", "C3", "nC5", "nC8", "water"), []float64{0.85, 0.06, 0.04, 0.02, 0.01, 0.02, mercury}
}

func kinds(e partition.Equilibrium) string {
	var names []string
	for _, p := range e.Phases {
		names = append(names, string(p.Kind))
	}
	return strings.Join(names, " ")
}

func TestPhasesAreNamed(t *testing.T) {
	for _, c := range []struct {
		t       unit.Kelvin
		p       unit.Pascal
		mercury float64
		want    string
	}{
		{450, 50e5, 1e-9, "gas"}, {290, 50e5, 1e-12, "gas oil aqueous"}, {290, 50e5, 1e-5, "gas oil aqueous mercury-liquid"},
		{220, 50e5, 1e-7, "gas oil aqueous mercury-solid"}, {150, 50e5, 0, "oil aqueous"}, {290, 300e5, 0, "gas aqueous"},
	} {
		m, feed := wetGas(c.mercury)
		if got := kinds(testkit.Must(partition.Flash(m, feed, c.t, c.p))); got != c.want {
			t.Errorf("%g K, %g Pa: %s, want %s", c.t, c.p, got, c.want)
		}
	}
}

// Whatever the state, the shares add up, saturation is the ratio to what
// Saturate dissolves, and mercury condenses exactly when that would exceed 1.
func TestFlashAgreesWithSaturate(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		temperature, p := unit.Kelvin(rapid.Float64Range(120, 330).Draw(t, "T")), unit.Pascal(rapid.Float64Range(1e5, 3e7).Draw(t, "p"))
		degree := rapid.SampledFrom([]float64{1e-4, 0.5, 0.999, 1.001, 100}).Draw(t, "degree")
		m, feed := wetGas(0)
		x := testkit.Must(partition.Saturate(m, feed, temperature, p)).Mercury
		feed[m.Mercury()] = degree * x / (1 - x)
		e := testkit.Must(partition.Flash(m, feed, temperature, p))
		testkit.Close(t, "saturation", e.Saturation, min(degree, 1), 5e-4)
		dissolved := 0.0
		for _, phase := range e.Phases {
			if !phase.Kind.IsMercury() {
				dissolved += phase.MercuryShare
			}
		}
		testkit.Close(t, "dissolved share", dissolved, min(1/degree, 1), 1e-9)
	})
}

func TestDropoutInDiluteGasFollowsVaporPressure(t *testing.T) {
	m := withMercury(recommended, "nitrogen")
	for want, event := range map[unit.Kelvin]partition.Event{291.3: partition.MercuryCondenses, 210.7: partition.MercuryFreezes} {
		const p = 1000 // Pa, where the gas is ideal
		x := float64(testkit.Must(mercury.SaturationPressure(want))) / p
		got := testkit.Must(partition.Cool(t.Context(), m, []float64{1 - x, x}, p))
		if len(got) != 1 || got[0].Event != event {
			t.Fatalf("boundaries %v, want one %s", got, event)
		}
		testkit.Near(t, "dropout", got[0].Temperature, float64(want), 2e-3)
	}
}

func TestCoolFindsEachBoundary(t *testing.T) {
	m, feed := wetGas(2e-8)
	var events []string
	for _, b := range testkit.Must(partition.Cool(t.Context(), m, feed, 40e5)) {
		events = append(events, string(b.Event))
		warm, cold := testkit.Must(partition.Flash(m, feed, b.Temperature+1e-3, 40e5)), testkit.Must(partition.Flash(m, feed, b.Temperature-1e-3, 40e5))
		if len(warm.Phases) == len(cold.Phases) {
			t.Errorf("%v lies between %s and %s", b, kinds(warm), kinds(cold))
		}
	}
	if got := strings.Join(events, " "); got != "aqueous-dew dew mercury-liquid bubble" {
		t.Errorf("events: %s", got)
	}
}

// Mercury that condenses just above the dew point goes into the first oil.
func TestMercuryCanDissolveAgain(t *testing.T) {
	m, feed := withMercury(recommended, "C3", "nC4"), []float64{0.98, 0.02, 0}
	dew := testkit.Must(partition.Cool(t.Context(), m, feed, 15e5))[0]
	feed[2] = testkit.Must(partition.Saturate(m, feed, dew.Temperature+0.2, 15e5)).Mercury
	got := testkit.Must(partition.Cool(t.Context(), m, feed, 15e5))
	if got[0].Event != partition.MercuryCondenses || !slices.ContainsFunc(got, func(b partition.Boundary) bool { return b.Event == partition.MercuryDissolves }) {
		t.Fatalf("boundaries %v", got)
	}
	testkit.Near(t, "first dropout", got[0].Temperature, float64(dew.Temperature)+0.2, 1e-3)
}

// Methane and decane stay two phases, while the light one turns from gas to oil.
func TestRenamingAPhaseIsNoBoundary(t *testing.T) {
	m, feed := withMercury(recommended, "C1", "nC10"), []float64{0.9, 0.1, 0}
	if warm, cold := kinds(testkit.Must(partition.Flash(m, feed, 250, 110e5))), kinds(testkit.Must(partition.Flash(m, feed, 170, 110e5))); warm != "gas oil" || cold != "oil oil" {
		t.Fatalf("the phases are %s and %s", warm, cold)
	}
	if got := testkit.Must(partition.Cool(t.Context(), m, feed, 110e5)); len(got) != 1 || got[0].Event != partition.DewPoint {
		t.Errorf("boundaries %v, want the dew point alone", got)
	}
}

func TestPureFluidBoilsAtOneTemperature(t *testing.T) {
	got := testkit.Must(partition.Cool(t.Context(), withMercury(recommended, "propane"), []float64{1, 0}, unit.Atmosphere))
	if len(got) != 2 || got[0].Event != partition.DewPoint || got[1].Event != partition.BubblePoint {
		t.Fatalf("boundaries %v", got)
	}
	testkit.Near(t, "boiling point", got[0].Temperature, 231.1, 0.5) // the measured normal boiling point
}

func train() partition.Train {
	m, feed := wetGas(3e-8)
	return partition.Train{Mixture: m, Feeds: []partition.Feed{{Name: "well", Flows: feed}}, Stages: []partition.Stage{
		{Name: "separator", Inlets: []string{"well"}, Temperature: 300, Pressure: 70e5},
		{Name: "bed", Inlets: []string{"separator.gas"}, Temperature: 310, Pressure: 70e5, Removal: 0.9},
		{Name: "cold box", Inlets: []string{"bed"}, Temperature: 170, Pressure: 60e5},
		{Name: "drain", Inlets: []string{"separator.mercury"}, Temperature: 300, Pressure: 1e5},
	}}
}

func TestTrainConservesEveryComponent(t *testing.T) {
	layout := train()
	r := testkit.Must(layout.Run(t.Context()))
	out := make([]float64, layout.Mixture.Len())
	out[layout.Mixture.Mercury()] = float64(r.Stages[1].Removed) / float64(mercury.MolarMass)
	for _, s := range r.Streams {
		for i, flow := range s.Flows {
			if s.To == "" {
				out[i] += flow
			}
		}
	}
	for i, in := range layout.Feeds[0].Flows {
		testkit.Close(t, fmt.Sprint("component ", i), out[i], in, 1e-12)
	}
	testkit.Close(t, "past the bed", r.Stages[2].MercuryIn, 0.1*r.Stages[0].Phases[0].MercuryShare*float64(r.Streams[0].Mercury), 1e-12)
	if drain := r.Stages[3]; drain.Flow != 0 || len(drain.Missing) != 1 || !strings.HasSuffix(kinds(r.Stages[2].Equilibrium), "mercury-solid") {
		t.Errorf("the drain is %+v and the cold box holds %s", drain, kinds(r.Stages[2].Equilibrium))
	}
}

func TestTrainRefusesFaultyLayouts(t *testing.T) {
	for want, spoil := range map[string]func(*partition.Train){
		"only once":         func(t *partition.Train) { t.Stages[3].Inlets = []string{"bed.oil"} },
		"earlier stage":     func(t *partition.Train) { t.Stages[1].Inlets = []string{"cold box.gas"} },
		"outlets of":        func(t *partition.Train) { t.Stages[1].Inlets = []string{"separator.vapour"} },
		"has no phases":     func(t *partition.Train) { t.Stages[0].Inlets = []string{"well.gas"} },
		"used twice":        func(t *partition.Train) { t.Stages[3].Name = "well" },
		"efficiency":        func(t *partition.Train) { t.Stages[1].Removal = 99 },
		"outside the range": func(t *partition.Train) { t.Stages[3].Temperature = 20 },
		"enters no stage": func(t *partition.Train) {
			t.Feeds = append(t.Feeds, partition.Feed{Name: "spare", Flows: t.Feeds[0].Flows})
		},
		"1 to 200": func(t *partition.Train) { t.Stages = slices.Repeat(t.Stages, 51) },
	} {
		layout := train()
		spoil(&layout)
		if _, err := layout.Run(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want an error with %q", err, want)
		}
	}
}

func TestLongWorkCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m, feed := wetGas(1e-9)
	_, cooling := partition.Cool(ctx, m, feed, 1e5)
	_, running := train().Run(ctx)
	_, fitting := partition.FitGroups(ctx, cleverIwamoto(), []mixture.Group{"CH2"}, recommended)
	for _, err := range []error{cooling, running, fitting} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}
