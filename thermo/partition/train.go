package partition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/mixture"
)

// MaxStages is the most stages, and the most feeds, that a train can have.
const MaxStages = 200

// Train is a sequence of equilibrium stages, without recycles.
type Train struct {
	Mixture *mixture.Mixture
	Feeds   []Feed
	Stages  []Stage
}

// Feed is a stream that enters the train.
type Feed struct {
	Name  string
	Flows []float64 // of each component, in mol/s
}

// Stage mixes its inlets, removes a share of their mercury if it is a bed, and
// brings the rest to equilibrium.
type Stage struct {
	Name string
	// Inlets name feeds, or outlets of earlier stages: "separator.gas", ".oil",
	// ".aqueous", ".mercury", or "separator" for all its phases but condensed
	// mercury. Each stream can be used once.
	Inlets      []string
	Temperature unit.Kelvin
	Pressure    unit.Pascal
	Removal     float64 // from 0 to 1
}

// Stream is a feed or an outlet. Two liquids of one kind leave as one stream.
type Stream struct {
	From    string // a feed or a stage
	Kind    Kind   // empty for a feed
	To      string // the stage that takes it; empty if it leaves the train
	Flows   []float64
	Mercury unit.KgPerSecond
}

// Name returns the name by which a stage takes the stream.
func (s Stream) Name() string {
	if s.Kind == "" {
		return s.From
	}
	return s.From + "." + s.outlet()
}

func (s Stream) outlet() string {
	if s.Kind.IsMercury() {
		return "mercury"
	}
	return string(s.Kind)
}

// StageResult is the state of one stage. It has no phases if nothing reaches it.
type StageResult struct {
	Equilibrium
	Flow               float64 // of all phases, in mol/s
	MercuryIn, Removed unit.KgPerSecond
	// Missing lists the inlets that carry nothing, as that phase does not form.
	Missing []string
}

// TrainResult holds a result for each stage, and every stream: the feeds, then
// each stage's outlets.
type TrainResult struct {
	Stages  []StageResult
	Streams []Stream
}

// Run solves the stages in order.
func (t Train) Run(ctx context.Context) (TrainResult, error) {
	if err := t.check(); err != nil {
		return TrainResult{}, err
	}
	var r TrainResult
	for _, feed := range t.Feeds {
		r.Streams = append(r.Streams, Stream{From: feed.Name, Flows: slices.Clone(feed.Flows), Mercury: t.mercuryIn(feed.Flows)})
	}
	f := newFlasher(t.Mixture)
	for _, stage := range t.Stages {
		if err := ctx.Err(); err != nil {
			return TrainResult{}, err
		}
		if err := t.runStage(f, stage, &r); err != nil {
			return TrainResult{}, fmt.Errorf("stage %q: %w", stage.Name, err)
		}
	}
	return r, nil
}

func (t Train) mercuryIn(flows []float64) unit.KgPerSecond {
	return unit.KgPerSecond(flows[t.Mixture.Mercury()] * float64(mercury.MolarMass))
}

func (t Train) runStage(f *flasher, stage Stage, r *TrainResult) error {
	result := StageResult{Equilibrium: Equilibrium{Temperature: stage.Temperature, Pressure: stage.Pressure}}
	flows := make([]float64, t.Mixture.Len())
	for _, inlet := range stage.Inlets {
		found := false
		for i := range r.Streams {
			if s := &r.Streams[i]; s.Name() == inlet || s.From == inlet && !s.Kind.IsMercury() {
				s.To, found = stage.Name, true
				addScaled(flows, s.Flows, 1)
			}
		}
		if !found {
			result.Missing = append(result.Missing, inlet)
		}
	}
	result.MercuryIn = t.mercuryIn(flows)
	result.Removed = result.MercuryIn * unit.KgPerSecond(stage.Removal)
	flows[t.Mixture.Mercury()] *= 1 - stage.Removal
	if result.Flow = sum(flows); result.Flow > 0 {
		var err error
		if result.Equilibrium, err = f.flash(flows, stage.Temperature, stage.Pressure, t.Mixture.Model() != mixture.Plain); err != nil {
			return err
		}
	}
	for k, p := range result.Phases {
		if k == 0 || result.Phases[k-1].Kind != p.Kind {
			r.Streams = append(r.Streams, Stream{From: stage.Name, Kind: p.Kind, Flows: make([]float64, len(flows))})
		}
		s := &r.Streams[len(r.Streams)-1]
		addScaled(s.Flows, p.Composition, p.Fraction*result.Flow)
		s.Mercury = t.mercuryIn(s.Flows)
	}
	r.Stages = append(r.Stages, result)
	return nil
}

func addScaled(dst, values []float64, factor float64) {
	for i, v := range values {
		dst[i] += factor * v
	}
}

// check refuses a faulty layout, whichever phases turn out to form.
func (t Train) check() error {
	if t.Mixture == nil || t.Mixture.Mercury() < 0 {
		return ErrNoMercury
	}
	if min(len(t.Feeds), len(t.Stages)) == 0 || max(len(t.Feeds), len(t.Stages)) > MaxStages {
		return fmt.Errorf("a train needs 1 to %d feeds and 1 to %d stages, not %d and %d", MaxStages, MaxStages, len(t.Feeds), len(t.Stages))
	}
	l := layout{takenBy: map[string]string{}}
	for _, feed := range t.Feeds {
		if err := l.declare(feed.Name, &l.feeds); err != nil {
			return err
		}
		if len(feed.Flows) != t.Mixture.Len() || !(slices.Min(feed.Flows) >= 0) || math.IsInf(sum(feed.Flows), 0) {
			return fmt.Errorf("feed %q needs a finite flow of zero or more for each of the %d components", feed.Name, t.Mixture.Len())
		}
	}
	for _, stage := range t.Stages {
		if err := l.connect(stage); err != nil {
			return fmt.Errorf("stage %q: %w", stage.Name, err)
		}
		if err := l.declare(stage.Name, &l.stages); err != nil {
			return err
		}
	}
	for _, name := range l.feeds {
		if l.takenBy[name] == "" {
			return fmt.Errorf("feed %q enters no stage: name it among a stage's inlets, or remove it", name)
		}
	}
	return nil
}

// layout tracks the names declared so far, and which stage takes each stream.
type layout struct {
	feeds, stages []string
	takenBy       map[string]string
}

func (l *layout) declare(name string, among *[]string) error {
	switch {
	case strings.TrimSpace(name) == "" || strings.Contains(name, "."):
		return fmt.Errorf("every feed and stage needs a name without a dot, not %q", name)
	case slices.Contains(l.feeds, name) || slices.Contains(l.stages, name):
		return fmt.Errorf("the name %q is used twice", name)
	}
	*among = append(*among, name)
	return nil
}

func (l *layout) connect(stage Stage) error {
	if len(stage.Inlets) == 0 {
		return errors.New("it has no inlet")
	}
	if !(stage.Removal >= 0 && stage.Removal <= 1) {
		return fmt.Errorf("an efficiency of %g %% is not from 0 to 100 %%", 100*stage.Removal)
	}
	for _, inlet := range stage.Inlets {
		streams, err := l.resolve(inlet)
		if err != nil {
			return err
		}
		for _, stream := range streams {
			if other, taken := l.takenBy[stream]; taken {
				return fmt.Errorf("%q already goes to %q, and a stream can be used only once", stream, other)
			}
			l.takenBy[stream] = stage.Name
		}
	}
	return checkState(stage.Temperature, stage.Pressure)
}

func (l *layout) resolve(inlet string) ([]string, error) {
	source, outlet, dotted := strings.Cut(inlet, ".")
	switch isFeed := slices.Contains(l.feeds, source); {
	case isFeed && dotted:
		return nil, fmt.Errorf("inlet %q: a feed has no phases until it passes a stage, so write %q", inlet, source)
	case isFeed:
		return []string{inlet}, nil
	case !slices.Contains(l.stages, source):
		return nil, fmt.Errorf("inlet %q names no feed or earlier stage: there are %s", inlet, strings.Join(slices.Concat(l.feeds, l.stages), ", "))
	case !dotted:
		return []string{source + ".gas", source + ".oil", source + ".aqueous"}, nil
	case !slices.Contains([]string{"gas", "oil", "aqueous", "mercury"}, outlet):
		return nil, fmt.Errorf("inlet %q: the outlets of a stage are gas, oil, aqueous and mercury", inlet)
	}
	return []string{inlet}, nil
}
