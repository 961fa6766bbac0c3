package virial_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/virial"
)

// expSix samples an invented exp-6 potential whose size and depth depend on the
// angle. With skew its two ends differ.
func expSix(skew float64, angles ...float64) []virial.Sample {
	var samples []virial.Sample
	for _, angle := range angles {
		c := math.Cos(angle * math.Pi / 180)
		size, depth := 0.38*(1+0.12*c*c+skew*c), 120*(1-0.25*c*c)
		for r := 0.24; r < 1.2; r += 0.005 {
			u := depth / (1 - 6.0/13) * (6.0/13*math.Exp(13*(1-r/size)) - math.Pow(size/r, 6))
			samples = append(samples, virial.Sample{Distance: unit.Meter(r * 1e-9), Angle: angle, Energy: unit.Kelvin(u)})
		}
	}
	return samples
}

func evenAngles(step, last float64) (angles []float64) {
	for a := 0.0; a <= last; a += step {
		angles = append(angles, a)
	}
	return angles
}

// The expected values are SciPy's adaptive quadrature of the analytic potential.
func TestTabulatedMatchesAdaptiveQuadrature(t *testing.T) {
	const isotropic, symmetric, skewed = -17.915750, -14.192051, -14.216301 // cm³/mol at 20 °C
	for _, c := range []struct {
		name            string
		samples         []virial.Sample
		want, tolerance float64
	}{
		{"one direction", expSix(0, 90), isotropic, 0.001},
		{"0 to 90 degrees", expSix(0, evenAngles(15, 90)...), symmetric, 0.001},
		{"0 to 180 degrees", expSix(0, evenAngles(15, 180)...), symmetric, 0.001},
		{"unlike ends", expSix(0.05, evenAngles(15, 180)...), skewed, 0.001},
		{"Gauss's angles", expSix(0.05, 21.177, 48.608, 76.195, 103.805, 131.392, 158.823), skewed, 0.001},
		{"an irregular grid", expSix(0, append(evenAngles(5, 90), 1, 2, 46, 47, 88.5)...), symmetric, 0.02},
	} {
		slices.Reverse(c.samples)
		b, tail, err := testkit.Must(virial.NewTabulated(c.samples)).Second(unit.Celsius(20))
		if err != nil || tail >= 0 {
			t.Errorf("%s: tail %g, error %v", c.name, tail, err)
		}
		testkit.Near(t, c.name, b*1e6, c.want, c.tolerance)
	}
}

func TestTabulatedRefusesWhatItCannotIntegrate(t *testing.T) {
	good := expSix(0, 90)
	change := func(f func(*virial.Sample)) []virial.Sample {
		samples := slices.Clone(good)
		f(&samples[20])
		return samples
	}
	for want, samples := range map[string][]virial.Sample{
		"1 to 200000 points":     nil,
		"at least 5 distances":   good[:4],
		"given twice":            change(func(s *virial.Sample) { s.Distance = good[3].Distance }),
		"not between 0.001":      change(func(s *virial.Sample) { s.Distance = 0.35 }),
		"not between 0 and 180":  change(func(s *virial.Sample) { s.Angle = 200 }),
		"not that of a pair":     change(func(s *virial.Sample) { s.Energy = unit.Kelvin(math.NaN()) }),
		"too deep":               change(func(s *virial.Sample) { s.Energy = -9e5 }),
		"add shorter distances":  good[15:],
		"add longer distances":   good[:35],
		"cover the orientations": expSix(0, 0, math.Pi/4, math.Pi/2), // radians by mistake
	} {
		p, err := virial.NewTabulated(samples)
		if err == nil {
			_, _, err = p.Second(300)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	_, err := virial.NewTabulated(change(func(s *virial.Sample) { s.Angle = -1 }))
	if at, ok := errors.AsType[*virial.SampleError](err); !ok || at.Index != 20 {
		t.Errorf("error %v does not point at sample 20", err)
	}
}

func ExampleTabulated() {
	oxygenMercury := virial.LennardJones{Sigma: 0.350e-9, Epsilon: 132.7}
	var samples []virial.Sample
	for r := unit.Meter(0.26e-9); r < 1e-9; r += 0.01e-9 {
		samples = append(samples, virial.Sample{Distance: r, Energy: oxygenMercury.Energy(r)})
	}
	potential, _ := virial.NewTabulated(samples)
	b, _, _ := potential.Second(unit.Celsius(20))
	fmt.Printf("%.1f cm³/mol\n", b*1e6)
	// Output: -25.7 cm³/mol
}
