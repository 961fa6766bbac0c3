package chain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
)

type compareRequest struct {
	File            job.File      `flag:"file" is:"positional,required" help:"the analyzer's log, with the columns time, source and response"`
	Concentrations  []string      `flag:"reference-concentration" help:"what the reference delivers, such as 10ug/m3+-1%@k=2; for several levels a list, from the lowest setpoint up"`
	Certificate     job.File      `flag:"reference-certificate" help:"the reference's certificate (.json), in place of its concentration"`
	Reproducibility unit.Quantity `flag:"reproducibility" is:"nonnegative,exact" dim:"ratio" help:"standard uncertainty of a level that has a single set, such as 0.5%"`
	Settle          unit.Quantity `flag:"settle" is:"nonnegative,exact" dim:"time" help:"in a raw log, drop this long after each switch and average the rest"`
	job.CertificateOptions
	Uncertainty     string          `flag:"reference-uncertainty" is:"advanced" help:"relative uncertainty of all reference concentrations, such as 3%@k=2"`
	Settings        []string        `flag:"reference-setpoint" is:"advanced" help:"the reference's setting, if it is not the candidate's; for several levels a list"`
	Setpoint        unit.Quantity   `flag:"setpoint" is:"advanced,positive,exact" dim:"concentration" help:"the candidate's setting, if the log has none"`
	ReferenceLabels []string        `flag:"reference-label" is:"advanced" help:"text in source that marks the reference"`
	CandidateLabels []string        `flag:"candidate-label" is:"advanced" help:"text in source that marks a candidate; repeat it for a second one"`
	ZeroLabels      []string        `flag:"zero-label" is:"advanced" help:"text in source that marks zero gas"`
	ChannelPattern  string          `flag:"channel-pattern" is:"advanced" help:"a regular expression whose one group finds the channel in source"`
	Certify         string          `flag:"certify" is:"advanced" help:"which of several candidates the certificate is for"`
	MaxGap          unit.Quantity   `flag:"max-gap" is:"advanced,positive,exact" dim:"time" default:"60min" help:"a longer pause ends a set"`
	NoZero          bool            `flag:"no-zero" is:"advanced" help:"do not subtract the response to zero gas"`
	Degree          string          `flag:"degree" is:"advanced" choices:"auto|0|1|2|3" default:"auto" help:"of the curve through the levels"`
	Model           string          `flag:"model" is:"advanced" choices:"si-hg|nesting|vsl-multipoint" default:"si-hg" help:"the variant of the calculation"`
	MaxRSD          unit.Quantity   `flag:"max-rsd" is:"advanced,positive,exact" dim:"ratio" help:"fail if the ratios of a set scatter more than this"`
	MaxU            unit.Quantity   `flag:"max-uncertainty" is:"advanced,positive,exact" dim:"ratio" help:"fail if a level's relative expanded uncertainty is above this"`
	Reference       unit.Conditions `flag:"reference" is:"advanced" help:"the conditions of the concentrations (those of the certificate or the unit, else 0C)"`
	Unit            unit.Unit       `flag:"unit" is:"advanced" dim:"concentration" help:"the unit of the results (that of the reference)"`
	job.TableOptions
	job.MonteCarloOptions
}

const (
	nestingModel = "nesting"
	vslModel     = "vsl-multipoint"
)

func compareJob() job.Job {
	return job.Define(job.Info{
		Name: "compare", Title: "Compare generators", Page: job.ComparePage,
		Summary: "Certify a generator by bracketing it with a reference",
		Details: "The log has the columns time, source (reference, candidate or zero) and response,\n" +
			"and optionally channel, setpoint, reference_concentration, reference_setpoint\n" +
			"and valid. A set is at least 4 reference and 3 candidate readings in turn.",
		Sources: sources(calibration.BracketingSource()),
		Example: job.Args("file", "examples/chain/vendor.csv", "reference-certificate", "examples/chain/prime.json",
			"reproducibility", "0.2%", "device", "Vendor prime (simulated)", "date", "2026-02-09"),
	}, runCompare)
}

// ComparedChannel is the result for one candidate on one analyzer channel.
type ComparedChannel struct {
	Name      string          `json:"name" doc:"of the channel; empty if the log has one"`
	Candidate string          `json:"candidate"`
	Levels    []ComparedLevel `json:"levels" doc:"by rising setpoint"`
	Line      *ComparedCurve  `json:"line,omitempty"`
}

// ComparedCandidate is the result for one candidate over all channels.
type ComparedCandidate struct {
	Name   string          `json:"name"`
	Levels []ComparedLevel `json:"levels" doc:"the means of the channels"`
	Line   *ComparedCurve  `json:"line,omitempty" doc:"through the levels of all channels"`
}

// UnusedReading is a reading that takes no part in the result.
type UnusedReading struct {
	Line   int    `json:"line"`
	Source string `json:"source"`
	Reason string `json:"reason"`
}

// CompareResult is a comparison. Its certificate, line and budget are those of
// the certified candidate; the budget is that of its least certain level.
type CompareResult struct {
	job.Certified
	Channels   []ComparedChannel   `json:"channels"`
	Candidates []ComparedCandidate `json:"candidates"`
	Line       *ComparedCurve      `json:"line,omitempty"`
	Unused     []UnusedReading     `json:"unused"`
	Settling   *report.Quantity    `json:"settling_time,omitempty"`
	NotStated  []string            `json:"not_stated" doc:"components of uncertainty that are left out"`
	Model      string              `json:"model"`
	job.Uncertain
	report.Base

	request  *compareRequest
	log      *comparisonLog
	unit     unit.Unit
	budgeted *ComparedLevel
	passes   []string
	failures []string
}

func runCompare(env *job.Env, request *compareRequest) (*CompareResult, error) {
	r := &CompareResult{Unused: []UnusedReading{}, NotStated: []string{}, Model: request.Model, request: request}
	t, err := env.ReadTable(request.File, request.TableOptions, timeColumn, sourceColumn, responseColumn,
		channelColumn, setpointColumn, standardColumn, settingColumn, validColumn)
	if err != nil {
		return nil, err
	}
	if given(request.Setpoint) && t.Has(setpointColumn) {
		return nil, job.Invalid("setpoint", "the log has a column of setpoints: leave out --setpoint")
	}
	y, err := newYardstick(env, request, t, &r.Base)
	if err != nil {
		return nil, err
	}
	if err := r.chooseUnit(y); err != nil {
		return nil, err
	}
	r.log = &comparisonLog{timeline: timeline{table: t, base: &r.Base}}
	if err := r.log.read(request, y.unit, y.conditions); err != nil {
		return nil, err
	}
	if err := r.bracket(env); err != nil {
		return nil, err
	}
	if err := r.evaluate(y); err != nil {
		return nil, err
	}
	r.judge()
	return r, r.certify(env, y)
}

func (r *CompareResult) chooseUnit(y *yardstick) error {
	r.unit = cmp.Or(r.request.Unit, y.unit, micrograms)
	if own, named := r.unit.Conditions(); named && own != y.conditions {
		if !r.request.Unit.IsZero() {
			return job.Invalid("unit", "%s is at %v, but the results are at %v: use a unit such as ug/m3", r.unit, own, y.conditions)
		}
		r.unit = micrograms
	}
	return nil
}

// settling returns the time to drop after each switch, or nil if the log has
// one reading for each dwell. Schabron et al. saw an analyzer settle within 10
// minutes, which is assumed for a raw log if the user gives no time.
func (r *CompareResult) settling(method calibration.Bracketing) *unit.Second {
	if given(r.request.Settle) {
		return new(unit.Second(r.request.Settle.SI()))
	}
	count, length := method.Dwell(r.log.channels[0].raw)
	if count <= 2 {
		return nil
	}
	assumed := min(600, length/2)
	r.Warnf("this is a raw log, and no settling time is given: the first %.3g min after each switch are dropped; check the plot, and set --settle", float64(assumed)/60)
	return &assumed
}

func (r *CompareResult) bracket(env *job.Env) error {
	method := calibration.Bracketing{
		MaxGap: unit.Second(r.request.MaxGap.SI()), KeepZero: r.request.NoZero,
		PlainMean: r.Model == nestingModel, MedianZeroTime: r.Model == vslModel,
	}
	settling := r.settling(method)
	if settling != nil {
		r.Settling = new(report.Value(float64(*settling)/60, "min"))
	}
	for i := range r.log.channels {
		c := &r.log.channels[i]
		var unsettled []calibration.Unused
		err := env.Progress("bracketing", i, len(r.log.channels))
		if c.settled = c.raw; err == nil && settling != nil {
			c.settled, unsettled, err = method.Settle(c.raw, *settling)
		}
		if err == nil {
			c.Brackets, err = method.Bracket(c.settled)
		}
		if fault, ok := errors.AsType[*calibration.ReadingError](err); ok {
			return r.log.rows[fault.Row].Errorf(nil, "%s", fault.Reason)
		}
		if err != nil {
			return err
		}
		c.Sets = slices.DeleteFunc(c.Sets, func(s calibration.BracketSet) bool { return r.log.ignored[s.Candidates[0].Candidate] })
		c.Unused = slices.DeleteFunc(append(c.Unused, unsettled...), func(u calibration.Unused) bool { return r.log.ignored[u.Candidate] })
		r.remarkOnZero(c)
	}
	return r.reportUnused()
}

func (r *CompareResult) remarkOnZero(c *loggedChannel) {
	if len(c.Zeros) > 0 && slices.ContainsFunc(c.Sets, func(s calibration.BracketSet) bool {
		return s.Start() < c.Zeros[0].Time || s.End() > c.Zeros[len(c.Zeros)-1].Time
	}) {
		r.Warn("a set has zero gas on only one side, so the nearest zero is taken to hold there")
	}
}

func (r *CompareResult) reportUnused() error {
	sets := 0
	for _, c := range r.log.channels {
		sets += len(c.Sets)
		for _, u := range c.Unused {
			row := r.log.rows[u.Row]
			r.Unused = append(r.Unused, UnusedReading{row.Line, row.Text(sourceColumn), u.Reason})
		}
	}
	slices.SortFunc(r.Unused, func(a, b UnusedReading) int { return a.Line - b.Line })
	var causes []string
	for _, alike := range grouped(r.Unused, func(u UnusedReading) string { return u.Reason }) {
		lines := make([]int, len(alike))
		for i, u := range alike {
			lines[i] = u.Line
		}
		causes = append(causes, fmt.Sprintf("%s not used: %s", listLines(lines), alike[0].Reason))
	}
	r.Warn(causes...)
	if sets == 0 {
		return r.log.table.Errorf("there is no set of at least 4 reference and 3 candidate readings in turn: %s",
			strings.Join(append([]string{"check the labels, --max-gap and --settle"}, causes...), "; "))
	}
	return nil
}
