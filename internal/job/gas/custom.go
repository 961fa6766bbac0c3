package gas

import (
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// loadModel reads a saved vapor pressure fit.
func loadModel(_ *job.Env, file job.File) (saturation.Model, error) {
	return saturation.Model{}, job.Invalid("model", "%s is not a saved vapor pressure fit", file)
}

// loadGas reads a saved carrier gas, with the warnings that go with it.
func loadGas(_ *job.Env, file job.File) (*saturation.Gas, []string, error) {
	return nil, nil, job.Invalid("gas", "%s is not a saved carrier gas", file)
}
