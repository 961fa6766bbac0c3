package gas

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/saturation"
)

var (
	vaporTemperature = &table.Column{Name: "temperature", Aliases: temperatureAliases, Kind: table.Quantity, Required: true, Dimensions: []unit.Dimension{unit.Temperature}}
	vaporPressure    = &table.Column{Name: "pressure", Aliases: []string{"p", "press", "total pressure", "barometric pressure"}, Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Pressure}}
	vaporHumidity    = &table.Column{Name: "humidity", Aliases: []string{"relative humidity", "rh"}, Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Ratio}}

	temperatureAliases = []string{"temp", "t", "chamber temperature", "reservoir temperature", "source temperature", "reservoir"}
)

// vaporRows is the tabular form of a range or a file.
type vaporRows struct {
	leading []report.Column // the input's own columns
	cells   [][]report.Cell // under them
	symbol  string
	all     bool
	stream  func(io.Writer) error
}

// columns returns the leading columns and those that hgkit adds.
func (rows *vaporRows) columns() []report.Column {
	columns := append(slices.Clone(rows.leading),
		report.Column{Name: "concentration", Unit: rows.symbol}, report.Column{Name: "U", Unit: rows.symbol})
	if rows.all {
		for _, model := range saturation.Models()[1:] {
			columns = append(columns, report.Column{Name: model.Name(), Unit: rows.symbol})
		}
	}
	return append(columns, report.Column{Name: "model"}, report.Column{Name: "stated at"})
}

// shortBasis gives the reference conditions for a cell, as --reference takes them.
func (r *VaporResult) shortBasis() string {
	if r.Reference == nil {
		return "actual"
	}
	return fmt.Sprintf("%.6gC %.7gkPa", r.Reference.Temperature.Celsius(), float64(r.Reference.Pressure)/1e3)
}

func (r *VaporResult) addedCells(g *SaturatedGas) []report.Cell {
	q := g.Concentration
	cells := []report.Cell{q.ValueCell(), q.ExpandedCell()}
	for _, other := range g.Models[min(1, len(g.Models)):] {
		if cells = append(cells, report.Cell{}); other.Value != nil {
			cells[len(cells)-1] = other.Value.ValueCell()
		}
	}
	return append(cells, report.Text(r.Model), report.Text(r.shortBasis()))
}

func (task *vaporTask) sweep(request *vaporRequest, result *VaporResult) error {
	temperatures, err := request.Temperature.Values(request.Step, cmp.Or(task.env.Limits.Rows, job.MaxSweepPoints))
	if err != nil {
		return err
	}
	result.Setting = task.chamber.setting(unit.Kelvin(min(request.Temperature.From.SI(), request.Temperature.To.SI())))
	result.rows = &vaporRows{leading: []report.Column{{Name: "temperature", Unit: temperatures[0].Unit.String()}}, symbol: task.unit.String(), all: task.chamber.all}
	for _, t := range temperatures {
		result.rows.cells = append(result.rows.cells, []report.Cell{report.Exact(t.Value)})
	}
	return task.evaluateAll(result, len(temperatures), func(i int, base *report.Base) (VaporPoint, error) {
		g, err := task.evaluate(task.chamber, temperatures[i], base)
		return VaporPoint{g, result.Pressure}, err
	})
}

// evaluateAll computes the result's points on all cores.
func (task *vaporTask) evaluateAll(result *VaporResult, n int, point func(int, *report.Base) (VaporPoint, error)) error {
	if err := task.env.CheckTrials(task.trials.Trials, n); err != nil {
		return err
	}
	result.Points = make([]VaporPoint, n)
	warnings := make([]report.Base, n)
	err := task.env.Each("temperatures", n, func(i int) (err error) {
		result.Points[i], err = point(i, &warnings[i])
		return err
	})
	for _, w := range warnings {
		warnBriefly(&result.Base, w.Warnings)
	}
	return err
}

// warnBriefly adds warnings that may differ from row to row, up to a limit.
func warnBriefly(base *report.Base, warnings []string) {
	const most = 20
	for _, w := range warnings {
		if len(base.Warnings) >= most && !slices.Contains(base.Warnings, w) {
			w = "further rows have warnings like these"
		}
		base.Warn(w)
	}
}

func (task *vaporTask) tabulate(request *vaporRequest, result *VaporResult) error {
	open := task.env.ReadTable
	streaming := task.env.Streaming && task.trials.Trials == 0
	if streaming {
		open = task.env.StreamTable
	}
	t, err := open(request.Input, request.TableOptions, vaporTemperature, vaporPressure, vaporHumidity)
	if err != nil {
		return err
	}
	for _, column := range []*table.Column{vaporPressure, vaporHumidity} {
		if t.Has(column) && task.env.Given(column.Name) {
			result.Warnf("--%s applies only to rows that leave the column %q empty", column.Name, t.Header(column))
		}
	}
	result.Setting = task.chamber.setting(unit.ZeroCelsius)
	result.rows = &vaporRows{symbol: task.unit.String(), all: task.chamber.all}
	for _, header := range t.Headers() {
		result.rows.leading = append(result.rows.leading, report.CopiedColumn(header))
	}
	if streaming {
		result.rows.stream = (&vaporStream{task, t, result}).write
		return task.chamber.checkConditions("reference", task.reference)
	}
	if len(t.Rows) > job.MaxSweepPoints {
		return t.Errorf("%d rows are more than the limit of %d for this output: CSV alone has no limit", len(t.Rows), job.MaxSweepPoints)
	}
	for _, row := range t.Rows {
		result.rows.cells = append(result.rows.cells, keptCells(row, len(result.rows.leading)))
	}
	return task.evaluateAll(result, len(t.Rows), func(i int, base *report.Base) (VaporPoint, error) {
		return task.evaluateRow(t, t.Rows[i], base)
	})
}

func keptCells(row table.Row, n int) []report.Cell {
	cells := make([]report.Cell, n)
	for i := range cells {
		cells[i] = report.Copied(row.Cell(i))
	}
	return cells
}

func (task *vaporTask) evaluateRow(t *table.Table, row table.Row, base *report.Base) (VaporPoint, error) {
	c := *task.chamber
	temperature, err := row.Quantity(vaporTemperature)
	if err != nil {
		return VaporPoint{}, err
	}
	for _, optional := range []struct {
		column *table.Column
		value  *unit.Quantity
	}{{vaporPressure, &c.Pressure}, {vaporHumidity, &c.Humidity}} {
		// An empty cell takes the flag's value only if the user gave that flag.
		if t.Has(optional.column) && (!row.Empty(optional.column) || !task.env.Given(optional.column.Name)) {
			if *optional.value, err = row.Quantity(optional.column); err != nil {
				return VaporPoint{}, err
			}
		}
	}
	g, err := task.evaluate(&c, temperature, base)
	if err != nil {
		return VaporPoint{}, row.Fault(columnAtFault(err, vaporTemperature, vaporPressure, vaporHumidity), err)
	}
	return VaporPoint{g, report.Given(c.Pressure)}, nil
}

// columnAtFault returns the column that a range error is about, or nil.
func columnAtFault(err error, columns ...*table.Column) *table.Column {
	if outside, ok := errors.AsType[*provenance.RangeError](err); ok {
		for _, c := range columns {
			if c.Name == outside.Range.Quantity {
				return c
			}
		}
	}
	return nil
}

func (rows *vaporRows) document(r *VaporResult) report.Document {
	carrier := r.describe()
	if len(rows.leading) > 1 {
		carrier += " unless a column says otherwise"
	}
	doc := report.Document{Title: "Mercury-saturated gas", Stream: rows.stream,
		Subtitle: fmt.Sprintf("Model %s, in %s. Concentrations at %s.", r.Model, carrier, r.Basis)}
	if rows.stream != nil {
		return doc
	}
	t := report.Table{Columns: rows.columns(), Main: true}
	for i := range r.Points {
		t.Add(slices.Concat(rows.cells[i], r.addedCells(&r.Points[i].SaturatedGas))...)
	}
	doc.Add("Concentration", report.Figure{Caption: "Saturation concentration.", Drawing: rows.plot(r)}, t,
		report.Paragraph("U is the expanded uncertainty, for a coverage of about 95 %."))
	middle := &r.Points[len(r.Points)/2]
	doc.Add(fmt.Sprintf("Uncertainty budget at %v", middle.Temperature), middle.Blocks()...)
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}

func (rows *vaporRows) plot(r *VaporResult) figure.Plot {
	axis := unit.MustLookup(r.Points[0].Temperature.Unit)
	series := []figure.Series{{Name: r.Model}}
	if len(rows.leading) == 1 {
		series[0].Style = figure.Line
	}
	for _, p := range r.Points {
		x := axis.FromSI(unit.MustLookup(p.Temperature.Unit).ToSI(p.Temperature.Value))
		series[0].Points = append(series[0].Points, figure.Point{X: x, Y: p.Concentration.Value, Err: p.Concentration.Expanded})
		for i, other := range p.Models {
			if i == len(series) {
				series = append(series, figure.Series{Name: other.Model, Style: series[0].Style})
			}
			if i > 0 && other.Value != nil {
				series[i].Points = append(series[i].Points, figure.Point{X: x, Y: other.Value.Value})
			}
		}
	}
	first, last := r.Points[0].Concentration.Value, r.Points[len(r.Points)-1].Concentration.Value
	return figure.Plot{X: figure.Axis{Label: report.Labelled("Temperature", axis.String())},
		Y: figure.Axis{Label: report.Labelled("Concentration", rows.symbol), Log: max(first/last, last/first) > 100}, Series: series}
}
