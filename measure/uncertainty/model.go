// Package uncertainty evaluates measurement uncertainty by the law of
// propagation (JCGM 100, the GUM) and by Monte Carlo (JCGM 101), both from one
// measurement function.
package uncertainty

import (
	"errors"
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Input is one input quantity, and one row of the budget.
type Input struct {
	Name  string
	Unit  string // a label for the budget; it takes no part in the calculation
	Value float64
	U     float64 // standard uncertainty
	DoF   float64 // degrees of freedom of U; 0 means infinite
	Shape unit.Shape
}

// FromQuantity returns q as an input, in q's own unit.
func FromQuantity(name string, q unit.Quantity) Input {
	return Input{Name: name, Unit: q.Unit.String(), Value: q.Value, U: q.U, DoF: q.DoF, Shape: q.Shape}
}

// TypeA returns the mean of repeated observations as an input (GUM 4.2).
func TypeA(name string, observations []float64) (Input, error) {
	n := float64(len(observations))
	if n < 2 {
		return Input{}, fmt.Errorf("%s: a standard deviation needs at least 2 observations", name)
	}
	mean, s := stat.MeanStdDev(observations, nil)
	return Input{Name: name, Value: mean, U: s / math.Sqrt(n), DoF: n - 1}, nil
}

// Correlation is the correlation coefficient R of inputs I and J.
type Correlation struct {
	I, J int
	R    float64
}

// Model is a measurement function with its inputs.
type Model struct {
	Inputs       []Input
	Correlations []Correlation
	// Func returns the output for the input values x, in the order of Inputs.
	// It must not keep or change x, and must be safe for concurrent use.
	Func func(x []float64) (float64, error)
}

// Add appends an input and returns its index in the argument of Func.
func (m *Model) Add(in Input) int {
	m.Inputs = append(m.Inputs, in)
	return len(m.Inputs) - 1
}

// Estimates returns the inputs' values, as Func takes them.
func (m *Model) Estimates() []float64 {
	x := make([]float64, len(m.Inputs))
	for i, in := range m.Inputs {
		x[i] = in.Value
	}
	return x
}

var errNotFinite = errors.New("the result is not a finite number")

func finite(v float64) bool { return !math.IsNaN(v - v) }

func (m *Model) evaluate(x []float64) (float64, error) {
	y, err := m.Func(x)
	if err == nil && !finite(y) {
		err = errNotFinite
	}
	return y, err
}

func (m *Model) validate() error {
	if m.Func == nil {
		return errors.New("the model has no function")
	}
	for _, in := range m.Inputs {
		if !finite(in.Value) || !finite(in.U) || in.U < 0 || in.DoF < 0 || math.IsNaN(in.DoF) {
			return fmt.Errorf("input %q needs a finite value, and an uncertainty and degrees of freedom that are not negative", in.Name)
		}
	}
	seen := map[[2]int]bool{}
	for _, c := range m.Correlations {
		pair := [2]int{min(c.I, c.J), max(c.I, c.J)}
		if pair[0] < 0 || pair[1] >= len(m.Inputs) || c.I == c.J || seen[pair] || math.Abs(c.R) > 1 || math.IsNaN(c.R) {
			return fmt.Errorf("correlation %g of inputs %d and %d: give one coefficient from -1 to 1 per pair of distinct inputs", c.R, c.I, c.J)
		}
		seen[pair] = true
	}
	_, err := m.correlationRoot()
	return err
}

// correlationRoot returns the symmetric square root of the correlation matrix,
// or nil for independent inputs. Unlike a Cholesky factor it exists for r = ±1.
func (m *Model) correlationRoot() (*mat.Dense, error) {
	if len(m.Correlations) == 0 {
		return nil, nil
	}
	n := len(m.Inputs)
	matrix := mat.NewSymDense(n, nil)
	for i := range n {
		matrix.SetSym(i, i, 1)
	}
	for _, c := range m.Correlations {
		matrix.SetSym(c.I, c.J, c.R)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, true) || eigen.Values(nil)[0] < -1e-9 {
		return nil, errors.New("the correlation coefficients contradict each other: their matrix is not positive semidefinite")
	}
	roots := eigen.Values(nil)
	for i, v := range roots {
		roots[i] = math.Sqrt(max(v, 0))
	}
	var vectors, root mat.Dense
	eigen.VectorsTo(&vectors)
	root.Product(&vectors, mat.NewDiagDense(n, roots), vectors.T())
	return &root, nil
}
