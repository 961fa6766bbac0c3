package chain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/regress"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
	"github.com/hgkit/hgkit/metrology/certificate"
)

// ComparedCurve is the concentration as a polynomial in the setpoint. The
// uncertainties of its coefficients include the reference's.
type ComparedCurve struct {
	Degree       int               `json:"degree"`
	Coefficients []report.Quantity `json:"coefficients" doc:"by rising power"`
	Intercept    *report.Quantity  `json:"intercept,omitempty" doc:"of a straight line"`
	Slope        *report.Quantity  `json:"slope,omitempty" doc:"of a straight line"`
	ChiSquared   float64           `json:"chi_squared"`
	DoF          int               `json:"dof"`
	Probability  float64           `json:"probability" doc:"of a chi-squared this large"`
	AICc         []float64         `json:"aicc,omitempty" doc:"of degree 0, 1 and so on"`

	curve calibration.TransferCurve
}

func transfers(levels []ComparedLevel) []calibration.Transfer {
	all := make([]calibration.Transfer, len(levels))
	for i, level := range levels {
		all[i] = level.transfer
	}
	return all
}

func (r *CompareResult) describeCurve(c calibration.TransferCurve) *ComparedCurve {
	described := &ComparedCurve{Degree: len(c.Coefficients) - 1, ChiSquared: c.ChiSquared, DoF: c.DoF, Probability: c.Probability(), curve: c}
	symbol := r.unit.String()
	for i, b := range c.Coefficients {
		in := [...]string{symbol, "1", "1/(" + symbol + ")", "1/(" + symbol + ")^2"}[i]
		described.Coefficients = append(described.Coefficients, report.Value(b, in).WithU(math.Hypot(c.U(i), c.Common.Coefficients[i])))
	}
	if described.Degree == 1 {
		described.Intercept, described.Slope = &described.Coefficients[0], &described.Coefficients[1]
	}
	return described
}

// fit gives a candidate and its channels their curves, if they have the levels for one.
func (r *CompareResult) fit(candidate *ComparedCandidate, channels []ComparedChannel) error {
	var each [][]calibration.Transfer
	for _, c := range channels {
		each = append(each, transfers(c.Levels))
	}
	means := transfers(candidate.Levels)
	setpoints := len(grouped(means, func(t calibration.Transfer) unit.KgPerM3 { return t.Setpoint }))
	degree, automatic := strconv.Atoi(r.request.Degree)
	switch {
	case automatic == nil && (setpoints <= max(1, degree) || means[0].Setpoint == 0):
		return job.Invalid("degree", "a curve of degree %d needs %d levels with different setpoints", degree, max(2, degree+1))
	case setpoints < 2 || means[0].Setpoint == 0:
		return nil
	case automatic != nil:
		degree = calibration.ChooseDegree(each)
	}
	pooled, err := calibration.PoolTransfers(slices.Concat(each...), means, degree, r.unit)
	if err != nil {
		return r.log.table.Errorf("the levels give no curve: %w", err)
	}
	candidate.Line = r.describeCurve(pooled)
	for i, levels := range each {
		curve, err := calibration.FitTransfers(levels, degree, r.unit)
		if err != nil {
			r.Warnf("channel %q has too few levels for a curve of its own", channels[i].Name)
			continue
		}
		channels[i].Line = r.describeCurve(curve)
		for d := range calibration.MaxTransferDegree + 1 {
			if other, err := calibration.FitTransfers(levels, d, r.unit); err == nil && other.HasAICc {
				channels[i].Line.AICc = append(channels[i].Line.AICc, other.AICc)
			}
		}
	}
	return nil
}

// judge applies the test of the curve and the user's limits. Without any of
// them there is no verdict.
func (r *CompareResult) judge() {
	note := func(pass bool, format string, args ...any) {
		if pass {
			r.passes = append(r.passes, fmt.Sprintf(format, args...))
		} else {
			r.failures = append(r.failures, fmt.Sprintf(format, args...))
		}
	}
	var rsd, expanded float64
	for _, c := range r.Candidates {
		if c.Line != nil && c.Line.DoF > 0 {
			note(c.Line.curve.Acceptable(), "The curve%s has a chi-squared probability of %.2g, and needs 0.05.", r.of(c.Name), c.Line.Probability)
		}
		for _, level := range c.Levels {
			expanded = max(expanded, level.Concentration.Expanded/level.Concentration.Value)
			for _, s := range level.sets {
				rsd = max(rsd, s.SD/s.Ratio)
			}
		}
	}
	if limit := r.request.MaxRSD; given(limit) {
		note(rsd <= limit.SI(), "The largest RSD of a set is %.3g %%, and the limit %.4g %%.", 100*rsd, 100*limit.SI())
	}
	if limit := r.request.MaxU; given(limit) {
		note(expanded <= limit.SI(), "The largest expanded uncertainty is %.3g %%, and the limit %.4g %%.", 100*expanded, 100*limit.SI())
		if len(r.NotStated) > 0 {
			note(false, "The uncertainty is incomplete, so it cannot meet a limit.")
		}
	}
	if len(r.passes)+len(r.failures) > 0 {
		r.Pass = new(r.failures == nil)
	}
}

// of names a candidate in a sentence, if there are several.
func (r *CompareResult) of(candidate string) string {
	if len(r.Candidates) == 1 {
		return ""
	}
	return " of " + candidate
}

// certified returns the candidate that the certificate is for, or nil.
func (r *CompareResult) certified() (*ComparedCandidate, error) {
	var names []string
	for i, c := range r.Candidates {
		if strings.EqualFold(c.Name, r.request.Certify) || len(r.Candidates) == 1 && r.request.Certify == "" {
			return &r.Candidates[i], nil
		}
		names = append(names, c.Name)
	}
	if r.request.Certify != "" {
		return nil, job.Invalid("certify", "there is no candidate %q: the candidates are %q", r.request.Certify, names)
	}
	r.Warnf("a certificate is for one device, so this one certifies no level: choose among %q with --certify", names)
	return nil, nil
}

func (r *CompareResult) certify(env *job.Env, y *yardstick) error {
	candidate, err := r.certified()
	if err != nil {
		return err
	}
	if r.Certified, err = env.Certify("compare", r.request.CertificateOptions, y.conditions); err != nil {
		return err
	}
	if p := y.parent; p != nil {
		r.Record.Parent = &certificate.Link{Digest: p.Digest, Device: p.Record.Device, Number: p.Record.Number}
	}
	levels := cmp.Or(candidate, &r.Candidates[0]).Levels
	r.budgeted = new(slices.MaxFunc(levels, func(a, b ComparedLevel) int {
		return cmp.Compare(a.Concentration.U/a.Concentration.Value, b.Concentration.U/b.Concentration.Value)
	}))
	if _, r.Uncertain, err = env.Evaluate(r.budgeted.transfer.Model(r.unit), r.unit.String(), r.request.MonteCarloOptions, &r.Base); err != nil || candidate == nil {
		return err
	}
	for _, level := range levels {
		t := level.transfer
		r.Record.Levels = append(r.Record.Levels, certificate.Level{
			Setpoint: report.Tidy(micrograms.FromSI(float64(cmp.Or(t.Setpoint, level.setting, t.Concentration)))),
			Value:    micrograms.FromSI(float64(t.Concentration)), U: micrograms.FromSI(float64(t.U())),
		})
	}
	if r.Line = candidate.Line; r.Line != nil && r.Line.curve.Acceptable() {
		r.Record.Curve = r.recordCurve(levels)
	} else if r.Line != nil {
		r.Warn("the curve is not accepted, so the certificate holds only the levels: check them, or try another --degree")
	}
	return nil
}

// recordCurve restates the curve in the record's unit. A record has one common
// relative uncertainty, and the reference's may vary with the level. The least
// of it is stated as common, and the rest joins the covariance as one error of
// the whole curve, so that none of it averages away.
func (r *CompareResult) recordCurve(levels []ComparedLevel) *certificate.Curve {
	fitted, scale := r.Line.curve, r.unit.Scale()/micrograms.Scale()
	curve := &certificate.Curve{Common: math.Inf(1), Min: r.Record.Levels[0].Setpoint, Max: r.Record.Levels[len(levels)-1].Setpoint}
	for _, level := range levels {
		x := level.Setpoint.Value
		curve.Common = min(curve.Common, math.Abs(fitted.Common.At(x)/fitted.At(x)))
	}
	b, shift := fitted.Coefficients, fitted.Common.Coefficients
	restate := func(power int) float64 { return math.Pow(scale, float64(1-power)) }
	curve.Polynomial = regress.Polynomial{Coefficients: make([]float64, len(b)), Covariance: make([][]float64, len(b))}
	for i := range b {
		curve.Coefficients[i] = restate(i) * b[i]
		for j := range b {
			shared := shift[i]*shift[j] - curve.Common*curve.Common*b[i]*b[j]
			curve.Covariance[i] = append(curve.Covariance[i], restate(i)*restate(j)*(fitted.Covariance[i][j]+shared))
		}
	}
	return curve
}
