package property

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
)

// fitInput is the data of a fit, with the place that each point came from.
type fitInput struct {
	substance             correlate.Substance
	pressures, capacities []reading
	holds                 []correlate.Hold
	builtIn               bool // some of the points are
}

func (in *fitInput) problem(weight float64) correlate.Problem {
	p := correlate.Problem{Substance: in.substance, HeatCapacityWeight: weight}
	for _, r := range in.pressures {
		p.Pressures = append(p.Pressures, r.pressure())
	}
	for _, r := range in.capacities {
		p.HeatCapacities = append(p.HeatCapacities, r.heatCapacity())
	}
	return p
}

func readFitInput(env *job.Env, request *fitRequest, base *report.Base) (*fitInput, error) {
	in := &fitInput{}
	var err error
	if in.substance, err = request.substance(env, base); err != nil {
		return nil, err
	}
	if err := in.readPressures(env, request, base); err != nil {
		return nil, err
	}
	if err := in.readCapacities(env, request, base); err != nil {
		return nil, err
	}
	if in.builtIn && !in.substance.IsMercury() {
		return nil, job.Invalid("file", "the built-in measurements are of mercury, and this fit is of %s: give only files of your own", in.substance.Name)
	}
	excluded, err := findDatasets("exclude", request.Exclude, datasetNames(slices.Concat(in.pressures, in.capacities)))
	if err != nil {
		return nil, err
	}
	isExcluded := func(r reading) bool { return excluded[r.dataset] }
	in.pressures, in.capacities = slices.DeleteFunc(in.pressures, isExcluded), slices.DeleteFunc(in.capacities, isExcluded)
	return in, in.weigh(request)
}

// substance takes a critical point near mercury's for mercury's. The margins
// cover the measurements since 1932 in Table 2 of Huber et al.
func (request *fitRequest) substance(env *job.Env, base *report.Base) (correlate.Substance, error) {
	hg := correlate.Mercury()
	s := hg
	hasTemperature, hasPressure := env.Given("critical-temperature"), env.Given("critical-pressure")
	if hasTemperature {
		s.CriticalTemperature = kelvin(request.CriticalTemperature)
	}
	if hasPressure {
		s.CriticalPressure = unit.Pascal(request.CriticalPressure.SI())
	}
	likeMercury := math.Abs(float64(s.CriticalTemperature/hg.CriticalTemperature-1)) < 0.03 && math.Abs(float64(s.CriticalPressure/hg.CriticalPressure-1)) < 0.12
	if s.Name = request.Substance; s.Name == "" {
		if s.Name = hg.Name; !likeMercury {
			s.Name = "an unnamed substance"
			base.Warn("the critical point is not mercury's, so this is a fit of another substance: --substance names it")
		}
	}
	switch {
	case s.IsMercury():
		s.Name = hg.Name
	case !hasTemperature:
		return s, job.Invalid("critical-temperature", "a fit of %.80s needs its --critical-temperature", s.Name)
	case !hasPressure:
		return s, job.Invalid("critical-pressure", "a fit of %.80s needs its --critical-pressure", s.Name)
	}
	return s, nil
}

func (in *fitInput) readPressures(env *job.Env, request *fitRequest, base *report.Base) (err error) {
	included := request.Include
	if request.File == "" {
		included = append([]string{"primary"}, included...)
	} else if in.pressures, err = readMeasurements(env, request.File, request.TableOptions, pressureColumn, base); err != nil {
		return err
	}
	if len(included) == 0 {
		return nil
	}
	measurements, err := chooseMeasurements("include", included)
	in.pressures, in.builtIn = append(in.pressures, countedPressures(measurements)...), true
	return err
}

func (in *fitInput) readCapacities(env *job.Env, request *fitRequest, base *report.Base) (err error) {
	limit := unit.Kelvin(math.Inf(1))
	if in.substance.IsMercury() {
		limit = correlate.HuberHeatCapacityLimit
	}
	if env.Given("heat-capacity-limit") {
		limit = kelvin(request.HeatCapacityLimit)
	}
	tooHot := func(r reading) bool { return r.t > limit }
	switch source := request.HeatCapacity; {
	case source == "none", source == "" && !in.builtIn:
	case source == "builtin", source == "":
		fitted := datasetNames(capacityReadings(correlate.HuberProblem().HeatCapacities))
		in.capacities, in.builtIn = slices.DeleteFunc(capacityReadings(correlate.HeatCapacities()), func(r reading) bool {
			return tooHot(r) || !slices.Contains(fitted, r.dataset)
		}), true
	default:
		if in.capacities, err = readMeasurements(env, job.File(source), request.TableOptions, capacityColumn, base); err != nil {
			return err
		}
		read := len(in.capacities)
		if in.capacities = slices.DeleteFunc(in.capacities, tooHot); len(in.capacities) < read {
			base.Warnf("heat capacities above %g K, where the vapor stops being ideal, are left out: %d; --heat-capacity-limit moves the limit", limit, read-len(in.capacities))
		}
	}
	idealGas := request.IdealGas.SI()
	if idealGas == 0 && in.substance.IsMercury() {
		idealGas = correlate.MonatomicHeatCapacity
	}
	for i := range in.capacities {
		r := &in.capacities[i]
		if r.idealGas = cmp.Or(r.idealGas, idealGas); r.idealGas == 0 {
			return r.fault(errNoIdealGas)
		}
	}
	return nil
}

// weigh applies --uncertainty, --hold and --temperature-uncertainty, and sees
// that every point then has a weight.
func (in *fitInput) weigh(request *fitRequest) error {
	var all []*reading
	for _, readings := range [][]reading{in.pressures, in.capacities} {
		for i := range readings {
			all = append(all, &readings[i])
		}
	}
	assigned, err := parseAssignments("uncertainty", request.Uncertainty, datasetNames(slices.Concat(in.pressures, in.capacities)))
	if err != nil {
		return err
	}
	held, err := parseAssignments("hold", request.Hold, datasetNames(in.pressures))
	if err != nil {
		return err
	}
	if held[""] > 0 {
		return job.Invalid("hold", "--hold needs a data set, as in \"Knudsen 1909=2%%\"")
	}
	for _, name := range slices.Sorted(maps.Keys(held)) {
		in.holds = append(in.holds, correlate.Hold{Dataset: name, Within: held[name]})
	}
	var thermometer unit.Kelvin
	if request.TemperatureUncertainty != "" {
		q, err := job.ParseDifference(request.TemperatureUncertainty, unit.Temperature)
		if err != nil {
			return job.Invalid("temperature-uncertainty", "--temperature-uncertainty %w", err)
		}
		thermometer = unit.Kelvin(q.Value * q.Unit.Scale())
	}
	for _, r := range all {
		r.ut = cmp.Or(r.ut, thermometer)
		if r.u = cmp.Or(assigned[r.dataset], r.u, assigned[""], held[r.dataset]/2); r.u == 0 {
			return r.fault(errNoUncertainty)
		}
	}
	return nil
}

var errNoUncertainty = errors.New("the point has no uncertainty to weight it by: give one in a column uncertainty_percent, or with --uncertainty NAME=1% for a data set or --uncertainty 1% for all that lack one")

// parseAssignments reads "NAME=2%". A percentage alone is stored under "".
func parseAssignments(field string, texts, names []string) (map[string]float64, error) {
	values := map[string]float64{}
	for _, text := range texts {
		name, share := "", text
		if at := strings.LastIndex(strings.ReplaceAll(text, "@k=", "@k:"), "="); at >= 0 {
			var err error
			if name, err = findDataset(field, strings.TrimSpace(text[:at]), names); err != nil {
				return nil, err
			}
			share = text[at+1:]
		}
		if values[name] > 0 {
			return nil, job.Invalid(field, "--%s %.60q repeats an earlier one: give it once", field, text)
		}
		var err error
		if values[name], err = parseShare(field, share); err != nil {
			return nil, err
		}
	}
	return values, nil
}
