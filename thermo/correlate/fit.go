package correlate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// Options say how to fit.
type Options struct {
	// Exponents fixes the form. If it is empty, Search chooses one.
	Exponents []float64
	Search    Search
	// KeepOutliers turns off the rejection of pressures.
	KeepOutliers bool
	// Hold raises the weights of data sets until the curve follows them.
	Hold []Hold
	// Progress, if set, is called during each search. A fit searches again
	// after it has rejected points or changed weights.
	Progress func(done, total int)
}

// Hold asks that the curve pass within a relative deviation of every pressure
// of a data set. Those pressures are never rejected.
type Hold struct {
	Dataset string
	Within  float64
}

// Outlier is a rejected pressure.
type Outlier struct {
	Index int     // into the Pressures given
	Score float64 // standard deviations above the fit that rejected it
}

// Result is a fitted equation with its statistics.
type Result struct {
	Curve Wagner
	// Objective is the minimized sum of squared, weighted distances.
	Objective float64
	// DoF is the number of points fitted less the number of terms.
	DoF      int
	Outliers []Outlier
	// Fitted is the problem as finally solved: without the outliers, and with
	// the uncertainties that the holds required.
	Fitted Problem
}

// Scatter returns √(Objective/DoF), the Birge ratio. The covariance is
// multiplied by its square if it is above 1.
func (r Result) Scatter() float64 { return math.Sqrt(r.Objective / float64(r.DoF)) }

// Pressure returns the curve at any temperature below the critical one, so that
// a point rejected from the end of the range can still be compared with it.
func (r Result) Pressure(t unit.Kelvin) unit.Pascal { return r.Curve.pressure(t) }

// HeatCapacity returns the value that the regression compares with m.Liquid.
func (r Result) HeatCapacity(m HeatCapacity) float64 {
	difference, _ := r.Curve.sum(capacityBasis, float64(m.T))
	return m.IdealGas - mercury.GasConstant*difference
}

// Fit fits a Wagner equation to pressures and heat capacities together by
// orthogonal distance regression with weights 1/u² (Huber et al. 2006).
// Pressures more than three standard deviations from the fit through the other
// points are rejected, and the form is chosen again without them.
func Fit(ctx context.Context, p Problem, o Options) (Result, error) {
	if err := cmp.Or(p.check(), o.check(p)); err != nil {
		return Result{}, err
	}
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	f := fitter{problem: p, options: o, data: p.observations()}
	for changed := true; changed; {
		exponents, err := f.form(ctx)
		if err != nil {
			return Result{}, err
		}
		if changed, err = f.settle(ctx, exponents); err != nil {
			return Result{}, err
		}
	}
	return f.result()
}

func (o Options) check(p Problem) error {
	for _, h := range o.Hold {
		if !positive(h.Within) {
			return fmt.Errorf("the deviation that %q is held to must be positive", h.Dataset)
		}
		if !slices.ContainsFunc(p.Pressures, func(m Pressure) bool { return m.Dataset == h.Dataset }) {
			return fmt.Errorf("there is no data set %q to hold", h.Dataset)
		}
	}
	if len(o.Exponents) > 0 {
		return checkForm(o.Exponents)
	}
	return o.Search.check()
}

// fitter holds the state of one Fit.
type fitter struct {
	problem    Problem
	options    Options
	data       []observation // those not rejected
	latest     solution
	outliers   []Outlier
	tightening int
}

// form returns the exponents to fit. A search weights the points as the
// regression of its own first choice does, which matters only if temperatures
// are uncertain.
func (f *fitter) form(ctx context.Context) ([]float64, error) {
	o, substance := f.options, f.problem.Substance
	if len(o.Exponents) > 0 {
		return slices.Sorted(slices.Values(o.Exponents)), nil
	}
	if err := enoughPoints(len(f.data), o.Search.Terms); err != nil {
		return nil, err
	}
	exponents, err := o.Search.run(ctx, substance, measured(f.data), o.Progress)
	if err != nil || !orthogonal(f.data) {
		return exponents, err
	}
	first, err := regress(substance, f.data, exponents)
	if err != nil {
		return nil, err
	}
	return o.Search.run(ctx, substance, first.points, o.Progress)
}

// settle fits one form until its holds are met and no outlier is left. It
// reports whether that changed the data.
func (f *fitter) settle(ctx context.Context, exponents []float64) (changed bool, err error) {
	for ; ctx.Err() == nil; changed = true {
		if f.latest, err = regress(f.problem.Substance, f.data, exponents); err != nil {
			return false, err
		}
		again, err := f.tighten()
		if err == nil && !again {
			again, err = f.reject()
		}
		if err != nil || !again {
			return changed, err
		}
	}
	return false, ctx.Err()
}

func (f *fitter) inDataset(o observation, name string) bool {
	return o.pressure >= 0 && f.problem.Pressures[o.pressure].Dataset == name
}

// tighten shrinks the uncertainties of every held set that the curve misses.
func (f *fitter) tighten() (changed bool, err error) {
	const factor, maxRounds = 0.9, 100
	for _, h := range f.options.Hold {
		worst := 0.0
		for _, o := range f.data {
			if f.inDataset(o, h.Dataset) {
				value, _ := f.latest.curve.sum(o.term, o.t)
				worst = max(worst, math.Abs(math.Expm1(value-o.y)))
			}
		}
		if worst <= h.Within {
			continue
		}
		if f.tightening++; f.tightening > maxRounds*len(f.options.Hold) {
			return false, fmt.Errorf("%w: no weight brings %q within %.3g %%; the curve stays %.3g %% away, so allow more",
				ErrNoFit, h.Dataset, 100*h.Within, 100*worst)
		}
		for i, o := range f.data {
			if f.inDataset(o, h.Dataset) {
				f.data[i].uy, f.data[i].ut = factor*o.uy, factor*o.ut
			}
		}
		changed = true
	}
	return changed, nil
}

// reject removes the worst outliers. Lesser ones wait for the next round,
// because a gross error drags the curve away from good points near it.
func (f *fitter) reject() (changed bool, err error) {
	const limit, fewestDoF = 3, 4
	if f.options.KeepOutliers || f.latest.dof() < fewestDoF {
		return false, nil
	}
	scores, worst := f.latest.studentized(), 0.0
	for i, o := range f.data {
		if o.pressure < 0 || slices.ContainsFunc(f.options.Hold, func(h Hold) bool { return f.inDataset(o, h.Dataset) }) {
			scores[i] = 0
		}
		worst = max(worst, math.Abs(scores[i]))
	}
	// In a large set, points nearly as bad as the worst go with it.
	threshold := worst
	if len(f.data) > 500 {
		threshold *= 0.8
	}
	var kept []observation
	for i, o := range f.data {
		if size := math.Abs(scores[i]); size > limit && size >= threshold {
			f.outliers = append(f.outliers, Outlier{o.pressure, scores[i]})
		} else {
			kept = append(kept, o)
		}
	}
	if len(f.outliers) > max(2, len(f.problem.Pressures)/4) {
		return false, fmt.Errorf("%w: more than a quarter of the pressures would be outliers, so the form does not describe them; use more terms or keep the outliers", ErrNoFit)
	}
	changed, f.data = len(kept) < len(f.data), kept
	return changed, nil
}

func (f *fitter) result() (Result, error) {
	r := Result{Curve: f.latest.curve, Objective: f.latest.objective, DoF: f.latest.dof(), Outliers: f.outliers, Fitted: f.problem}
	slices.SortFunc(r.Outliers, func(a, b Outlier) int { return a.Index - b.Index })
	r.Curve.root.Scale(max(1, r.Scatter()), r.Curve.root)
	r.Curve.lowest = r.Curve.substance.CriticalTemperature
	r.Fitted.Pressures = nil
	for _, o := range f.data {
		r.Curve.lowest, r.Curve.highest = min(r.Curve.lowest, unit.Kelvin(o.t)), max(r.Curve.highest, unit.Kelvin(o.t))
		if o.pressure >= 0 {
			m := f.problem.Pressures[o.pressure]
			m.U, m.UT = o.uy, unit.Kelvin(o.ut)
			r.Fitted.Pressures = append(r.Fitted.Pressures, m)
		}
	}
	if err := r.Curve.checkShape(); err != nil {
		return Result{}, fmt.Errorf("%w; check the data and the critical point, or use fewer terms", err)
	}
	return r, nil
}
