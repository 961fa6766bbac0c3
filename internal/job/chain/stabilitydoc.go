package chain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/metrology/calibration"
)

// Document implements report.Result.
func (r *StabilityResult) Document() report.Document {
	doc := report.Document{
		Title:    "Stability",
		Subtitle: fmt.Sprintf("%s: %d readings over %s, from %s.", r.table.Header(responseColumn), r.Readings, r.Duration, r.show(r.times[0])),
		Verdict:  strings.Join(r.verdict, " "),
		Headline: report.Facts{report.Measured("Mean", r.Mean)},
	}
	drift := r.Drift
	if r.RSD != nil {
		drift.Value, drift.Expanded, drift.U, drift.Unit = *r.DriftPercent, *r.DriftExpanded, *r.percent(drift.U), "%/h"
		doc.Headline = append(doc.Headline, percentFact("RSD", *r.RSD))
	}
	period := report.Stated("Oscillation", "none found")
	if r.Period != nil {
		period = report.Measured("Period", *r.Period)
	}
	doc.Headline = append(doc.Headline, report.Measured("Drift", drift), period)
	doc.Add("Signal", report.Figure{Caption: "The readings with the fitted drift and oscillations.", Drawing: r.signalPlot()}, r.signalFacts())
	if len(r.Allan) > 0 {
		doc.Add("Averaging", r.averagingFacts(), r.allanFigure(), r.allanTable(), report.Paragraph(
			"The Allan deviation compares each mean with the next. The scatter is that of the means about the drift line, "+
				"and also shows a slow oscillation. The averaging time is the shortest that brings both within the wanted precision."))
	}
	doc.Add("Method", append(report.Sources(calibration.StabilitySource()),
		report.Stated("Uncertainty", "Only the noise of this log is counted. The analyzer's calibration and reference conditions are not known here.")))
	return doc
}

func (r *StabilityResult) signalFacts() report.Facts {
	drift := "within its uncertainty, so none is shown to exist"
	if r.Significant {
		drift = "larger than its uncertainty"
	}
	facts := report.Facts{report.Rough("Standard deviation", r.SD), {Label: "Slope", Text: r.Drift.String() + "; " + drift, Quantity: &r.Drift}}
	for i, o := range r.Oscillations {
		amplitude := report.Measured(fmt.Sprint("Amplitude ", i+1), o.Amplitude)
		if o.Percent != nil {
			amplitude.Text += fmt.Sprintf("; %s %% from trough to crest", report.Significant(2**o.Percent, 2))
		}
		facts = append(facts, report.Measured(fmt.Sprint("Period ", i+1), o.Period), amplitude)
	}
	return append(facts, report.Rough("Remaining noise", r.Noise),
		report.Stated("Autocorrelation", fmt.Sprintf("%.2f between neighbors; the log is worth %.0f independent readings", r.Autocorrelation, r.Independent)))
}

func (r *StabilityResult) averagingFacts() report.Facts {
	label := fmt.Sprintf("Averaging time for %g %%", r.Wanted)
	switch {
	case r.RSD == nil:
		return nil
	case r.AveragingTime != nil:
		fact := report.Measured(label, *r.AveragingTime)
		if slices.ContainsFunc(r.Allan, func(p AllanPoint) bool {
			return p.Readings > r.best.Readings && *r.percent(max(p.Deviation, p.Scatter)) > r.Wanted
		}) {
			fact.Text += "; some longer times are worse"
		}
		return report.Facts{fact}
	}
	return report.Facts{report.Stated(label, fmt.Sprintf("not reached in this log; the best is %s %% at %s",
		report.Significant(*r.percent(max(r.best.Allan, r.best.Scatter)), 2), minutes(r.best.Time, 0)))}
}

func (r *StabilityResult) signalPlot() figure.Plot {
	readings, fitted := figure.Series{Name: "readings"}, figure.Series{Name: "drift and oscillation", Style: figure.Line}
	trend, last := figure.Series{Name: "drift", Style: figure.Dashed, Ink: figure.Alert}, len(r.times)-1
	for i, t := range r.times {
		readings.Points = append(readings.Points, figure.Point{X: r.x(t), Y: r.responses[i]})
		if r.Period != nil {
			fitted.Points = append(fitted.Points, figure.Point{X: r.x(t), Y: r.analysis.Fitted[i]})
		}
		if i == 0 || i == last {
			trend.Points = append(trend.Points, figure.Point{X: r.x(t), Y: r.analysis.Trend[i]})
		}
	}
	return figure.Plot{X: r.axis(), Y: figure.Axis{Label: report.Labelled("Response", r.Mean.Unit)}, Series: []figure.Series{readings, fitted, trend}}
}

// deviationScale turns a deviation into percent, where the mean allows it.
func (r *StabilityResult) deviationScale() (factor float64, symbol string) {
	if p := r.percent(1); p != nil {
		return *p, "%"
	}
	return 1, r.Mean.Unit
}

func (r *StabilityResult) allanFigure() report.Figure {
	if r.SD.Value == 0 {
		return report.Figure{}
	}
	factor, symbol := r.deviationScale()
	series := []figure.Series{{Name: "Allan deviation", Style: figure.Line}, {Name: "scatter about the drift", Style: figure.Line}}
	for _, p := range r.Allan {
		series[0].Points = append(series[0].Points, figure.Point{X: p.Time.Value, Y: factor * p.Deviation})
		series[1].Points = append(series[1].Points, figure.Point{X: p.Time.Value, Y: factor * p.Scatter})
	}
	if r.RSD != nil {
		series = append(series, figure.Horizontal("wanted", figure.Dashed, figure.Alert, r.Allan[0].Time.Value, r.Allan[len(r.Allan)-1].Time.Value, r.Wanted))
	}
	return report.Figure{Caption: "What averaging gains.", Drawing: figure.Plot{
		X: figure.Axis{Label: "Averaging time (min)", Log: true}, Y: figure.Axis{Label: report.Labelled("Deviation", symbol), Log: true}, Series: series}}
}

// allanTable shows about one row for each doubling of the averaging time.
func (r *StabilityResult) allanTable() report.Table {
	factor, symbol := r.deviationScale()
	t := report.Table{Columns: []report.Column{{Name: "averaging time", Unit: "min"}, {Name: "readings"}, {Name: "Allan deviation", Unit: symbol}, {Name: "scatter", Unit: symbol}}}
	octave := -1
	for _, p := range r.Allan {
		if o := int(math.Log2(float64(p.Readings))); o > octave || p.Readings == r.best.Readings {
			octave = o
			t.Add(report.Number(p.Time.Value, 3), report.Exact(float64(p.Readings)), report.Number(factor*p.Deviation, 2), report.Number(factor*p.Scatter, 2))
		}
	}
	return t
}
