package process

import (
	"fmt"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

const compositionHelp = "The table has the columns component and one of mole_fraction, mol%, mass_fraction\n" +
	"or wt%. Names may be written as methane, C1, CH4 or 74-82-8. The columns Tc, pc,\n" +
	"omega, molar_mass and groups (CH3:2 CH2:8) define further components."

type flashRequest struct {
	File        job.File      `flag:"file" is:"positional,required" help:"a table of the composition"`
	Temperature unit.Quantity `flag:"temperature" is:"required,exact" dim:"temperature" help:"the temperature, such as 25C"`
	Pressure    unit.Quantity `flag:"pressure" is:"required,exact,positive" dim:"pressure" help:"the pressure, such as 70bar"`
	Mercury     string        `flag:"mercury" help:"all the mercury in the feed, such as 200ug/Sm3, 50ug/kg or 20ppbv, or saturated"`
	ModelOptions
}

func flashJob() job.Job {
	return job.Define(job.Info{
		Name: "flash", Title: "Flash", Page: job.ProcessPage,
		Summary: "Split a stream into phases and find each one's mercury",
		Details: "Finds the gas, oil, aqueous and mercury phases at one temperature and pressure,\nwith each one's share of the mercury and the degree of saturation.\n\n" + compositionHelp,
		Sources: modelSources,
		Example: job.Args("file", "examples/process/wet-gas.csv", "temperature", "30C", "pressure", "70bar", "mercury", "200ug/Sm3"),
	}, runFlash)
}

// FlashResult is a stream at equilibrium.
type FlashResult struct {
	Temperature report.Quantity `json:"temperature"`
	Pressure    report.Quantity `json:"pressure"`
	Phases      []FluidPhase    `json:"phases"`
	Mercury     *FeedMercury    `json:"mercury,omitempty"`
	MixtureBasis
	report.Base

	name, kinds string
}

// FeedMercury is the mercury in a whole stream.
type FeedMercury struct {
	MoleFraction      report.Quantity  `json:"mole_fraction"`
	PerStandardVolume report.Quantity  `json:"per_standard_volume" doc:"with all of the stream counted as gas"`
	PerMass           *report.Quantity `json:"per_mass,omitempty"`
}

func describeFeed(x float64, molarMass unit.KgPerMol) FeedMercury {
	return FeedMercury{ratio(x), perStandardVolume(x), concentration(x, false, molarMass)}
}

// readFeed reads a composition and gives it its mercury.
func readFeed(env *job.Env, file job.File, content string, at unit.Conditions, o *ModelOptions, base *report.Base) (*mixture.Mixture, []float64, error) {
	c, err := readComposition(env, file, o.TableOptions, o.model(), base)
	if err == nil && content != "" {
		err = c.addMercury()
	}
	if err != nil {
		return nil, nil, err
	}
	m, err := o.mixture(env, c.components, base)
	if err != nil {
		return nil, nil, err
	}
	feed, err := dose(m, c.fractions, content, at.Temperature, at.Pressure, base)
	if err != nil {
		return nil, nil, job.Invalid("mercury", "%w", err)
	}
	return m, feed, nil
}

func runFlash(env *job.Env, request *flashRequest) (*FlashResult, error) {
	r := &FlashResult{Temperature: report.Given(request.Temperature), Pressure: report.Given(request.Pressure), name: request.File.Base()}
	at := unit.Conditions{Temperature: unit.Kelvin(request.Temperature.SI()), Pressure: unit.Pascal(request.Pressure.SI())}
	m, feed, err := readFeed(env, request.File, request.Mercury, at, &request.ModelOptions, &r.Base)
	if err != nil {
		return nil, err
	}
	solve := partition.Flash
	if isSaturated(request.Mercury) {
		solve = partition.Saturate // which leaves no speck of mercury to rounding
	}
	e, err := solve(m, feed, at.Temperature, at.Pressure)
	if err != nil {
		return nil, err
	}
	r.Phases, r.kinds, r.MixtureBasis = describePhases(m, e), kinds(e), basisOf(m, &r.Base, e)
	if m.Mercury() >= 0 {
		r.Mercury = new(describeFeed(e.Mercury, partition.MolarMass(m, feed)))
	}
	return r, nil
}

// Document implements report.Result.
func (r *FlashResult) Document() report.Document {
	doc := report.Document{
		Title:    "Flash of " + r.name,
		Subtitle: fmt.Sprintf("At %s and %s, model %s; %s", short(r.Temperature), short(r.Pressure), r.Model, standardBasis),
		Headline: report.Facts{report.Stated("Phases", r.kinds)},
	}
	if r.Mercury == nil {
		doc.Headline = append(doc.Headline, report.Stated("Mercury", "none given"))
	} else {
		inFeed := r.Mercury.PerStandardVolume
		if r.Phases[0].Kind != string(partition.Gas) && r.Mercury.PerMass != nil {
			inFeed = *r.Mercury.PerMass
		}
		doc.Headline = append(doc.Headline, report.Rough("Mercury in the feed", inFeed),
			report.Rough("Saturation", report.Value(100*r.Phases[0].Mercury.Saturation.Value, "%")))
	}
	phases := phaseTable(r.Phases)
	phases.Main = true
	doc.Add("Phases", phases)
	doc.Add("Mole fractions", compositionTable(r.Components, r.Phases))
	r.addTo(&doc)
	return doc
}
