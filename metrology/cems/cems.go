// Package cems judges the quality-assurance tests of a mercury continuous
// emission monitoring system.
//
// It computes in decimal and rounds half away from zero before it compares, as
// US EPA's checking software does: in binary, 5.85 − 5.00 rounds to 0.8 and
// passes a limit that it fails. Concentrations are decimals in µg/scm. A
// verdict here is no statement of legal compliance.
package cems

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/shopspring/decimal"
)

// Source describes where the default limits and the rounding come from.
func Source() provenance.Record {
	return provenance.Record{
		Name:   "Quality assurance of mercury CEMS",
		Source: "Limits and rounding of US EPA's checking software, ECMPS (October 2024). A verdict is no statement of legal compliance",
	}
}

// Limits holds everything against which a test is judged.
type Limits struct {
	// Percent is the main limit: of span for calibration error, of the
	// reference for the other tests.
	Percent decimal.Decimal
	// Absolute is the alternative limit in µg/scm. If it is negative, there is
	// no alternative.
	Absolute decimal.Decimal
	// AlternativeUpTo is the highest span (seven-day test) or mean reference
	// value (RATA) at which the alternative applies.
	AlternativeUpTo decimal.Decimal
	// Repeats is the fewest days (seven-day test), injections per level
	// (linearity and system integrity) or used runs (RATA).
	Repeats int
	// MaxDiscarded is the most runs that a RATA may leave out.
	MaxDiscarded int
	// Bands holds the shares of span, in percent, for the low, mid and high gas.
	Bands [3]Band
}

// Band is a closed range in percent of span.
type Band struct{ Low, High decimal.Decimal }

func tenths(n int64) decimal.Decimal { return decimal.New(n, -1) }

// CalibrationLimits returns the limits of ECMPS for the daily and the
// seven-day calibration error.
func CalibrationLimits() Limits {
	return Limits{Percent: tenths(50), Absolute: tenths(10), AlternativeUpTo: tenths(100), Repeats: 7}
}

// LinearityLimits returns the limits of ECMPS for linearity and system integrity.
func LinearityLimits() Limits {
	return Limits{
		Percent: tenths(100), Absolute: tenths(8), Repeats: 3,
		Bands: [3]Band{{tenths(200), tenths(300)}, {tenths(500), tenths(600)}, {tenths(800), tenths(1000)}},
	}
}

// RATALimits returns the limits of ECMPS for relative accuracy.
func RATALimits() Limits {
	return Limits{Percent: tenths(200), Absolute: tenths(5), AlternativeUpTo: tenths(25), Repeats: 9, MaxDiscarded: 3}
}

// Decision says which limit decided a check.
type Decision uint8

// The decisions.
const (
	Failed Decision = iota
	ByMainLimit
	ByAlternative
)

// Check is one comparison with the limits.
type Check struct {
	// Percent and Absolute are the errors as compared, rounded to one decimal.
	Percent, Absolute decimal.Decimal
	// AlternativeApplies is false if the alternative limit was not open.
	AlternativeApplies bool
	Decision           Decision
}

func (l Limits) judge(percent, absolute decimal.Decimal, open bool) Check {
	c := Check{Percent: percent, Absolute: absolute, AlternativeApplies: open && !l.Absolute.IsNegative()}
	switch {
	case percent.LessThanOrEqual(l.Percent):
		c.Decision = ByMainLimit
	case c.AlternativeApplies && absolute.LessThanOrEqual(l.Absolute):
		c.Decision = ByAlternative
	}
	return c
}

// Verdict is the outcome of a whole test.
type Verdict struct {
	// Failed is set if any check fails both limits, and Alternative if any
	// check passes only on the alternative.
	Failed, Alternative bool
	// Defects says what the test lacks. An incomplete test cannot pass.
	Defects []string
	// Warnings do not change the verdict.
	Warnings []string
}

// Pass reports whether the test is complete and every check passes.
func (v Verdict) Pass() bool { return !v.Failed && len(v.Defects) == 0 }

func (v *Verdict) count(c Check) {
	v.Failed = v.Failed || c.Decision == Failed
	v.Alternative = v.Alternative || c.Decision == ByAlternative
}

func (v *Verdict) lacks(format string, args ...any) {
	v.Defects = append(v.Defects, fmt.Sprintf(format, args...))
}

// percentOf returns 100·part/whole, rounded once to the given decimals.
func percentOf(part, whole decimal.Decimal, decimals int32) decimal.Decimal {
	return part.Shift(2).DivRound(whole, decimals)
}

// shown is the number of decimals kept in a quotient that is only reported.
const shown = 24
