package property

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
)

// PointDeviation sets a curve against one measurement.
type PointDeviation struct {
	Dataset     string          `json:"dataset"`
	Line        int             `json:"line,omitempty" doc:"in the input file"`
	Temperature report.Quantity `json:"temperature"`
	Measured    report.Quantity `json:"measured"`
	Calculated  report.Quantity `json:"calculated"`
	Deviation   float64         `json:"deviation_percent" doc:"100 (calculated/measured - 1)"`
}

func deviationOf(r reading, calculated float64, symbol string) PointDeviation {
	return PointDeviation{
		Dataset: r.dataset, Line: r.line(), Temperature: report.Value(float64(r.t), "K").WithU(float64(r.ut)),
		Measured: report.Value(r.value, symbol).WithU(r.u * r.value), Calculated: report.Value(calculated, symbol),
		Deviation: correlate.Deviation(calculated, r.value),
	}
}

const capacityUnit = "J/(mol K)"

// DeviationSummary holds Huber's statistics of some deviations.
type DeviationSummary struct {
	N       int     `json:"n"`
	AAD     float64 `json:"aad_percent" doc:"mean of the magnitudes"`
	Bias    float64 `json:"bias_percent" doc:"mean"`
	RMS     float64 `json:"rms_percent" doc:"standard deviation about the bias, with the divisor n"`
	Largest float64 `json:"largest_percent"`
}

func summarize(points []PointDeviation) DeviationSummary {
	deviations := make([]float64, len(points))
	for i, p := range points {
		deviations[i] = p.Deviation
	}
	return DeviationSummary(correlate.Summarize(deviations))
}

func (s DeviationSummary) inWords() string {
	return fmt.Sprintf("%d points: AAD %s %%, bias %s %%, RMS %s %%", s.N, report.Significant(s.AAD, 3), report.Significant(s.Bias, 2), report.Significant(s.RMS, 3))
}

// DatasetDeviation sums up one data set.
type DatasetDeviation struct {
	Name string `json:"name"`
	DeviationSummary
	Lowest  report.Quantity `json:"lowest_temperature"`
	Highest report.Quantity `json:"highest_temperature"`

	points []PointDeviation
}

func byDataset(points []PointDeviation) []DatasetDeviation {
	var sets groups[PointDeviation]
	for _, p := range points {
		sets.add(p.Dataset, p)
	}
	all := []DatasetDeviation{}
	for name, members := range sets.all() {
		low, high := math.Inf(1), 0.0
		for _, p := range members {
			low, high = min(low, p.Temperature.Value), max(high, p.Temperature.Value)
		}
		all = append(all, DatasetDeviation{name, summarize(members), report.Value(low, "K"), report.Value(high, "K"), members})
	}
	return all
}

const deviationMeaning = report.Paragraph("A deviation is 100 (calculated/measured − 1). AAD is their mean magnitude, bias their mean, and RMS their standard deviation about the bias.")

func datasetTable(sets []DatasetDeviation, main bool) report.Table {
	t := report.Table{Main: main, Columns: []report.Column{
		{Name: "dataset"}, {Name: "n"}, {Name: "from", Unit: "K"}, {Name: "to", Unit: "K"},
		{Name: "AAD", Unit: "%"}, {Name: "bias", Unit: "%"}, {Name: "RMS", Unit: "%"}, {Name: "largest", Unit: "%"},
	}}
	for _, s := range sets {
		t.Add(report.Text(s.Name), count(s.N), report.Fixed(s.Lowest.Value, 0), report.Fixed(s.Highest.Value, 0),
			report.Fixed(s.AAD, 3), report.Fixed(s.Bias, 3), report.Fixed(s.RMS, 3), report.Fixed(s.Largest, 3))
	}
	return t
}

func pointTable(points []PointDeviation) report.Table {
	if len(points) == 0 {
		return report.Table{}
	}
	symbol := points[0].Measured.Unit
	t := report.Table{Columns: []report.Column{
		{Name: "dataset"}, {Name: "temperature", Unit: "K"}, {Name: "measured", Unit: symbol}, {Name: "calculated", Unit: symbol}, {Name: "deviation", Unit: "%"},
	}}
	for _, p := range points {
		t.Add(report.Text(p.Dataset), report.Exact(p.Temperature.Value), report.Exact(p.Measured.Value), report.Number(p.Calculated.Value, 6), report.Fixed(p.Deviation, 3))
	}
	return t
}

var temperatureAxis = figure.Axis{Label: "Temperature (K)"}

// setsPerPlot is as many data sets as a plot's colors can tell apart.
const setsPerPlot = 8

// markers returns a series for each set, or one for all if they are too many.
func markers(sets []DatasetDeviation, y func(PointDeviation) float64) []figure.Series {
	var series []figure.Series
	for _, s := range sets {
		switch {
		case len(sets) <= setsPerPlot:
			series = append(series, figure.Series{Name: s.Name})
		case series == nil:
			series = []figure.Series{{Name: "measurements"}}
		}
		last := &series[len(series)-1]
		for _, p := range s.points {
			last.Points = append(last.Points, figure.Point{X: p.Temperature.Value, Y: y(p), Note: s.Name})
		}
	}
	return series
}

func span(sets []DatasetDeviation) (low, high float64) {
	low = math.Inf(1)
	for _, s := range sets {
		low, high = min(low, s.Lowest.Value), max(high, s.Highest.Value)
	}
	return low, high
}

// band draws twice a relative standard uncertainty around zero, in percent.
func band(name string, u func(unit.Kelvin) float64, low, high float64) figure.Series {
	s := figure.Series{Name: name, Style: figure.Band, Ink: figure.Muted}
	if u != nil && high > low {
		for _, t := range evenly(low, high, 400) {
			s.Points = append(s.Points, figure.Point{X: float64(t), Err: 200 * u(t)})
		}
	}
	return s
}

// deviationPlot draws the sets' deviations over the curve's own uncertainty u, which may be nil.
func deviationPlot(caption string, sets []DatasetDeviation, u func(unit.Kelvin) float64, more ...figure.Series) report.Figure {
	if len(sets) == 0 {
		return report.Figure{}
	}
	low, high := span(sets)
	return report.Figure{Caption: caption, Drawing: figure.Plot{
		X: temperatureAxis, Y: figure.Axis{Label: "Calculated/measured − 1 (%)"},
		Series: slices.Concat([]figure.Series{band("curve's uncertainty, k = 2", u, low, high)}, markers(sets, func(p PointDeviation) float64 { return p.Deviation }), more),
	}}
}

// capacityPlot draws measured heat capacities with the curve through their calculated values.
func capacityPlot(sets []DatasetDeviation) report.Figure {
	if len(sets) == 0 {
		return report.Figure{}
	}
	line := figure.Series{Name: "implied by the vapor pressure", Style: figure.Line, Ink: figure.Text}
	for _, s := range sets {
		for _, p := range s.points {
			line.Points = append(line.Points, figure.Point{X: p.Temperature.Value, Y: p.Calculated.Value})
		}
	}
	slices.SortFunc(line.Points, func(a, b figure.Point) int { return cmp.Compare(a.X, b.X) })
	return report.Figure{Caption: "Heat capacity of the liquid.", Drawing: figure.Plot{
		X: temperatureAxis, Y: figure.Axis{Label: report.Labelled("Cp", capacityUnit)},
		Series: append(markers(sets, func(p PointDeviation) float64 { return p.Measured.Value }), line),
	}}
}
