package uncertainty

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"
)

// The limits on the number of Monte Carlo trials.
const (
	MinTrials = 100
	MaxTrials = 20_000_000
)

// blockSize is the number of trials drawn from one random stream. Streams
// belong to blocks, not to workers, so any number of cores gives one result.
const blockSize = 8192

// Simulation is the result of a Monte Carlo propagation.
type Simulation struct {
	Mean float64 `json:"mean"`
	U    float64 `json:"u"`
	// Low and High bound the probabilistically symmetric 95 % interval.
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	Trials int     `json:"trials"`
	Seed   uint64  `json:"seed"`
}

// MonteCarlo propagates the inputs' distributions (JCGM 101) on all cores.
// A normal input with finite degrees of freedom is drawn from Student's t
// (JCGM 101, 6.4.9). Correlated inputs are joined by a Gaussian copula. A trial
// for which the function fails is an error, because leaving it out would bias
// the result.
func (m *Model) MonteCarlo(ctx context.Context, trials int, seed uint64) (Simulation, error) {
	if trials < MinTrials || trials > MaxTrials {
		return Simulation{}, fmt.Errorf("%d Monte Carlo trials: use %d to %d", trials, MinTrials, MaxTrials)
	}
	if err := m.validate(); err != nil {
		return Simulation{}, err
	}
	root, err := m.correlationRoot()
	if err != nil {
		return Simulation{}, err
	}
	values := make([]float64, trials)
	blocks := make([]moments, (trials+blockSize-1)/blockSize)
	failures := make([]error, len(blocks))
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(blocks)) {
		workers.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				b := int(next.Add(1)) - 1
				if b >= len(blocks) {
					return
				}
				part := values[b*blockSize : min(trials, (b+1)*blockSize)]
				if failures[b] = m.runBlock(part, root, seed, b); failures[b] != nil {
					failed.Store(true)
				}
				blocks[b] = momentsOf(part)
			}
		})
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return Simulation{}, err
	}
	if err := cmp.Or(failures...); err != nil {
		return Simulation{}, fmt.Errorf("a Monte Carlo trial drew inputs for which the model fails: %w", err)
	}
	total := blocks[0]
	for _, b := range blocks[1:] {
		total = total.merge(b)
	}
	low, high := coverageInterval(values)
	return Simulation{Mean: total.mean, U: math.Sqrt(total.squares / (total.n - 1)), Low: low, High: high, Trials: trials, Seed: seed}, nil
}

func (m *Model) runBlock(dst []float64, root *mat.Dense, seed uint64, block int) error {
	s := newSampler(m, root, seed, block)
	for i := range dst {
		y, err := m.evaluate(s.draw())
		if err != nil {
			return err
		}
		dst[i] = y
	}
	return nil
}

// moments are a count, a mean and the sum of squares about that mean.
type moments struct{ n, mean, squares float64 }

func momentsOf(values []float64) moments {
	var sum, squares float64
	for _, v := range values {
		d := v - values[0]
		sum += d
		squares += d * d
	}
	n := float64(len(values))
	return moments{n, values[0] + sum/n, max(0, squares-sum*sum/n)}
}

func (a moments) merge(b moments) moments {
	n, d := a.n+b.n, b.mean-a.mean
	return moments{n, a.mean + d*b.n/n, a.squares + b.squares + d*d*a.n*b.n/n}
}

// Disagreement compares the 95 % intervals of the two methods as JCGM 101,
// section 8, does. It returns a warning if an end differs by more than a tenth
// of the standard uncertainty plus the simulation's own noise, and "" if not.
func Disagreement(r Result, s Simulation) string {
	// The standard error of a normal 2.5 % quantile is 2.67·u/√trials.
	tolerance := max(r.U, s.U)*(0.1+4*2.67/math.Sqrt(float64(s.Trials))) + 1e-13*math.Abs(r.Value)
	half := CoverageFactor(0.95, r.DoF) * r.U
	gap := max(math.Abs(r.Value-half-s.Low), math.Abs(r.Value+half-s.High))
	if gap <= tolerance {
		return ""
	}
	return fmt.Sprintf("Monte Carlo and first-order propagation disagree: their 95 %% intervals are %.6g to %.6g and %.6g to %.6g; quote the Monte Carlo one",
		s.Low, s.High, r.Value-half, r.Value+half)
}
