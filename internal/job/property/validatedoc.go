package property

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
)

// Document implements report.Result.
func (r *ValidationResult) Document() report.Document {
	doc := report.Document{
		Title: "Software validation", Subtitle: "Published values, recomputed by the running program",
		Verdict: fmt.Sprintf("Of %d checks, %d agree with their source, %d differ from it in a known way, and %d fail.",
			len(r.Checks), r.Agreements, r.Disagreements, r.Failures),
		Identity: slices.DeleteFunc(report.Facts{
			report.Stated("Program", r.Program), report.Stated("Build", r.Build), report.Stated("Date", r.Date),
			report.Stated("Laboratory", r.Laboratory), report.Stated("Operator", r.Operator),
		}, func(f report.Fact) bool { return f.Text == "" }),
		Signatures: []string{"Run by", "Approved by"}, Footer: r.Program + " · validation · " + r.Date, Stream: r.writeCSV,
	}
	doc.Add("Failures", r.failures()...)
	doc.Add("Suites", r.overview())
	doc.Add("Known disagreements", r.disagreements()...)
	if r.summary {
		return doc
	}
	for _, suite := range r.Suites {
		doc.Add(suite.Name, report.Paragraph("Source: "+strings.TrimSuffix(suite.Source, ".")+"."), checkTable(suite.checks, suite.Name+": "))
	}
	doc.Add("Conclusion", report.Paragraph(doc.Verdict))
	return doc
}

func (r *ValidationResult) failures() []report.Block {
	var failed []ValidationCheck
	var reasons report.Facts
	for _, c := range r.Checks {
		if !c.Pass {
			failed = append(failed, c)
		}
		if c.Failure != "" {
			reasons = append(reasons, report.Stated(c.Suite, c.Failure))
		}
	}
	return []report.Block{checkTable(failed, ""), reasons}
}

func (r *ValidationResult) overview() report.Table {
	t := report.Table{Columns: []report.Column{{Name: "Suite"}, {Name: "Agree"}, {Name: "Known to differ"}, {Name: "Fail"}}}
	for _, s := range r.Suites {
		t.Add(report.Text(s.Name), count(s.Agreements), count(s.Disagreements), count(s.Failures))
		t.Flag(s.Failures > 0)
	}
	return t
}

func count(n int) report.Cell { return report.Exact(float64(n)) }

// disagreements gives each reason once, with the checks that it covers.
func (r *ValidationResult) disagreements() []report.Block {
	if r.Disagreements == 0 {
		return nil
	}
	blocks := []report.Block{report.Paragraph("Here the result is held, within the same tolerance, to a separate recomputation in place of the published value.")}
	for _, suite := range r.Suites {
		var byReason groups[string]
		for _, c := range suite.checks {
			if c.Disagreement != "" {
				byReason.add(c.Disagreement, strings.TrimPrefix(c.Name, suite.Name+": "))
			}
		}
		for reason, names := range byReason.all() {
			const mostNamed = 4
			which := strings.Join(names, "; ")
			if len(names) > mostNamed {
				which = strconv.Itoa(len(names)) + " checks"
			}
			blocks = append(blocks, report.Paragraph(suite.Name+" ("+which+"). "+reason))
		}
	}
	return blocks
}

func (c ValidationCheck) verdict() string {
	switch {
	case !c.Pass:
		return "FAIL"
	case c.Disagreement != "":
		return "known to differ"
	}
	return "pass"
}

// figure shows v with enough digits to see the tolerance in it.
func (c ValidationCheck) figure(v *float64, padded bool) report.Cell {
	switch {
	case v == nil:
		return report.Cell{}
	case !padded || c.Tolerance == nil || *c.Tolerance == 0 || *v == 0:
		return report.Exact(*v)
	}
	return report.Number(*v, int(min(max(math.Log10(math.Abs(*v) / *c.Tolerance)+2, 3), 15)))
}

func checkTable(checks []ValidationCheck, prefix string) report.Table {
	t := report.Table{Columns: []report.Column{{Name: "Check"}, {Name: "Unit"}, {Name: "Expected"}, {Name: "Result"}, {Name: "Tolerance"}, {Name: "Verdict"}}}
	recomputed := slices.ContainsFunc(checks, func(c ValidationCheck) bool { return c.Recomputed != nil })
	if recomputed {
		t.Columns = slices.Insert(t.Columns, 3, report.Column{Name: "Recomputed"})
	}
	for _, c := range checks {
		tolerance := c.figure(c.Tolerance, false)
		if tolerance.IsNumber {
			tolerance.Text = strconv.FormatFloat(tolerance.Number, 'g', 3, 64)
		}
		cells := []report.Cell{
			report.Text(strings.TrimPrefix(c.Name, prefix)), report.Text(report.Symbol(c.Unit)),
			c.figure(c.Expected, false), c.figure(c.Result, true), tolerance, report.Text(c.verdict()),
		}
		if recomputed {
			cells = slices.Insert(cells, 3, c.figure(c.Recomputed, false))
		}
		t.Add(cells...)
		t.Flag(!c.Pass)
	}
	return t
}

func (r *ValidationResult) writeCSV(w io.Writer) error {
	lines := []byte("name,source,unit,expected,recomputed,result,tolerance,verdict,reason\n")
	for _, c := range r.Checks {
		lines = report.AppendCSVRow(lines, []report.Cell{
			report.Text(c.Name), report.Text(c.Source), report.Text(c.Unit), c.figure(c.Expected, false), c.figure(c.Recomputed, false),
			c.figure(c.Result, false), c.figure(c.Tolerance, false), report.Text(c.verdict()), report.Text(c.Disagreement + c.Failure),
		})
	}
	_, err := w.Write(lines)
	return err
}
