package flash_test

import (
	"fmt"
	"log"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/flash"
	"github.com/hgkit/hgkit/thermo/mixture"
)

func Example() {
	methane, _ := mixture.Lookup("C1")
	decane, _ := mixture.Lookup("nC10")
	m, err := mixture.New([]mixture.Component{methane, decane}, mixture.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var solver flash.Solver
	result, err := solver.Solve(m.At(unit.Celsius(40), 50e5), []float64{0.7, 0.3}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, phase := range result.Phases {
		fmt.Printf("%.2f of the feed, with %.2f methane\n", phase.Fraction, phase.Composition[0])
	}
	// Output:
	// 0.63 of the feed, with 1.00 methane
	// 0.37 of the feed, with 0.20 methane
}
