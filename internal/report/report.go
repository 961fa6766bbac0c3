// Package report is the one model of a result, and its renderers: text, JSON,
// CSV, XLSX, HTML and PDF.
package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/hgkit/hgkit/internal/report/figure"
)

// Result is what a job returns: a struct that embeds Base. Its exported fields
// are the JSON output, and its Document is every other output.
type Result interface {
	Document() Document
	Common() *Base
}

// Base holds the JSON keys that every result has.
type Base struct {
	// Pass is the verdict, if there is one. A false one sets exit status 1.
	Pass     *bool    `json:"pass,omitempty"`
	Warnings []string `json:"warnings"`
}

// Common returns b.
func (b *Base) Common() *Base { return b }

// Warn adds warnings, but no empty one and none twice.
func (b *Base) Warn(warnings ...string) {
	for _, w := range warnings {
		if w != "" && !slices.Contains(b.Warnings, w) {
			b.Warnings = append(b.Warnings, w)
		}
	}
}

// Warnf adds a formatted warning.
func (b *Base) Warnf(format string, args ...any) { b.Warn(fmt.Sprintf(format, args...)) }

// Document is a result as a person reads it. All its strings are plain text.
type Document struct {
	Title    string
	Subtitle string
	// Identity says whose document this is; a certificate sets it.
	Identity Facts
	// Verdict is the sentence that goes with Base.Pass.
	Verdict string
	// Headline holds the one to four results that the reader came for.
	Headline Facts
	Sections []Section
	// Signatures labels the lines to sign on, in a printed document.
	Signatures []string
	Footer     string
	// Stream, if set, writes the CSV output in place of the main table.
	Stream func(io.Writer) error
}

// Add appends a section, unless none of its blocks has content.
func (d *Document) Add(title string, blocks ...Block) {
	blocks = slices.DeleteFunc(blocks, func(b Block) bool { return b == nil || b.empty() })
	if len(blocks) > 0 {
		d.Sections = append(d.Sections, Section{title, blocks})
	}
}

// Section is a heading with its content.
type Section struct {
	Title  string
	Blocks []Block
}

// Block is a Paragraph, Facts, a Table, a Budget or a Figure.
type Block interface {
	empty() bool
	writeTo(w writer)
}

// writer is what each renderer of documents implements.
type writer interface {
	paragraph(Paragraph)
	facts(Facts)
	table(Table)
	figure(Figure)
}

// Paragraph is running text.
type Paragraph string

// Facts are labelled values.
type Facts []Fact

// Fact is one labelled value.
type Fact struct {
	Label string
	Text  string
	// Quantity is the number behind Text, if there is one. CSV and XLSX store it.
	Quantity *Quantity
}

// Stated returns a fact that is text.
func Stated(label, text string) Fact { return Fact{Label: label, Text: text} }

// Measured returns a fact that is a quantity.
func Measured(label string, q Quantity) Fact { return Fact{label, q.String(), &q} }

// Rough returns a fact that is a quantity, shown to three digits.
func Rough(label string, q Quantity) Fact { return Fact{label, Roughly(q), &q} }

// Figure is a plot or a diagram with its caption.
type Figure struct {
	Caption string
	Drawing figure.Drawing
}

func (p Paragraph) empty() bool { return p == "" }
func (f Facts) empty() bool     { return len(f) == 0 }
func (f Figure) empty() bool    { return f.Drawing == nil }

func (p Paragraph) writeTo(w writer) { w.paragraph(p) }
func (f Facts) writeTo(w writer)     { w.facts(f) }
func (f Figure) writeTo(w writer)    { w.figure(f) }

func verdictWord(pass bool) string {
	if pass {
		return "PASS"
	}
	return "FAIL"
}
