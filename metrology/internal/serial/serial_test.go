package serial

import (
	"math/rand/v2"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
)

// For x[i] = ρ·x[i−1] + noise the exact inflation is (1+ρ)/(1−ρ). White noise
// with three times its variance on top leaves 1 + (that − 1)/4.
func TestInflationMatchesTheAutoregressiveFormula(t *testing.T) {
	for _, c := range []struct{ rho, white, want float64 }{{0, 0, 1}, {0.6, 0, 4}, {0.8, 0, 9}, {0.8, 2.8868, 3}} {
		random := rand.New(rand.NewPCG(1, 2))
		values, x := make([]float64, 100_000), 0.0
		for i := range values {
			x = c.rho*x + random.NormFloat64()
			values[i] = x + c.white*random.NormFloat64()
		}
		testkit.Close(t, "inflation", Inflation(values, 1), c.want, 0.1)
	}
	testkit.Near(t, "inflation of no scatter", Inflation(make([]float64, 5), 1), 1, 0)
}
