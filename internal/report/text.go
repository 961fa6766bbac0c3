package report

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hgkit/hgkit/internal/report/figure"
)

const textWidth = 100

// textWriter renders for a terminal. Its writer is buffered, and reports any
// failure when it is flushed.
type textWriter struct{ out io.Writer }

// Printable replaces control characters, so that a user's text cannot break a
// line or steer a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func writeText(out io.Writer, doc *Document, base *Base) {
	w := textWriter{out}
	w.line(doc.Title)
	if doc.Subtitle != "" {
		w.wrapped("", doc.Subtitle)
	}
	for _, facts := range []Facts{doc.Identity, doc.Headline} {
		if len(facts) > 0 {
			w.line("")
			w.facts(facts)
		}
	}
	if base.Pass != nil {
		w.line("")
		w.wrapped("  "+verdictWord(*base.Pass)+"  ", doc.Verdict)
	}
	for _, section := range doc.Sections {
		first := true
		for _, block := range section.Blocks {
			if f, ok := block.(Figure); ok {
				if _, ok := f.Drawing.(figure.Diagram); !ok {
					continue // a terminal shows no plots
				}
			}
			w.line("")
			if first && section.Title != "" {
				w.line(section.Title)
			}
			first = false
			block.writeTo(w)
		}
	}
}

func (w textWriter) line(text string) {
	_, _ = fmt.Fprintln(w.out, strings.TrimRight(Printable(text), " "))
}

// Wrap breaks text into lines of at most width characters, where it has spaces.
func Wrap(text string, width int) []string {
	lines := []string{""}
	for word := range strings.FieldsSeq(text) {
		switch last := &lines[len(lines)-1]; {
		case *last == "":
			*last = word
		case utf8.RuneCountInString(*last+word) < width:
			*last += " " + word
		default:
			lines = append(lines, word)
		}
	}
	return lines
}

// wrapped writes text after a prefix, and indents the following lines alike.
func (w textWriter) wrapped(prefix, text string) {
	indent := utf8.RuneCountInString(prefix)
	for _, line := range Wrap(text, max(40, textWidth-indent)) {
		w.line(prefix + line)
		prefix = strings.Repeat(" ", indent)
	}
}

func (w textWriter) paragraph(p Paragraph) { w.wrapped("  ", string(p)) }

func (w textWriter) facts(facts Facts) {
	width := 0
	for _, f := range facts {
		width = max(width, utf8.RuneCountInString(f.Label))
	}
	for _, f := range facts {
		w.wrapped(fmt.Sprintf("  %-*s  ", width, f.Label), f.Text)
	}
}

func (w textWriter) table(t Table) {
	names, units := Row{}, Row{}
	hasUnits := false
	for _, c := range t.Columns {
		names.Cells, units.Cells = append(names.Cells, Text(c.Name)), append(units.Cells, Text(Symbol(c.Unit)))
		hasUnits = hasUnits || Symbol(c.Unit) != ""
	}
	rows := []Row{names}
	if hasUnits {
		rows = append(rows, units)
	}
	rows = append(rows, t.Rows...)
	widths := make([]int, len(t.Columns))
	for i := range widths {
		for _, row := range rows {
			widths[i] = max(widths[i], min(textWidth, utf8.RuneCountInString(row.cell(i).Text)))
		}
		if !t.numeric(i) {
			widths[i] = -widths[i]
		}
	}
	for _, row := range rows {
		var b strings.Builder
		for i, width := range widths {
			fmt.Fprintf(&b, "  %*s", width, row.cell(i).Text)
		}
		w.line(b.String())
	}
}

func (w textWriter) figure(f Figure) {
	diagram, _ := f.Drawing.(figure.Diagram)
	for i, node := range diagram.Nodes {
		for _, edge := range diagram.Edges {
			if edge.To == i {
				w.line(strings.TrimSuffix("    ↓ from "+diagram.Nodes[edge.From].Title+": "+edge.Label, ": "))
			}
		}
		w.wrapped("  ["+node.Title+"]  ", strings.Join(node.Lines, "; "))
	}
}
