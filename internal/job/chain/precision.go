package chain

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/metrology/calibration"
)

type precisionRequest struct {
	File job.File `flag:"file" is:"positional,required" help:"results in order of time, with the columns value and optionally generator and level"`
	job.TableOptions
}

var (
	valueColumn     = &table.Column{Name: "value", Kind: table.Number, Required: true, Aliases: []string{"concentration", "result", "measured", "ratio"}}
	generatorColumn = &table.Column{Name: "generator", Kind: table.Text, Aliases: []string{"device", "candidate"}}
	nominalColumn   = &table.Column{Name: "level", Kind: table.Text, Aliases: []string{"setpoint", "nominal", "setting"}}
)

func precisionJob() job.Job {
	return job.Define(job.Info{
		Name: "precision", Title: "Day-to-day precision", Page: job.ComparePage,
		Summary: "Summarize the results of comparisons made on different days",
		Details: "Rows with the same generator and level form one series. compare gives the same\nfigures for a log that spans several days.",
		Example: job.Args("file", "examples/stability/day-to-day.csv"),
	}, runPrecision)
}

// DayToDay is the precision of repeated results at one setting.
type DayToDay struct {
	Name    string          `json:"name,omitempty"`
	Values  []float64       `json:"values"`
	Mean    report.Quantity `json:"mean"`
	SD      report.Quantity `json:"sd"`
	RSD     float64         `json:"rsd_percent"`
	Changes []float64       `json:"changes_percent" doc:"from each value to the next"`
}

func dayToDay(name string, values []float64, p calibration.Precision, symbol string) DayToDay {
	d := DayToDay{Name: name, Values: values, Mean: report.Value(p.Mean, symbol), SD: report.Value(p.SD, symbol), RSD: 100 * p.RSD}
	for _, change := range p.Changes {
		d.Changes = append(d.Changes, 100*change)
	}
	return d
}

// PrecisionResult is the day-to-day precision of each series.
type PrecisionResult struct {
	Series    []DayToDay `json:"series"`
	MeanRSD   float64    `json:"mean_rsd_percent"`
	PooledRSD float64    `json:"pooled_rsd_percent" doc:"weighted by degrees of freedom"`
	report.Base
}

func runPrecision(env *job.Env, request *precisionRequest) (*PrecisionResult, error) {
	t, err := env.ReadTable(request.File, request.TableOptions, valueColumn, generatorColumn, nominalColumn)
	if err != nil {
		return nil, err
	}
	r := &PrecisionResult{}
	names := spellings{}
	name := func(row table.Row) string {
		return names.of(strings.Trim(row.Text(generatorColumn)+", "+row.Text(nominalColumn), ", "))
	}
	var lone []int
	dof := 0.0
	for _, rows := range grouped(t.Rows, name) {
		values := make([]float64, len(rows))
		for i, row := range rows {
			if values[i], err = row.Number(valueColumn); err != nil {
				return nil, err
			}
			if values[i] <= 0 {
				return nil, row.Errorf(valueColumn, "a relative precision needs values above zero: delete the row")
			}
		}
		p, err := calibration.NewPrecision(values)
		if err != nil {
			lone = append(lone, rows[0].Line)
			continue
		}
		series := dayToDay(name(rows[0]), values, p, cmp.Or(t.Unit(valueColumn), pure).String())
		r.Series, dof = append(r.Series, series), dof+float64(len(rows)-1)
		r.MeanRSD, r.PooledRSD = r.MeanRSD+series.RSD, r.PooledRSD+float64(len(rows)-1)*series.RSD*series.RSD
	}
	if r.Series == nil {
		return nil, t.Errorf("no generator has two results at the same level")
	}
	if lone != nil {
		r.Warnf("%s not used: there is no other result for that generator and level", listLines(lone))
	}
	r.MeanRSD, r.PooledRSD = r.MeanRSD/float64(len(r.Series)), math.Sqrt(r.PooledRSD/dof)
	return r, nil
}

// Document implements report.Result.
func (r *PrecisionResult) Document() report.Document {
	symbol := r.Series[0].Mean.Unit
	t := report.Table{Main: true, Columns: []report.Column{{Name: "series"}, {Name: "results"}, {Name: "mean", Unit: symbol}, {Name: "SD", Unit: symbol},
		{Name: "RSD", Unit: "%"}, {Name: "changes", Unit: "%"}}}
	var points figure.Series
	for _, s := range r.Series {
		changes := strings.Trim(fmt.Sprintf("%+.2f", s.Changes[:min(8, len(s.Changes))]), "[]")
		if len(s.Changes) > 8 {
			changes += " …"
		}
		t.Add(report.Text(s.Name), report.Exact(float64(len(s.Values))), report.Number(s.Mean.Value, 4), report.Number(s.SD.Value, 2), report.Fixed(s.RSD, 2), report.Text(changes))
		for _, v := range s.Values {
			points.Points = append(points.Points, figure.Point{X: s.Mean.Value, Y: 100 * (v/s.Mean.Value - 1), Note: s.Name})
		}
	}
	doc := report.Document{Title: "Day-to-day precision", Headline: report.Facts{percentFact("Mean RSD", r.MeanRSD), percentFact("Pooled RSD", r.PooledRSD)}}
	doc.Add("Series", withoutEmpty(t), report.Paragraph("SD is the sample standard deviation. A change is from one result to the next, relative to the earlier one."),
		report.Figure{Caption: "Each result against the mean of its series.", Drawing: figure.Plot{
			X: figure.Axis{Label: report.Labelled("Mean", symbol)}, Y: figure.Axis{Label: "Deviation (%)"}, Series: []figure.Series{points}}})
	return doc
}
