package calibration_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
)

// The analyzer's gain rises by 6 % during these simulated readings, and the
// ratio does not see it.
func ExampleBracketing_Bracket() {
	var log []calibration.Reading
	for i, response := range []float64{100, 111.1, 102, 113.3, 104, 115.5, 106} {
		reading := calibration.Reading{Row: i, Time: unit.Second(600 * i), Role: calibration.ReferenceGas, Response: response}
		if i%2 == 1 {
			reading.Role = calibration.CandidateGas
		}
		log = append(log, reading)
	}
	brackets, err := calibration.Bracketing{}.Bracket(log)
	if err != nil {
		fmt.Println(err)
		return
	}
	level, err := calibration.NewTransfer(brackets.Sets, 10e-9, 0.1e-9, 0.005)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f µg/m³, u = %.2f\n", 1e9*level.Concentration, 1e9*level.U())
	// Output: 11.00 µg/m³, u = 0.12
}
