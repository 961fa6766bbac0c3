package gas

import (
	"cmp"
	"math"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/regress"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
	"github.com/hgkit/hgkit/metrology/certificate"
	"github.com/hgkit/hgkit/metrology/generator"
	"github.com/hgkit/hgkit/thermo/saturation"
)

type calibrateRequest struct {
	File      job.File      `flag:"file" is:"positional,required" help:"a table of settings and measured concentrations"`
	Tolerance unit.Quantity `flag:"tolerance" is:"positive,exact" dim:"ratio" help:"the largest deviation that passes, such as 2%"`
	ChamberOptions
	GeneratorOptions `advanced:"temperature,source-flow,dilution-flow,total-flow"`
	job.CertificateOptions
	Common          string    `flag:"common-uncertainty" is:"advanced" help:"the part of the measurements' standard uncertainty that all share, such as 0.4%"`
	TemperatureU    string    `flag:"temperature-uncertainty" is:"advanced" help:"of the thermometer, common to all rows, such as 0.05K"`
	SourceU         string    `flag:"source-flow-uncertainty" is:"advanced" help:"of the source flow, common to all rows, such as 0.5%"`
	DilutionU       string    `flag:"dilution-flow-uncertainty" is:"advanced" help:"of the dilution or total flow, common to all rows"`
	ExcludeOutliers bool      `flag:"exclude-outliers" is:"advanced" help:"leave flagged points out of the line; they still count for the verdict"`
	Unit            unit.Unit `flag:"unit" is:"advanced" dim:"concentration" help:"the unit of the results (ug/m3)"`
	job.TableOptions
	job.MonteCarloOptions
}

func calibrateJob() job.Job {
	return job.Define(job.Info{
		Name: "calibrate", Title: "Calibrate a generator", Page: job.CalibratePage,
		Summary: "Calibrate a generator against measurements, and write its certificate",
		Details: "The table has a column measured, optionally U (k = 2), and either setpoint or\ntemperature, source_flow and dilution_flow or total_flow. A flag can stand in for\na column that does not change. Rows with a zero setting are blanks.",
		Sources: modelSources,
		Example: job.Args("file", "examples/generators/tekran-3310.csv", "model", "dumarey", "source-basis", "chamber", "tolerance", "2%", "device", "Tekran 3310"),
	}, runCalibrate)
}

// CalibrationPoint is one setting with what it should and did deliver.
type CalibrationPoint struct {
	Line              int             `json:"line" doc:"in the input file"`
	Predicted         report.Quantity `json:"predicted"`
	Measured          report.Quantity `json:"measured"`
	Deviation         float64         `json:"deviation_percent" doc:"100 (measured/predicted - 1)"`
	DeviationExpanded float64         `json:"deviation_U_percent,omitempty"`
	Outlier           bool            `json:"outlier"`
	Pass              *bool           `json:"pass,omitempty"`
}

// Blank is a row whose setting is zero.
type Blank struct {
	Line     int             `json:"line"`
	Measured report.Quantity `json:"measured"`
}

// ModelDeviation is the mean deviation under one saturation model.
type ModelDeviation struct {
	Model   string  `json:"model"`
	Mean    float64 `json:"mean_deviation_percent"`
	Largest float64 `json:"largest_deviation_percent"`
}

// CalibrateResult is a calibration certificate. Its budget is the slope's.
type CalibrateResult struct {
	job.Certified
	Points        []CalibrationPoint `json:"points"`
	Blanks        []Blank            `json:"blanks"`
	MeanDeviation float64            `json:"mean_deviation_percent"`
	Tolerance     float64            `json:"tolerance_percent,omitempty"`
	Line          *CalibrationLine   `json:"line,omitempty"`
	OrdinaryLine  *CalibrationLine   `json:"ordinary_line,omitempty"`
	Wanted        *WantedSetting     `json:"setting,omitempty" doc:"the setting that delivers --target"`
	Models        []ModelDeviation   `json:"models,omitempty"`
	NotStated     []string           `json:"not_stated,omitempty" doc:"components of uncertainty that are left out"`
	job.Uncertain
	Bases
	*Setting
	report.Base

	input         *calibrationInput
	line          *calibration.Line
	commonAssumed bool
}

func runCalibrate(env *job.Env, request *calibrateRequest) (*CalibrateResult, error) {
	result := &CalibrateResult{Blanks: []Blank{}, Uncertain: job.Uncertain{Budget: report.Budget{}}}
	c, err := request.resolve(env)
	if err != nil {
		return nil, err
	}
	in, err := readCalibration(env, request, &result.Base)
	if err != nil {
		return nil, err
	}
	result.input, result.Reference = in, in.reference
	p, err := result.predictor(env, request, c)
	if err != nil {
		return nil, err
	}
	points, err := result.compare(p)
	if err != nil {
		return nil, err
	}
	if points[0].UY == 0 && request.Common == "" {
		result.NotStated = []string{"uncertainty of the measurements"}
	}
	result.judge(request.Tolerance)
	if err := result.fit(env, request, p, points); err != nil {
		return nil, err
	}
	if in.modelled {
		result.compareModels(p)
	}
	return result, result.certify(env, request.CertificateOptions)
}

// predictor checks the settings against the model, and prepares the predictions.
func (r *CalibrateResult) predictor(env *job.Env, request *calibrateRequest, c *chamber) (*predictor, error) {
	in := r.input
	if !in.modelled {
		return newPredictor(request, in, c, generator.Dynamic{})
	}
	first := in.readings[0]
	plumbed, bases, err := request.plumb(env, c, first.source.Unit, first.dilution.Unit, in.reference, in.total)
	if err != nil {
		return nil, err
	}
	coldest := unit.Kelvin(math.Inf(1))
	for _, reading := range in.readings {
		if !sameConditions(reading.source.Unit, first.source.Unit) || !sameConditions(reading.dilution.Unit, first.dilution.Unit) {
			return nil, reading.row.Errorf(nil, "a flow is at other reference conditions than on line %d: use one unit per column", first.row.Line)
		}
		own, t := *c, unit.Kelvin(reading.temperature.SI())
		own.Pressure, coldest = cmp.Or(reading.pressure, c.Pressure), min(coldest, t)
		if err := own.check(t, &r.Base); err != nil {
			return nil, reading.row.Fault(columnAtFault(err, temperatureColumn, pressureColumn), err)
		}
	}
	r.Bases, r.Setting = bases, new(c.setting(coldest))
	return newPredictor(request, in, c, plumbed)
}

func sameConditions(a, b unit.Unit) bool {
	first, _ := a.Conditions()
	second, _ := b.Conditions()
	return first == second
}

// compare sets each measurement against its prediction, and returns the points
// for the fit, with their independent uncertainties.
func (r *CalibrateResult) compare(p *predictor) ([]regress.Point, error) {
	var points []regress.Point
	for _, reading := range r.input.readings {
		predicted, deviation, own, err := p.point(reading)
		if err != nil {
			return nil, reading.row.Fault(nil, err)
		}
		r.Warn(predicted.Warnings...)
		point := CalibrationPoint{Line: reading.row.Line, Predicted: report.Estimate(predicted, r.input.unit.String()),
			Measured: report.Given(reading.measured), Deviation: deviation.Value, DeviationExpanded: deviation.K() * deviation.U}
		r.Points = append(r.Points, point)
		r.MeanDeviation += point.Deviation / float64(len(r.input.readings))
		points = append(points, regress.Point{X: predicted.Value, Y: reading.measured.Value, UX: own, UY: reading.measured.U})
	}
	if ratio := 1 + r.MeanDeviation/100; ratio > 5 || ratio < 0.2 {
		r.Warnf("the measurements are %.3g times the predictions: check the units", ratio)
	}
	for _, blank := range r.input.blanks {
		r.Blanks = append(r.Blanks, Blank{blank.row.Line, report.Given(blank.measured)})
	}
	return points, nil
}

// judge gives the verdict by simple acceptance: no guard band is applied.
func (r *CalibrateResult) judge(tolerance unit.Quantity) {
	if tolerance.Unit.IsZero() {
		return
	}
	r.Tolerance, r.Pass = tolerance.In(percent).Value, new(true)
	for i := range r.Points {
		// The slack keeps 10.2 against 10 within 2 %, as it is in decimal.
		within := math.Abs(r.Points[i].Deviation) <= r.Tolerance+1e-10
		r.Points[i].Pass = &within
		*r.Pass = *r.Pass && within
	}
}

// compareModels finds the deviations under the chosen and each built-in model.
func (r *CalibrateResult) compareModels(p *predictor) {
	chosen := p.variables.chamber
	models := saturation.Models()
	if !slices.ContainsFunc(models, func(m saturation.Model) bool { return m.Name() == chosen.model.Name() }) {
		models = append(models, chosen.model)
	}
	for _, model := range models {
		other := *p
		other.variables.chamber = chosen.with(model)
		predictions, err := other.predictAll(p.shared.Estimates())
		if err != nil {
			r.Warnf("%s gives no predictions: %v", model.Name(), err)
			continue
		}
		row := ModelDeviation{Model: model.Name()}
		for i, predicted := range predictions {
			deviation := 100 * (r.Points[i].Measured.Value/predicted - 1)
			if row.Mean += deviation / float64(len(predictions)); math.Abs(deviation) > math.Abs(row.Largest) {
				row.Largest = deviation
			}
		}
		r.Models = append(r.Models, row)
	}
}

func (r *CalibrateResult) certify(env *job.Env, options job.CertificateOptions) (err error) {
	if r.Certified, err = env.Certify("calibrate", options, r.Reference); err != nil {
		return err
	}
	scale := r.input.unit.Scale() / unit.MustLookup(certificate.Unit).Scale()
	for _, p := range r.Points {
		r.Record.Levels = append(r.Record.Levels, certificate.Level{Setpoint: scale * p.Predicted.Value, Value: scale * p.Measured.Value, U: scale * p.Measured.U, DoF: p.Measured.DoF})
	}
	if r.line == nil {
		return nil
	}
	fit := r.line.Fit
	low, high := r.span()
	r.Record.Curve = &certificate.Curve{Common: r.line.Common, DoF: r.line.DoF(), Min: scale * low, Max: scale * high, Polynomial: regress.Polynomial{
		Coefficients: []float64{scale * fit.Coefficients[0], fit.Coefficients[1]},
		Covariance:   [][]float64{{scale * scale * fit.Covariance[0][0], scale * fit.Covariance[0][1]}, {scale * fit.Covariance[1][0], fit.Covariance[1][1]}},
	}}
	return nil
}

// span returns the lowest and the highest prediction.
func (r *CalibrateResult) span() (low, high float64) {
	low = math.Inf(1)
	for _, p := range r.Points {
		low, high = min(low, p.Predicted.Value), max(high, p.Predicted.Value)
	}
	return low, high
}
