// Package mercury gives the properties of the pure element.
package mercury

import (
	"fmt"
	"math"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/internal/piecewise"
)

// Constants as Huber et al. (2006) and Harvey (2010) use them. Their tables
// follow only from these values of R and M, so later revisions are not applied.
const (
	GasConstant                       = 8.314472 // J/(mol K)
	MolarMass           unit.KgPerMol = 0.20059
	TriplePoint         unit.Kelvin   = 234.3156
	CriticalTemperature unit.Kelvin   = 1764
	CriticalPressure    unit.Pascal   = 167e6
)

const huberName = "Huber's vapor pressure equation"

var liquidRange = provenance.Range{Quantity: "temperature", Unit: "K", Min: float64(TriplePoint), Max: float64(CriticalTemperature)}

// VaporPressureSource describes the correlation behind VaporPressure.
func VaporPressureSource() provenance.Record {
	return provenance.Record{
		Name:        "Vapor pressure of mercury",
		Source:      "Huber, Laesecke and Friend (2006), Ind. Eng. Chem. Res. 45, 7351",
		Equation:    "eq. 4",
		Ranges:      []provenance.Range{liquidRange},
		Uncertainty: "3 % below 273 K, 1 % to 400 K, 0.15 % to 629.77 K, 0.5 % to 900 K, 5 % above (k = 2)",
	}
}

// WagnerTerm is one term a·τ^e of a Wagner equation.
type WagnerTerm struct {
	Coefficient float64 `json:"coefficient"`
	Exponent    float64 `json:"exponent"`
}

var huberTerms = [...]WagnerTerm{
	{-4.57618368, 1}, {-1.40726277, 1.89}, {2.36263541, 2},
	{-31.0889985, 8}, {58.0183959, 8.5}, {-27.6304546, 9},
}

// VaporPressureTerms returns the terms of eq. 4 (Huber et al. 2006, Table 3).
func VaporPressureTerms() []WagnerTerm {
	terms := huberTerms
	return terms[:]
}

// logReduced returns ln(p/pc) by eq. 4.
func logReduced(t float64) float64 {
	tau := max(0, 1-t/float64(CriticalTemperature))
	sum := 0.0
	for _, term := range huberTerms {
		sum += term.Coefficient * math.Pow(tau, term.Exponent)
	}
	return float64(CriticalTemperature) / t * sum
}

// logSlope returns d(ln p)/dT of eq. 4.
func logSlope(t float64) float64 {
	tau := max(0, 1-t/float64(CriticalTemperature))
	sum := 0.0
	for _, term := range huberTerms {
		sum += term.Coefficient * term.Exponent * math.Pow(tau, term.Exponent-1)
	}
	return -(logReduced(t) + sum) / t
}

// plainPressure is eq. 4 as printed, the twin of the table below.
func plainPressure(t float64) float64 { return float64(CriticalPressure) * math.Exp(logReduced(t)) }

// The table stops short of the critical point, where τ^1.89 is not smooth.
const tableStart, tableEnd = 234, 1700

var pressureTable = piecewise.New(plainPressure, tableStart, tableEnd, (tableEnd-tableStart)/2)

// VaporPressure returns the pressure of vapor over liquid mercury, from the
// triple point to the critical point (Huber et al. 2006, eq. 4).
func VaporPressure(t unit.Kelvin) (unit.Pascal, error) {
	if t >= TriplePoint && t <= tableEnd {
		return unit.Pascal(pressureTable.At(float64(t))), nil
	}
	if err := liquidRange.Check(huberName, float64(t)); err != nil {
		return 0, err
	}
	return unit.Pascal(plainPressure(float64(t))), nil
}

// VaporPressures fills dst with the VaporPressure at each temperature. It
// stops at the first temperature that is out of range.
func VaporPressures(dst []unit.Pascal, temperatures []unit.Kelvin) error {
	if len(dst) != len(temperatures) {
		return fmt.Errorf("%d pressures cannot hold the results for %d temperatures", len(dst), len(temperatures))
	}
	for i, t := range temperatures {
		if t >= TriplePoint && t <= tableEnd {
			dst[i] = unit.Pascal(pressureTable.At(float64(t)))
			continue
		}
		var err error
		if dst[i], err = VaporPressure(t); err != nil {
			return err
		}
	}
	return nil
}

// VaporPressureSlope returns dp/dT of VaporPressure in Pa/K.
func VaporPressureSlope(t unit.Kelvin) (float64, error) {
	p, err := VaporPressure(t)
	if err != nil {
		return 0, err
	}
	return float64(p) * logSlope(float64(t)), nil
}

// BoilingTemperature returns the temperature at which VaporPressure equals p.
func BoilingTemperature(p unit.Pascal) (unit.Kelvin, error) {
	limits := provenance.Range{Quantity: "pressure", Unit: "Pa",
		Min: plainPressure(float64(TriplePoint)) * (1 - 1e-12), Max: float64(CriticalPressure)}
	if err := limits.Check(huberName, float64(p)); err != nil {
		return 0, err
	}
	// ln p is nearly linear in 1/T, so Newton's method in 1/T needs few steps.
	target, t := math.Log(float64(p/CriticalPressure)), 500.0
	for range 12 {
		t = 1 / (1/t + (logReduced(t)-target)/(t*t*logSlope(t)))
		t = min(max(t, liquidRange.Min), liquidRange.Max)
	}
	return unit.Kelvin(t), nil
}

// VaporPressureUncertainty returns the relative standard uncertainty of the
// vapor pressure: half the band that Huber et al. state for k = 2. The band
// given for the neighborhood of the triple point is applied below 273 K.
func VaporPressureUncertainty(t unit.Kelvin) float64 {
	switch {
	case t < 273:
		return 0.03 / 2
	case t <= 400:
		return 0.01 / 2
	case t <= 629.7705:
		return 0.0015 / 2
	case t <= 900:
		return 0.005 / 2
	}
	return 0.05 / 2
}
