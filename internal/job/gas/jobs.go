// Package gas holds the jobs on mercury-saturated gas: vapor, convert, inject,
// generator and calibrate.
package gas

import "github.com/hgkit/hgkit/internal/job"

// Jobs returns this package's jobs.
func Jobs() []job.Job {
	return []job.Job{vaporJob(), injectJob(), convertJob(), generatorJob(), calibrateJob()}
}
