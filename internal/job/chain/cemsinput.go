package chain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/cems"
	"github.com/shopspring/decimal"
)

const (
	stackSymbol = "ug/scm"
	maxTests    = 2000
	bareNumbers = "numbers without a unit are read as µg/scm of mercury, the unit of the limits"
)

// The aliases include the headers of EPA's ECMPS tables.
var (
	gasLevelColumn = &table.Column{Name: "level", Kind: table.Text, Aliases: []string{"gas level cd", "gas level", "gas"}}
	gasValueColumn = &table.Column{Name: "reference", Kind: table.Number, Required: true,
		Aliases: []string{"rata ref value", "ref value", "reference value", "reference method", "reference gas", "rm", "ref", "expected"}}
	gasResponseColumn = &table.Column{Name: "response", Kind: table.Number, Required: true,
		Aliases: []string{"measured value", "cems response", "analyzer response", "measured", "reading", "cems", "analyzer"}}
	monitorColumn = &table.Column{Name: "cems", Kind: table.Number, Required: true,
		Aliases: []string{"cem value", "cems value", "cem", "monitor", "analyzer", "response", "measured"}}
	usedColumn       = &table.Column{Name: "used", Kind: table.Flag, Aliases: []string{"run status cd", "run used", "use", "valid", "include", "status"}}
	spanColumn       = &table.Column{Name: "span", Kind: table.Number, Aliases: []string{"calc span value", "span value"}}
	injectedAtColumn = &table.Column{Name: "time", Kind: table.Time, Aliases: []string{"date", "datetime", "timestamp", "injection date"}}
	dayColumn        = &table.Column{Name: "day", Kind: table.Text}

	// These three tell the tests of one file apart.
	locationColumn = &table.Column{Name: "location", Kind: table.Text, Aliases: []string{"loc", "stack"}}
	testColumn     = &table.Column{Name: "test", Kind: table.Text, Aliases: []string{"test id", "test num"}}
	loadColumn     = &table.Column{Name: "operating_level", Kind: table.Text, Aliases: []string{"op level cd"}}
)

// CEMSOptions are the parameters that every CEMS test has.
type CEMSOptions struct {
	File          job.File      `flag:"file" is:"positional,required" help:"the table of results, in µg/scm unless it names another unit"`
	Limit         unit.Quantity `flag:"limit" is:"advanced,nonnegative,exact" dim:"ratio" help:"replaces the main limit, as in 7.5%"`
	Alternative   unit.Quantity `flag:"alternative-limit" is:"advanced,nonnegative,exact" dim:"concentration" help:"replaces the alternative limit, as in 0.5ug/m3"`
	NoAlternative bool          `flag:"no-alternative" is:"advanced" help:"judge by the main limit alone"`
	Test          string        `flag:"test" is:"advanced" help:"in a file of several tests, only those whose name has this text"`
	job.TableOptions
}

// limits returns the defaults with the user's replacements.
func (o *CEMSOptions) limits(l cems.Limits, upTo unit.Quantity, repeats int) cems.Limits {
	if given(o.Limit) {
		l.Percent = percentage(o.Limit)
	}
	if given(o.Alternative) {
		l.Absolute = stackValue(o.Alternative)
	}
	if o.NoAlternative {
		l.Absolute = decimal.NewFromInt(-1)
	}
	if given(upTo) {
		l.AlternativeUpTo = stackValue(upTo)
	}
	l.Repeats = cmp.Or(repeats, l.Repeats)
	return l
}

func percentage(q unit.Quantity) decimal.Decimal {
	return decimal.NewFromFloat(report.Tidy(100 * q.SI()))
}

// stackValue returns a concentration in µg/scm. The shortest decimal that
// gives a float is the one that was typed, for up to 15 digits.
func stackValue(q unit.Quantity) decimal.Decimal {
	if !given(q) {
		return decimal.Zero
	}
	stack := unit.MustLookup(stackSymbol)
	standard, _ := stack.Conditions()
	one, _ := restated(unit.Quantity{Value: 1, Unit: q.Unit}, standard)
	return decimal.NewFromFloat(q.Value).Mul(decimal.NewFromFloat(report.Tidy(stack.FromSI(float64(one)))))
}

// cemsTable is a file of one test or more.
type cemsTable struct {
	*table.Table
	tests [][]table.Row
	base  *report.Base
	// converted is a column's unit, if that is not the same as µg/scm.
	converted unit.Unit
}

func testName(row table.Row) string {
	return strings.Join(strings.Fields(row.Text(locationColumn)+" "+row.Text(testColumn)+" "+row.Text(loadColumn)), " ")
}

func (o *CEMSOptions) read(env *job.Env, base *report.Base, columns ...*table.Column) (*cemsTable, error) {
	t, err := env.ReadTable(o.File, o.TableOptions, append(columns, locationColumn, testColumn, loadColumn)...)
	if err != nil {
		return nil, err
	}
	var converted unit.Unit
	for _, b := range t.Layout().Columns {
		i := slices.IndexFunc(columns, func(c *table.Column) bool { return c.Name == b.Name && c.Kind == table.Number })
		if i < 0 || b.Unit == "" {
			continue
		}
		one := unit.Quantity{Value: 1, Unit: t.Unit(columns[i])}
		if !given(one) {
			return nil, t.Errorf("the column %q is in %q, which is not a known unit: the limits are in µg/scm, so convert it, or name its unit with --column-unit %s=ug/m3", b.Header, b.Unit, b.Name)
		}
		if !stackValue(one).Equal(decimal.NewFromInt(1)) {
			converted = one.Unit
		}
	}
	tests := grouped(t.Rows, testName)
	if len(tests) == len(t.Rows) { // the column numbers the rows, not the tests
		tests = [][]table.Row{t.Rows}
	}
	tests = slices.DeleteFunc(tests, func(rows []table.Row) bool {
		return !strings.Contains(strings.ToLower(testName(rows[0])), strings.ToLower(o.Test))
	})
	switch {
	case len(tests) == 0:
		return nil, job.Invalid("test", "no test in %s has %q in its name", o.File, o.Test)
	case len(tests) > maxTests:
		return nil, t.Errorf("%d tests are more than the limit of %d: choose some with --test", len(tests), maxTests)
	}
	return &cemsTable{t, tests, base, converted}, nil
}

// otherColumns returns the columns that no test reads, to be shown as they are.
func (t *cemsTable) otherColumns() []report.Column {
	var columns []report.Column
	headers := t.Headers()
	for _, i := range t.Unknown() {
		columns = append(columns, report.CopiedColumn(headers[i]))
	}
	return columns
}

func (t *cemsTable) otherCells(row table.Row) []report.Cell {
	var cells []report.Cell
	for _, i := range t.Unknown() {
		cells = append(cells, report.Copied(row.Cell(i)))
	}
	return cells
}

func (t *cemsTable) value(row table.Row, c *table.Column) (decimal.Decimal, error) {
	q, err := row.Quantity(c)
	switch {
	case err != nil:
		return decimal.Zero, err
	case q.Unit == pure:
		// A column without a unit beside one in ng/m³ is not in µg/scm.
		if !t.converted.IsZero() {
			return decimal.Zero, row.Errorf(c, "this column has no unit, and the other is in %s: write the unit in the header", t.converted)
		}
		t.base.Warn(bareNumbers)
		return decimal.NewFromFloat(q.Value), nil
	case q.Unit.Dimension() != unit.Concentration:
		return decimal.Zero, row.Errorf(c, "%s is not a unit of concentration: the limits are in µg/scm, so convert the values", q.Unit)
	}
	return stackValue(q), nil
}

// injections reads a test's rows. If daily is set, it puts them in order of
// time and gives each its day.
func (t *cemsTable) injections(rows []table.Row, daily bool) ([]cems.Injection, error) {
	type timed struct {
		cems.Injection
		at  table.Instant
		row table.Row
	}
	all, levels := make([]timed, len(rows)), spellings{}
	for i, row := range rows {
		in := &all[i]
		in.row = row
		var errReference, errResponse, errTime error
		in.Reference, errReference = t.value(row, gasValueColumn)
		in.Response, errResponse = t.value(row, gasResponseColumn)
		if daily && t.Has(injectedAtColumn) {
			in.at, errTime = row.Time(injectedAtColumn)
		}
		if err := cmp.Or(errReference, errResponse, errTime); err != nil {
			return nil, err
		}
		if in.Level, in.Day = levels.of(row.Text(gasLevelColumn)), row.Text(dayColumn); in.Level == "" && t.Has(gasLevelColumn) {
			return nil, row.Errorf(gasLevelColumn, "the cell is empty: name the level in every row")
		}
		if !daily && !in.Reference.IsPositive() {
			return nil, row.Errorf(gasValueColumn, "this test divides by the reference, so it must be above zero: leave zero gas out")
		}
		in.Level = cmp.Or(in.Level, in.Reference.String())
	}
	if all[0].at.Dated {
		slices.SortStableFunc(all, func(a, b timed) int { return cmp.Compare(a.at.Seconds, b.at.Seconds) })
	}
	// A calibration ends when a level comes again, or after half a day. One
	// that passes midnight thus keeps the day on which it began. A table that
	// is sorted by level starts again from the first day with each level.
	injections := make([]cems.Injection, len(all))
	first, days, seen := 0, 1, map[string]bool{}
	sorted := len(slices.CompactFunc(slices.Clone(all), func(a, b timed) bool { return a.Level == b.Level })) ==
		len(grouped(all, func(in timed) string { return in.Level }))
	for i, in := range all {
		if seen[in.Level] || in.at.Dated && in.at.Seconds-all[first].at.Seconds > secondsPerDay/2 {
			first, days, seen = i, days+1, map[string]bool{}
		} else if sorted {
			days = 1
		}
		seen[in.Level], injections[i], rows[i] = true, in.Injection, in.row
		switch {
		case in.Day != "":
		case in.at.Dated:
			injections[i].Day = all[first].at.Time().Format(time.DateOnly)
		case daily:
			injections[i].Day = fmt.Sprint("day ", days)
		}
	}
	return injections, nil
}

// hasDays reports whether the table says on which day an injection was made.
func (t *cemsTable) hasDays() bool {
	at, _ := t.Rows[0].Time(injectedAtColumn) // injections reports a bad time
	return at.Dated || t.Has(dayColumn)
}

// statedSpan reads the flag's span, or returns zero if there is none.
func (t *cemsTable) statedSpan(text string) (decimal.Decimal, error) {
	if text == "" {
		return decimal.Zero, nil
	}
	q, err := unit.Parse(text, unit.Concentration)
	if err != nil && t.converted.IsZero() {
		q, err = unit.ParseIn(text, unit.MustLookup(stackSymbol), unit.Concentration)
		t.base.Warn(bareNumbers)
	}
	switch {
	case err != nil:
		return decimal.Zero, job.Invalid("span", "--span %w", err)
	case q.Value <= 0 || q.U != 0:
		return decimal.Zero, job.Invalid("span", "--span %q must be above zero, and takes no uncertainty", text)
	}
	return stackValue(q), nil
}

// span returns the stated span, else the table's, else zero.
func (t *cemsTable) span(rows []table.Row, stated decimal.Decimal) (decimal.Decimal, error) {
	if rows[0].Empty(spanColumn) {
		return stated, nil
	}
	if !stated.IsZero() {
		if own, err := t.value(rows[0], spanColumn); err != nil || !own.Equal(stated) {
			t.base.Warn("--span is used in place of the table's column, which gives another span")
		}
		return stated, nil
	}
	for _, row := range rows {
		if !row.Empty(spanColumn) && row.Text(spanColumn) != rows[0].Text(spanColumn) {
			return decimal.Zero, row.Errorf(spanColumn, "the span differs from that on line %d: a test has one span", rows[0].Line)
		}
	}
	return t.value(rows[0], spanColumn)
}

// CEMSVerdict is the outcome of one test of a file.
type CEMSVerdict struct {
	Name        string   `json:"name,omitempty"`
	Pass        bool     `json:"pass"`
	Alternative bool     `json:"alternative" doc:"the test passes, and needs the alternative limit for that"`
	Defects     []string `json:"defects,omitempty" doc:"what the test lacks"`

	failed bool
}

// conclude turns a test's outcome into its verdict. A fault, or a defect that
// leaves the verdict open, refuses a file with one test. In a file of several
// it fails that test alone.
func (t *cemsTable) conclude(rows []table.Row, v cems.Verdict, fault error, refuseOpen bool) (CEMSVerdict, error) {
	if len(t.tests) == 1 {
		if _, placed := errors.AsType[*table.Error](fault); fault != nil && !placed {
			fault = t.Errorf("%w", fault)
		}
		if fault == nil && refuseOpen && v.Defects != nil {
			fault = t.Errorf("%s: complete the test, or replace the required number (see --help)", strings.Join(v.Defects[:min(3, len(v.Defects))], "; "))
		}
		t.base.Warn(v.Warnings...)
		return CEMSVerdict{Pass: v.Pass(), Alternative: v.Pass() && v.Alternative, Defects: v.Defects, failed: v.Failed}, fault
	}
	if fault != nil {
		v = cems.Verdict{Defects: []string{fault.Error()}}
	}
	name := testName(rows[0])
	for _, w := range v.Warnings {
		t.base.Warn(name + ": " + w)
	}
	return CEMSVerdict{Name: name, Pass: v.Pass(), Alternative: v.Pass() && v.Alternative, Defects: v.Defects, failed: v.Failed}, nil
}
