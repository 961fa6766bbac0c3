package mercury_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// Huber et al. (2006), Table 4.
func ExampleVaporPressure() {
	p, err := mercury.VaporPressure(unit.Celsius(20))
	fmt.Printf("%.7f Pa %v\n", p, err)
	// Output: 0.1712619 Pa <nil>
}
