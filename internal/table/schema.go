// Package table is the one reader of users' tables: CSV, TSV and XLSX as
// people save them. A job names the columns that it wants; the reader finds
// the header, the units and the number format, or says why it cannot.
package table

import (
	"fmt"
	"iter"
	"strings"

	"github.com/hgkit/hgkit/measure/unit"
)

// The limits on a table. Each is far above real use.
const (
	MaxLineBytes     = 1 << 20
	MaxColumns       = 2000
	MaxRows          = 1_000_000 // held in memory; a streamed table has no limit
	MaxBytes         = 256 << 20 // likewise
	MaxUnpackedBytes = 128 << 20 // of a workbook
	maxHeaderLine    = 200
)

// Kind says what a column's cells hold.
type Kind uint8

// The kinds of column, each read by the Row method of the same name.
const (
	Text     Kind = iota
	Number        // any unit or none, as an analyzer's response
	Quantity      // a number that needs a unit of one of the column's Dimensions
	Time          // a date and time, a clock time, or an elapsed time with a unit
	Flag          // yes or no
)

// Column describes a column that a job reads. A job declares its columns once
// and passes the same pointers to Read and to the methods of Row.
type Column struct {
	Name string
	// Aliases are other usual headers, the best first. Case, spaces and
	// punctuation do not matter.
	Aliases []string
	// Match, if set, accepts further headers.
	Match      func(header string) bool
	Kind       Kind
	Required   bool
	Dimensions []unit.Dimension
	// Implied is the unit of a Quantity for which the file names none. Leave it
	// empty unless the column's name fixes the unit.
	Implied string
	// Spread marks a column of uncertainties, whose cells may start with ±.
	Spread bool
}

// names yields the column's name, at 0, and then its aliases.
func (c *Column) names() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i, more := 0, yield(0, c.Name); more && i < len(c.Aliases); i++ {
			more = yield(i+1, c.Aliases[i])
		}
	}
}

func (c *Column) numeric() bool { return c.Kind == Number || c.Kind == Quantity }

// dimensions returns what the column's unit may measure; nil allows anything.
func (c *Column) dimensions() []unit.Dimension {
	if c.Kind == Time {
		return []unit.Dimension{unit.Time}
	}
	return c.Dimensions
}

// Options are the user's answers to what a file leaves open.
type Options struct {
	Headers   []Assignment // column name = header
	Units     []Assignment // column name = unit
	Sheet     string
	Decimal   string // "point", "comma", or "" to detect
	DateOrder string // "dmy", "mdy", or "" to detect
	// MaxRows lowers the limit on rows, if it is above zero.
	MaxRows int
}

// Assignment gives a value to a column by its name.
type Assignment struct{ Column, Value string }

// Names reports whether the assignment is for c.
func (a Assignment) Names(c *Column) bool { return letters(a.Column) == letters(c.Name) }

func assigned(assignments []Assignment, c *Column) (string, bool) {
	for _, a := range assignments {
		if a.Names(c) {
			return a.Value, true
		}
	}
	return "", false
}

// Layout says how a file was understood.
type Layout struct {
	File       string    `json:"file"`
	Form       string    `json:"form"` // such as "UTF-8, semicolons, decimal comma"
	HeaderLine int       `json:"header_line"`
	Headers    []string  `json:"headers"`
	Columns    []Binding `json:"columns"`
}

// Binding says which header supplies a column. Header is empty if none does.
type Binding struct {
	Name     string `json:"name"`
	Header   string `json:"header"`
	Unit     string `json:"unit"`
	HasUnit  bool   `json:"has_unit"` // the column is of a kind that takes one
	Required bool   `json:"required"`
}

// Error is a fault at a place in a table.
type Error struct {
	File   string
	Line   int    // 0 if the fault is the whole file's
	Header string // empty if it is the whole line's
	Err    error
	// Layout is the best reading of a file whose header was not accepted.
	Layout *Layout
}

func (e *Error) Error() string {
	var b strings.Builder
	b.WriteString(e.File)
	if e.Line > 0 {
		fmt.Fprintf(&b, ", line %d", e.Line)
	}
	if e.Header != "" {
		fmt.Fprintf(&b, ", column %q", e.Header)
	}
	return b.String() + ": " + e.Err.Error()
}

// Unwrap returns the fault without its place.
func (e *Error) Unwrap() error { return e.Err }
