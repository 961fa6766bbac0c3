package chain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/cems"
	"github.com/shopspring/decimal"
)

// SpanOptions are the parameters of every CEMS test with reference gases.
type SpanOptions struct {
	// Span is text because, like the table's numbers, it needs no unit.
	Span string `flag:"span" help:"the analyzer's span, such as 10ug/m3, unless the table has a column span"`
	CEMSOptions
}

type sevenDayRequest struct {
	SpanOptions
	UpTo unit.Quantity `flag:"alternative-up-to" is:"advanced,nonnegative,exact" dim:"concentration" help:"replaces the highest span at which the alternative applies"`
	Days int           `flag:"days" is:"advanced,positive" help:"replaces the number of days"`
}

// LinearityOptions are the parameters of the tests at three levels.
type LinearityOptions struct {
	SpanOptions
	Injections int       `flag:"injections" is:"advanced,positive" help:"replaces the number of injections at each level"`
	Low        job.Sweep `flag:"low-range" is:"advanced,nonnegative,exact" dim:"ratio" help:"replaces the low gas's share of span, as in 20%..30%"`
	Mid        job.Sweep `flag:"mid-range" is:"advanced,nonnegative,exact" dim:"ratio" help:"replaces the mid gas's share of span"`
	High       job.Sweep `flag:"high-range" is:"advanced,nonnegative,exact" dim:"ratio" help:"replaces the high gas's share of span"`
}

type integrityRequest struct {
	LinearityOptions
	Weekly bool `flag:"weekly" help:"judge each injection on its own, as for a file with one level"`
}

func gasInfo(name, title, summary, limits string) job.Info {
	return job.Info{
		Name: "cems " + name, Title: title, Page: job.CEMSPage, Summary: summary,
		Details: "The table has the columns level, reference and response, and optionally time.\n" + limits,
		Sources: sources(cems.Source()), Example: job.Args("file", "examples/cems/"+name+".csv", "span", "10ug/m3"),
	}
}

func dailyJob() job.Job {
	info := gasInfo("daily", "Daily calibration", "Judge daily calibrations of a mercury CEMS", "An injection passes within 5.0 % of span, or else within 1.0 µg/scm.")
	return job.Define(info, func(env *job.Env, request *SpanOptions) (*GasCheckResult, error) {
		defaults := cems.CalibrationLimits()
		return gasTest{"Daily calibration error", cems.Daily, defaults, request.limits(defaults, unit.Quantity{}, 0), daily}.run(env, request)
	})
}

func sevenDayJob() job.Job {
	info := gasInfo("seven-day", "Seven-day calibration", "Judge a seven-day calibration error test",
		"An injection passes within 5.0 % of span or, for a span of at most 10 µg/scm,\nwithin 1.0 µg/scm.")
	return job.Define(info, func(env *job.Env, request *sevenDayRequest) (*GasCheckResult, error) {
		defaults := cems.CalibrationLimits()
		return gasTest{"Seven-day calibration error", cems.SevenDay, defaults, request.limits(defaults, request.UpTo, request.Days), sevenDay}.run(env, &request.SpanOptions)
	})
}

const levelLimits = "The mean of a level's 3 injections passes within 10.0 % of the reference, or\nelse within 0.8 µg/scm."

func (o *LinearityOptions) test(title string, judge judgeFunc) gasTest {
	limits := o.limits(cems.LinearityLimits(), unit.Quantity{}, o.Injections)
	for i, band := range []job.Sweep{o.Low, o.Mid, o.High} {
		if !band.IsZero() {
			limits.Bands[i] = cems.Band{Low: percentage(band.From), High: percentage(band.To)}
		}
	}
	return gasTest{title, judge, cems.LinearityLimits(), limits, byLevel}
}

func linearityJob() job.Job {
	return job.Define(gasInfo("linearity", "Linearity", "Judge a linearity check", levelLimits), func(env *job.Env, request *LinearityOptions) (*GasCheckResult, error) {
		return request.test("Linearity check", cems.Linearity).run(env, &request.SpanOptions)
	})
}

func integrityJob() job.Job {
	info := gasInfo("integrity", "System integrity", "Judge a three-level or weekly system integrity check",
		levelLimits+" With one level, each injection is a weekly check.")
	return job.Define(info, func(env *job.Env, request *integrityRequest) (*GasCheckResult, error) {
		return request.test("System integrity check", func(injections []cems.Injection, span decimal.Decimal, limits cems.Limits) (cems.Result, error) {
			if request.Weekly || !slices.ContainsFunc(injections, func(in cems.Injection) bool { return in.Level != injections[0].Level }) {
				return cems.WeeklyIntegrity(injections, limits)
			}
			return cems.Linearity(injections, span, limits)
		}).run(env, &request.SpanOptions)
	})
}

type (
	judgeFunc func([]cems.Injection, decimal.Decimal, cems.Limits) (cems.Result, error)
	gasKind   uint8
)

const (
	byLevel gasKind = iota
	daily
	sevenDay
)

// gasTest is one of the four tests with reference gases.
type gasTest struct {
	title            string
	judge            judgeFunc
	defaults, limits cems.Limits
	kind             gasKind
}

// GasCheck is the check of one injection, or of a level's mean.
type GasCheck struct {
	Test       string          `json:"test,omitempty"`
	Day        string          `json:"day,omitempty"`
	Level      string          `json:"level"`
	Injections int             `json:"injections"`
	Reference  report.Quantity `json:"reference"`
	Response   report.Quantity `json:"response"`
	Percent    float64         `json:"error_percent" doc:"as compared, rounded to one decimal"`
	Difference report.Quantity `json:"difference" doc:"as compared, rounded to one decimal"`
	Pass       bool            `json:"pass"`
	DecidedBy  string          `json:"decided_by" enum:"main,alternative,neither"`

	check cems.Check
	span  float64
	other []report.Cell // the rest of its row, if it has just one
}

// GasCheckResult is the outcome of CEMS tests with reference gases.
type GasCheckResult struct {
	Levels []GasCheck       `json:"levels"`
	Tests  []CEMSVerdict    `json:"tests"`
	Span   *report.Quantity `json:"span,omitempty" doc:"of a single test"`
	CEMSOutcome

	test  gasTest
	other []report.Column
}

func (g gasTest) run(env *job.Env, request *SpanOptions) (*GasCheckResult, error) {
	r := &GasCheckResult{Levels: []GasCheck{}, test: g}
	r.setLimits(g.limits, g.defaults, g.kind == sevenDay)
	t, err := request.read(env, &r.Base, gasLevelColumn, gasValueColumn, gasResponseColumn, spanColumn, injectedAtColumn, dayColumn)
	if err != nil {
		return nil, err
	}
	r.other = t.otherColumns()
	stated, err := t.statedSpan(request.Span)
	if err != nil {
		return nil, err
	}
	if g.kind == sevenDay && !t.hasDays() {
		r.Warn("the table has no dates, so it does not show that the calibrations were on different days")
	}
	if stated.IsZero() && !t.Has(spanColumn) {
		if g.kind != byLevel {
			return nil, job.Invalid("span", "--span is required: the error is a share of the analyzer's span, such as 10ug/m3")
		}
		r.Warn("without --span, the gas levels are not checked against their ranges")
	}
	for _, rows := range t.tests {
		var result cems.Result
		injections, errRows := t.injections(rows, g.kind != byLevel)
		span, fault := t.span(rows, stated)
		if fault = cmp.Or(errRows, fault); fault == nil {
			result, fault = g.judge(injections, span, g.limits)
		}
		// One short day does not hold up the report on a month of daily checks.
		manyDays := g.kind == daily && len(rows) > 2
		verdict, err := t.conclude(rows, result.Verdict, fault, !result.Failed && !manyDays)
		if err != nil {
			return nil, err
		}
		if r.count(verdict); len(t.tests) == 1 && span.IsPositive() {
			r.Span = new(stackQuantity(span))
		}
		for i, l := range result.Levels {
			other := make([]report.Cell, len(r.other))
			if len(result.Levels) == len(rows) {
				other = t.otherCells(rows[i])
			}
			r.Levels = append(r.Levels, GasCheck{verdict.Name, l.Day, l.Level, l.Injections, stackQuantity(l.Reference), stackQuantity(l.Response),
				l.Percent.InexactFloat64(), stackQuantity(l.Absolute), l.Decision != cems.Failed, decidedBy(l.Decision), l.Check, span.InexactFloat64(), other})
		}
	}
	r.Tests = r.verdicts
	return r, nil
}

// worst returns the check that decides the verdict.
func (r *GasCheckResult) worst() GasCheck {
	rank := map[cems.Decision]int{cems.ByAlternative: 1, cems.Failed: 2}
	return slices.MaxFunc(r.Levels, func(a, b GasCheck) int {
		return cmp.Or(rank[a.check.Decision]-rank[b.check.Decision], cmp.Compare(a.Percent, b.Percent))
	})
}

// Document implements report.Result.
func (r *GasCheckResult) Document() report.Document {
	doc := report.Document{Title: r.test.title, Subtitle: stackConditions, Verdict: r.summary()}
	if len(r.Tests) == 1 {
		worst := r.worst()
		doc.Verdict = fmt.Sprintf("The deciding check is %s: %s", strings.Trim(worst.Level+", "+worst.Day, ", "), r.explain(worst.check))
		if r.DecidedBy == "incomplete" {
			doc.Verdict = "Every check is within the limits, but " + r.Tests[0].Defects[0] + "."
		}
		doc.Headline = report.Facts{report.Stated("Error", fmt.Sprintf("%.1f %%", worst.Percent)), report.Stated("Difference", fmt.Sprintf("%.1f µg/scm", worst.Difference.Value))}
	}
	if r.Span != nil {
		doc.Headline = append(doc.Headline, report.Measured("Span", *r.Span))
	}
	t := report.Table{Main: true, Columns: []report.Column{{Name: "test"}, {Name: "day"}, {Name: "level"}, {Name: "injections"}, {Name: "reference", Unit: stackSymbol},
		{Name: "response", Unit: stackSymbol}, {Name: "error", Unit: "%"}, {Name: "difference", Unit: stackSymbol}, {Name: "result"}}}
	t.Columns = append(t.Columns, r.other...)
	for _, c := range r.Levels {
		var injections report.Cell
		if r.test.kind == byLevel {
			injections = report.Exact(float64(c.Injections))
		}
		t.Add(append([]report.Cell{report.Text(c.Test), report.Text(c.Day), report.Text(c.Level), injections, report.Fixed(c.Reference.Value, 3), report.Fixed(c.Response.Value, 3),
			report.Fixed(c.Percent, 1), report.Fixed(c.Difference.Value, 1), report.Text(resultWords(c.DecidedBy))}, c.other...)...)
		t.Flag(!c.Pass)
	}
	doc.Add("Checks", withoutEmpty(t), r.figure())
	main := "100 |reference − response| / span"
	if r.test.kind == byLevel {
		main = "100 |reference − response| / reference"
	}
	r.finish(&doc, main, "|reference − response|", "span")
	return doc
}

// figure shows the differences between the two limits: against the reference
// for a test by level, and in order of time otherwise.
func (r *GasCheckResult) figure() report.Figure {
	if len(r.Levels) == 0 {
		return report.Figure{}
	}
	axis, from, to := figure.Axis{Label: "Calibration"}, 0.5, 0.0
	if r.test.kind == byLevel {
		axis.Label, from = report.Labelled("Reference", stackSymbol), 0
	}
	series, index := []figure.Series{{Name: "fails", Ink: figure.Alert}}, map[string]int{}
	count := map[string]float64{}
	for _, c := range r.Levels {
		count[c.Level]++
		p := figure.Point{X: count[c.Level], Y: c.Response.Value - c.Reference.Value, Note: strings.TrimSpace(c.Test + " " + c.Day)}
		if r.test.kind == byLevel {
			p.X = c.Reference.Value
		}
		if _, known := index[c.Level]; !known && len(series) <= 6 {
			index[c.Level], series = len(series), append(series, figure.Series{Name: c.Level})
		}
		s := &series[cmp.Or(index[c.Level], len(series)-1)]
		if !c.Pass {
			s = &series[0]
		}
		s.Points, to = append(s.Points, p), max(to, 1.05*p.X, p.X+from)
	}
	series = append(series[1:], series[0])
	main := [2]float64{0, r.Limits.Percent / 100 * to}
	if r.test.kind != byLevel {
		main[0] = r.Limits.Percent / 100 * r.Levels[0].span
		main[1] = main[0]
	}
	for i, sign := range []float64{1, -1} {
		if r.test.kind == byLevel || r.Span != nil {
			series = append(series, figure.Series{Name: []string{"main limit", ""}[i], Style: figure.Dashed, Ink: figure.Alert,
				Points: []figure.Point{{X: from, Y: sign * main[0]}, {X: to, Y: sign * main[1]}}})
		}
		if r.Levels[0].check.AlternativeApplies {
			series = append(series, figure.Horizontal([]string{"alternative limit", ""}[i], figure.Dashed, figure.Muted, from, to, sign*r.Limits.Alternative.Value))
		}
	}
	return report.Figure{Caption: "Response minus reference, before rounding. A check passes inside either limit.",
		Drawing: figure.Plot{X: axis, Y: figure.Axis{Label: report.Labelled("Difference", stackSymbol)}, Series: series}}
}
