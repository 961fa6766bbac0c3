package process

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

type fitRequest struct {
	File       job.File `flag:"file" is:"positional,required" help:"a table of solvent, temperature, pressure and solubility"`
	Model      string   `flag:"model" choices:"recommended|khalifa-lue" default:"recommended" help:"the model whose parameters are fitted"`
	Groups     string   `flag:"groups" help:"the groups to fit, such as CH3,CH2 (else all that the solvents can tell apart)"`
	Parameters job.File `flag:"parameters" is:"advanced" help:"an earlier fit to build on"`
	job.TableOptions
}

func fitJob() job.Job {
	return job.Define(job.Info{
		Name: "fit groups", Title: "Fit groups", Page: job.PropertyPage,
		Summary: "Fit mercury's group parameters to solubility measurements",
		Details: "Minimizes the squared relative deviations in solubility (Khalifa and Lue, eq. 24).\nSave the result with -o set.json, and use it with --parameters set.json in\nsolubility, flash, dropout and train.",
		Sources: func() []provenance.Record { return sourcesOf(mixture.Recommended, false) },
		Example: job.Args("file", "examples/process/alkanes.csv"),
	}, runFit)
}

// GroupFitResult is a fit of group parameters, and a parameter set.
type GroupFitResult struct {
	ParameterSet
	AARD       float64             `json:"aard_percent" doc:"average absolute relative deviation"`
	AARDBefore *float64            `json:"aard_before_percent,omitempty" doc:"with the parameters that the model had"`
	Objective  float64             `json:"objective" doc:"eq. 24"`
	Covariance [][]float64         `json:"covariance" doc:"in GPa², ordered as every A and then every fitted B"`
	Points     []GroupFitPoint     `json:"points"`
	Sources    []provenance.Record `json:"sources"`
	report.Base
}

// GroupFitPoint is one measurement beside the fitted model.
type GroupFitPoint struct {
	Solvent     string          `json:"solvent"`
	Temperature report.Quantity `json:"temperature"`
	Pressure    report.Quantity `json:"pressure"`
	Phase       string          `json:"phase"`
	Measured    report.Quantity `json:"measured"`
	Calculated  report.Quantity `json:"calculated"`
	Deviation   float64         `json:"deviation_percent"`
}

func runFit(env *job.Env, request *fitRequest) (*GroupFitResult, error) {
	options := mixture.Options{Model: mixture.Model(request.Model)}
	r := &GroupFitResult{ParameterSet: ParameterSet{Format: parameterFormat, Version: parameterVersion, Model: request.Model}, Sources: sourcesOf(options.Model, false)}
	var err error
	if options.Parameters, err = readParameters(env, request.Parameters, options.Model); err != nil {
		return nil, err
	}
	groups, err := parseGroupList(request.Groups)
	if err != nil {
		return nil, job.Invalid("groups", "%w", err)
	}
	data, err := readMeasurements(env, request, options, &r.Base)
	if err != nil {
		return nil, err
	}
	if len(groups) == 0 {
		groups = data.chooseGroups(options, &r.Base)
	}
	fit, err := partition.FitGroups(env.Context, data.points, groups, options)
	if err != nil {
		return nil, job.Invalid("file", "%s: %w", request.File, err)
	}
	r.describeGroups(&fit, options)
	r.describePoints(&fit, data)
	if fit.HeldB {
		r.Warn("the temperatures span less than 5 K, so only A is fitted: do not use the result at other temperatures")
	}
	if lines := data.gasLines(fit.Phases); len(lines) > 0 {
		r.Warnf("the solvent is a gas at the state of line %s: if it was a liquid there, give the pressure that kept it so", list(lines))
	}
	return r, nil
}

func parseGroupList(text string) (groups []mixture.Group, err error) {
	for name := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		group, err := mixture.ParseGroup(name)
		if err != nil {
			return nil, err
		}
		if group == "CHaro" {
			group = "ACH"
		}
		if !slices.Contains(groups, group) {
			groups = append(groups, group)
		}
	}
	return groups, nil
}

func (r *GroupFitResult) describeGroups(fit *partition.GroupFit, options mixture.Options) {
	estimate := func(value, u float64) report.Quantity {
		return report.Estimate(uncertainty.Result{Value: value / 1e9, U: u / 1e9, DoF: float64(len(fit.Calculated) - len(fit.Covariance))}, "GPa")
	}
	for _, g := range fit.Groups {
		r.Groups = append(r.Groups, MercuryGroup{string(g.Group), estimate(g.A, g.UA), estimate(g.B, g.UB)})
	}
	for _, p := range options.Parameters {
		if !slices.ContainsFunc(fit.Groups, func(g partition.FittedGroup) bool { return g.Group == p.Group }) {
			r.Kept = append(r.Kept, MercuryGroup{string(p.Group), gigapascals(p.A), gigapascals(p.B)})
		}
	}
	r.Objective, r.Covariance = fit.Objective, fit.Covariance
	for _, row := range r.Covariance {
		for j := range row {
			row[j] /= 1e18
		}
	}
}

func (r *GroupFitResult) describePoints(fit *partition.GroupFit, data *measurements) {
	n, before := float64(len(data.points)), 0.0
	for i, m := range data.points {
		deviation := 100 * (fit.Calculated[i]/m.MoleFraction - 1)
		r.Points = append(r.Points, GroupFitPoint{m.Solvent.Name, celsius(m.Temperature), bar(m.Pressure), string(fit.Phases[i]),
			ratio(m.MoleFraction), ratio(fit.Calculated[i]), deviation})
		r.AARD += math.Abs(deviation) / n
		before += 100 * math.Abs(data.before[i]/m.MoleFraction-1) / n
	}
	if !slices.Contains(data.before, 0) {
		r.AARDBefore = &before
	}
}

// Document implements report.Result.
func (r *GroupFitResult) Document() report.Document {
	doc := report.Document{
		Title: "Group parameters for mercury", Subtitle: fmt.Sprintf("Fitted to %d solubilities, for the model %s", len(r.Points), r.Model),
		Headline: report.Facts{report.Rough("Average deviation", report.Value(r.AARD, "%"))},
	}
	if r.AARDBefore != nil {
		doc.Headline = append(doc.Headline, report.Rough("Before the fit", report.Value(*r.AARDBefore, "%")))
	}
	groups := report.Table{Main: true, Columns: []report.Column{{Name: "group"}, {Name: "A", Unit: "GPa"}, {Name: "U(A)", Unit: "GPa"}, {Name: "B", Unit: "GPa"}, {Name: "U(B)", Unit: "GPa"}}}
	for _, g := range r.Groups {
		groups.Add(report.Text(g.Name), g.A.ValueCell(), g.A.ExpandedCell(), g.B.ValueCell(), g.B.ExpandedCell())
	}
	doc.Add("Parameters", groups, report.Paragraph(fmt.Sprintf("U is expanded with k = %.3g. It comes from the scatter about the fit, "+
		"so it leaves out any error that the data share. The parameters are correlated: the JSON output holds their covariance.", max(r.Groups[0].A.K, 2))))
	points := report.Table{Columns: []report.Column{{Name: "solvent"}, {Name: "temperature", Unit: "C"}, {Name: "pressure", Unit: "bar"},
		{Name: "given", Unit: "umol/mol"}, {Name: "calculated", Unit: "umol/mol"}, {Name: "deviation", Unit: "%"}}}
	plot := figure.Plot{X: figure.Axis{Label: "Temperature (°C)"}, Y: figure.Axis{Label: "Calculated less given (%)"}}
	for _, p := range r.Points {
		points.Add(report.Text(p.Solvent), report.Fixed(p.Temperature.Value, 2), report.Number(p.Pressure.Value, 4),
			report.Number(1e6*p.Measured.Value, 4), report.Number(1e6*p.Calculated.Value, 4), report.Fixed(p.Deviation, 2))
		i := slices.IndexFunc(plot.Series, func(s figure.Series) bool { return s.Name == p.Solvent })
		if i < 0 {
			i, plot.Series = len(plot.Series), append(plot.Series, figure.Series{Name: p.Solvent})
		}
		plot.Series[i].Points = append(plot.Series[i].Points, figure.Point{X: p.Temperature.Value, Y: p.Deviation})
	}
	doc.Add("Deviations", report.Figure{Caption: "Deviations after the fit", Drawing: plot}, points)
	doc.Add("Sources", report.Sources(r.Sources...))
	return doc
}
