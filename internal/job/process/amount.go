package process

import (
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
)

// unitColumn gives each row a unit of its own, as in a laboratory's report with
// its main components in mol% and its traces in ppmv.
var unitColumn = &table.Column{Name: "unit", Aliases: []string{"units", "UoM", "unit of measure"}}

// readAmount returns a cell of the column in the unit that its row states. The
// column's implied unit must be 1.
func readAmount(row table.Row, column *table.Column, base *report.Base) (unit.Quantity, error) {
	q, err := row.Quantity(column)
	if err != nil || row.Empty(unitColumn) || row.Text(unitColumn) == "-" {
		return q, err
	}
	stated, err := unit.Lookup(row.Text(unitColumn), column.Dimensions...)
	if err != nil {
		return q, row.Fault(unitColumn, err)
	}
	if !isBare(q) && !agree(q.Unit, stated) {
		return q, row.Errorf(unitColumn, "the row says %s, but its header or cell says %s: state the unit in one place", stated, q.Unit)
	}
	if isBare(q) || stated.Dimension() != unit.Ratio {
		q.Unit = stated
	}
	base.Warn(stated.Assumption())
	return q, nil
}

func isBare(q unit.Quantity) bool { return q.Unit.Dimension() == unit.Ratio && q.Unit.Scale() == 1 }

// agree reports whether two units can describe one number, as % and mol% can.
func agree(a, b unit.Unit) bool {
	first, _ := a.Conditions()
	second, _ := b.Conditions()
	return a.Scale() == b.Scale() && first == second &&
		(a.Dimension() == b.Dimension() || a.Dimension() == unit.Ratio || b.Dimension() == unit.Ratio)
}
