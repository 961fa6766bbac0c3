package correlate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// The kinds of failure, for errors.Is.
var (
	ErrTooFewPoints = errors.New("too few points")
	ErrSingular     = errors.New("the problem is singular")
	ErrExponents    = errors.New("bad exponents")
	ErrUnphysical   = errors.New("unphysical curve")
	ErrNoFit        = errors.New("no acceptable fit")
)

// Limits on the size of a problem.
const (
	MaxPoints   = 20000 // pressures and heat capacities together
	MaxTerms    = 12
	MaxBank     = 100
	MaxExponent = 50
)

// MonatomicHeatCapacity is Cp of an ideal monatomic gas such as mercury vapor,
// in J/(mol K).
const MonatomicHeatCapacity = 2.5 * mercury.GasConstant

// Pressure is one measured vapor pressure.
type Pressure struct {
	Dataset string
	T       unit.Kelvin
	P       unit.Pascal
	U       float64     // relative standard uncertainty of P
	UT      unit.Kelvin // standard uncertainty of T; 0 if U covers it
}

// HeatCapacity is one measured heat capacity of the liquid. A fit takes the
// vapor as ideal, so it belongs in one only where the vapor pressure is low.
type HeatCapacity struct {
	Dataset  string
	T        unit.Kelvin
	Liquid   float64     // J/(mol K)
	IdealGas float64     // of the vapor at T, J/(mol K)
	U        float64     // relative standard uncertainty of Liquid
	UT       unit.Kelvin // standard uncertainty of T; 0 if U covers it
}

// Problem is the data that an equation is fitted to.
type Problem struct {
	Substance      Substance
	Pressures      []Pressure
	HeatCapacities []HeatCapacity
	// HeatCapacityWeight multiplies the weights of the heat capacities.
	HeatCapacityWeight float64
}

// PointError reports a measurement that cannot be fitted.
type PointError struct {
	HeatCapacity bool // the index is into HeatCapacities, not Pressures
	Index        int
	Err          error
}

func (e *PointError) Error() string {
	kind := "pressure"
	if e.HeatCapacity {
		kind = "heat capacity"
	}
	return fmt.Sprintf("%s %d: %v", kind, e.Index+1, e.Err)
}

func (e *PointError) Unwrap() error { return e.Err }

func positive[F ~float64](v F) bool { return v > 0 && !math.IsInf(float64(v), 0) }

func (s Substance) check() error {
	if s.Name == "" || !positive(s.CriticalTemperature) || !positive(s.CriticalPressure) {
		return errors.New("the substance needs a name and a positive critical temperature and pressure")
	}
	return nil
}

func (p Problem) check() error {
	if err := p.Substance.check(); err != nil {
		return err
	}
	if n := len(p.Pressures) + len(p.HeatCapacities); n > MaxPoints {
		return fmt.Errorf("%d points are more than the %d that a fit takes: average the repeated ones", n, MaxPoints)
	}
	if len(p.HeatCapacities) > 0 && !positive(p.HeatCapacityWeight) {
		return errors.New("the weight of the heat capacities must be positive")
	}
	for i, m := range p.Pressures {
		err := p.checkPoint(m.T, m.UT, m.U)
		if err == nil && (!positive(m.P) || m.P > p.Substance.CriticalPressure) {
			err = fmt.Errorf("the pressure %.7g Pa must lie between 0 and the critical pressure, %.7g Pa", m.P, p.Substance.CriticalPressure)
		}
		if err != nil {
			return &PointError{Index: i, Err: err}
		}
	}
	for i, m := range p.HeatCapacities {
		err := p.checkPoint(m.T, m.UT, m.U)
		if err == nil && (!positive(m.Liquid) || !positive(m.IdealGas)) {
			err = errors.New("the heat capacities of the liquid and the ideal gas must be positive")
		}
		if err != nil {
			return &PointError{HeatCapacity: true, Index: i, Err: err}
		}
	}
	return nil
}

func (p Problem) checkPoint(t, ut unit.Kelvin, u float64) error {
	switch {
	case !positive(t) || t >= p.Substance.CriticalTemperature:
		return fmt.Errorf("the temperature %.7g K must lie below the critical temperature, %.7g K", t, p.Substance.CriticalTemperature)
	case !positive(u):
		return errors.New("the uncertainty must be positive, because it sets the weight")
	case ut != 0 && (!positive(ut) || ut > t/20):
		return errors.New("the uncertainty of the temperature must lie between 0 and 5 % of the temperature")
	}
	return nil
}

// checkForm checks the exponents of one equation.
func checkForm(exponents []float64) error {
	if n := len(exponents); n == 0 || n > MaxTerms {
		return fmt.Errorf("%w: an equation has 1 to %d terms, not %d", ErrExponents, MaxTerms, n)
	}
	return checkExponents(exponents)
}

func checkExponents(exponents []float64) error {
	for i, e := range exponents {
		// Below 1 the slope of the curve is infinite at the critical point.
		if inRange := e >= 1 && e <= MaxExponent; !inRange {
			return fmt.Errorf("%w: %g is not between 1 and %d", ErrExponents, e, MaxExponent)
		}
		if slices.Contains(exponents[:i], e) {
			return fmt.Errorf("%w: %g is a duplicate; give each exponent once", ErrExponents, e)
		}
	}
	return nil
}

// observation is a measurement as the regression sees it: y = Σ a·term(t).
type observation struct {
	term         basis
	t, y, ut, uy float64
	pressure     int // index into Problem.Pressures, or −1
}

func (p Problem) observations() []observation {
	all := make([]observation, 0, len(p.Pressures)+len(p.HeatCapacities))
	for i, m := range p.Pressures {
		all = append(all, observation{pressureBasis, float64(m.T), math.Log(float64(m.P / p.Substance.CriticalPressure)), float64(m.UT), m.U, i})
	}
	for _, m := range p.HeatCapacities {
		dilution := 1 / math.Sqrt(p.HeatCapacityWeight)
		all = append(all, observation{
			capacityBasis, float64(m.T), (m.IdealGas - m.Liquid) / mercury.GasConstant,
			float64(m.UT) * dilution, m.U * m.Liquid / mercury.GasConstant * dilution, -1,
		})
	}
	return all
}
