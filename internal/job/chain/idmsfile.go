package chain

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/idms"
	"github.com/pelletier/go-toml/v2/unstable"
)

// runFile is an idms run file. Its values parse themselves, so that the
// decoder gives a fault its line.
type runFile struct {
	Isotopes   string `toml:"isotopes"`
	Instrument struct {
		DeadTime      value[ofTime] `toml:"dead_time"`
		Background201 value[ofRate] `toml:"background_201"`
		Background202 value[ofRate] `toml:"background_202"`
		Unspiked      value[ofOne]  `toml:"unspiked_ratio"`
		UnspikedTrace string        `toml:"unspiked_trace"`
		Window        window        `toml:"unspiked_window"`
		Repeatability share         `toml:"repeatability"`
	} `toml:"instrument"`
	Spike     spikeKeys      `toml:"spike"`
	Runs      []runKeys      `toml:"run"`
	Impingers []impingerKeys `toml:"impinger"`
	GoldTraps []goldTrapKeys `toml:"gold_trap"`
}

type spikeKeys struct {
	Abundance201  value[ofOne]       `toml:"abundance_201"`
	Abundance202  value[ofOne]       `toml:"abundance_202"`
	MolarMass     value[ofMolarMass] `toml:"molar_mass"`
	Efficiency    value[ofOne]       `toml:"separator_efficiency"`
	Concentration value[ofFraction]  `toml:"concentration"`
	Calibrant     share              `toml:"calibrant_uncertainty"`
	Weighing      share              `toml:"weighing_uncertainty"`
	Mixes         []struct {
		StandardMass value[ofMass] `toml:"standard_mass"`
		SpikeMass    value[ofMass] `toml:"spike_mass"`
		signalKeys
	} `toml:"mix"`
	SeparatorTest *struct {
		Fed value[ofMass] `toml:"mercury_fed"`
		trainKeys
	} `toml:"separator_test"`
}

type signalKeys struct {
	Ratio  value[ofOne] `toml:"ratio"`
	Trace  string       `toml:"trace"`
	Window window       `toml:"window"`
}

type streamKeys struct {
	Setpoint    value[ofConcentration] `toml:"setpoint"`
	Flow        value[ofFlow]          `toml:"gas_flow"`
	Basis       basis                  `toml:"gas_flow_basis"`
	Temperature value[ofTemperature]   `toml:"temperature"`
	Pressure    value[ofPressure]      `toml:"pressure"`
}

func (k *streamKeys) stream() idms.Stream {
	return idms.Stream{Flow: k.Flow.q, Basis: k.Basis.at, Temperature: k.Temperature.q, Pressure: k.Pressure.q}
}

func (k *streamKeys) required(more ...key) []key {
	return append(more, key{"gas_flow", k.Flow.q}, key{"temperature", k.Temperature.q}, key{"pressure", k.Pressure.q})
}

type runKeys struct {
	Uptake value[ofMassFlow] `toml:"spike_uptake"`
	signalKeys
	streamKeys
}

type catchKeys struct {
	Mass      value[ofMass] `toml:"mass"`
	SpikeMass value[ofMass] `toml:"spike_mass"`
	signalKeys
}

type trainKeys struct {
	Catches []catchKeys `toml:"catch"`
	Blank   *catchKeys  `toml:"blank"`
}

type impingerKeys struct {
	Duration value[ofTime] `toml:"duration"`
	trainKeys
	streamKeys
}

type goldTrapKeys struct {
	Mass     value[ofMass] `toml:"mass"`
	Blank    value[ofMass] `toml:"blank"`
	Duration value[ofTime] `toml:"duration"`
	streamKeys
}

// key is a quantity with its name in the file.
type key struct {
	name string
	q    unit.Quantity
}

func require(keys ...key) error {
	for _, k := range keys {
		if !given(k.q) {
			return fmt.Errorf("the key %s is missing", k.name)
		}
	}
	return nil
}

// measure names a dimension, and the unit of a bare number if it may be bare.
type measure interface {
	measures() (d unit.Dimension, implied string)
}

type (
	ofOne           struct{}
	ofRate          struct{}
	ofMolarMass     struct{}
	ofTime          struct{}
	ofMass          struct{}
	ofFraction      struct{}
	ofConcentration struct{}
	ofFlow          struct{}
	ofMassFlow      struct{}
	ofTemperature   struct{}
	ofPressure      struct{}
)

func (ofOne) measures() (unit.Dimension, string)           { return unit.Ratio, "1" }
func (ofRate) measures() (unit.Dimension, string)          { return unit.CountRate, "cps" }
func (ofMolarMass) measures() (unit.Dimension, string)     { return unit.MolarMass, "g/mol" }
func (ofTime) measures() (unit.Dimension, string)          { return unit.Time, "" }
func (ofMass) measures() (unit.Dimension, string)          { return unit.Mass, "" }
func (ofFraction) measures() (unit.Dimension, string)      { return unit.MassFraction, "" }
func (ofConcentration) measures() (unit.Dimension, string) { return unit.Concentration, "" }
func (ofFlow) measures() (unit.Dimension, string)          { return unit.VolumeFlow, "" }
func (ofMassFlow) measures() (unit.Dimension, string)      { return unit.MassFlow, "" }
func (ofTemperature) measures() (unit.Dimension, string)   { return unit.Temperature, "" }
func (ofPressure) measures() (unit.Dimension, string)      { return unit.Pressure, "" }

// value is a quantity, written as a TOML number or string.
type value[M measure] struct{ q unit.Quantity }

func (v *value[M]) UnmarshalText(text []byte) (err error) {
	var m M
	var implied unit.Unit
	d, symbol := m.measures()
	if symbol != "" {
		implied = unit.MustLookup(symbol)
	}
	if v.q, err = unit.ParseIn(string(text), implied, d); err == nil && v.q.SI() < 0 {
		err = fmt.Errorf("%q cannot be negative", text)
	}
	return placed(text, err)
}

// placed gives an error the position of its text in the file. The decoder does
// that by itself for a string, but not for a number.
func placed(text []byte, err error) error {
	if err == nil {
		return nil
	}
	return unstable.NewParserError(text, "%s", err)
}

// share is a relative uncertainty.
type share struct{ q unit.Quantity }

func (s *share) UnmarshalText(text []byte) (err error) {
	s.q, err = relativeUncertainty(string(text))
	return placed(text, err)
}

type basis struct{ at unit.Conditions }

func (b *basis) UnmarshalText(text []byte) (err error) {
	b.at, err = unit.ParseConditions(string(text))
	return placed(text, err)
}

// window is a span of a trace's time, in seconds. The zero window is all of it.
type window struct{ from, to unit.Second }

func (w *window) UnmarshalText(text []byte) error {
	first, second, _ := strings.Cut(string(text), "..")
	to, errTo := unit.Parse(second, unit.Time)
	from, errFrom := unit.ParseIn(first, to.Unit, unit.Time)
	if errors.Join(errFrom, errTo) != nil || from.SI() >= to.SI() {
		return placed(text, fmt.Errorf("%q is not a window from an earlier to a later time, such as \"60s..300s\"", text))
	}
	w.from, w.to = unit.Second(from.SI()), unit.Second(to.SI())
	return nil
}

func (w window) holds(t unit.Second) bool { return w == window{} || t >= w.from && t <= w.to }
