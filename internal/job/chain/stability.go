package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
)

type stabilityRequest struct {
	File      job.File      `flag:"file" is:"positional,required" help:"a log of a steady signal, with the columns time and response"`
	Precision unit.Quantity `flag:"precision" is:"positive,exact" dim:"ratio" default:"0.1%" help:"find the averaging time that gives this relative standard deviation"`
	Skip      unit.Quantity `flag:"skip" is:"nonnegative,exact" dim:"time" help:"leave out this long at the start, for warming up"`
	MaxRSD    unit.Quantity `flag:"max-rsd" is:"advanced,positive,exact" dim:"ratio" help:"fail if the RSD is above this"`
	MaxDrift  unit.Quantity `flag:"max-drift" is:"advanced,positive,exact" dim:"ratio" help:"fail if the drift in an hour is above this"`
	job.TableOptions
}

func stabilityJob() job.Job {
	return job.Define(job.Info{
		Name: "stability", Title: "Stability", Page: job.ComparePage,
		Summary: "Find the drift, oscillation and noise of a steady signal",
		Details: "The log has the columns time and response, and optionally valid. It may be a\nCampbell TOA5 file; --column response=HEADER picks the signal.",
		Sources: sources(calibration.StabilitySource()),
		Example: job.Args("file", "examples/stability/overnight.dat", "precision", "0.1%"),
	}, runStability)
}

// SignalOscillation is a sinusoid in the signal.
type SignalOscillation struct {
	Period     report.Quantity `json:"period"`
	Amplitude  report.Quantity `json:"amplitude" doc:"half the swing from trough to crest"`
	Percent    *float64        `json:"amplitude_percent"`
	FalseAlarm float64         `json:"false_alarm_probability"`
}

// AllanPoint describes means over one averaging time, in the signal's unit.
type AllanPoint struct {
	Time      report.Quantity `json:"time"`
	Readings  int             `json:"readings"`
	Deviation float64         `json:"deviation" doc:"overlapping Allan deviation"`
	Scatter   float64         `json:"scatter" doc:"of the means about the drift line"`
}

// StabilityResult describes a steady signal. Its relative figures are null if
// the mean is too near zero for them. Its budget is the mean's.
type StabilityResult struct {
	Readings        int                 `json:"readings"`
	Duration        report.Quantity     `json:"duration"`
	Mean            report.Quantity     `json:"mean"`
	SD              report.Quantity     `json:"sd"`
	RSD             *float64            `json:"rsd_percent"`
	Drift           report.Quantity     `json:"drift"`
	DriftPercent    *float64            `json:"drift_percent_per_hour"`
	DriftExpanded   *float64            `json:"drift_U_percent_per_hour"`
	Significant     bool                `json:"drift_significant" doc:"it exceeds its expanded uncertainty"`
	Period          *report.Quantity    `json:"period" doc:"of the largest oscillation; null if there is none"`
	Amplitude       *report.Quantity    `json:"amplitude"`
	Oscillations    []SignalOscillation `json:"oscillations"`
	Noise           report.Quantity     `json:"noise" doc:"standard deviation about the drift and the oscillations"`
	Autocorrelation float64             `json:"autocorrelation"`
	Independent     float64             `json:"independent_readings"`
	Allan           []AllanPoint        `json:"allan"`
	Wanted          float64             `json:"wanted_precision_percent"`
	AveragingTime   *report.Quantity    `json:"averaging_time" doc:"null if no average reaches the wanted precision"`
	job.Uncertain
	report.Base

	timeline
	times     []unit.Second
	responses []float64
	analysis  calibration.Stability
	best      calibration.Average
	verdict   []string
}

func runStability(env *job.Env, request *stabilityRequest) (*StabilityResult, error) {
	t, err := env.ReadTable(request.File, request.TableOptions, timeColumn, responseColumn, validColumn)
	if err != nil {
		return nil, err
	}
	r := &StabilityResult{Wanted: report.Tidy(100 * request.Precision.SI()), Oscillations: []SignalOscillation{}, Allan: []AllanPoint{}}
	r.timeline = timeline{table: t, base: &r.Base}
	rows, err := r.read(unit.Second(request.Skip.SI()))
	if err == nil {
		err = env.Progress("analyzing", 0, 1)
	}
	if err != nil {
		return nil, err
	}
	r.analysis, err = calibration.NewStability(env.Context, r.times, r.responses)
	if fault, ok := errors.AsType[*calibration.ReadingError](err); ok {
		return nil, rows[fault.Row].Errorf(timeColumn, "%s: remove a repeated row, or give the times with seconds", fault.Reason)
	}
	if err != nil {
		return nil, t.Errorf("%w", err)
	}
	r.describe(cmp.Or(t.Unit(responseColumn), pure).String())
	r.remark(rows)
	return r, r.judge(request)
}

// read returns the rows that are used, oldest first. A logger writes NAN when
// it has no reading.
func (r *StabilityResult) read(skip unit.Second) ([]table.Row, error) {
	valid, invalid, err := validRows(r.table)
	if err != nil {
		return nil, err
	}
	type reading struct {
		row      table.Row
		time     unit.Second
		response float64
	}
	var log []reading
	for _, row := range valid {
		if row.Empty(responseColumn) || strings.EqualFold(row.Text(responseColumn), "NAN") {
			invalid = append(invalid, row.Line)
			continue
		}
		t, errTime := r.next(row)
		response, err := row.Number(responseColumn)
		if err = cmp.Or(errTime, err); err != nil {
			return nil, err
		}
		log = append(log, reading{row, t, response})
	}
	if invalid != nil {
		r.Warnf("%s not used: no reading, or marked as not valid", listLines(invalid))
	}
	rising := func(a, b reading) int { return cmp.Compare(a.time, b.time) }
	if !slices.IsSortedFunc(log, rising) && !slices.IsSortedFunc(log, func(a, b reading) int { return rising(b, a) }) {
		r.Warn("the rows are not in order of time: check the times; the readings are sorted by them")
	}
	slices.SortStableFunc(log, rising)
	var rows []table.Row
	for _, in := range log {
		if in.time-log[0].time >= skip {
			rows, r.times, r.responses = append(rows, in.row), append(r.times, in.time), append(r.responses, in.response)
		}
	}
	if len(rows) < len(log) {
		r.Warnf("the first %d readings are left out, as --skip asks", len(log)-len(rows))
	}
	return rows, nil
}

func minutes(t, u unit.Second) report.Quantity {
	return report.Value(float64(t)/60, "min").WithU(float64(u) / 60)
}

// percent returns v in percent of the mean, or nil if the mean is lost in the scatter.
func (r *StabilityResult) percent(v float64) *float64 {
	if math.Abs(r.analysis.Mean) <= r.analysis.SD {
		return nil
	}
	return new(100 * v / math.Abs(r.analysis.Mean))
}

func (r *StabilityResult) describe(symbol string) {
	a := &r.analysis
	r.Readings, r.Duration = len(r.times), minutes(r.times[len(r.times)-1]-r.times[0], 0)
	mean := uncertainty.Result{Value: a.Mean, U: a.UMean, DoF: a.DoF, Budget: []uncertainty.Component{{Sensitivity: 1, Contribution: a.UMean,
		Input: uncertainty.Input{Name: "noise of the readings", Unit: symbol, Value: a.Mean, U: a.UMean, DoF: a.DoF}}}}
	r.Mean, r.Budget = report.Estimate(mean, symbol), report.BudgetOf(mean, symbol)
	r.SD, r.RSD, r.Noise = report.Value(a.SD, symbol), r.percent(a.SD), report.Value(a.Noise, symbol)
	r.Autocorrelation, r.Independent = a.Autocorrelation, a.Independent
	r.Drift = report.Estimate(uncertainty.Result{Value: 3600 * a.Drift, U: 3600 * a.UDrift, DoF: a.DoF}, symbol+"/h")
	r.DriftPercent, r.DriftExpanded = r.percent(r.Drift.Value), r.percent(r.Drift.Expanded)
	r.Significant = math.Abs(r.Drift.Value) > r.Drift.Expanded
	for _, o := range a.Oscillations {
		r.Oscillations = append(r.Oscillations, SignalOscillation{
			minutes(o.Period, o.UPeriod), report.Value(o.Amplitude, symbol).WithU(o.UAmplitude), r.percent(o.Amplitude), o.FalseAlarm})
	}
	if len(r.Oscillations) > 0 {
		r.Period, r.Amplitude = &r.Oscillations[0].Period, &r.Oscillations[0].Amplitude
	}
	for _, average := range a.Averages {
		r.Allan = append(r.Allan, AllanPoint{minutes(average.Time, 0), average.Readings, average.Allan, average.Scatter})
	}
	var reached bool
	if r.best, reached = a.AveragingTime(r.Wanted / 100 * math.Abs(a.Mean)); reached && r.RSD != nil {
		r.AveragingTime = new(minutes(r.best.Time, 0))
	}
}

func (r *StabilityResult) remark(rows []table.Row) {
	a := &r.analysis
	if r.RSD == nil {
		r.Warn("the mean is no larger than the standard deviation, so there are no relative figures")
	}
	if r.Readings < 16 {
		r.Warnf("%d readings are too few to look for an oscillation, which takes 16", r.Readings)
	}
	if slices.ContainsFunc(a.Oscillations, func(o calibration.Oscillation) bool { return o.Alternating }) {
		r.Warn("the readings are high and low in turn: if the analyzer has two traps, they differ")
	}
	if a.Gaps > 0 {
		r.Warnf("the log has %d gap(s) of more than 1.5 times its usual interval; no average spans one", a.Gaps)
	}
	if a.Independent < 10 && a.Independent < float64(r.Readings)/2 && a.Noise > 1e-7*math.Abs(a.Mean) {
		r.Warnf("the readings are worth only %.1f independent ones, so the uncertainties are rough: the signal wanders or steps, or the log is too short", a.Independent)
	}
	var spikes []int
	for i, y := range r.responses {
		if math.Abs(y-a.Fitted[i]) > max(6*a.Noise, 1e-7*math.Abs(a.Mean)) {
			spikes = append(spikes, rows[i].Line)
		}
	}
	if spikes != nil {
		r.Warnf("there are spikes of more than 6 times the noise on %s; they stay in unless a column valid marks them", listLines(spikes))
	}
}

func (r *StabilityResult) judge(request *stabilityRequest) error {
	for _, c := range []struct {
		field, name string
		limit       unit.Quantity
		value       *float64
	}{{"max-rsd", "RSD", request.MaxRSD, r.RSD}, {"max-drift", "drift in an hour", request.MaxDrift, r.DriftPercent}} {
		if !given(c.limit) {
			continue
		}
		if c.value == nil {
			return job.Invalid(c.field, "the mean is too near zero for a relative limit: leave out --%s", c.field)
		}
		r.Pass = new((r.Pass == nil || *r.Pass) && math.Abs(*c.value) <= 100*c.limit.SI())
		r.verdict = append(r.verdict, fmt.Sprintf("The %s is %.3g %%, and the limit %.4g %%.", c.name, math.Abs(*c.value), 100*c.limit.SI()))
	}
	return nil
}
