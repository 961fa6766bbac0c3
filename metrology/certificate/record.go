// Package certificate defines the record that every hgkit certificate carries,
// the digest that reveals a change to one, and chains of them.
package certificate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/regress"
	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
)

// Unit is the unit of every concentration in a Record.
const Unit = "ug/m3"

// Record states what was certified, by whom and from what. Concentrations are
// in Unit at the Reference conditions; dates are written as time.DateOnly.
type Record struct {
	// Method is the command that issued it: calibrate, compare or idms.
	Method     string `json:"method"`
	Number     string `json:"number,omitempty"`
	Device     string `json:"device,omitempty"`
	Serial     string `json:"serial,omitempty"`
	Laboratory string `json:"laboratory,omitempty"`
	Customer   string `json:"customer,omitempty"`
	Operator   string `json:"operator,omitempty"`
	Date       string `json:"date"`
	ValidUntil string `json:"valid_until,omitempty"`
	// Traceability is the issuer's own statement. hgkit adds none.
	Traceability string `json:"traceability,omitempty"`
	Program      string `json:"program"`
	Inputs       []File `json:"inputs"`

	Unit      string          `json:"unit"`
	Reference unit.Conditions `json:"reference_conditions"`
	Levels    []Level         `json:"levels"`
	Curve     *Curve          `json:"curve,omitempty"`
	Parent    *Link           `json:"parent,omitempty"`
}

// File identifies an input by its content.
type File struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// Level is what the device delivered at one setpoint.
type Level struct {
	Setpoint float64 `json:"setpoint"`
	Value    float64 `json:"value"`
	U        float64 `json:"u"`             // standard uncertainty; 0 if none was stated
	DoF      float64 `json:"dof,omitempty"` // of U; 0 means infinite
}

// Curve gives the delivered concentration for any setpoint from Min to Max.
type Curve struct {
	regress.Polynomial
	// Common is the relative standard uncertainty that all levels share. It is
	// not part of the polynomial's covariance.
	Common float64 `json:"common_relative_u"`
	// DoF is the degrees of freedom of the covariance; 0 means infinite.
	DoF float64 `json:"dof,omitempty"`
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// Link names the certificate of the reference that was used.
type Link struct {
	Digest string `json:"digest"` // the parent's Envelope.Digest
	Device string `json:"device,omitempty"`
	Number string `json:"number,omitempty"`
}

// levelSlack lets a setpoint match a level that was printed to fewer digits.
const levelSlack = 1e-4

// At returns the certified concentration at a setpoint with its standard
// uncertainty: from the curve, or without one from the level of that setpoint.
// An uncertainty with few degrees of freedom is widened so that k = 2 covers
// about 95 %, as the next link takes for granted.
//
// A setpoint that is not covered gives a *provenance.RangeError or, between
// levels that no curve joins, another error.
func (r *Record) At(setpoint float64) (value, u float64, err error) {
	covered := provenance.Range{Quantity: "setpoint", Unit: "µg/m³", Min: math.Inf(1), Max: math.Inf(-1)}
	if c := r.Curve; c != nil {
		if covered.Min, covered.Max = c.Min, c.Max; setpoint >= c.Min*(1-levelSlack) && setpoint <= c.Max*(1+levelSlack) {
			value, fitted := c.Predict(setpoint, 0)
			return value, widened(uncertainty.Combine(value, fitted, c.DoF, c.Common*value)), nil
		}
		return 0, 0, &provenance.RangeError{Model: "the certificate", Range: covered, Value: setpoint}
	}
	for _, level := range r.Levels {
		if math.Abs(setpoint-level.Setpoint) <= levelSlack*math.Abs(level.Setpoint) {
			return level.Value, widened(uncertainty.Result{U: level.U, DoF: level.DoF}), nil
		}
		covered.Min, covered.Max = min(covered.Min, level.Setpoint), max(covered.Max, level.Setpoint)
	}
	if len(r.Levels) == 0 || covered.Contains(setpoint) {
		return 0, 0, fmt.Errorf("the certificate has no level at the setpoint %.6g µg/m³, and no curve to interpolate on", setpoint)
	}
	return 0, 0, &provenance.RangeError{Model: "the certificate", Range: covered, Value: setpoint}
}

func widened(r uncertainty.Result) float64 { return r.U * r.K() / 2 }

// validate makes sure that no method of a record read from a file can panic.
func (r *Record) validate() error {
	if r.Unit != Unit {
		return fmt.Errorf("its unit is %q, not %s", r.Unit, Unit)
	}
	if r.Reference.Temperature <= 0 || r.Reference.Pressure <= 0 {
		return errors.New("it has no reference conditions")
	}
	if _, err := time.Parse(time.DateOnly, r.Date); err != nil {
		return fmt.Errorf("its date %q is not written like 2026-03-31", r.Date)
	}
	if _, err := time.Parse(time.DateOnly, r.ValidUntil); err != nil && r.ValidUntil != "" {
		return fmt.Errorf("its expiry %q is not written like 2026-03-31", r.ValidUntil)
	}
	const largest = 1e15 // µg/m³: far denser than the liquid, and still safe to square
	sensible := func(values ...float64) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) > largest })
	}
	possibleDoF := func(dof float64) bool { return dof == 0 || dof >= 0.5 }
	for _, level := range r.Levels {
		if level.U < 0 || !possibleDoF(level.DoF) || !sensible(level.Setpoint, level.Value, level.U) {
			return errors.New("a level has a negative uncertainty or an impossible size")
		}
	}
	if r.Curve == nil {
		return nil
	}
	n := len(r.Curve.Coefficients)
	square := n > 0 && n <= regress.MaxDegree+1 && len(r.Curve.Covariance) == n &&
		sensible(r.Curve.Coefficients...) && sensible(r.Curve.Common, r.Curve.Min, r.Curve.Max) && possibleDoF(r.Curve.DoF)
	for _, row := range r.Curve.Covariance {
		square = square && len(row) == n && sensible(row...)
	}
	if !square {
		return errors.New("its curve's coefficients and covariance do not match, or have an impossible size")
	}
	return nil
}
