// Package catalog lists every job.
package catalog

import (
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/chain"
	"github.com/hgkit/hgkit/internal/job/gas"
	"github.com/hgkit/hgkit/internal/job/process"
	"github.com/hgkit/hgkit/internal/job/property"
)

// Jobs returns all jobs.
func Jobs() []job.Job {
	return slices.Concat(gas.Jobs(), chain.Jobs(), process.Jobs(), property.Jobs())
}
