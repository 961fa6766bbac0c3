package report

import (
	"cmp"
	"io"
	"strings"

	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/xuri/excelize/v2"
)

// xlsxWriter lays a document out down one sheet. Text is stored as a string
// and never as a formula. The first failure sticks.
type xlsxWriter struct {
	file   *excelize.File
	sheet  string
	row    int
	err    error
	styles map[xlsxLook]int
}

type xlsxLook struct {
	size           float64
	ink            figure.Ink
	bold, wrap     bool
	right, heading bool
	numberFormat   string
}

func writeXLSX(out io.Writer, doc *Document, base *Base) error {
	w := &xlsxWriter{file: excelize.NewFile(), sheet: "Report", styles: map[xlsxLook]int{}}
	w.keep(w.file.SetSheetName("Sheet1", w.sheet))
	w.prepareSheet()
	w.line(doc.Title, xlsxLook{size: 16, bold: true})
	w.keep(w.file.SetRowHeight(w.sheet, w.row, 24))
	w.paragraph(Paragraph(doc.Subtitle))
	w.row++
	w.facts(doc.Identity)
	if base.Pass != nil {
		w.facts(Facts{Stated("Verdict", verdictWord(*base.Pass)+": "+doc.Verdict)})
	}
	w.facts(doc.Headline)
	for _, warning := range base.Warnings {
		w.facts(Facts{Stated("Warning", sentence(warning))})
	}
	for _, section := range doc.Sections {
		w.row++
		w.line(section.Title, xlsxLook{size: 12, bold: true})
		for _, block := range section.Blocks {
			block.writeTo(w)
		}
	}
	w.row++
	w.paragraph(Paragraph(doc.Footer))
	w.keep(w.file.Write(out))
	w.keep(w.file.Close())
	return w.err
}

func (w *xlsxWriter) keep(err error) { w.err = cmp.Or(w.err, err) }

func (w *xlsxWriter) prepareSheet() {
	w.keep(w.file.SetColWidth(w.sheet, "A", "A", 34))
	w.keep(w.file.SetColWidth(w.sheet, "B", "Z", 14))
	w.keep(w.file.SetSheetView(w.sheet, 0, &excelize.ViewOptions{ShowGridLines: new(false)}))
	w.keep(w.file.SetSheetProps(w.sheet, &excelize.SheetPropsOptions{FitToPage: new(true)}))
	w.keep(w.file.SetPageLayout(w.sheet, &excelize.PageLayoutOptions{FitToWidth: new(1), FitToHeight: new(0)}))
}

func (w *xlsxWriter) name(column int) string {
	name, err := excelize.CoordinatesToCellName(column+1, w.row)
	w.keep(err)
	return name
}

func (w *xlsxWriter) style(look xlsxLook) int {
	if id, known := w.styles[look]; known {
		return id
	}
	style := excelize.Style{
		Font:      &excelize.Font{Family: "Calibri", Size: cmp.Or(look.size, 11), Bold: look.bold},
		Alignment: &excelize.Alignment{Vertical: "top", Horizontal: "left", WrapText: look.wrap},
	}
	if look.ink == figure.Alert {
		style.Font.Color = "B82E24"
	}
	if look.right {
		style.Alignment.Horizontal = "right"
	} else {
		style.Alignment.Indent = 1
	}
	if look.heading {
		style.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"E6ECF2"}}
	}
	if look.numberFormat != "" {
		style.CustomNumFmt = &look.numberFormat
	}
	id, err := w.file.NewStyle(&style)
	w.keep(err)
	w.styles[look] = id
	return id
}

func (w *xlsxWriter) set(column int, cell Cell, look xlsxLook) {
	name := w.name(column)
	if cell.IsNumber {
		look.right, look.numberFormat = true, numberFormat(cell.Text)
		w.keep(w.file.SetCellFloat(w.sheet, name, cell.Number, -1, 64))
	} else {
		w.keep(w.file.SetCellStr(w.sheet, name, cell.Text))
	}
	w.keep(w.file.SetCellStyle(w.sheet, name, name, w.style(look)))
}

// numberFormat shows a stored number to the digits that the report prints.
func numberFormat(shown string) string {
	mantissa, _, scientific := strings.Cut(shown, "e")
	format := "0"
	if _, decimals, ok := strings.Cut(mantissa, "."); ok {
		format += "." + strings.Repeat("0", len(decimals))
	}
	if scientific {
		format += "E+00"
	}
	return format
}

func (w *xlsxWriter) line(text string, look xlsxLook) {
	w.row++
	w.set(0, Text(text), look)
}

// spread writes text across the columns from first on, in a row tall enough.
func (w *xlsxWriter) spread(first int, text string) {
	const lastColumn, charactersPerLine, lineHeight = 7, 100, 15
	w.set(first, Text(text), xlsxLook{wrap: true})
	w.keep(w.file.MergeCell(w.sheet, w.name(first), w.name(lastColumn)))
	w.keep(w.file.SetRowHeight(w.sheet, w.row, min(400, float64(1+len(text)/(charactersPerLine+35*(1-first)))*lineHeight)))
}

func (w *xlsxWriter) paragraph(p Paragraph) {
	if p != "" {
		w.row++
		w.spread(0, string(p))
	}
}

func (w *xlsxWriter) facts(facts Facts) {
	for _, f := range facts {
		w.line(f.Label, xlsxLook{wrap: true})
		q := f.Quantity
		if q == nil {
			w.spread(1, f.Text)
			continue
		}
		w.set(1, q.ValueCell(), xlsxLook{})
		w.set(2, Text(Symbol(q.Unit)), xlsxLook{})
		if q.Expanded > 0 {
			w.set(3, Text("U (k = "+Significant(q.K, 3)+")"), xlsxLook{right: true})
			w.set(4, q.ExpandedCell(), xlsxLook{})
		}
	}
}

func (w *xlsxWriter) table(t Table) {
	w.row++
	w.keep(w.file.SetRowHeight(w.sheet, w.row, 46)) // room for three lines of heading
	for i, c := range t.Columns {
		w.set(i, Text(c.Heading()), xlsxLook{bold: true, wrap: true, heading: true, right: t.numeric(i)})
	}
	for _, row := range t.Rows {
		w.row++
		look := xlsxLook{}
		if row.Flagged {
			look.ink = figure.Alert
		}
		for i, cell := range row.Cells {
			if cell != (Cell{}) {
				w.set(i, cell, look)
			}
		}
	}
	w.row++
}

func (w *xlsxWriter) figure(f Figure) {
	const pixelsPerPoint, rowPixels = 4.0 / 3, 20
	scene := f.Drawing.Scene()
	image, err := scene.PNG()
	w.keep(err)
	w.row++
	scale := pixelsPerPoint / figure.PNGScale
	w.keep(w.file.AddPictureFromBytes(w.sheet, w.name(0), &excelize.Picture{Extension: ".png", File: image,
		Format: &excelize.GraphicOptions{AltText: f.Caption, ScaleX: scale, ScaleY: scale, Positioning: "oneCell"}}))
	w.row += int(scene.Height*pixelsPerPoint/rowPixels) + 1
	w.paragraph(Paragraph(f.Caption))
}
