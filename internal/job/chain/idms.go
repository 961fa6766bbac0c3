package chain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/certificate"
	"github.com/hgkit/hgkit/metrology/idms"
)

type idmsRequest struct {
	File   job.File `flag:"run" is:"positional,required" help:"a run file (.toml), with its traces beside it"`
	Window string   `flag:"window" help:"the part of each run's trace to use, such as 60s..300s, unless the run has its own"`
	job.CertificateOptions
	job.TableOptions
	job.MonteCarloOptions

	window window
}

func idmsJob() job.Job {
	return job.Define(job.Info{
		Name: "idms", Title: "Certify by isotope dilution", Page: job.IsotopePage,
		Summary: "Measure mercury in a gas by isotope dilution, and certify its generator",
		Details: "The run file has the sections [instrument], [spike] and [[run]], and optionally\n" +
			"[[impinger]] and [[gold_trap]]; examples/chain/prime.toml shows the keys. Results\nare at 0 °C and 101.325 kPa.",
		Sources:      sources(idms.Source()),
		Example:      job.Args("run", "examples/chain/prime.toml", "device", "National prime (simulated)"),
		ExampleFiles: []string{"examples/chain/trace-05.csv", "examples/chain/trace-10.csv", "examples/chain/trace-20.csv", "examples/chain/trace-35.csv"},
	}, runIDMS)
}

// DilutionComponent is one source of a concentration's uncertainty.
type DilutionComponent struct {
	Name    string   `json:"name"`
	Percent *float64 `json:"u_percent" doc:"relative standard uncertainty; null if not stated"`
}

// DilutionRun is the result of one run, or the mean of those at one setpoint.
type DilutionRun struct {
	Setpoint      *report.Quantity    `json:"setpoint,omitempty"`
	Runs          []int               `json:"runs" doc:"their numbers in the run file"`
	Ratio         report.Quantity     `json:"ratio" doc:"201/202 after all corrections; its u is the scatter alone"`
	Magnification float64             `json:"error_magnification"`
	Concentration report.Quantity     `json:"concentration" doc:"at 0 °C and 101.325 kPa"`
	AtLaboratory  report.Quantity     `json:"concentration_laboratory"`
	Laboratory    unit.Conditions     `json:"laboratory_conditions"`
	Components    []DilutionComponent `json:"components"`

	estimate idms.Estimate
}

// IDMSResult is a certificate by isotope dilution. Its budget is that of the
// least certain level.
type IDMSResult struct {
	job.Certified
	Isotopes   string            `json:"isotopes,omitempty"`
	Spike      *report.Quantity  `json:"spike_concentration,omitempty"`
	Mixes      []report.Quantity `json:"spike_mixes,omitempty"`
	Efficiency *report.Quantity  `json:"separator_efficiency,omitempty"`
	Runs       []DilutionRun     `json:"runs"`
	Levels     []DilutionRun     `json:"levels" doc:"by rising setpoint"`
	Line       *DilutionLine     `json:"line,omitempty"`
	Impingers  []TrappedSample   `json:"impingers,omitempty"`
	GoldTraps  []TrappedSample   `json:"gold_traps,omitempty"`
	NotStated  []string          `json:"not_stated" doc:"components of uncertainty that are left out"`
	job.Uncertain
	report.Base

	reader   *runReader
	method   idms.Method
	budgeted string
}

func runIDMS(env *job.Env, request *idmsRequest) (*IDMSResult, error) {
	if request.Window != "" {
		if err := request.window.UnmarshalText([]byte(request.Window)); err != nil {
			return nil, job.Invalid("window", "--window %w", err)
		}
	}
	file, err := job.ReadTOML[runFile](env, request.File)
	if err != nil {
		return nil, err
	}
	r := &IDMSResult{Runs: []DilutionRun{}, Levels: []DilutionRun{}, NotStated: []string{}}
	r.reader = &runReader{env: env, request: request, file: file, base: &r.Base}
	if err := r.reader.checkSize(); err != nil {
		return nil, r.reader.fault("", err)
	}
	if r.method, err = r.reader.method(); err != nil {
		return nil, err
	}
	r.Isotopes = file.Isotopes
	for _, step := range []func() error{r.calibrateSpike, r.measureRuns, r.fitLine, r.measureTraps, r.chooseBudget, r.certify} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.reader.remarkOnIdleSettings()
	return r, nil
}

func estimated(e idms.Estimate) report.Quantity { return report.Estimate(e.Result, e.Unit.String()) }

func (r *IDMSResult) warnAt(place string, e idms.Estimate) {
	for _, w := range e.Warnings {
		r.Warn(place + strings.TrimPrefix(w, "sample: "))
	}
}

func (r *IDMSResult) calibrateSpike() error {
	if r.reader.file.spiked() {
		spike, mixes, err := r.method.Spiking()
		if err != nil {
			return r.reader.fault("", err)
		}
		r.Spike = new(estimated(spike))
		r.warnAt("", spike)
		for _, c := range mixes {
			r.Mixes = append(r.Mixes, report.Value(c, spike.Unit.String()))
		}
		if len(mixes) > 0 && slices.Max(mixes) > 1.05*slices.Min(mixes) {
			r.Warn("the mixes differ by more than 5 %: check their masses and ratios")
		}
	}
	if r.method.SeparatorTest == nil && !given(r.method.Efficiency) {
		return nil
	}
	efficiency, err := r.method.Separator()
	r.Efficiency = new(estimated(efficiency))
	r.warnAt("", efficiency)
	return r.reader.fault("[spike]", err)
}

func setpointOf(keys *streamKeys) *report.Quantity {
	if keys.Setpoint.q.Value == 0 {
		return nil
	}
	c, _ := restated(keys.Setpoint.q, unit.Normal())
	return new(report.Value(report.Tidy(micrograms.FromSI(float64(c))), certificate.Unit))
}

// nominal returns the setpoint in µg/m³, or 0 if there is none.
func (d DilutionRun) nominal() float64 { return cmp.Or(d.Setpoint, &report.Quantity{}).Value }

func (r *IDMSResult) measureRuns() error {
	keys := r.reader.file.Runs
	runs := make([]idms.Run, len(keys))
	for i := range keys {
		var err error
		if runs[i], err = r.reader.run(fmt.Sprint("run ", i+1), &keys[i]); err != nil {
			return err
		}
		if err := r.reader.env.Progress("runs", i, len(keys)); err != nil {
			return err
		}
		run, err := r.measure(runs, i+1)
		if err != nil {
			return err
		}
		r.Runs = append(r.Runs, run)
		r.warnAt(fmt.Sprintf("run %d: ", i+1), run.estimate)
	}
	for _, replicates := range grouped(r.Runs, DilutionRun.nominal) {
		var numbers []int
		var values []float64
		for _, run := range replicates {
			numbers, values = append(numbers, run.Runs[0]), append(values, run.Concentration.Value)
		}
		if slices.Max(values) > 1.05*slices.Min(values) {
			r.Warnf("runs %v count as replicates, but differ by more than 5 %%: check their setpoints", numbers)
		}
		level, err := r.measure(runs, numbers...)
		if err = cmp.Or(err, r.reader.env.Context.Err()); err != nil {
			return err
		}
		if r.Levels = append(r.Levels, level); level.Setpoint != nil {
			unitSlip(&r.Base, level.Concentration.Value, level.Setpoint.Value)
		}
		if r.noteUnstated(level.Components); len(numbers) == 1 && runs[numbers[0]-1].Signal.Trace != nil && !given(r.method.Repeatability) {
			r.Warn("the repeatability of a single run is only the scatter within its trace: add replicate runs, or state repeatability under [instrument]")
		}
	}
	slices.SortFunc(r.Levels, func(a, b DilutionRun) int { return cmp.Compare(a.nominal(), b.nominal()) })
	return nil
}

// measure evaluates the runs with the given numbers as replicates.
func (r *IDMSResult) measure(all []idms.Run, numbers ...int) (DilutionRun, error) {
	d := DilutionRun{Runs: numbers, Setpoint: setpointOf(&r.reader.file.Runs[numbers[0]-1].streamKeys)}
	var runs []idms.Run
	for _, n := range numbers {
		runs = append(runs, all[n-1])
		d.Laboratory.Temperature += unit.Kelvin(all[n-1].Temperature.SI() / float64(len(numbers)))
		d.Laboratory.Pressure += unit.Pascal(all[n-1].Pressure.SI() / float64(len(numbers)))
	}
	m, err := r.method.Measure(runs...)
	if err != nil {
		return d, r.reader.fault(fmt.Sprint("run ", numbers[0]), err)
	}
	d.Ratio, d.Magnification = report.Value(m.Ratio, "1").WithU(m.URatio), m.Magnification
	d.Concentration, d.AtLaboratory, d.estimate = estimated(m.Concentration), estimated(m.AtLaboratory), m.Concentration
	d.Components = components(m.Concentration)
	return d, nil
}

func components(e idms.Estimate) []DilutionComponent {
	all := make([]DilutionComponent, len(e.Shares))
	for i, s := range e.Shares {
		if all[i].Name = s.Component.String(); s.Stated {
			all[i].Percent = new(100 * s.U / e.Value)
		}
	}
	return all
}

func (r *IDMSResult) noteUnstated(components []DilutionComponent) {
	for _, c := range components {
		if c.Percent == nil && !slices.Contains(r.NotStated, c.Name) {
			r.NotStated = append(r.NotStated, c.Name)
		}
	}
}

// chooseBudget gives the budget of the least certain level or, without runs,
// of the first thing that was measured.
func (r *IDMSResult) chooseBudget() (err error) {
	var e idms.Estimate
	switch trapped := slices.Concat(r.Impingers, r.GoldTraps); {
	case len(r.Levels) > 0:
		e = slices.MaxFunc(r.Levels, func(a, b DilutionRun) int {
			return cmp.Compare(a.Concentration.U/a.Concentration.Value, b.Concentration.U/b.Concentration.Value)
		}).estimate
	case len(trapped) > 0:
		e = trapped[0].estimate
	case r.method.SeparatorTest != nil:
		e, err = r.method.Separator()
	default:
		e, _, err = r.method.Spiking()
	}
	if err != nil {
		return err
	}
	if r.noteUnstated(components(e)); len(r.NotStated) > 0 {
		r.Warnf("the uncertainty leaves out what is not stated: %s", strings.Join(r.NotStated, ", "))
	}
	const mostPointTrials = 5e9
	if trials := r.reader.request.Trials; float64(trials)*float64(r.reader.points) > mostPointTrials {
		return job.Invalid("monte-carlo", "with %d points in the traces, the limit is %.0f Monte Carlo trials", r.reader.points, mostPointTrials/float64(r.reader.points))
	}
	var value report.Quantity
	value, r.Uncertain, err = r.reader.env.Evaluate(e.Model, e.Unit.String(), r.reader.request.MonteCarloOptions, &r.Base)
	r.budgeted = strings.TrimSpace(value.ValueCell().Text + " " + report.Symbol(value.Unit))
	return err
}

func (r *IDMSResult) certify() (err error) {
	if r.Certified, err = r.reader.env.Certify("idms", r.reader.request.CertificateOptions, unit.Normal()); err != nil {
		return err
	}
	for _, level := range r.Levels {
		c := level.Concentration
		r.Record.Levels = append(r.Record.Levels, certificate.Level{Setpoint: cmp.Or(level.nominal(), c.Value), Value: c.Value, U: c.U, DoF: c.DoF})
	}
	if r.Line != nil {
		r.Record.Curve = &r.Line.curve
	}
	return nil
}
