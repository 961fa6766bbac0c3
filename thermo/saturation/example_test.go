package saturation_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// Harvey (2010), Table 2.
func ExampleModel_Saturate() {
	model := saturation.NIST()
	jar := saturation.Chamber{Temperature: unit.Celsius(20), Pressure: unit.Atmosphere, Gas: saturation.Air()}
	state, err := model.Saturate(&jar, saturation.Deviation{})
	fmt.Printf("%.2f ng/mL, E = %.5f %v\n", 1e6*state.Concentration, state.Enhancement, err)
	// Output: 14.13 ng/mL, E = 1.00203 <nil>
}
