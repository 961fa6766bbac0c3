package property

import (
	"cmp"
	"errors"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
)

type compareRequest struct {
	File job.File `flag:"file" is:"positional" help:"a table of temperature, pressure and optionally dataset; without one, the built-in measurements"`
	CurveOptions
	Datasets     []string  `flag:"dataset" is:"open" choices:"all|primary|secondary" help:"a set's name or the start of it, or primary or secondary; may be repeated"`
	Temperature  job.Sweep `flag:"temperature" is:"exact" dim:"temperature" help:"compare only within this range, such as 0C..60C"`
	HeatCapacity string    `flag:"heat-capacity" is:"file,advanced" choices:"builtin|none" help:"a table of temperature and heat_capacity to compare too (builtin if there is no file of pressures)"`
	Points       bool      `flag:"points" is:"advanced" help:"list every point; the CSV output is then that list"`
	job.TableOptions
}

func compareJob() job.Job {
	return job.Define(job.Info{
		Name: "data compare", Title: "Compare with measurements", Page: job.PropertyPage,
		Summary: "Compare a vapor pressure curve with the built-in measurements or with yours",
		Details: "Gives AAD, bias and RMS for each data set. HTML, PDF and XLSX outputs add\ndeviation plots.", Sources: measurementSources,
		Example: job.Args("model", "nist", "dataset", "primary"),
	}, runCompare)
}

// CurveComparison sets a curve against measurements. Its own statistics cover
// every pressure compared.
type CurveComparison struct {
	Model string `json:"model"`
	DeviationSummary
	Primary          *DeviationSummary   `json:"primary,omitempty" doc:"the sets that Huber's equation was fitted to"`
	Datasets         []DatasetDeviation  `json:"datasets"`
	CapacityDatasets []DatasetDeviation  `json:"heat_capacity_datasets"`
	Points           []PointDeviation    `json:"points"`
	CapacityPoints   []PointDeviation    `json:"heat_capacity_points"`
	Sources          []provenance.Record `json:"sources"`
	report.Base

	curve      curve
	primary    map[string]bool
	listPoints bool
}

func runCompare(env *job.Env, request *compareRequest) (*CurveComparison, error) {
	c, err := request.resolve(env)
	if err != nil {
		return nil, err
	}
	r := &CurveComparison{Model: c.name, Sources: []provenance.Record{c.Source}, curve: c, primary: map[string]bool{}, listPoints: request.Points}
	pressures, capacities, err := r.read(env, request)
	if err != nil {
		return nil, err
	}
	if r.Points, err = r.compare(env, pressures, "pressures", "Pa", func(m reading) (float64, error) {
		p, err := c.Pressure(m.t)
		if err == nil && m.row != nil && !c.liquid.Contains(float64(m.t)) {
			r.Warn("points below the triple point are compared with the vapor pressure of solid mercury")
		}
		return float64(p), err
	}); err != nil {
		return nil, err
	}
	if len(r.Points) == 0 {
		return nil, job.Invalid("file", "no pressure is left to compare: %s holds for %v", c.name, c.liquid)
	}
	s := c.saturation(false)
	if r.CapacityPoints, err = r.compare(env, capacities, "heat capacities", capacityUnit, func(m reading) (float64, error) {
		ideal := cmp.Or(m.idealGas, c.idealGas)
		if ideal == 0 {
			return 0, errNoIdealGas
		}
		if p, err := c.Pressure(m.t); err == nil {
			r.Warn(vaporCaveat(p, s.VolumeExcess == nil))
		}
		implied, err := s.Caloric(m.t)
		return ideal + implied.HeatCapacityExcess, err
	}); err != nil {
		return nil, err
	}
	r.DeviationSummary, r.Datasets, r.CapacityDatasets = summarize(r.Points), byDataset(r.Points), byDataset(r.CapacityPoints)
	if primary := slices.DeleteFunc(slices.Clone(r.Points), func(p PointDeviation) bool { return !r.primary[p.Dataset] }); len(primary) > 0 {
		r.Primary = new(summarize(primary))
	}
	return r, nil
}

var errNoIdealGas = errors.New("the heat capacity of the ideal gas is unknown: add a column ideal_gas_heat_capacity, or give --ideal-gas-heat-capacity")

func (r *CurveComparison) read(env *job.Env, request *compareRequest) (pressures, capacities []reading, err error) {
	source := request.HeatCapacity
	if source == "" && request.File == "" {
		source = "builtin"
	}
	if request.File == "" || source == "builtin" {
		if !r.curve.isMercury {
			return nil, nil, job.Invalid("model", "%s does not describe mercury, which the built-in measurements do: give a file of its own substance", r.Model)
		}
		r.Sources = append(r.Sources, correlate.MeasurementsSource())
	}
	if pressures, err = r.readPressures(env, request); err != nil {
		return nil, nil, err
	}
	switch source {
	case "", "none":
	case "builtin":
		capacities = capacityReadings(correlate.HeatCapacities())
	default:
		if capacities, err = readMeasurements(env, job.File(source), request.TableOptions, capacityColumn, &r.Base); err != nil {
			return nil, nil, err
		}
	}
	if limits := request.Temperature; !limits.IsZero() {
		if !limits.IsRange {
			return nil, nil, job.Invalid("temperature", "--temperature needs a range, such as 0C..60C")
		}
		within := provenance.Range{Min: min(limits.From.SI(), limits.To.SI()), Max: max(limits.From.SI(), limits.To.SI())}
		outside := func(m reading) bool { return !within.Contains(float64(m.t)) }
		pressures, capacities = slices.DeleteFunc(pressures, outside), slices.DeleteFunc(capacities, outside)
	}
	return pressures, capacities, nil
}

func (r *CurveComparison) readPressures(env *job.Env, request *compareRequest) ([]reading, error) {
	if request.File != "" {
		readings, err := readMeasurements(env, request.File, request.TableOptions, pressureColumn, &r.Base)
		if err != nil || slices.Contains(request.Datasets, "all") {
			return readings, err
		}
		return keepDatasets(readings, request.Datasets)
	}
	measurements, err := chooseMeasurements("dataset", request.Datasets)
	readings := countedPressures(measurements)
	if left := len(measurements) - len(readings); left > 0 {
		r.Warnf("as in the published statistics, the compilers' outliers and points below the triple point are left out: %d", left)
	}
	for _, m := range readings {
		r.primary[m.dataset] = m.primary
	}
	return readings, err
}

// compare leaves out, and counts in a warning, what lies beyond the curve's range.
func (r *CurveComparison) compare(env *job.Env, readings []reading, kind, symbol string, calculate func(reading) (float64, error)) ([]PointDeviation, error) {
	points := []PointDeviation{}
	var limits provenance.Range
	for i, m := range readings {
		value, err := calculate(m)
		if outside, ok := errors.AsType[*provenance.RangeError](err); ok {
			limits = outside.Range
			continue
		}
		if err != nil {
			return nil, m.fault(err)
		}
		if err := env.Progress(kind, i+1, len(readings)); err != nil {
			return nil, err
		}
		points = append(points, deviationOf(m, value, symbol))
	}
	if left := len(readings) - len(points); left > 0 {
		r.Warnf("%s outside the range of %s, %.7g to %.7g K, are left out: %d", kind, r.Model, limits.Min, limits.Max, left)
	}
	return points, nil
}

// Document implements report.Result.
func (r *CurveComparison) Document() report.Document {
	doc := report.Document{Title: "Vapor pressure against measurements", Subtitle: "Model " + r.Model}
	if r.Primary != nil {
		doc.Headline = report.Facts{report.Stated("Primary data", r.Primary.inWords())}
	}
	if r.Primary == nil || r.Primary.N < r.N {
		doc.Headline = append(doc.Headline, report.Stated("All data", r.inWords()))
	}
	doc.Add("Vapor pressures", append(r.plots(), datasetTable(r.Datasets, !r.listPoints), deviationMeaning)...)
	doc.Add("Heat capacities", capacityPlot(r.CapacityDatasets), datasetTable(r.CapacityDatasets, false))
	if r.curve.isMercury {
		low, high := span(r.Datasets)
		curves := olderCurves()
		if !slices.Contains([]string{"nist", "dumarey", "astm-d6350"}, r.Model) {
			curves = append(curves, r.curve)
		} else {
			high = min(high, curves[0].liquid.Max)
		}
		doc.Add("Curves", curvePlot("Other curves against Huber's equation.", low, high, curves...))
	}
	if r.listPoints {
		points := pointTable(r.Points)
		points.Main = true
		doc.Add("Points", points, pointTable(r.CapacityPoints))
	}
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}

// plots draws the primary sets, then the others in groups of like scatter, so
// that a poor set does not flatten a good one.
func (r *CurveComparison) plots() []report.Block {
	const mostPlots = 8
	isPrimary := func(s DatasetDeviation) bool { return r.primary[s.Name] }
	primary := slices.DeleteFunc(slices.Clone(r.Datasets), func(s DatasetDeviation) bool { return !isPrimary(s) })
	others := slices.DeleteFunc(slices.Clone(r.Datasets), isPrimary)
	slices.SortStableFunc(others, func(a, b DatasetDeviation) int { return cmp.Compare(a.AAD, b.AAD) })
	blocks := []report.Block{deviationPlot("Deviations from the primary data.", primary, r.curve.Uncertainty)}
	if low, high := span(primary); low < closeUpEnd && high > 1.1*closeUpEnd {
		blocks = append(blocks, deviationPlot("The primary data below 900 K.", below(primary, closeUpEnd), r.curve.Uncertainty))
	}
	for group := range slices.Chunk(others, max(setsPerPlot, (len(others)+mostPlots-1)/mostPlots)) {
		caption := "Deviations from data with an AAD up to " + report.Significant(group[len(group)-1].AAD, 2) + " %."
		blocks = append(blocks, deviationPlot(caption, group, r.curve.Uncertainty))
	}
	return blocks
}

// closeUpEnd is where mercury's accurate measurements end.
const closeUpEnd = 900 // K

func below(sets []DatasetDeviation, limit unit.Kelvin) []DatasetDeviation {
	var points []PointDeviation
	for _, s := range sets {
		for _, p := range s.points {
			if p.Temperature.Value <= float64(limit) {
				points = append(points, p)
			}
		}
	}
	return byDataset(points)
}
