package gas

import (
	"errors"
	"math"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/regress"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
	"gonum.org/v1/gonum/stat"
)

// CalibrationLine is measured = intercept + slope × predicted.
type CalibrationLine struct {
	Slope       report.Quantity `json:"slope"`
	Intercept   report.Quantity `json:"intercept"`
	Correlation float64         `json:"correlation" doc:"of slope and intercept"`
	Weighted    bool            `json:"weighted"`
	DoF         int             `json:"dof"`
	ChiSquared  *float64        `json:"chi_squared,omitempty"`
	Probability *float64        `json:"probability,omitempty" doc:"of a chi-squared this large"`
	ResidualSD  *float64        `json:"residual_sd,omitempty" doc:"of an ordinary fit"`
	RSquared    *float64        `json:"r_squared,omitempty"`
}

// WantedSetting is the setting that delivers a target.
type WantedSetting struct {
	Target report.Quantity `json:"target"`
	// Setpoint is the predicted concentration to set.
	Setpoint report.Quantity `json:"setpoint"`
	// SourceFlow gives that setpoint at the temperature and flow of the nearest point.
	SourceFlow  *report.Quantity `json:"source_flow,omitempty"`
	Temperature *report.Quantity `json:"temperature,omitempty"`
	OtherFlow   *report.Quantity `json:"dilution_or_total_flow,omitempty"`
}

func (r *CalibrateResult) fit(env *job.Env, request *calibrateRequest, p *predictor, points []regress.Point) error {
	options := calibration.LineOptions{ExcludeOutliers: request.ExcludeOutliers}
	if request.Common != "" {
		common, err := parseUncertainty("common-uncertainty", request.Common, unit.Ratio)
		if err != nil {
			return err
		}
		options.Common = new(common.USI())
	}
	line, err := calibration.FitLine(points, options)
	switch {
	case errors.Is(err, regress.ErrTooFewPoints), errors.Is(err, regress.ErrSingular):
		if !request.Target.Unit.IsZero() {
			return job.Invalid("target", "a setting for --target needs a line, and so three points or more at different settings")
		}
		r.Warn("there is no calibration line: it needs three points or more at different settings")
		if request.Trials > 0 {
			r.Warn("--monte-carlo checks the line's slope, so nothing was simulated")
		}
		return nil
	case err != nil && options.Common != nil:
		return job.Invalid("common-uncertainty", "%w", err)
	case err != nil:
		return err
	}
	r.line, r.commonAssumed = &line, line.Weighted && options.Common == nil
	r.remarkOnFit(options)
	if err := env.CheckTrials(request.Trials, len(points)); err != nil {
		return err
	}
	if r.OrdinaryLine, _, err = r.describeLine(env, p, true, job.MonteCarloOptions{}); err != nil {
		return err
	}
	if r.Line, r.Uncertain, err = r.describeLine(env, p, !line.Weighted, request.MonteCarloOptions); err != nil || request.Target.Unit.IsZero() {
		return err
	}
	return r.findSetting(request, p)
}

func (r *CalibrateResult) remarkOnFit(options calibration.LineOptions) {
	fate := "it stays in the line unless --exclude-outliers is given"
	if options.ExcludeOutliers {
		fate = "it is left out of the line, as asked"
	}
	for _, i := range r.line.Outliers {
		r.Points[i].Outlier = true
		r.Warnf("the point on line %d (measured %s) is an outlier: check it; %s", r.Points[i].Line, r.Points[i].Measured.ValueCell().Text, fate)
	}
	switch {
	case !r.line.Weighted && r.line.Fit.ChiSquared == 0:
		r.Warn("the measurements have no stated uncertainty and lie exactly on a line, so the fit's own uncertainty is unknown")
	case !r.line.Weighted && options.Common == nil:
		r.Warn("the measurements have no stated uncertainty, so the line's uncertainty holds their scatter but no error that they share")
	case r.line.Weighted && r.line.Fit.Probability() < 0.05:
		r.Warnf("the points scatter about the line %.2g times as much as their uncertainties allow; the line's uncertainty is widened by that factor", r.line.Fit.Scatter())
	}
}

// describeLine propagates the shared errors through the whole fit, so that they
// do not average away, and adds the fit's own uncertainty to them.
func (r *CalibrateResult) describeLine(env *job.Env, p *predictor, ordinary bool, trials job.MonteCarloOptions) (*CalibrationLine, job.Uncertain, error) {
	fit, dof := r.line.Fit, r.line.DoF()
	if ordinary {
		fit, dof = r.line.Ordinary, float64(r.line.Ordinary.DoF)
	}
	coefficient := func(i int, symbol string) *uncertainty.Model {
		m := p.model()
		common := enterError(m, "measurements, common error", r.line.Common)
		scatter := m.Add(uncertainty.Input{Name: "fit to the points", Unit: symbol, U: fit.U(i), DoF: dof})
		m.Func = func(x []float64) (float64, error) {
			predictions, err := p.predictAll(x)
			if err != nil {
				return 0, err
			}
			refit, err := r.line.Refit(predictions, ordinary)
			if err != nil {
				return 0, err
			}
			return common.corrected(x, refit.Coefficients[i]) + x[scatter], nil
		}
		return m
	}
	described := &CalibrationLine{Weighted: !ordinary, DoF: fit.DoF}
	intercept, err := coefficient(0, r.input.unit.String()).Propagate()
	if err != nil {
		return nil, job.Uncertain{}, err
	}
	slope, err := coefficient(1, "1").Propagate()
	if err != nil {
		return nil, job.Uncertain{}, err
	}
	described.Intercept = report.Estimate(intercept, r.input.unit.String())
	if product := intercept.U * slope.U; product > 0 {
		// The two models' last inputs are not one error, but two with the fit's covariance.
		described.Correlation = (intercept.Covariance(slope) - fit.U(0)*fit.U(1) + fit.Covariance[0][1]) / product
	}
	r.addGoodness(described, fit)
	var uncertain job.Uncertain
	described.Slope, uncertain, err = env.Evaluate(coefficient(1, "1"), "1", trials, &r.Base)
	return described, uncertain, err
}

func (r *CalibrateResult) addGoodness(described *CalibrationLine, fit regress.Fit) {
	if described.Weighted {
		described.ChiSquared, described.Probability = &fit.ChiSquared, new(fit.Probability())
		return
	}
	described.ResidualSD = new(fit.Scatter())
	var measured []float64
	for _, p := range r.Points {
		if !p.Outlier || len(fit.Residuals) == len(r.Points) {
			measured = append(measured, p.Measured.Value)
		}
	}
	if total := stat.Variance(measured, nil) * float64(len(measured)-1); total > 0 {
		described.RSquared = new(1 - fit.ChiSquared/total)
	}
}

// dofAt returns the degrees of freedom of u, an uncertainty of the line's value
// at x in which only the fit's part has finitely many (Welch–Satterthwaite).
func (r *CalibrateResult) dofAt(x, u float64) float64 {
	_, fitted := r.line.Fit.Predict(x, 0)
	return uncertainty.Combine(0, fitted, r.line.DoF(), math.Sqrt(max(0, u*u-fitted*fitted))).DoF
}

// findSetting inverts the line. The errors of the saturation model and of the
// generator's own meters are the same in use as in calibration, so they cancel.
func (r *CalibrateResult) findSetting(request *calibrateRequest, p *predictor) error {
	in := r.input
	target := in.restate(request.Target)
	low, high := r.span()
	setpoint, u, err := r.line.Fit.Invert(target.Value, math.Hypot(target.U, r.line.Common*target.Value), 0, 1e3*high)
	outside := setpoint < low || setpoint > high
	switch {
	case err != nil, outside && !request.Extrapolate:
		return job.Invalid("target", "the target is outside the calibrated range, %.4g to %.4g %s; --extrapolate goes on regardless",
			r.line.Fit.At(low), r.line.Fit.At(high), report.Symbol(in.unit.String()))
	case outside:
		r.Warn("the target is outside the calibrated range, so its setting is an extrapolation")
	}
	estimate := uncertainty.Result{Value: setpoint, U: u, DoF: r.dofAt(setpoint, u*r.line.Fit.Slope(setpoint))}
	r.Wanted = &WantedSetting{Target: report.Given(target), Setpoint: report.Estimate(estimate, in.unit.String())}
	if !in.modelled {
		return nil
	}
	nearest := 0
	for i, point := range r.Points {
		if math.Abs(point.Predicted.Value-setpoint) < math.Abs(r.Points[nearest].Predicted.Value-setpoint) {
			nearest = i
		}
	}
	like := &in.readings[nearest]
	g, deviation := p.generator(p.shared.Estimates(), like)
	flow, err := (&uncertainty.Model{
		Inputs: []uncertainty.Input{{Name: "setpoint", Value: setpoint, U: u, DoF: estimate.DoF}},
		Func: func(x []float64) (float64, error) {
			flow, err := g.SourceFlow(unit.KgPerM3(in.unit.ToSI(x[0])), deviation)
			return like.source.Unit.FromSI(float64(flow)), err
		},
	}).Propagate()
	if err != nil {
		return job.Invalid("target", "%w", err)
	}
	r.Wanted.SourceFlow = new(report.Estimate(flow, like.source.Unit.String()))
	r.Wanted.Temperature, r.Wanted.OtherFlow = new(report.Given(like.temperature)), new(report.Given(like.dilution))
	return nil
}
