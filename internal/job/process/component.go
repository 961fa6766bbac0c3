package process

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

// The columns with which any table can define or adjust a component.
var (
	tcColumn = &table.Column{Name: "Tc", Aliases: []string{"critical temperature", "Tcrit"},
		Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Temperature}}
	pcColumn = &table.Column{Name: "pc", Aliases: []string{"critical pressure", "pcrit"},
		Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Pressure}}
	omegaColumn = &table.Column{Name: "omega", Aliases: []string{"acentric factor", "acentricity", "acentric", "ω"},
		Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Ratio}, Implied: "1"}
	molarMassColumn = &table.Column{Name: "molar_mass", Aliases: []string{"molecular weight", "molar weight", "mol weight", "mol wt", "MW", "M"},
		Kind: table.Quantity, Dimensions: []unit.Dimension{unit.MolarMass}, Implied: "g/mol"}
	groupsColumn = &table.Column{Name: "groups"}

	constantColumns = []*table.Column{tcColumn, pcColumn, omegaColumn, molarMassColumn, groupsColumn}
)

// ownConstants is the Source of a component that has any of the user's constants.
const ownConstants = "the user"

const longestName = 100

var carbonNumber = regexp.MustCompile(`^[Cc]([4-9]|\d\d)$`)

// lookup finds a built-in component, which keeps the name that the user typed.
func lookup(name string, base *report.Base) (mixture.Component, error) {
	if len(name) > longestName {
		return mixture.Component{}, fmt.Errorf("the name %.20q… is longer than the limit of %d bytes", name, longestName)
	}
	c, err := mixture.Lookup(name)
	if err == nil && carbonNumber.MatchString(name) {
		base.Warn("a bare carbon number, such as C6, is taken as the normal alkane: write nC6 to confirm that, or give the cut's own constants")
	}
	c.Name = name
	return c, err
}

// readComponent returns the component that a row names, with any constants that
// the row gives in place of the built-in ones.
func readComponent(row table.Row, nameColumn *table.Column, model mixture.Model, base *report.Base) (mixture.Component, error) {
	name := row.Text(nameColumn)
	if name == "" {
		return mixture.Component{}, row.Errorf(nameColumn, "the cell is empty: name the component, or delete the row")
	}
	complete := !row.Empty(tcColumn) && !row.Empty(pcColumn) && !row.Empty(omegaColumn)
	if complete {
		base = new(report.Base) // nothing is taken for granted about its constants
	}
	c, err := lookup(name, base)
	switch _, unknown := errors.AsType[*mixture.UnknownComponentError](err); {
	case err != nil && !unknown:
		return c, row.Fault(nameColumn, err)
	case unknown && !complete:
		return c, row.Errorf(nameColumn, "%w: correct the name, or define it with the columns Tc, pc, omega, molar_mass and groups", err)
	case unknown && model != mixture.Plain && row.Empty(molarMassColumn):
		return c, row.Errorf(nameColumn, "%q is not built in, so it needs its molar mass too: add the column molar_mass", name)
	}
	if err := readConstants(row, &c); err != nil {
		return c, err
	}
	if err := c.Validate(); err != nil {
		return c, row.Errorf(nil, "%w: check the value and its unit", err)
	}
	return c, nil
}

func readConstants(row table.Row, c *mixture.Component) error {
	for _, constant := range []struct {
		column *table.Column
		to     *float64
	}{
		{tcColumn, (*float64)(&c.CriticalTemperature)}, {pcColumn, (*float64)(&c.CriticalPressure)},
		{omegaColumn, &c.AcentricFactor}, {molarMassColumn, (*float64)(&c.MolarMass)},
	} {
		if row.Empty(constant.column) {
			continue
		}
		q, err := row.Quantity(constant.column)
		if err != nil {
			return err
		}
		if constant.column == molarMassColumn && q.Value <= 0 {
			return row.Errorf(molarMassColumn, "a molar mass must be above zero")
		}
		*constant.to, c.Source = q.SI(), ownConstants
	}
	if row.Empty(groupsColumn) {
		return nil
	}
	groups, err := mixture.ParseGroups(row.Text(groupsColumn))
	if err != nil {
		return row.Fault(groupsColumn, err)
	}
	if groups.String() != c.Groups.String() {
		c.Groups, c.CAS = groups, "" // no longer the built-in substance of that name
	}
	return nil
}

// sameSubstance reports whether two entries name one thing.
func sameSubstance(a, b mixture.Component) bool {
	return strings.EqualFold(a.Name, b.Name) || a.IsMercury() && b.IsMercury() ||
		a.CAS != "" && a.CAS == b.CAS && a.Source != ownConstants && b.Source != ownConstants
}

// sameConstants reports whether two entries behave alike in every model.
func sameConstants(a, b mixture.Component) bool {
	return a.CriticalTemperature == b.CriticalTemperature && a.CriticalPressure == b.CriticalPressure &&
		a.AcentricFactor == b.AcentricFactor && a.MolarMass == b.MolarMass && a.Groups.String() == b.Groups.String()
}
