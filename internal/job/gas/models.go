package gas

import (
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// ModelValue is one model's answer, beside the others'.
type ModelValue struct {
	Model string `json:"model"`
	// Value is absent where the model does not reach.
	Value      *report.Quantity `json:"value,omitempty"`
	Difference float64          `json:"difference_percent" doc:"from the recommended model"`
}

// question computes one uncertain quantity of a chamber.
type question func(*chamber, job.MonteCarloOptions, *report.Base) (report.Quantity, job.Uncertain, error)

// solve answers a question and, for --model all, again under every model.
func (c *chamber) solve(ask question, trials job.MonteCarloOptions, base *report.Base) (report.Quantity, job.Uncertain, []ModelValue, error) {
	answer, uncertain, err := ask(c, trials, base)
	if err != nil || !c.all {
		return answer, uncertain, nil, err
	}
	var values []ModelValue
	for _, model := range saturation.Models() {
		row := ModelValue{Model: model.Name()}
		if q, _, err := ask(c.with(model), job.MonteCarloOptions{}, base); err != nil {
			base.Warnf("%s gives no result: %v", model.Name(), err)
		} else if row.Value = &q; answer.Value != 0 {
			row.Difference = 100 * (q.Value/answer.Value - 1)
		}
		values = append(values, row)
	}
	return answer, uncertain, values, nil
}

func modelTable(name string, values []ModelValue) report.Table {
	if len(values) == 0 {
		return report.Table{}
	}
	symbol := values[0].Value.Unit
	t := report.Table{Main: true, Columns: []report.Column{{Name: "model"}, {Name: name, Unit: symbol}, {Name: "U", Unit: symbol}, {Name: "difference from nist", Unit: "%"}}}
	for _, v := range values {
		if v.Value != nil {
			t.Add(report.Text(v.Model), v.Value.ValueCell(), v.Value.ExpandedCell(), report.Fixed(v.Difference, 2))
		}
	}
	return t
}
