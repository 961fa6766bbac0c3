package job

import (
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/uncertainty"
)

// MonteCarloOptions are the parameters of every job that has a budget.
type MonteCarloOptions struct {
	Trials int    `flag:"monte-carlo" is:"advanced,positive" help:"check the uncertainty with this many Monte Carlo trials"`
	Seed   uint64 `flag:"seed" is:"advanced" default:"1" help:"seed of the random numbers"`
}

// Uncertain holds the JSON keys of a result that has an uncertainty.
type Uncertain struct {
	Budget     report.Budget           `json:"budget"`
	MonteCarlo *uncertainty.Simulation `json:"monte_carlo,omitempty"`

	symbol string
}

// Blocks returns the budget and any Monte Carlo result, for a document.
func (u *Uncertain) Blocks() []report.Block {
	return []report.Block{u.Budget, report.Simulated(u.MonteCarlo, u.symbol)}
}

// Evaluate propagates a model whose output is in the unit symbol, and simulates
// it too if the user asked. Warnings go to base.
func (e *Env) Evaluate(model *uncertainty.Model, symbol string, o MonteCarloOptions, base *report.Base) (report.Quantity, Uncertain, error) {
	result, err := model.Propagate()
	if err != nil {
		return report.Quantity{}, Uncertain{}, err
	}
	base.Warn(result.Warnings...)
	u := Uncertain{Budget: report.BudgetOf(result, symbol), symbol: symbol}
	if o.Trials > 0 {
		if err := e.CheckTrials(o.Trials, 1); err != nil {
			return report.Quantity{}, u, err
		}
		simulation, err := model.MonteCarlo(e.Context, o.Trials, o.Seed)
		if err != nil {
			return report.Quantity{}, u, Invalid("monte-carlo", "%w", err)
		}
		u.MonteCarlo = &simulation
		base.Warn(uncertainty.Disagreement(result, simulation))
	}
	return report.Estimate(result, symbol), u, nil
}

// CheckTrials refuses a simulation whose trials, times the number of points
// that each covers, pass the limit.
func (e *Env) CheckTrials(trials, points int) error {
	limit := uncertainty.MaxTrials
	if e.Limits.Trials > 0 {
		limit = min(limit, e.Limits.Trials)
	}
	switch {
	case trials <= limit/points:
		return nil
	case points == 1:
		return Invalid("monte-carlo", "%d Monte Carlo trials are more than the limit of %d", trials, limit)
	}
	return Invalid("monte-carlo", "%d Monte Carlo trials for each of %d points are more than the limit of %d in all", trials, points, limit)
}
