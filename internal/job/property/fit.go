package property

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
)

type fitRequest struct {
	File         job.File `flag:"file" is:"positional" help:"a table of temperature, pressure, uncertainty_percent and optionally dataset; without one, the built-in primary data"`
	HeatCapacity string   `flag:"heat-capacity" is:"file" choices:"builtin|none" help:"a table of temperature, heat_capacity and uncertainty_percent of the liquid (builtin beside built-in pressures)"`
	Terms        int      `flag:"terms" is:"positive" help:"choose this many terms from the bank (6)"`
	Exponents    string   `flag:"exponents" is:"open" choices:"huber|2.5-5|3-6" help:"fix the exponents: a list such as 1,1.5,2.5,5, or huber, 2.5-5 or 3-6"`
	Seed         uint64   `flag:"seed" default:"1" help:"seed of the annealing"`
	Required     string   `flag:"required" is:"advanced" help:"exponents that every form must have, or none (1,1.89,2)"`
	Bank         string   `flag:"bank" is:"advanced" help:"exponents to choose from (1..12:0.5)"`
	Exhaustive   bool     `flag:"exhaustive" is:"advanced" help:"try every form in place of annealing"`
	KeepOutliers bool     `flag:"keep-outliers" is:"advanced" help:"reject no point"`

	Substance           string        `flag:"substance" is:"advanced" help:"what was measured (mercury)"`
	CriticalTemperature unit.Quantity `flag:"critical-temperature" is:"advanced,exact" dim:"temperature" help:"of the substance (1764K)"`
	CriticalPressure    unit.Quantity `flag:"critical-pressure" is:"advanced,exact,positive" dim:"pressure" help:"of the substance (167MPa)"`
	IdealGas            unit.Quantity `flag:"ideal-gas-heat-capacity" is:"advanced,positive,exact" dim:"molar heat capacity" help:"of the vapor, where the table has no such column (5R/2 for mercury)"`

	Include                []string      `flag:"include" is:"advanced" help:"add a built-in data set, or primary; may be repeated"`
	Exclude                []string      `flag:"exclude" is:"advanced" help:"leave a data set out; may be repeated"`
	Uncertainty            []string      `flag:"uncertainty" is:"advanced" help:"NAME=1% sets the standard uncertainty of a data set, and 1% that of every point without one"`
	TemperatureUncertainty string        `flag:"temperature-uncertainty" is:"advanced" help:"standard uncertainty of every temperature without one, such as 0.02K"`
	Hold                   []string      `flag:"hold" is:"advanced" help:"NAME=2% raises a data set's weight until the curve passes that close to all its points"`
	HeatCapacityWeight     float64       `flag:"heat-capacity-weight" is:"advanced,positive" default:"0.02" help:"weight of the heat capacities relative to the pressures"`
	HeatCapacityLimit      unit.Quantity `flag:"heat-capacity-limit" is:"advanced,exact" dim:"temperature" help:"fit heat capacities only up to here (270.1K for mercury)"`
	job.TableOptions
}

func methodSource() provenance.Record {
	return provenance.Record{Name: "Method", Source: "Huber, Laesecke and Friend (2006), Ind. Eng. Chem. Res. 45, 7351", Equation: "eqs. 1 and 2"}
}

func fitJob() job.Job {
	return job.Define(job.Info{
		Name: "fit vapor-pressure", Title: "Fit a vapor pressure", Page: job.PropertyPage,
		Summary: "Fit a Wagner equation to vapor pressures and heat capacities",
		Details: "Fits by orthogonal distance regression, rejects outliers, and chooses the terms\nby simulated annealing. The JSON output of a fit of mercury serves as --model in\nvapor, inject, generator and calibrate.",
		Sources: func() []provenance.Record { return append(measurementSources(), methodSource()) },
		Example: job.Args("seed", "1"),
	}, runFit)
}

// RejectedPressure is an outlier of a fit.
type RejectedPressure struct {
	PointDeviation
	Score float64 `json:"standard_deviations" doc:"by which it lay above the fit that rejected it"`
}

// FormComparison is another set of exponents, fitted to the same points and weights.
type FormComparison struct {
	Name      string    `json:"name"`
	Exponents []float64 `json:"exponents"`
	Objective float64   `json:"objective"`
	AAD       float64   `json:"aad_percent"`
}

// BandPoint is the fitted curve at one temperature.
type BandPoint struct {
	Temperature report.Quantity `json:"temperature"`
	Pressure    report.Quantity `json:"pressure"`
	Difference  *float64        `json:"difference_percent,omitempty" doc:"from Huber's equation, for mercury"`
}

// VaporPressureFit is a fitted equation. Its own statistics cover the pressures
// that were not rejected.
type VaporPressureFit struct {
	Substance     string      `json:"substance"`
	Exponents     []float64   `json:"exponents"`
	Coefficients  []float64   `json:"coefficients"`
	Uncertainties []float64   `json:"coefficient_uncertainties" doc:"standard, and strongly correlated"`
	Covariance    [][]float64 `json:"covariance"`
	Selection     string      `json:"selection" doc:"how the exponents were chosen"`
	Objective     float64     `json:"objective"`
	DoF           int         `json:"dof"`
	BirgeRatio    float64     `json:"birge_ratio"`
	DeviationSummary
	Datasets         []DatasetDeviation  `json:"datasets"`
	CapacityDatasets []DatasetDeviation  `json:"heat_capacity_datasets"`
	Conflict         bool                `json:"heat_capacity_conflict" doc:"the curve misses a heat capacity by more than three standard deviations at its weight"`
	Outliers         []RejectedPressure  `json:"outliers"`
	Forms            []FormComparison    `json:"forms"`
	Band             []BandPoint         `json:"band"`
	Equation         json.RawMessage     `json:"equation" doc:"what --model reads"`
	Points           []PointDeviation    `json:"points"`
	CapacityPoints   []PointDeviation    `json:"heat_capacity_points"`
	Sources          []provenance.Record `json:"sources"`
	report.Base

	curve    curve
	critical correlate.Substance
}

func runFit(env *job.Env, request *fitRequest) (*VaporPressureFit, error) {
	r := &VaporPressureFit{Sources: []provenance.Record{methodSource()}}
	options, err := request.options(env)
	if err != nil {
		return nil, err
	}
	in, err := readFitInput(env, request, &r.Base)
	if err != nil {
		return nil, err
	}
	if in.builtIn {
		r.Sources = append(r.Sources, correlate.MeasurementsSource())
	}
	round := 0
	options.Hold, options.Progress = in.holds, func(done, total int) {
		_ = env.Progress(fmt.Sprintf("choosing terms, round %d", round+1), done, total) // Fit watches the context itself
		if done == total {
			round++
		}
	}
	fit, err := correlate.Fit(env.Context, in.problem(request.HeatCapacityWeight), options)
	if err != nil {
		return nil, in.explain(err, request)
	}
	if r.Equation, err = fit.Curve.MarshalJSON(); err != nil {
		return nil, err
	}
	r.describe(fit, options)
	r.assess(fit, in)
	r.tabulate(fit)
	return r, r.compareForms(env, fit)
}

// explain ties a failure to its row or its flag.
func (in *fitInput) explain(err error, request *fitRequest) error {
	if at, ok := errors.AsType[*correlate.PointError](err); ok {
		if at.HeatCapacity {
			return in.capacities[at.Index].fault(at.Err)
		}
		return in.pressures[at.Index].fault(at.Err)
	}
	switch {
	case errors.Is(err, correlate.ErrExponents) && request.Exponents != "":
		return job.Invalid("exponents", "%w", err)
	case errors.Is(err, correlate.ErrExponents):
		return job.Invalid("terms", "%w", err)
	case request.File != "":
		return fmt.Errorf("%s: %w", request.File, err)
	}
	return err
}

func (r *VaporPressureFit) describe(fit correlate.Result, o correlate.Options) {
	w := fit.Curve
	r.critical, r.curve = w.Substance(), fittedCurve("this fit", w)
	r.Substance, r.Exponents, r.Coefficients, r.Covariance = r.critical.Name, w.Exponents(), w.Coefficients(), w.Covariance()
	for i, row := range r.Covariance {
		r.Uncertainties = append(r.Uncertainties, math.Sqrt(row[i]))
	}
	r.Objective, r.DoF, r.BirgeRatio = fit.Objective, fit.DoF, fit.Scatter()
	switch {
	case len(o.Exponents) > 0:
		r.Selection = "as given"
	case o.Search.Exhaustive:
		r.Selection = "the best of every form in the bank"
	default:
		r.Selection = fmt.Sprintf("by simulated annealing, seed %d", o.Search.Seed)
	}
	if err := w.CheckMercury(); err != nil && r.critical.IsMercury() {
		r.Warnf("the curve cannot be mercury's: %v; check the units, or name another --substance with its critical point", err)
	}
	if r.BirgeRatio > 2 {
		r.Warnf("the points scatter %.1f times as much as their uncertainties allow; the band is widened by that factor", r.BirgeRatio)
	}
}

// assess compares the curve with every point, and looks for signs of trouble.
func (r *VaporPressureFit) assess(fit correlate.Result, in *fitInput) {
	r.Outliers, r.CapacityPoints = []RejectedPressure{}, []PointDeviation{}
	rejected := fit.Outliers
	for i, m := range in.pressures {
		p := deviationOf(m, float64(fit.Pressure(m.t)), "Pa")
		if len(rejected) > 0 && rejected[0].Index == i {
			r.Outliers, rejected = append(r.Outliers, RejectedPressure{p, rejected[0].Score}), rejected[1:]
		} else {
			r.Points = append(r.Points, p)
		}
	}
	if n := len(r.Outliers); n > 0 {
		r.Warnf("pressures rejected as outliers: %d of %d; --keep-outliers keeps them", n, len(in.pressures))
		if n > 2 && n > len(in.pressures)/20 {
			r.Warn("more than 5 % of the pressures were rejected, which points to a form that cannot follow them; the statistics and the band flatter it")
		}
	}
	worst := 0.0
	for _, m := range in.capacities {
		p := deviationOf(m, fit.HeatCapacity(m.heatCapacity()), capacityUnit)
		r.CapacityPoints, worst = append(r.CapacityPoints, p), max(worst, math.Abs(p.Deviation))
		r.Conflict = r.Conflict || math.Abs(p.Deviation)/100 > 3*m.u/math.Sqrt(fit.Fitted.HeatCapacityWeight)
		r.Warn(vaporCaveat(fit.Pressure(m.t), true))
	}
	if r.Conflict {
		r.Warnf("the pressures conflict with the heat capacities: the curve misses them by up to %.2g %%, more than three standard deviations even at their reduced weight", worst)
	}
	r.DeviationSummary, r.Datasets, r.CapacityDatasets = summarize(r.Points), byDataset(r.Points), byDataset(r.CapacityPoints)
	for _, h := range in.holds {
		before := in.pressures[slices.IndexFunc(in.pressures, func(m reading) bool { return m.dataset == h.Dataset })]
		after := fit.Fitted.Pressures[slices.IndexFunc(fit.Fitted.Pressures, func(m correlate.Pressure) bool { return m.Dataset == h.Dataset })]
		if after.U < before.u {
			r.Warnf("to hold %s within %.3g %%, its standard uncertainty was lowered from %.2g to %.2g %%: the band rests on that weight", h.Dataset, 100*h.Within, 100*before.u, 100*after.U)
		}
	}
}

// tabulate gives the curve at the ends of its range and at round temperatures between.
func (r *VaporPressureFit) tabulate(fit correlate.Result) {
	limits := fit.Curve.Range()
	step := math.Pow10(int(math.Floor(math.Log10((limits.Max - limits.Min + 1) / 2))))
	temperatures := []float64{limits.Min, limits.Max}
	for t := math.Ceil(limits.Min/step) * step; t < limits.Max; t += step {
		temperatures = append(temperatures, report.Tidy(t))
	}
	if room := float64(unit.Celsius(20)); r.curve.isMercury && limits.Contains(room) {
		temperatures = append(temperatures, room)
	}
	slices.Sort(temperatures)
	for _, t := range slices.Compact(temperatures) {
		p := fit.Pressure(unit.Kelvin(t))
		point := BandPoint{Temperature: report.Value(t, "K"), Pressure: report.Value(float64(p), "Pa").WithU(float64(p) * fit.Curve.Uncertainty(unit.Kelvin(t)))}
		if huber, err := mercury.VaporPressure(unit.Kelvin(t)); err == nil && r.curve.isMercury {
			point.Difference = new(correlate.Deviation(p, huber))
		}
		r.Band = append(r.Band, point)
	}
}

func (r *VaporPressureFit) compareForms(env *job.Env, fit correlate.Result) error {
	r.Forms = []FormComparison{{"this fit", r.Exponents, r.Objective, r.AAD}}
	for _, form := range namedForms() {
		if form.name == "huber" && !r.curve.isMercury {
			continue
		}
		rival, err := correlate.Fit(env.Context, fit.Fitted, correlate.Options{Exponents: form.exponents, KeepOutliers: true})
		if env.Context.Err() != nil {
			return env.Context.Err()
		}
		if err != nil {
			r.Warnf("the %s form is not compared: %v", form.name, err)
			continue
		}
		// By Akaike's criterion a term earns its place by lowering the objective by 2.
		if spared := len(r.Exponents) - len(form.exponents); rival.Objective-r.Objective < 2*float64(spared) && spared > 0 {
			r.Warnf("a form of %d terms fits these points as well as the %d terms do: fewer terms give a steadier curve", len(form.exponents), len(r.Exponents))
		}
		var deviations []float64
		for _, m := range fit.Fitted.Pressures {
			deviations = append(deviations, correlate.Deviation(rival.Pressure(m.T), m.P))
		}
		r.Forms = append(r.Forms, FormComparison{form.name, form.exponents, rival.Objective, correlate.Summarize(deviations).AAD})
	}
	return nil
}
