package property

import (
	"cmp"
	"errors"
	"math"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/virial"
)

type densityRequest struct {
	Temperature job.Sweep     `flag:"temperature" is:"positional,required" dim:"temperature" help:"one temperature such as 20C, or a range such as 0C..100C:10C"`
	Pressure    job.Sweep     `flag:"pressure" is:"nonnegative" dim:"pressure" help:"one pressure or a range (1atm)"`
	Model       string        `flag:"model" default:"recommended" choices:"recommended|song-mason" help:"the equation of state"`
	Saturated   bool          `flag:"saturated" help:"take the vapor pressure as the pressure"`
	Density     unit.Quantity `flag:"density" is:"positive,advanced" dim:"concentration|molar density" help:"find the pressure at which mercury has this density"`
	Phase       string        `flag:"phase" is:"advanced" default:"stable" choices:"stable|liquid|vapor" help:"the phase; at saturation the stable one is the liquid"`
	Unit        unit.Unit     `flag:"unit" is:"advanced" dim:"concentration" default:"kg/m3" help:"the unit of the density"`
	job.MonteCarloOptions
}

func recommended() mercury.EquationOfState { return mercury.RecommendedDensity(virial.MercuryMercury) }

func densityJob() job.Job {
	return job.Define(job.Info{
		Name: "density", Title: "Density", Page: job.PropertyPage,
		Summary: "Compute the density of liquid or gaseous mercury",
		Details: "Gives the density at a temperature and pressure, or with --density the pressure.\nHuber's vapor pressure decides the phase.",
		Sources: func() []provenance.Record {
			return []provenance.Record{recommended().Source(), mercury.SongMason().Source()}
		},
		Example: job.Args("temperature", "20C+-0.05"),
	}, runDensity)
}

// DensityState is pure mercury at one temperature and pressure. Its budget is
// the density's, or the pressure's if the density was given.
type DensityState struct {
	Temperature   report.Quantity `json:"temperature"`
	Pressure      report.Quantity `json:"pressure"`
	Phase         string          `json:"phase" doc:"liquid or vapor"`
	MolarDensity  report.Quantity `json:"molar_density"`
	Density       report.Quantity `json:"density"`
	VaporPressure report.Quantity `json:"vapor_pressure"`
	Bound         float64         `json:"model_bound_percent,omitempty" doc:"limit of the model's error in density"`
	Basis         string          `json:"model_bound_basis,omitempty"`
	Difference    *float64        `json:"difference_percent,omitempty" doc:"from the recommended model"`
	job.Uncertain
}

// DensityResult has the keys of DensityState for one state, and points for a range.
type DensityResult struct {
	*DensityState
	Points  []DensityState      `json:"points,omitempty"`
	Model   string              `json:"model"`
	Sources []provenance.Record `json:"sources"`
	report.Base

	inverse bool
}

type densityTask struct {
	*densityRequest
	env   *job.Env
	model mercury.EquationOfState
	phase mercury.Phase
	base  *report.Base
}

func runDensity(env *job.Env, request *densityRequest) (*DensityResult, error) {
	result := &DensityResult{Model: request.Model, inverse: env.Given("density")}
	task := densityTask{densityRequest: request, env: env, model: recommended(), base: &result.Base}
	if request.Model == "song-mason" {
		task.model = mercury.SongMason()
		result.Warn("song-mason has no stated uncertainty, so none is included for it; its liquid is about seven times too stiff")
	}
	for _, phase := range []mercury.Phase{mercury.Liquid, mercury.Vapor} {
		if request.Phase == phase.String() {
			task.phase = phase
		}
	}
	result.Sources = []provenance.Record{task.model.Source(), mercury.VaporPressureSource()}
	temperatures, pressures, err := task.grid()
	if err != nil {
		return nil, err
	}
	for _, t := range temperatures {
		for _, p := range pressures {
			state, err := task.solve(t, p)
			if err = cmp.Or(err, env.Progress("states", len(result.Points)+1, len(temperatures)*len(pressures))); err != nil {
				return nil, err
			}
			result.Points = append(result.Points, state)
		}
	}
	if !request.Temperature.IsRange && !request.Pressure.IsRange {
		result.DensityState, result.Points = &result.Points[0], nil
	}
	return result, nil
}

func (task densityTask) grid() (temperatures, pressures []unit.Quantity, err error) {
	fixed, inverse := !task.Pressure.IsZero(), task.env.Given("density")
	switch {
	case fixed && task.Saturated, inverse && (fixed || task.Saturated):
		return nil, nil, job.Invalid("pressure", "give only one of --pressure, --saturated and --density")
	case inverse && task.phase != mercury.Stable:
		return nil, nil, job.Invalid("phase", "the density decides the phase: drop --phase")
	}
	if err := cmp.Or(actualVolume("unit", task.Unit), actualVolume("density", task.Density.Unit)); err != nil {
		return nil, nil, err
	}
	if temperatures, err = task.Temperature.Values(unit.Quantity{}, maxStates); err != nil {
		return nil, nil, err
	}
	pressures = []unit.Quantity{{Value: 1, Unit: unit.MustLookup("atm")}}
	if fixed {
		if pressures, err = task.Pressure.Values(unit.Quantity{}, maxStates/len(temperatures)); err != nil {
			return nil, nil, err
		}
	}
	return temperatures, pressures, task.env.CheckTrials(task.Trials, len(temperatures)*len(pressures))
}

// actualVolume refuses a unit such as ug/Nm3, whose volume is at other conditions.
func actualVolume(field string, u unit.Unit) error {
	if at, stated := u.Conditions(); stated {
		return job.Invalid(field, "--%s: %s refers to %v, but a density is per actual volume: use a unit such as kg/m3", field, u, at)
	}
	return nil
}

// locate returns the model's state for the best estimates of the inputs.
func (task densityTask) locate(t unit.Kelvin, p unit.Pascal) (mercury.State, error) {
	phase := task.phase
	switch {
	case task.env.Given("density"):
		s, err := task.model.AtDensity(t, unit.MolPerM3(molar(task.Density.SI(), task.Density.Unit)))
		if outside, ok := errors.AsType[*provenance.RangeError](err); errors.Is(err, mercury.ErrTwoPhase) || ok && outside.Range.Quantity == "molar density" {
			err = job.Invalid("density", "%w", err)
		}
		return s, err
	case task.Saturated:
		var err error
		if p, err = mercury.VaporPressure(t); err != nil {
			return mercury.State{}, err
		}
	case p == 0 && phase == mercury.Stable:
		phase = mercury.Liquid
		task.base.Warn("a pressure of zero is read as in reference tables, as the liquid without load")
	}
	return task.model.At(t, p, phase)
}

func molar(si float64, u unit.Unit) float64 {
	if u.Dimension() == unit.Concentration {
		return si / float64(mercury.MolarMass)
	}
	return si
}

func (task densityTask) solve(t, p unit.Quantity) (DensityState, error) {
	s, err := task.locate(kelvin(t), unit.Pascal(p.SI()))
	if err != nil {
		return DensityState{}, err
	}
	saturation, err := mercury.VaporPressure(s.Temperature)
	if err != nil {
		return DensityState{}, err
	}
	task.warn(s, saturation)
	state := DensityState{
		Temperature: report.Given(t), Pressure: report.Given(p), Phase: s.Phase.String(),
		VaporPressure: report.Value(float64(saturation), "Pa"), Bound: 100 * s.Bound, Basis: s.Basis,
	}
	if other, err := recommended().At(s.Temperature, s.Pressure, s.Phase); err == nil && task.Model != "recommended" && other.MolarDensity > 0 {
		state.Difference = new(correlate.Deviation(s.MolarDensity, other.MolarDensity))
	}
	var rho report.Quantity // in SI
	if task.env.Given("density") {
		rho = report.Value(float64(s.MolarDensity), "mol/m3").WithU(molar(task.Density.USI(), task.Density.Unit))
		state.Density = rescale(rho, float64(mercury.MolarMass)/task.Unit.Scale(), task.Unit.String())
		state.Pressure, state.Uncertain, err = task.env.Evaluate(task.pressureModel(t, s), "Pa", task.MonteCarloOptions, task.base)
	} else {
		if task.Saturated {
			state.Pressure = state.VaporPressure
		}
		state.Density, state.Uncertain, err = task.env.Evaluate(task.densityModel(t, p, s), task.Unit.String(), task.MonteCarloOptions, task.base)
		rho = rescale(state.Density, task.Unit.Scale()/float64(mercury.MolarMass), "mol/m3")
	}
	state.MolarDensity = rho
	return state, err
}

func rescale(q report.Quantity, factor float64, symbol string) report.Quantity {
	q.Value, q.U, q.Expanded, q.Unit = q.Value*factor, q.U*factor, q.Expanded*factor, symbol
	return q
}

func (task densityTask) warn(s mercury.State, saturation unit.Pascal) {
	band := 2 * mercury.VaporPressureUncertainty(s.Temperature)
	switch {
	case s.Metastable && s.Pressure > 0:
		task.base.Warnf("the %s is metastable: the vapor pressure makes the other phase stable", s.Phase)
	case !task.Saturated && task.phase == mercury.Stable && math.Abs(float64(s.Pressure/saturation-1)) < band:
		task.base.Warn("the pressure is within the uncertainty of the vapor pressure, so either phase may be present: --phase chooses")
	}
	if s.Extrapolated {
		task.base.Warn("no reference density checks the model here: those of the liquid cover the saturation line from 0 °C and pressures from 20 to 50 °C, those of the vapor end at 800 °C")
	}
}

// modelError is the model's bound, as a rectangular input in percent.
func modelError(s mercury.State) uncertainty.Input {
	return uncertainty.Input{Name: "equation of state", Unit: "%", U: 100 * s.Bound / math.Sqrt(3), Shape: unit.Rectangular}
}

func (task densityTask) densityModel(t, p unit.Quantity, s mercury.State) *uncertainty.Model {
	pressure := uncertainty.FromQuantity("pressure", p)
	if task.Saturated {
		pressure = uncertainty.Input{Name: "vapor pressure equation", Unit: "%", U: 100 * mercury.VaporPressureUncertainty(s.Temperature)}
	}
	return &uncertainty.Model{
		Inputs: []uncertainty.Input{uncertainty.FromQuantity("temperature", t), pressure, modelError(s)},
		Func: func(x []float64) (float64, error) {
			temperature, load := unit.Kelvin(t.Unit.ToSI(x[0])), unit.Pascal(p.Unit.ToSI(x[1]))
			if task.Saturated {
				saturation, err := mercury.VaporPressure(temperature)
				if err != nil {
					return 0, err
				}
				load = saturation * unit.Pascal(1+x[1]/100)
			}
			varied, err := task.model.At(temperature, load, s.Phase)
			return task.Unit.FromSI(float64(varied.Density())) * (1 + x[2]/100), err
		},
	}
}

// pressureModel follows the tangent of the isotherm from the state s. The
// uncertainty of a liquid's pressure often exceeds the pressure itself, so
// inverting the equation again would leave its range.
func (task densityTask) pressureModel(t unit.Quantity, s mercury.State) *uncertainty.Model {
	nearby := s.Pressure * (1 - 1e-6)
	if s.Phase == mercury.Liquid {
		if nearby = s.Pressure - 1e4; nearby < 0 {
			nearby = s.Pressure + 1e4
		}
	}
	return &uncertainty.Model{
		Inputs: []uncertainty.Input{uncertainty.FromQuantity("temperature", t), uncertainty.FromQuantity("density", task.Density), modelError(s)},
		Func: func(x []float64) (float64, error) {
			temperature := unit.Kelvin(t.Unit.ToSI(x[0]))
			here, errHere := task.model.At(temperature, s.Pressure, s.Phase)
			there, errThere := task.model.At(temperature, nearby, s.Phase)
			excess := molar(task.Density.Unit.ToSI(x[1]), task.Density.Unit)/(1+x[2]/100) - float64(here.MolarDensity)
			return float64(s.Pressure) + excess*float64(nearby-s.Pressure)/float64(there.MolarDensity-here.MolarDensity), cmp.Or(errHere, errThere)
		},
	}
}
