package uncertainty_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/uncertainty"
)

// Relative uncertainties of 3 % and 4 % combine to 5 % in a product.
func ExampleModel_Propagate() {
	var m uncertainty.Model
	concentration := m.Add(uncertainty.Input{Name: "concentration", Value: 10, U: 0.3})
	volume := m.Add(uncertainty.Input{Name: "volume", Value: 2, U: 0.08})
	m.Func = func(x []float64) (float64, error) { return x[concentration] * x[volume], nil }
	mass, err := m.Propagate()
	fmt.Printf("%.1f ± %.1f (k = %g) %v\n", mass.Value, mass.K()*mass.U, mass.K(), err)
	// Output: 20.0 ± 2.0 (k = 2) <nil>
}
