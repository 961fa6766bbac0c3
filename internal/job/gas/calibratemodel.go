package gas

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/generator"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// predictor is the measurement model of a calibration's predictions. Its
// inputs are the errors that every point shares: those of the saturation model,
// the thermometer and the two flow controllers.
type predictor struct {
	input   *calibrationInput
	plumbed generator.Dynamic
	shared  uncertainty.Model

	variables                     chamberVariables
	temperature, source, dilution variable // corrections, whose best estimate is zero
}

// correction returns the error of a setting that all rows share, from its own
// flag or from the uncertainty of the flag that gives the setting.
func correction(field, text string, setting unit.Quantity, dimension unit.Dimension) (unit.Quantity, error) {
	switch {
	case text != "" && setting.U > 0:
		return unit.Quantity{}, job.Invalid(field, "--%s is given, and the setting has an uncertainty too: drop one of the two", field)
	case text != "":
		return parseUncertainty(field, text, dimension)
	}
	in := dimension.Usual()
	if dimension == unit.Temperature {
		in = unit.MustLookup("K") // a difference has no offset
	}
	return unit.Quantity{Unit: in, U: setting.USI() / in.Scale(), Shape: setting.Shape, DoF: setting.DoF}, nil
}

// parseUncertainty reads "0.5%", "0.05K" or "0.1C@rect" as a zero with that
// uncertainty, in % for a relative one and in K for a temperature.
func parseUncertainty(field, text string, dimension unit.Dimension) (unit.Quantity, error) {
	size, marks, _ := strings.Cut(text, "@")
	allowed := []unit.Dimension{dimension, unit.Ratio}
	if dimension == unit.Temperature {
		allowed = allowed[:1]
	}
	stated, err := unit.ParseIn(size, unit.Unit{}, allowed...)
	if err != nil {
		return stated, job.Invalid(field, "--%s %w", field, job.DifferenceError(size, dimension, err))
	}
	q, err := unit.Parse(fmt.Sprintf("0+-%g@%s", stated.Value, marks), unit.Ratio)
	if err != nil {
		return q, job.Invalid(field, "--%s %q is not an uncertainty such as 0.5%%, 1%%@k=2 or 0.1K@rect", field, text)
	}
	if q.Unit = stated.Unit; dimension == unit.Temperature {
		q.U, q.Unit = q.U*q.Unit.Scale(), unit.MustLookup("K")
	}
	return q, nil
}

func newPredictor(request *calibrateRequest, in *calibrationInput, c *chamber, plumbed generator.Dynamic) (*predictor, error) {
	p := &predictor{input: in, plumbed: plumbed}
	if !in.modelled {
		return p, nil
	}
	for _, e := range []struct {
		name, field, text string
		setting           unit.Quantity
		dimension         unit.Dimension
		to                *variable
	}{
		{"temperature", "temperature-uncertainty", request.TemperatureU, request.Temperature, unit.Temperature, &p.temperature},
		{"source flow", "source-flow-uncertainty", request.SourceU, request.SourceFlow, unit.VolumeFlow, &p.source},
		{flowName(in.total), "dilution-flow-uncertainty", request.DilutionU, cmp.Or(request.TotalFlow, request.DilutionFlow), unit.VolumeFlow, &p.dilution},
	} {
		q, err := correction(e.field, e.text, e.setting, e.dimension)
		if err != nil {
			return nil, err
		}
		*e.to = enter(&p.shared, e.name+", common error", q)
	}
	var temperatures []unit.Kelvin
	for _, r := range in.readings {
		temperatures = append(temperatures, unit.Kelvin(r.temperature.SI()))
	}
	p.variables = c.enter(&p.shared, temperatures...)
	return p, nil
}

// corrected applies a shared error, relative or absolute, to an SI value.
func (v variable) corrected(x []float64, value float64) float64 {
	if v.unit.Dimension() == unit.Ratio {
		return value * (1 + v.si(x))
	}
	return value + v.si(x)
}

// generator returns the generator of a reading, for shared errors x.
func (p *predictor) generator(x []float64, r *reading) (generator.Dynamic, saturation.Deviation) {
	g, deviation := p.variables.generator(p.plumbed, x, p.temperature.corrected(x, r.temperature.SI()), p.dilution.corrected(x, r.dilution.SI()))
	if !r.pressure.Unit.IsZero() {
		g.Chamber.Pressure = unit.Pascal(r.pressure.SI())
	}
	return g, deviation
}

// predict returns a reading's prediction, for shared errors x.
func (p *predictor) predict(x []float64, r *reading) (float64, error) {
	if !p.input.modelled {
		return r.setpoint.Value, nil
	}
	g, deviation := p.generator(x, r)
	output, err := g.Output(unit.M3PerSecond(p.source.corrected(x, r.source.SI())), deviation)
	return p.input.unit.FromSI(float64(output)), err
}

func (p *predictor) predictAll(x []float64) ([]float64, error) {
	predictions := make([]float64, len(p.input.readings))
	for i := range predictions {
		var err error
		if predictions[i], err = p.predict(x, &p.input.readings[i]); err != nil {
			return nil, p.input.readings[i].row.Fault(nil, err)
		}
	}
	return predictions, nil
}

// model returns a new model that starts with the shared inputs.
func (p *predictor) model() *uncertainty.Model {
	return &uncertainty.Model{Inputs: slices.Clone(p.shared.Inputs)}
}

// point propagates to one reading's prediction and deviation. It also returns
// the part of the prediction's uncertainty that is the row's own.
func (p *predictor) point(r reading) (predicted, deviation uncertainty.Result, own float64, err error) {
	m := p.model()
	first := len(m.Inputs)
	for _, q := range []unit.Quantity{r.setpoint, r.temperature, r.source, r.dilution, r.pressure, r.measured} {
		enter(m, "row", q)
	}
	predict := func(x []float64) (float64, error) {
		varied := r
		for i, q := range []*unit.Quantity{&varied.setpoint, &varied.temperature, &varied.source, &varied.dilution, &varied.pressure} {
			q.Value = x[first+i]
		}
		return p.predict(x, &varied)
	}
	m.Func = predict
	if predicted, err = m.Propagate(); err != nil {
		return predicted, deviation, 0, err
	}
	for _, c := range predicted.Budget[first:] {
		own = math.Hypot(own, c.Contribution)
	}
	m.Func = func(x []float64) (float64, error) {
		prediction, err := predict(x)
		return 100 * (x[len(x)-1]/prediction - 1), err
	}
	deviation, err = m.Propagate()
	return predicted, deviation, own, err
}
