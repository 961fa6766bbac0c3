package gas

import (
	"fmt"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// loadModel reads a saved vapor pressure fit.
func loadModel(env *job.Env, file job.File) (saturation.Model, error) {
	curve, err := env.ReadMercuryFit(file)
	if err != nil {
		return saturation.Model{}, err
	}
	return saturation.Custom(file.Base(), saturation.Curve{Source: curve.Source(), Pressure: curve.Pressure, Uncertainty: curve.Uncertainty}), nil
}

// loadGas reads a saved carrier gas, with the warnings that go with it.
func loadGas(env *job.Env, file job.File) (*saturation.Gas, []string, error) {
	gas, err := env.ReadGas(file)
	if err != nil {
		return nil, nil, err
	}
	// saturation.NewGas evaluates the potentials down to this temperature.
	const coldest = 173.15
	if max(gas.Pure.Range().Min, gas.WithMercury.Range().Min) > coldest {
		return nil, nil, job.Invalid("gas", "%s: the well of %s is too deep for a carrier gas", file, gas.Name)
	}
	warning := fmt.Sprintf("the virial coefficients of %s are estimates from a scaled Lennard-Jones potential; the uncertainty of the enhancement factor was assessed for air, and nothing checks that the carrier stays a gas", gas.Name)
	return saturation.NewGas(gas.Name, gas.Pure.Second, gas.WithMercury.Second, nil), []string{warning}, nil
}
