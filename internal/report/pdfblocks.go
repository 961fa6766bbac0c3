package report

import (
	"image/color"
	"strings"

	"github.com/hgkit/hgkit/internal/report/figure"
	"gonum.org/v1/gonum/floats"
)

const cellPadding, barWidth = 4.0, 40.0

// pdfGrid is a table's layout.
type pdfGrid struct {
	size    float64
	widths  []float64
	numeric []bool
}

// measure finds each column's width on one line, and its least width when its
// words are wrapped.
func (w *pdfWriter) measure(t Table, size float64) (natural, least []float64) {
	natural, least = make([]float64, len(t.Columns)), make([]float64, len(t.Columns))
	take := func(i int, text string, extra float64) {
		const longestWord = 130
		text = w.settable(text)
		natural[i] = max(natural[i], w.pdf.GetStringWidth(text)+extra)
		for word := range strings.FieldsSeq(text) {
			least[i] = max(least[i], min(longestWord, w.pdf.GetStringWidth(word))+extra)
		}
	}
	for i, c := range t.Columns {
		const room = 2*cellPadding + 1
		w.use(size, "B", figure.Text.Color())
		take(i, c.Name, room)
		w.use(size, "", figure.Text.Color())
		take(i, Symbol(c.Unit), room)
		for _, row := range t.Rows {
			if row.cell(i).bar {
				take(i, row.cell(i).Text, room+barWidth+cellPadding)
			}
			take(i, row.cell(i).Text, room)
		}
	}
	return natural, least
}

// layOut fits a table to the page: by wrapping first, then by a smaller font.
func (w *pdfWriter) layOut(t Table) pdfGrid {
	grid := pdfGrid{size: 8.5}
	natural, least := w.measure(t, grid.size)
	for floats.Sum(least) > figure.Width && grid.size > 5 {
		grid.size -= 0.5
		natural, least = w.measure(t, grid.size)
	}
	wanted, needed := floats.Sum(natural), floats.Sum(least)
	for i := range t.Columns {
		width := natural[i] * figure.Width / wanted
		if needed > figure.Width {
			width = least[i] * figure.Width / needed
		} else if wanted > figure.Width {
			width = least[i] + (natural[i]-least[i])*(figure.Width-needed)/(wanted-needed)
		}
		grid.widths, grid.numeric = append(grid.widths, width), append(grid.numeric, t.numeric(i))
	}
	return grid
}

// cells wraps a row's texts, and returns them with the row's height.
func (w *pdfWriter) cells(grid pdfGrid, row Row, weight string) (lines [][]string, height float64) {
	const mostLines = 40
	w.use(grid.size, weight, figure.Text.Color())
	for i, width := range grid.widths {
		wrapped := w.wrap(row.cell(i).Text, width-2*cellPadding)
		if len(wrapped) > mostLines {
			wrapped = append(wrapped[:mostLines-1], "…")
		}
		lines, height = append(lines, wrapped), max(height, grid.size*leading*float64(len(wrapped)))
	}
	return lines, height
}

func (w *pdfWriter) putRow(grid pdfGrid, row Row, weight string, ink figure.Ink) {
	lines, height := w.cells(grid, row, weight)
	w.use(grid.size, weight, ink.Color())
	left := margin
	for i, width := range grid.widths {
		right := left + width - cellPadding
		if cell := row.cell(i); cell.bar {
			w.fill(right-barWidth, w.y+3.5, barWidth, 4.5, figure.Grid.Color())
			w.fill(right-barWidth, w.y+3.5, barWidth*cell.Number/100, 4.5, accent)
			right -= barWidth + cellPadding
		}
		for k, line := range lines[i] {
			x := left + cellPadding
			if grid.numeric[i] {
				x = right - w.pdf.GetStringWidth(line)
			}
			w.put(x, w.y+float64(k)*grid.size*leading, []string{line})
		}
		left += width
	}
	w.y += height
}

func (w *pdfWriter) table(t Table) {
	t, remark := t.abridged()
	grid := w.layOut(t)
	var names, units Row
	for _, c := range t.Columns {
		names.Cells, units.Cells = append(names.Cells, Text(c.Name)), append(units.Cells, Text(Symbol(c.Unit)))
	}
	w.need(40 + 16*float64(min(len(t.Rows), 5)))
	for i, row := range t.Rows {
		_, height := w.cells(grid, row, "")
		if w.need(height + 4); i == 0 || w.y == margin {
			w.putRow(grid, names, "B", figure.Text)
			w.putRow(grid, units, "", figure.Muted)
			w.fill(margin, w.y+1.5, figure.Width, 0.6, figure.Muted.Color())
			w.y += 2.1
		}
		if row.Flagged {
			w.fill(margin, w.y, figure.Width, height+3.5, alertWash)
		}
		w.y += 1.7
		w.putRow(grid, row, "", figure.Text)
		w.y += 1.8
		w.fill(margin, w.y-0.4, figure.Width, 0.4, figure.Grid.Color())
	}
	w.y += 2
	w.paragraph(remark)
}

func (w *pdfWriter) figure(f Figure) {
	scene := f.Drawing.Scene()
	scale := min(1, (pageBottom-margin-70)/scene.Height)
	if fitting := (pageBottom - w.y - 60) / scene.Height; fitting >= 0.8 {
		scale = min(scale, fitting) // a little smaller is better than half a blank page
	}
	w.need(scale*scene.Height + 28)
	w.pdf.TransformBegin()
	w.pdf.TransformTranslate(margin+figure.Width*(1-scale)/2, w.y)
	w.pdf.TransformScale(100*scale, 100*scale, 0, 0)
	for _, shape := range scene.Shapes {
		w.shape(shape)
	}
	for _, label := range scene.Labels {
		w.use(label.Size, "", label.Ink.Color())
		w.pdf.TransformBegin()
		if label.Upright {
			w.pdf.TransformRotate(90, label.At.X, label.At.Y)
		}
		w.pdf.Text(label.At.X, label.At.Y, w.settable(label.Text))
		w.pdf.TransformEnd()
	}
	w.pdf.TransformEnd()
	w.fill(0, 0, 0, 0, color.NRGBA{R: 0xff, G: 0xff, B: 0xff}) // the library's idea of the fill color is stale now
	w.y += scale*scene.Height + 2
	w.flow(f.Caption, 8, figure.Muted, 0, color.NRGBA{})
	w.y += 4
}

func (w *pdfWriter) shape(shape figure.Shape) {
	style := ""
	if c := shape.Fill.Color(); shape.Fill != figure.None {
		w.pdf.SetFillColor(int(c.R), int(c.G), int(c.B))
		style = "F"
	}
	if c := shape.Stroke.Color(); shape.Stroke != figure.None {
		w.pdf.SetDrawColor(int(c.R), int(c.G), int(c.B))
		w.pdf.SetLineWidth(shape.LineWidth)
		style += "D"
	}
	if shape.Faint {
		w.pdf.SetAlpha(figure.FaintOpacity, "Normal")
		defer w.pdf.SetAlpha(1, "Normal")
	}
	if shape.Dashed {
		w.pdf.SetDashPattern([]float64{4, 3}, 0)
		defer w.pdf.SetDashPattern(nil, 0)
	}
	first := shape.Points[0]
	if shape.Radius > 0 {
		w.pdf.Circle(first.X, first.Y, shape.Radius, style)
		return
	}
	w.pdf.MoveTo(first.X, first.Y)
	for _, p := range shape.Points[1:] {
		w.pdf.LineTo(p.X, p.Y)
	}
	if shape.Closed {
		w.pdf.ClosePath()
	}
	w.pdf.DrawPath(style)
}
