package chain

import (
	"fmt"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/metrology/cems"
	"github.com/shopspring/decimal"
)

// CEMSLimits are the limits that a test was judged by.
type CEMSLimits struct {
	Percent     float64          `json:"main_percent"`
	Alternative *report.Quantity `json:"alternative" doc:"null if it is switched off"`
	UpTo        *report.Quantity `json:"alternative_up_to,omitempty" doc:"the highest span or mean reference value at which it applies"`
	Replaced    bool             `json:"replaced" doc:"the user changed a limit of ECMPS"`
}

// CEMSOutcome holds what the results of all CEMS tests have. Its verdict is
// that of all the file's tests together.
type CEMSOutcome struct {
	Alternative bool       `json:"alternative" doc:"all passes, and needs the alternative limit for that"`
	DecidedBy   string     `json:"decided_by" enum:"main,alternative,neither,incomplete"`
	Limits      CEMSLimits `json:"limits"`
	report.Base

	verdicts []CEMSVerdict
	limits   cems.Limits
}

func stackQuantity(d decimal.Decimal) report.Quantity {
	return report.Value(d.InexactFloat64(), stackSymbol)
}

// typed writes a limit as it was given, with at least one decimal.
func typed(d decimal.Decimal) string {
	if text := d.String(); strings.Contains(text, ".") {
		return text
	}
	return d.StringFixed(1)
}

func (o *CEMSOutcome) setLimits(limits, defaults cems.Limits, capped bool) {
	o.limits = limits
	o.Limits = CEMSLimits{Percent: limits.Percent.InexactFloat64(), Replaced: fmt.Sprint(limits) != fmt.Sprint(defaults)}
	if !limits.Absolute.IsNegative() {
		if o.Limits.Alternative = new(stackQuantity(limits.Absolute)); capped {
			o.Limits.UpTo = new(stackQuantity(limits.AlternativeUpTo))
		}
	}
}

func (o *CEMSOutcome) count(v CEMSVerdict) {
	o.verdicts = append(o.verdicts, v)
	o.Pass = new(v.Pass && (o.Pass == nil || *o.Pass))
	o.Alternative = *o.Pass && (o.Alternative || v.Alternative)
	switch {
	case v.failed || o.DecidedBy == "neither":
		o.DecidedBy = "neither"
	case !*o.Pass:
		o.DecidedBy = "incomplete"
	case o.Alternative:
		o.DecidedBy = "alternative"
	default:
		o.DecidedBy = "main"
	}
}

func decidedBy(d cems.Decision) string {
	return [...]string{cems.Failed: "neither", cems.ByMainLimit: "main", cems.ByAlternative: "alternative"}[d]
}

func resultWords(decidedBy string) string {
	if decidedBy == "neither" {
		return "fails"
	}
	return "passes: " + decidedBy
}

// explain says which limit decided a check.
func (o *CEMSOutcome) explain(c cems.Check) string {
	text := c.Percent.StringFixed(1) + " % is "
	if c.Decision == cems.ByMainLimit {
		return text + "within the main limit of " + typed(o.limits.Percent) + " %."
	}
	text += "above the main limit of " + typed(o.limits.Percent) + " %"
	alternative := "the alternative limit of " + typed(o.limits.Absolute) + " µg/scm."
	switch {
	case c.Decision == cems.ByAlternative:
		return text + ", but " + c.Absolute.StringFixed(1) + " µg/scm is within " + alternative
	case c.AlternativeApplies:
		return text + ", and " + c.Absolute.StringFixed(1) + " µg/scm is above " + alternative
	}
	return text + ", and the alternative limit does not apply."
}

// summary is the verdict of a file with several tests.
func (o *CEMSOutcome) summary() string {
	var passed, alternative, incomplete int
	for _, v := range o.verdicts {
		switch {
		case v.Alternative:
			passed, alternative = passed+1, alternative+1
		case v.Pass:
			passed++
		case !v.failed:
			incomplete++
		}
	}
	return fmt.Sprintf("%d of %d tests pass, %d of them by the alternative limit. Failed: %d. Incomplete: %d.",
		passed, len(o.verdicts), alternative, len(o.verdicts)-passed-incomplete, incomplete)
}

// finish adds the defects and the limits to a document.
func (o *CEMSOutcome) finish(doc *report.Document, main, alternative, capped string) {
	var defects report.Facts
	for _, v := range o.verdicts {
		for _, defect := range v.Defects {
			defects = append(defects, report.Stated(strings.TrimSpace("Incomplete "+v.Name), defect))
		}
	}
	doc.Add("What is missing", defects)
	alternative += " ≤ " + typed(o.limits.Absolute) + " µg/scm"
	if o.Limits.Alternative == nil {
		alternative = "switched off"
	} else if o.Limits.UpTo != nil {
		alternative += fmt.Sprintf(", if %s ≤ %s µg/scm", capped, typed(o.limits.AlternativeUpTo))
	}
	facts := report.Facts{report.Stated("Main limit", main+" ≤ "+typed(o.limits.Percent)+" %"), report.Stated("Alternative limit", alternative),
		report.Stated("Rounding", "In decimal, half away from zero, to one decimal before comparing.")}
	if o.Limits.Replaced {
		facts = append(facts, report.Stated("Replaced", "The user has changed a limit or a requirement of ECMPS."))
	}
	doc.Add("Limits", append(facts, report.Sources(cems.Source())...))
}

const stackConditions = "Mercury CEMS. Concentrations in µg/scm, at 20 °C and 101.325 kPa."
