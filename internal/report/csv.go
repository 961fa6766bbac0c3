package report

import (
	"io"
	"slices"
	"strconv"
	"strings"
)

// AppendCSVText appends a cell of text. Text that a spreadsheet would run as a
// formula gets a leading apostrophe; a signed number does not.
func AppendCSVText(line []byte, text string) []byte {
	if text != "" && (text[0] < '0' || text[0] > '9') {
		if first := strings.TrimLeft(text, " "); first != "" && strings.IndexByte("=+-@\t\r\n", first[0]) >= 0 && !isSignedNumber(text) {
			text = "'" + text
		}
	}
	for i := range len(text) {
		if c := text[i]; c == ',' || c == '"' || c == ';' || c < ' ' {
			return append(append(append(line, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
		}
	}
	return append(line, text...)
}

func isSignedNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && text[len(text)-1] <= '9'
}

// Heading returns the column's header in CSV: "concentration [ug/m3]".
func (c Column) Heading() string {
	if c.Unit == "" || c.Unit == "1" {
		return c.Name
	}
	return c.Name + " [" + c.Unit + "]"
}

// AppendCSVRow appends cells as one line.
func AppendCSVRow(line []byte, cells []Cell) []byte {
	for i, cell := range cells {
		if i > 0 {
			line = append(line, ',')
		}
		if cell.IsNumber && !cell.verbatim {
			line = AppendDigits(line, cell.Number, CSVDigits)
		} else {
			line = AppendCSVText(line, cell.Text)
		}
	}
	return append(line, '\n')
}

// AppendCSVHeader appends the headings of columns as one line.
func AppendCSVHeader(line []byte, columns []Column) []byte {
	cells := make([]Cell, len(columns))
	for i, c := range columns {
		cells[i] = Text(c.Heading())
	}
	return AppendCSVRow(line, cells)
}

func writeCSV(w io.Writer, doc *Document) error {
	if doc.Stream != nil {
		return doc.Stream(w)
	}
	t := doc.mainTable()
	line := AppendCSVHeader(nil, t.Columns)
	for _, row := range t.Rows {
		line = AppendCSVRow(line, append(row.Cells, make([]Cell, max(0, len(t.Columns)-len(row.Cells)))...))
	}
	_, err := w.Write(line)
	return err
}

// mainTable returns the table marked Main, or else the facts as one row.
func (d *Document) mainTable() Table {
	facts := slices.Clone(d.Headline)
	for _, section := range d.Sections {
		for _, block := range section.Blocks {
			switch block := block.(type) {
			case Table:
				if block.Main {
					return block
				}
			case Facts:
				facts = append(facts, block...)
			}
		}
	}
	t := Table{Rows: make([]Row, 1)}
	add := func(name, symbol string, cell Cell) {
		t.Columns, t.Rows[0].Cells = append(t.Columns, Column{name, symbol}), append(t.Rows[0].Cells, cell)
	}
	for _, f := range facts {
		name := strings.ToLower(f.Label)
		if q := f.Quantity; q != nil {
			add(name, q.Unit, q.ValueCell())
			if q.Expanded > 0 {
				add("U("+name+") k="+strconv.FormatFloat(q.K, 'g', 3, 64), q.Unit, q.ExpandedCell())
			}
		} else {
			add(name, "", Text(f.Text))
		}
	}
	return t
}
