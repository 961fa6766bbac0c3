package report

import (
	"fmt"
	"image/color"
	"io"
	"slices"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"github.com/hgkit/hgkit/internal/report/figure"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/gonum/floats"
)

// The page is A4, in points.
const (
	pageWidth, pageHeight = 595.28, 841.89
	margin                = (pageWidth - figure.Width) / 2
	pageBottom            = pageHeight - 58
	bodySize              = 9.0
	leading               = 1.38
)

var (
	accent    = color.NRGBA{R: 0x17, G: 0x5e, B: 0x9c}
	goodWash  = color.NRGBA{R: 0xe8, G: 0xf5, B: 0xee}
	alertWash = color.NRGBA{R: 0xfc, G: 0xee, B: 0xec}
	noteWash  = color.NRGBA{R: 0xfd, G: 0xf7, B: 0xe7}
)

// pdfWriter sets a document from the top of the page down; y is how far it is.
type pdfWriter struct {
	pdf     *fpdf.Fpdf
	font    *sfnt.Font
	y       float64
	size    float64
	heading string // a section's title, held back to stay with its first block
}

func writePDF(out io.Writer, doc *Document, base *Base) error {
	font, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	w := &pdfWriter{pdf: fpdf.New("P", "pt", "A4", ""), font: font}
	w.pdf.SetTitle(doc.Title, true)
	w.pdf.SetAutoPageBreak(false, 0)
	// The library writes into the font that it is given.
	w.pdf.AddUTF8FontFromBytes("sans", "", slices.Clone(liberationsansregular.TTF))
	w.pdf.AddUTF8FontFromBytes("sans", "B", slices.Clone(liberationsansbold.TTF))
	w.newPage()
	w.top(doc, base)
	for i, section := range doc.Sections {
		w.heading = section.Title
		if i == len(doc.Sections)-1 && len(doc.Signatures) > 0 {
			w.need(190) // no page holds the signatures alone
		}
		for _, block := range section.Blocks {
			block.writeTo(w)
			w.y += 5
		}
	}
	w.signatures(doc.Signatures)
	w.footers(doc.Footer)
	return w.pdf.Output(out)
}

func (w *pdfWriter) newPage() {
	w.pdf.AddPage()
	w.y = margin
}

// need starts a new page unless height fits, and sets a waiting heading.
func (w *pdfWriter) need(height float64) {
	const headingHeight = 28
	if w.heading != "" {
		height += headingHeight
	}
	if w.y+height > pageBottom && w.y > margin {
		w.newPage()
	}
	if w.heading != "" {
		w.use(11, "B", accent)
		w.pdf.Text(margin, w.y+20, w.settable(w.heading))
		w.y, w.heading = w.y+headingHeight, ""
	}
}

func (w *pdfWriter) use(size float64, weight string, c color.NRGBA) {
	w.size = size
	w.pdf.SetFont("sans", weight, size)
	w.pdf.SetTextColor(int(c.R), int(c.G), int(c.B))
}

func (w *pdfWriter) fill(x, y, width, height float64, c color.NRGBA) {
	w.pdf.SetFillColor(int(c.R), int(c.G), int(c.B))
	w.pdf.Rect(x, y, width, height, "F")
}

// settable writes a character that the font lacks as its code point, so that
// no part of a name vanishes.
func (w *pdfWriter) settable(text string) string {
	var b strings.Builder
	for _, r := range Printable(text) {
		if glyph, err := w.font.GlyphIndex(nil, r); err != nil || glyph == 0 || r > 0xffff {
			fmt.Fprintf(&b, "[U+%04X]", r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// wrap breaks text into lines of a width, in the font in use.
func (w *pdfWriter) wrap(text string, width float64) []string {
	w.pdf.SetCellMargin(0)
	return w.pdf.SplitText(w.settable(text), max(width, 2*w.size))
}

// put sets lines with their top at y, and returns their height.
func (w *pdfWriter) put(x, y float64, lines []string) float64 {
	for i, line := range lines {
		w.pdf.Text(x, y+w.size*(1+leading*float64(i)), line)
	}
	return w.size * leading * float64(len(lines))
}

// flow sets text that may run over pages, on a wash unless that is zero.
func (w *pdfWriter) flow(text string, size float64, ink figure.Ink, indent float64, wash color.NRGBA) {
	w.use(size, "", ink.Color())
	above := 2.0 // only the first line's wash reaches up, or it would cover the line before
	for _, line := range w.wrap(text, figure.Width-indent-6) {
		w.need(2 * size * leading)
		if wash != (color.NRGBA{}) {
			w.fill(margin, w.y-above, figure.Width, size*leading+above+2, wash)
			above = 0
		}
		w.use(size, "", ink.Color())
		w.y += w.put(margin+indent, w.y, []string{line})
	}
}

func (w *pdfWriter) top(doc *Document, base *Base) {
	w.use(19, "B", figure.Text.Color())
	w.y += w.put(margin, w.y, w.wrap(doc.Title, figure.Width))
	w.flow(doc.Subtitle, 10, figure.Muted, 0, color.NRGBA{})
	w.fill(margin, w.y+5, figure.Width, 1.5, accent)
	w.y += 16
	w.tiles(doc.Identity, 9.5, false)
	if base.Pass != nil {
		w.verdict(*base.Pass, doc.Verdict)
	}
	w.tiles(doc.Headline, 11, true)
	for _, warning := range base.Warnings {
		w.y += 3
		w.flow("•  "+sentence(warning), 8.5, figure.Text, 8, noteWash)
	}
}

// tiles sets facts side by side, each label over its value. Boxed tiles are as
// wide as their values need; the others stand in three columns.
func (w *pdfWriter) tiles(facts Facts, size float64, boxed bool) {
	const gap = 8
	padding := 0.0
	if boxed {
		padding = 7
	}
	for len(facts) > 0 {
		widths, used := []float64(nil), -float64(gap)
		for _, f := range facts {
			width := (figure.Width - 2*gap) / 3.0
			if boxed {
				w.use(8, "", figure.Muted.Color())
				width = w.pdf.GetStringWidth(w.settable(f.Label))
				w.use(size, "B", figure.Text.Color())
				width = min(figure.Width, max(width, w.pdf.GetStringWidth(w.settable(f.Text)))+2*padding+2)
			}
			if used+gap+width > figure.Width+1e-6 {
				break
			}
			widths, used = append(widths, width), used+gap+width
		}
		if boxed {
			floats.AddConst((figure.Width-used)/float64(len(widths)), widths)
		}
		w.tileRow(facts[:len(widths)], widths, size, padding, gap)
		facts = facts[len(widths):]
	}
}

func (w *pdfWriter) tileRow(row Facts, widths []float64, size, padding, gap float64) {
	const labelHeight = 11
	height := 0.0
	w.use(size, "B", figure.Text.Color())
	for i, f := range row {
		height = max(height, 2*padding+labelHeight+size*leading*float64(len(w.wrap(f.Text, widths[i]-2*padding))))
	}
	w.need(height)
	x := margin
	for i, f := range row {
		if padding > 0 {
			w.fill(x, w.y, widths[i], height, figure.Panel.Color())
		}
		w.use(8, "", figure.Muted.Color())
		w.put(x+padding, w.y+padding, []string{w.settable(f.Label)})
		w.use(size, "B", figure.Text.Color())
		w.put(x+padding, w.y+padding+labelHeight, w.wrap(f.Text, widths[i]-2*padding))
		x += widths[i] + gap
	}
	w.y += height + gap
}

func (w *pdfWriter) verdict(pass bool, text string) {
	ink, wash := figure.Alert, alertWash
	if pass {
		ink, wash = figure.Good, goodWash
	}
	w.use(bodySize, "", figure.Text.Color())
	lines := w.wrap(text, figure.Width-72)
	height := 18 + bodySize*leading*float64(max(1, len(lines)))
	w.need(height)
	w.fill(margin, w.y, figure.Width, height, wash)
	w.put(margin+62, w.y+9, lines)
	w.use(13, "B", ink.Color())
	w.pdf.Text(margin+10, w.y+height/2+4.5, verdictWord(pass))
	w.y += height + 8
}

func (w *pdfWriter) paragraph(p Paragraph) {
	w.flow(string(p), bodySize, figure.Text, 0, color.NRGBA{})
}

func (w *pdfWriter) facts(facts Facts) {
	const labelWidth = 150
	for _, f := range facts {
		w.use(bodySize, "", figure.Muted.Color())
		label := w.wrap(f.Label, labelWidth-10)
		const mostKept = 6 // lines that stay together on a page
		w.need(bodySize * leading * float64(1+max(len(label), min(mostKept, len(w.wrap(f.Text, figure.Width-labelWidth-6))))))
		w.use(bodySize, "", figure.Muted.Color())
		page, below := w.pdf.PageNo(), w.y+w.put(margin, w.y, label)
		w.flow(f.Text, bodySize, figure.Text, labelWidth, color.NRGBA{})
		if w.pdf.PageNo() == page {
			w.y = max(w.y, below)
		}
		w.y += 2.5
	}
}

func (w *pdfWriter) signatures(labels []string) {
	if len(labels) == 0 {
		return
	}
	w.need(64)
	step := (figure.Width + 30) / float64(len(labels))
	w.use(8, "", figure.Muted.Color())
	for i, label := range labels {
		w.fill(margin+float64(i)*step, w.y+46, step-30, 0.5, figure.Muted.Color())
		w.put(margin+float64(i)*step, w.y+49, []string{w.settable(label)})
	}
}

func (w *pdfWriter) footers(text string) {
	pages := w.pdf.PageCount()
	for page := 1; page <= pages; page++ {
		w.pdf.SetPage(page)
		w.fill(margin, pageBottom+12, figure.Width, 0.5, figure.Grid.Color())
		w.use(7.5, "", figure.Muted.Color())
		lines := w.wrap(text, figure.Width-70)
		w.put(margin, pageBottom+16, lines[:min(2, len(lines))])
		number := fmt.Sprintf("Page %d of %d", page, pages)
		w.put(margin+figure.Width-w.pdf.GetStringWidth(number), pageBottom+16, []string{number})
	}
}
