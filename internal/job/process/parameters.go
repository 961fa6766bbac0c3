package process

import (
	"encoding/json"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

const parameterFormat, parameterVersion = "hgkit-mercury-groups", 1

// ParameterSet is the part of a fit's output that --parameters reads.
type ParameterSet struct {
	Format  string         `json:"format"`
	Version int            `json:"format_version"`
	Model   string         `json:"model" doc:"the model that the parameters belong to"`
	Groups  []MercuryGroup `json:"groups"`
	Kept    []MercuryGroup `json:"kept_groups,omitempty" doc:"taken over from the set that the fit started with"`
}

// MercuryGroup is the parameters of mercury with one group.
type MercuryGroup struct {
	Name string          `json:"name"`
	A    report.Quantity `json:"A"`
	B    report.Quantity `json:"B"`
}

func gigapascals(pascals float64) report.Quantity { return report.Value(pascals/1e9, "GPa") }

// readParameters reads a parameter set, if a file is named.
func readParameters(env *job.Env, file job.File, model mixture.Model) ([]mixture.GroupParameter, error) {
	if file == "" {
		return nil, nil
	}
	content, err := env.ReadText(file)
	if err != nil {
		return nil, err
	}
	refuse := func(format string, args ...any) ([]mixture.GroupParameter, error) {
		return nil, job.Invalid("parameters", "%s: "+format, append([]any{file}, args...)...)
	}
	var set ParameterSet
	switch err := json.Unmarshal(content, &set); {
	case set.Format == parameterFormat && set.Version > parameterVersion:
		return refuse("its format version is %d, and this hgkit reads up to %d: use a newer hgkit", set.Version, parameterVersion)
	case err != nil || set.Format != parameterFormat || set.Version < 1 || len(set.Groups) == 0:
		return refuse("it is not a parameter set: write one with hgkit fit groups FILE -o set.json")
	case set.Model != string(model):
		return refuse("it was fitted for the model %.40q, not %s: choose that model, or fit again", set.Model, model)
	}
	var parameters []mixture.GroupParameter
	for _, g := range slices.Concat(set.Groups, set.Kept) {
		p := mixture.GroupParameter{Group: mixture.Group(g.Name)}
		for to, q := range map[*float64]report.Quantity{&p.A: g.A, &p.B: g.B} {
			u, err := unit.Lookup(q.Unit, unit.Pressure)
			if err != nil {
				return refuse("group %.40q needs A and B, each with a value and a unit of pressure", g.Name)
			}
			*to = q.Value * u.Scale()
		}
		parameters = append(parameters, p)
	}
	if _, err := mixture.New(mixture.Components()[:1], mixture.Options{Model: model, Parameters: parameters}); err != nil {
		return refuse("%w", err)
	}
	return parameters, nil
}
