// Package chain holds the jobs of the traceability chain: isotope dilution, comparisons, stability and CEMS checks.
package chain

import "github.com/hgkit/hgkit/internal/job"

// Jobs returns this package's jobs.
func Jobs() []job.Job {
	return []job.Job{
		compareJob(), stabilityJob(), precisionJob(), idmsJob(), planJob(), traceJob(),
		dailyJob(), sevenDayJob(), linearityJob(), integrityJob(), rataJob(),
	}
}
