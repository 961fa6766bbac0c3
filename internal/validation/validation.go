// Package validation lists the published values that hgkit reproduces. The
// tests and the validate command run this one list.
package validation

import (
	"bytes"
	"embed"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Suite is the checks of one published table or case.
type Suite struct {
	Name   string // "Huber Table 4"
	Source string // where the expected values are from
	// Run computes every result anew.
	Run func() ([]Check, error)
}

// Check sets one computed result against its expected value.
type Check struct {
	Name      string
	Unit      string
	Expected  float64
	Result    float64
	Tolerance float64 // absolute
	// Disagreement, if set, says why the publication and hgkit are known to
	// differ here. Expected and Tolerance then stay as published, and the check
	// holds Result to Recomputed within that same tolerance.
	Disagreement string
	Recomputed   float64
}

// Pass reports whether the result is as it should be.
func (c Check) Pass() bool {
	if c.Disagreement != "" {
		return math.Abs(c.Result-c.Recomputed) <= c.Tolerance
	}
	return math.Abs(c.Result-c.Expected) <= c.Tolerance
}

// Suites returns every suite.
func Suites() []Suite {
	return slices.Concat(saturationSuites(), uncertaintySuites(), regressionSuites(), chainSuites(), processSuites(), propertySuites())
}

// printed returns a check against a value as a publication prints it. The
// tolerance is in units of its last digit: 0.5 asks for the very same digits.
func printed(name, unit, expected string, result, lastDigits float64) Check {
	mantissa, power, _ := strings.Cut(expected, "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	exponent, _ := strconv.Atoi(power) // zero if there is none
	return Check{Name: name, Unit: unit, Expected: number(expected), Result: result, Tolerance: lastDigits * math.Pow10(exponent-len(decimals))}
}

// number reads a figure of the built-in data. A faulty one fails its check.
func number(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

//go:embed data
var data embed.FS

// rows returns the rows of a table in the folder data, without its header.
func rows(name string) ([][]string, error) {
	content, err := data.ReadFile("data/" + name)
	if err != nil {
		return nil, err
	}
	return parseRows(content)
}

func parseRows(content []byte) ([][]string, error) {
	reader := csv.NewReader(bytes.NewReader(content))
	reader.Comment = '#'
	all, err := reader.ReadAll()
	return all[min(1, len(all)):], err
}
