package property

import (
	"fmt"
	"slices"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
)

// Document implements report.Result.
func (r *DensityResult) Document() report.Document {
	doc := report.Document{Title: "Density of mercury", Subtitle: "Model " + r.Model}
	if r.DensityState == nil {
		doc.Add("States", r.plot(), r.table())
	} else {
		r.describe(&doc)
	}
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}

func (r *DensityResult) describe(doc *report.Document) {
	densities := report.Facts{report.Measured("Density", r.Density), report.Measured("Molar density", r.MolarDensity)}
	answer, given := densities, report.Facts{report.Measured("Pressure", r.Pressure)}
	if r.inverse {
		answer, given = given, answer
	}
	doc.Headline = slices.Concat(answer, report.Facts{report.Stated("Phase", r.Phase)})
	given = append(given, report.Measured("Temperature", r.Temperature), report.Measured("Vapor pressure", r.VaporPressure))
	if r.Difference != nil {
		given = append(given, report.Stated("Difference from recommended", fmt.Sprintf("%+.3f %%", *r.Difference)))
	}
	if r.Basis != "" {
		given = append(given, report.Stated("Bound on the model's error", report.Significant(r.Bound, 2)+" %: "+r.Basis))
	}
	doc.Add("State", given)
	doc.Add("Uncertainty budget", r.Blocks()...)
}

func (r *DensityResult) table() report.Table {
	first := r.Points[0]
	answer := func(s DensityState) report.Quantity {
		if r.inverse {
			return s.Pressure
		}
		return s.Density
	}
	t := report.Table{Main: true, Columns: []report.Column{
		{Name: "temperature", Unit: first.Temperature.Unit}, {Name: "pressure", Unit: first.Pressure.Unit}, {Name: "phase"},
		{Name: "density", Unit: first.Density.Unit}, {Name: "molar_density", Unit: "mol/m3"}, {Name: "U(density)", Unit: answer(first).Unit},
	}}
	if r.inverse {
		t.Columns[5].Name = "U(pressure)"
	}
	for _, s := range r.Points {
		pressure := report.Value(s.Pressure.Value, "").ValueCell()
		if r.inverse {
			pressure = s.Pressure.ValueCell()
		}
		t.Add(report.Exact(s.Temperature.Value), pressure, report.Text(s.Phase), s.Density.ValueCell(), s.MolarDensity.ValueCell(), answer(s).ExpandedCell())
	}
	return t
}

// plot draws one line per phase and pressure, or one isotherm.
func (r *DensityResult) plot() report.Figure {
	const mostLines = 8
	first, last := r.Points[0], r.Points[len(r.Points)-1]
	plot := figure.Plot{
		X: figure.Axis{Label: report.Labelled("Temperature", first.Temperature.Unit)},
		Y: figure.Axis{Label: report.Labelled("Density", first.Density.Unit)},
	}
	perTemperature := 0
	for perTemperature < len(r.Points) && r.Points[perTemperature].Temperature.Value == first.Temperature.Value {
		perTemperature++
	}
	isotherm := first.Temperature.Value == last.Temperature.Value
	switch {
	case isotherm:
		plot.X.Label = report.Labelled("Pressure", first.Pressure.Unit)
	case r.inverse:
		plot.Y.Label = report.Labelled("Pressure", first.Pressure.Unit)
	case perTemperature > mostLines:
		return report.Figure{}
	}
	var lines groups[figure.Point]
	for _, s := range r.Points {
		name, point := s.Phase, figure.Point{X: s.Temperature.Value, Y: s.Density.Value}
		switch {
		case isotherm:
			point.X = s.Pressure.Value
		case r.inverse:
			point.Y = s.Pressure.Value
		case perTemperature > 1:
			name += " at " + report.Value(s.Pressure.Value, s.Pressure.Unit).String()
		}
		lines.add(name, point)
	}
	for name, points := range lines.all() {
		plot.Series = append(plot.Series, figure.Series{Name: name, Style: figure.Line, Points: points})
	}
	return report.Figure{Caption: "The states of the table.", Drawing: plot}
}
