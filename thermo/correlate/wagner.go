// Package correlate fits vapor-pressure equations to measurements by the
// method of Huber, Laesecke and Friend (2006), compares curves with data, and
// holds the measurements behind their equation for mercury.
package correlate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Substance names a fluid and the critical point that anchors its equation.
type Substance struct {
	Name                string      `json:"name"`
	CriticalTemperature unit.Kelvin `json:"critical_temperature_K"`
	CriticalPressure    unit.Pascal `json:"critical_pressure_Pa"`
}

// Mercury returns mercury with the critical point that Huber et al. adopt.
func Mercury() Substance {
	return Substance{"mercury", mercury.CriticalTemperature, mercury.CriticalPressure}
}

// IsMercury reports whether the substance is named mercury or Hg.
func (s Substance) IsMercury() bool {
	return strings.EqualFold(s.Name, "mercury") || strings.EqualFold(s.Name, "Hg")
}

// basis is one term of a quantity that is linear in the Wagner coefficients.
// It returns the term for a coefficient of 1 and its derivative in t.
type basis func(t, critical, exponent float64) (value, slope float64)

// pressureBasis is a term of ln(p/pc) (Huber et al. 2006, eq. 1).
func pressureBasis(t, critical, e float64) (value, slope float64) {
	tau := 1 - t/critical
	power := math.Pow(tau, e-1)
	value = critical / t * power * tau
	return value, -(value + e*power) / t
}

// capacityBasis is a term of (Cp° − Cp)/R for an ideal vapor. The relation
// printed after eq. 3 has the exponent e − 1; differentiating eq. 1 gives e − 2.
func capacityBasis(t, critical, e float64) (value, slope float64) {
	tau := 1 - t/critical
	value = t / critical * e * (e - 1) * math.Pow(tau, e-2)
	return value, value * (1/t - (e-2)/(critical*tau))
}

// Wagner is a fitted equation ln(p/pc) = (Tc/T) Σ a·τ^e, τ = 1 − T/Tc, with
// the covariance of its coefficients. It comes from Fit or from its JSON form.
type Wagner struct {
	substance       Substance
	exponents       []float64
	coefficients    []float64
	lowest, highest unit.Kelvin
	// root is a matrix L with L·Lᵀ the covariance. The coefficients are so
	// strongly correlated that a band taken from the covariance itself would
	// lose most of its digits to cancellation.
	root *mat.Dense
}

// Substance returns what the equation describes.
func (w Wagner) Substance() Substance { return w.substance }

// Exponents returns the exponents in rising order.
func (w Wagner) Exponents() []float64 { return slices.Clone(w.exponents) }

// Coefficients returns the coefficient of each exponent.
func (w Wagner) Coefficients() []float64 { return slices.Clone(w.coefficients) }

// Range returns the temperatures that the fitted measurements span.
func (w Wagner) Range() provenance.Range {
	return provenance.Range{Quantity: "temperature", Unit: "K", Min: float64(w.lowest), Max: float64(w.highest)}
}

// Source describes the equation.
func (w Wagner) Source() provenance.Record {
	return provenance.Record{
		Name:        "Fitted vapor pressure of " + w.substance.Name,
		Source:      "Wagner equation fitted by the method of Huber, Laesecke and Friend (2006), Ind. Eng. Chem. Res. 45, 7351",
		Equation:    "eqs. 1 and 2",
		Ranges:      []provenance.Range{w.Range()},
		Uncertainty: "the fit's confidence band, which leaves out errors common to a data set",
	}
}

// Pressure returns the vapor pressure at a temperature within Range.
func (w Wagner) Pressure(t unit.Kelvin) (unit.Pascal, error) {
	if err := w.Range().Check("the fitted equation", float64(t)); err != nil {
		return 0, err
	}
	return w.pressure(t), nil
}

func (w Wagner) pressure(t unit.Kelvin) unit.Pascal {
	value, _ := w.sum(pressureBasis, float64(t))
	return w.substance.CriticalPressure * unit.Pascal(math.Exp(value))
}

func (w Wagner) sum(term basis, t float64) (value, slope float64) {
	for i, e := range w.exponents {
		v, s := term(t, float64(w.substance.CriticalTemperature), e)
		value += w.coefficients[i] * v
		slope += w.coefficients[i] * s
	}
	return value, slope
}

// Uncertainty returns the relative standard uncertainty of Pressure that
// follows from the covariance: half the confidence band for k = 2. It treats
// the measurements as independent and the form of the equation as exact.
func (w Wagner) Uncertainty(t unit.Kelvin) float64 {
	t = min(t, w.substance.CriticalTemperature)
	gradient := make([]float64, len(w.exponents))
	for i, e := range w.exponents {
		gradient[i], _ = pressureBasis(float64(t), float64(w.substance.CriticalTemperature), e)
	}
	return w.spread(gradient)
}

// spread returns the standard uncertainty of Σ gradient·coefficient.
func (w Wagner) spread(gradient []float64) float64 {
	projected := make([]float64, len(gradient))
	for i, g := range gradient {
		floats.AddScaled(projected, g, w.root.RawRowView(i))
	}
	return floats.Norm(projected, 2)
}

// Covariance returns the covariance matrix of the coefficients.
func (w Wagner) Covariance() [][]float64 {
	var product mat.Dense
	product.Mul(w.root, w.root.T())
	return rowsOf(&product)
}

func rowsOf(m *mat.Dense) [][]float64 {
	rows := make([][]float64, m.RawMatrix().Rows)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

// CheckMercury fails unless the equation is named for mercury and stays within
// a factor of two of Huber's, which catches other data fitted under that name.
func (w Wagner) CheckMercury() error {
	if !w.substance.IsMercury() {
		return fmt.Errorf("it is a fit of %.80s", w.substance.Name)
	}
	const intervals = 20
	for i := range intervals + 1 {
		t := w.lowest + (w.highest-w.lowest)*unit.Kelvin(i)/intervals
		huber, err := mercury.SaturationPressure(min(t, mercury.CriticalTemperature))
		if err != nil {
			return err
		}
		if ratio := w.pressure(t) / huber; ratio > 2 || ratio < 0.5 {
			return fmt.Errorf("at %.5g K it gives %.3g times the vapor pressure of mercury", t, ratio)
		}
	}
	return nil
}
