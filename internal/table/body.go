package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// ErrNoRows is the fault of a table that has only its header.
var ErrNoRows = errors.New("there are no data rows")

// bodyState follows the reader through the lines under the header.
type bodyState struct {
	units    []string // the units row, if there is one
	sample   []Row    // rows read ahead
	first    content
	spare    []content // for the next rows
	rows     int
	lastLine int    // of the last line that was not blank
	footer   record // the first line of what has looked like a footer so far
	footers  int
	remarked []int // the first few lines that hold numbers, but start with #
	repeated bool  // the line before repeated the header
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// start checks the header, and settles units and formats from the first rows.
func (t *Table) start(sampleRows int) error {
	if err := t.header.complaint(&t.options); err != nil {
		return &Error{File: t.name, Line: t.header.line, Err: err}
	}
	for t.header.cells[len(t.header.cells)-1] == "" {
		t.header.cells = t.header.cells[:len(t.header.cells)-1]
	}
	t.body.lastLine = t.header.line
	var sample []Row
	for len(sample) < sampleRows {
		row, err := t.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		sample = append(sample, row)
	}
	if len(sample) == 0 {
		return t.Errorf("%w under the header on line %d", ErrNoRows, t.header.line)
	}
	t.body.sample = sample
	if err := t.settleUnits(); err != nil {
		return err
	}
	t.settleDecimalMark(sample)
	t.joinHalves(sample[0])
	t.settleDateOrder(sample)
	t.noteAssumptions(sample)
	return nil
}

// Next returns the next data row of a streamed table, and io.EOF after the last.
func (t *Table) Next() (Row, error) {
	body := &t.body
	if len(body.sample) > 0 {
		row := body.sample[0]
		body.sample = body.sample[1:]
		return row, nil
	}
	for {
		line, err := t.next()
		if err != nil {
			return Row{}, t.finish(line.line, err)
		}
		if len(line.cells) == len(t.header.cells) && line.line == body.lastLine+1 && body.rows > 0 && body.footers == 0 && !body.repeated && startsNumber(line.cells[0]) {
			body.rows, body.lastLine = body.rows+1, line.line // by far the usual case
			return t.row(line.line, line.cells), nil
		}
		if blank(line.cells) {
			continue
		}
		afterGap := line.line > body.lastLine+1
		body.lastLine = line.line
		if t.skip(line, afterGap) {
			continue
		}
		if label := line.cells[firstFilled(line.cells)]; body.footers == 0 && body.rows > 0 && !startsNumber(label) && extremeLabel().MatchString(label) && !t.setsExtremes() {
			return Row{}, &Error{File: t.name, Line: line.line, Err: fmt.Errorf(
				"%q could label a data row or a summary: rename it if it is data, else start the line with #", label)}
		}
		if body.footers > 0 {
			return Row{}, &Error{File: t.name, Line: body.footer.line, Err: fmt.Errorf(
				"%s is not a data row, but data follow it on line %d: complete it, delete it, or start it with #", quoteAll(body.footer.cells), line.line)}
		}
		if width := len(t.header.cells); len(line.cells) > width && !blank(line.cells[width:]) {
			return Row{}, &Error{File: t.name, Line: line.line, Err: fmt.Errorf(
				"the line has %d cells, and the header %d: name every column, and quote a cell that holds the delimiter or a decimal comma", len(line.cells), width)}
		}
		if body.rows++; body.rows == 1 {
			body.first.cells = line.cells
		}
		return t.row(line.line, line.cells), nil
	}
}

func (t *Table) finish(line int, err error) error {
	if !errors.Is(err, io.EOF) {
		return &Error{File: t.name, Line: line, Err: err}
	}
	if t.guessed != nil && *t.guessed > 0 {
		t.note("line %d is not UTF-8 and was read as Windows-1252: if its words look garbled, save the file as UTF-8", *t.guessed)
	}
	if lines := t.body.remarked; len(lines) > 0 {
		list := strings.ReplaceAll(strings.Trim(fmt.Sprint(lines[:min(len(lines), mostRemarked-1)]), "[]"), " ", ", ")
		if len(lines) == mostRemarked {
			list += " and more"
		}
		t.note("passed over what starts with # on line %s", list)
	}
	if t.body.footers > 0 {
		t.note("passed over a footer of %d line(s) from line %d: %s", t.body.footers, t.body.footer.line, quoteAll(t.body.footer.cells))
		t.body.footers = 0
	}
	return io.EOF
}

const mostRemarked = 11

var (
	summaryLabel = pattern(`(?i)^(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|st\.? ?dev|std\.? ?dev|rsd|standard deviation|summe|mittelwert|(?:std|sd)\.?:?$)(?:\b|$)`)
	// These, like any that ends in a colon, also name data: "Max flow", "Std 3".
	doubtfulLabel = pattern(`(?i)^(?:minimum|maximum|min|max|count|std|sd)\b`)
	extremeLabel  = pattern(`(?i)^(?:minimum|maximum|min|max)[.:]?$`)
	cellError     = pattern(`^#(?:#{2,}|N/A|NV|[A-Z/0]+[!?])$`)
	numberLabel   = pattern(`^# ?\d+$`)
)

func firstFilled(cells []string) int {
	return slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
}

// setsExtremes reports whether the data start with a row such as "min", so that
// a later "max" is data too.
func (t *Table) setsExtremes() bool {
	cells := t.body.first.cells
	return extremeLabel().MatchString(cells[firstFilled(cells)])
}

// isSummary reports whether a line's label, at an index, makes it a footer.
// A doubtful label does not if it stands among other labels, over a full row.
func (t *Table) isSummary(cells []string, at int, afterGap bool) bool {
	switch label := cells[at]; {
	case summaryLabel().MatchString(label):
		return true
	case !doubtfulLabel().MatchString(label) && !strings.HasSuffix(label, ":"):
		return false
	}
	above := t.body.first.at(at)
	numbers, values := t.countValues(cells)
	usual, _ := t.countValues(t.body.first.cells)
	return above == "" || startsNumber(above) || numbers < values || numbers < usual || t.body.footers > 0 || (afterGap && extremeLabel().MatchString(cells[at]))
}

// isRemark reports whether a line starts with a # that is neither a
// spreadsheet's error nor part of a label such as "#3".
func (t *Table) isRemark(cells []string, at int) bool {
	label := cells[at]
	if label[0] != '#' {
		return false
	}
	numbers, values := t.countValues(cells)
	switch {
	case cellError().MatchString(label):
		return strings.Trim(label, "#") == "" && blank(cells[at+1:]) && len(t.header.cells) > 1 // a rule
	case numbers == 0:
		return true
	case numbers == values && (at > 0 || strings.HasPrefix(t.body.first.at(at), "#") || t.body.rows == 0 && numberLabel().MatchString(label)):
		return false
	}
	if len(t.body.remarked) < mostRemarked {
		t.body.remarked = append(t.body.remarked, t.body.lastLine)
	}
	return true
}

// skip reports whether a line is something other than data.
func (t *Table) skip(line record, afterGap bool) bool {
	body := &t.body
	at := firstFilled(line.cells)
	first := line.cells[at]
	repeated := body.repeated
	body.repeated = false
	if t.logger && line.line <= t.header.line+2 {
		if line.line == t.header.line+1 {
			body.units = line.cells
		}
		return true
	}
	if startsNumber(first) && body.footers == 0 && !afterGap {
		return false
	}
	width := len(t.header.cells)
	numbers, values := t.countValues(line.cells)
	switch {
	case len(line.cells) >= width && slices.Equal(line.cells[:width], t.header.cells):
		body.repeated = true
		return true
	case repeated && slices.Equal(line.cells, body.units), t.isRemark(line.cells, at):
		return true
	case body.rows == 0 && body.units == nil && t.isUnitsRow(line.cells):
		body.units = line.cells
		return true
	case body.rows == 0:
		return strings.Trim(strings.Join(line.cells, ""), "-=_ ") == "" && (width > 1 || len(first) > 2) // a rule, or a units row without units
	}
	lone := blank(line.cells[at+1:])
	// A lone word could be a row that lost its numbers; a sentence is a remark.
	remark := lone && (width > 1 && (values > 0 || strings.Contains(first, " ")) || strings.Count(first, " ") > 1)
	if t.isSummary(line.cells, at, afterGap) || (numbers == 0 && !startsNumber(first) && (remark || body.footers > 0 || (afterGap && width > 1 && t.unlabelled(line.cells)))) {
		if body.footers++; body.footers == 1 {
			body.footer = line
		}
		return true
	}
	return false
}

// countValues counts the filled cells in the columns that hold numbers or
// times, and those among them that begin like one.
func (t *Table) countValues(cells []string) (numbers, values int) {
	for _, b := range t.header.bindings {
		if (b.column.numeric() || b.column.Kind == Time) && b.index >= 0 && b.index < len(cells) && cells[b.index] != "" {
			values++
			if startsNumber(cells[b.index]) {
				numbers++
			} else if _, isDate := parseStamp(cells[b.index], dayFirst); isDate {
				numbers++
			}
		}
	}
	return numbers, values
}

// unlabelled reports whether a line has no one-word label in a column that
// names things, such as a component. One that has is a row that lost its numbers.
func (t *Table) unlabelled(cells []string) bool {
	return !slices.ContainsFunc(t.header.bindings, func(b binding) bool {
		return b.column.Kind == Text && b.column.Required && b.index < len(cells) && cells[b.index] != "" && !strings.Contains(cells[b.index], " ")
	})
}
