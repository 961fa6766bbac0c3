package property

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/virial"
)

type virialRequest struct {
	Pair        string        `flag:"pair" is:"positional,open" choices:"hg-hg|air-hg|n2-hg|o2-hg|ar-hg|h2o-hg|air-air|n2-n2|ar-ar|h2o-h2o|air-h2o|ar-h2o" help:"a built-in pair; leave it out to give a potential of your own"`
	Temperature job.Sweep     `flag:"temperature" is:"exact" dim:"temperature" default:"20C" help:"one temperature, or a range such as 0C..40C:10C"`
	Sigma       unit.Quantity `flag:"sigma" is:"positive,exact" dim:"length" help:"the diameter of a Lennard-Jones potential, such as 0.35nm"`
	Epsilon     unit.Quantity `flag:"epsilon" is:"positive,exact" dim:"temperature" help:"its well depth over Boltzmann's constant, such as 132.7K"`
	Scale       string        `flag:"scale" help:"the name of the pure gas that has this sigma and epsilon: estimates its pair with mercury, and the JSON output then serves as --gas"`
	Potential   job.File      `flag:"potential" is:"advanced" help:"a table of distance, energy and optionally angle"`
	EnergyUnit  string        `flag:"energy-unit" is:"advanced" help:"the unit of its energies, if the header gives none: K, cm-1, J/mol, kJ/mol, kcal/mol, eV, meV, hartree or uEh"`
	Unit        unit.Unit     `flag:"unit" is:"advanced" dim:"molar volume" default:"cm3/mol" help:"the unit of the coefficient"`
	job.TableOptions
}

func virialJob() job.Job {
	return job.Define(job.Info{
		Name: "virial", Title: "Virial coefficients", Page: job.PropertyPage,
		Summary: "Compute a second virial coefficient from a pair potential",
		Details: "Takes a built-in pair, a Lennard-Jones potential, or a tabulated potential that\nmay depend on the angle. The pairs are:\n" + strings.Join(report.Wrap(pairNames()+".", 80), "\n"),
		Sources: func() []provenance.Record { return []provenance.Record{integralSource("eqs. 10, 12 and 13")} },
		Example: job.Args("pair", "air-hg", "temperature", "0C..40C:5C"),
	}, runVirial)
}

func pairNames() string {
	var names []string
	for _, p := range virial.Pairs() {
		names = append(names, p.Name)
	}
	return strings.Join(names, ", ")
}

func integralSource(equation string) provenance.Record {
	return provenance.Record{Name: "Method", Source: "Harvey (2010), Estimation of the Enhancement Factor for Mercury in Air, NIST", Equation: equation}
}

// VirialPoint is the coefficient at one temperature.
type VirialPoint struct {
	Temperature  report.Quantity  `json:"temperature"`
	SecondVirial report.Quantity  `json:"second_virial"`
	Tail         *report.Quantity `json:"tail,omitempty" doc:"the part from beyond the last distance of a tabulated potential"`
}

// VirialPotential is a Lennard-Jones 12-6 potential.
type VirialPotential struct {
	Sigma   report.Quantity `json:"sigma"`
	Epsilon report.Quantity `json:"epsilon"`
}

// VirialResult has the keys of VirialPoint for one temperature, and points for a range.
type VirialResult struct {
	Pair string `json:"pair"`
	*VirialPoint
	Points       []VirialPoint       `json:"points,omitempty"`
	LennardJones *VirialPotential    `json:"lennard_jones,omitempty"`
	Angles       []float64           `json:"angles_degrees,omitempty"`
	CarrierGas   json.RawMessage     `json:"carrier_gas,omitempty" doc:"what --gas reads"`
	Sources      []provenance.Record `json:"sources"`
	report.Base

	samples int // of a tabulated potential
}

// maxSampleVisits limits the points of a potential times the temperatures.
const maxSampleVisits = 20_000_000

// coefficient returns B, and for a tabulated potential the part from its tail.
type coefficient func(unit.Kelvin) (b unit.M3PerMol, tail *unit.M3PerMol, err error)

func runVirial(env *job.Env, request *virialRequest) (*VirialResult, error) {
	result := &VirialResult{}
	at, err := result.choose(env, request)
	if err != nil {
		return nil, err
	}
	temperatures, err := request.Temperature.Values(unit.Quantity{}, min(maxStates, maxSampleVisits/max(1, result.samples)))
	if err != nil {
		return nil, err
	}
	for i, t := range temperatures {
		b, tail, err := at(kelvin(t))
		if err = cmp.Or(err, env.Progress("temperatures", i+1, len(temperatures))); err != nil {
			return nil, err
		}
		point := VirialPoint{Temperature: report.Given(t), SecondVirial: report.InUnit(float64(b), request.Unit)}
		if tail != nil {
			point.Tail = new(report.InUnit(float64(*tail), request.Unit))
		}
		result.Points = append(result.Points, point)
	}
	if !request.Temperature.IsRange {
		result.VirialPoint, result.Points = &result.Points[0], nil
	}
	return result, nil
}

func (r *VirialResult) choose(env *job.Env, request *virialRequest) (coefficient, error) {
	builtIn, tabulated := request.Pair != "", request.Potential != ""
	lennardJones := env.Given("sigma") || env.Given("epsilon") || env.Given("scale")
	switch {
	case request.EnergyUnit != "" && !tabulated:
		return nil, job.Invalid("energy-unit", "--energy-unit is for the table of --potential, and --epsilon is in kelvins: drop the flag")
	case builtIn && !tabulated && !lennardJones:
		return r.builtIn(request.Pair)
	case tabulated && !builtIn && !lennardJones:
		return r.tabulated(env, request)
	case lennardJones && !builtIn && !tabulated:
		return r.lennardJones(request)
	}
	return nil, job.Invalid("pair", "give exactly one of a pair such as air-hg, --sigma with --epsilon, and --potential")
}

func (r *VirialResult) builtIn(name string) (coefficient, error) {
	pair, ok := virial.LookupPair(name)
	if !ok {
		return nil, job.Invalid("pair", "pair %.60q is not one of %s: for another, give --sigma and --epsilon", name, pairNames())
	}
	r.Pair, r.Sources = pair.Name, []provenance.Record{pair.Source}
	return func(t unit.Kelvin) (unit.M3PerMol, *unit.M3PerMol, error) {
		if err := pair.Source.Ranges[0].Check("the pair "+pair.Name, float64(t)); err != nil {
			return 0, nil, err
		}
		if checked := pair.Checked; !checked.Contains(float64(t)) {
			where := fmt.Sprintf("from %g to %g K", checked.Min, checked.Max)
			if checked.Min == checked.Max {
				where = fmt.Sprintf("at %g K", checked.Min)
			}
			r.Warnf("the effective potential of %s is checked against published values only %s, and is an extrapolation elsewhere", pair.Name, where)
		}
		return pair.Second(t), nil, nil
	}, nil
}

func (r *VirialResult) lennardJones(request *virialRequest) (coefficient, error) {
	switch {
	case request.Sigma.Unit.IsZero():
		return nil, job.Invalid("sigma", "a Lennard-Jones potential needs --sigma, such as 0.35nm")
	case request.Epsilon.Unit.String() != "K":
		return nil, job.Invalid("epsilon", "a Lennard-Jones potential needs --epsilon in kelvins, such as 132.7K")
	}
	p := virial.LennardJones{Sigma: unit.Meter(request.Sigma.SI()), Epsilon: kelvin(request.Epsilon)}
	if err := p.Check(); err != nil {
		return nil, err
	}
	r.Pair, r.Sources = "Lennard-Jones 12-6", []provenance.Record{integralSource("eq. 10")}
	if request.Scale != "" {
		gas, err := virial.NewScaledGas(request.Scale, p)
		if err != nil {
			return nil, job.Invalid("scale", "%w", err)
		}
		if r.CarrierGas, err = gas.MarshalJSON(); err != nil {
			return nil, err
		}
		p, r.Pair, r.Sources[0].Equation = gas.WithMercury, gas.Name+"-hg", "section 4.4, eqs. 10 and 13"
		r.Warn("scaling from the nitrogen pair is an estimate without a stated uncertainty: for argon at 20 °C it gives -25 cm³/mol, where the published potential gives -67")
	}
	r.LennardJones = &VirialPotential{report.Value(1e9*float64(p.Sigma), "nm"), report.Value(float64(p.Epsilon), "K")}
	return func(t unit.Kelvin) (unit.M3PerMol, *unit.M3PerMol, error) {
		return p.Second(t), nil, p.Range().Check("this potential", float64(t))
	}, nil
}

// Document implements report.Result.
func (r *VirialResult) Document() report.Document {
	doc := report.Document{Title: "Second virial coefficient", Subtitle: r.Pair}
	if r.VirialPoint != nil {
		doc.Headline = report.Facts{report.Measured("Second virial", r.SecondVirial), report.Measured("Temperature", r.Temperature)}
		if r.Tail != nil {
			doc.Headline = append(doc.Headline, report.Measured("Part from the r⁻⁶ tail", *r.Tail))
		}
	} else {
		doc.Add("Values", r.curve()...)
	}
	var facts report.Facts
	if p := r.LennardJones; p != nil {
		facts = report.Facts{report.Measured("Sigma", p.Sigma), report.Measured("Epsilon", p.Epsilon)}
	}
	if n := len(r.Angles); n > 0 {
		facts = report.Facts{report.Stated("Angles", fmt.Sprintf("%d, from %g° to %g°", n, r.Angles[0], r.Angles[n-1]))}
	}
	doc.Add("Potential", facts)
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}

func (r *VirialResult) curve() []report.Block {
	first := r.Points[0]
	t := report.Table{Main: true, Columns: []report.Column{{Name: "temperature", Unit: first.Temperature.Unit}, {Name: "second_virial", Unit: first.SecondVirial.Unit}}}
	if first.Tail != nil {
		t.Columns = append(t.Columns, report.Column{Name: "tail", Unit: first.Tail.Unit})
	}
	line := figure.Series{Style: figure.Line}
	for _, p := range r.Points {
		cells := []report.Cell{report.Exact(p.Temperature.Value), report.Number(p.SecondVirial.Value, 4)}
		if p.Tail != nil {
			cells = append(cells, report.Number(p.Tail.Value, 3))
		}
		t.Add(cells...)
		line.Points = append(line.Points, figure.Point{X: p.Temperature.Value, Y: p.SecondVirial.Value})
	}
	return []report.Block{report.Figure{Caption: "The second virial coefficient against temperature.", Drawing: figure.Plot{
		X: figure.Axis{Label: report.Labelled("Temperature", first.Temperature.Unit)}, Y: figure.Axis{Label: report.Labelled("B", first.SecondVirial.Unit)},
		Series: []figure.Series{line},
	}}, t}
}
