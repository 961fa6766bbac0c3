package chain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/metrology/certificate"
	"github.com/hgkit/hgkit/metrology/idms"
)

// Document implements report.Result.
func (r *IDMSResult) Document() report.Document {
	doc := report.Document{
		Title:    "Certificate by isotope dilution",
		Subtitle: "Elemental mercury in gas. Concentrations at " + r.Record.Reference.String() + ".",
		Headline: r.headline(),
	}
	if len(r.Runs) > 0 {
		doc.Add("Results", r.runTable(r.Runs, true), report.Paragraph("U is the expanded uncertainty for a coverage of about 95 %. "+
			"The ratio is 201/202 after all corrections, and EM the factor by which its error grows in the result. "+
			"In laboratory is the concentration at the temperature and pressure of the run."), r.deviations())
	}
	if len(r.Levels) < len(r.Runs) {
		doc.Add("Means of the replicates", r.runTable(r.Levels, false))
	}
	doc.Add("Calibration line", r.lineFacts())
	doc.Add("Checks by trapping", r.trapTable())
	doc.Add("Relative standard uncertainty by component", r.componentTable())
	doc.Add("Uncertainty budget at "+r.budgeted, r.Blocks()...)
	doc.Add("Spike and separator", r.spikeFacts())
	doc.Add("Traces", r.traceBlocks()...)
	if len(r.Runs) > 0 {
		var ratios []float64
		for _, run := range r.Runs {
			ratios = append(ratios, run.Ratio.Value)
		}
		doc.Add("Error magnification", magnificationFigure(r.method.Dilution, "runs", ratios))
	}
	doc.Add("Method", r.methodFacts())
	r.Frame(&doc)
	return doc
}

func (r *IDMSResult) headline() report.Facts {
	var facts report.Facts
	switch trapped := slices.Concat(r.Impingers, r.GoldTraps); {
	case r.Line != nil:
		facts = report.Facts{report.Measured("Slope", r.Line.Slope), report.Measured("Intercept", r.Line.Intercept)}
	case len(r.Levels) > 0:
		facts = report.Facts{report.Measured("Concentration", r.Levels[0].Concentration)}
	case len(trapped) == 1:
		facts = report.Facts{report.Measured("Concentration", trapped[0].Concentration)}
	}
	if r.Spike != nil {
		facts = append(facts, report.Measured("Spike", *r.Spike))
	}
	if r.method.SeparatorTest != nil {
		facts = append(facts, report.Measured("Separator efficiency", *r.Efficiency))
	}
	return facts
}

func setpointCell(q *report.Quantity) report.Cell {
	if q == nil {
		return report.Cell{}
	}
	return report.Exact(q.Value)
}

func (r *IDMSResult) runTable(runs []DilutionRun, main bool) report.Table {
	const symbol = certificate.Unit
	t := report.Table{Main: main, Columns: []report.Column{{Name: "run"}, {Name: "setpoint", Unit: symbol}, {Name: "ratio"}, {Name: "EM"},
		{Name: "concentration", Unit: symbol}, {Name: "U", Unit: symbol}, {Name: "k"}, {Name: "in laboratory", Unit: symbol}, {Name: "deviation", Unit: "%"}}}
	for _, run := range runs {
		c := run.Concentration
		var k, deviation report.Cell
		if c.K > 0 {
			k = report.Fixed(c.K, 2)
		}
		if run.Setpoint != nil {
			deviation = report.Fixed(100*(c.Value/run.Setpoint.Value-1), 2)
		}
		t.Add(report.Copied(strings.Trim(fmt.Sprint(run.Runs), "[]")), setpointCell(run.Setpoint), report.Number(run.Ratio.Value, 5), report.Fixed(run.Magnification, 2),
			c.ValueCell(), c.ExpandedCell(), k, run.AtLaboratory.ValueCell(), deviation)
		t.Flag(len(run.estimate.Warnings) > 0)
	}
	return withoutEmpty(t)
}

func (r *IDMSResult) deviations() report.Figure {
	series := []figure.Series{{Name: "on line"}, {Name: "impingers"}, {Name: "gold trap"}}
	for _, l := range r.Levels {
		if l.Setpoint != nil {
			series[0].Points = append(series[0].Points, deviationPoint(l.Setpoint.Value, l.Concentration))
		}
	}
	for i, samples := range [][]TrappedSample{r.Impingers, r.GoldTraps} {
		for _, s := range samples {
			if s.Setpoint != nil {
				series[i+1].Points = append(series[i+1].Points, deviationPoint(s.Setpoint.Value, s.Concentration))
			}
		}
	}
	if r.Line == nil {
		return deviationFigure(certificate.Unit, series, nil)
	}
	return deviationFigure(certificate.Unit, series, func(setpoint float64) (float64, float64) {
		c, u := r.Line.curve.Predict(setpoint, 0)
		return c, math.Hypot(u, r.Line.curve.Common*c)
	})
}

func (r *IDMSResult) lineFacts() report.Facts {
	if r.Line == nil {
		return nil
	}
	weights := "Equal, since not every level has a repeatability."
	if r.Line.Weighted {
		weights = "From the repeatability of each level."
	}
	return report.Facts{
		report.Stated("Equation", fmt.Sprintf("concentration = intercept + slope × setpoint, for setpoints from %g to %g µg/m³", r.Line.curve.Min, r.Line.curve.Max)),
		report.Stated("Weights", weights),
		report.Stated("Common to all levels", report.Significant(r.Line.Common, 2)+" % (standard uncertainty), added after the fit"),
	}
}

func (r *IDMSResult) trapTable() report.Table {
	const symbol = certificate.Unit
	t := report.Table{Main: len(r.Runs) == 0, Columns: []report.Column{{Name: "sample"}, {Name: "setpoint", Unit: symbol}, {Name: "concentration", Unit: symbol},
		{Name: "U", Unit: symbol}, {Name: "from setpoint", Unit: "%"}, {Name: "from on-line result", Unit: "%"}}}
	for kind, samples := range [][]TrappedSample{r.Impingers, r.GoldTraps} {
		for i, s := range samples {
			t.Add(report.Text(fmt.Sprint([]string{"impinger ", "gold trap "}[kind], i+1)), setpointCell(s.Setpoint), s.Concentration.ValueCell(),
				s.Concentration.ExpandedCell(), optional(s.Deviation, report.Fixed, 2), optional(s.Difference, report.Fixed, 2))
		}
	}
	return withoutEmpty(t)
}

// componentTable has a column for each of up to six levels, spread over the range.
func (r *IDMSResult) componentTable() report.Table {
	t := report.Table{Columns: []report.Column{{Name: "component"}}}
	n := min(6, len(r.Levels))
	for i := range n {
		level := r.Levels[i*(len(r.Levels)-1)/max(1, n-1)]
		t.Columns = append(t.Columns, report.Column{Name: fmt.Sprintf("at %.4g", cmp.Or(level.nominal(), level.Concentration.Value)), Unit: "%"})
		for k, c := range append(slices.Clone(level.Components), DilutionComponent{"combined", new(100 * level.Concentration.U / level.Concentration.Value)}) {
			if i == 0 {
				t.Add(report.Text(c.Name))
			}
			t.Rows[k].Cells = append(t.Rows[k].Cells, cmp.Or(optional(c.Percent, report.Fixed, 3), report.Text(notStated)))
		}
	}
	return t
}

func (r *IDMSResult) spikeFacts() report.Facts {
	var facts report.Facts
	if r.Spike != nil {
		s := r.method.Spike
		facts = report.Facts{report.Measured("Spike concentration", *r.Spike),
			report.Stated("Spike composition", fmt.Sprintf("%.6g of 201 and %.6g of 202; %.6g g/mol", s.Abundance201, s.Abundance202, 1e3*s.MolarMass))}
	}
	for i, mix := range r.Mixes {
		facts = append(facts, report.Measured(fmt.Sprint("From mix ", i+1), mix))
	}
	if r.Efficiency != nil {
		label := "Efficiency, as stated"
		if r.method.SeparatorTest != nil {
			label = "Efficiency, by impingers"
		}
		facts = append(facts, report.Measured(label, *r.Efficiency))
	}
	return facts
}

func (r *IDMSResult) traceBlocks() []report.Block {
	const mostFigures = 12
	t := report.Table{Columns: []report.Column{{Name: "trace"}, {Name: "file"}, {Name: "from", Unit: "s"}, {Name: "to", Unit: "s"}, {Name: "points"},
		{Name: "measured ratio"}, {Name: "RSD", Unit: "%"}, {Name: "dead-time loss", Unit: "%"}}}
	var figures []report.Block
	for _, trace := range r.reader.traces {
		used := slices.DeleteFunc(slices.Clone(trace.points), func(p idms.Counts) bool { return !trace.window.holds(p.Time) })
		s, _ := r.method.Summarize(used) // the measurement has accepted these points
		from, to := float64(used[0].Time), float64(used[len(used)-1].Time)
		t.Add(report.Text(trace.place), report.Text(trace.file), report.Exact(from), report.Exact(to), report.Exact(float64(len(used))),
			report.Number(s.Mean, 5), report.Fixed(100*s.SD/s.Mean, 2), report.Fixed(100*s.Loss, 2))
		series := []figure.Series{{Name: "window", Style: figure.Span, Ink: figure.Muted, Points: []figure.Point{{X: from}, {X: to}}},
			{Name: "201", Style: figure.Line}, {Name: "202", Style: figure.Line}}
		for _, p := range trace.points {
			series[1].Points = append(series[1].Points, figure.Point{X: float64(p.Time), Y: p.Rate201 / 1e3})
			series[2].Points = append(series[2].Points, figure.Point{X: float64(p.Time), Y: p.Rate202 / 1e3})
		}
		if len(figures) < mostFigures {
			figures = append(figures, report.Figure{Caption: "Raw count rates of " + trace.place + ".",
				Drawing: figure.Plot{X: figure.Axis{Label: "Time (s)"}, Y: figure.Axis{Label: "Count rate (1000/s)"}, Series: series}})
		}
	}
	return append([]report.Block{t}, figures...)
}

func magnificationFigure(d idms.Dilution, name string, ratios []float64) report.Figure {
	curve, marks := figure.Series{Style: figure.Line, Ink: figure.Muted}, figure.Series{Name: name}
	low, high := min(1.3*d.Natural.Ratio(), slices.Min(ratios)), max(0.75*d.Spike.Ratio(), slices.Max(ratios))
	for i := range 81 {
		if ratio := low * math.Pow(high/low, float64(i)/80); d.Magnification(ratio) > 0 {
			curve.Points = append(curve.Points, figure.Point{X: ratio, Y: d.Magnification(ratio)})
		}
	}
	for _, ratio := range ratios {
		marks.Points = append(marks.Points, figure.Point{X: ratio, Y: d.Magnification(ratio)})
	}
	return report.Figure{Caption: "Error magnification for this spike. The protocol aims at a ratio from 1 to 2.", Drawing: figure.Plot{
		X: figure.Axis{Label: "Ratio 201/202", Log: true}, Y: figure.Axis{Label: "Error magnification"},
		Series: []figure.Series{{Name: "ratio from 1 to 2", Style: figure.Span, Ink: figure.Muted, Points: []figure.Point{{X: 1}, {X: 2}}}, curve, marks}}}
}

func (r *IDMSResult) methodFacts() report.Facts {
	facts := report.Sources(idms.Source())
	if n := r.method.Natural; r.Spike != nil {
		facts = append(facts, report.Stated("Natural mercury", fmt.Sprintf("%s: %g of 201 and %g of 202, ratio %.4f. "+
			"As in the protocol, the isotopic compositions are taken as exact.", r.Isotopes, n.Abundance201, n.Abundance202, n.Ratio())))
	}
	if len(r.Runs) > 0 {
		var conditions []string
		for _, runs := range grouped(r.Runs, func(run DilutionRun) string { return run.Laboratory.String() }) {
			var numbers []int
			for _, run := range runs {
				numbers = append(numbers, run.Runs...)
			}
			conditions = append(conditions, fmt.Sprintf("%s in %s", runs[0].Laboratory, strings.Replace(listLines(numbers), "line", "run", 1)))
		}
		facts = append(facts, report.Stated("Laboratory conditions", strings.Join(conditions, "; ")))
	}
	if len(r.NotStated) > 0 {
		facts = append(facts, report.Stated("Not stated, and left out", strings.Join(r.NotStated, ", ")))
	}
	return append(facts, report.Stated("Uncertainty", "Law of propagation of uncertainty, JCGM 100:2008, with k from the effective degrees of freedom."))
}
