package property

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"golang.org/x/text/unicode/norm"
)

var (
	heatCapacities = []unit.Dimension{unit.MolarHeatCapacity}

	datasetColumn     = &table.Column{Name: "dataset", Aliases: []string{"data set", "set", "series", "source", "author", "reference"}}
	usedColumn        = &table.Column{Name: "used", Aliases: []string{"use", "valid"}, Kind: table.Flag}
	temperatureColumn = &table.Column{Name: "temperature", Aliases: []string{"temp", "t", "t90"}, Kind: table.Quantity, Required: true, Dimensions: []unit.Dimension{unit.Temperature}}
	thermometerColumn = &table.Column{Name: "temperature_uncertainty", Aliases: []string{"u(t)", "u_temperature"}, Kind: table.Quantity, Dimensions: []unit.Dimension{unit.Temperature}}
	pressureColumn    = &table.Column{Name: "pressure", Aliases: []string{"vapor pressure", "vapour pressure", "psat", "p"}, Kind: table.Quantity, Required: true, Dimensions: []unit.Dimension{unit.Pressure}}
	capacityColumn    = &table.Column{Name: "heat_capacity", Aliases: []string{"liquid heat capacity", "cp"}, Kind: table.Quantity, Required: true, Dimensions: heatCapacities}
	idealGasColumn    = &table.Column{Name: "ideal_gas_heat_capacity", Aliases: []string{"cp0", "cp ideal"}, Kind: table.Quantity, Dimensions: heatCapacities}
	uncertaintyColumn = &table.Column{
		Name: "uncertainty_percent", Aliases: []string{"uncertainty", "relative uncertainty", "u(p)", "u"}, Kind: table.Quantity, Implied: "%",
		Dimensions: []unit.Dimension{unit.Ratio, unit.Pressure, unit.MolarHeatCapacity},
	}
)

// maxDatasets limits the names in a file, each of which gets a row in a report.
const maxDatasets = 500

// reading is a vapor pressure or a heat capacity, built in or from a file.
type reading struct {
	dataset  string
	t, ut    unit.Kelvin
	value    float64 // in SI
	u        float64 // relative standard uncertainty; 0 if unknown
	idealGas float64 // beside a heat capacity; 0 if unknown
	primary  bool
	row      *table.Row // nil if built in
}

func (r reading) pressure() correlate.Pressure {
	return correlate.Pressure{Dataset: r.dataset, T: r.t, P: unit.Pascal(r.value), U: r.u, UT: r.ut}
}

func (r reading) heatCapacity() correlate.HeatCapacity {
	return correlate.HeatCapacity{Dataset: r.dataset, T: r.t, Liquid: r.value, IdealGas: r.idealGas, U: r.u, UT: r.ut}
}

// fault places an error at the reading.
func (r reading) fault(err error) error {
	if r.row != nil {
		return r.row.Fault(nil, err)
	}
	return fmt.Errorf("%s at %g K: %w", r.dataset, r.t, err)
}

func (r reading) line() int {
	if r.row == nil {
		return 0
	}
	return r.row.Line
}

func pressureReading(m correlate.Measurement) reading {
	return reading{dataset: m.Dataset, t: m.T, value: float64(m.P), u: m.U, primary: m.Primary}
}

func capacityReadings(all []correlate.HeatCapacity) []reading {
	readings := make([]reading, len(all))
	for i, m := range all {
		readings[i] = reading{dataset: m.Dataset, t: m.T, value: m.Liquid, u: m.U, idealGas: m.IdealGas}
	}
	return readings
}

// countedPressures returns the built-in pressures that the published statistics count.
func countedPressures(measurements []correlate.Measurement) []reading {
	var readings []reading
	for _, m := range measurements {
		if m.Counted() {
			readings = append(readings, pressureReading(m))
		}
	}
	return readings
}

// readMeasurements reads a table of pressureColumn or capacityColumn.
func readMeasurements(env *job.Env, file job.File, options job.TableOptions, value *table.Column, base *report.Base) ([]reading, error) {
	schema := []*table.Column{temperatureColumn, value, uncertaintyColumn, thermometerColumn, datasetColumn, usedColumn}
	if value == capacityColumn {
		schema = append(schema, idealGasColumn)
	}
	t, err := env.ReadTable(file, options, schema...)
	if err != nil {
		return nil, err
	}
	if len(t.Rows) > correlate.MaxPoints {
		return nil, t.Errorf("%d rows are more than the limit of %d: average the repeated points", len(t.Rows), correlate.MaxPoints)
	}
	if header := t.Header(uncertaintyColumn); header != "" && t.Unit(uncertaintyColumn).String() == "%" && !namesPercent(header) {
		base.Warnf("%s: bare numbers in the column %q are read as percentages", t.Name(), header)
	}
	var readings []reading
	names := map[string]bool{}
	for i := range t.Rows {
		row := &t.Rows[i]
		if t.Has(usedColumn) {
			if used, err := row.Flag(usedColumn); err != nil {
				return nil, err
			} else if !used {
				continue
			}
		}
		r, err := readRow(t, row, value)
		if err != nil {
			return nil, err
		}
		r.dataset = cmp.Or(r.dataset, file.Base())
		if names[r.dataset] = true; len(names) > maxDatasets || len(r.dataset) > 200 {
			return nil, row.Errorf(datasetColumn, "a file has at most %d data sets, with names of at most 200 characters", maxDatasets)
		}
		readings = append(readings, r)
	}
	if unused := len(t.Rows) - len(readings); unused > 0 {
		base.Warnf("%s: rows marked as not used are left out: %d", t.Name(), unused)
	}
	return readings, nil
}

func namesPercent(header string) bool {
	header = strings.ToLower(header)
	return strings.Contains(header, "%") || strings.Contains(header, "percent") || strings.Contains(header, "pct")
}

func readRow(t *table.Table, row *table.Row, value *table.Column) (reading, error) {
	temperature, errTemperature := row.Quantity(temperatureColumn)
	measured, errMeasured := row.Quantity(value)
	if err := cmp.Or(errTemperature, errMeasured); err != nil {
		return reading{}, err
	}
	if measured.SI() <= 0 {
		return reading{}, row.Errorf(value, "%q must be above zero: correct it, or delete the row", row.Text(value))
	}
	r := reading{dataset: strings.Join(strings.Fields(row.Text(datasetColumn)), " "), t: kelvin(temperature), ut: unit.Kelvin(temperature.USI()), value: measured.SI(), u: measured.USI() / measured.SI(), row: row}
	if u, stated, err := statedUncertainty(t, row, uncertaintyColumn, measured); err != nil {
		return r, err
	} else if stated {
		r.u = u / r.value
	}
	if u, stated, err := statedUncertainty(t, row, thermometerColumn, temperature); err != nil {
		return r, err
	} else if stated {
		r.ut = unit.Kelvin(u)
	}
	if value == capacityColumn && !row.Empty(idealGasColumn) {
		ideal, err := row.Quantity(idealGasColumn)
		if err != nil {
			return r, err
		}
		r.idealGas = ideal.SI()
	}
	return r, nil
}

// statedUncertainty returns the standard uncertainty in SI that a column gives a quantity.
func statedUncertainty(t *table.Table, row *table.Row, c *table.Column, of unit.Quantity) (u float64, stated bool, err error) {
	if row.Empty(c) {
		return 0, false, nil
	}
	if c == thermometerColumn && strings.Trim(row.Text(c), "0.,") == "" {
		return 0, false, nil // the reader would take 0 K for a temperature
	}
	q, err := row.Quantity(c)
	switch {
	case err != nil:
		return 0, false, err
	case q.Value <= 0:
		return 0, false, row.Errorf(c, "the uncertainty %q must be above zero, because it sets the weight", row.Text(c))
	case of.U > 0:
		return 0, false, row.Errorf(c, "the value has an uncertainty of its own after +-: drop one of the two")
	case q.Unit.Dimension() == unit.Ratio:
		u = q.SI() * of.SI()
	case q.Unit.Dimension() == of.Unit.Dimension():
		u = q.Value * q.Unit.Scale()
	default:
		return 0, false, row.Errorf(c, "%s cannot be the unit of the uncertainty of a %s: use %%", q.Unit, of.Unit.Dimension())
	}
	return u / max(1, t.Coverage(c)), true, nil
}

// fold reduces a name to lower-case letters and digits without accents.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFD.String(name))
}

func datasetNames(readings []reading) []string {
	var sets groups[struct{}]
	for _, r := range readings {
		sets.add(r.dataset, struct{}{})
	}
	return sets.names
}

// findDataset returns the one name that is, or else starts with, the text.
func findDataset(field, text string, names []string) (string, error) {
	if slices.Contains(names, text) {
		return text, nil
	}
	var found []string
	for _, name := range names {
		if fold(name) == fold(text) {
			return name, nil
		}
		if strings.HasPrefix(fold(name), fold(text)) {
			found = append(found, name)
		}
	}
	const mostListed = 12
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return "", job.Invalid(field, "--%s %.60q could be %s: write more of the name", field, text, strings.Join(found[:min(len(found), mostListed)], " or "))
	case len(names) > mostListed:
		return "", job.Invalid(field, "--%s: there is no data set %.60q; hgkit data list names the built-in ones", field, text)
	}
	return "", job.Invalid(field, "--%s: there is no data set %.60q among %s", field, text, strings.Join(names, "; "))
}

// chooseMeasurements returns the built-in pressures of the named sets, or of
// "primary", "secondary" or "all". With no names it returns them all.
func chooseMeasurements(field string, texts []string) ([]correlate.Measurement, error) {
	all := correlate.Measurements()
	names := datasetNames(countedPressures(all))
	wanted := map[string]bool{}
	for _, text := range texts {
		name := strings.ToLower(text)
		if !slices.Contains([]string{"primary", "secondary", "all"}, name) {
			var err error
			if name, err = findDataset(field, text, names); err != nil {
				return nil, err
			}
		}
		wanted[name] = true
	}
	return slices.DeleteFunc(all, func(m correlate.Measurement) bool {
		return len(texts) > 0 && !wanted["all"] && !wanted[m.Dataset] && !wanted[role(m.Primary)]
	}), nil
}

func role(primary bool) string {
	if primary {
		return "primary"
	}
	return "secondary"
}

// parseShare reads a relative standard uncertainty or limit, such as "2%" or "4%@k=2".
func parseShare(field, text string) (float64, error) {
	q, err := unit.Parse("1+-"+strings.TrimSpace(text), unit.Ratio)
	if err != nil || !q.Relative || q.U <= 0 {
		return 0, job.Invalid(field, "--%s: %.60q is not a percentage above zero, such as 2%% or 4%%@k=2", field, text)
	}
	return q.U, nil
}
