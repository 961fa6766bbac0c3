// Package process holds the jobs of mercury in process streams: solubility, flashes, dropout and trains.
package process

import "github.com/hgkit/hgkit/internal/job"

// Jobs returns this package's jobs.
func Jobs() []job.Job {
	return []job.Job{solubilityJob(), flashJob(), dropoutJob(), trainJob(), fitJob()}
}
