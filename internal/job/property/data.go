package property

import (
	"slices"
	"strconv"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/thermo/correlate"
)

func measurementSources() []provenance.Record {
	return []provenance.Record{correlate.MeasurementsSource()}
}

func listJob() job.Job {
	return job.Define(job.Info{
		Name: "data list", Title: "Data sets", Page: job.PropertyPage,
		Summary: "List the built-in sets of measured vapor pressures and heat capacities", Sources: measurementSources,
	}, runList)
}

// BuiltInDataset describes one publication's measurements.
type BuiltInDataset struct {
	Name        string          `json:"name"`
	Property    string          `json:"property" doc:"vapor-pressure or heat-capacity"`
	Year        int             `json:"year,omitempty"`
	Role        string          `json:"role,omitempty" doc:"primary if Huber's equation was fitted to it, else secondary"`
	N           int             `json:"n"`
	Lowest      report.Quantity `json:"lowest_temperature"`
	Highest     report.Quantity `json:"highest_temperature"`
	Uncertainty float64         `json:"expanded_uncertainty_percent,omitempty" doc:"k = 2; the smallest in the set; absent if the compilers give no single figure"`
}

// DatasetList is the catalog of built-in measurements.
type DatasetList struct {
	Datasets []BuiltInDataset    `json:"datasets"`
	Sources  []provenance.Record `json:"sources"`
	report.Base
}

const vaporPressure, heatCapacity = "vapor-pressure", "heat-capacity"

func runList(*job.Env, *struct{}) (*DatasetList, error) {
	list := &DatasetList{Sources: measurementSources()}
	for _, property := range []string{vaporPressure, heatCapacity} {
		points, err := builtInPoints(property, nil)
		if err != nil {
			return nil, err
		}
		var sets groups[BuiltInPoint]
		for _, p := range points {
			sets.add(p.Dataset, p)
		}
		for name, members := range sets.all() {
			first := members[0]
			set := BuiltInDataset{name, property, first.Year, first.Role, len(members), first.Temperature, first.Temperature, 2 * first.Uncertainty}
			for _, p := range members {
				set.Lowest.Value, set.Highest.Value = min(set.Lowest.Value, p.Temperature.Value), max(set.Highest.Value, p.Temperature.Value)
				set.Uncertainty = min(set.Uncertainty, 2*p.Uncertainty)
			}
			list.Datasets = append(list.Datasets, set)
		}
	}
	return list, nil
}

// Document implements report.Result.
func (r *DatasetList) Document() report.Document {
	t := report.Table{Main: true, Columns: []report.Column{
		{Name: "dataset"}, {Name: "property"}, {Name: "year"}, {Name: "role"}, {Name: "n"}, {Name: "from", Unit: "K"}, {Name: "to", Unit: "K"}, {Name: "U (k=2)", Unit: "%"},
	}}
	for _, s := range r.Datasets {
		uncertainty := unlessZero(s.Uncertainty)
		if uncertainty.IsNumber {
			uncertainty.Text = strconv.FormatFloat(s.Uncertainty, 'g', 2, 64)
		}
		t.Add(report.Text(s.Name), report.Text(s.Property), unlessZero(float64(s.Year)), report.Text(s.Role), count(s.N),
			report.Fixed(s.Lowest.Value, 0), report.Fixed(s.Highest.Value, 0), uncertainty)
	}
	doc := report.Document{Title: "Built-in measurements on mercury"}
	doc.Add("Data sets", t, report.Paragraph("U is empty where the compilers give a range, a bound or nothing."))
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}

func unlessZero(v float64) report.Cell {
	if v == 0 {
		return report.Cell{}
	}
	return report.Exact(v)
}

type exportRequest struct {
	Property string   `flag:"property" default:"vapor-pressure" choices:"vapor-pressure|heat-capacity" help:"what was measured"`
	Datasets []string `flag:"dataset" is:"open" choices:"all|primary|secondary" help:"a set's name or the start of it, or primary or secondary; may be repeated"`
}

func exportJob() job.Job {
	return job.Define(job.Info{
		Name: "data export", Title: "Export measurements", Page: job.PropertyPage,
		Summary: "Write the built-in measurements as a table",
		Details: "The CSV output has the columns that fit vapor-pressure and data compare read.", Sources: measurementSources,
		Example: job.Args("dataset", "Ernsberger and Pitman"),
	}, runExport)
}

// BuiltInPoint is one published measurement.
type BuiltInPoint struct {
	Dataset     string          `json:"dataset"`
	Year        int             `json:"year,omitempty"`
	Role        string          `json:"role,omitempty"`
	Temperature report.Quantity `json:"temperature"`
	Value       report.Quantity `json:"value"`
	Uncertainty float64         `json:"uncertainty_percent,omitempty" doc:"standard uncertainty; absent if the compilers give no single figure"`
	Used        bool            `json:"used" doc:"counted in the published statistics"`
	Remark      string          `json:"remark,omitempty"`
}

// MeasurementExport holds built-in measurements of one property.
type MeasurementExport struct {
	Property string              `json:"property"`
	Points   []BuiltInPoint      `json:"points"`
	Sources  []provenance.Record `json:"sources"`
	report.Base
}

func runExport(_ *job.Env, request *exportRequest) (*MeasurementExport, error) {
	points, err := builtInPoints(request.Property, request.Datasets)
	return &MeasurementExport{Property: request.Property, Points: points, Sources: measurementSources()}, err
}

func builtInPoints(property string, datasets []string) ([]BuiltInPoint, error) {
	point := func(r reading, value report.Quantity) BuiltInPoint {
		return BuiltInPoint{Dataset: r.dataset, Temperature: report.Value(float64(r.t), "K"), Value: value, Uncertainty: report.Tidy(100 * r.u), Used: true}
	}
	var points []BuiltInPoint
	if property == heatCapacity {
		if slices.Contains(datasets, "all") {
			datasets = nil
		}
		readings, err := keepDatasets(capacityReadings(correlate.HeatCapacities()), datasets)
		for _, r := range readings {
			points = append(points, point(r, report.Value(r.value, capacityUnit)))
		}
		return points, err
	}
	measurements, err := chooseMeasurements("dataset", datasets)
	for _, m := range measurements {
		p := point(pressureReading(m), report.Value(report.Tidy(float64(m.P)/1e3), "kPa"))
		p.Year, p.Role, p.Used = m.Year, role(m.Primary), m.Counted()
		switch {
		case m.Outlier:
			p.Remark = "outlier"
		case m.Solid:
			p.Remark = "below the triple point"
		case m.Repaired:
			p.Remark = "repaired"
		}
		points = append(points, p)
	}
	return points, err
}

// keepDatasets returns the readings of the named sets, or all without names.
func keepDatasets(readings []reading, texts []string) ([]reading, error) {
	wanted, err := findDatasets("dataset", texts, datasetNames(readings))
	return slices.DeleteFunc(readings, func(r reading) bool { return len(texts) > 0 && !wanted[r.dataset] }), err
}

func findDatasets(field string, texts, names []string) (map[string]bool, error) {
	found := map[string]bool{}
	for _, text := range texts {
		name, err := findDataset(field, text, names)
		if err != nil {
			return nil, err
		}
		found[name] = true
	}
	return found, nil
}

// Document implements report.Result.
func (r *MeasurementExport) Document() report.Document {
	value := pressureColumn.Name
	if r.Property == heatCapacity {
		value = capacityColumn.Name
	}
	t := report.Table{Main: true, Columns: []report.Column{
		{Name: "dataset"}, {Name: "temperature", Unit: "K"}, {Name: value, Unit: r.Points[0].Value.Unit}, {Name: uncertaintyColumn.Name},
	}}
	if r.Property == vaporPressure {
		t.Columns = append(t.Columns, report.Column{Name: "year"}, report.Column{Name: "role"}, report.Column{Name: "used"}, report.Column{Name: "remark"})
	}
	for _, p := range r.Points {
		uncertainty, used := unlessZero(p.Uncertainty), "no"
		if uncertainty.IsNumber {
			uncertainty.Text = strconv.FormatFloat(p.Uncertainty, 'g', 3, 64)
		}
		if p.Used {
			used = "yes"
		}
		t.Add([]report.Cell{
			report.Text(p.Dataset), report.Exact(p.Temperature.Value), report.Exact(p.Value.Value), uncertainty,
			count(p.Year), report.Text(p.Role), report.Text(used), report.Text(p.Remark),
		}[:len(t.Columns)]...)
	}
	doc := report.Document{Title: "Built-in measurements on mercury", Subtitle: strconv.Itoa(len(r.Points)) + " points; the uncertainties are standard uncertainties"}
	doc.Add("Measurements", t)
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}
