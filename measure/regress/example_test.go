package regress_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/regress"
)

// The first example of ISO/TS 28037.
func ExampleWeighted() {
	var points []regress.Point
	for i, y := range []float64{3.3, 5.6, 7.1, 9.3, 10.7, 12.1} {
		points = append(points, regress.Point{X: float64(i + 1), Y: y, UY: 0.5})
	}
	fit, err := regress.Weighted(points, 1)
	if err != nil {
		panic(err)
	}
	x, u, err := fit.Invert(10.5, 0.5, 1, 6)
	fmt.Printf("slope %.3f; x = %.3f (%.3f) %v\n", fit.Coefficients[1], x, u, err)
	// Output: slope 1.757; x = 4.913 (0.322) <nil>
}
