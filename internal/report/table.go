package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Table is a grid of cells.
type Table struct {
	Columns []Column
	Rows    []Row
	// Main marks the table that CSV output holds. Without one, CSV output is a
	// single row of the document's quantities.
	Main bool
}

// Column is a table's heading. Unit is an ASCII symbol, or empty.
type Column struct{ Name, Unit string }

// Row is one row of a table.
type Row struct {
	Cells   []Cell
	Flagged bool // drawn so that it stands out
}

// Cell is text, or a number with the text that shows it. CSV and XLSX store
// the number unrounded. The zero Cell is empty.
type Cell struct {
	Text     string
	Number   float64
	IsNumber bool
	bar      bool // Number is a percentage, drawn as a bar
	verbatim bool // Text is exactly Number, as the user wrote it
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, Row{Cells: cells}) }

// Flag makes the last row stand out, if flagged is true.
func (t *Table) Flag(flagged bool) { t.Rows[len(t.Rows)-1].Flagged = flagged }

// Text returns a cell of text.
func Text(text string) Cell { return Cell{Text: text} }

// Number returns a cell that shows v to a number of significant digits.
func Number(v float64, digits int) Cell {
	return Cell{Text: Significant(v, digits), Number: v, IsNumber: true}
}

// Fixed returns a cell that shows v to a number of decimals.
func Fixed(v float64, decimals int) Cell {
	return Cell{Text: fixed(v, decimals), Number: v, IsNumber: true}
}

// Exact returns a cell that shows v as it was given, such as a setting.
func Exact(v float64) Cell {
	return Cell{Text: strconv.FormatFloat(v, 'g', 10, 64), Number: v, IsNumber: true}
}

// ValueCell returns q's value, shown to the digits that its uncertainty justifies.
func (q Quantity) ValueCell() Cell {
	value, _ := q.rounded()
	return Cell{Text: value, Number: q.Value, IsNumber: true}
}

// ExpandedCell returns q's expanded uncertainty, or an empty cell without one.
func (q Quantity) ExpandedCell() Cell {
	if _, expanded := q.rounded(); expanded != "" {
		return Cell{Text: expanded, Number: q.Expanded, IsNumber: true}
	}
	return Cell{}
}

func (t Table) empty() bool      { return len(t.Rows) == 0 }
func (t Table) writeTo(w writer) { w.table(t) }

// cell returns a row's cell in a column, which a short row lacks.
func (r Row) cell(column int) Cell {
	if column < len(r.Cells) {
		return r.Cells[column]
	}
	return Cell{}
}

// numeric reports whether a column holds numbers, and so is aligned right.
func (t Table) numeric(column int) bool {
	for _, row := range t.Rows {
		if row.cell(column).IsNumber {
			return true
		}
	}
	return false
}

// abridged returns the rows that a page shows, and a remark if that is not all.
func (t Table) abridged() (Table, Paragraph) {
	const most = 2000
	if len(t.Rows) <= most {
		return t, ""
	}
	remark := fmt.Sprintf("The first %d of %d rows are shown. The XLSX and JSON outputs hold all of them.", most, len(t.Rows))
	t.Rows = t.Rows[:most]
	return t, Paragraph(remark)
}

// Copied returns a cell of an input as it was written. It is a number only if
// writing that number gives the same digits, so "007" and "1E5" stay text.
func Copied(text string) Cell {
	v, err := strconv.ParseFloat(text, 64)
	_, decimals, _ := strings.Cut(text, ".")
	if err != nil || len(text) > 15 || math.IsNaN(v-v) || strconv.FormatFloat(v, 'f', len(decimals), 64) != text {
		return Text(text)
	}
	return Cell{Text: text, Number: v, IsNumber: true, verbatim: true}
}

// CopiedColumn returns the heading of an input's column. CSV gives it back as
// it was; a page sets a unit in square brackets under the name.
func CopiedColumn(header string) Column {
	if name, rest, ok := strings.Cut(header, " ["); ok && strings.HasSuffix(rest, "]") {
		if c := (Column{name, strings.TrimSuffix(rest, "]")}); c.Heading() == header {
			return c
		}
	}
	return Column{Name: header}
}
