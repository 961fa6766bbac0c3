package partition

import (
	"context"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

// Event is what happens at a phase boundary as a fluid cools.
type Event string

// The events.
const (
	MercuryCondenses Event = "mercury-liquid"
	MercuryFreezes   Event = "mercury-solid" // it comes out of the fluid as a solid
	MercuryDissolves Event = "mercury-dissolves"
	DewPoint         Event = "dew" // an oil appears in a gas, or leaves it
	BubblePoint      Event = "bubble"
	AqueousDewPoint  Event = "aqueous-dew"
)

// Boundary is an event and its temperature.
type Boundary struct {
	Event       Event
	Temperature unit.Kelvin
}

// The span that Cool searches.
const (
	HottestSearched unit.Kelvin = 700
	ColdestSearched unit.Kelvin = 90
)

// Cool returns the boundaries that a fluid crosses as it cools at constant
// pressure with all its phases in contact, hottest first and to 0.0001 K.
// Mercury can drop out more than once, because an oil that forms later may
// dissolve it again. If mercury is already condensed at HottestSearched, that
// is the temperature of the first boundary.
//
// The search takes steps of 2 K and bisects each one across which the phases
// differ. It can miss a phase that comes and goes within one step, unless
// another boundary lies beside it.
func Cool(ctx context.Context, m *mixture.Mixture, feed []float64, p unit.Pascal) ([]Boundary, error) {
	c := cooling{flasher: newFlasher(m), feed: feed, pressure: p}
	warm, err := c.at(HottestSearched)
	if err != nil {
		return nil, err
	}
	if warm.has(Kind.IsMercury) {
		c.found = append(c.found, Boundary{MercuryCondenses, HottestSearched})
	}
	for t := HottestSearched - 2; t >= ColdestSearched; t -= 2 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		cold, err := c.at(t)
		if err != nil {
			return nil, err
		}
		if err := c.bisect(warm, cold); err != nil {
			return nil, err
		}
		warm = cold
	}
	return c.found, nil
}

type cooling struct {
	*flasher
	feed     []float64
	pressure unit.Pascal
	found    []Boundary
}

func (c *cooling) at(t unit.Kelvin) (*Equilibrium, error) {
	e, err := c.flash(c.feed, t, c.pressure, c.mixture.Model() != mixture.Plain)
	return &e, err
}

func (c *cooling) bisect(warm, cold *Equilibrium) error {
	if slices.EqualFunc(warm.Phases, cold.Phases, func(a, b Phase) bool { return a.Kind == b.Kind }) {
		return nil
	}
	t := (warm.Temperature + cold.Temperature) / 2
	if warm.Temperature-cold.Temperature < 1e-4 {
		for _, event := range events(warm, cold) {
			c.found = append(c.found, Boundary{event, t})
		}
		return nil
	}
	middle, err := c.at(t)
	if err != nil {
		return err
	}
	if err := c.bisect(warm, middle); err != nil {
		return err
	}
	return c.bisect(middle, cold)
}

// events names what differs across a boundary. A phase that only changes its
// name, as a dense gas does when it cools, makes no event.
func events(warm, cold *Equilibrium) (found []Event) {
	switch before, after := warm.has(Kind.IsMercury), cold.has(Kind.IsMercury); {
	case before && !after:
		found = append(found, MercuryDissolves)
	case after && !before:
		found = append(found, Event(cold.Phases[len(cold.Phases)-1].Kind))
	}
	fewer, more := warm.fluids(), cold.fluids()
	if len(fewer) > len(more) {
		fewer, more = more, fewer
	}
	switch newcomer, distance := unmatched(more, fewer); {
	case len(fewer) == len(more):
		// A pure fluid boils at one temperature, with a jump in volume.
		if distance > 0.05 && count(fewer, Gas) != count(more, Gas) {
			found = append(found, DewPoint, BubblePoint)
		}
	case newcomer.Kind == Gas:
		found = append(found, BubblePoint)
	case newcomer.Kind == Aqueous && count(more, Aqueous) == 1:
		found = append(found, AqueousDewPoint)
	case newcomer.Kind == Oil && count(more, Oil) == 1 && count(more, Gas) == 1:
		found = append(found, DewPoint)
	}
	return found
}

func (e *Equilibrium) fluids() []Phase {
	if n := len(e.Phases); n > 1 && e.Phases[n-1].Kind.IsMercury() {
		return e.Phases[:n-1]
	}
	return e.Phases
}

// unmatched returns the phase that is least like any of the others, and how
// far it is from the nearest, in ln Z and mole fractions.
func unmatched(phases, others []Phase) (farthest Phase, greatest float64) {
	greatest = -1
	for _, p := range phases {
		nearest := math.Inf(1)
		for _, q := range others {
			distance := math.Abs(math.Log(p.Compressibility / q.Compressibility))
			for i, x := range p.Composition {
				distance += math.Abs(x - q.Composition[i])
			}
			nearest = min(nearest, distance)
		}
		if nearest > greatest {
			farthest, greatest = p, nearest
		}
	}
	return farthest, greatest
}

func count(phases []Phase, kind Kind) (n int) {
	for _, p := range phases {
		if p.Kind == kind {
			n++
		}
	}
	return n
}
