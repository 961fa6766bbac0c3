package virial_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/virial"
)

// Oxygen with mercury: Harvey (2010), Table 1.
func ExampleLennardJones_Second() {
	pair := virial.LennardJones{Sigma: 0.350e-9, Epsilon: 132.7}
	fmt.Printf("%.1f cm³/mol\n", 1e6*pair.Second(unit.Celsius(20)))
	// Output: -25.7 cm³/mol
}
