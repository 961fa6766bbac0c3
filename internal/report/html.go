package report

import (
	"bufio"
	_ "embed"
	"fmt"
	"html"
	"io"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
)

// Stylesheet styles a report, on its own page and inside the workbench.
//
//go:embed report.css
var Stylesheet string

// htmlWriter renders markup. Every text passes through element, which escapes it.
type htmlWriter struct{ *bufio.Writer }

func (w htmlWriter) raw(markup string) { _, _ = w.WriteString(markup) } // Flush reports a failure

func (w htmlWriter) element(tag, text string) {
	name, _, _ := strings.Cut(tag, " ")
	w.raw("<" + tag + ">" + html.EscapeString(Printable(text)) + "</" + name + ">")
}

func writeHTML(out *bufio.Writer, doc *Document, base *Base) {
	w := htmlWriter{out}
	w.raw("<!doctype html>\n<html lang=\"en\" data-theme=\"light\">\n<head>\n<meta charset=\"utf-8\">\n" +
		"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n")
	w.element("title", doc.Title)
	w.raw("\n<style>\n" + Stylesheet + "</style>\n</head>\n<body class=\"paper\">\n")
	w.article(doc, base)
	w.raw("</body>\n</html>\n")
}

// WriteFragment writes a result as an HTML article, to be placed in a page
// that has the Stylesheet.
func WriteFragment(out io.Writer, r Result) error {
	w := htmlWriter{bufio.NewWriter(out)}
	doc := r.Document()
	w.article(&doc, r.Common())
	return w.Flush()
}

func (w htmlWriter) article(doc *Document, base *Base) {
	w.raw(`<article class="report"><header>`)
	w.element("h1", doc.Title)
	if doc.Subtitle != "" {
		w.element("p", doc.Subtitle)
	}
	w.raw("</header>\n")
	w.list("identity", doc.Identity)
	if base.Pass != nil {
		w.raw(`<p class="verdict ` + strings.ToLower(verdictWord(*base.Pass)) + `">`)
		w.element("strong", verdictWord(*base.Pass))
		w.element("span", doc.Verdict)
		w.raw("</p>\n")
	}
	w.list("headline", doc.Headline)
	if len(base.Warnings) > 0 {
		w.raw(`<ul class="warnings" aria-label="Warnings">`)
		for _, warning := range base.Warnings {
			w.element("li", sentence(warning))
		}
		w.raw("</ul>\n")
	}
	for _, section := range doc.Sections {
		w.raw("<section>")
		if section.Title != "" {
			w.element("h2", section.Title)
		}
		for _, block := range section.Blocks {
			block.writeTo(w)
		}
		w.raw("</section>\n")
	}
	w.raw(`<div class="signatures">`)
	for _, label := range doc.Signatures {
		w.element("span", label)
	}
	w.raw("</div>")
	if doc.Footer != "" {
		w.element("footer", doc.Footer)
	}
	w.raw("</article>\n")
}

// sentence ends a warning, which is worded for a terminal, with a full stop,
// and capitalizes it unless it starts with a name, a unit or a symbol.
func sentence(text string) string {
	if first, _, _ := strings.Cut(text, " "); len(first) > 0 && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" {
		if _, err := unit.Lookup(first); err != nil && (len(first) > 1 || first == "a") {
			text = strings.ToUpper(text[:1]) + text[1:]
		}
	}
	return strings.TrimSuffix(text, ".") + "."
}

func (w htmlWriter) list(class string, facts Facts) {
	if len(facts) == 0 {
		return
	}
	w.raw(`<dl class="` + class + `">`)
	for _, f := range facts {
		w.raw("<div>")
		w.element("dt", f.Label)
		w.element("dd", f.Text)
		w.raw("</div>")
	}
	w.raw("</dl>\n")
}

func (w htmlWriter) paragraph(p Paragraph) {
	if p != "" {
		w.element("p", string(p))
	}
}

func (w htmlWriter) facts(facts Facts) { w.list("facts", facts) }

func (w htmlWriter) table(t Table) {
	t, remark := t.abridged()
	classes := make([]string, len(t.Columns))
	w.raw(`<div class="scroll" tabindex="0"><table><thead><tr>`)
	for i, c := range t.Columns {
		if t.numeric(i) {
			classes[i] = ` class="number"`
		}
		w.raw(`<th scope="col"` + classes[i] + ">")
		w.element("span", c.Name)
		w.element("small", Symbol(c.Unit))
		w.raw("</th>")
	}
	w.raw("</tr></thead><tbody>\n")
	for _, row := range t.Rows {
		if row.Flagged {
			w.raw(`<tr class="flagged">`)
		} else {
			w.raw("<tr>")
		}
		for i := range t.Columns {
			if cell := row.cell(i); cell.bar {
				w.raw(fmt.Sprintf(`<td class="number">%s<svg class="bar" viewBox="0 0 100 10" aria-hidden="true">`+
					`<rect class="f3" width="100" height="10"/><rect class="f7" width="%.1f" height="10"/></svg></td>`, cell.Text, cell.Number))
			} else {
				w.element("td"+classes[i], cell.Text)
			}
		}
		w.raw("</tr>\n")
	}
	w.raw("</tbody></table></div>\n")
	w.paragraph(remark)
}

func (w htmlWriter) figure(f Figure) {
	w.raw("<figure>" + f.Drawing.Scene().SVG(f.Caption))
	w.element("figcaption", f.Caption)
	w.raw("</figure>\n")
}
