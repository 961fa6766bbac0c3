// Package generator predicts what saturation sources deliver: dynamic
// generators, and syringe injections from a bell jar.
package generator

import (
	"errors"
	"fmt"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// Dynamic is a generator that passes a small source flow through a saturation
// chamber and dilutes it. No basis has a default: a wrong one moves the result
// by up to 18 %.
type Dynamic struct {
	Model   saturation.Model
	Chamber saturation.Chamber
	// SourceAtChamber says that the source flow is the volume of saturated gas
	// that leaves the chamber. Otherwise it is carrier gas, metered on its way
	// in and stated at SourceBasis.
	SourceAtChamber bool
	SourceBasis     unit.Conditions
	// Dilution is stated at DilutionBasis. If Total is set, it includes the
	// source flow.
	Dilution      unit.M3PerSecond
	DilutionBasis unit.Conditions
	Total         bool
	// Reference is where the output concentration is stated.
	Reference unit.Conditions
}

// balance holds the terms of the mole balance.
type balance struct {
	undiluted float64 // concentration of the saturated gas at the reference conditions
	perVolume float64 // saturated gas per source volume, mol/m³
	dilution  float64 // mol/s
}

func (g *Dynamic) balance(d saturation.Deviation) (balance, error) {
	if g.DilutionBasis.IsZero() || g.Reference.IsZero() || g.SourceAtChamber != g.SourceBasis.IsZero() {
		return balance{}, errors.New("a generator needs one basis for each flow, and reference conditions for its output")
	}
	if g.Dilution < 0 || (g.Total && g.Dilution == 0) {
		return balance{}, errors.New("the dilution flow cannot be negative, and a total flow must be above zero")
	}
	state, err := g.Model.Saturate(&g.Chamber, d)
	if err != nil {
		return balance{}, err
	}
	undiluted, err := g.Model.ConcentrationAt(&g.Chamber, state.MoleFraction, g.Reference)
	if err != nil {
		return balance{}, err
	}
	diluent, err := g.Model.MolarDensity(&g.Chamber, g.DilutionBasis)
	if err != nil {
		return balance{}, err
	}
	b := balance{undiluted: float64(undiluted), dilution: float64(g.Dilution) * float64(diluent)}
	if g.SourceAtChamber {
		b.perVolume = float64(g.Chamber.Pressure) / (state.Compressibility * mercury.GasConstant * float64(g.Chamber.Temperature))
		return b, nil
	}
	carrier, err := g.Model.MolarDensity(&g.Chamber, g.SourceBasis)
	b.perVolume = float64(carrier) / (1 - state.MoleFraction)
	return b, err
}

// Output returns the concentration that a source flow gives.
func (g *Dynamic) Output(source unit.M3PerSecond, d saturation.Deviation) (unit.KgPerM3, error) {
	b, err := g.balance(d)
	if err != nil {
		return 0, err
	}
	saturated := float64(source) * b.perVolume
	total := b.dilution
	if !g.Total {
		total += saturated
	}
	switch {
	case source < 0:
		return 0, errors.New("the source flow cannot be negative")
	case total == 0:
		return 0, errors.New("both flows are zero, so nothing is delivered")
	case saturated > total:
		return 0, errors.New("the source flow is larger than the total flow: check their units")
	}
	return unit.KgPerM3(b.undiluted * saturated / total), nil
}

// SourceFlow returns the source flow whose Output is target.
func (g *Dynamic) SourceFlow(target unit.KgPerM3, d saturation.Deviation) (unit.M3PerSecond, error) {
	b, err := g.balance(d)
	if err != nil {
		return 0, err
	}
	share := float64(target) / b.undiluted
	switch {
	case share < 0:
		return 0, errors.New("the target cannot be negative")
	case share >= 1:
		return 0, fmt.Errorf("the target is out of reach: undiluted, the chamber gives %.5g µg/m³; warm it or aim lower", b.undiluted*1e9)
	case b.dilution == 0:
		return 0, errors.New("without a dilution flow the source flow does not change the concentration")
	case !g.Total:
		share /= 1 - share
	}
	return unit.M3PerSecond(share * b.dilution / b.perVolume), nil
}
