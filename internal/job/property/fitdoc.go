package property

import (
	"fmt"
	"slices"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/unit"
)

// Document implements report.Result.
func (r *VaporPressureFit) Document() report.Document {
	limits := r.curve.liquid
	doc := report.Document{
		Title: "Vapor pressure of " + r.Substance,
		Subtitle: fmt.Sprintf("ln(p/pc) = (Tc/T) Σ a·(1 − T/Tc)^e, with Tc = %.7g K and pc = %.7g MPa, from %.7g to %.7g K",
			r.critical.CriticalTemperature, r.critical.CriticalPressure/1e6, limits.Min, limits.Max),
		Headline: report.Facts{
			report.Stated("Exponents", formatExponents(r.Exponents)), report.Stated("AAD", report.Significant(r.AAD, 3)+" %"),
		},
	}
	doc.Add("Equation", r.termTable(), report.Facts{
		report.Stated("Exponents chosen", r.Selection), report.Stated("Pressures", r.inWords()),
		report.Stated("Objective", fmt.Sprintf("%s with %d degrees of freedom; Birge ratio %.2f", report.Significant(r.Objective, 5), r.DoF, r.BirgeRatio)),
	}, report.Paragraph("The coefficients are strongly correlated. Use all their digits, and take the curve's uncertainty from the band, never from the column u."))
	doc.Add("Vapor pressures", append(r.deviationPlots(), datasetTable(r.Datasets, false), deviationMeaning)...)
	doc.Add("Outliers", r.outlierTable())
	doc.Add("Heat capacities", capacityPlot(r.CapacityDatasets), datasetTable(r.CapacityDatasets, false))
	doc.Add("Other forms on the same points", r.formTable())
	doc.Add("Confidence band", r.bandPlot(), r.bandTable(), report.Paragraph(
		"The band (k = 2) follows from the covariance. It takes the points as independent and the form as exact, so it leaves out errors common to a data set."))
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}

func (r *VaporPressureFit) termTable() report.Table {
	t := report.Table{Main: true, Columns: []report.Column{{Name: "exponent"}, {Name: "coefficient"}, {Name: "u"}}}
	for i, e := range r.Exponents {
		t.Add(report.Exact(e), report.Number(r.Coefficients[i], 15), report.Number(r.Uncertainties[i], 2))
	}
	return t
}

func (r *VaporPressureFit) deviationPlots() []report.Block {
	plot := func(caption string, high unit.Kelvin) report.Figure {
		rejected := figure.Series{Name: "rejected", Ink: figure.Alert}
		for _, o := range r.Outliers {
			if o.Temperature.Value <= float64(high) {
				rejected.Points = append(rejected.Points, figure.Point{X: o.Temperature.Value, Y: o.Deviation, Note: o.Dataset})
			}
		}
		return deviationPlot(caption, below(r.Datasets, high), r.curve.Uncertainty, rejected)
	}
	blocks := []report.Block{plot("Deviations from the measured pressures.", r.critical.CriticalTemperature)}
	if low, high := span(r.Datasets); r.curve.isMercury && low < closeUpEnd && high > 1.1*closeUpEnd {
		blocks = append(blocks, plot("The same below 900 K.", closeUpEnd))
	}
	return blocks
}

func (r *VaporPressureFit) outlierTable() report.Table {
	var points []PointDeviation
	for _, o := range r.Outliers {
		points = append(points, o.PointDeviation)
	}
	t := pointTable(points)
	t.Columns = append(t.Columns, report.Column{Name: "distance", Unit: "σ"})
	fromFile := slices.ContainsFunc(points, func(p PointDeviation) bool { return p.Line > 0 })
	if fromFile {
		t.Columns = append(t.Columns, report.Column{Name: "line"})
	}
	for i, o := range r.Outliers {
		row := &t.Rows[i]
		if row.Cells = append(row.Cells, report.Fixed(max(o.Score, -o.Score), 1)); fromFile {
			row.Cells = append(row.Cells, unlessZero(float64(o.Line)))
		}
	}
	return t
}

func (r *VaporPressureFit) formTable() report.Table {
	t := report.Table{Columns: []report.Column{{Name: "form"}, {Name: "exponents"}, {Name: "objective"}, {Name: "AAD", Unit: "%"}}}
	for _, f := range r.Forms {
		t.Add(report.Text(f.Name), report.Text(formatExponents(f.Exponents)), report.Number(f.Objective, 5), report.Fixed(f.AAD, 3))
	}
	return t
}

func (r *VaporPressureFit) bandPlot() report.Figure {
	limits := r.curve.liquid
	if r.curve.isMercury {
		return curvePlot("The fit and its band against Huber's equation.", limits.Min, limits.Max, r.curve)
	}
	return report.Figure{Caption: "The confidence band.", Drawing: figure.Plot{
		X: temperatureAxis, Y: figure.Axis{Label: "Relative uncertainty, k = 2 (%)"},
		Series: []figure.Series{band("", r.curve.Uncertainty, limits.Min, limits.Max)},
	}}
}

func (r *VaporPressureFit) bandTable() report.Table {
	t := report.Table{Columns: []report.Column{{Name: "temperature", Unit: "K"}, {Name: "pressure", Unit: "Pa"}, {Name: "band", Unit: "%"}}}
	if r.curve.isMercury {
		t.Columns = append(t.Columns, report.Column{Name: "difference from nist", Unit: "%"})
	}
	for _, p := range r.Band {
		cells := []report.Cell{report.Exact(p.Temperature.Value), p.Pressure.ValueCell(), report.Number(100*p.Pressure.Expanded/p.Pressure.Value, 2)}
		if p.Difference != nil {
			cells = append(cells, report.Fixed(*p.Difference, 3))
		}
		t.Add(cells...)
	}
	return t
}
