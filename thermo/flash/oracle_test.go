package flash_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
)

// oracle is SRK and a stability search written a second time, in the textbook
// way. It shares only the constants and k_ij with the code under test.
type oracle struct {
	a [][]float64
	b []float64
}

func newOracle(m *mixture.Mixture, t unit.Kelvin, p unit.Pascal) oracle {
	n := m.Len()
	o, pure := oracle{make([][]float64, n), make([]float64, n)}, make([]float64, n)
	for i := range n {
		c := m.Component(i)
		tr, pr, w := float64(t/c.CriticalTemperature), float64(p/c.CriticalPressure), c.AcentricFactor
		alpha := math.Pow(1+(0.480+1.574*w-0.176*w*w)*(1-math.Sqrt(tr)), 2)
		pure[i], o.b[i] = alpha*pr/(tr*tr)/(9*(math.Cbrt(2)-1)), pr/tr*(math.Cbrt(2)-1)/3
		o.a[i] = make([]float64, n)
		o.a[i][i] = pure[i]
		for j := range i {
			k, _ := m.Interaction(i, j, t)
			o.a[i][j] = math.Sqrt(pure[i]*pure[j]) * (1 - k)
			o.a[j][i] = o.a[i][j]
		}
	}
	return o
}

// compressibility solves the cubic in Z by Cardano's formula and returns the
// root of least Gibbs energy.
func compressibility(a, b float64) float64 {
	c1, c0 := a-b-b*b, -a*b
	p, q := c1-1.0/3, c0+c1/3-2.0/27
	var roots [3]float64
	if d := q*q/4 + p*p*p/27; d > 0 {
		roots[0] = math.Cbrt(-q/2+math.Sqrt(d)) + math.Cbrt(-q/2-math.Sqrt(d)) + 1.0/3
	} else {
		angle := math.Acos(max(-1, min(1, 3*q/(2*p)*math.Sqrt(-3/p)))) / 3
		for k := range roots {
			roots[k] = 2*math.Sqrt(-p/3)*math.Cos(angle-2*math.Pi*float64(k)/3) + 1.0/3
		}
	}
	best, least := math.NaN(), math.Inf(1)
	for _, z := range roots {
		if z <= b {
			continue
		}
		for range 3 {
			z -= (((z-1)*z+c1)*z + c0) / ((3*z-2)*z + c1)
		}
		if g := z - math.Log(z-b) - a/b*math.Log(1+b/z); g < least {
			best, least = z, g
		}
	}
	return best
}

func (o oracle) lnPhi(dst, x []float64) {
	var a, b float64
	for i := range x {
		dst[i] = 0
		for j := range x {
			dst[i] += x[j] * o.a[i][j]
		}
		a, b = a+x[i]*dst[i], b+x[i]*o.b[i]
	}
	z := compressibility(a, b)
	repulsion, attraction := math.Log(z-b), math.Log(1+b/z)
	for i := range x {
		dst[i] = o.b[i]/b*(z-1) - repulsion - (2*dst[i]-a*o.b[i]/b)/b*attraction
	}
}

// lowestDistance searches for a composition below the tangent plane, by plain
// substitution from random points all over the simplex, near each corner, near
// each phase and between phases. It skips compositions that excluded rejects.
func (o oracle) lowestDistance(random *rand.Rand, plane []float64, phases [][]float64, excluded func([]float64) bool) (lowest float64, at []float64) {
	n := len(plane)
	w, lnPhi := make([]float64, n), make([]float64, n)
	for start := range n + 36 {
		first, second := phases[random.IntN(len(phases))], phases[random.IntN(len(phases))]
		share, spread := random.Float64(), 3*random.Float64()
		for i := range w {
			switch {
			case start == i:
				w[i] = 1
			case start < n:
				w[i] = 1e-2 * random.Float64() * first[i]
			case start%3 == 0:
				w[i] = math.Pow(random.ExpFloat64(), 1+2*spread)
			case start%3 == 1:
				w[i] = first[i] * math.Exp(spread*random.NormFloat64())
			default:
				w[i] = (share*first[i] + (1-share)*second[i]) * math.Exp(0.1*spread*random.NormFloat64())
			}
		}
		previous := math.Inf(1)
		for range 60 {
			if normalize(w); excluded(w) {
				break
			}
			o.lnPhi(lnPhi, w)
			distance, largest := 0.0, math.Inf(-1)
			for i, x := range w {
				if x > 1e-300 {
					distance += x * (math.Log(x) + lnPhi[i] - plane[i])
				}
				largest = max(largest, plane[i]-lnPhi[i])
			}
			if distance < lowest {
				lowest, at = distance, slices.Clone(w)
			}
			if math.Abs(distance-previous) < 1e-11+1e-6*math.Abs(distance) {
				break
			}
			previous = distance
			for i := range w {
				w[i] = math.Exp(max(-600, plane[i]-lnPhi[i]-largest))
			}
		}
	}
	return lowest, at
}

func normalize(x []float64) {
	sum := 0.0
	for _, v := range x {
		sum += v
	}
	for i := range x {
		x[i] /= sum
	}
}
