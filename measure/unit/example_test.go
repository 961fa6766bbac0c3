package unit_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
)

func ExampleParse() {
	q, err := unit.Parse("68 °F ± 0.9", unit.Temperature)
	fmt.Printf("%.2f K, u = %.2f K, %v\n", q.SI(), q.USI(), err)
	// Output: 293.15 K, u = 0.50 K, <nil>
}
