package process

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

// trainFile is a train as its TOML file states it.
type trainFile struct {
	Title      string       `toml:"title"`
	Model      string       `toml:"model"`
	Kij        string       `toml:"kij"`
	Parameters string       `toml:"parameters"`
	Feeds      []feedEntry  `toml:"feed"`
	Stages     []stageEntry `toml:"stage"`
}

type feedEntry struct {
	Name        string             `toml:"name"`
	Composition string             `toml:"composition"` // a component or a table
	MolePercent map[string]float64 `toml:"mole_percent"`
	MassPercent map[string]float64 `toml:"mass_percent"`
	Flow        string             `toml:"flow"`
	Mercury     string             `toml:"mercury"`
}

type stageEntry struct {
	Name        string   `toml:"name"`
	Inlets      []string `toml:"inlets"`
	Temperature string   `toml:"temperature"`
	Pressure    string   `toml:"pressure"`
	Efficiency  string   `toml:"efficiency"`
}

// trainReader turns a file into a train.
type trainReader struct {
	env     *job.Env
	path    job.File
	options ModelOptions
	base    *report.Base
}

func (r *trainReader) read(file *trainFile) (train partition.Train, err error) {
	if err := r.settleOptions(file); err != nil {
		return train, err
	}
	if min(len(file.Feeds), len(file.Stages)) == 0 || max(len(file.Feeds), len(file.Stages)) > partition.MaxStages {
		return train, fmt.Errorf("a train needs 1 to %d each of [[feed]] and [[stage]], and there are %d and %d", partition.MaxStages, len(file.Feeds), len(file.Stages))
	}
	for _, entry := range file.Stages {
		stage, err := r.stage(entry)
		if err != nil {
			return train, fmt.Errorf("stage %.100q: %w", entry.Name, err)
		}
		train.Stages = append(train.Stages, stage)
	}
	var all composition
	fractions := make([][]float64, len(file.Feeds))
	for i, entry := range file.Feeds {
		if fractions[i], err = r.composition(entry, &all); err != nil {
			return train, fmt.Errorf("feed %.100q: %w", entry.Name, err)
		}
	}
	if err := all.addMercury(); err != nil {
		return train, err
	}
	if train.Mixture, err = r.options.mixture(r.env, all.components, r.base); err != nil {
		return train, err
	}
	for i, entry := range file.Feeds {
		flows, err := r.flows(&train, entry, fractions[i][:len(all.components)])
		if err != nil {
			return train, fmt.Errorf("feed %.100q: %w", entry.Name, err)
		}
		train.Feeds = append(train.Feeds, partition.Feed{Name: entry.Name, Flows: flows})
	}
	return train, nil
}

// settleOptions takes from the file whatever the flags do not say.
func (r *trainReader) settleOptions(file *trainFile) error {
	if file.Model != "" && !slices.Contains([]mixture.Model{mixture.Recommended, mixture.KhalifaLue, mixture.Plain}, mixture.Model(file.Model)) {
		return fmt.Errorf("model %.100q is not one of recommended, khalifa-lue, srk", file.Model)
	}
	if file.Model != "" && !r.env.Given("model") {
		r.options.Model = file.Model
	}
	if file.Kij != "" && r.options.Kij == "" {
		r.options.Kij = r.env.Beside(r.path, file.Kij)
	}
	if file.Parameters != "" && r.options.Parameters == "" {
		r.options.Parameters = r.env.Beside(r.path, file.Parameters)
	}
	return nil
}

// quantity reads the value of a required key.
func (r *trainReader) quantity(key, text, example string, want ...unit.Dimension) (unit.Quantity, error) {
	if text == "" {
		return unit.Quantity{}, fmt.Errorf("the %s is missing: add %s = %q", key, key, example)
	}
	q, err := exactQuantity(text, r.base, want...)
	if err != nil {
		return q, fmt.Errorf("%s %w", key, err)
	}
	return q, nil
}

func (r *trainReader) stage(entry stageEntry) (partition.Stage, error) {
	stage := partition.Stage{Name: entry.Name, Inlets: entry.Inlets}
	if len(entry.Name) > longestName {
		return stage, fmt.Errorf("its name is longer than the limit of %d bytes", longestName)
	}
	if len(entry.Inlets) == 0 {
		return stage, errors.New(`it has no inlet: add one like inlets = ["separator.gas"]`)
	}
	t, err := r.quantity("temperature", entry.Temperature, "25C", unit.Temperature)
	if err != nil {
		return stage, err
	}
	p, err := r.quantity("pressure", entry.Pressure, "70bar", unit.Pressure)
	if err != nil {
		return stage, err
	}
	stage.Temperature, stage.Pressure = unit.Kelvin(t.SI()), unit.Pascal(p.SI())
	if entry.Efficiency == "" {
		return stage, nil
	}
	efficiency, err := r.quantity("efficiency", entry.Efficiency, "99%", unit.Ratio)
	if err == nil && efficiency.Unit.String() != "%" {
		err = fmt.Errorf("efficiency %q needs its unit: write it like \"99%%\"", entry.Efficiency)
	}
	stage.Removal = efficiency.SI()
	return stage, err
}

// composition reads a feed's components into all, and returns its mole fractions
// in that order, with room for the components of other feeds.
func (r *trainReader) composition(entry feedEntry, all *composition) ([]float64, error) {
	var c composition
	var err error
	switch named, byMole, byMass := entry.Composition != "", len(entry.MolePercent) > 0, len(entry.MassPercent) > 0; {
	case len(entry.Name) > longestName:
		err = fmt.Errorf("its name is longer than the limit of %d bytes", longestName)
	case named && !byMole && !byMass:
		c, err = readFluid(r.env, entry.Composition, r.env.Beside(r.path, entry.Composition), r.options.TableOptions, r.options.model(), r.base)
	case byMole && !named && !byMass:
		c, err = r.inline(entry.Name, entry.MolePercent, false)
	case byMass && !named && !byMole:
		c, err = r.inline(entry.Name, entry.MassPercent, true)
	default:
		err = errors.New("it needs exactly one of composition (a table or a component), mole_percent and mass_percent")
	}
	if err != nil {
		return nil, err
	}
	fractions := make([]float64, mixture.MaxComponents)
	for k, component := range c.components {
		i := slices.IndexFunc(all.components, func(o mixture.Component) bool { return sameSubstance(o, component) })
		if i < 0 {
			if i, err = len(all.components), all.add(component, 0); err != nil {
				return nil, err
			}
		}
		if !sameConstants(all.components[i], component) {
			return nil, fmt.Errorf("%q has other constants in an earlier feed: give it the same ones, or another name", component.Name)
		}
		fractions[i] += c.fractions[k]
	}
	return fractions, nil
}

func (r *trainReader) inline(name string, percents map[string]float64, byMass bool) (composition, error) {
	c := composition{name: "feed " + name}
	for _, key := range slices.Sorted(maps.Keys(percents)) {
		component, err := lookup(key, r.base)
		if err == nil {
			err = c.add(component, percents[key]/100)
		}
		if err != nil {
			return c, err
		}
	}
	return c, c.normalize(byMass, r.base)
}

// flows returns a feed's flow of each component, in mol/s.
func (r *trainReader) flows(train *partition.Train, entry feedEntry, fractions []float64) ([]float64, error) {
	entered := slices.IndexFunc(train.Stages, func(s partition.Stage) bool { return slices.Contains(s.Inlets, entry.Name) })
	if entered < 0 {
		return nil, errors.New("it enters no stage: put its name among a stage's inlets, or remove it")
	}
	stage := train.Stages[entered]
	flows, err := dose(train.Mixture, fractions, entry.Mercury, stage.Temperature, stage.Pressure, r.base)
	if err != nil {
		return nil, err
	}
	if entry.Mercury == "" && flows[train.Mixture.Mercury()] == 0 {
		r.base.Warnf("feed %q states no mercury and is taken to have none: mercury = \"0ug/kg\" confirms that", entry.Name)
	}
	q, err := r.quantity("flow", entry.Flow, "5e6 Sm3/day", unit.VolumeFlow, unit.MassFlow, unit.MolarFlow)
	if err != nil {
		return nil, err
	}
	total, molarMass := q.SI(), partition.MolarMass(train.Mixture, flows)
	switch at, stated := q.Unit.Conditions(); {
	case q.Unit.Dimension() == unit.VolumeFlow && !stated:
		return nil, fmt.Errorf("flow %q does not say at which conditions the volume is meant: use Sm3/day, Nm3/h or MMscfd for a gas, or kg/h or kmol/h", entry.Flow)
	case q.Unit.Dimension() == unit.VolumeFlow:
		total *= molarDensity(at)
	case q.Unit.Dimension() == unit.MassFlow && molarMass == 0:
		return nil, errors.New("a flow by mass needs the molar mass of every component: add the column molar_mass")
	case q.Unit.Dimension() == unit.MassFlow:
		total /= float64(molarMass)
	}
	if !(total >= 1e-12 && total <= 1e12) {
		return nil, fmt.Errorf("flow %q is not from 1e-12 to 1e12 mol/s", entry.Flow)
	}
	for i := range flows {
		flows[i] *= total
	}
	return flows, nil
}
