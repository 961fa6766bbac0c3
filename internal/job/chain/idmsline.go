package chain

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/regress"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/metrology/calibration"
	"github.com/hgkit/hgkit/metrology/certificate"
	"github.com/hgkit/hgkit/metrology/idms"
)

// DilutionLine is concentration = intercept + slope × setpoint.
type DilutionLine struct {
	Slope     report.Quantity `json:"slope"`
	Intercept report.Quantity `json:"intercept"`
	Weighted  bool            `json:"weighted" doc:"by the repeatability of the levels"`
	Common    float64         `json:"common_u_percent" doc:"shared by all levels, and added after the fit"`

	curve certificate.Curve
}

// fitLine weights the levels by their repeatability. All else is common to
// them, and the largest such share is added after the fit.
func (r *IDMSResult) fitLine() error {
	levels := slices.DeleteFunc(slices.Clone(r.Levels), func(l DilutionRun) bool { return l.Setpoint == nil })
	if len(levels) < 2 {
		return nil
	}
	common, weighted := 0.0, true
	for _, l := range levels {
		e := l.estimate
		common = max(common, math.Sqrt(max(0, e.U*e.U-e.UIndependent()*e.UIndependent()))/e.Value)
		weighted = weighted && e.UIndependent() > 1e-6*e.Value
	}
	points := make([]regress.Point, len(levels))
	for i, l := range levels {
		if points[i] = (regress.Point{X: l.nominal(), Y: l.estimate.Value}); weighted {
			points[i].UY = math.Hypot(l.estimate.UIndependent(), common*l.estimate.Value)
		}
	}
	line, err := calibration.FitLine(points, calibration.LineOptions{Common: &common})
	if len(levels) == 2 {
		r.Warn("the line rests on two setpoints, so nothing checks that the generator is linear between them")
		for i, l := range levels {
			points[i].UY = max(l.estimate.UIndependent(), 1e-9*l.estimate.Value)
		}
		line.Fit, err = regress.Weighted(points, 1)
	}
	if err != nil {
		return r.reader.fault("", fmt.Errorf("the setpoints give no line: %w", err))
	}
	for _, i := range line.Outliers {
		r.Warnf("the level at %g µg/m³ is an outlier: check it; it stays in the line", points[i].X)
	}
	if weighted && line.Fit.Probability() < 0.05 {
		r.Warnf("the levels scatter about the line %.2g times as much as their repeatability allows; the line's uncertainty is widened by that factor", line.Fit.Scatter())
	}
	dof := 0.0 // a weighted line rests on the levels' own repeatability
	if !weighted {
		dof = float64(line.Fit.DoF)
	}
	coefficient := func(i int, symbol string) report.Quantity {
		b := line.Fit.Coefficients[i]
		return report.Estimate(uncertainty.Combine(b, line.Fit.U(i), dof, common*b), symbol)
	}
	r.Line = &DilutionLine{Slope: coefficient(1, "1"), Intercept: coefficient(0, certificate.Unit), Weighted: weighted, Common: 100 * common,
		curve: certificate.Curve{Polynomial: line.Fit.Polynomial, Common: common, DoF: dof, Min: points[0].X, Max: points[len(points)-1].X}}
	return nil
}

// TrappedSample is a concentration from an impinger train or a gold trap.
type TrappedSample struct {
	Setpoint      *report.Quantity    `json:"setpoint,omitempty"`
	Concentration report.Quantity     `json:"concentration" doc:"at 0 °C and 101.325 kPa"`
	Deviation     *float64            `json:"deviation_percent,omitempty" doc:"from the setpoint"`
	Difference    *float64            `json:"difference_percent,omitempty" doc:"from the on-line result at that setpoint"`
	Components    []DilutionComponent `json:"components"`

	estimate idms.Estimate
}

func (r *IDMSResult) measureTraps() error {
	for i, keys := range r.reader.file.Impingers {
		place := fmt.Sprint("impinger ", i+1)
		train, err := r.reader.train(place, &keys.trainKeys)
		if err != nil {
			return err
		}
		sample, err := r.trapped(place, train, key{"duration", keys.Duration.q}, &keys.streamKeys)
		if err != nil {
			return err
		}
		r.Impingers = append(r.Impingers, sample)
	}
	for i, keys := range r.reader.file.GoldTraps {
		place, train := fmt.Sprint("gold trap ", i+1), idms.Train{Catches: []idms.Catch{{Mass: keys.Mass.q}}}
		if err := require(key{"mass", keys.Mass.q}); err != nil {
			return r.reader.fault(place, err)
		}
		if given(keys.Blank.q) {
			train.Blank = &idms.Catch{Mass: keys.Blank.q}
		}
		sample, err := r.trapped(place, train, key{"duration", keys.Duration.q}, &keys.streamKeys)
		if err != nil {
			return err
		}
		r.GoldTraps = append(r.GoldTraps, sample)
	}
	return nil
}

func (r *IDMSResult) trapped(place string, train idms.Train, duration key, keys *streamKeys) (TrappedSample, error) {
	e, err := r.method.Trapped(idms.Sampling{Train: train, Duration: duration.q, Stream: keys.stream()})
	if err = cmp.Or(require(keys.required(duration)...), err, r.reader.env.Context.Err()); err != nil {
		return TrappedSample{}, r.reader.fault(place, err)
	}
	r.warnAt(place+", ", e)
	r.Warn(keys.Pressure.q.Unit.Assumption())
	s := TrappedSample{Setpoint: setpointOf(keys), Concentration: estimated(e), Components: components(e), estimate: e}
	setpoint := 0.0
	if s.Setpoint != nil {
		setpoint, s.Deviation = s.Setpoint.Value, new(100*(e.Value/s.Setpoint.Value-1))
	}
	if i := slices.IndexFunc(r.Levels, func(l DilutionRun) bool { return l.nominal() == setpoint }); i >= 0 {
		online := r.Levels[i].Concentration
		s.Difference = new(100 * (e.Value/online.Value - 1))
		if e.U > 0 && math.Abs(e.Value-online.Value) > math.Hypot(s.Concentration.Expanded, online.Expanded) {
			r.Warnf("%s differs from the on-line result by %+.2f %%, which is more than their expanded uncertainties allow", place, *s.Difference)
		}
	}
	return s, nil
}
