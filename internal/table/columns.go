package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
)

func (t *Table) binding(c *Column) *binding {
	for i := range t.header.bindings {
		if b := &t.header.bindings[i]; b.column == c {
			return b
		}
	}
	panic("table: column " + c.Name + " is not in the schema")
}

// bound reports whether the header at an index supplies a column.
func (t *Table) bound(index int) bool {
	return slices.ContainsFunc(t.header.bindings, func(b binding) bool { return b.index == index })
}

// Has reports whether the file has the column.
func (t *Table) Has(c *Column) bool { return t.binding(c).index >= 0 }

// Header returns the header that supplies the column, or "".
func (t *Table) Header(c *Column) string {
	if b := t.binding(c); b.index >= 0 {
		return t.header.cells[b.index]
	}
	return ""
}

// Unit returns the unit that the file or the user gave the whole column. It is
// the zero Unit if there is none.
func (t *Table) Unit(c *Column) unit.Unit { return t.binding(c).unit }

// Coverage returns the k that the column's header states, as in "U (k=2)", or 0.
func (t *Table) Coverage(c *Column) float64 { return t.binding(c).coverage }

// Headers returns all headers, with the units of a units row joined to them.
func (t *Table) Headers() []string {
	headers := slices.Clone(t.header.cells)
	for i, cell := range t.body.units {
		if text, _ := unitPart(cell); i < len(headers) && text != "" && text != "-" && !strings.Contains(headers[i], text) {
			headers[i] += " [" + text + "]"
		}
	}
	return headers
}

// Unknown returns the indices, in Headers, of the columns that are not in
// the schema, and of those that the job says it has not used.
func (t *Table) Unknown(unused ...*Column) []int {
	var unknown []int
	for i, name := range t.header.cells {
		if name != "" && !slices.ContainsFunc(t.header.bindings, func(b binding) bool { return b.index == i && !slices.Contains(unused, b.column) }) {
			unknown = append(unknown, i)
		}
	}
	return unknown
}

// Layout says how the file was understood.
func (t *Table) Layout() Layout {
	layout := Layout{File: t.name, HeaderLine: t.header.line, Headers: t.header.cells}
	if t.form != nil {
		layout.Form = t.form()
	}
	if t.decimal == decimalComma {
		layout.Form += ", decimal comma"
	}
	for _, b := range t.header.bindings {
		shown := Binding{Name: b.column.Name, Header: t.Header(b.column), Unit: b.unitText,
			HasUnit: b.column.numeric() || b.column.Kind == Time, Required: b.column.Required}
		if !b.unit.IsZero() {
			shown.Unit = b.unit.String()
		}
		layout.Columns = append(layout.Columns, shown)
	}
	return layout
}

// isUnitsRow reports whether a line under the header names units.
func (t *Table) isUnitsRow(cells []string) bool {
	named, dashes := false, true
	for _, b := range t.header.bindings {
		if b.index < 0 || b.index >= len(cells) {
			continue
		}
		dashes = dashes && (cells[b.index] == "" || cells[b.index] == "-")
		if b.column.Kind == Text || b.column.Kind == Flag {
			continue
		}
		text, bracketed := unitPart(cells[b.index])
		if startsNumber(cells[b.index]) {
			return false
		}
		_, err := unit.Lookup(text)
		named = named || bracketed || (err == nil && text != "-") || strings.HasPrefix(text, "dwell time=")
	}
	// The only units may stand under columns that no job reads.
	return named || (dashes && slices.Contains(cells, "%"))
}

// settleUnits takes each column's unit from the user, else from the header and
// the units row, which must agree.
func (t *Table) settleUnits() error {
	for i := range t.header.bindings {
		b := &t.header.bindings[i]
		if b.index < 0 || b.column.Kind == Text || b.column.Kind == Flag {
			continue
		}
		stated, overridden := assigned(t.options.Units, b.column)
		if !overridden && b.index < len(t.body.units) {
			stated, _ = unitPart(t.body.units[b.index])
			inRow, errRow := unit.Lookup(stated)
			inHeader, errHeader := unit.Lookup(b.unitText)
			if errHeader == nil && errRow == nil && stated != "-" && inRow != inHeader {
				return &Error{File: t.name, Line: t.header.line, Header: t.Header(b.column),
					Err: fmt.Errorf("the header says %s and the units row %s: remove one", b.unitText, stated)}
			}
			if errHeader == nil {
				stated = ""
			}
		}
		if stated != "" {
			b.unitText = stated
		}
		if b.unitText == "" {
			b.unitText = b.column.Implied
		}
		if b.unitText == "" {
			continue
		}
		b.unit, b.unitErr = unit.Lookup(b.unitText, b.column.dimensions()...)
		if b.unitErr != nil && overridden {
			return t.Errorf("--column-unit %s: %w", b.column.Name, b.unitErr)
		}
	}
	return nil
}

// noteAssumptions records what the choice of headers and units took for granted.
func (t *Table) noteAssumptions(sample []Row) {
	for i := range t.header.bindings {
		b := &t.header.bindings[i]
		if b.index < 0 {
			t.noteNearMiss(b.column)
			continue
		}
		if b.rival >= 0 {
			t.note("%q is read as the column %q, and %q is not: --column %s=HEADER chooses",
				t.header.cells[b.index], b.column.Name, t.header.cells[b.rival], b.column.Name)
		}
		if b.column.numeric() && b.unit.Assumption() != "" {
			t.note("%s", b.unit.Assumption())
		}
		for _, row := range sample {
			if cell := row.cell(b); b.column.numeric() && strings.ContainsFunc(cell, isUnitLetter) {
				t.noteCellUnit(row, b)
			}
		}
	}
}

// noteNearMiss points to an unread header that looks like a quantity which the
// table is taken to lack: it holds the name, and has a unit of that kind.
func (t *Table) noteNearMiss(c *Column) {
	if _, mapped := assigned(t.options.Headers, c); mapped || c.Kind != Quantity {
		return
	}
	for i, header := range t.Headers() {
		_, symbol := trailingUnit(c, withoutCoverage(header))
		if _, err := unit.Lookup(symbol, c.Dimensions...); err != nil || t.bound(i) {
			continue
		}
		for _, name := range c.names() {
			_, whole, starts := cutName(header, letters(name))
			if (starts && whole) || (len(c.Name) > 3 && strings.Contains(letters(header), letters(c.Name))) {
				t.note("%q is not read as the column %q: if it is that, use --column %s=HEADER", t.header.cells[i], c.Name, c.Name)
				return
			}
		}
	}
}

func isUnitLetter(r rune) bool { return r == '%' || (r > '9' && r != 'e' && r != 'E') }

func (t *Table) noteCellUnit(row Row, b *binding) {
	q, err := row.Quantity(b.column)
	if err != nil {
		return // the job meets the fault when it reads the cell
	}
	if q.Unit.Assumption() != "" {
		t.note("%s", q.Unit.Assumption())
	}
	if b.column.Kind == Number && b.unit.IsZero() && q.Unit != pure {
		b.unit = q.Unit
	}
}
