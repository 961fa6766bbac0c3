package calibration

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
)

// steadySignal simulates 10 units, read each minute, with autoregressive noise
// of standard deviation 0.02 and whatever shape adds at each minute.
func steadySignal(seed uint64, n int, rho float64, shape func(minute float64) float64) ([]unit.Second, []float64) {
	random := rand.New(rand.NewPCG(seed, 7))
	times, values := make([]unit.Second, n), make([]float64, n)
	noise := random.NormFloat64()
	for i := range times {
		noise = rho*noise + math.Sqrt(1-rho*rho)*random.NormFloat64()
		times[i], values[i] = unit.Second(60*i), 10+0.02*noise+shape(float64(i))
	}
	return times, values
}

func analyzed(times []unit.Second, values []float64) Stability {
	return testkit.Must(NewStability(context.Background(), times, values))
}

func sinusoid(amplitude, period float64) func(float64) float64 {
	return func(minute float64) float64 { return amplitude * math.Sin(2*math.Pi*minute/period+1) }
}

// The nine values and their overlapping Allan deviations are the NBS test set
// (NIST Special Publication 1065, as quoted in the tests of AllanTools).
func TestAllanDeviationMatchesTheNBSTestSet(t *testing.T) {
	got := analyzed([]unit.Second{0, 1, 2, 3, 4, 5, 6, 7, 8}, []float64{892, 809, 823, 798, 671, 644, 883, 903, 677})
	testkit.Near(t, "1 s", got.Averages[0].Allan, 91.22945, 5e-6)
	testkit.Near(t, "2 s", got.Averages[1].Allan, 85.95287, 5e-6)
}

func TestNoiselessDriftAndOscillationAreRecovered(t *testing.T) {
	var times []unit.Second
	var values []float64
	for i := range 400 {
		if minute := float64(i) + 0.2*math.Sin(float64(i*i)); i < 150 || i > 190 {
			times, values = append(times, unit.Second(60*minute)), append(values, 10-1e-4*minute+sinusoid(0.07, 21.3)(minute))
		}
	}
	got := analyzed(times, values)
	testkit.Close(t, "drift", got.Drift, -1e-4/60, 1e-4)
	testkit.Close(t, "period", got.Oscillations[0].Period, 21.3*60, 1e-5)
	testkit.Close(t, "amplitude", got.Oscillations[0].Amplitude, 0.07, 1e-4)
	if got.Gaps != 1 {
		t.Errorf("%d gaps, want 1", got.Gaps)
	}
}

func TestRoundingIsNoOscillation(t *testing.T) {
	for amplitude, want := range map[float64]int{0: 0, 0.1: 1} {
		times, values := make([]unit.Second, 600), make([]float64, 600)
		for i := range times {
			times[i], values[i] = unit.Second(60*i), math.Round(1e3*(10-8e-5*float64(i)+sinusoid(amplitude, 20)(float64(i))))/1e3
		}
		if got := analyzed(times, values).Oscillations; len(got) != want {
			t.Errorf("amplitude %g: found %+v, want %d", amplitude, got, want)
		}
	}
}

func TestTwoOscillationsInNoise(t *testing.T) {
	got := analyzed(steadySignal(1, 720, 0.5, func(m float64) float64 { return sinusoid(0.03, 7)(m) + sinusoid(0.08, 55)(m) }))
	if len(got.Oscillations) != 2 {
		t.Fatalf("found %+v, want two", got.Oscillations)
	}
	for i, want := range []struct{ period, amplitude float64 }{{55 * 60, 0.08}, {7 * 60, 0.03}} {
		o := got.Oscillations[i]
		testkit.Near(t, "period", o.Period, want.period, 3*float64(o.UPeriod))
		testkit.Near(t, "amplitude", o.Amplitude, want.amplitude, 3*o.UAmplitude)
	}
}

// Appendix C of Schabron et al. saw a cycle of about 20 minutes in 45.
func TestOscillationInAShortRecord(t *testing.T) {
	got := analyzed(steadySignal(3, 45, 0, sinusoid(0.1, 20)))
	if len(got.Oscillations) != 1 {
		t.Fatalf("found %+v, want one", got.Oscillations)
	}
	testkit.Close(t, "period", got.Oscillations[0].Period, 1200, 0.03)
}

// A 95 % interval must cover the simulated drift about that often, and noise
// must not pass for an oscillation. Ignoring autocorrelation would cover 35 %
// at ρ = 0.9.
func TestDriftIntervalsCoverAndNoiseIsNoOscillation(t *testing.T) {
	const trials = 200
	for _, rho := range []float64{0, 0.6, 0.9} {
		covered, alarms := 0, 0
		for seed := range uint64(trials) {
			got := analyzed(steadySignal(seed, 300, rho, func(m float64) float64 { return 6e-5 * m }))
			if math.Abs(got.Drift-1e-6) <= uncertainty.CoverageFactor(0.95, got.DoF)*got.UDrift {
				covered++
			}
			alarms += len(got.Oscillations)
		}
		t.Logf("ρ = %g: covered %d and false oscillations %d of %d", rho, covered, alarms, trials)
		if covered < 0.91*trials || covered > 0.995*trials || alarms > 0.02*trials {
			t.Errorf("ρ = %g: covered %d and false oscillations %d of %d", rho, covered, alarms, trials)
		}
	}
}

func TestAveragingTime(t *testing.T) {
	// White noise falls as 1/√n, so a quarter of it takes 16 readings.
	white := analyzed(steadySignal(1, 20000, 0, sinusoid(0, 1)))
	got, reached := white.AveragingTime(0.005)
	testkit.Near(t, "readings for white noise", float64(got.Readings), 16, 1)
	if _, impossible := white.AveragingTime(1e-6); !reached || impossible {
		t.Errorf("reached %t, and an impossible precision %t", reached, impossible)
	}
	// Single readings of a slow wave have a small Allan deviation, yet only a
	// mean over nearly its whole period is near the truth.
	got, _ = analyzed(steadySignal(1, 2000, 0, sinusoid(0.2, 40))).AveragingTime(0.03)
	testkit.Near(t, "readings for a 40-minute wave", float64(got.Readings), 34, 1)
}

func TestStabilityOfAConstantAndOfBadTimes(t *testing.T) {
	times, values := []unit.Second{0, 1, 2, 3, 4, 5, 6, 7}, []float64{5, 5, 5, 5, 5, 5, 5, 5}
	if got := analyzed(times, values); got.SD != 0 || got.Drift != 0 || got.UDrift != 0 || got.Averages[0].Allan != 0 {
		t.Errorf("a constant gives %+v", got)
	}
	times[3] = 2
	_, err := NewStability(t.Context(), times, values)
	if fault, ok := errors.AsType[*ReadingError](err); !ok || fault.Row != 3 {
		t.Errorf("a repeated time gives %v", err)
	}
}

func BenchmarkStabilityOfAMonth(b *testing.B) {
	times, values := steadySignal(1, 43200, 0.5, sinusoid(0.05, 20))
	for b.Loop() {
		analyzed(times, values)
	}
}

// Two traps that read 0.05 high and low are simulated, with one reading lost.
func TestReadingsThatAlternate(t *testing.T) {
	times, values := steadySignal(1, 200, 0, func(m float64) float64 { return 0.05*math.Cos(math.Pi*m) + sinusoid(0.03, 25)(m) })
	got := analyzed(slices.Delete(times, 90, 91), slices.Delete(values, 90, 91)).Oscillations
	if len(got) != 2 || !got[0].Alternating || got[1].Alternating {
		t.Fatalf("found %+v, want the alternation and the wave", got)
	}
	testkit.Near(t, "period", got[0].Period, 120, 1e-9)
	testkit.Near(t, "amplitude", got[0].Amplitude, 0.05, 3*got[0].UAmplitude)
	testkit.Close(t, "its uncertainty, σ/√n", got[0].UAmplitude, 0.02/math.Sqrt(199), 0.15)
}
