package table

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
)

// Row is one data row. Its methods are safe for concurrent use, and their
// errors name the file, the line and the column.
type Row struct {
	Line     int
	*content // behind a pointer, so that a Row travels in registers
}

type content struct {
	cells []string
	table *Table
}

// row makes a Row of a line. Contents are carved from blocks, like the cells.
func (t *Table) row(line int, cells []string) Row {
	if len(t.body.spare) == 0 {
		t.body.spare = make([]content, min(256, t.body.rows))
	}
	c := &t.body.spare[0]
	c.cells, c.table, t.body.spare = cells, t, t.body.spare[1:]
	return Row{line, c}
}

var pure = unit.MustLookup("1")

func (r *content) at(index int) string {
	if index < 0 || index >= len(r.cells) {
		return ""
	}
	return r.cells[index]
}

func (r Row) cell(b *binding) string { return r.at(b.index) }

// Fault places an error at the row and, unless c is nil, at a column.
func (r Row) Fault(c *Column, err error) error {
	placed := &Error{File: r.table.name, Line: r.Line, Err: err}
	if c != nil {
		placed.Header = r.table.Header(c)
	}
	return placed
}

// Errorf is Fault with a formatted message.
func (r Row) Errorf(c *Column, format string, args ...any) error {
	return r.Fault(c, fmt.Errorf(format, args...))
}

// Text returns the cell as written, or "" if the file lacks the column.
func (r Row) Text(c *Column) string { return r.cell(r.table.binding(c)) }

// Empty reports whether the cell is absent, empty or just a dash.
func (r Row) Empty(c *Column) bool {
	cell := r.Text(c)
	return cell == "" || cell == "-" || cell == "–" || cell == "—"
}

// Cell returns the cell under Headers()[i] for copying to an output. A number
// with a decimal comma gets a decimal point; all else stays as written.
func (r Row) Cell(i int) string {
	if i >= len(r.cells) {
		return ""
	}
	cell := r.cells[i]
	if r.table.decimal == decimalComma {
		if _, ok := r.table.bare(cell); ok {
			return strings.Replace(cell, ",", ".", 1)
		}
	}
	return cell
}

var plusMinus = pattern(`^(?:±|\+/?-) *`)

var errEmptyCell = errors.New("the cell is empty: fill it in, or delete the row")

// Plain is the quick form of Quantity, for a cell that is a bare number in the
// column's unit. It returns the SI value, or false if Quantity must be asked.
func (r Row) Plain(c *Column) (si float64, ok bool) {
	b := r.table.binding(c)
	v, ok := r.table.bare(r.cell(b))
	return b.unit.ToSI(v), ok && !b.unit.IsZero()
}

// Quantity returns the cell with its unit, which may stand in the cell or over
// the column, and with any uncertainty written as "20+-0.05".
func (r Row) Quantity(c *Column) (unit.Quantity, error) { return r.QuantityIn(c, unit.Unit{}) }

// QuantityIn is Quantity with a unit for a number to which the file gives none.
func (r Row) QuantityIn(c *Column, fallback unit.Unit) (unit.Quantity, error) {
	b := r.table.binding(c)
	cell := r.cell(b)
	if c.Spread {
		cell = plusMinus().ReplaceAllString(cell, "")
	}
	if cell == "" {
		return unit.Quantity{}, r.Fault(c, errEmptyCell)
	}
	if !startsNumber(cell) {
		return unit.Quantity{}, r.Errorf(c, "%.60q is not a number: correct it, or delete the row", cell)
	}
	implied := b.unit
	if b.unitText == "" && implied.IsZero() {
		implied = fallback
	}
	if implied.IsZero() && c.Kind == Number {
		implied = pure
	}
	v, plain := r.table.bare(cell)
	if !plain {
		var err error
		if cell, err = r.table.canonical(cell); err != nil {
			return unit.Quantity{}, r.Fault(c, err)
		}
		v, plain = plainNumber(cell)
	}
	switch {
	case plain && implied.IsZero() && b.unitErr != nil:
		return unit.Quantity{}, r.Fault(c, b.unitErr)
	case plain && implied.IsZero():
		usual := c.dimensions()[0].Usual().String()
		if usual == "C" && v > 150 { // a technician may copy the example, so it names the likelier unit
			usual = "K"
		}
		return unit.Quantity{}, r.Errorf(c, "%s has no unit: write its unit in the header, as in \"%s [%s]\", or use --column-unit %s=UNIT", cell, c.Name, usual, c.Name)
	case plain && (implied.Dimension() != unit.Temperature || implied.ToSI(v) > 0):
		return unit.Quantity{Value: v, Unit: implied}, nil
	}
	q, err := unit.ParseIn(cell, implied, c.dimensions()...)
	if err != nil {
		return unit.Quantity{}, r.Fault(c, err)
	}
	return q, nil
}

// Number returns the cell's value in the column's unit, if it has one.
func (r Row) Number(c *Column) (float64, error) {
	q, err := r.Quantity(c)
	common := r.table.Unit(c)
	if err != nil || common.IsZero() || q.Unit == common {
		return q.Value, err
	}
	own, _ := q.Unit.Conditions()
	if columns, _ := common.Conditions(); q.Unit.Dimension() != common.Dimension() || own != columns {
		return 0, r.Errorf(c, "%q cannot be stated in %s, the unit of the column", r.Text(c), common)
	}
	// Fifteen digits undo the binary rounding of the conversion.
	return strconv.ParseFloat(strconv.FormatFloat(q.In(common).Value, 'g', 15, 64), 64)
}

// Time returns the cell as an instant. A date and a time of day that stand in
// two columns are joined.
func (r Row) Time(c *Column) (Instant, error) {
	b := r.table.binding(c)
	cell := r.stamp(b)
	if cell == "" && b.joined != nil {
		return Instant{}, r.Errorf(nil, "%q and %q make the time, and one of them is empty: fill it in, or delete the row",
			r.table.header.cells[b.joined.date], r.table.header.cells[b.joined.clock])
	}
	if _, bare := plainNumber(cell); !bare || r.table.Unit(c).IsZero() {
		if instant, ok := parseStamp(cell, r.table.dates); ok {
			return instant, nil
		}
		if _, ok := parseStamp(cell, dayFirst); ok && r.table.dates == unordered {
			return Instant{}, r.Errorf(c, "%q could have the day or the month first: say which with --date-order dmy or --date-order mdy", cell)
		}
		if cell != "" && (!startsNumber(cell) || b.joined != nil || strings.ContainsAny(cell[1:], ":/") || strings.Count(cell, "-") > 1) {
			return Instant{}, r.Errorf(c, "%.60q is not a date or time that fits the others: write it like 2026-03-31 14:05", cell)
		}
	}
	q, err := r.Quantity(c)
	return Instant{Seconds: q.SI()}, err
}

// Flag returns a cell that says yes or no.
func (r Row) Flag(c *Column) (bool, error) {
	switch cell := r.Text(c); strings.ToLower(cell) {
	case "1", "1.0", "1,0", "true", "yes", "y", "t", "x", "ok", "valid", "used", "runused", "ja", "wahr", "✓":
		return true, nil
	case "0", "0.0", "0,0", "false", "no", "n", "f", "invalid", "unused", "not used", "notused", "nein", "falsch":
		return false, nil
	case "":
		return false, r.Errorf(c, "the cell is empty: write yes or no")
	default:
		return false, r.Errorf(c, "%.60q is neither yes nor no: write one of them, or 1 or 0", cell)
	}
}

// Size returns the number of bytes in the row's cells.
func (r Row) Size() int {
	size := 0
	for _, cell := range r.cells {
		size += len(cell) + 1
	}
	return size
}
