package gas

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// ChamberOptions describe the saturated gas in every job of this package.
type ChamberOptions struct {
	Model       string        `flag:"model" is:"file" default:"nist" choices:"nist|nist-ideal|dumarey|astm-d6350|all" help:"the saturation model, or a saved fit"`
	Pressure    unit.Quantity `flag:"pressure" is:"positive" dim:"pressure" default:"1atm" help:"total pressure over the mercury"`
	Gas         string        `flag:"gas" is:"file,advanced" default:"air" choices:"air|nitrogen|argon" help:"the carrier gas, or a saved one"`
	Humidity    unit.Quantity `flag:"humidity" is:"advanced,nonnegative" dim:"ratio" default:"0%" help:"relative humidity of the carrier"`
	Extrapolate bool          `flag:"extrapolate" is:"advanced" help:"go on beyond the model's range, with a warning"`
}

func modelSources() []provenance.Record {
	nist, dumarey, astm := saturation.NIST(), saturation.Dumarey(), saturation.ASTMD6350()
	t := unit.Celsius(20)
	return append(append(nist.Sources(t), dumarey.Sources(t)...), astm.Sources(t)...)
}

// chamber is ChamberOptions with its names resolved.
type chamber struct {
	ChamberOptions
	model    saturation.Model
	carrier  *saturation.Gas
	all      bool // every model is shown, beside the recommended one
	warnings []string
}

func (o *ChamberOptions) resolve(env *job.Env) (*chamber, error) {
	c := &chamber{ChamberOptions: *o, model: saturation.NIST(), all: o.Model == "all"}
	var err error
	if c.carrier, c.warnings, err = findGas(env, o.Gas); err != nil || c.all {
		return c, err
	}
	for _, c.model = range saturation.Models() {
		if c.model.Name() == o.Model {
			return c, nil
		}
	}
	if !env.Exists(o.Model) {
		return nil, job.Invalid("model", "model %q is not one of nist, nist-ideal, dumarey, astm-d6350 and all, nor a file", o.Model)
	}
	c.model, err = loadModel(env, job.File(o.Model))
	return c, err
}

func findGas(env *job.Env, name string) (*saturation.Gas, []string, error) {
	switch strings.ToLower(name) {
	case "air":
		return saturation.Air(), nil, nil
	case "nitrogen", "n2":
		return saturation.Nitrogen(), nil, nil
	case "argon", "ar":
		return saturation.Argon(), nil, nil
	}
	if !env.Exists(name) {
		return nil, nil, job.Invalid("gas", "gas %q is not one of air, nitrogen and argon, nor a file", name)
	}
	return loadGas(env, job.File(name))
}

// with returns the same chamber under another model.
func (c *chamber) with(model saturation.Model) *chamber {
	other := *c
	other.model, other.all = model, false
	return &other
}

func (c *chamber) at(t unit.Kelvin) saturation.Chamber {
	return saturation.Chamber{Temperature: t, Pressure: unit.Pascal(c.Pressure.SI()), Gas: c.carrier, Humidity: c.Humidity.SI(), Extrapolate: c.Extrapolate}
}

// check applies the model's limits at a temperature, and notes its caveats.
func (c *chamber) check(t unit.Kelvin, base *report.Base) error {
	at := c.at(t)
	if _, err := c.model.Saturate(&at, saturation.Deviation{}); err != nil {
		return err
	}
	base.Warn(c.warnings...)
	base.Warn(c.model.Caveats(&at)...)
	return nil
}

// variable is a quantity that has been entered into a measurement model.
type variable struct {
	index int
	unit  unit.Unit
}

func enter(m *uncertainty.Model, name string, q unit.Quantity) variable {
	return variable{m.Add(uncertainty.FromQuantity(name, q)), q.Unit}
}

func (v variable) si(x []float64) float64 { return v.unit.ToSI(x[v.index]) }

var percent = unit.MustLookup("%")

// enterError enters a relative error whose best estimate is zero.
func enterError(m *uncertainty.Model, name string, relative float64) variable {
	return enter(m, name, unit.Quantity{Unit: percent, U: 100 * relative})
}

// chamberVariables are the inputs that every result of a chamber depends on.
type chamberVariables struct {
	chamber                                *chamber
	pressure, humidity, vapor, enhancement variable
}

// enter adds the chamber's inputs, with the model's own uncertainty as it is
// at whichever of the temperatures it is largest.
func (c *chamber) enter(m *uncertainty.Model, temperatures ...unit.Kelvin) chamberVariables {
	var largest saturation.Deviation
	for _, t := range temperatures {
		if u, _ := c.model.Uncertainty(t); u.VaporPressure >= largest.VaporPressure {
			largest = u
		}
	}
	return chamberVariables{c,
		enter(m, "pressure", c.Pressure), enter(m, "humidity", c.Humidity),
		enterError(m, "vapor pressure equation", largest.VaporPressure), enterError(m, "enhancement factor, E − 1", largest.Enhancement)}
}

// at returns the chamber for one set of input values. The estimates have passed
// check, so the values around them may cross the edge of the model's range.
func (v *chamberVariables) at(x []float64, t unit.Kelvin) (saturation.Chamber, saturation.Deviation) {
	at := saturation.Chamber{Temperature: t, Pressure: unit.Pascal(v.pressure.si(x)), Gas: v.chamber.carrier,
		Humidity: min(max(v.humidity.si(x), 0), 1), Extrapolate: true}
	return at, saturation.Deviation{VaporPressure: v.vapor.si(x), Enhancement: v.enhancement.si(x)}
}

// Setting holds the JSON keys that say how a result was modelled.
type Setting struct {
	Model    string              `json:"model"`
	Gas      string              `json:"gas"`
	Pressure report.Quantity     `json:"pressure"`
	Humidity report.Quantity     `json:"humidity"`
	Sources  []provenance.Record `json:"sources"`
}

func (c *chamber) setting(coldest unit.Kelvin) Setting {
	return Setting{c.model.Name(), c.carrier.Name(), report.Given(c.Pressure), report.Given(c.Humidity), c.model.Sources(coldest)}
}

// describe writes "dry air at 1 atm".
func (s *Setting) describe() string {
	if s.Humidity.Value > 0 {
		return fmt.Sprintf("%s at %v and %v relative humidity", s.Gas, s.Pressure, s.Humidity)
	}
	return fmt.Sprintf("dry %s at %v", s.Gas, s.Pressure)
}

// settleConditions reconciles a flag's conditions with those that a unit such
// as Nm3 names. The flag's default yields to the unit; an explicit flag must agree.
func settleConditions(env *job.Env, flag string, stated unit.Conditions, u unit.Unit) (unit.Conditions, error) {
	own, _ := u.Conditions()
	if !own.IsZero() && env.Given(flag) && own.String() != stated.String() {
		said := stated.String()
		if stated.IsZero() {
			said = "actual"
		}
		return stated, job.Invalid(flag, "%s is at %v, but --%s says %s: drop one of the two", u, own, flag, said)
	}
	return cmp.Or(own, stated), nil
}

// checkConditions applies the model's limits to the conditions of a flag.
func (c *chamber) checkConditions(flag string, conditions unit.Conditions) error {
	if conditions.IsZero() {
		return nil
	}
	at := c.at(conditions.Temperature)
	if _, err := c.model.MolarDensity(&at, conditions); err != nil {
		return job.Invalid(flag, "%w", err)
	}
	return nil
}
