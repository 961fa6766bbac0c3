package idms

import (
	"errors"
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
)

// Catch is the natural mercury in one impinger or trap.
type Catch struct {
	// Mass is the mercury found, if it is known already. Otherwise it follows
	// by isotope dilution from the spike solution added and the ratio.
	Mass      unit.Quantity
	SpikeMass unit.Quantity
	Signal    Signal
}

// Train is a series of impingers, or a gold trap, with its blank.
type Train struct {
	Catches []Catch
	// Blank, if there is one, is subtracted from each catch.
	Blank *Catch
}

// Sampling is a timed flow of gas through a train.
type Sampling struct {
	Train
	Duration unit.Quantity
	Stream
}

// SeparatorTest feeds a known mass of natural mercury to the gas–liquid
// separator and collects its output (the protocol's Appendix A, section 6.7).
type SeparatorTest struct {
	Train
	Fed unit.Quantity
}

func (c Catch) spiked() bool { return c.Mass.Unit.IsZero() }

func (t Train) spiked() bool {
	for _, c := range t.Catches {
		if c.spiked() {
			return true
		}
	}
	return t.Blank != nil && t.Blank.spiked()
}

// catch adds a catch's inputs. They count toward the given components for a
// known mass, a ratio and a weighing.
func (s *session) catch(name string, c Catch, as [3]Component) term {
	if !c.spiked() {
		return s.input(as[0], name+" mass", c.Mass, unit.Mass)
	}
	measured, stated := s.measured(name, c.Signal)
	row := s.positive(as[1], name+" ratio", stated, unit.Ratio)
	ratio := func(x []float64) float64 { return (measured(x) + row(x) - stated.SI()) * s.bias(x) }
	// A blank or a back impinger is nearly pure spike, so no warning for that.
	s.fail(name, s.check(s.now(ratio)))
	if r := s.now(ratio); r < 1 {
		s.warn(name, fmt.Sprintf("the ratio %.4g is below 1, where errors grow quickly: add more spike", r))
	}
	aliquot := s.positive(as[2], name+" spike mass", c.SpikeMass, unit.Mass)
	return func(x []float64) float64 { return aliquot(x) * s.spike(x) * s.massRatio(ratio(x)) }
}

// collected returns the blank-corrected mass in a train.
func (s *session) collected(t Train, as [3]Component) term {
	catches, blank := make([]term, len(t.Catches)), constant(0)
	for i, c := range t.Catches {
		catches[i] = s.catch(fmt.Sprintf("catch %d", i+1), c, as)
	}
	if t.Blank != nil {
		blank = s.catch("blank", *t.Blank, as)
	} else {
		s.warn("blank", "none is given, so none is subtracted")
	}
	total := func(x []float64) float64 { return sum(catches, x) - float64(len(catches))*blank(x) }
	if !(s.now(total) > 0) {
		s.fail("catch", errors.New("the mercury collected is not above the blank"))
	}
	return total
}

// efficiency adds the separator's efficiency. When it was measured with the
// same spike, the spike's uncertainty enters a concentration twice, and the
// shared inputs carry that correlation.
func (s *session) efficiency() term {
	const as, name = SeparatorEfficiency, "separator efficiency"
	if s.SeparatorTest == nil {
		t := s.input(as, name, s.Efficiency, unit.Ratio)
		if err := checkEfficiency(s.Efficiency.SI()); s.err == nil {
			s.err = err
		}
		return t
	}
	warnings := len(s.warnings)
	collected := s.collected(s.SeparatorTest.Train, [3]Component{as, as, as})
	fed := s.positive(as, "mass fed to the separator", s.SeparatorTest.Fed, unit.Mass)
	t := func(x []float64) float64 { return collected(x) / fed(x) }
	// Noise can put the measured efficiency of a good separator a little above 1.
	if e := s.now(t); e > 1.05 {
		s.fail(name, fmt.Errorf("the impingers hold %.4g times the mercury that was fed: check the masses and their units", e))
	} else if e > 1 {
		s.warn(name, fmt.Sprintf("it is measured as %.4g, which is above 1", e))
	}
	for i := warnings; i < len(s.warnings); i++ {
		s.warnings[i] = "separator test, " + s.warnings[i]
	}
	return t
}

// openFor skips the spike's inputs for a train whose masses are known.
func (m Method) openFor(t Train) *session {
	if !t.spiked() {
		return &session{Method: m}
	}
	s := m.open()
	s.warnings = nil // Spiking reports those of the session
	return s
}

// Separator returns the efficiency of the gas–liquid separator, as a fraction.
func (m Method) Separator() (Estimate, error) {
	var train Train
	if m.SeparatorTest != nil {
		train = m.SeparatorTest.Train
	}
	s := m.openFor(train)
	return s.estimate(s.efficiency(), unit.MustLookup("1"))
}

// Trapped returns the blank-corrected mass over the sampled volume, in µg/m³
// at 0 °C and 101.325 kPa: the impinger method (the protocol's Appendix A,
// section 6.6) or the gold-trap check. If every mass is known, the zero Method
// will do.
func (m Method) Trapped(sampling Sampling) (Estimate, error) {
	s := m.openFor(sampling.Train)
	mass := s.collected(sampling.Train, [3]Component{TrappedMass, Repeatability, Weighing})
	duration := s.positive(SamplingTime, "duration", sampling.Duration, unit.Time)
	flows, _ := s.streams([]Stream{sampling.Stream})
	return s.estimate(func(x []float64) float64 { return mass(x) / (duration(x) * flows[0](x)) }, micrograms())
}
