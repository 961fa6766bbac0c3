package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Table is a file whose header has been found.
type Table struct {
	// Rows holds the data rows of a table from Read. A table from Stream yields
	// them through Next instead.
	Rows []Row

	name      string
	options   Options
	header    header
	next      source
	form      func() string
	guessed   *int // the line whose letters were guessed to be Windows-1252; nil for a workbook
	delimiter byte // 0 for a workbook
	logger    bool // a Campbell TOA5 file
	decimal   decimalMark
	dates     dateOrder
	notes     []string
	body      bodyState
}

// Read reads a whole table, which must have at least one data row.
func Read(name string, input io.Reader, options Options, schema ...*Column) (*Table, error) {
	limit := MaxRows
	if options.MaxRows > 0 {
		limit = min(limit, options.MaxRows)
	}
	limited := &io.LimitedReader{R: input, N: MaxBytes + 1}
	t, err := open(name, limited, options, schema, limit+1)
	switch {
	case limited.N == 0:
		return nil, &Error{File: name, Err: fmt.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)}
	case err != nil:
		return nil, err
	case len(t.body.sample) > limit:
		return nil, t.Errorf("the table has more than the limit of %d rows", limit)
	}
	t.Rows, t.body.sample = t.body.sample, nil
	return t, nil
}

// Stream opens a table of any length, to be read with Next. The number and
// date formats are settled from the first rows.
func Stream(name string, input io.Reader, options Options, schema ...*Column) (*Table, error) {
	const sampleRows = 2000
	return open(name, input, options, schema, sampleRows)
}

func open(name string, input io.Reader, options Options, schema []*Column, sampleRows int) (*Table, error) {
	t := &Table{name: name, options: options}
	buffered := bufio.NewReader(input)
	var err error
	switch head, _ := buffered.Peek(4); { // a shorter file is text
	case bytes.Equal(head, []byte("PK\x03\x04")):
		err = t.openSheet(buffered, schema)
	case bytes.Equal(head, []byte("\xd0\xcf\x11\xe0")):
		err = errors.New("the file is an old .xls or a password-protected workbook: save it as plain XLSX or CSV")
	default:
		err = t.openText(buffered, schema)
	}
	if err == nil {
		err = t.start(sampleRows)
	}
	if err == nil {
		return t, nil
	}
	placed, ok := errors.AsType[*Error](err)
	if !ok {
		placed = &Error{File: name, Err: err}
	}
	if t.header.cells != nil {
		placed.Layout = new(t.Layout())
	}
	return nil, placed
}

var errEmpty = errors.New("the file is empty")

// consider keeps a line as the header if it is the best so far.
func (t *Table) consider(line record, schema []*Column) bool {
	if blank(line.cells) {
		return false
	}
	h := readHeader(line, schema, &t.options)
	if t.header.cells != nil && h.score() <= t.header.score() {
		return false
	}
	t.header = h
	return true
}

var delimiterNames = map[byte]string{'\t': "tabs", ';': "semicolons", ',': "commas", '|': "bars"}

func (t *Table) openText(input *bufio.Reader, schema []*Column) error {
	lines, err := newLineReader(input)
	if err != nil {
		return err
	}
	var head []string
	for size := 0; len(head) < maxHeaderLine && size < MaxLineBytes; {
		line, err := lines.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return &Error{File: t.name, Line: lines.line, Err: err}
		}
		head, size = append(head, line), size+len(line)
	}
	if len(head) == 0 {
		return errEmpty
	}
	t.logger = strings.HasPrefix(strings.TrimLeft(head[0], `"`), "TOA5")
	for _, delimiter := range candidateDelimiters(head) {
		for i := range head {
			// A header cell may be wrapped over lines, so each start is tried afresh.
			trial := &lineReader{replay: head[i:min(len(head), i+20)], line: i, atEnd: true}
			if startsNumber(strings.TrimLeft(head[i], `" `)) && t.header.cells != nil && t.header.complaint(&t.options) == nil {
				continue
			}
			if line, err := trial.records(delimiter)(); err == nil && t.consider(line, schema) {
				t.delimiter, lines.line, lines.replay = delimiter, trial.line, head[trial.line:]
			}
		}
	}
	if t.header.cells == nil {
		return errEmpty
	}
	t.next = lines.records(t.delimiter)
	t.guessed = &lines.guessed
	t.form = func() string { return lines.encoding + ", " + delimiterNames[t.delimiter] }
	return nil
}

// candidateDelimiters returns the delimiter that a "sep=" line names, or those
// that occur. A single column needs none, and gets a tab.
func candidateDelimiters(head []string) []byte {
	if first := strings.ToLower(strings.Trim(head[0], `" `)); strings.HasPrefix(first, "sep=") && len(first) > 4 && delimiterNames[first[4]] != "" {
		return []byte{first[4]}
	}
	text := strings.Join(head, "\n")
	candidates := []byte{'\t'}
	for _, delimiter := range []byte(";,|") {
		if strings.IndexByte(text, delimiter) >= 0 {
			candidates = append(candidates, delimiter)
		}
	}
	return candidates
}

func (t *Table) openSheet(input io.Reader, schema []*Column) (err error) {
	// The workbook library can panic on a damaged archive.
	defer func() {
		if recover() != nil {
			err = errors.New("the workbook is damaged: save it again as XLSX or CSV")
		}
	}()
	book, err := openWorkbook(input)
	if err != nil {
		return err
	}
	sheets, err := book.sheets(t.options.Sheet)
	if err != nil {
		return err
	}
	var chosen string
	var suitable []string
	for _, sheet := range sheets {
		head, err := book.read(sheet, maxHeaderLine)
		if err != nil {
			return err
		}
		alone := Table{options: t.options}
		for _, line := range head {
			alone.consider(line, schema)
		}
		if alone.header.cells != nil && alone.header.complaint(&t.options) == nil {
			suitable = append(suitable, sheet)
		}
		if t.consider(alone.header.record, schema) {
			chosen = sheet
		}
	}
	if chosen == "" {
		return errEmpty
	}
	if len(suitable) > 1 {
		t.note("the sheets %s all hold such a table, and %q was read: choose with --sheet", quoteAll(suitable), chosen)
	}
	records, err := book.read(chosen, 1<<20)
	t.next = replay(slices.DeleteFunc(records, func(r record) bool { return r.line <= t.header.line }))
	t.form = func() string { return fmt.Sprintf("workbook, sheet %q", chosen) }
	return err
}

// Name returns the file's name, as messages give it.
func (t *Table) Name() string { return t.name }

// Errorf returns an error about the table as a whole.
func (t *Table) Errorf(format string, args ...any) error {
	return &Error{File: t.name, Err: fmt.Errorf(format, args...)}
}

func (t *Table) note(format string, args ...any) {
	if note := t.name + ": " + fmt.Sprintf(format, args...); !slices.Contains(t.notes, note) {
		t.notes = append(t.notes, note)
	}
}

// Notes lists what was assumed or passed over in the rows read so far.
func (t *Table) Notes() []string { return t.notes }
