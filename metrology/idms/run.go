package idms

import (
	"errors"
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/unit"
)

// Stream is a metered flow of gas.
type Stream struct {
	Flow unit.Quantity
	// Basis gives the conditions to which the meter refers Flow. If it is not
	// set, they are those of Flow's unit, or else the laboratory's.
	Basis unit.Conditions
	// Temperature and Pressure are the laboratory's.
	Temperature, Pressure unit.Quantity
}

// Run is one on-line measurement of a gas.
type Run struct {
	Signal Signal
	Uptake unit.Quantity // mass flow of spike solution
	Stream
}

// Measurement is the mean of replicate runs at one setting.
type Measurement struct {
	// Concentration is at 0 °C and 101.325 kPa, in µg/m³.
	Concentration Estimate
	// AtLaboratory is at the laboratory's temperature and pressure.
	AtLaboratory Estimate
	// Ratio is corrected for dead time, background and mass bias. Its
	// uncertainty URatio is only that of the signals' scatter.
	Ratio, URatio float64
	Magnification float64
}

// streams adds the inputs of gas flows. It returns each flow at 0 °C and
// 101.325 kPa, and at the laboratory's conditions (eq. 6).
func (b *builder) streams(streams []Stream) (normal, actual []term) {
	flows := b.common(GasFlow, "gas flow", each(streams, func(s Stream) unit.Quantity { return s.Flow }), unit.VolumeFlow)
	temperatures := b.common(LabTemperature, "temperature", each(streams, func(s Stream) unit.Quantity { return s.Temperature }), unit.Temperature)
	pressures := b.common(LabPressure, "pressure", each(streams, func(s Stream) unit.Quantity { return s.Pressure }), unit.Pressure)
	for i, s := range streams {
		basis, err := s.basis()
		b.fail("gas flow", err)
		b.fail("laboratory", s.check())
		lab := func(x []float64) unit.Conditions {
			return unit.Conditions{Temperature: unit.Kelvin(temperatures[i](x)), Pressure: unit.Pascal(pressures[i](x))}
		}
		at := func(x []float64, to unit.Conditions) float64 {
			if basis.IsZero() {
				return flows[i](x) / lab(x).Compression(to)
			}
			return flows[i](x) / basis.Compression(to)
		}
		normal = append(normal, func(x []float64) float64 { return at(x, unit.Normal()) })
		actual = append(actual, func(x []float64) float64 { return at(x, lab(x)) })
	}
	return normal, actual
}

func (s Stream) basis() (unit.Conditions, error) {
	own, named := s.Flow.Unit.Conditions()
	switch {
	case named && !s.Basis.IsZero() && own != s.Basis:
		return own, fmt.Errorf("%s refers to %s, but the basis is given as %s: keep one", s.Flow.Unit, own, s.Basis)
	case named:
		return own, nil
	case s.Basis.IsZero() && s.Flow.Unit.Assumption() != "":
		return own, fmt.Errorf("%s names no temperature, and makers differ: state the basis of the flow, such as 0C", s.Flow.Unit)
	}
	return s.Basis, nil
}

// check catches a slip of the unit, such as 22 K or 100.2 Pa.
func (s Stream) check() error {
	if t, p := s.Temperature.SI(), s.Pressure.SI(); t < 223.15 || t > 373.15 || p < 3e4 || p > 2e5 {
		return fmt.Errorf("%s and %s are not those of a room: the limits are -50 to 100 °C and 30 to 200 kPa", s.Temperature, s.Pressure)
	}
	return nil
}

func micrograms() unit.Unit { return unit.MustLookup("ug/m3") }

// Measure returns the concentration from one run, or from replicates at one
// setting (eqs. 3 to 6). Replicates share their meters, so only repeatability
// shrinks with their number.
func (m Method) Measure(runs ...Run) (Measurement, error) {
	if len(runs) == 0 {
		return Measurement{}, errors.New("a measurement needs at least one run")
	}
	s := m.open()
	efficiency := s.efficiency()
	s.warnings = nil // Spiking and Separator report those of the session
	uptakes := s.common(SpikeFlow, "spike uptake", each(runs, func(r Run) unit.Quantity { return r.Uptake }), unit.MassFlow)
	normal, actual := s.streams(each(runs, func(r Run) Stream { return r.Stream }))
	mixtures := each(runs, func(r Run) mixture { return s.mixture("sample", r.Signal) })
	// A concentration is proportional to the spike and to the efficiency, so
	// these two stand outside the mean of the runs.
	perSpike := func(flows []term) []term {
		terms := make([]term, len(runs))
		for i := range terms {
			terms[i] = func(x []float64) float64 { return uptakes[i](x) * mixtures[i].masses(x) / flows[i](x) }
		}
		return terms
	}
	atNormal, atActual := perSpike(normal), perSpike(actual)
	mean := s.replicated(Repeatability, atNormal, mixtures, m.Repeatability)
	concentration := func(x []float64) float64 { return s.spike(x) * efficiency(x) * mean(x) }

	var result Measurement
	var err error
	if result.Concentration, err = s.estimate(concentration, micrograms()); err != nil {
		return Measurement{}, err
	}
	if result.AtLaboratory, err = s.estimate(func(x []float64) float64 {
		return concentration(x) * sum(atActual, x) / sum(atNormal, x)
	}, micrograms()); err != nil {
		return Measurement{}, err
	}
	for _, mix := range mixtures {
		ratio, n := s.now(mix.ratio), float64(len(runs))
		result.Ratio, result.URatio = result.Ratio+ratio/n, math.Hypot(result.URatio, ratio*mix.u/m.Magnification(ratio)/n)
	}
	c := &result.Concentration
	result.Magnification = m.Magnification(result.Ratio)
	if limits := Source().Ranges[0]; !limits.Contains(c.Value) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%.4g µg/m³ is outside the method's range of %g to %g µg/m³", c.Value, limits.Min, limits.Max))
	}
	return result, nil
}
