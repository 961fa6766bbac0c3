package generator_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/generator"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// 100 µL at the 14.09436 ng/mL of Huber et al. (2006), Table 4.
func ExampleInjection_Mass() {
	injection := generator.Injection{
		Model: saturation.NISTIdeal(),
		Jar:   saturation.Chamber{Temperature: unit.Celsius(20), Pressure: unit.Atmosphere},
	}
	mass, err := injection.Mass(100e-9, saturation.Deviation{})
	fmt.Printf("%.6f ng %v\n", 1e12*mass, err)
	// Output: 1.409436 ng <nil>
}
