package chain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
)

// Document implements report.Result.
func (r *CompareResult) Document() report.Document {
	doc := report.Document{
		Title:    "Comparison certificate",
		Subtitle: "Elemental mercury generator against a reference. Concentrations at " + r.Record.Reference.String() + ".",
		Verdict:  strings.Join(slices.Concat(r.failures, r.passes), " "),
		Headline: r.headline(),
	}
	results := []report.Block{r.levelTable(), report.Paragraph("U is the expanded uncertainty (k = 2). The ratio is candidate over reference.")}
	for _, c := range r.Candidates {
		results = append(results, r.deviations(&c))
	}
	doc.Add("Results", results...)
	doc.Add("Curve", r.curveFacts())
	doc.Add("Standard uncertainty and precision", r.componentTable(), report.Paragraph(
		"The reference's uncertainty is common to all levels and channels, and is not reduced by averaging or fitting. "+
			"Within-day RSD is that of single ratios in a set; between-day RSD is that of the daily means."))
	doc.Add("Uncertainty budget at "+r.budgeted.Concentration.ValueCell().Text+" "+report.Symbol(r.unit.String()), r.Blocks()...)
	doc.Add("Log and sets", append(r.logFigures(), r.setTable())...)
	unused := report.Table{Columns: []report.Column{{Name: "line"}, {Name: "source"}, {Name: "reason"}}}
	for _, u := range r.Unused {
		unused.Add(report.Exact(float64(u.Line)), report.Text(u.Source), report.Text(u.Reason))
	}
	doc.Add("Readings not used", unused)
	doc.Add("Method", r.method())
	r.Frame(&doc)
	return doc
}

func (r *CompareResult) headline() report.Facts {
	var facts report.Facts
	for _, c := range r.Candidates[:min(2, len(r.Candidates))] {
		switch {
		case c.Line != nil && c.Line.Slope != nil:
			facts = append(facts, report.Measured("Slope"+r.of(c.Name), *c.Line.Slope), report.Measured("Intercept"+r.of(c.Name), *c.Line.Intercept))
		case len(c.Levels) == 1:
			facts = append(facts, report.Measured("Concentration"+r.of(c.Name), c.Levels[0].Concentration), report.Measured("Ratio"+r.of(c.Name), c.Levels[0].Ratio))
		default:
			facts = append(facts, report.Measured("Highest level"+r.of(c.Name), c.Levels[len(c.Levels)-1].Concentration))
		}
	}
	return facts
}

// eachLevel visits the levels of each candidate: the mean of the channels, if
// there are several, and then each channel. The cells name the row.
func (r *CompareResult) eachLevel(visit func(cells []report.Cell, level *ComparedLevel)) {
	rows := func(candidate, channel string, levels []ComparedLevel) {
		if len(r.Candidates) == 1 {
			candidate = ""
		}
		for i := range levels {
			var setpoint report.Cell
			if s := levels[i].Setpoint; s != nil {
				setpoint = report.Exact(s.Value)
			}
			visit([]report.Cell{report.Text(candidate), report.Text(channel), setpoint}, &levels[i])
		}
	}
	for _, c := range r.Candidates {
		if len(r.log.channels) > 1 {
			rows(c.Name, "mean", c.Levels)
		}
		for _, channel := range r.Channels {
			if channel.Candidate == c.Name {
				rows(c.Name, channel.Name, channel.Levels)
			}
		}
	}
}

func (r *CompareResult) newTable(columns ...report.Column) report.Table {
	return report.Table{Columns: append([]report.Column{{Name: "candidate"}, {Name: "channel"}, {Name: "setpoint", Unit: r.unit.String()}}, columns...)}
}

func (r *CompareResult) levelTable() report.Table {
	symbol := r.unit.String()
	t := r.newTable([]report.Column{{Name: "reference", Unit: symbol}, {Name: "ratio"}, {Name: "concentration", Unit: symbol}, {Name: "U", Unit: symbol},
		{Name: "relative U", Unit: "%"}, {Name: "deviation", Unit: "%"}}...)
	t.Main = true
	r.eachLevel(func(cells []report.Cell, l *ComparedLevel) {
		c := l.Concentration
		t.Add(append(cells, l.Reference.ValueCell(), l.Ratio.ValueCell(), c.ValueCell(), c.ExpandedCell(),
			report.Fixed(100*c.Expanded/c.Value, 2), optional(l.Deviation, report.Fixed, 2))...)
	})
	return withoutEmpty(t)
}

func (r *CompareResult) componentTable() report.Table {
	symbol := r.unit.String()
	t := r.newTable([]report.Column{{Name: "comparison", Unit: symbol}, {Name: "reproducibility", Unit: symbol}, {Name: "reference", Unit: symbol},
		{Name: "within day", Unit: "%"}, {Name: "between days", Unit: "%"}}...)
	r.eachLevel(func(cells []report.Cell, l *ComparedLevel) {
		var between report.Cell
		if l.BetweenDays != nil {
			between = report.Fixed(l.BetweenDays.RSD, 2)
		}
		t.Add(append(cells, report.Number(l.UComparison, 2), cmp.Or(optional(l.UReproducibility, report.Number, 2), report.Text(notStated)),
			cmp.Or(optional(l.UReference, report.Number, 2), report.Text(notStated)), report.Fixed(l.WithinDay, 2), between)...)
	})
	return withoutEmpty(t)
}

func (r *CompareResult) setTable() report.Table {
	t := r.newTable([]report.Column{{Name: "start"}, {Name: "ratios"}, {Name: "mean ratio"}, {Name: "RSD", Unit: "%"}, {Name: "u stability"}, {Name: "u repeat."}}...)
	r.eachLevel(func(cells []report.Cell, l *ComparedLevel) {
		for _, s := range l.Sets {
			t.Add(append(slices.Clone(cells), report.Text(s.Start), report.Exact(float64(len(s.Ratios))), report.Fixed(s.Ratio, 5),
				report.Fixed(s.RSD, 2), report.Fixed(s.UStability, 5), report.Fixed(s.URepeatability, 5))...)
			t.Flag(given(r.request.MaxRSD) && s.RSD > 100*r.request.MaxRSD.SI())
		}
	})
	return withoutEmpty(t)
}

func (r *CompareResult) deviations(c *ComparedCandidate) report.Figure {
	var series []figure.Series
	for _, channel := range r.Channels {
		s := figure.Series{Name: strings.TrimSpace(channel.Candidate + " " + channel.Name)}
		for _, level := range channel.Levels {
			if level.Setpoint != nil && channel.Candidate == c.Name {
				s.Points = append(s.Points, deviationPoint(level.Setpoint.Value, level.Concentration))
			}
		}
		series = append(series, s)
	}
	if c.Line == nil {
		return deviationFigure(r.unit.String(), series, nil)
	}
	return deviationFigure(r.unit.String(), series, c.Line.curve.Predict)
}

func (r *CompareResult) curveFacts() report.Facts {
	var facts report.Facts
	terms := []string{"b0", "b1 × setpoint", "b2 × setpoint²", "b3 × setpoint³"}
	for _, c := range r.Candidates {
		if c.Line == nil {
			continue
		}
		facts = append(facts, report.Stated("Equation"+r.of(c.Name), "concentration = "+strings.Join(terms[:c.Line.Degree+1], " + ")))
		for i, b := range c.Line.Coefficients {
			facts = append(facts, report.Measured(fmt.Sprintf("b%d%s", i, r.of(c.Name)), b))
		}
		facts = append(facts, report.Stated("Fit"+r.of(c.Name), fmt.Sprintf("χ² = %.3g for %d degrees of freedom; probability %.2g", c.Line.ChiSquared, c.Line.DoF, c.Line.Probability)))
	}
	for _, c := range r.Channels {
		if c.Line != nil && len(c.Line.AICc) > 1 {
			facts = append(facts, report.Stated(strings.TrimSpace("AICc "+c.Name)+r.of(c.Candidate),
				strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.1f", c.Line.AICc), "[]"), " ", ", ")+fmt.Sprintf(" for degrees 0 to %d", len(c.Line.AICc)-1)))
		}
	}
	return facts
}

// logFigures draws each session of the log that has a set or an unused reading.
func (r *CompareResult) logFigures() []report.Block {
	const mostFigures, pause = 8, 4 * 3600
	var times []unit.Second
	for _, c := range r.log.channels {
		for _, reading := range c.raw {
			times = append(times, reading.Time)
		}
	}
	slices.Sort(times)
	sessions := [][2]unit.Second{{times[0], times[0]}}
	for _, t := range times {
		if t-sessions[len(sessions)-1][1] > max(pause, unit.Second(r.request.MaxGap.SI())) {
			sessions = append(sessions, [2]unit.Second{t, t})
		}
		sessions[len(sessions)-1][1] = t
	}
	if len(sessions) > mostFigures {
		sessions = [][2]unit.Second{{times[0], times[len(times)-1]}}
	}
	var blocks []report.Block
	for _, s := range sessions {
		blocks = append(blocks, report.Figure{Caption: "The log from " + r.log.show(s[0]) + ". Sets are shaded.", Drawing: r.logPlot(s[0], s[1])})
	}
	return blocks
}

func (r *CompareResult) logPlot(from, to unit.Second) figure.Plot {
	add := func(s *figure.Series, reading calibration.Reading) {
		if reading.Time >= from && reading.Time <= to {
			s.Points = append(s.Points, figure.Point{X: r.log.x(reading.Time), Y: reading.Response, Note: fmt.Sprintf("line %d", r.log.rows[reading.Row].Line)})
		}
	}
	sets, unused := figure.Series{Name: "set", Style: figure.Span, Ink: figure.Muted}, figure.Series{Name: "not used", Ink: figure.Alert}
	var raw []figure.Series
	var used []calibration.Reading
	var spans [][2]unit.Second
	for _, c := range r.log.channels {
		left := map[int]bool{}
		for _, u := range c.Unused {
			left[u.Row] = true
			add(&unused, u.Reading)
		}
		used = append(used, slices.DeleteFunc(slices.Clone(c.settled), func(reading calibration.Reading) bool { return left[reading.Row] })...)
		for _, s := range c.Sets {
			if s.Start() >= from && s.End() <= to {
				spans = append(spans, [2]unit.Second{s.Start(), s.End()})
			}
		}
		if r.Settling != nil {
			line := figure.Series{Style: figure.Line, Ink: figure.Muted}
			for _, reading := range c.raw {
				add(&line, reading)
			}
			raw = append(raw, line)
		}
	}
	// The sets of two channels or candidates overlap, and are shaded as one.
	slices.SortFunc(spans, func(a, b [2]unit.Second) int { return cmp.Compare(a[0], b[0]) })
	for _, s := range spans {
		if n := len(sets.Points); n > 0 && r.log.x(s[0]) < sets.Points[n-1].X {
			sets.Points[n-1].X = max(sets.Points[n-1].X, r.log.x(s[1]))
		} else {
			sets.Points = append(sets.Points, figure.Point{X: r.log.x(s[0])}, figure.Point{X: r.log.x(s[1])})
		}
	}
	series := append([]figure.Series{sets}, raw...)
	name := func(reading calibration.Reading) string {
		return [...]string{"reference", reading.Candidate, "zero"}[reading.Role]
	}
	slices.SortStableFunc(used, func(a, b calibration.Reading) int { return cmp.Compare(a.Role, b.Role) })
	for _, readings := range grouped(used, name) {
		s := figure.Series{Name: name(readings[0])}
		for _, reading := range readings {
			add(&s, reading)
		}
		series = append(series, s)
	}
	return figure.Plot{X: r.log.axis(), Y: figure.Axis{Label: report.Labelled("Response", r.log.table.Unit(responseColumn).String())}, Series: append(series, unused)}
}

func (r *CompareResult) method() report.Facts {
	timing, zero := "The references on either side are interpolated in time.", "The log has no zero gas, so nothing is subtracted."
	if r.Model == nestingModel {
		timing = "The references on either side count equally, whatever the timing."
	}
	if r.request.NoZero {
		zero = "Not subtracted, as asked."
	} else if slices.ContainsFunc(r.log.channels, func(c loggedChannel) bool { return c.Zeros != nil }) {
		zero = "The median of each block of zero readings is interpolated in time and subtracted."
	}
	reference := "As stated by the user; no certificate is linked."
	if r.Record.Parent != nil {
		reference = "Value and uncertainty from the certificate " + r.request.Certificate.Base() + "."
	}
	facts := append(report.Sources(calibration.BracketingSource()), report.Stated("Model", r.Model+". "+timing), report.Stated("Zero", zero), report.Stated("Reference", reference))
	if r.Settling != nil {
		facts = append(facts, report.Stated("Settling", "The first "+r.Settling.String()+" after each switch are dropped, and the rest averaged."))
	}
	if given(r.request.Reproducibility) {
		facts = append(facts, report.Stated("Reproducibility", fmt.Sprintf("%.4g %% as stated, for a level with one set; from the range of the sets otherwise.", 100*r.request.Reproducibility.SI())))
	}
	if r.log.invalid != nil {
		facts = append(facts, report.Stated("Marked as not valid", listLines(r.log.invalid)))
	}
	if len(r.NotStated) > 0 {
		facts = append(facts, report.Stated("Not stated, and left out", strings.Join(r.NotStated, "; ")))
	}
	return facts
}
