package chain

import (
	"cmp"
	"fmt"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/cems"
)

type rataRequest struct {
	CEMSOptions
	UpTo         unit.Quantity `flag:"alternative-up-to" is:"advanced,nonnegative,exact" dim:"concentration" help:"replaces the highest mean reference value at which the alternative applies"`
	MinRuns      int           `flag:"min-runs" is:"advanced,positive" help:"replaces the fewest runs that must be used"`
	MaxDiscarded int           `flag:"max-discarded" is:"advanced,nonnegative" help:"replaces the most runs that may be left out"`
}

func rataJob() job.Job {
	return job.Define(job.Info{
		Name: "cems rata", Title: "Relative accuracy (RATA)", Page: job.CEMSPage,
		Summary: "Judge a relative accuracy test audit",
		Details: "The table has the columns reference and cems, and optionally used. At least 9\n" +
			"runs are used and at most 3 left out. The audit passes within 20.0 % or, for a\nmean reference of at most 2.5 µg/scm, within 0.5 µg/scm.",
		Sources: sources(cems.Source()), Example: job.Args("file", "examples/cems/rata.csv"),
	}, runRATA)
}

// RATAFigures are the statistics of one audit.
type RATAFigures struct {
	Used                  int             `json:"runs_used"`
	Discarded             int             `json:"runs_discarded"`
	MeanReference         report.Quantity `json:"mean_reference"`
	MeanCEMS              report.Quantity `json:"mean_cems"`
	MeanDifference        report.Quantity `json:"mean_difference" doc:"reference minus CEMS"`
	SD                    report.Quantity `json:"standard_deviation"`
	T                     float64         `json:"t_value"`
	ConfidenceCoefficient report.Quantity `json:"confidence_coefficient"`
	RelativeAccuracy      float64         `json:"relative_accuracy_percent" doc:"rounded to two decimals"`

	check cems.Check
}

// RATATest is one audit. It has no figures if its rows cannot be read.
type RATATest struct {
	CEMSVerdict
	*RATAFigures
}

// RATAResult is the outcome of one audit or more. The figures stand at the top
// level too if there is only one.
type RATAResult struct {
	*RATAFigures
	Tests []RATATest `json:"tests"`
	CEMSOutcome

	table *cemsTable
	runs  []cems.Run // of a single audit
}

func runRATA(env *job.Env, request *rataRequest) (r *RATAResult, err error) {
	r = &RATAResult{}
	limits := request.limits(cems.RATALimits(), request.UpTo, request.MinRuns)
	if env.Given("max-discarded") {
		limits.MaxDiscarded = request.MaxDiscarded
	}
	r.setLimits(limits, cems.RATALimits(), true)
	if r.table, err = request.read(env, &r.Base, gasValueColumn, monitorColumn, usedColumn); err != nil {
		return nil, err
	}
	for _, rows := range r.table.tests {
		var a cems.Audit
		var fault error
		if r.runs, fault = r.table.runs(rows); fault == nil {
			a, fault = cems.RATA(r.runs, limits)
		}
		verdict, err := r.table.conclude(rows, a.Verdict, fault, true)
		if err != nil {
			return nil, err
		}
		test := RATATest{CEMSVerdict: verdict}
		if r.count(verdict); fault == nil {
			test.RATAFigures = &RATAFigures{a.Used, a.Discarded, stackQuantity(a.MeanReference), stackQuantity(a.MeanCEMS), stackQuantity(a.MeanDifference),
				stackQuantity(a.SD), a.T.InexactFloat64(), stackQuantity(a.ConfidenceCoefficient), a.RelativeAccuracy.InexactFloat64(), a.Check}
		}
		r.Tests = append(r.Tests, test)
	}
	if len(r.Tests) == 1 {
		r.RATAFigures = r.Tests[0].RATAFigures
	}
	return r, nil
}

func (t *cemsTable) runs(rows []table.Row) ([]cems.Run, error) {
	runs := make([]cems.Run, len(rows))
	for i, row := range rows {
		if t.Has(usedColumn) {
			used, err := row.Flag(usedColumn)
			if err != nil {
				return nil, err
			}
			runs[i].Discarded = !used
		}
		var errReference, errCEMS error
		runs[i].Reference, errReference = t.value(row, gasValueColumn)
		runs[i].CEMS, errCEMS = t.value(row, monitorColumn)
		if err := cmp.Or(errReference, errCEMS); err != nil && !runs[i].Discarded {
			return nil, err
		} else if err != nil {
			runs[i] = cems.Run{Discarded: true} // a void run need not have figures
		}
	}
	return runs, nil
}

// Document implements report.Result.
func (r *RATAResult) Document() report.Document {
	doc := report.Document{Title: "Relative accuracy test audit", Subtitle: stackConditions, Verdict: r.summary()}
	if f := r.RATAFigures; f != nil {
		doc.Verdict = "The relative accuracy of " + r.explain(f.check)
		doc.Headline = report.Facts{
			{Label: "Relative accuracy", Text: fmt.Sprintf("%.2f %%", f.RelativeAccuracy), Quantity: new(report.Value(f.RelativeAccuracy, "%"))},
			report.Rough("Mean difference", f.MeanDifference), report.Rough("Confidence coefficient", f.ConfidenceCoefficient)}
		doc.Add("Runs", r.runBlocks()...)
	}
	doc.Add("Statistics", r.auditBlocks()...)
	r.finish(&doc, "100 (|d| + |cc|) / mean reference", "|d| + |cc|", "mean reference")
	return doc
}

func (r *RATAResult) auditBlocks() []report.Block {
	t := report.Table{Main: true, Columns: []report.Column{{Name: "test"}, {Name: "runs"}, {Name: "mean reference", Unit: stackSymbol}, {Name: "d", Unit: stackSymbol},
		{Name: "s", Unit: stackSymbol}, {Name: "t"}, {Name: "cc", Unit: stackSymbol}, {Name: "RA", Unit: "%"}, {Name: "result"}}}
	var accuracies figure.Series
	for i, test := range r.Tests {
		cells := make([]report.Cell, len(t.Columns))
		if f := test.RATAFigures; f != nil {
			cells = []report.Cell{{}, report.Exact(float64(f.Used)), report.Number(f.MeanReference.Value, 4), report.Number(f.MeanDifference.Value, 4), report.Number(f.SD.Value, 4),
				report.Fixed(f.T, 3), report.Number(f.ConfidenceCoefficient.Value, 4), report.Fixed(f.RelativeAccuracy, 2), report.Text(resultWords(decidedBy(f.check.Decision)))}
			accuracies.Points = append(accuracies.Points, figure.Point{X: float64(i + 1), Y: f.RelativeAccuracy, Note: test.Name})
		}
		if cells[0] = report.Text(test.Name); test.Defects != nil {
			cells[len(cells)-1] = report.Text("incomplete")
		}
		t.Add(cells...)
		t.Flag(!test.Pass)
	}
	blocks := []report.Block{withoutEmpty(t), report.Paragraph("d is the mean of reference minus CEMS, s the standard deviation of those differences, and cc = t·s/√n.")}
	if len(r.Tests) == 1 {
		return blocks
	}
	return append(blocks, report.Figure{Caption: "Relative accuracy of each test.", Drawing: figure.Plot{X: figure.Axis{Label: "Test"}, Y: figure.Axis{Label: "Relative accuracy (%)"},
		Series: []figure.Series{accuracies, figure.Horizontal("main limit", figure.Dashed, figure.Alert, 0.5, float64(len(r.Tests))+0.5, r.Limits.Percent)}}})
}

func (r *RATAResult) runBlocks() []report.Block {
	t := report.Table{Columns: r.table.otherColumns()}
	t.Columns = append(t.Columns, []report.Column{{Name: "line"}, {Name: "reference", Unit: stackSymbol}, {Name: "CEMS", Unit: stackSymbol}, {Name: "difference", Unit: stackSymbol}, {Name: "remark"}}...)
	series := []figure.Series{{Name: "reference method"}, {Name: "CEMS"}, {Name: "not used", Ink: figure.Muted}}
	for i, run := range r.runs {
		row := r.table.tests[0][i]
		cells := r.table.otherCells(row)
		values := []float64{run.Reference.InexactFloat64(), run.CEMS.InexactFloat64(), run.Reference.Sub(run.CEMS).InexactFloat64()}
		void, remark := run == cems.Run{Discarded: true}, ""
		cells = append(cells, report.Exact(float64(row.Line)))
		for k, v := range values {
			if cells = append(cells, report.Cell{}); void {
				continue
			}
			if cells[len(cells)-1] = report.Fixed(v, 3); k < 2 {
				s := &series[k]
				if run.Discarded {
					s = &series[2]
				}
				s.Points = append(s.Points, figure.Point{X: float64(i + 1), Y: v})
			}
		}
		if run.Discarded {
			remark = "not used"
		}
		t.Add(append(cells, report.Text(remark))...)
	}
	return []report.Block{withoutEmpty(t), report.Figure{Caption: "The two results of each run.",
		Drawing: figure.Plot{X: figure.Axis{Label: "Run"}, Y: figure.Axis{Label: report.Labelled("Concentration", stackSymbol)}, Series: series}}}
}
