package gas

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
)

// Document implements report.Result.
func (r *CalibrateResult) Document() report.Document {
	doc := report.Document{
		Title:    "Calibration certificate",
		Subtitle: "Elemental mercury generator. Concentrations at " + r.Reference.String() + ".",
		Verdict:  r.verdict(),
		Headline: report.Facts{{Label: "Mean deviation", Text: fmt.Sprintf("%+.2f %%", r.MeanDeviation), Quantity: new(report.Value(r.MeanDeviation, "%"))}},
	}
	doc.Add("Results", r.table(), report.Paragraph(
		"The deviation is 100 (measured/predicted − 1). U is the expanded uncertainty for a coverage of about 95 %; "+
			"that of the deviation includes what is known of the prediction's."), report.Figure{Caption: r.deviationCaption(), Drawing: r.deviationPlot()})
	if r.Line != nil {
		doc.Headline = append(doc.Headline, report.Measured("Slope", r.Line.Slope), report.Measured("Intercept", r.Line.Intercept))
		doc.Add("Calibration line", report.Figure{Caption: "Measured against predicted concentration. The bars are expanded uncertainties.", Drawing: r.linePlot()}, r.lineFacts())
		doc.Add("Uncertainty budget of the slope", append(r.Blocks(), r.commonRemark())...)
	}
	doc.Add("Setting for the target", r.Wanted.facts(r.input.total))
	doc.Add("Deviation under each saturation model", r.modelBlocks()...)
	doc.Add("Method", r.method())
	r.Frame(&doc)
	return doc
}

func (r *CalibrateResult) verdict() string {
	failed, doubtful, largest := 0, 0, 0.0
	for _, p := range r.Points {
		size := math.Abs(p.Deviation)
		if p.Pass != nil && !*p.Pass {
			failed++
		}
		if math.Abs(size-r.Tolerance) < p.DeviationExpanded {
			doubtful++
		}
		if size > math.Abs(largest) {
			largest = p.Deviation
		}
	}
	text := fmt.Sprintf("%d of %d points are within the tolerance of ±%g %%. The largest deviation is %+.2f %%.", len(r.Points)-failed, len(r.Points), r.Tolerance, largest)
	if doubtful > 0 {
		text += fmt.Sprintf(" For %d of the points the limit lies within the deviation's uncertainty.", doubtful)
	}
	return text
}

// setting is a column of the results that shows one setting of each reading.
type setting struct {
	name string
	of   func(*reading) unit.Quantity
}

func (r *CalibrateResult) settings() []setting {
	if !r.input.modelled {
		return nil
	}
	settings := []setting{
		{"temperature", func(r *reading) unit.Quantity { return r.temperature }},
		{"source flow", func(r *reading) unit.Quantity { return r.source }},
		{flowName(r.input.total), func(r *reading) unit.Quantity { return r.dilution }},
	}
	if r.input.table.Has(pressureColumn) {
		settings = append(settings, setting{"pressure", func(r *reading) unit.Quantity { return r.pressure }})
	}
	return settings
}

// table lists every row in the file's order, with the file's other columns.
func (r *CalibrateResult) table() report.Table {
	in, symbol := r.input, r.input.unit.String()
	var unused []*table.Column
	if in.modelled {
		unused = append(unused, setpointColumn)
	} else {
		unused = append(unused, temperatureColumn, sourceColumn, dilutionColumn, totalColumn, pressureColumn)
	}
	kept, headers := in.table.Unknown(unused...), in.table.Headers()
	t := report.Table{Main: true}
	for _, i := range kept {
		t.Columns = append(t.Columns, report.CopiedColumn(headers[i]))
	}
	for _, s := range r.settings() {
		t.Columns = append(t.Columns, report.Column{Name: s.name, Unit: s.of(&in.readings[0]).Unit.String()})
	}
	t.Columns = append(t.Columns, report.Column{Name: "predicted", Unit: symbol}, report.Column{Name: "measured", Unit: symbol}, report.Column{Name: "U", Unit: symbol},
		report.Column{Name: "deviation", Unit: "%"}, report.Column{Name: "U(dev.)", Unit: "%"}, report.Column{Name: "remark"})
	rows := slices.Concat(in.readings, in.blanks)
	slices.SortFunc(rows, func(a, b reading) int { return a.row.Line - b.row.Line })
	points := r.Points
	for _, row := range rows {
		var cells []report.Cell
		for _, i := range kept {
			cells = append(cells, report.Copied(row.row.Cell(i)))
		}
		for _, s := range r.settings() {
			if cells = append(cells, report.Cell{}); !s.of(&row).Unit.IsZero() {
				cells[len(cells)-1] = report.Exact(s.of(&row).In(s.of(&in.readings[0]).Unit).Value)
			}
		}
		if measured := report.Given(row.measured); row.blank {
			t.Add(append(cells, report.Exact(0), measured.ValueCell(), measured.ExpandedCell(), report.Cell{}, report.Cell{}, report.Text("blank"))...)
			continue
		}
		t.Add(append(cells, points[0].cells()...)...)
		t.Flag(points[0].remark() != "")
		points = points[1:]
	}
	return t
}

func (p *CalibrationPoint) cells() []report.Cell {
	deviation := report.Quantity{Value: p.Deviation, Expanded: p.DeviationExpanded}
	predicted, shown := p.Predicted, deviation.ValueCell()
	if p.DeviationExpanded == 0 {
		shown = report.Fixed(p.Deviation, 2)
	}
	if predicted.Expanded == 0 {
		predicted.Expanded = p.Measured.Expanded // only to round both alike
	}
	return []report.Cell{predicted.ValueCell(), p.Measured.ValueCell(), p.Measured.ExpandedCell(), shown, deviation.ExpandedCell(), report.Text(p.remark())}
}

func (p *CalibrationPoint) remark() string {
	var remarks []string
	if p.Pass != nil && !*p.Pass {
		remarks = append(remarks, "fails")
	}
	if p.Outlier {
		remarks = append(remarks, "outlier")
	}
	return strings.Join(remarks, ", ")
}

// markers returns the ordinary points and the outliers as two series.
func (r *CalibrateResult) markers(name string, place func(*CalibrationPoint) (y, bar float64)) []figure.Series {
	series := []figure.Series{{Name: name}, {Name: "outlier", Ink: figure.Alert}}
	for i := range r.Points {
		p, s := &r.Points[i], &series[0]
		if p.Outlier {
			s = &series[1]
		}
		y, bar := place(p)
		s.Points = append(s.Points, figure.Point{X: p.Predicted.Value, Y: y, Err: bar, Note: fmt.Sprintf("line %d", p.Line)})
	}
	return series
}

func (r *CalibrateResult) deviationCaption() string {
	if r.Line == nil {
		return "Deviation from the prediction, with expanded uncertainties."
	}
	return "Deviation from the prediction, with expanded uncertainties. The band is the calibration line with its own."
}

func (r *CalibrateResult) deviationPlot() figure.Plot {
	low, high := r.span()
	series := []figure.Series{figure.Horizontal("", figure.Line, figure.Muted, 0, high, 0)}
	if r.Tolerance > 0 {
		series = append(series, figure.Horizontal("tolerance", figure.Dashed, figure.Alert, 0, high, r.Tolerance),
			figure.Horizontal("", figure.Dashed, figure.Alert, 0, high, -r.Tolerance))
	}
	series = append(series, r.markers("deviation", func(p *CalibrationPoint) (float64, float64) { return p.Deviation, p.DeviationExpanded })...)
	if r.line != nil {
		band := figure.Series{Name: "calibration line", Style: figure.Band, Ink: figure.Muted}
		for i := range 61 {
			x := low * math.Pow(high/low, float64(i)/60)
			y, u := r.line.Delivered(x)
			k := uncertainty.Result{DoF: r.dofAt(x, u)}.K()
			band.Points = append(band.Points, figure.Point{X: x, Y: 100 * (y/x - 1), Err: 100 * k * u / x})
		}
		series = slices.Insert(series, 0, band)
	}
	return figure.Plot{X: figure.Axis{Label: report.Labelled("Predicted", r.input.unit.String())}, Y: figure.Axis{Label: "Deviation (%)"}, Series: series}
}

func (r *CalibrateResult) linePlot() figure.Plot {
	low, high := r.span()
	symbol, fit := r.input.unit.String(), r.line.Fit
	series := slices.Concat(
		[]figure.Series{{Name: "measured = predicted", Style: figure.Dashed, Ink: figure.Muted, Points: []figure.Point{{}, {X: high, Y: high}}}},
		r.markers("measured", func(p *CalibrationPoint) (float64, float64) { return p.Measured.Value, p.Measured.Expanded }))
	series = slices.Insert(series, 2, figure.Series{Name: "calibration line", Style: figure.Line, Companion: true, Points: []figure.Point{{X: low, Y: fit.At(low)}, {X: high, Y: fit.At(high)}}})
	return figure.Plot{X: figure.Axis{Label: report.Labelled("Predicted", symbol)}, Y: figure.Axis{Label: report.Labelled("Measured", symbol)}, Series: series}
}

func (r *CalibrateResult) lineFacts() report.Facts {
	low, high := r.span()
	symbol, ordinary := report.Symbol(r.input.unit.String()), r.OrdinaryLine
	facts := report.Facts{
		report.Stated("Equation", fmt.Sprintf("measured = intercept + slope × predicted, for predictions from %.4g to %.4g %s", low, high, symbol)),
		report.Stated("Correlation of slope and intercept", fmt.Sprintf("%.2f", r.Line.Correlation)),
	}
	if r.Line.Weighted {
		facts = append(facts,
			report.Stated("Weighted fit", fmt.Sprintf("χ² = %.3g for %d degrees of freedom; probability %.2g", *r.Line.ChiSquared, r.Line.DoF, *r.Line.Probability)),
			report.Measured("Ordinary slope", ordinary.Slope), report.Measured("Ordinary intercept", ordinary.Intercept))
	}
	goodness := fmt.Sprintf("residual standard deviation %.2g %s", *ordinary.ResidualSD, symbol)
	if ordinary.RSquared != nil {
		goodness += fmt.Sprintf("; R² = %.5f", *ordinary.RSquared)
	}
	return append(facts, report.Stated("Ordinary fit", goodness))
}

func (r *CalibrateResult) commonRemark() report.Paragraph {
	text := "Errors that all points share are propagated through the whole fit, and do not average away."
	if r.commonAssumed {
		text += " The share of the measurements' uncertainty that is common to them was not stated. The smallest relative uncertainty is" +
			" therefore counted as common and also kept in the weights, which gives an upper bound."
	}
	if r.input.modelled {
		text += " Settings without a row above are taken as exact."
	}
	return report.Paragraph(text)
}

func (w *WantedSetting) facts(total bool) report.Facts {
	if w == nil {
		return nil
	}
	facts := report.Facts{report.Measured("Target", w.Target), report.Measured("Set the prediction to", w.Setpoint)}
	if w.SourceFlow != nil {
		facts = append(facts, report.Measured("Source flow", *w.SourceFlow), report.Measured("Chamber temperature", *w.Temperature),
			report.Measured(capitalized(flowName(total)), *w.OtherFlow))
	}
	return facts
}

func (r *CalibrateResult) modelBlocks() []report.Block {
	if r.Setting == nil {
		return nil
	}
	t := report.Table{Columns: []report.Column{{Name: "model"}, {Name: "mean deviation", Unit: "%"}, {Name: "largest deviation", Unit: "%"}}}
	for _, m := range r.Models {
		name := m.Model
		if name == r.Model {
			name += " (used here)"
		}
		t.Add(report.Text(name), report.Fixed(m.Mean, 2), report.Fixed(m.Largest, 2))
	}
	return []report.Block{t, report.Paragraph("The NIST equation and the two older ones differ by about 7 % at room temperature. " +
		"The choice moves the predictions, not the measured concentrations.")}
}

func (r *CalibrateResult) method() report.Facts {
	facts := report.Facts{report.Stated("Predictions", "The setpoints of the input file.")}
	if r.Setting != nil {
		chamber := r.describe()
		if r.input.table.Has(pressureColumn) {
			chamber = r.Gas + " at the pressures listed"
		}
		facts[0].Text = fmt.Sprintf("Mole balance of a saturated source flow and its dilution, with the %s model, for %s.", r.Model, chamber)
		facts = slices.Concat(facts, report.Sources(r.Sources...), r.facts(r.input.total))
	}
	facts = append(facts, report.Stated("Concentrations stated at", r.Reference.String()),
		report.Stated("Uncertainty", "Law of propagation of uncertainty, JCGM 100:2008."))
	if r.Pass != nil {
		facts = append(facts, report.Stated("Decision rule", "A point passes if its deviation is within the tolerance. No guard band is applied."))
	}
	return facts
}
