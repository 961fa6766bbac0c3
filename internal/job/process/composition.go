package process

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

var (
	componentColumn = &table.Column{Name: "component", Aliases: []string{"compound", "species", "substance", "constituent", "name"}, Required: true}
	moleColumn      = &table.Column{Name: "mole_fraction", Kind: table.Quantity, Implied: "1",
		Aliases:    []string{"mol fraction", "molar fraction", "mole frac", "mol frac", "mole", "mol", "molar", "z", "x", "y"},
		Dimensions: []unit.Dimension{unit.Ratio, unit.MoleFraction}}
	massColumn = &table.Column{Name: "mass_fraction", Kind: table.Quantity, Implied: "1",
		Aliases:    []string{"weight fraction", "wt fraction", "mass frac", "wt frac", "mass", "weight", "wt"},
		Dimensions: []unit.Dimension{unit.Ratio, unit.MassFraction}}
	// amountColumn leaves it to the unit, such as mol% or wt%, to say by what.
	amountColumn = &table.Column{Name: "amount", Kind: table.Quantity, Implied: "1",
		Aliases:    []string{"composition", "content", "concentration", "fraction", "percent", "value", "result"},
		Dimensions: []unit.Dimension{unit.Ratio, unit.MoleFraction, unit.MassFraction}}
)

// sumTolerance is how far from 100 % a composition may sum and be normalized.
const sumTolerance = 0.03

// composition is a list of components and their fractions.
type composition struct {
	name       string // for messages and titles
	components []mixture.Component
	fractions  []float64
}

func pureComposition(c mixture.Component) composition {
	return composition{c.Name, []mixture.Component{c}, []float64{1}}
}

// add appends a component, unless it is there already.
func (c *composition) add(component mixture.Component, fraction float64) error {
	if i := slices.IndexFunc(c.components, func(o mixture.Component) bool { return sameSubstance(o, component) }); i >= 0 {
		return fmt.Errorf("%q is already listed as %q: add the two amounts together", component.Name, c.components[i].Name)
	}
	if !(fraction >= 0) || math.IsInf(fraction, 0) {
		return fmt.Errorf("the amount of %s must be zero or more", component.Name)
	}
	if len(c.components) == mixture.MaxComponents {
		return fmt.Errorf("there are more than the limit of %d components: lump the heavy ones together", mixture.MaxComponents)
	}
	c.components, c.fractions = append(c.components, component), append(c.fractions, fraction)
	return nil
}

// normalize checks the sum and leaves mole fractions that add up to one.
func (c *composition) normalize(byMass bool, base *report.Base) error {
	total := sum(c.fractions)
	if !(math.Abs(total-1) <= sumTolerance+1e-12) {
		return fmt.Errorf("the amounts sum to %.6g %%, which is more than %g %% from 100 %%: look for a missing component or a wrong unit", 100*total, 100*sumTolerance)
	}
	if math.Abs(total-1) > 1e-6 {
		base.Warnf("%s: the amounts sum to %.7g %% and were normalized to 100 %%", c.name, 100*total)
	}
	if byMass {
		for i, component := range c.components {
			if component.MolarMass == 0 {
				return fmt.Errorf("amounts by mass need the molar mass of %s: add the column molar_mass", component.Name)
			}
			c.fractions[i] /= float64(component.MolarMass)
		}
		total = sum(c.fractions)
	}
	for i := range c.fractions {
		c.fractions[i] /= total
	}
	return nil
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

func (c *composition) hasMercury() bool {
	return slices.ContainsFunc(c.components, mixture.Component.IsMercury)
}

// addMercury makes sure that mercury is among the components.
func (c *composition) addMercury() error {
	if c.hasMercury() {
		return nil
	}
	hg, err := mixture.Lookup("mercury")
	if err != nil {
		return err
	}
	return c.add(hg, 0)
}

// readComposition reads a laboratory's analysis.
func readComposition(env *job.Env, file job.File, options job.TableOptions, model mixture.Model, base *report.Base) (composition, error) {
	t, err := env.ReadTable(file, options, append([]*table.Column{componentColumn, moleColumn, massColumn, amountColumn, unitColumn}, constantColumns...)...)
	if err != nil {
		return composition{}, err
	}
	columns := slices.DeleteFunc([]*table.Column{moleColumn, massColumn, amountColumn}, func(c *table.Column) bool { return !t.Has(c) })
	if len(columns) == 0 {
		return composition{}, t.Errorf("there is no column of amounts: name one mole_fraction, mol%%, mass_fraction or wt%%, or use --column mole_fraction=HEADER")
	}
	if len(columns) > 1 {
		base.Warnf("%s: the amounts are read from %q, and %q is not used", file, t.Header(columns[0]), t.Header(columns[1]))
	}
	c, amounts := composition{name: file.Base()}, []unit.Quantity(nil)
	for _, row := range t.Rows {
		component, err := readComponent(row, componentColumn, model, base)
		if err != nil {
			return c, err
		}
		amount, err := readAmount(row, columns[0], base)
		if err != nil && component.IsMercury() {
			return c, fmt.Errorf("%w; or leave this row out and give the content with --mercury", err)
		}
		if err != nil {
			return c, err
		}
		if err := c.add(component, amount.SI()); err != nil {
			return c, row.Fault(nil, err)
		}
		amounts = append(amounts, amount)
	}
	c.detectPercent(amounts, base)
	byMass, err := isByMass(columns[0], amounts, file, base)
	if err == nil {
		err = c.normalize(byMass, base)
	}
	if err != nil {
		return c, t.Errorf("%w", err)
	}
	return c, nil
}

// detectPercent reads bare numbers that sum to about 100 as percentages.
func (c *composition) detectPercent(amounts []unit.Quantity, base *report.Base) {
	scaled := slices.Clone(c.fractions)
	for i, amount := range amounts {
		if isBare(amount) {
			scaled[i] /= 100
		}
	}
	if sum(c.fractions) > 10 {
		if math.Abs(sum(scaled)-1) <= sumTolerance {
			base.Warnf("%s: the amounts sum to about 100 and are read as percentages", c.name)
		}
		c.fractions = scaled
	}
}

func isByMass(column *table.Column, amounts []unit.Quantity, file job.File, base *report.Base) (bool, error) {
	if column != amountColumn {
		return column == massColumn, nil
	}
	some := func(d unit.Dimension) bool {
		return slices.ContainsFunc(amounts, func(q unit.Quantity) bool { return q.Unit.Dimension() == d })
	}
	byMass := some(unit.MassFraction)
	if byMass && (some(unit.MoleFraction) || some(unit.Ratio)) {
		return false, errors.New("only some amounts are by mass: state them all by mole or all by mass")
	}
	if some(unit.Ratio) {
		base.Warnf("%s does not say whether its amounts are by mole or by mass, and they are taken as by mole: head the column mol%% or wt%%", file)
	}
	return byMass, nil
}

// readFluid reads text that is the name of a component or of a composition file.
func readFluid(env *job.Env, text string, file job.File, options job.TableOptions, model mixture.Model, base *report.Base) (composition, error) {
	c, err := lookup(text, base)
	switch {
	case err == nil:
		return pureComposition(c), nil
	case text == "-" || strings.ContainsAny(text, `./\`) || env.Exists(string(file)):
		return readComposition(env, file, options, model, base)
	}
	return composition{}, fmt.Errorf("%w, and there is no such file: name a component or a table of a composition", err)
}
