package flash_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/flash"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/mixture"
)

var (
	flashes   = flag.Int("flashes", 600, "number of random flashes; the full run is 100000")
	firstSeed = flag.Int("first", 0, "seed of the first random flash")
)

type problem struct {
	mixture *mixture.Mixture
	t       unit.Kelvin
	p       unit.Pascal
	feed    []float64
	pure    *flash.Pure
}

func (p problem) String() string {
	s := fmt.Sprintf("%s, %.9g K, %.9g Pa:", p.mixture.Model(), p.t, p.p)
	for i, z := range p.feed {
		s += fmt.Sprintf(" %s %.3g,", p.mixture.Component(i).Name, z)
	}
	return s
}

// randomComponents draws 2 to 15 components, from a natural gas's or from all.
func randomComponents(random *rand.Rand, wet, withMercury bool) []mixture.Component {
	pool := slices.DeleteFunc(mixture.Components(), func(c mixture.Component) bool { return c.IsMercury() || c.IsWater() || c.IsPolar() && !wet })
	if random.IntN(2) == 0 {
		pool = nil
		for _, name := range []string{"N2", "CO2", "H2S", "C1", "C2", "C3", "iC4", "nC4", "iC5", "nC5", "nC6", "nC7", "nC10", "nC16", "toluene"} {
			pool = append(pool, testkit.Must(mixture.Lookup(name)))
		}
	}
	random.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
	pool = pool[:2+random.IntN(14)]
	if wet {
		pool[0] = testkit.Must(mixture.Lookup("water"))
	}
	if withMercury {
		pool[len(pool)-1] = testkit.Must(mixture.Lookup("mercury"))
	}
	return pool
}

// randomProblem draws a fluid at 120–600 K and 0.1–300 bar. A third are wet, a
// quarter hold mercury, half have random k_ij in place of the recommended ones,
// and a fifth are moved next to a critical point or a phase boundary.
func randomProblem(random *rand.Rand) problem {
	withMercury := random.IntN(4) == 0
	components := randomComponents(random, random.IntN(3) == 0, withMercury)
	var options mixture.Options
	if random.IntN(2) == 0 {
		options.Model = mixture.Plain
		for i, c := range components {
			for j, d := range components[:i] {
				k := 0.17*random.Float64() - 0.03
				if c.IsWater() || d.IsWater() {
					k = 0.6 * random.Float64()
				}
				options.Overrides = append(options.Overrides, mixture.Override{I: i, J: j, Kij: k})
			}
		}
	}
	p := problem{mixture: testkit.Must(mixture.New(components, options)),
		t: unit.Kelvin(120 + 480*random.Float64()), p: unit.Pascal(1e4 * math.Pow(3000, random.Float64()))}
	if random.IntN(2) == 0 {
		p.p = unit.Pascal(1e4 + 299.9e5*random.Float64())
	}
	skew := 1 + 3*random.Float64()
	for _, c := range components {
		amount := math.Pow(random.ExpFloat64(), skew)
		if c.Name == "methane" && random.IntN(2) == 0 {
			amount += 3 * float64(len(components))
		}
		p.feed = append(p.feed, amount)
	}
	last := len(p.feed) - 1
	if withMercury {
		p.feed[last] = 0
		normalize(p.feed)
		p.feed[last] = math.Pow(10, -12+9*random.Float64())
	}
	normalize(p.feed)
	if random.IntN(5) == 0 {
		p.approachCritical(random)
	}
	if withMercury && options.Model != mixture.Plain {
		p.pure = &flash.Pure{Component: last, LnPhi: math.Log(float64(testkit.Must(mercury.SaturationPressure(p.t)) / p.p))}
	}
	return p
}

// approachCritical follows the upper boundary of the two-phase region to where
// the two phases are most alike, and steps a random small distance off it.
func (p *problem) approachCritical(random *rand.Rand) {
	var solver flash.Solver
	state := p.mixture.At(p.t, p.p)
	// boundary returns the highest pressure that splits the feed, and the
	// difference in packing between the new phase and the main one.
	boundary := func(t unit.Kelvin) (pressure unit.Pascal, difference float64) {
		splits := func(at unit.Pascal) bool {
			state.Set(t, at)
			r, err := solver.Solve(state, p.feed, nil)
			if err != nil { // make the failure the problem under test
				p.t, p.p = t, at
				panic(err)
			}
			if len(r.Phases) == 1 {
				return false
			}
			a, b := r.Phases[0], r.Phases[1]
			difference = math.Copysign(1, a.Fraction-b.Fraction) * (state.Packing(b.Composition, b.Compressibility) - state.Packing(a.Composition, a.Compressibility))
			return true
		}
		low, high := unit.Pascal(300e5), unit.Pascal(300e5)
		for ; !splits(low); low, high = 0.85*low, low {
			if low < 10e5 {
				return 0, 1
			}
		}
		for high-low > 1e-5*low {
			if middle := (low + high) / 2; splits(middle) {
				low = middle
			} else {
				high = middle
			}
		}
		return low, difference
	}
	defer func() { _ = recover() }()
	cold, hot := unit.Kelvin(120), unit.Kelvin(600)
	for range 6 + random.IntN(8) {
		t := (cold + hot) / 2
		pressure, difference := boundary(t)
		if pressure > 0 {
			p.t, p.p = t, min(300e5, pressure*unit.Pascal(1+(random.Float64()-0.8)*math.Pow(10, -1-5*random.Float64())))
		}
		if difference > 0 && pressure < 300e5 { // a dew point, or no split at all
			hot = t
		} else {
			cold = t
		}
	}
}

// findings are the worst figures of a run.
type findings struct {
	balance, fugacity, distance float64
	byPhases                    [flash.MaxPhases + 1]int
	nearCritical                int
}

func (f *findings) check(p problem, r flash.Result, random *rand.Rand) error {
	o, n := newOracle(p.mixture, p.t, p.p), len(p.feed)
	var fluids, lnPhis [][]float64
	var balance, fugacity float64
	plane, most, sums := make([]float64, n), make([]float64, n), make([]float64, n)
	for _, phase := range r.Phases {
		total := 0.0
		for i, x := range phase.Composition {
			sums[i], total = sums[i]+phase.Fraction*x, total+x
		}
		if balance = max(balance, math.Abs(total-1)); !(phase.Fraction > 0) {
			return fmt.Errorf("a phase has the fraction %g", phase.Fraction)
		}
		if phase.Pure {
			continue
		}
		lnPhi := make([]float64, n)
		o.lnPhi(lnPhi, phase.Composition)
		for i, x := range phase.Composition {
			if x > most[i] {
				most[i], plane[i] = x, math.Log(x)+lnPhi[i]
			}
		}
		fluids, lnPhis = append(fluids, phase.Composition), append(lnPhis, lnPhi)
	}
	for i, z := range p.feed {
		balance = max(balance, math.Abs(sums[i]/z-1))
		for k, x := range fluids {
			if x[i] > 1e-280 {
				fugacity = max(fugacity, math.Abs(math.Log(x[i])+lnPhis[k][i]-plane[i]))
			} else if plane[i]-lnPhis[k][i] > math.Log(1e-279) {
				return fmt.Errorf("component %d is missing from phase %d", i, k)
			}
		}
	}
	distance, at := o.lowestDistance(random, plane, fluids, func(w []float64) bool { return p.pure != nil && w[p.pure.Component] > 0.5 })
	if p.pure != nil {
		gap := p.pure.LnPhi - plane[p.pure.Component]
		if distance = min(distance, gap); len(fluids) < len(r.Phases) {
			fugacity = max(fugacity, math.Abs(gap))
		}
	}
	f.balance, f.fugacity, f.distance = max(f.balance, balance), max(f.fugacity, fugacity), min(f.distance, distance)
	f.byPhases[len(r.Phases)]++
	if len(fluids) > 1 && slices.EqualFunc(fluids[0], fluids[1], func(x, y float64) bool { return math.Abs(x-y) < 0.1*x }) {
		f.nearCritical++
	}
	if !(balance <= 1e-12 && fugacity <= 1e-9 && distance >= -1e-9) {
		return fmt.Errorf("balance %.2g, ln fugacity %.2g, tangent-plane distance %.2g at %.3g, with phases %.3v", balance, fugacity, distance, at, r.Phases)
	}
	return nil
}

func TestRandomFlashesAreStableEquilibria(t *testing.T) {
	var solver flash.Solver
	var f findings
	for seed := *firstSeed; seed < *firstSeed+*flashes; seed++ {
		random := rand.New(rand.NewPCG(uint64(seed), 20059))
		p := randomProblem(random)
		r, err := solver.Solve(p.mixture.At(p.t, p.p), p.feed, p.pure)
		if err == nil {
			err = f.check(p, r, random)
		}
		if err != nil {
			t.Errorf("seed %d: %v\n%v", seed, p, err)
		}
	}
	t.Logf("%d flashes, by number of phases %v, %d near-critical (all K within 10 %% of 1)", *flashes, f.byPhases[1:], f.nearCritical)
	t.Logf("worst relative balance %.2g, ln fugacity %.2g, tangent-plane distance %.2g", f.balance, f.fugacity, f.distance)
}
