package idms_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/idms"
	"pgregory.net/rapid"
)

func q(format string, args ...any) unit.Quantity {
	return testkit.Must(unit.Parse(fmt.Sprintf(format, args...)))
}

func ratio(text string) idms.Signal { return idms.Signal{Ratio: number(text)} }

func number(text string) unit.Quantity { return testkit.Must(unit.Parse(text, unit.Ratio)) }

func method() idms.Method {
	return idms.Method{
		Dilution: idms.Dilution{Natural: idms.LegacyIUPAC(), Spike: idms.Composition{Abundance201: 0.9811, Abundance202: 0.0120, MolarMass: 0.20097}},
		Unspiked: ratio("0.4450"), SpikeConcentration: q("0.5ng/g"), Efficiency: number("0.895"),
	}
}

func run(signal idms.Signal) idms.Run {
	return idms.Run{Signal: signal, Uptake: q("0.6g/min"), Stream: idms.Stream{Flow: q("40mL/min"), Temperature: q("22C"), Pressure: q("100.2kPa")}}
}

// spectrometer simulates an instrument forward, from atoms to counts. It
// shares no code and no formula with the package.
type spectrometer struct{ deadTime, background201, background202, bias float64 }

// counts takes the masses of natural and of spike mercury that reach the plasma.
func (s spectrometer) counts(natural, spike float64) idms.Signal {
	naturalAtoms, spikeAtoms := natural/200.5992, spike/200.97
	atoms201, atoms202 := 0.1318*naturalAtoms+0.9811*spikeAtoms, 0.2986*naturalAtoms+0.0120*spikeAtoms
	var signal idms.Signal
	for i := range 30 {
		sensitivity := 8e5 * (1 + 0.2*math.Sin(float64(i))) / max(atoms201, atoms202)
		arriving201, arriving202 := sensitivity*s.bias*atoms201+s.background201, sensitivity*atoms202+s.background202
		signal.Trace = append(signal.Trace, idms.Counts{
			Time: unit.Second(i), Rate201: arriving201 / (1 + arriving201*s.deadTime), Rate202: arriving202 / (1 + arriving202*s.deadTime),
		})
	}
	return signal
}

func TestAKnownConcentrationIsRecoveredFromSimulatedCounts(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		draw := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
		s := spectrometer{draw("dead time", 10, 80) * 1e-9, draw("201", 1, 2000), draw("202", 1, 5000), draw("bias", 0.97, 1.03)}
		truth, spike, efficiency := draw("µg/m³", 0.5, 40), draw("ng/g", 0.1, 0.5), draw("efficiency", 0.7, 1)
		m := method()
		m.Detector = idms.Detector{DeadTime: q("%gs", s.deadTime), Background201: q("%gcps", s.background201), Background202: q("%gcps", s.background202)}
		m.Unspiked, m.Efficiency = s.counts(1, 0), number(fmt.Sprint(efficiency))
		for _, grams := range []float64{4, 5, 6} {
			m.Mixes = append(m.Mixes, idms.Mix{StandardMass: q("7.5ng"), SpikeMass: q("%gg", grams), Signal: s.counts(7.5, grams*spike)})
		}
		normalLiters := 0.040 * 273.15 / 295.15 * 100.2 / 101.325 // in a minute; µg/m³ is ng/L
		got := testkit.Must(m.Measure(run(s.counts(truth*normalLiters, 0.6*spike*efficiency))))
		testkit.Close(t, "concentration", got.Concentration.Value, truth, 1e-9)
		testkit.Close(t, "at the laboratory", got.AtLaboratory.Value, truth*normalLiters/0.040, 1e-9)
		solution, _, _ := m.Spiking()
		testkit.Close(t, "spike", solution.Value, spike, 1e-6)
	})
}

// Section 3 of the protocol: the least magnification is 1.16, at a ratio of 6.01.
func TestMagnificationMatchesTheProtocol(t *testing.T) {
	d := method().Dilution
	testkit.Near(t, "natural ratio", d.Natural.Ratio(), 0.4414, 5e-5)
	testkit.Near(t, "least magnification", d.Magnification(6.01), 1.16, 0.005)
	if d.Magnification(6) < d.Magnification(6.01) || d.Magnification(6.02) < d.Magnification(6.01) {
		t.Error("the least magnification is not at 6.01")
	}
}

// The expected shares are the analytic derivatives of eqs. 1 to 6.
func TestBudgetHasTheTwelveComponents(t *testing.T) {
	m := method()
	m.Unspiked, m.SpikeConcentration, m.Efficiency = ratio("0.445+-0.1%"), q("0.5ng/g+-0.2%%"), number("0.895+-0.003")
	m.Calibrant = number("1+-0.2%@k=2")
	r := run(ratio("1.53+-0.2%"))
	r.Uptake, r.Flow, r.Temperature, r.Pressure = q("0.6g/min+-0.15%%"), q("40mL/min+-0.3%%"), q("22C+-0.2"), q("100.2kPa+-0.05")
	got := testkit.Must(m.Measure(r))
	corrected := 1.53 * 0.1318 / 0.2986 / 0.445
	slope := corrected * (0.012/(0.9811-0.012*corrected) + 0.2986/(0.2986*corrected-0.1318))
	want := []float64{0.002 * slope, 0.002, 0.0015, 0.003, 0.001, 0.001 * slope, 0, 0, 0, 0.003 / 0.895, 0.2 / 295.15, 0.05 / 100.2}
	if len(got.Concentration.Shares) != len(want) {
		t.Fatalf("%d components, want 12", len(got.Concentration.Shares))
	}
	for i, s := range got.Concentration.Shares {
		testkit.Close(t, s.Component.String(), s.U/got.Concentration.Value, want[i], 1e-6)
		if s.Stated != (want[i] > 0) {
			t.Errorf("%s: stated is %t", s.Component, s.Stated)
		}
	}
	testkit.Near(t, "temperature, at the laboratory's conditions", got.AtLaboratory.Shares[idms.LabTemperature].U, 0, 1e-10)
	simulated := testkit.Must(got.Concentration.Model.MonteCarlo(t.Context(), 20000, 1))
	testkit.Close(t, "Monte Carlo", simulated.U, got.Concentration.U, 0.02)
}

func TestDeadTimeAndBackgroundSharesMatchARerun(t *testing.T) {
	r := run(spectrometer{37e-9, 200, 500, 1.008}.counts(0.7, 0.27))
	with := func(deadTime, background string) idms.Estimate {
		m := method()
		m.Detector = idms.Detector{DeadTime: q("%s", deadTime), Background201: q("200cps"), Background202: q("%s", background)}
		return testkit.Must(m.Measure(r)).Concentration
	}
	got := with("37ns+-2", "500cps+-50")
	testkit.Close(t, "dead time", got.Shares[idms.DeadTime].U, (with("35ns", "500cps").Value-with("39ns", "500cps").Value)/2, 1e-4)
	testkit.Close(t, "background", got.Shares[idms.Background].U, (with("37ns", "450cps").Value-with("37ns", "550cps").Value)/2, 1e-4)
}

// GUM 4.2.3 divides the variance by the number of observations.
func TestReplicatesReduceOnlyRepeatability(t *testing.T) {
	var runs []idms.Run
	for _, uptake := range []string{"0.594g/min", "0.6g/min", "0.606g/min"} {
		r := run(ratio("1.53"))
		r.Uptake, r.Flow = q("%s", uptake), q("40mL/min+-0.3%%")
		runs = append(runs, r)
	}
	got := testkit.Must(method().Measure(runs...)).Concentration
	testkit.Close(t, "repeatability", got.UIndependent()/got.Value, 0.01/math.Sqrt(3), 1e-9)
	testkit.Close(t, "gas flow", got.Shares[idms.GasFlow].U/got.Value, 0.003, 1e-6)

	known := method()
	known.Repeatability = number("1+-2%")
	got = testkit.Must(known.Measure(runs...)).Concentration
	testkit.Close(t, "a larger known repeatability", got.UIndependent()/got.Value, 0.02/math.Sqrt(3), 1e-9)
}

func TestThePlannedSpikeGivesTheWantedRatio(t *testing.T) {
	m := method()
	m.Unspiked = ratio(fmt.Sprint(m.Natural.Ratio()))
	r := run(ratio("1.5"))
	r.Basis = unit.Normal()
	flow := testkit.Must(m.SpikeFlow(1.5, 20e-9, unit.M3PerSecond(r.Flow.SI()), 0.895))
	r.Uptake = q("%gkg/s", float64(flow)/0.5e-9)
	testkit.Close(t, "concentration", testkit.Must(m.Measure(r)).Concentration.Value, 20, 1e-12)
}

func impingers(first, second, blank float64) idms.Train {
	catch := func(nanograms float64) idms.Catch {
		return idms.Catch{SpikeMass: q("20g"), Signal: spectrometer{bias: 0.445 * 0.2986 / 0.1318}.counts(nanograms, 10)}
	}
	return idms.Train{Catches: []idms.Catch{catch(first + blank), catch(second + blank)}, Blank: new(catch(blank))}
}

func TestImpingersAndGoldTrap(t *testing.T) {
	stream := idms.Stream{Flow: q("0.75L/min"), Temperature: q("0C"), Pressure: q("1atm")}
	got := testkit.Must(method().Trapped(idms.Sampling{Train: impingers(29, 1, 0.2), Duration: q("2min"), Stream: stream}))
	testkit.Close(t, "30 ng in 1.5 L", got.Value, 20, 1e-6)

	stream.Temperature = q("20C")
	trap := idms.Train{Catches: []idms.Catch{{Mass: q("15ng+-1%%")}}}
	got = testkit.Must(idms.Method{}.Trapped(idms.Sampling{Train: trap, Duration: q("60s"), Stream: stream}))
	testkit.Close(t, "15 ng in 0.75 L at 20 °C", got.Value, 20*293.15/273.15, 1e-12)
	testkit.Close(t, "its uncertainty", got.U/got.Value, 0.01, 1e-9)
}

func TestEfficiencyMeasuredWithTheSameSpikeDoublesItsShare(t *testing.T) {
	m := method()
	m.SpikeConcentration = q("0.5ng/g+-0.2%%")
	m.SeparatorTest = &idms.SeparatorTest{Train: impingers(26, 0.85, 0.2), Fed: q("30ng")}
	testkit.Close(t, "efficiency", testkit.Must(m.Separator()).Value, 0.895, 1e-6)
	got := testkit.Must(m.Measure(run(ratio("1.53")))).Concentration
	testkit.Close(t, "spike calibration", got.Shares[idms.SpikeCalibration].U/got.Value, 0.004, 1e-6)
}

func TestImpossibleRatiosAreRefused(t *testing.T) {
	for _, text := range []string{"0.3", "0.445", "83", "1e6"} {
		if _, err := method().Measure(run(ratio(text))); !errors.As(err, new(*idms.RatioError)) {
			t.Errorf("ratio %s: error %v", text, err)
		}
	}
}

func TestFaultsAndWarningsNameTheirCause(t *testing.T) {
	for want, change := range map[string]func(*idms.Method, *idms.Run){
		"below 1":                    func(_ *idms.Method, r *idms.Run) { r.Signal = ratio("0.9") },
		"outside the method's range": func(_ *idms.Method, r *idms.Run) { r.Flow = q("4mL/min") },
		"add less spike":             func(_ *idms.Method, r *idms.Run) { r.Signal = ratio("70") },
		"89.5%":                      func(m *idms.Method, _ *idms.Run) { m.Efficiency = number("89.5") },
		"too few":                    func(m *idms.Method, _ *idms.Run) { m.Mixes = make([]idms.Mix, 2) },
		"too far from natural":       func(m *idms.Method, _ *idms.Run) { m.Unspiked = ratio("2.26") },
		"swapped":                    func(m *idms.Method, _ *idms.Run) { m.Spike.Abundance201, m.Spike.Abundance202 = 0.012, 0.98 },
		"basis of the flow":          func(_ *idms.Method, r *idms.Run) { r.Flow = q("40sccm") },
		"not those of a room":        func(_ *idms.Method, r *idms.Run) { r.Temperature = q("22K") },
		"not a mass flow":            func(_ *idms.Method, r *idms.Run) { r.Uptake = q("1g") },
		"not above the background":   func(_ *idms.Method, r *idms.Run) { r.Signal.Trace = make([]idms.Counts, 3) },
		"check the dead time": func(m *idms.Method, r *idms.Run) {
			m.DeadTime, r.Signal = q("37us"), spectrometer{bias: 1}.counts(3, 1)
		},
	} {
		m, r := method(), run(ratio("1.53"))
		change(&m, &r)
		got, err := m.Measure(r)
		if said := fmt.Sprint(err, got.Concentration.Warnings); !strings.Contains(said, want) {
			t.Errorf("%q is not in %s", want, said)
		}
	}
}

func ExampleMethod_Measure() {
	parse := func(text string) unit.Quantity {
		quantity, _ := unit.ParseIn(text, unit.MustLookup("1"))
		return quantity
	}
	m := idms.Method{
		Dilution: idms.Dilution{
			Natural: idms.LegacyIUPAC(),
			Spike:   idms.Composition{Abundance201: 0.9811, Abundance202: 0.0120, MolarMass: 0.20097},
		},
		Unspiked:           idms.Signal{Ratio: parse("0.4450")},
		SpikeConcentration: parse("0.5ng/g+-0.2%"),
		Efficiency:         parse("0.895+-0.003"),
	}
	result, err := m.Measure(idms.Run{
		Signal: idms.Signal{Ratio: parse("1.53")},
		Uptake: parse("0.6g/min"),
		Stream: idms.Stream{Flow: parse("40mL/min"), Temperature: parse("22C"), Pressure: parse("100.2kPa")},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f µg/m³, u = %.2f\n", result.Concentration.Value, result.Concentration.U)
	// Output: 21.94 µg/m³, u = 0.09
}
