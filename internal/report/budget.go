package report

import (
	"math"
	"strconv"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/uncertainty"
)

// Budget lists what makes up an uncertainty. It is both JSON and a Block.
type Budget []BudgetRow

// BudgetRow is one input of a budget.
type BudgetRow struct {
	Name         string  `json:"name"`
	Value        float64 `json:"value"`
	Unit         string  `json:"unit"`
	U            float64 `json:"u" doc:"standard uncertainty of the input"`
	Distribution string  `json:"distribution"`
	DoF          float64 `json:"dof,omitempty" doc:"absent if infinite"`
	Sensitivity  float64 `json:"sensitivity"`
	Contribution float64 `json:"contribution" doc:"standard uncertainty that it gives the result"`
	ResultUnit   string  `json:"contribution_unit"`
	Share        float64 `json:"share_percent" doc:"of the sum of squared contributions"`
}

// BudgetOf lists the uncertain inputs of a result that is in the unit symbol.
func BudgetOf(r uncertainty.Result, symbol string) Budget {
	total := 0.0
	for _, c := range r.Budget {
		total += c.Contribution * c.Contribution
	}
	budget := Budget{}
	for _, c := range r.Budget {
		if c.U == 0 {
			continue
		}
		row := BudgetRow{Name: c.Name, Value: c.Value, Unit: c.Unit, U: c.U, Distribution: c.Shape.String(), DoF: c.DoF,
			Sensitivity: c.Sensitivity, Contribution: math.Abs(c.Contribution), ResultUnit: symbol}
		if row.Unit == "" {
			row.Unit = "1"
		}
		if total > 0 {
			row.Share = 100 * c.Contribution * c.Contribution / total
		}
		budget = append(budget, row)
	}
	return budget
}

func (b Budget) empty() bool { return len(b) == 0 }

func (b Budget) writeTo(w writer) {
	t := Table{Columns: []Column{{Name: "Input"}, {Name: "Value"}, {Name: "u"}, {Name: "Unit"}, {Name: "Distribution"},
		{Name: "Sensitivity"}, {"Contribution", b[0].ResultUnit}, {"Share", "%"}}}
	for _, row := range b {
		shape := row.Distribution
		if row.DoF > 0 {
			shape += ", ν = " + Significant(row.DoF, max(1, exponent(row.DoF, 2)+1))
		}
		share := Fixed(row.Share, 1)
		share.bar = true
		value := Quantity{Value: row.Value, Expanded: row.U}.ValueCell()
		t.Add(Text(row.Name), value, Number(row.U, 2), Text(Symbol(row.Unit)), Text(shape),
			Number(row.Sensitivity, 3), Number(row.Contribution, 2), share)
	}
	w.table(t)
}

// Simulated returns the facts of a Monte Carlo result in the unit symbol, or
// none for nil.
func Simulated(s *uncertainty.Simulation, symbol string) Facts {
	if s == nil {
		return nil
	}
	shown := func(v float64) string { return Quantity{Value: v, Expanded: s.U}.ValueCell().Text }
	suffix := " " + Symbol(symbol)
	return Facts{
		{"Monte Carlo mean", shown(s.Mean) + suffix, &Quantity{Value: s.Mean, Unit: symbol}},
		{"Monte Carlo standard uncertainty", Significant(s.U, 2) + suffix, &Quantity{Value: s.U, Unit: symbol}},
		Stated("Monte Carlo 95 % interval", shown(s.Low)+" to "+shown(s.High)+suffix),
		Stated("Trials and seed", fixed(float64(s.Trials), 0)+", seed "+strconv.FormatUint(s.Seed, 10)),
	}
}

// Sources returns the facts that credit correlations and state their limits.
func Sources(records ...provenance.Record) Facts {
	var facts Facts
	for _, r := range records {
		facts = append(facts, Stated(r.Name, r.String()))
	}
	return facts
}
