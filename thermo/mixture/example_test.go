package mixture_test

import (
	"fmt"
	"log"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

func Example() {
	water, _ := mixture.Lookup("H2O")
	mercury, _ := mixture.Lookup("Hg")
	m, err := mixture.New([]mixture.Component{water, mercury}, mixture.Options{Model: mixture.KhalifaLue})
	if err != nil {
		log.Fatal(err)
	}
	k, origin := m.Interaction(0, 1, unit.Celsius(25))
	fmt.Printf("%.3f from %s (%s)\n", k, origin.Source, origin.Evidence)
	// Output: 0.652 from groups of Khalifa and Lue (measured)
}
