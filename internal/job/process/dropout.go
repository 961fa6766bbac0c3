package process

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

const maxDropoutPoints = 1000

type dropoutRequest struct {
	File     job.File      `flag:"file" is:"positional,required" help:"a table of the composition"`
	Mercury  string        `flag:"mercury" help:"all the mercury in the feed, such as 200ug/Sm3, 50ug/kg or 20ppbv"`
	Pressure job.Sweep     `flag:"pressure" is:"required,exact,positive" dim:"pressure" help:"one pressure, or a range such as 5bar..120bar"`
	Step     unit.Quantity `flag:"step" is:"exact,advanced" dim:"pressure" help:"the step of a range"`
	ModelOptions
}

func dropoutJob() job.Job {
	return job.Define(job.Info{
		Name: "dropout", Title: "Dropout", Page: job.ProcessPage,
		Summary: "Find the temperature at which mercury condenses or freezes out",
		Details: "Cools the stream at each pressure, with all its phases in contact, until liquid\nor solid mercury appears. A range is plotted with the dew and bubble lines.\n\n" + compositionHelp,
		Sources: modelSources,
		Example: job.Args("file", "examples/process/lean-gas.csv", "mercury", "10ug/Sm3", "pressure", "5bar..100bar:5bar"),
	}, runDropout)
}

// DropoutResult is where a stream sheds its mercury.
type DropoutResult struct {
	Points     []DropoutPoint  `json:"points"`
	Boundaries []PhaseBoundary `json:"boundaries" doc:"every boundary that was found, by pressure and then hottest first"`
	Mercury    FeedMercury     `json:"mercury"`
	MixtureBasis
	report.Base

	name    string
	isobars []isobar
}

// DropoutPoint is the first appearance of mercury as the stream cools.
type DropoutPoint struct {
	Pressure    report.Quantity  `json:"pressure"`
	Temperature *report.Quantity `json:"temperature,omitempty" doc:"absent if the kind is none"`
	Kind        string           `json:"kind" doc:"mercury-liquid, mercury-solid, or none if it stays dissolved down to 90 K"`
	From        string           `json:"from,omitempty" doc:"the phases from which it drops out"`
}

// PhaseBoundary is a state at which a phase appears or vanishes.
type PhaseBoundary struct {
	Pressure    report.Quantity `json:"pressure"`
	Temperature report.Quantity `json:"temperature"`
	Kind        string          `json:"kind" doc:"dew, bubble, aqueous-dew, mercury-liquid, mercury-solid or mercury-dissolves"`
}

// isobar is what a stream crosses as it cools at one pressure.
type isobar struct {
	pressure   unit.Quantity
	boundaries []partition.Boundary
	extra      bool // added to close the envelope
}

func (b *isobar) find(events ...partition.Event) (found []unit.Kelvin) {
	for _, boundary := range b.boundaries {
		if slices.Contains(events, boundary.Event) {
			found = append(found, boundary.Temperature)
		}
	}
	return found
}

func (b *isobar) crossesEnvelope() bool {
	return len(b.find(partition.DewPoint, partition.BubblePoint)) > 0
}

func runDropout(env *job.Env, request *dropoutRequest) (*DropoutResult, error) {
	r := &DropoutResult{name: request.File.Base(), Boundaries: []PhaseBoundary{}}
	if env.Given("step") && !request.Pressure.IsRange {
		return nil, job.Invalid("step", "--step needs a range, such as --pressure 5bar..120bar")
	}
	pressures, err := request.Pressure.Values(request.Step, maxDropoutPoints)
	if err != nil {
		return nil, err
	}
	if isSaturated(request.Mercury) {
		return nil, job.Invalid("mercury", "a stream is saturated at its dropout temperature, so give its content, such as 200ug/Sm3")
	}
	m, feed, err := readFeed(env, request.File, request.Mercury, unit.Conditions{}, &request.ModelOptions, &r.Base)
	if err != nil {
		return nil, err
	}
	if m.Mercury() < 0 || feed[m.Mercury()] == 0 {
		return nil, job.Invalid("mercury", "the stream holds no mercury: give its content with --mercury, such as 200ug/Sm3")
	}
	r.Mercury = describeFeed(feed[m.Mercury()], partition.MolarMass(m, feed))
	cool := func(p unit.Quantity) (isobar, error) {
		boundaries, err := partition.Cool(env.Context, m, feed, unit.Pascal(p.SI()))
		return isobar{pressure: p, boundaries: boundaries}, err
	}
	r.isobars, r.Points = make([]isobar, len(pressures)), make([]DropoutPoint, len(pressures))
	states := make([]partition.Equilibrium, len(pressures))
	if err := env.Each("pressures", len(pressures), func(i int) (err error) {
		if r.isobars[i], err = cool(pressures[i]); err == nil {
			r.Points[i], states[i], err = firstDropout(m, feed, &r.isobars[i])
		}
		return err
	}); err != nil {
		return nil, err
	}
	if err := r.closeEnvelope(cool); err != nil {
		return nil, err
	}
	r.listBoundaries()
	r.MixtureBasis = basisOf(m, &r.Base, states...)
	return r, nil
}

// firstDropout returns an isobar's point, and the state just before it.
func firstDropout(m *mixture.Mixture, feed []float64, b *isobar) (DropoutPoint, partition.Equilibrium, error) {
	point, p := DropoutPoint{Pressure: report.Given(b.pressure), Kind: "none"}, unit.Pascal(b.pressure.SI())
	i := slices.IndexFunc(b.boundaries, func(b partition.Boundary) bool { return partition.Kind(b.Event).IsMercury() })
	if i < 0 {
		e, err := partition.Flash(m, feed, partition.ColdestSearched, p)
		return point, e, err
	}
	t := b.boundaries[i].Temperature
	if t == partition.HottestSearched {
		return point, partition.Equilibrium{}, job.Invalid("mercury", "at %v this much mercury does not dissolve even at %g K: check the content and its unit", b.pressure, t)
	}
	e, err := partition.Flash(m, feed, t+1e-3, p)
	point.Temperature, point.Kind, point.From = new(celsius(t)), string(b.boundaries[i].Event), kinds(e)
	return point, e, err
}

// closeEnvelope adds isobars that home in on the top of the two-phase region.
func (r *DropoutResult) closeEnvelope(cool func(unit.Quantity) (isobar, error)) error {
	slices.SortFunc(r.isobars, func(a, b isobar) int { return cmp.Compare(a.pressure.Value, b.pressure.Value) })
	for range 7 {
		above := slices.IndexFunc(r.isobars, func(b isobar) bool { return !b.crossesEnvelope() })
		if above <= 0 {
			break
		}
		low, high := r.isobars[above-1].pressure, r.isobars[above].pressure
		between, err := cool(low.At((low.Value + high.Value) / 2))
		if err != nil {
			return err
		}
		between.extra = true
		r.isobars = slices.Insert(r.isobars, above, between)
	}
	return nil
}

func (r *DropoutResult) listBoundaries() {
	var redissolving []string
	for _, b := range r.isobars {
		for _, boundary := range b.boundaries {
			r.Boundaries = append(r.Boundaries, PhaseBoundary{report.Given(b.pressure), celsius(boundary.Temperature), string(boundary.Event)})
		}
		if !b.extra && len(b.find(partition.MercuryDissolves)) > 0 {
			redissolving = append(redissolving, short(report.Given(b.pressure)))
		}
	}
	if len(redissolving) > 0 {
		r.Warnf("at %s the mercury can dissolve again on further cooling, if it stays in contact with the liquid that forms; the first dropout is reported", list(redissolving))
	}
}

// Document implements report.Result.
func (r *DropoutResult) Document() report.Document {
	doc := report.Document{
		Title:    "Mercury dropout from " + r.name,
		Subtitle: fmt.Sprintf("Model %s; %s", r.Model, standardBasis),
		Headline: report.Facts{report.Rough("Mercury in the feed", r.Mercury.PerStandardVolume), report.Stated("Dropout", "none down to 90 K")},
	}
	t := report.Table{Main: true, Columns: []report.Column{{Name: "pressure", Unit: r.Points[0].Pressure.Unit}, {Name: "temperature", Unit: "C"},
		{Name: "kind"}, {Name: "from"}, {Name: "dew point", Unit: "C"}, {Name: "bubble point", Unit: "C"}}}
	warmest := -1e9
	for _, p := range r.Points {
		var temperature report.Cell
		if p.Temperature != nil {
			if temperature = report.Fixed(p.Temperature.Value, 1); temperature.Number > warmest {
				warmest = temperature.Number
				doc.Headline[1] = report.Stated("Warmest dropout", fmt.Sprintf("%s °C at %s, as %s", temperature.Text, short(p.Pressure), p.Kind))
			}
		}
		b := r.isobars[slices.IndexFunc(r.isobars, func(b isobar) bool { return b.pressure.Value == p.Pressure.Value })]
		t.Add(report.Exact(p.Pressure.Value), temperature, report.Text(p.Kind), report.Text(p.From),
			hottest(b.find(partition.DewPoint)), hottest(b.find(partition.BubblePoint)))
	}
	var plot report.Figure
	if len(r.Points) > 1 {
		plot = report.Figure{Caption: "Mercury drops out to the left of its line", Drawing: r.plot()}
	}
	doc.Add("Dropout", plot, t)
	r.addTo(&doc)
	return doc
}

func hottest(temperatures []unit.Kelvin) report.Cell {
	if len(temperatures) == 0 {
		return report.Cell{}
	}
	return report.Fixed(temperatures[0].Celsius(), 1)
}
