package process

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

const maxMeasurements = 1000

var (
	solventColumn     = &table.Column{Name: "solvent", Aliases: []string{"component", "compound", "name"}, Required: true}
	temperatureColumn = &table.Column{Name: "temperature", Aliases: []string{"temp", "T"}, Kind: table.Quantity, Required: true, Dimensions: []unit.Dimension{unit.Temperature}}
	pressureColumn    = &table.Column{Name: "pressure", Aliases: []string{"press", "p"}, Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Pressure}}
	solubilityColumn  = &table.Column{Name: "solubility", Aliases: []string{"mercury", "Hg", "x Hg", "concentration"}, Kind: table.Quantity, Required: true, Implied: "1",
		Dimensions: []unit.Dimension{unit.MoleFraction, unit.MassFraction, unit.Molality, unit.Concentration, unit.Ratio}}
)

// measurements are the rows that a fit uses.
type measurements struct {
	points []partition.Measurement
	lines  []int
	before []float64 // the model's solubility before the fit; 0 where it has none
}

func readMeasurements(env *job.Env, request *fitRequest, options mixture.Options, base *report.Base) (*measurements, error) {
	t, err := env.ReadTable(request.File, request.TableOptions, append([]*table.Column{solventColumn, temperatureColumn, pressureColumn, solubilityColumn, unitColumn}, constantColumns...)...)
	if err != nil {
		return nil, err
	}
	if len(t.Rows) > maxMeasurements {
		return nil, t.Errorf("there are %d measurements, and the limit is %d", len(t.Rows), maxMeasurements)
	}
	var all measurements
	var tabulated []string
	for _, row := range t.Rows {
		point, err := readMeasurement(row, options.Model, base)
		if err != nil {
			return nil, err
		}
		if !usesGroups(point.Solvent, options.Model) {
			if !slices.Contains(tabulated, point.Solvent.Name) {
				tabulated = append(tabulated, point.Solvent.Name)
			}
			continue
		}
		before := 0.0
		if m, err := pairWithMercury(point.Solvent, options); err == nil {
			e, err := partition.Saturate(m, []float64{1, 0}, point.Temperature, point.Pressure)
			if err != nil {
				return nil, row.Fault(nil, err)
			}
			before = e.Mercury
		}
		all.points, all.lines, all.before = append(all.points, point), append(all.lines, row.Line), append(all.before, before)
	}
	if len(all.points) == 0 {
		return nil, t.Errorf("the %s model does not use groups for %s, so there is nothing to fit: try the other model, or give a k_ij with --kij", options.Model, list(tabulated))
	}
	if len(tabulated) > 0 {
		base.Warnf("the rows for %s are left out, as the %s model does not use groups for them", list(tabulated), options.Model)
	}
	return &all, nil
}

func readMeasurement(row table.Row, model mixture.Model, base *report.Base) (m partition.Measurement, err error) {
	if m.Solvent, err = readComponent(row, solventColumn, model, base); err != nil {
		return m, err
	}
	if m.Solvent.IsMercury() {
		return m, row.Errorf(solventColumn, "mercury is not a solvent: name the fluid that dissolves it")
	}
	t, err := row.Quantity(temperatureColumn)
	if err != nil {
		return m, err
	}
	m.Temperature, m.Pressure = unit.Kelvin(t.SI()), unit.Atmosphere
	if row.Empty(pressureColumn) {
		base.Warn("measurements without a pressure are taken at 1 atm")
	} else {
		p, err := row.Quantity(pressureColumn)
		if err != nil {
			return m, err
		}
		m.Pressure = unit.Pascal(p.SI())
	}
	m.MoleFraction, err = readSolubility(row, m.Solvent.MolarMass, base)
	return m, err
}

// largestBare lies above the mole fraction in a liquid up to 200 °C, and below
// the solubility in water as a number of ppm.
const largestBare = 1e-3

func readSolubility(row table.Row, solvent unit.KgPerMol, base *report.Base) (float64, error) {
	q, err := readAmount(row, solubilityColumn, base)
	if err != nil {
		return 0, err
	}
	if isBare(q) && q.Value > largestBare {
		return 0, row.Errorf(solubilityColumn, `%g has no unit, and is too large to pass for a mole fraction: write the unit in the header, as in "solubility [ppmv]" or "solubility [mol/mol]"`, q.Value)
	}
	if q.Unit.Dimension() == unit.Ratio {
		base.Warn("solubilities that are plain ratios are taken as mole fractions")
	}
	x, err := moleFraction(q, solvent)
	if err != nil {
		return 0, row.Fault(solubilityColumn, err)
	}
	if x == 0 {
		return 0, row.Errorf(solubilityColumn, "a solubility must be above zero: correct it, or delete the row")
	}
	return x, nil
}

func pairWithMercury(solvent mixture.Component, options mixture.Options) (*mixture.Mixture, error) {
	c := pureComposition(solvent)
	if err := c.addMercury(); err != nil {
		return nil, err
	}
	return mixture.New(c.components, options)
}

// usesGroups reports whether parameters for the solvent's groups would be used.
func usesGroups(solvent mixture.Component, model mixture.Model) bool {
	probe := mixture.Options{Model: model}
	for _, g := range solvent.MercuryGroups() {
		probe.Parameters = append(probe.Parameters, mixture.GroupParameter{Group: g.Group, A: 8e9, B: 8e9})
	}
	m, err := pairWithMercury(solvent, probe)
	if err != nil {
		return false
	}
	_, origin := m.Interaction(0, 1, unit.ZeroCelsius)
	return origin.Evidence == mixture.Given
}

// chooseGroups picks the groups that the solvents can tell apart, commonest
// first. A solvent with a group that is new to the model speaks only for that
// group, so that alcohols, say, do not move the parameters of alkanes.
func (all *measurements) chooseGroups(options mixture.Options, base *report.Base) []mixture.Group {
	known := slices.Concat(options.Parameters, options.Model.Parameters())
	isNew := func(g mixture.GroupCount) bool {
		return !slices.ContainsFunc(known, func(p mixture.GroupParameter) bool { return p.Group == g.Group })
	}
	shares, totals := map[mixture.Group][]float64{}, map[mixture.Group]float64{}
	for i, point := range all.points {
		groups := point.Solvent.MercuryGroups()
		for _, g := range groups {
			if isNew(g) || !slices.ContainsFunc(groups, isNew) {
				if shares[g.Group] == nil {
					shares[g.Group] = make([]float64, len(all.points))
				}
				shares[g.Group][i] = g.Count
				totals[g.Group] += g.Count
			}
		}
	}
	var chosen []mixture.Group
	var held []string
	var rows []float64
	for _, group := range slices.SortedFunc(maps.Keys(totals), func(a, b mixture.Group) int { return cmp.Or(cmp.Compare(totals[b], totals[a]), cmp.Compare(a, b)) }) {
		with := slices.Concat(rows, shares[group])
		if n := len(chosen) + 1; n <= len(all.points) && mat.Cond(mat.NewDense(n, len(all.points), with).T(), 2) < 1e3 {
			chosen, rows = append(chosen, group), with
		} else {
			held = append(held, string(group))
		}
	}
	if len(held) > 0 {
		base.Warnf("%s is not fitted, as these solvents cannot tell it from the other groups: add solvents that hold the groups in other proportions", list(held))
	}
	return chosen
}

// gasLines lists the lines at which the fit finds the solvent to be a gas.
func (all *measurements) gasLines(phases []partition.Kind) (lines []string) {
	for i, kind := range phases {
		if kind == partition.Gas {
			lines = append(lines, strconv.Itoa(all.lines[i]))
		}
	}
	return lines
}
