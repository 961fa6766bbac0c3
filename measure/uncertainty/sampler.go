package uncertainty

import (
	"math"
	"math/rand/v2"

	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// sampler draws input values for one block of trials.
type sampler struct {
	inputs  []Input
	varying []int // the inputs that have an uncertainty
	root    *mat.Dense
	source  rand.Source
	random  *rand.Rand
	x, z    []float64
}

func newSampler(m *Model, root *mat.Dense, seed uint64, block int) *sampler {
	source := rand.NewPCG(scramble(seed), scramble(seed^scramble(uint64(block))))
	s := &sampler{inputs: m.Inputs, root: root, source: source, random: rand.New(source), z: make([]float64, len(m.Inputs))}
	// The spare capacity keeps two workers' values off one cache line.
	s.x = append(make([]float64, 0, len(m.Inputs)+16), m.Estimates()...)
	for i, in := range m.Inputs {
		if in.U > 0 {
			s.varying = append(s.varying, i)
		}
	}
	return s
}

// scramble is the SplitMix64 finalizer. It sets neighboring seeds far apart.
func scramble(v uint64) uint64 {
	v += 0x9e3779b97f4a7c15
	v = (v ^ v>>30) * 0xbf58476d1ce4e5b9
	v = (v ^ v>>27) * 0x94d049bb133111eb
	return v ^ v>>31
}

func (s *sampler) draw() []float64 {
	if s.root != nil {
		return s.drawCorrelated()
	}
	for _, i := range s.varying {
		in := &s.inputs[i]
		var deviate float64
		switch {
		case in.Shape != unit.Gaussian:
			deviate = boundedQuantile(in.Shape, s.random.Float64())
		case in.DoF == 0:
			deviate = s.random.NormFloat64()
		default:
			deviate = distuv.StudentsT{Sigma: 1, Nu: in.DoF, Src: s.source}.Rand()
		}
		s.x[i] = in.Value + in.U*deviate
	}
	return s.x
}

func (s *sampler) drawCorrelated() []float64 {
	for i := range s.z {
		s.z[i] = s.random.NormFloat64()
	}
	for _, i := range s.varying {
		in := &s.inputs[i]
		deviate := floats.Dot(s.root.RawRowView(i), s.z)
		switch {
		case in.Shape != unit.Gaussian:
			deviate = boundedQuantile(in.Shape, distuv.UnitNormal.CDF(deviate))
		case in.DoF > 0:
			deviate = distuv.StudentsT{Sigma: 1, Nu: in.DoF}.Quantile(distuv.UnitNormal.CDF(deviate))
		}
		s.x[i] = in.Value + in.U*deviate
	}
	return s.x
}

// boundedQuantile is the quantile function of a shape with unit variance.
func boundedQuantile(shape unit.Shape, p float64) float64 {
	switch shape {
	case unit.Triangular:
		return math.Copysign(math.Sqrt(6)*(1-math.Sqrt(2*min(p, 1-p))), p-0.5)
	case unit.Arcsine:
		return -math.Sqrt2 * math.Cos(math.Pi*p)
	default:
		return math.Sqrt(3) * (2*p - 1)
	}
}
