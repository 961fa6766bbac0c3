package gas

import (
	"cmp"
	"errors"
	"io"
	"runtime"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/saturation"
)

// vaporStream writes a table of any length as CSV, in bounded memory: one
// goroutine reads batches of rows, all cores compute them, and they are written
// in order.
type vaporStream struct {
	task   *vaporTask
	table  *table.Table
	result *VaporResult
}

type batch struct {
	rows     []table.Row
	text     []byte
	warnings report.Base
	err      error
	done     chan struct{}
}

func (s *vaporStream) write(w io.Writer) error {
	if _, err := w.Write(report.AppendCSVHeader(nil, s.result.rows.columns())); err != nil {
		return err
	}
	inFlight := 2*runtime.GOMAXPROCS(0) + 2
	ordered, free, stop := make(chan *batch, inFlight), make(chan *batch, inFlight), make(chan struct{})
	defer close(stop)
	for range inFlight {
		free <- &batch{done: make(chan struct{}, 1)}
	}
	go s.read(free, ordered, stop)
	for b := range ordered {
		<-b.done
		if err := cmp.Or(b.err, s.task.env.Context.Err()); err != nil {
			return err
		}
		if _, err := w.Write(b.text); err != nil {
			return err
		}
		warnBriefly(&s.result.Base, b.warnings.Warnings)
		free <- b
	}
	s.result.Warn(s.table.Notes()...)
	return nil
}

func (s *vaporStream) read(free <-chan *batch, ordered chan<- *batch, stop <-chan struct{}) {
	const batchRows, batchBytes = 1024, 1 << 20
	defer close(ordered)
	for more := true; more; {
		var b *batch
		select {
		case b = <-free:
		case <-stop:
			return
		}
		b.rows = b.rows[:0]
		for size := 0; more && len(b.rows) < batchRows && size < batchBytes; {
			row, err := s.table.Next()
			if more = err == nil; more {
				b.rows, size = append(b.rows, row), size+row.Size()
			} else if !errors.Is(err, io.EOF) {
				b.err = err
			}
		}
		ordered <- b
		go s.compute(b)
	}
}

func (s *vaporStream) compute(b *batch) {
	defer func() { b.done <- struct{}{} }()
	c := s.task.chamber
	quick := quickRows{task: s.task, chamber: c.at(0), hasPressure: s.table.Has(vaporPressure), hasHumidity: s.table.Has(vaporHumidity)}
	usable := !c.all && c.Pressure.U == 0 && c.Humidity.U == 0
	tail := report.AppendCSVRow([]byte{','}, []report.Cell{report.Text(s.result.Model), report.Text(s.result.shortBasis())})
	text := b.text[:0]
	for _, row := range b.rows {
		for i := range s.result.rows.leading {
			text = append(report.AppendCSVText(text, row.Cell(i)), ',')
		}
		if usable {
			if value, u, ok := quick.evaluate(row); ok {
				text = append(appendEstimate(text, value, u), tail...)
				continue
			}
		}
		point, err := s.task.evaluateRow(s.table, row, &b.warnings)
		if err != nil {
			b.err = err
			return
		}
		text = report.AppendCSVRow(text, s.result.addedCells(&point.SaturatedGas))
	}
	b.text = text
	b.warnings.Warn(c.warnings...)
	for _, extreme := range quick.extremes {
		if extreme.Temperature > 0 {
			b.warnings.Warn(c.model.Caveats(&extreme)...)
		}
	}
}

func appendEstimate(text []byte, value, u float64) []byte {
	const uncertaintyDigits = 8 // more than the closed form has
	text = append(report.AppendDigits(text, value, report.CSVDigits), ',')
	if u == 0 {
		return text
	}
	return report.AppendDigits(text, 2*u, uncertaintyDigits)
}

// quickRows is the fast twin of evaluateRow, for rows of bare numbers inside
// the model's own range: only the model is then uncertain.
type quickRows struct {
	task                     *vaporTask
	chamber                  saturation.Chamber
	hasPressure, hasHumidity bool
	// extremes are the coldest, hottest, most compressed and most humid states
	// met. Between them they raise every caveat that any row would.
	extremes [4]saturation.Chamber
}

func (q *quickRows) evaluate(row table.Row) (value, u float64, ok bool) {
	at, model := &q.chamber, &q.task.chamber.model
	at.Extrapolate = false
	t, ok := row.Plain(vaporTemperature)
	at.Temperature = unit.Kelvin(t)
	if ok && q.hasPressure {
		var p float64
		p, ok = row.Plain(vaporPressure)
		at.Pressure = unit.Pascal(p)
	}
	if ok && q.hasHumidity {
		at.Humidity, ok = row.Plain(vaporHumidity)
	}
	if !ok {
		return 0, 0, false
	}
	state, err := model.Saturate(at, saturation.Deviation{})
	if err == nil {
		value, err = q.task.concentration(model, at, &state)
	}
	// Where mercury is no trace, its own fugacity makes the closed form inexact.
	if err != nil || state.MoleFraction > 1e-3 {
		return 0, 0, false
	}
	e := &q.extremes
	for i, beyond := range [...]bool{at.Temperature < e[0].Temperature || e[0].Temperature == 0,
		at.Temperature > e[1].Temperature, at.Pressure > e[2].Pressure, at.Humidity > e[3].Humidity} {
		if beyond {
			e[i] = *at
		}
	}
	relative, _ := model.RelativeUncertainty(at.Temperature, &state)
	return value, relative * value, true
}
