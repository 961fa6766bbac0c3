package correlate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// MaxExhaustive is the largest number of forms that an exhaustive Search tries.
const MaxExhaustive = 400000

// Search chooses the exponents of an equation from a bank of terms.
type Search struct {
	Terms    int       // in the equation, the required ones included
	Required []float64 // exponents that every candidate has
	Bank     []float64 // exponents to choose the rest from
	Seed     uint64
	// Exhaustive tries every form in place of simulated annealing.
	Exhaustive bool
}

// HuberSearch returns the search of Huber et al.: the exponents 1, 1.89 and 2
// are required, and the bank runs to 12 in steps of 0.5.
func HuberSearch(terms int, seed uint64) Search {
	s := Search{Terms: terms, Required: []float64{1, 1.89, 2}, Seed: seed}
	for e := 1.0; e <= 12; e += 0.5 {
		s.Bank = append(s.Bank, e)
	}
	return s
}

// optional returns the bank without the required terms, in rising order.
func (s Search) optional() []float64 {
	return slices.DeleteFunc(slices.Sorted(slices.Values(s.Bank)), func(e float64) bool { return slices.Contains(s.Required, e) })
}

func (s Search) check() error {
	if len(s.Bank) > MaxBank || len(s.Required) > MaxTerms {
		return fmt.Errorf("%w: a bank holds at most %d terms, and at most %d can be required", ErrExponents, MaxBank, MaxTerms)
	}
	for _, list := range [][]float64{s.Required, s.Bank} {
		if err := checkExponents(list); err != nil {
			return err
		}
	}
	bank, free := len(s.optional()), s.Terms-len(s.Required)
	switch {
	case s.Terms < 1 || s.Terms > MaxTerms:
		return fmt.Errorf("%w: an equation has 1 to %d terms, not %d", ErrExponents, MaxTerms, s.Terms)
	case free < 0:
		return fmt.Errorf("%w: %d terms cannot hold the %d required ones; ask for more terms or require fewer", ErrExponents, s.Terms, len(s.Required))
	case free > bank:
		return fmt.Errorf("%w: %d terms are to be chosen from a bank of only %d", ErrExponents, free, bank)
	}
	if forms := combin.GeneralizedBinomial(float64(bank), float64(free)); s.Exhaustive && forms > MaxExhaustive {
		return fmt.Errorf("%w: %.3g forms are more than the %d that an exhaustive search tries; use annealing", ErrExponents, forms, MaxExhaustive)
	}
	return nil
}

// choice holds the rising indices of the terms taken from the bank.
type choice [MaxTerms]int

// landscape gives the objective of any choice at a cost that does not depend on
// the number of points.
type landscape struct {
	exponents            []float64  // the required terms, then the bank
	reduced              *mat.Dense // their triangulated design
	required, bank, free int
}

func newLandscape(s Search, substance Substance, points []tangent) landscape {
	exponents := slices.Concat(s.Required, s.optional())
	return landscape{
		exponents: exponents, reduced: triangulate(design(substance.CriticalTemperature, points, exponents)),
		required: len(s.Required), bank: len(exponents) - len(s.Required), free: s.Terms - len(s.Required),
	}
}

func (l landscape) columns(c choice) []int {
	columns := make([]int, 0, l.required+l.free+1)
	for j := range l.required {
		columns = append(columns, j)
	}
	for _, j := range c[:l.free] {
		columns = append(columns, l.required+j)
	}
	return columns
}

// energy returns the logarithm of the objective, so that one schedule serves
// data of any scatter. A singular form has an infinite energy.
func (l landscape) energy(c choice) float64 {
	columns := append(l.columns(c), len(l.exponents))
	m := mat.NewDense(len(l.exponents)+1, len(columns), nil)
	for i := range len(l.exponents) + 1 {
		from, to := l.reduced.RawRowView(i), m.RawRowView(i)
		for k, j := range columns {
			to[k] = from[j]
		}
	}
	r := triangulate(m)
	if !regular(r) {
		return math.Inf(1)
	}
	return 2 * math.Log(math.Abs(r.At(len(columns)-1, len(columns)-1))+1e-100)
}

// best keeps the lowest energy seen.
type best struct {
	choice choice
	energy float64
}

func (b *best) offer(c choice, energy float64) {
	if energy < b.energy {
		*b = best{c, energy}
	}
}

// run returns the best exponents found, in rising order.
func (s Search) run(ctx context.Context, substance Substance, points []tangent, progress func(done, total int)) ([]float64, error) {
	l := newLandscape(s, substance, points)
	found := best{energy: math.Inf(1)}
	if s.Exhaustive || l.free == 0 || l.free == l.bank {
		l.enumerate(ctx, &found, progress)
	} else {
		l.anneal(ctx, rand.New(rand.NewPCG(s.Seed, 0)), &found, progress) //nolint:gosec // A search must repeat from its seed.
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if math.IsInf(found.energy, 1) {
		return nil, singular(s.Terms)
	}
	var exponents []float64
	for _, j := range l.columns(found.choice) {
		exponents = append(exponents, l.exponents[j])
	}
	slices.Sort(exponents)
	return exponents, nil
}

func (l landscape) enumerate(ctx context.Context, found *best, progress func(done, total int)) {
	total := combin.Binomial(l.bank, l.free)
	forms := combin.NewCombinationGenerator(l.bank, l.free)
	for done := 1; forms.Next() && ctx.Err() == nil; done++ {
		var c choice
		forms.Combination(c[:l.free])
		found.offer(c, l.energy(c))
		if done%1000 == 0 || done == total {
			progress(done, total)
		}
	}
}

// The annealing schedule. Temperatures are in units of ln(objective): at the
// start a form that is e times worse is often taken, at the end one that is
// 0.2 % worse.
const (
	hottest, coldest = 1.0, 0.002
	movesPerTerm     = 300
	chainsPerTerm    = 4
)

// anneal cools several chains from random forms by the schedule of Lundy and
// Mees (1986), T ← T/(1 + βT), with one move at each temperature.
func (l landscape) anneal(ctx context.Context, random *rand.Rand, found *best, progress func(done, total int)) {
	moves, chains := movesPerTerm*l.free, chainsPerTerm*l.free
	beta := (hottest - coldest) / (float64(moves) * hottest * coldest)
	known := map[choice]float64{}
	for chain := 0; chain < chains && ctx.Err() == nil; chain++ {
		var current choice
		copy(current[:l.free], random.Perm(l.bank))
		energy, temperature := math.Inf(1), hottest
		for range moves {
			next := l.neighbor(current, random)
			e, ok := known[next]
			if !ok {
				e = l.energy(next)
				known[next] = e
				found.offer(next, e)
			}
			if e <= energy || random.Float64() < math.Exp((energy-e)/temperature) {
				current, energy = next, e
			}
			temperature /= 1 + beta*temperature
		}
		progress(chain+1, chains)
	}
}

// neighbor swaps one term for any other in the bank, or nudges each term by at
// most one place. Good forms lie along valleys in which several exponents move
// together, which swaps alone cannot follow.
func (l landscape) neighbor(c choice, random *rand.Rand) choice {
	terms := c[:l.free]
	move := func(i, to int) {
		if to >= 0 && to < l.bank && !slices.Contains(terms, to) {
			terms[i] = to
		}
	}
	if random.IntN(2) == 0 {
		move(random.IntN(l.free), random.IntN(l.bank))
	} else {
		for _, i := range random.Perm(l.free) {
			move(i, terms[i]+random.IntN(3)-1)
		}
	}
	slices.Sort(terms)
	return c
}
