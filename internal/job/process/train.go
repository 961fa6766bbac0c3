package process

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/partition"
)

type trainRequest struct {
	File job.File `flag:"file" is:"positional,required" help:"a TOML file of feeds and stages"`
	ModelOptions
}

func trainJob() job.Job {
	return job.Define(job.Info{
		Name: "train", Title: "Separator train", Page: job.ProcessPage,
		Summary: "Follow mercury through separators and removal beds",
		Details: "Each [[feed]] has a name, a composition, a flow and its mercury. Each [[stage]]\nhas a name, a temperature, a pressure and inlets, which name feeds or phases of\n" +
			"earlier stages, such as \"separator.gas\". A stage with an efficiency is a removal\nbed. The result is every stage's phases and the mercury balance in g/day.",
		Sources:      modelSources,
		Example:      job.Args("file", "examples/process/gas-plant.toml"),
		ExampleFiles: []string{"examples/process/wet-gas.csv"},
	}, runTrain)
}

// TrainResult is a solved train.
type TrainResult struct {
	Title   string         `json:"title"`
	Stages  []TrainStage   `json:"stages"`
	Streams []TrainStream  `json:"streams"`
	Balance MercuryBalance `json:"mercury_balance"`
	MixtureBasis
	report.Base
}

// TrainStage is one stage at equilibrium, after any removal.
type TrainStage struct {
	Name        string           `json:"name"`
	Inlets      []string         `json:"inlets"`
	Temperature report.Quantity  `json:"temperature"`
	Pressure    report.Quantity  `json:"pressure"`
	Flow        report.Quantity  `json:"flow"`
	MercuryIn   report.Quantity  `json:"mercury_in"`
	Removed     *report.Quantity `json:"mercury_removed,omitempty" doc:"by a bed"`
	Saturation  report.Quantity  `json:"saturation"`
	Phases      []FluidPhase     `json:"phases"`
}

// TrainStream is a feed or a stage's outlet.
type TrainStream struct {
	Name          string           `json:"name"`
	From          string           `json:"from"`
	Kind          string           `json:"kind" doc:"feed, or the kind of phase"`
	To            string           `json:"to" doc:"empty if it leaves the train"`
	Flow          report.Quantity  `json:"flow"`
	Mercury       report.Quantity  `json:"mercury"`
	Concentration *report.Quantity `json:"concentration,omitempty" doc:"of a gas, oil or aqueous outlet"`
}

// MercuryBalance says where the mercury goes, in g/day.
type MercuryBalance struct {
	In           report.Quantity      `json:"in"`
	Out          report.Quantity      `json:"out" doc:"in fluids that leave the train"`
	Removed      report.Quantity      `json:"removed" doc:"by beds"`
	Deposited    report.Quantity      `json:"deposited" doc:"as liquid or solid mercury"`
	Imbalance    report.Quantity      `json:"imbalance" doc:"what enters less the other three"`
	Destinations []MercuryDestination `json:"destinations"`
}

// MercuryDestination is one place where mercury ends up.
type MercuryDestination struct {
	Name    string          `json:"name"`
	Kind    string          `json:"kind" doc:"bed, or the kind of phase"`
	Mercury report.Quantity `json:"mercury"`
	Share   report.Quantity `json:"share"`
}

const feedKind, bedKind = "feed", "bed"

func perDay(flow unit.KgPerSecond) report.Quantity {
	return report.Value(float64(flow)*1e3*86400, "g/day")
}
func perHour(molPerSecond float64) report.Quantity { return report.Value(molPerSecond*3.6, "kmol/h") }

func runTrain(env *job.Env, request *trainRequest) (*TrainResult, error) {
	file, err := job.ReadTOML[trainFile](env, request.File)
	if err != nil {
		return nil, err
	}
	r := &TrainResult{Title: fmt.Sprintf("%.200s", cmp.Or(file.Title, request.File.Base()))}
	reader := trainReader{env, request.File, request.ModelOptions, &r.Base}
	train, err := reader.read(file)
	if err != nil {
		return nil, job.Invalid("file", "%s: %w", request.File, err)
	}
	solved, err := train.Run(env.Context)
	if err != nil {
		return nil, job.Invalid("file", "%s: %w", request.File, err)
	}
	r.describeStreams(&train, &solved)
	states := r.describeStages(&train, &solved)
	r.balance()
	r.MixtureBasis = basisOf(train.Mixture, &r.Base, states...)
	return r, nil
}

func (r *TrainResult) describeStreams(train *partition.Train, solved *partition.TrainResult) {
	for _, s := range solved.Streams {
		flow := sum(s.Flows)
		stream := TrainStream{Name: s.Name(), From: s.From, Kind: cmp.Or(string(s.Kind), feedKind), To: s.To, Flow: perHour(flow), Mercury: perDay(s.Mercury)}
		if s.Kind != "" && !s.Kind.IsMercury() && flow > 0 {
			stream.Concentration = concentration(s.Flows[train.Mixture.Mercury()]/flow, s.Kind == partition.Gas, partition.MolarMass(train.Mixture, s.Flows))
		}
		if s.Kind.IsMercury() {
			r.Warnf("mercury drops out in %q: %s as %s", s.From, report.Roughly(stream.Mercury), s.Kind)
		}
		r.Streams = append(r.Streams, stream)
	}
}

func (r *TrainResult) describeStages(train *partition.Train, solved *partition.TrainResult) (states []partition.Equilibrium) {
	for i, s := range solved.Stages {
		given := train.Stages[i]
		stage := TrainStage{Name: given.Name, Inlets: given.Inlets, Temperature: celsius(s.Temperature), Pressure: bar(s.Pressure),
			Flow: perHour(s.Flow), MercuryIn: perDay(s.MercuryIn), Saturation: ratio(s.Saturation), Phases: describePhases(train.Mixture, s.Equilibrium)}
		if given.Removal > 0 {
			stage.Removed = new(perDay(s.Removed))
		}
		if len(s.Missing) > 0 {
			r.Warnf("stage %q gets nothing from %s, as no such phase forms", given.Name, list(s.Missing))
		}
		r.Stages, states = append(r.Stages, stage), append(states, s.Equilibrium)
	}
	return states
}

func (r *TrainResult) balance() {
	zero := perDay(0)
	b := MercuryBalance{In: zero, Out: zero, Removed: zero, Deposited: zero, Imbalance: zero}
	end := func(name, kind string, mercury report.Quantity, total *report.Quantity) {
		total.Value += mercury.Value
		share := 0.0
		if b.In.Value > 0 {
			share = mercury.Value / b.In.Value
		}
		b.Destinations = append(b.Destinations, MercuryDestination{name, kind, mercury, ratio(share)})
	}
	for _, s := range r.Streams { // the feeds come first
		switch {
		case s.Kind == feedKind:
			b.In.Value += s.Mercury.Value
		case s.To != "":
		case partition.Kind(s.Kind).IsMercury():
			end(s.Name, s.Kind, s.Mercury, &b.Deposited)
		default:
			end(s.Name, s.Kind, s.Mercury, &b.Out)
		}
	}
	for _, s := range r.Stages {
		if s.Removed != nil {
			end(s.Name, bedKind, *s.Removed, &b.Removed)
		}
	}
	b.Imbalance.Value = b.In.Value - b.Out.Value - b.Removed.Value - b.Deposited.Value
	r.Balance = b
}

// Document implements report.Result.
func (r *TrainResult) Document() report.Document {
	b := &r.Balance
	doc := report.Document{
		Title: "Mercury balance: " + r.Title, Subtitle: fmt.Sprintf("Model %s; %s", r.Model, standardBasis),
		Headline: report.Facts{report.Rough("Mercury in", b.In), report.Rough("Leaves in fluids", b.Out), report.Rough("Held by beds", b.Removed), report.Rough("Drops out", b.Deposited)},
	}
	destinations := report.Table{Columns: []report.Column{{Name: "destination"}, {Name: "kind"}, {Name: "mercury", Unit: "g/day"}, {Name: "share", Unit: "%"}}}
	for _, d := range b.Destinations {
		destinations.Add(report.Text(d.Name), report.Text(d.Kind), report.Number(d.Mercury.Value, 3), report.Number(100*d.Share.Value, 3))
		destinations.Flag(partition.Kind(d.Kind).IsMercury())
	}
	doc.Add("Where the mercury goes", report.Figure{Caption: "The train, with the mercury in each stream", Drawing: r.diagram()}, destinations)
	stages := report.Table{Columns: []report.Column{{Name: "stage"}, {Name: "temperature", Unit: "C"}, {Name: "pressure", Unit: "bar"},
		{Name: "mercury in", Unit: "g/day"}, {Name: "saturation", Unit: "%"}}}
	for _, s := range r.Stages {
		stages.Add(report.Text(s.Name), report.Fixed(s.Temperature.Value, 1), report.Number(s.Pressure.Value, 4),
			report.Number(s.MercuryIn.Value, 3), report.Number(100*s.Saturation.Value, 3))
		stages.Flag(s.dropsOut())
	}
	doc.Add("Stages", stages)
	streams := report.Table{Main: true, Columns: []report.Column{{Name: "stream"}, {Name: "to"}, {Name: "flow", Unit: "kmol/h"},
		{Name: "mercury", Unit: "g/day"}, {Name: "concentration"}, {Name: "unit"}}}
	for _, s := range r.Streams {
		cells := []report.Cell{report.Text(s.Name), report.Text(s.To), report.Number(s.Flow.Value, 4), report.Number(s.Mercury.Value, 3)}
		if c := s.Concentration; c != nil {
			cells = append(cells, report.Number(c.Value, 3), report.Text(c.Unit))
		}
		streams.Add(cells...)
	}
	doc.Add("Streams", streams)
	r.addTo(&doc)
	return doc
}

func (s *TrainStage) dropsOut() bool {
	return slices.ContainsFunc(s.Phases, func(p FluidPhase) bool { return partition.Kind(p.Kind).IsMercury() })
}

// diagram draws feeds, stages and the streams that leave. Stages are placed
// before the outlets beside them, which keeps the main line on the left.
func (r *TrainResult) diagram() figure.Diagram {
	var d figure.Diagram
	nodes := map[string]int{}
	add := func(name string, node figure.Node) {
		nodes[name], d.Nodes = len(d.Nodes), append(d.Nodes, node)
	}
	for _, s := range r.Streams {
		if s.Kind == feedKind {
			add(s.Name, figure.Node{Title: s.Name, Lines: []string{report.Roughly(s.Flow)}, Ink: figure.Muted})
		}
	}
	for _, s := range r.Stages {
		node := figure.Node{Title: s.Name, Lines: []string{short(s.Temperature) + ", " + short(s.Pressure), report.Roughly(report.Value(100*s.Saturation.Value, "%")) + " saturated"}}
		if s.Removed != nil {
			node.Lines, node.Ink = append(node.Lines, "holds "+report.Roughly(*s.Removed)), figure.Good
		}
		if s.dropsOut() {
			node.Ink = figure.Alert
		}
		add(s.Name, node)
	}
	for _, s := range r.Streams {
		to, label := s.To, report.Roughly(s.Mercury)
		if s.To == "" {
			node := figure.Node{Title: s.Kind, Lines: []string{"from " + s.From}, Ink: figure.Muted}
			if s.Concentration != nil {
				node.Lines = append(node.Lines, report.Roughly(*s.Concentration))
			}
			if partition.Kind(s.Kind).IsMercury() {
				node.Ink = figure.Alert
			}
			to = s.Name
			add(to, node)
		}
		d.Edges = append(d.Edges, figure.Edge{From: nodes[s.From], To: nodes[to], Label: label})
	}
	return d
}
