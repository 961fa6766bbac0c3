package property

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/validation"
)

type validateRequest struct {
	Summary    bool     `flag:"summary" help:"leave the checks that agree out of the document; JSON and CSV keep them"`
	Suites     []string `flag:"suite" is:"advanced" help:"run only the suites whose name contains this; may be repeated"`
	Laboratory string   `flag:"laboratory" is:"advanced" help:"the laboratory that validates the program"`
	Operator   string   `flag:"operator" is:"advanced" help:"who ran the validation"`
}

func validateJob() job.Job {
	return job.Define(job.Info{
		Name: "validate", Title: "Validate this program", Page: job.ValidationPage,
		Summary: "Recompute the published values that this program must reproduce",
		Details: "Each check gives its source, expected value, result, tolerance and verdict. Where\na publication and hgkit are known to differ, the report says why, and the result\nis held to a separate recomputation. The exit status is 1 if any check fails.",
		Example: job.Args("summary", "true"),
	}, func(env *job.Env, request *validateRequest) (*ValidationResult, error) {
		return runValidate(env, request, validation.Suites())
	})
}

// ValidationCheck is one computed result beside its expected value.
type ValidationCheck struct {
	Name         string   `json:"name" doc:"the suite, a colon and the check"`
	Suite        string   `json:"suite"`
	Source       string   `json:"source"`
	Unit         string   `json:"unit"`
	Expected     *float64 `json:"expected,omitempty"`
	Result       *float64 `json:"result,omitempty" doc:"absent if it could not be computed"`
	Tolerance    *float64 `json:"tolerance,omitempty" doc:"absolute"`
	Pass         bool     `json:"pass"`
	Disagreement string   `json:"disagreement,omitempty" doc:"why the publication and hgkit are known to differ"`
	Recomputed   *float64 `json:"recomputed,omitempty" doc:"what the result is held to in a known disagreement"`
	Failure      string   `json:"error,omitempty" doc:"why the suite could not be run"`
}

// ValidationCount counts checks by verdict.
type ValidationCount struct {
	Agreements    int `json:"agreements"`
	Disagreements int `json:"known_disagreements"`
	Failures      int `json:"failures"`
}

func (n *ValidationCount) add(c ValidationCheck) {
	switch {
	case !c.Pass:
		n.Failures++
	case c.Disagreement != "":
		n.Disagreements++
	default:
		n.Agreements++
	}
}

// ValidationSuite sums up the checks of one table or case.
type ValidationSuite struct {
	Name   string `json:"name"`
	Source string `json:"source"`
	ValidationCount

	checks []ValidationCheck
}

// ValidationResult is the report of a validation.
type ValidationResult struct {
	Program    string `json:"program"`
	Build      string `json:"build"`
	Date       string `json:"date"`
	Laboratory string `json:"laboratory,omitempty"`
	Operator   string `json:"operator,omitempty"`
	ValidationCount
	Suites []ValidationSuite `json:"suites"`
	Checks []ValidationCheck `json:"checks"`
	report.Base

	summary bool
}

func runValidate(env *job.Env, request *validateRequest, all []validation.Suite) (*ValidationResult, error) {
	suites, err := chooseSuites(all, request.Suites)
	if err != nil {
		return nil, err
	}
	result := &ValidationResult{
		Program: "hgkit " + job.Version, Build: build(), Date: env.Today.Format(time.DateOnly), Laboratory: request.Laboratory, Operator: request.Operator,
		Suites: make([]ValidationSuite, len(suites)), summary: request.Summary,
	}
	if len(suites) < len(all) {
		result.Warnf("only %d of the %d suites were run, so this is not a full validation", len(suites), len(all))
	}
	if err := env.Each("suites", len(suites), func(i int) error {
		result.Suites[i] = ValidationSuite{Name: suites[i].Name, Source: suites[i].Source, checks: runSuite(suites[i])}
		return nil
	}); err != nil {
		return nil, err
	}
	for i := range result.Suites {
		suite := &result.Suites[i]
		for _, c := range suite.checks {
			suite.add(c)
			result.add(c)
		}
		result.Checks = append(result.Checks, suite.checks...)
	}
	result.Pass = new(result.Failures == 0)
	return result, nil
}

func chooseSuites(all []validation.Suite, parts []string) ([]validation.Suite, error) {
	matches := func(s validation.Suite, part string) bool { return strings.Contains(fold(s.Name), fold(part)) }
	for _, part := range parts {
		if !slices.ContainsFunc(all, func(s validation.Suite) bool { return matches(s, part) }) {
			return nil, job.Invalid("suite", "no suite's name contains %.60q: hgkit validate --summary lists them", part)
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(s validation.Suite) bool {
		return len(parts) > 0 && !slices.ContainsFunc(parts, func(part string) bool { return matches(s, part) })
	}), nil
}

// runSuite turns every way in which a suite can go wrong into a failed check,
// because a damaged program must still write its report.
func runSuite(suite validation.Suite) (checks []ValidationCheck) {
	broken := func(why string) ValidationCheck {
		return ValidationCheck{Name: suite.Name + ": run", Suite: suite.Name, Source: suite.Source, Unit: "1", Failure: why}
	}
	defer func() {
		if fault := recover(); fault != nil {
			checks = []ValidationCheck{broken(fmt.Sprint(fault))}
		}
	}()
	computed, err := suite.Run()
	for _, c := range computed {
		check := ValidationCheck{
			Name: suite.Name + ": " + c.Name, Suite: suite.Name, Source: suite.Source, Unit: c.Unit, Pass: c.Pass(),
			Expected: ifFinite(c.Expected), Result: ifFinite(c.Result), Tolerance: ifFinite(c.Tolerance), Disagreement: c.Disagreement,
		}
		if c.Disagreement != "" {
			check.Recomputed = ifFinite(c.Recomputed)
		}
		checks = append(checks, check)
	}
	switch {
	case err != nil:
		checks = append(checks, broken(err.Error()))
	case len(checks) == 0:
		checks = append(checks, broken("the suite has no checks"))
	}
	return checks
}

func ifFinite(v float64) *float64 {
	if math.IsNaN(v - v) {
		return nil
	}
	return &v
}

// build says what this binary was made from and runs on.
func build() string {
	text := fmt.Sprintf("%s, %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH)
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return text
	}
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			text += ", revision " + setting.Value
		case setting.Key == "vcs.modified" && setting.Value == "true":
			text += " with uncommitted changes"
		}
	}
	return text
}
