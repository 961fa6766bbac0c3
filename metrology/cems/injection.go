package cems

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"
)

// Injection is the analyzer's response to one reference gas.
type Injection struct {
	Level string
	// Day names the day of a calibration. Injections with the same Day form
	// one calibration.
	Day                 string
	Reference, Response decimal.Decimal
}

// Level is the check of one injection, or of the mean of several.
type Level struct {
	Injection
	Injections int
	Check
}

// Result is the outcome of a test with reference gases.
type Result struct {
	Levels []Level
	Verdict
}

var errNoInjections = errors.New("the test has no injections")

func (r *Result) add(level Level) {
	r.Levels = append(r.Levels, level)
	r.count(level.Check)
}

// groups splits injections by a key, in the order of first appearance.
func groups(injections []Injection, key func(Injection) string) [][]Injection {
	var all [][]Injection
	index := map[string]int{}
	for _, in := range injections {
		i, ok := index[key(in)]
		if !ok {
			i, all = len(all), append(all, nil)
			index[key(in)] = i
		}
		all[i] = append(all[i], in)
	}
	return all
}

func byDay(in Injection) string   { return in.Day }
func byLevel(in Injection) string { return in.Level }

// Daily judges daily calibrations: each injection's error as a share of span.
// Every day needs a zero and an upscale gas.
func Daily(injections []Injection, span decimal.Decimal, limits Limits) (Result, error) {
	return calibrationError(injections, span, limits, true)
}

// SevenDay judges a seven-day calibration error test. It is Daily on each day,
// with the alternative limit open only to a low span.
func SevenDay(injections []Injection, span decimal.Decimal, limits Limits) (Result, error) {
	r, err := calibrationError(injections, span, limits, span.LessThanOrEqual(limits.AlternativeUpTo))
	if days := len(groups(injections, byDay)); days < limits.Repeats {
		r.lacks("the test needs %d days, and has %d", limits.Repeats, days)
	}
	return r, err
}

func calibrationError(injections []Injection, span decimal.Decimal, limits Limits, open bool) (Result, error) {
	if len(injections) == 0 {
		return Result{}, errNoInjections
	}
	if !span.IsPositive() {
		return Result{}, errors.New("the span must be above zero")
	}
	var r Result
	for _, in := range injections {
		difference := in.Reference.Sub(in.Response).Abs()
		r.add(Level{in, 1, limits.judge(percentOf(difference, span, 1), difference.Round(1), open)})
	}
	for _, day := range groups(injections, byDay) {
		name := cmp.Or(day[0].Day, "the calibration")
		switch {
		case !slices.ContainsFunc(day, func(in Injection) bool { return !in.Reference.Equal(day[0].Reference) }):
			r.lacks("%s needs a zero and an upscale gas, and has only %q", name, day[0].Level)
		case r.Warnings == nil && !slices.ContainsFunc(day, func(in Injection) bool { return in.Reference.IsZero() }):
			r.Warnings = []string{name + " has no reference of zero: check that its lowest gas is a zero gas"}
		}
	}
	if i := slices.IndexFunc(injections, func(in Injection) bool { return in.Reference.GreaterThan(span) }); i >= 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the reference gas of %s µg/scm is above the span of %s: check the span", injections[i].Reference, span))
	}
	return r, nil
}

// Linearity judges a linearity check or a three-level system integrity check
// on the mean of each level. A span above zero has the gas levels checked.
func Linearity(injections []Injection, span decimal.Decimal, limits Limits) (Result, error) {
	r, err := relativeError(groups(injections, byLevel), limits)
	if err != nil {
		return Result{}, err
	}
	if len(r.Levels) < len(limits.Bands) {
		r.lacks("the test needs a low, a mid and a high level, and has %d", len(r.Levels))
	}
	for _, level := range r.Levels {
		if level.Injections < limits.Repeats {
			r.lacks("level %q needs %d injections, and has %d", level.Level, limits.Repeats, level.Injections)
		}
		if level.Injections > limits.Repeats && len(r.Warnings) < len(limits.Bands) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("level %q has %d injections, and all are averaged: remove any that should not count", level.Level, level.Injections))
		}
	}
	for i, band := range limits.Bands {
		if span.IsPositive() && !slices.ContainsFunc(r.Levels, func(level Level) bool {
			share := percentOf(level.Reference, span, 1)
			return share.GreaterThanOrEqual(band.Low) && share.LessThanOrEqual(band.High)
		}) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("no reference gas is in the %s range, %s to %s %% of span", [...]string{"low", "mid", "high"}[i], band.Low, band.High))
		}
	}
	return r, nil
}

// WeeklyIntegrity judges single-level system integrity checks, each injection
// on its own.
func WeeklyIntegrity(injections []Injection, limits Limits) (Result, error) {
	return relativeError(slices.Collect(slices.Chunk(injections, 1)), limits)
}

// relativeError works on sums, so that each figure is rounded only once.
func relativeError(levels [][]Injection, limits Limits) (Result, error) {
	if len(levels) == 0 {
		return Result{}, errNoInjections
	}
	var r Result
	for _, injections := range levels {
		var reference, response decimal.Decimal
		for _, in := range injections {
			if !in.Reference.IsPositive() {
				return Result{}, fmt.Errorf("level %q has a reference of %s, and this test divides by it: leave zero gas out", in.Level, in.Reference)
			}
			reference, response = reference.Add(in.Reference), response.Add(in.Response)
		}
		n, difference := decimal.NewFromInt(int64(len(injections))), reference.Sub(response).Abs()
		mean := injections[0]
		mean.Reference, mean.Response = reference.DivRound(n, shown), response.DivRound(n, shown)
		r.add(Level{mean, len(injections), limits.judge(percentOf(difference, reference, 1), difference.DivRound(n, 1), true)})
	}
	return r, nil
}
