package chain

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/certificate"
)

const (
	secondsPerDay = 86400
	notStated     = "not stated"
)

var (
	micrograms = unit.MustLookup(certificate.Unit)
	pure       = unit.MustLookup("1")

	timeColumn = &table.Column{Name: "time", Kind: table.Time, Required: true,
		Aliases: []string{"datetime", "timestamp", "date", "date and time", "elapsed time", "elapsed", "t"}}
	responseColumn = &table.Column{Name: "response", Kind: table.Number, Required: true,
		Aliases: []string{"pk area", "peak area", "area", "signal", "reading", "concentration", "conc", "hg", "hg0", "measured", "value"},
		Match:   func(header string) bool { return strings.HasPrefix(strings.ToLower(header), "hg") }}
	validColumn = &table.Column{Name: "valid", Kind: table.Flag, Aliases: []string{"used", "use", "ok", "include"}}
)

func sources(records ...provenance.Record) func() []provenance.Record {
	return func() []provenance.Record { return records }
}

func given(q unit.Quantity) bool { return !q.Unit.IsZero() }

// validRows leaves out the rows that are marked as not valid, and returns their lines.
func validRows(t *table.Table) (rows []table.Row, invalid []int, err error) {
	if !t.Has(validColumn) {
		return t.Rows, nil, nil
	}
	for _, row := range t.Rows {
		valid, err := row.Flag(validColumn)
		switch {
		case err != nil:
			return nil, nil, err
		case valid:
			rows = append(rows, row)
		default:
			invalid = append(invalid, row.Line)
		}
	}
	if rows == nil {
		return nil, nil, t.Errorf("every row is marked as not valid")
	}
	return rows, invalid, nil
}

// timeline reads the times of a log's rows in the file's order.
type timeline struct {
	table       *table.Table
	base        *report.Base
	dated       bool
	count       int
	last, shift float64
}

func (l *timeline) next(row table.Row) (unit.Second, error) {
	instant, err := row.Time(timeColumn)
	if err != nil {
		return 0, err
	}
	clock := !instant.Dated && strings.Contains(row.Text(timeColumn), ":")
	if l.count++; l.count > 1 && instant.Dated != l.dated {
		return 0, row.Errorf(timeColumn, "some times have a date and others none: write them all alike")
	}
	if clock && !instant.Dated && l.count > 1 && instant.Seconds < l.last-secondsPerDay/2 {
		l.shift += secondsPerDay
		l.base.Warn("the times have no date and pass midnight, so those after it are taken to be on the next day")
	}
	l.dated, l.last = instant.Dated, instant.Seconds
	return unit.Second(instant.Seconds + l.shift), nil
}

// show writes a time as the log gave it: with its date, or in minutes.
func (l *timeline) show(t unit.Second) string {
	if l.dated {
		return strings.TrimSuffix(table.Instant{Seconds: float64(t)}.Time().Format(time.DateTime), ":00")
	}
	return fmt.Sprintf("%.6g min", float64(t)/60)
}

func (l *timeline) axis() figure.Axis {
	if l.dated {
		return figure.Axis{Label: "Time", Dates: true}
	}
	return figure.Axis{Label: "Time (min)"}
}

// x places a time on the axis.
func (l *timeline) x(t unit.Second) float64 {
	if l.dated {
		return float64(t)
	}
	return float64(t) / 60
}

// listLines writes "line 7" or "lines 2–19, 23", and cuts a long list short.
func listLines(lines []int) string {
	const most = 12
	lines = slices.Compact(slices.Sorted(slices.Values(lines)))
	if len(lines) == 1 {
		return "line " + strconv.Itoa(lines[0])
	}
	var parts []string
	for i := 0; i < len(lines); i++ {
		if len(parts) == most {
			return fmt.Sprintf("lines %s and %d more", strings.Join(parts, ", "), len(lines)-i)
		}
		first := i
		for i+1 < len(lines) && lines[i+1] == lines[i]+1 {
			i++
		}
		if parts = append(parts, strconv.Itoa(lines[first])); i > first {
			parts[len(parts)-1] += "–" + strconv.Itoa(lines[i])
		}
	}
	return "lines " + strings.Join(parts, ", ")
}

// relativeUncertainty reads "0.5%" or "3%@k=2" as the number 1 with that uncertainty.
func relativeUncertainty(text string) (unit.Quantity, error) {
	q, err := unit.Parse("1+-"+strings.TrimLeft(text, "±+- "), unit.Ratio)
	if err != nil || !q.Relative {
		return q, fmt.Errorf("%q is not a relative uncertainty such as 0.5%% or 3%%@k=2", text)
	}
	return q, nil
}

// conditionsOf returns the conditions that a quantity's unit names, if any.
func conditionsOf(q unit.Quantity) unit.Conditions {
	own, _ := q.Unit.Conditions()
	return own
}

// restated returns a concentration in SI at the given conditions. One whose
// unit names no conditions is taken to be at them already.
func restated(q unit.Quantity, at unit.Conditions) (value, u unit.KgPerM3) {
	factor := 1.0
	if own, named := q.Unit.Conditions(); named {
		factor = own.Compression(at)
	}
	return unit.KgPerM3(factor * q.SI()), unit.KgPerM3(factor * q.USI())
}

// grouped splits items by a key, in the order of first appearance.
func grouped[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		if _, known := index[k]; !known {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}

func percentFact(label string, v float64) report.Fact {
	return report.Fact{Label: label, Text: report.Significant(v, 2) + " %", Quantity: new(report.Value(v, "%"))}
}

// spellings gives labels that differ only in case and spacing one spelling:
// the first that it sees.
type spellings map[string]string

func (s spellings) of(label string) string {
	label = strings.Join(strings.Fields(label), " ")
	key := strings.ToLower(label)
	if _, known := s[key]; !known {
		s[key] = label
	}
	return s[key]
}

// optional returns a cell for a figure that may be absent.
func optional(v *float64, cell func(float64, int) report.Cell, digits int) report.Cell {
	if v == nil {
		return report.Cell{}
	}
	return cell(*v, digits)
}

// withoutEmpty drops the columns of a table that have nothing in them.
func withoutEmpty(t report.Table) report.Table {
	for i := len(t.Columns) - 1; i >= 0; i-- {
		if slices.ContainsFunc(t.Rows, func(r report.Row) bool { return r.Cells[i].Text != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for k := range t.Rows {
			t.Rows[k].Cells = slices.Delete(t.Rows[k].Cells, i, i+1)
		}
	}
	return t
}

// deviationFigure plots what a device delivers against its setpoints, as
// percentages. predict, if set, gives its curve with the standard uncertainty.
func deviationFigure(symbol string, series []figure.Series, predict func(setpoint float64) (value, u float64)) report.Figure {
	var low, high float64
	for _, s := range series {
		for _, p := range s.Points {
			if high = max(high, p.X); low == 0 || p.X < low {
				low = p.X
			}
		}
	}
	if high == 0 {
		return report.Figure{}
	}
	caption := "Deviation from the setpoint, with expanded uncertainties."
	under := []figure.Series{figure.Horizontal("", figure.Line, figure.Muted, 0, 1.05*high, 0)}
	if predict != nil {
		band := figure.Series{Name: "fitted curve", Style: figure.Band, Ink: figure.Muted}
		for i := range 61 {
			x := low + (high-low)*float64(i)/60
			y, u := predict(x)
			band.Points = append(band.Points, deviationPoint(x, report.Quantity{Value: y, Expanded: 2 * u}))
		}
		under, caption = append(under, band), caption+" The band is the fitted curve with its expanded uncertainty (k = 2)."
	}
	return report.Figure{Caption: caption, Drawing: figure.Plot{
		X: figure.Axis{Label: report.Labelled("Setpoint", symbol)}, Y: figure.Axis{Label: "Deviation (%)"}, Series: append(under, series...),
	}}
}

func deviationPoint(setpoint float64, c report.Quantity) figure.Point {
	return figure.Point{X: setpoint, Y: 100 * (c.Value/setpoint - 1), Err: 100 * c.Expanded / setpoint}
}

// unitSlip warns of a result so far from its setpoint that a unit may be wrong.
func unitSlip(base *report.Base, concentration, setpoint float64) {
	if ratio := concentration / setpoint; ratio > 3 || ratio < 1.0/3 {
		base.Warn("a result differs from its setpoint by more than a factor of 3: check the units")
	}
}
