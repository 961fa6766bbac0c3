package virial

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"
)

// Limits on the size of a tabulated potential.
const (
	MaxSamples = 200000
	MaxAngles  = 361
)

// Sample is a pair potential at one separation and orientation.
type Sample struct {
	Distance unit.Meter
	// Angle is between the molecule's axis and the line to the atom, in degrees.
	// If every sample has the same angle, the potential is isotropic.
	Angle  float64
	Energy unit.Kelvin // U/k
}

// SampleError reports a sample that cannot be used.
type SampleError struct {
	Index int
	Err   error
}

func (e *SampleError) Error() string { return fmt.Sprintf("sample %d: %v", e.Index+1, e.Err) }

func (e *SampleError) Unwrap() error { return e.Err }

// Tabulated is a potential between two atoms, or between an atom and a linear
// molecule, given at points. Closer than its first point it is a hard wall, and
// beyond its last it decays as r⁻⁶.
type Tabulated struct{ rays []ray }

// ray is the potential along one direction.
type ray struct {
	angle, weight float64
	distances     []float64
	wall, end     float64 // U/k at the first and the last distance
	// scaled interpolates U·(r/last)⁶, which is far smoother than U, without
	// the overshoot that a spline has next to a steep wall.
	scaled interp.FritschButland
}

// NewTabulated builds a potential from samples in any order. Each angle may have
// its own distances. Angles that end at or below 90° describe a molecule that is
// symmetric end to end, such as nitrogen.
func NewTabulated(samples []Sample) (Tabulated, error) {
	if len(samples) == 0 || len(samples) > MaxSamples {
		return Tabulated{}, fmt.Errorf("a potential has 1 to %d points, not %d", MaxSamples, len(samples))
	}
	byAngle := map[float64][]int{}
	for i, s := range samples {
		if err := s.check(); err != nil {
			return Tabulated{}, &SampleError{i, err}
		}
		byAngle[s.Angle] = append(byAngle[s.Angle], i)
	}
	if len(byAngle) > MaxAngles {
		return Tabulated{}, fmt.Errorf("a potential has at most %d angles, not %d", MaxAngles, len(byAngle))
	}
	var p Tabulated
	for _, angle := range slices.Sorted(maps.Keys(byAngle)) {
		r, err := newRay(samples, byAngle[angle])
		if err != nil {
			return Tabulated{}, err
		}
		p.rays = append(p.rays, r)
	}
	return p, p.weigh()
}

func (s Sample) check() error {
	within := func(v, low, high float64) bool { return v >= low && v <= high }
	switch {
	case !within(float64(s.Distance), 1e-12, 1e-7):
		return fmt.Errorf("the distance %g nm is not between 0.001 and 100 nm", s.Distance*1e9)
	case !within(s.Angle, 0, 180):
		return fmt.Errorf("the angle %g is not between 0 and 180 degrees", s.Angle)
	case !within(float64(s.Energy), -1e6, 1e100):
		return fmt.Errorf("the energy %g K is not that of a pair potential", s.Energy)
	}
	return nil
}

func newRay(samples []Sample, indices []int) (ray, error) {
	const fewest = 5
	slices.SortStableFunc(indices, func(a, b int) int { return cmp.Compare(samples[a].Distance, samples[b].Distance) })
	first, last := samples[indices[0]], samples[indices[len(indices)-1]]
	if len(indices) < fewest {
		return ray{}, &SampleError{indices[0], fmt.Errorf("each direction needs at least %d distances, and this one has %d", fewest, len(indices))}
	}
	r := ray{angle: first.Angle, wall: float64(first.Energy), end: float64(last.Energy)}
	var scaled []float64
	for k, i := range indices {
		s := samples[i]
		if k > 0 && s.Distance == samples[indices[k-1]].Distance {
			return ray{}, &SampleError{i, errors.New("this distance is given twice")}
		}
		r.distances = append(r.distances, float64(s.Distance))
		scaled = append(scaled, float64(s.Energy)*math.Pow(float64(s.Distance/last.Distance), 6))
	}
	return r, r.scaled.Fit(r.distances, scaled)
}

// Angles returns the tabulated angles in degrees, in rising order.
func (p Tabulated) Angles() []float64 {
	angles := make([]float64, len(p.rays))
	for i, r := range p.rays {
		angles[i] = r.angle
	}
	return angles
}

// Mirrored reports whether the molecule is taken as symmetric end to end.
func (p Tabulated) Mirrored() bool { return len(p.rays) > 1 && p.rays[len(p.rays)-1].angle <= 90 }

// weigh gives each ray its share of the average weighted by sin θ, which is the
// plain average over cos θ.
func (p Tabulated) weigh() error {
	const widestGap = 30 // degrees between an end of the range and the nearest ray
	angles, end := p.Angles(), 180.0
	if p.Mirrored() {
		end = 90
	}
	if first, last := angles[0], angles[len(angles)-1]; len(angles) > 1 && (first > widestGap || last < end-widestGap) {
		return fmt.Errorf("the angles %g to %g do not cover the orientations: give degrees from 0 to 180, or from 0 to 90 for a symmetric molecule", first, last)
	}
	weights, ok := interpolatoryWeights(angles, 180/end)
	if !ok {
		weights = trapezoidWeights(angles, end)
	}
	for i := range p.rays {
		p.rays[i].weight = weights[i]
	}
	return nil
}

// interpolatoryWeights average cos(k·stride·θ) exactly for as many k as there
// are angles. That is Clenshaw–Curtis quadrature on an even grid and Gauss's on
// his. An irregular grid can give negative weights, which are refused.
func interpolatoryWeights(angles []float64, stride float64) ([]float64, bool) {
	n := len(angles)
	harmonics, means := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for k := range n {
		order := float64(k) * stride
		for i, angle := range angles {
			harmonics.Set(k, i, math.Cos(order*angle*math.Pi/180))
		}
		if int(order)%2 == 0 {
			means.SetVec(k, 1/(1-order*order))
		}
	}
	var weights mat.VecDense
	if err := weights.SolveVec(harmonics, means); err != nil {
		return nil, false
	}
	return weights.RawVector().Data, floats.Min(weights.RawVector().Data) > -1e-12
}

// trapezoidWeights give each angle the band of cos θ that is nearest to it.
func trapezoidWeights(angles []float64, end float64) []float64 {
	cos := func(degrees float64) float64 { return math.Cos(degrees * math.Pi / 180) }
	weights, upper := make([]float64, len(angles)), 1.0
	for i, angle := range angles {
		lower := cos(end)
		if i+1 < len(angles) {
			lower = (cos(angle) + cos(angles[i+1])) / 2
		}
		weights[i], upper = (upper-lower)/(1-cos(end)), lower
	}
	return weights
}

// Second returns the second virial coefficient (Harvey 2010, eqs. 10 and 12) and
// the part of it that comes from beyond the table. It fails if at this
// temperature the table does not reach far enough up the wall or out of the well.
func (p Tabulated) Second(t unit.Kelvin) (total, tail unit.M3PerMol, err error) {
	if len(p.rays) == 0 || t <= 0 || math.IsNaN(float64(t)) {
		return 0, 0, errors.New("a tabulated potential and a positive temperature are needed")
	}
	for _, r := range p.rays {
		if err := r.check(float64(t)); err != nil {
			if len(p.rays) > 1 {
				err = fmt.Errorf("at %g degrees %w", r.angle, err)
			}
			return 0, 0, err
		}
		inside, outside := r.integrate(float64(t))
		total += unit.M3PerMol(r.weight) * (inside + outside)
		tail += unit.M3PerMol(r.weight) * outside
	}
	if finite := math.Abs(float64(total)) < 1; !finite {
		return 0, 0, fmt.Errorf("the well is too deep for a virial series at %.6g K: check the unit of the energies", t)
	}
	return total, tail, nil
}

func (r ray) check(t float64) error {
	const lowestWall, deepestEnd = 7, 0.1 // in kT; e⁻⁷ of the core's volume is at stake
	switch {
	case r.wall < lowestWall*t:
		return fmt.Errorf("the potential starts at U/k = %.4g K, and %.6g K needs a wall of at least %.4g K: add shorter distances", r.wall, t, lowestWall*t)
	case math.Abs(r.end) > deepestEnd*t:
		return fmt.Errorf("the potential ends at U/k = %.4g K, and %.6g K needs it within %.4g K of zero: add longer distances", r.end, t, deepestEnd*t)
	}
	return nil
}

// integrate returns the contributions from within and beyond the last distance.
func (r ray) integrate(t float64) (inside, outside unit.M3PerMol) {
	nodes, weights := legendre()
	first, last := r.distances[0], r.distances[len(r.distances)-1]
	decay := func(x float64) float64 { s := last / x; return s * s * s * s * s * s }
	sum := -first * first * first / 3
	for i, end := range r.distances[1:] {
		width := end - r.distances[i]
		for k, node := range nodes {
			x := r.distances[i] + node*width
			sum += weights[k] * width * x * x * math.Expm1(-r.scaled.Predict(x)*decay(x)/t)
		}
	}
	return unit.M3PerMol(-2 * math.Pi * avogadro * sum), integrateMayer(func(x unit.Meter) float64 {
		if float64(x) < last {
			return 0
		}
		return math.Expm1(-r.end * decay(float64(x)) / t)
	}, unit.Meter(last))
}
