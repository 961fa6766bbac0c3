package idms

import (
	"errors"
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
)

// Method holds what all measurements of one session share.
type Method struct {
	Dilution
	Detector
	// Unspiked is the ratio measured on natural mercury, which gives the mass bias.
	Unspiked Signal

	// SpikeConcentration is the mass fraction of mercury in the spike
	// solution. It is used if there are no Mixes.
	SpikeConcentration unit.Quantity
	Mixes              []Mix
	// Calibrant and Weighing carry, as their relative uncertainties, those of
	// the primary standard and of the balance. With mixes they add to the
	// uncertainties of the mixes' masses.
	Calibrant, Weighing unit.Quantity
	// Repeatability carries, as its relative uncertainty, the standard
	// deviation of single runs as known from earlier replicates.
	Repeatability unit.Quantity

	// Efficiency is the share of the spike that the gas–liquid separator turns
	// into vapor. It is used if there is no SeparatorTest.
	Efficiency    unit.Quantity
	SeparatorTest *SeparatorTest
}

// Mix is a weighed mixture of primary standard and spike solution.
type Mix struct {
	StandardMass unit.Quantity // of natural mercury
	SpikeMass    unit.Quantity // of solution
	Signal       Signal
}

// minMixes is the fewest mixes that the protocol accepts (section 7.6).
const minMixes = 3

// session is a builder that holds the inputs of a Method.
type session struct {
	builder
	Method
	deadTime, background201, background202 term
	bias                                   term // true ratio over measured ratio
	spike                                  term // mass fraction
	mixes                                  []float64
}

func (m Method) open() *session {
	s := &session{Method: m}
	s.fail("spike", m.validate())
	or := func(q unit.Quantity, symbol string) unit.Quantity {
		if q.Unit.IsZero() {
			q.Unit = unit.MustLookup(symbol)
		}
		return q
	}
	s.deadTime = s.input(DeadTime, "dead time", or(m.DeadTime, "ns"), unit.Time)
	s.background201 = s.input(Background, "background 201", or(m.Background201, "cps"), unit.CountRate)
	s.background202 = s.input(Background, "background 202", or(m.Background202, "cps"), unit.CountRate)
	s.addBias()
	s.addSpike()
	return s
}

// measured returns a signal's ratio before the mass-bias correction, both as
// a function of the detector's inputs and as a value with its own scatter.
func (s *session) measured(place string, signal Signal) (term, unit.Quantity) {
	if signal.Trace == nil {
		if q := signal.Ratio; q.Unit.IsZero() || q.Unit.Dimension() != unit.Ratio || !(q.SI() > 0) {
			s.fail(place, errors.New("give a ratio above zero, or a trace"))
		}
		return constant(signal.Ratio.SI()), signal.Ratio
	}
	summary, err := s.Summarize(signal.Trace)
	s.fail(place, err)
	s.warn(place, summary.warnings()...)
	return func(x []float64) float64 {
		deadTime, b201, b202, total := s.deadTime(x), s.background201(x), s.background202(x), 0.0
		for _, p := range signal.Trace {
			total += net(p.Rate201, deadTime, b201) / net(p.Rate202, deadTime, b202)
		}
		return total / float64(len(signal.Trace))
	}, number(summary.Mean, summary.U, summary.DoF)
}

// addBias is eq. 1.
func (s *session) addBias() {
	const name = "unspiked ratio"
	ratio, stated := s.measured(name, s.Unspiked)
	row := s.positive(MassDiscrimination, name, stated, unit.Ratio)
	s.bias = func(x []float64) float64 { return s.Natural.Ratio() / (ratio(x) + row(x) - stated.SI()) }
	switch off := math.Abs(stated.SI()/s.Natural.Ratio() - 1); {
	case off > 0.25:
		s.fail(name, fmt.Errorf("%.5g is too far from natural mercury's %.4f to be mass bias: give 201/202, measured without spike", stated.SI(), s.Natural.Ratio()))
	case off > 0.05:
		s.warn(name, fmt.Sprintf("it is %.1f %% from natural mercury's, which is much for mass bias: check for spike left in the system", 100*off))
	}
}

// mixture is a measured mixture of spike and natural mercury.
type mixture struct {
	ratio  term    // corrected for everything
	masses term    // natural mercury over the spike's
	u, dof float64 // the relative uncertainty of masses from the signal's own scatter
}

func (s *session) mixture(place string, signal Signal) mixture {
	measured, stated := s.measured(place, signal)
	m := mixture{ratio: func(x []float64) float64 { return measured(x) * s.bias(x) }, dof: stated.DoF}
	m.masses = func(x []float64) float64 { return s.massRatio(m.ratio(x)) }
	ratio := s.now(m.ratio)
	s.fail(place, s.check(ratio))
	m.u = s.Magnification(ratio) * stated.USI() / stated.SI()
	if ratio < 1 {
		s.warn(place, fmt.Sprintf("the ratio %.4g is below 1, where errors grow quickly (here %.3g times): add more spike", ratio, s.Magnification(ratio)))
	} else if s.Magnification(ratio) > s.Magnification(1) {
		s.warn(place, fmt.Sprintf("the ratio %.4g is so near the pure spike's that errors grow %.3g times: add less spike", ratio, s.Magnification(ratio)))
	}
	return m
}

// replicated returns the mean of terms, times a factor that carries the
// largest of their scatter, the uncertainty of their signals and the known
// repeatability. These describe the same noise, so a sum would count it twice.
func (s *session) replicated(c Component, terms []term, mixtures []mixture, known unit.Quantity) term {
	n := float64(len(terms))
	noise := number(1, 0, 0)
	for _, m := range mixtures {
		noise.U, noise.DoF = math.Hypot(noise.U, m.u/n), noise.DoF+m.dof
	}
	if known.U > noise.U*math.Sqrt(n)*known.Value {
		noise = number(1, known.U/known.Value/math.Sqrt(n), known.DoF)
	}
	if observed, err := uncertainty.TypeA("", each(terms, s.now)); err == nil && observed.U/observed.Value > max(noise.U, 1e-14) {
		noise = number(1, observed.U/observed.Value, observed.DoF)
	}
	factor := s.factor(c, noise)
	return func(x []float64) float64 { return factor(x) * sum(terms, x) / n }
}

// addSpike is eq. 2, reverse isotope dilution.
func (s *session) addSpike() {
	var concentration term
	switch n := len(s.Mixes); {
	case n == 0:
		concentration = s.positive(SpikeCalibration, "spike concentration", s.SpikeConcentration, unit.MassFraction)
	case n < minMixes:
		s.fail("spike", fmt.Errorf("%d mixes are too few: the protocol needs %d", n, minMixes))
		fallthrough
	default:
		standards := s.common(PrimaryCalibrant, "standard mass", each(s.Mixes, func(m Mix) unit.Quantity { return m.StandardMass }), unit.Mass)
		aliquots := s.common(Weighing, "spike mass", each(s.Mixes, func(m Mix) unit.Quantity { return m.SpikeMass }), unit.Mass)
		terms, mixtures := make([]term, n), make([]mixture, n)
		for i, mix := range s.Mixes {
			mixtures[i] = s.mixture(fmt.Sprintf("mix %d", i+1), mix.Signal)
			terms[i] = func(x []float64) float64 { return standards[i](x) / (aliquots[i](x) * mixtures[i].masses(x)) }
		}
		s.mixes, concentration = each(terms, s.now), s.replicated(SpikeCalibration, terms, mixtures, unit.Quantity{})
	}
	calibrant, weighing := s.factor(PrimaryCalibrant, s.Calibrant), s.factor(Weighing, s.Weighing)
	s.spike = func(x []float64) float64 { return concentration(x) * calibrant(x) * weighing(x) }
}

// Spiking returns the spike solution's concentration in ng/g, and the value
// that each mix gives.
func (m Method) Spiking() (concentration Estimate, mixes []float64, err error) {
	s, in := m.open(), unit.MustLookup("ng/g")
	concentration, err = s.estimate(s.spike, in)
	return concentration, each(s.mixes, in.FromSI), err
}
