// Package property holds the jobs of the property laboratory: densities, virial coefficients, fits and validation.
package property

import "github.com/hgkit/hgkit/internal/job"

// Jobs returns this package's jobs.
func Jobs() []job.Job { return nil }
