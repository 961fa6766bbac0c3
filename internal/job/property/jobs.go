// Package property holds the jobs of the property laboratory: densities, virial
// coefficients, fits and validation.
package property

import (
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/measure/unit"
)

// Jobs returns this package's jobs.
func Jobs() []job.Job {
	return []job.Job{densityJob(), virialJob(), fitJob(), caloricJob(), listJob(), exportJob(), compareJob(), validateJob()}
}

// maxStates limits the values of a range, or of two ranges together.
const maxStates = 10000

func kelvin(q unit.Quantity) unit.Kelvin { return unit.Kelvin(q.SI()) }

// evenly returns n + 1 temperatures from low to high.
func evenly(low, high float64, n int) []unit.Kelvin {
	temperatures := make([]unit.Kelvin, n+1)
	for i := range temperatures {
		temperatures[i] = unit.Kelvin(min(high, low+(high-low)*float64(i)/float64(n)))
	}
	return temperatures
}
