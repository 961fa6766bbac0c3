package job

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/table"
)

// TableOptions are the parameters of every job that reads a table.
type TableOptions struct {
	Columns     []string `flag:"column" is:"advanced" help:"NAME=HEADER reads the column NAME from another header"`
	ColumnUnits []string `flag:"column-unit" is:"advanced" help:"NAME=UNIT gives the unit of the column NAME"`
	Sheet       string   `flag:"sheet" is:"advanced" help:"the sheet of a workbook"`
	Decimal     string   `flag:"decimal" is:"advanced" choices:"point|comma" help:"the decimal mark, where a file leaves it open"`
	DateOrder   string   `flag:"date-order" is:"advanced" choices:"dmy|mdy" help:"the order of day and month, where a file leaves it open"`
}

func assignments(field string, texts []string) ([]table.Assignment, error) {
	var all []table.Assignment
	for _, text := range texts {
		name, value, ok := strings.Cut(text, "=")
		if !ok {
			return nil, Invalid(field, "--%s %q needs an equals sign, as in measured=Reading", field, text)
		}
		all = append(all, table.Assignment{Column: strings.TrimSpace(name), Value: strings.TrimSpace(value)})
	}
	return all, nil
}

func (e *Env) tableOptions(o TableOptions, schema []*table.Column) (table.Options, error) {
	headers, err := assignments("column", o.Columns)
	if err != nil {
		return table.Options{}, err
	}
	units, err := assignments("column-unit", o.ColumnUnits)
	if e.known == nil {
		e.unused = slices.Concat(headers, units)
	}
	for _, c := range schema {
		e.unused = slices.DeleteFunc(e.unused, func(a table.Assignment) bool { return a.Names(c) })
		if !slices.Contains(e.known, c.Name) {
			e.known = append(e.known, c.Name)
		}
	}
	return table.Options{Headers: headers, Units: units, Sheet: o.Sheet, Decimal: o.Decimal, DateOrder: o.DateOrder, MaxRows: e.Limits.Rows}, err
}

// checkMappingsUsed refuses a mistyped --column, which would else do nothing.
func (e *Env) checkMappingsUsed() error {
	if len(e.unused) == 0 {
		return nil
	}
	return Invalid("column", "there is no column named %q to assign: the names are %s", e.unused[0].Column, strings.Join(e.known, ", "))
}

func (e *Env) remember(t *table.Table, err error) {
	if fault, ok := errors.AsType[*table.Error](err); ok && fault.Layout != nil {
		e.layouts = append(e.layouts, *fault.Layout)
	}
	if err == nil {
		e.tables, e.layouts = append(e.tables, t), append(e.layouts, t.Layout())
	}
}

// Layouts says how each table was understood, also when the run failed.
func (e *Env) Layouts() []table.Layout { return e.layouts }

// ReadTable reads a whole table. What the reader assumed joins the warnings.
func (e *Env) ReadTable(name File, o TableOptions, schema ...*table.Column) (t *table.Table, err error) {
	options, err := e.tableOptions(o, schema)
	if err != nil {
		return nil, err
	}
	err = e.consume(name, func(r io.Reader) error {
		t, err = table.Read(name.String(), r, options, schema...)
		return err
	})
	e.remember(t, err)
	return t, err
}

// StreamTable opens a table of any length. It stays open until Close.
func (e *Env) StreamTable(name File, o TableOptions, schema ...*table.Column) (*table.Table, error) {
	options, err := e.tableOptions(o, schema)
	if err != nil {
		return nil, err
	}
	file, err := e.open(name)
	if err != nil {
		return nil, err
	}
	e.streamed = append(e.streamed, file)
	t, err := table.Stream(name.String(), file, options, schema...)
	if e.remember(t, err); err != nil {
		return nil, e.blame(name, err)
	}
	return t, e.checkMappingsUsed()
}
