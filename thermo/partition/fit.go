package partition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

// Measurement is the solubility of mercury in a pure solvent.
type Measurement struct {
	Solvent      mixture.Component
	Temperature  unit.Kelvin
	Pressure     unit.Pascal
	MoleFraction float64
}

// FittedGroup holds fitted parameters with their standard uncertainties, in Pa.
type FittedGroup struct {
	mixture.GroupParameter
	UA, UB float64 // UB is 0 if B was held
}

// GroupFit is the result of FitGroups.
type GroupFit struct {
	Groups []FittedGroup
	// Covariance, in Pa², is ordered as every A and then every B that was
	// fitted. It is scaled by the scatter of the measurements about the fit.
	Covariance [][]float64
	// HeldB is set if the temperatures span too little to determine B.
	HeldB bool
	// Calculated is the solubility at each measurement after the fit, and
	// Phases is the solvent's state there.
	Calculated []float64
	Phases     []Kind
	Objective  float64 // eq. 24
}

// ErrUndetermined means that the measurements do not fix the parameters.
var ErrUndetermined = errors.New("the measurements do not determine the parameters")

// FitGroups fits A⁰ and B⁰ of mercury with the given groups by Khalifa and
// Lue's eq. 24, the sum of squared relative deviations in solubility. Other
// groups keep the values that they have under options.
func FitGroups(ctx context.Context, measurements []Measurement, groups []mixture.Group, options mixture.Options) (GroupFit, error) {
	f, x, err := newFitter(measurements, groups, options)
	if err != nil {
		return GroupFit{}, err
	}
	// The logarithm of solubility is nearly linear in A, so fitting that first
	// reaches the neighborhood of the minimum from any start.
	var jacobian *mat.Dense
	for _, deviation := range []func(ratio float64) float64{math.Log, func(ratio float64) float64 { return ratio - 1 }} {
		f.deviation = deviation
		if jacobian, err = f.minimize(ctx, x); err != nil {
			return GroupFit{}, err
		}
	}
	return f.summarize(ctx, x, jacobian)
}

// fitter works in GPa, which keeps the unknowns near 10.
type fitter struct {
	measurements []Measurement
	options      mixture.Options          // without the fitted groups
	start        []mixture.GroupParameter // the fitted groups
	heldB        bool
	deviation    func(ratio float64) float64
	phases       []Kind
}

const gigapascal = 1e9

func newFitter(measurements []Measurement, groups []mixture.Group, options mixture.Options) (*fitter, []float64, error) {
	f := &fitter{measurements: measurements, options: mixture.Options{Model: options.Model}, phases: make([]Kind, len(measurements))}
	if len(options.Overrides) > 0 {
		return nil, nil, errors.New("a fit of groups takes no k_ij")
	}
	coldest, hottest := unit.Kelvin(math.Inf(1)), unit.Kelvin(0)
	for i, m := range measurements {
		if !(m.MoleFraction > 0 && m.MoleFraction < 0.5) {
			return nil, nil, fmt.Errorf("measurement %d: a mole fraction of %g is not between 0 and 0.5", i+1, m.MoleFraction)
		}
		coldest, hottest = min(coldest, m.Temperature), max(hottest, m.Temperature)
	}
	const leastSpan = 5
	f.heldB = hottest-coldest < leastSpan
	f.options.Parameters = slices.DeleteFunc(slices.Clone(options.Parameters), func(p mixture.GroupParameter) bool { return slices.Contains(groups, p.Group) })
	known := slices.Concat(options.Parameters, options.Model.Parameters())
	var as, bs []float64
	for _, group := range groups {
		start := mixture.GroupParameter{Group: group, A: 8e9, B: 7e9} // near those of the hydrocarbon groups
		if i := slices.IndexFunc(known, func(p mixture.GroupParameter) bool { return p.Group == group }); i >= 0 {
			start = known[i]
		}
		f.start, as = append(f.start, start), append(as, start.A/gigapascal)
		if !f.heldB {
			bs = append(bs, start.B/gigapascal)
		}
	}
	x := slices.Concat(as, bs)
	if len(x) == 0 || len(measurements) <= len(x) {
		return nil, nil, fmt.Errorf("%w: %d parameters need at least %d measurements, and there are %d", ErrUndetermined, len(x), len(x)+1, len(measurements))
	}
	return f, x, nil
}

func (f *fitter) parameters(x []float64) []mixture.GroupParameter {
	parameters := slices.Clone(f.start)
	for i := range parameters {
		parameters[i].A = x[i] * gigapascal
		if !f.heldB {
			parameters[i].B = x[len(parameters)+i] * gigapascal
		}
	}
	return parameters
}

// residuals returns each measurement's deviation for the parameters x.
func (f *fitter) residuals(ctx context.Context, x []float64) ([]float64, error) {
	hg, err := mixture.Lookup("mercury")
	if err != nil {
		return nil, err
	}
	options := f.options
	options.Parameters = slices.Concat(options.Parameters, f.parameters(x))
	residuals := make([]float64, len(f.measurements))
	for i, m := range f.measurements {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		pair, err := mixture.New([]mixture.Component{m.Solvent, hg}, options)
		if err != nil {
			return nil, err
		}
		e, err := Saturate(pair, []float64{1, 0}, m.Temperature, m.Pressure)
		if err != nil {
			return nil, fmt.Errorf("measurement %d, in %s: %w", i+1, m.Solvent.Name, err)
		}
		residuals[i], f.phases[i] = f.deviation(e.Mercury/m.MoleFraction), e.Phases[0].Kind
	}
	return residuals, nil
}

func (f *fitter) jacobian(ctx context.Context, x []float64) (*mat.Dense, error) {
	const h = 1e-4
	jacobian := mat.NewDense(len(f.measurements), len(x), nil)
	for j := range x {
		var sides [2][]float64
		for side, shift := range []float64{h, -h} {
			moved := slices.Clone(x)
			moved[j] += shift
			var err error
			if sides[side], err = f.residuals(ctx, moved); err != nil {
				return nil, err
			}
		}
		floats.Sub(sides[0], sides[1])
		floats.Scale(1/(2*h), sides[0])
		jacobian.SetCol(j, sides[0])
	}
	if !(mat.Cond(jacobian, 2) < 1e5) {
		return nil, fmt.Errorf("%w: fit fewer groups, or add solvents that hold them in other proportions, each at several temperatures", ErrUndetermined)
	}
	return jacobian, nil
}

// minimize moves x to the minimum by the Gauss–Newton method with step halving,
// and returns the Jacobian there.
func (f *fitter) minimize(ctx context.Context, x []float64) (*mat.Dense, error) {
	residuals, err := f.residuals(ctx, x)
	if err != nil {
		return nil, err
	}
	for range 100 {
		jacobian, err := f.jacobian(ctx, x)
		if err != nil {
			return nil, err
		}
		var step, change mat.VecDense
		if err := step.SolveVec(jacobian, mat.NewVecDense(len(residuals), residuals)); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrUndetermined, err)
		}
		if change.MulVec(jacobian, &step); change.Norm(2) < 1e-8+1e-5*floats.Norm(residuals, 2) {
			return jacobian, nil
		}
		improved := false
		for length := 1.0; length > 1e-4 && !improved; length /= 2 {
			moved := floats.AddScaledTo(make([]float64, len(x)), x, -length, step.RawVector().Data)
			// An error here is a step beyond what the model accepts: shorten it.
			if next, err := f.residuals(ctx, moved); err == nil && floats.Norm(next, 2) < floats.Norm(residuals, 2) {
				residuals, improved = next, true
				copy(x, moved)
			}
		}
		if !improved {
			break
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, errors.New("the fit did not converge: check the units of the solubilities, and that each solvent is in the intended phase at its pressure")
}

func (f *fitter) summarize(ctx context.Context, x []float64, jacobian *mat.Dense) (GroupFit, error) {
	residuals, err := f.residuals(ctx, x)
	if err != nil {
		return GroupFit{}, err
	}
	fit := GroupFit{HeldB: f.heldB, Phases: f.phases, Objective: floats.Dot(residuals, residuals)}
	for i, r := range residuals {
		fit.Calculated = append(fit.Calculated, (1+r)*f.measurements[i].MoleFraction)
	}
	var covariance mat.Dense
	covariance.Mul(jacobian.T(), jacobian)
	if err := covariance.Inverse(&covariance); err != nil {
		return GroupFit{}, fmt.Errorf("%w: %w", ErrUndetermined, err)
	}
	covariance.Scale(fit.Objective/float64(len(residuals)-len(x))*gigapascal*gigapascal, &covariance)
	for i := range x {
		fit.Covariance = append(fit.Covariance, mat.Row(nil, i, &covariance))
	}
	for i, p := range f.parameters(x) {
		group := FittedGroup{GroupParameter: p, UA: math.Sqrt(covariance.At(i, i))}
		if j := len(f.start) + i; !f.heldB {
			group.UB = math.Sqrt(covariance.At(j, j))
		}
		fit.Groups = append(fit.Groups, group)
	}
	return fit, nil
}
