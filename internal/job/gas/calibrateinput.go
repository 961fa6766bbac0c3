package gas

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
)

const maxCalibrationPoints = 10_000

func quantityColumn(name string, dimension unit.Dimension, aliases ...string) *table.Column {
	return &table.Column{Name: name, Aliases: aliases, Kind: table.Quantity, Dimensions: []unit.Dimension{dimension}}
}

var (
	measuredColumn = &table.Column{Name: "measured", Kind: table.Quantity, Required: true, Dimensions: []unit.Dimension{unit.Concentration},
		Aliases: []string{"measured concentration", "measured value", "measurement", "observed", "found", "reading", "result"}}
	expandedColumn = &table.Column{Name: "U", Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Concentration, unit.Ratio}, Spread: true,
		Aliases: []string{"expanded uncertainty", "U measured", "U95", "U k2", "uncertainty"}}
	standardColumn = &table.Column{Name: "standard_uncertainty", Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Concentration, unit.Ratio}, Spread: true}

	setpointColumn    = quantityColumn("setpoint", unit.Concentration, "predicted", "calculated", "setting", "set", "nominal")
	temperatureColumn = quantityColumn("temperature", unit.Temperature, temperatureAliases...)
	sourceColumn      = quantityColumn("source_flow", unit.VolumeFlow, "chamber flow", "reservoir flow", "mfc1", "source")
	dilutionColumn    = quantityColumn("dilution_flow", unit.VolumeFlow, "diluent flow", "dilution", "diluent")
	totalColumn       = quantityColumn("total_flow", unit.VolumeFlow, "total")
	pressureColumn    = quantityColumn("pressure", unit.Pressure, "chamber pressure", "p", "press")
)

// reading is one row of a calibration.
type reading struct {
	row table.Row
	// measured and setpoint are in the output's unit and at its conditions.
	measured, setpoint                      unit.Quantity
	temperature, source, dilution, pressure unit.Quantity
	blank                                   bool
}

// calibrationInput is a calibration table with the flags that complete it.
type calibrationInput struct {
	table     *table.Table
	modelled  bool // predictions come from settings, not from a setpoint column
	total     bool
	unit      unit.Unit
	reference unit.Conditions
	readings  []reading
	blanks    []reading
	uncertain *table.Column // nil if the table has no column of uncertainties
	coverage  float64
	fromFlags *GeneratorOptions
}

func readCalibration(env *job.Env, request *calibrateRequest, base *report.Base) (*calibrationInput, error) {
	t, err := env.ReadTable(request.File, request.TableOptions, measuredColumn, expandedColumn, standardColumn,
		setpointColumn, temperatureColumn, sourceColumn, dilutionColumn, totalColumn, pressureColumn)
	if err != nil {
		return nil, err
	}
	if len(t.Rows) > maxCalibrationPoints {
		return nil, t.Errorf("%d rows are more than the limit of %d for a calibration", len(t.Rows), maxCalibrationPoints)
	}
	in := &calibrationInput{table: t, fromFlags: &request.GeneratorOptions}
	if err := cmp.Or(in.settleSettings(env, base), in.settleUncertainty(base), in.settleUnit(env, request)); err != nil {
		return nil, err
	}
	for _, row := range t.Rows {
		r, err := in.read(row, base)
		if err != nil {
			return nil, err
		}
		if r.blank {
			in.blanks = append(in.blanks, r)
		} else {
			in.readings = append(in.readings, r)
		}
	}
	if len(in.readings) == 0 {
		return nil, t.Errorf("every row is a blank, so there is nothing to calibrate")
	}
	stated := func(r reading) bool { return r.measured.U > 0 }
	if slices.ContainsFunc(in.readings, stated) {
		for _, r := range in.readings {
			if !stated(r) {
				return nil, r.row.Errorf(in.uncertain, "this point has no uncertainty above zero, but others have: give one for every point, or for none")
			}
		}
	}
	return in, nil
}

func flagOf(c *table.Column) string { return strings.ReplaceAll(c.Name, "_", "-") }

// modelFlags act only on predictions that come from a generator's settings.
const modelFlags = "model pressure gas humidity source-basis dilution-basis temperature source-flow dilution-flow total-flow " +
	"temperature-uncertainty source-flow-uncertainty dilution-flow-uncertainty"

// settleSettings decides where the predictions come from.
func (in *calibrationInput) settleSettings(env *job.Env, base *report.Base) error {
	t := in.table
	for _, c := range []*table.Column{temperatureColumn, sourceColumn, dilutionColumn, totalColumn, pressureColumn} {
		if t.Has(c) && env.Given(flagOf(c)) {
			return job.Invalid(flagOf(c), "--%s is given, and %s has the column %q too: drop one of the two", flagOf(c), t.Name(), t.Header(c))
		}
	}
	has := func(c *table.Column) bool { return t.Has(c) || env.Given(flagOf(c)) }
	in.total = has(totalColumn)
	in.modelled = has(temperatureColumn) && has(sourceColumn) && (has(dilutionColumn) || in.total)
	switch {
	case in.modelled && has(dilutionColumn) && in.total:
		return t.Errorf("there is both a dilution flow and a total flow: keep one, for instance with --column total_flow=")
	case in.modelled:
		return nil
	case t.Has(setpointColumn) && (!has(sourceColumn) || !env.Given("model") && !env.Given("source-basis")):
		if has(temperatureColumn) || has(sourceColumn) {
			base.Warnf("the predictions are the column %q, since temperature, source_flow and dilution_flow or total_flow are not all there", t.Header(setpointColumn))
		}
		if idle := slices.DeleteFunc(strings.Fields(modelFlags), func(flag string) bool { return !env.Given(flag) }); len(idle) > 0 {
			base.Warnf("the predictions are the column %q, so these flags play no part: --%s", t.Header(setpointColumn), strings.Join(idle, ", --"))
		}
		return nil
	}
	missing := "dilution_flow or total_flow"
	for _, c := range []*table.Column{sourceColumn, temperatureColumn} {
		if !has(c) {
			missing = c.Name
		}
	}
	return t.Errorf("a prediction needs a column setpoint, or temperature, source_flow and dilution_flow or total_flow; %s is missing: add it, or use --column NAME=HEADER", missing)
}

func (in *calibrationInput) settleUncertainty(base *report.Base) error {
	t := in.table
	switch {
	case t.Has(expandedColumn) && t.Has(standardColumn):
		return t.Errorf("both %q and %q give the uncertainty: keep one, for instance with --column U=", t.Header(expandedColumn), t.Header(standardColumn))
	case t.Has(standardColumn):
		in.uncertain, in.coverage = standardColumn, 1
	case t.Has(expandedColumn):
		in.uncertain, in.coverage = expandedColumn, cmp.Or(t.Coverage(expandedColumn), 2)
		header := t.Header(expandedColumn)
		if t.Coverage(expandedColumn) == 0 && (strings.HasPrefix(header, "u") || strings.HasPrefix(strings.ToLower(header), "unc")) {
			base.Warnf("the column %q is read as an expanded uncertainty (k = 2): name it standard_uncertainty if it is not one", header)
		}
	}
	return nil
}

func (in *calibrationInput) settleUnit(env *job.Env, request *calibrateRequest) error {
	first, err := in.table.Rows[0].Quantity(measuredColumn)
	if err != nil {
		return err
	}
	if in.reference, err = settleConditions(env, "reference", request.Reference, first.Unit); err != nil {
		return err
	}
	in.unit = cmp.Or(request.Unit, unit.Concentration.Usual())
	return checkUnitAt(in.unit, in.reference)
}

// restate puts a concentration into the output's unit and conditions.
func (in *calibrationInput) restate(q unit.Quantity) unit.Quantity {
	if own, named := q.Unit.Conditions(); named {
		factor := own.Compression(in.reference)
		q.Value, q.U = q.Value*factor, q.U*factor
	}
	return q.In(in.unit)
}

func (in *calibrationInput) read(row table.Row, base *report.Base) (reading, error) {
	r := reading{row: row}
	measured, err := row.Quantity(measuredColumn)
	if err != nil {
		return r, err
	}
	r.measured = in.restate(measured)
	if err := in.readSettings(&r); err != nil {
		return r, err
	}
	if in.uncertain == nil || row.Empty(in.uncertain) {
		return r, nil
	}
	u, err := row.Quantity(in.uncertain)
	if err != nil {
		if u, err = row.QuantityIn(in.uncertain, measured.Unit); err == nil {
			base.Warnf("the column %q names no unit, so it is read in that of the measurements, and not in %%", in.table.Header(in.uncertain))
		}
	}
	switch {
	case err != nil:
		return r, err
	case u.Value < 0:
		return r, row.Errorf(in.uncertain, "an uncertainty cannot be negative")
	case r.measured.U > 0:
		return r, row.Errorf(in.uncertain, "the measured value has an uncertainty of its own: keep one of the two")
	case u.Unit.Dimension() == unit.Ratio:
		r.measured.U = u.SI() * max(r.measured.Value, -r.measured.Value) / in.coverage
	default:
		r.measured.U = in.restate(u).Value / in.coverage
	}
	return r, nil
}

func (in *calibrationInput) readSettings(r *reading) error {
	type cell struct {
		column *table.Column
		flag   unit.Quantity
		to     *unit.Quantity
	}
	cells := []cell{{setpointColumn, unit.Quantity{}, &r.setpoint}}
	if o := in.fromFlags; in.modelled {
		cells = []cell{{sourceColumn, o.SourceFlow, &r.source}, {temperatureColumn, o.Temperature, &r.temperature},
			{dilutionColumn, o.DilutionFlow, &r.dilution}, {totalColumn, o.TotalFlow, &r.dilution}, {pressureColumn, unit.Quantity{}, &r.pressure}}
	}
	for i, c := range cells {
		if r.blank && r.row.Empty(c.column) {
			continue
		}
		// A flag's uncertainty is common to all rows, and enters the budget once.
		q := unit.Quantity{Value: c.flag.Value, Unit: c.flag.Unit}
		if in.table.Has(c.column) {
			var err error
			if q, err = r.row.Quantity(c.column); err != nil {
				return err
			}
		}
		if q.SI() < 0 {
			return r.row.Errorf(c.column, "%v cannot be negative", q)
		}
		*c.to = cmp.Or(q, *c.to)
		r.blank = r.blank || (i == 0 && q.Value == 0)
	}
	if !in.modelled {
		r.setpoint = in.restate(r.setpoint)
	}
	return nil
}
