package mixture

import (
	"math"

	"github.com/hgkit/hgkit/measure/unit"
)

// GasConstant is the molar gas constant of the equation of state, in J/(mol K).
const GasConstant = 8.31446261815324

// The exact values that eqs. 2 and 4 round: 1/(9(∛2 − 1)) and (∛2 − 1)/3.
const (
	cubeRootOfTwo = 1.2599210498948731647672106
	omegaA        = 1 / (9 * (cubeRootOfTwo - 1))
	omegaB        = (cubeRootOfTwo - 1) / 3
)

// parameters returns √a and b (eqs. 2–4, with Soave's 1.574 for the printed
// 1.57 and without the square in eq. 4).
func (c *Component) parameters(t unit.Kelvin) (rootA, b float64) {
	tc, pc, w := float64(c.CriticalTemperature), float64(c.CriticalPressure), c.AcentricFactor
	rootAlpha := math.Abs(1 + (0.480+w*(1.574-0.176*w))*(1-math.Sqrt(float64(t)/tc)))
	return GasConstant * tc * math.Sqrt(omegaA/pc) * rootAlpha, omegaB * GasConstant * tc / pc
}

// Root chooses among the volumes that the cubic equation allows. Where it has
// only one, every Root gives that one.
type Root uint8

// The choices.
const (
	StableRoot Root = iota // the one of least Gibbs energy
	LiquidRoot
	VaporRoot
)

// State is a mixture at one temperature and pressure. Its methods take mole
// fractions that sum to one and do not allocate. All but Set are safe for
// concurrent use.
type State struct {
	mixture  *Mixture
	t        unit.Kelvin
	p        unit.Pascal
	a        []float64 // a_ij·p/(RT)², row by row
	b        []float64 // b_i·p/(RT)
	rootA    []float64
	delta    []float64
	energies []float64
}

// At returns the mixture at a positive temperature and pressure.
func (m *Mixture) At(t unit.Kelvin, p unit.Pascal) *State {
	n := m.Len()
	s := &State{mixture: m, a: make([]float64, n*n), b: make([]float64, n), rootA: make([]float64, n),
		delta: make([]float64, n), energies: make([]float64, len(m.energies))}
	s.Set(t, p)
	return s
}

// Set moves the state to another temperature and pressure.
func (s *State) Set(t unit.Kelvin, p unit.Pascal) {
	m, n, rt := s.mixture, len(s.b), GasConstant*float64(t)
	s.t, s.p = t, p
	m.energiesAt(s.energies, t)
	scale := float64(p) / (rt * rt)
	for i := range n {
		rootA, b := m.components[i].parameters(t)
		s.rootA[i], s.delta[i], s.b[i] = rootA, rootA/b, b*float64(p)/rt
		s.a[i*n+i] = scale * rootA * rootA
		for j := range i {
			k, _ := m.rules[triangle(i, j)].kij(t, s.energies, s.delta[i], s.delta[j])
			a := scale * rootA * s.rootA[j] * (1 - k) // eq. 5
			s.a[i*n+j], s.a[j*n+i] = a, a
		}
	}
}

// Len returns the number of components.
func (s *State) Len() int { return len(s.b) }

// Volatility returns Wilson's estimate of ln(y/x) for component i.
func (s *State) Volatility(i int) float64 {
	c := &s.mixture.components[i]
	return math.Log(float64(c.CriticalPressure/s.p)) + 5.373*(1+c.AcentricFactor)*float64(1-c.CriticalTemperature/s.t)
}

// mix applies eqs. 5 and 6, and leaves Σ_j x_j·a_ij in sums.
func (s *State) mix(sums, x []float64) (a, b float64) {
	n := len(x)
	sums = sums[:n]
	i := 0
	for ; i+1 < n; i += 2 { // two rows at a time, to overlap their additions
		upper, lower := s.a[i*n:][:n], s.a[(i+1)*n:][:n]
		var u, l float64
		for j, xj := range x {
			u += upper[j] * xj
			l += lower[j] * xj
		}
		sums[i], sums[i+1] = u, l
	}
	if i < n {
		u := 0.0
		for j, aij := range s.a[i*n:][:n] {
			u += aij * x[j]
		}
		sums[i] = u
	}
	for i, bi := range s.b[:n] {
		a += x[i] * sums[i]
		b += x[i] * bi
	}
	return a, b
}

// LnPhi fills dst with the logarithms of the fugacity coefficients at
// composition x and returns the compressibility factor.
func (s *State) LnPhi(dst, x []float64, root Root) (z float64) {
	a, b := s.mix(dst, x)
	free := freeVolume(a, b, root)
	z = free + b
	attraction := math.Log(1+b/z) / b
	constant, perB := -math.Log(free), (z-1+a*attraction)/b
	for i, bi := range s.b[:len(dst)] {
		dst[i] = constant + bi*perB - 2*attraction*dst[i]
	}
	return z
}

// Derivatives fills the square matrix dst, row by row, with n·∂lnφ_i/∂n_j at
// constant temperature and pressure, for the z that LnPhi returned.
func (s *State) Derivatives(dst, x []float64, z float64) {
	n := len(x)
	sums := dst[(n-1)*n:][:n] // the last row is written last, each entry after its final use
	a, b := s.mix(sums, x)
	// The residual Helmholtz energy is −n·ln(1 − b/z) − a·f, and p is the pressure.
	repulsion, far := 1/(z-b), 1/(z+b)
	f := math.Log(1+b/z) / b
	fB := (far - f) / b
	perBB := repulsion*repulsion + a*(far*far+2*fB)/b
	pPerB, pPerSum := repulsion*repulsion+a*far*far/z, -2*far/z
	pV := a*(2*z+b)*far*far/(z*z) - repulsion*repulsion
	for i, bi := range s.b {
		pi := (repulsion + bi*pPerB + sums[i]*pPerSum) / pV
		constant := 1 + bi*repulsion + pi*repulsion
		perB := repulsion - 2*fB*sums[i] + bi*perBB + pi*pPerB
		perSum := pi*pPerSum - 2*fB*bi
		row, aRow := dst[i*n:][:n], s.a[i*n:][:n]
		for j, bj := range s.b[:n] {
			row[j] = constant + perB*bj + perSum*sums[j] - 2*f*aRow[j]
		}
	}
}

// Packing returns the co-volume over the molar volume: near 0 for a gas, 0.26
// at the critical point of a pure substance, and towards 1 for a liquid.
func (s *State) Packing(x []float64, z float64) float64 {
	b := 0.0
	for i, xi := range x {
		b += xi * s.b[i]
	}
	return b / z
}

// IsLiquid reports whether a phase is both colder and denser than a pure
// substance with the same a and b is at its critical point.
func (s *State) IsLiquid(x []float64, z float64) bool {
	if s.Packing(x, z) < 3*omegaB {
		return false
	}
	var sums [MaxComponents]float64
	a, b := s.mix(sums[:], x)
	return a/b > omegaA/omegaB
}

// cubic is eq. 1 in the variable y = Z − B, which keeps a liquid's small free
// volume precise: y³ + c2·y² + c1·y + c0. Only positive roots are physical.
type cubic struct{ c2, c1, c0 float64 }

func (c cubic) at(y float64) float64 { return ((y+c.c2)*y+c.c1)*y + c.c0 }

// rootFrom applies Newton's method from a point where it converges monotonically.
func (c cubic) rootFrom(y float64) float64 {
	for range 200 {
		step := c.at(y) / ((3*y+2*c.c2)*y + c.c1)
		y -= step
		if math.Abs(step) <= 1e-9*y {
			break
		}
	}
	return y
}

// freeVolume returns Z − B for the dimensionless parameters A and B.
func freeVolume(a, b float64, root Root) float64 {
	c := cubic{3*b - 1, (2*b-3)*b + a, -2 * b * b}
	above := 1.0
	if a < 0 {
		above += math.Sqrt(-a)
	}
	// The cubic is concave up to its inflection and convex beyond. It has a
	// root on the concave side if it is positive at its highest point there.
	inflection, spread := -c.c2/3, 0.0
	if d := c.c2*c.c2 - 3*c.c1; d > 0 {
		spread = math.Sqrt(d) / 3
	}
	if peak := inflection - spread; peak <= 0 || c.at(peak) <= 0 {
		return c.rootFrom(above)
	}
	if root == LiquidRoot || c.at(inflection+spread) >= 0 {
		return c.rootFrom(0)
	}
	vapor := c.rootFrom(above)
	if root == VaporRoot {
		return vapor
	}
	liquid := c.rootFrom(0)
	// The liquid's Gibbs energy less the vapor's, over RT.
	if liquid-vapor-math.Log(liquid/vapor)-a/b*math.Log((liquid+2*b)*(vapor+b)/((liquid+b)*(vapor+2*b))) < 0 {
		return liquid
	}
	return vapor
}
