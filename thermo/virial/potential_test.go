package virial

import (
	"math"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
)

// The exact series for a 12-6 potential is independent of the quadrature:
// B/b₀ = −Σ 2^(j+½)/(4·j!)·Γ((2j−1)/4)·T*^(−(2j+1)/4).
func TestQuadratureMatchesTheGammaSeries(t *testing.T) {
	pair := LennardJones{Sigma: 0.35e-9, Epsilon: 100}
	b0 := 2 * math.Pi / 3 * avogadro * 0.35e-9 * 0.35e-9 * 0.35e-9
	for _, reduced := range []float64{0.3, 0.5, 1, 2, 5, 20} {
		series := 0.0
		for j := 0.0; j < 100; j++ {
			series -= math.Pow(2, j+0.5) / (4 * math.Gamma(j+1)) * math.Gamma((2*j-1)/4) * math.Pow(reduced, -(2*j+1)/4)
		}
		testkit.Close(t, "B", pair.Second(unit.Kelvin(100*reduced)), b0*series, 1e-8)
	}
}

// Harvey (2010), section 4.4, prints 132.7 K for oxygen.
func TestScalingGivesHarveysOxygenWellDepth(t *testing.T) {
	testkit.Near(t, "ε/k", ScaleToMercury(LennardJones{Sigma: 0.346e-9, Epsilon: 118}).Epsilon, 132.7, 0.1)
}
