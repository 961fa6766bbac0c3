package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

// record is one line of a file, cut into trimmed cells.
type record struct {
	line  int
	cells []string
}

// source yields records, and io.EOF after the last.
type source func() (record, error)

// lineReader yields the lines of a text file as UTF-8.
type lineReader struct {
	input    io.Reader
	encoding string
	buffer   []byte
	pending  string // decoded text not yet cut into lines
	atEnd    bool
	replay   []string // lines to yield again before reading on
	line     int
	guessed  int // the first line with letters that another code page would read differently
}

func newLineReader(input *bufio.Reader) (*lineReader, error) {
	r := &lineReader{input: input, encoding: "UTF-8", buffer: make([]byte, 64<<10)}
	head, _ := input.Peek(4) // a shorter file is judged by what there is
	wide := len(head) == 4
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return nil, errors.New("the file is in UTF-32: save it as UTF-8")
	case bytes.HasPrefix(head, []byte("\xff\xfe")), wide && head[0] != 0 && head[1] == 0 && head[3] == 0:
		r.input, r.encoding = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(input), "UTF-16"
	case bytes.HasPrefix(head, []byte("\xfe\xff")), wide && head[1] != 0 && head[0] == 0 && head[2] == 0:
		r.input, r.encoding = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(input), "UTF-16"
	}
	return r, nil
}

var errLongLine = fmt.Errorf("the line is longer than the limit of %d bytes", MaxLineBytes)

// next returns the next line without its ending, which is LF, CRLF or CR.
func (r *lineReader) next() (string, error) {
	r.line++
	if len(r.replay) > 0 {
		line := r.replay[0]
		r.replay = r.replay[1:]
		return line, nil
	}
	for {
		end, plain := scanLine(r.pending)
		// A line ending at the buffer's edge may be the first half of CRLF.
		if end+1 < len(r.pending) || (r.atEnd && r.pending != "") {
			line, rest := r.pending[:end], r.pending[end:]
			r.pending = strings.TrimPrefix(strings.TrimPrefix(rest, "\r"), "\n")
			if plain {
				return line, nil
			}
			return r.decode(line)
		}
		if r.atEnd {
			return "", io.EOF
		}
		if len(r.pending) > MaxLineBytes {
			return "", errLongLine
		}
		n, err := io.ReadFull(r.input, r.buffer)
		r.pending += string(r.buffer[:n])
		if r.atEnd = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); err != nil && !r.atEnd {
			return "", err
		}
	}
}

// scanLine finds the end of the first line, and whether it is printable ASCII.
func scanLine(text string) (end int, plain bool) {
	plain = true
	for i := range len(text) {
		if c := text[i]; c-' ' > '~'-' ' && c != '\t' {
			if c == '\n' || c == '\r' {
				return i, plain
			}
			plain = false
		}
	}
	return len(text), plain
}

var foreignRun = pattern(`[^\x00-\x7f°µ²³±]{3}|\x{fffd}|[ÂÃ][^\x00-\x7f]`)

// invisible drops byte-order marks, zero-width spaces and the DOS end mark.
var invisible = strings.NewReplacer("\ufeff", "", "\u200b", "", "\x1a", "")

// tidy makes texts that look alike equal: macOS writes é as two characters.
func tidy(text string) string { return norm.NFC.String(invisible.Replace(text)) }

func (r *lineReader) decode(line string) (string, error) {
	if strings.Contains(line, "\x00") {
		return "", errors.New("the file is not text: save it as CSV or XLSX")
	}
	if !utf8.ValidString(line) {
		r.encoding = "Windows-1252"
		decoded, err := charmap.Windows1252.NewDecoder().String(line)
		if err != nil {
			return "", err
		}
		// The signs of units and single accents are what a Western file holds. Three
		// such bytes in a row are more likely Cyrillic, Chinese or Japanese, and Ã or
		// Â before another is UTF-8 with a damaged byte elsewhere on the line.
		if line = decoded; r.guessed == 0 && foreignRun().MatchString(line) {
			r.guessed = r.line
		}
	}
	return tidy(line), nil
}

// records cuts the lines at delimiter, joining those inside a quoted cell.
func (r *lineReader) records(delimiter byte) source {
	var arena []string // cells are carved from blocks, not allocated by the row
	start := r.line
	keep := func(cells []string) []string {
		arena = arena[:min(cap(arena), len(arena)+len(cells))]
		return cells[:len(cells):len(cells)]
	}
	return func() (record, error) {
		if cap(arena)-len(arena) < 64 {
			arena = make([]string, 0, min(4096, 64*(1+r.line-start)))
		}
		if cells := r.simpleLine(arena[len(arena):], delimiter); cells != nil {
			return record{r.line, keep(cells)}, nil
		}
		text, err := r.next()
		first := r.line
		for err == nil {
			cells, closed := appendCells(arena[len(arena):], text, delimiter)
			if len(cells) > MaxColumns {
				return record{line: first}, fmt.Errorf("the line has more than the limit of %d columns", MaxColumns)
			}
			if closed {
				return record{first, keep(cells)}, nil
			}
			const mostLinesInCell = 100
			var more string
			if more, err = r.next(); errors.Is(err, io.EOF) || r.line-first > mostLinesInCell || len(text) > MaxLineBytes {
				err = errors.New("a quotation mark opens a cell, and none closes it")
			}
			text += "\n" + more
		}
		return record{line: first}, err
	}
}

// simpleLine is the fast twin of next and appendCells together, for a line of
// ASCII without quotes or padded cells. For any other it returns nil, and
// leaves the line unread.
func (r *lineReader) simpleLine(cells []string, delimiter byte) []string {
	if len(r.replay) > 0 {
		return nil
	}
	text, from := r.pending, 0
	for i := range len(text) - 1 { // the last byte may be half of a CRLF
		c := text[i]
		if c != delimiter && (c-'#' <= '~'-'#' || (c == ' ' && i > from && text[i+1] > '"' && text[i+1] != delimiter)) {
			continue
		}
		if len(cells) == cap(cells) || len(cells) == MaxColumns {
			return nil
		}
		cells, from = append(cells, text[from:i]), i+1
		if c == '\r' && text[from] == '\n' {
			from++
		}
		if c == '\n' || c == '\r' {
			r.pending, r.line = text[from:], r.line+1
			return cells
		}
		if c != delimiter {
			return nil
		}
	}
	return nil
}

// appendCells cuts a line as RFC 4180 does, but allows spaces around quoted
// cells and quotes inside plain ones. It reports false inside an open quote.
func appendCells(cells []string, text string, delimiter byte) ([]string, bool) {
	for len(cells) <= MaxColumns {
		quoted := ""
		if rest := strings.TrimLeft(text, " "); rest != "" && rest[0] == '"' {
			end := closingQuote(rest)
			if end < 0 {
				return cells, false
			}
			quoted, text = strings.ReplaceAll(rest[1:end], `""`, `"`), rest[end+1:]
		}
		end := strings.IndexByte(text, delimiter)
		if end < 0 {
			return append(cells, strings.TrimSpace(quoted+text)), true
		}
		cells, text = append(cells, strings.TrimSpace(quoted+text[:end])), text[end+1:]
	}
	return cells, true
}

func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}
