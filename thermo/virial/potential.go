// Package virial computes second virial coefficients from pair potentials and
// holds those of mercury with the gases that carry it.
package virial

import (
	"math"
	"sync"

	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/integrate/quad"
)

const avogadro = 6.02214076e23 // per mole, exact

// LennardJones is the 12-6 pair potential U = 4ε[(σ/r)¹² − (σ/r)⁶].
type LennardJones struct {
	Sigma   unit.Meter  // collision diameter σ
	Epsilon unit.Kelvin // well depth ε/k
}

// Energy returns U/k at the distance r.
func (p LennardJones) Energy(r unit.Meter) unit.Kelvin {
	s := float64(p.Sigma / r)
	s6 := s * s * s * s * s * s
	return 4 * p.Epsilon * unit.Kelvin(s6*(s6-1))
}

// Second returns the second virial coefficient by quadrature (Harvey 2010,
// eq. 10).
func (p LennardJones) Second(t unit.Kelvin) unit.M3PerMol {
	return integrateMayer(func(r unit.Meter) float64 { return math.Expm1(-float64(p.Energy(r) / t)) }, p.Sigma)
}

const panels, panelNodes = 8, 12

// legendre holds Gauss–Legendre nodes and weights on [0, 1].
var legendre = sync.OnceValues(func() (nodes, weights []float64) {
	nodes, weights = make([]float64, panelNodes), make([]float64, panelNodes)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

// integrateMayer returns −2π·N_A·∫ f(r)·r² dr from 0 to infinity, for a Mayer
// function f = exp(−U/kT) − 1 whose wall lies near the distance size. Beyond
// size it integrates over size/r, in which an r⁻⁶ tail is a polynomial.
func integrateMayer(mayer func(unit.Meter) float64, size unit.Meter) unit.M3PerMol {
	nodes, weights := legendre()
	sum := 0.0
	for panel := range panels {
		for k, node := range nodes {
			// s = 1 − v² crowds the nodes around the wall and the well.
			v := (float64(panel) + node) / panels
			s := 1 - v*v
			inside := mayer(size*unit.Meter(s)) * s * s
			outside := mayer(size/unit.Meter(s)) / (s * s * s * s)
			sum += weights[k] / panels * 2 * v * (inside + outside)
		}
	}
	return unit.M3PerMol(-2 * math.Pi * avogadro * float64(size*size*size) * sum)
}
