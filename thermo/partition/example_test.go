package partition_test

import (
	"fmt"
	"log"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

// Khalifa and Lue report 1.10 ppm in n-octane at 25 °C.
func ExampleSaturate() {
	octane, _ := mixture.Lookup("nC8")
	mercury, _ := mixture.Lookup("Hg")
	m, err := mixture.New([]mixture.Component{octane, mercury}, mixture.Options{Model: mixture.KhalifaLue})
	if err != nil {
		log.Fatal(err)
	}
	e, err := partition.Saturate(m, []float64{1, 0}, unit.Celsius(25), unit.Atmosphere)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f ppm by mole in the %s\n", 1e6*e.Mercury, e.Phases[0].Kind)
	// Output: 1.10 ppm by mole in the oil
}
