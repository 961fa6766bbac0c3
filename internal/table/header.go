package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hgkit/hgkit/measure/unit"
)

// binding ties a column to its place in the file.
type binding struct {
	column   *Column
	index    int    // -1 if the file lacks the column
	unitText string // as the file or the user wrote it
	unit     unit.Unit
	unitErr  error   // why unitText is not a fitting unit
	coverage float64 // from "(k=2)" in the header; 0 if not stated
	rival    int     // another header that fits; -1 if none does
	tied     bool    // the rival fits just as well
	joined   *halves // of a Time column whose date and time of day stand apart
}

// header is one line's reading as the table's header.
type header struct {
	record
	bindings []binding
}

func significant(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// letters reduces a name to its lower-case letters and digits.
func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if significant(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// cutName removes a name, given as letters, from the start of a header. It
// also reports whether the name ends at the end of a word.
func cutName(cell, name string) (rest string, whole, ok bool) {
	for i, r := range cell {
		if name == "" {
			return cell[i:], !significant(r), true
		}
		if significant(r) {
			if name, ok = strings.CutPrefix(name, string(unicode.ToLower(r))); !ok {
				return "", false, false
			}
		}
	}
	return "", true, name == ""
}

var (
	coverageNote = pattern(`(?i)[(\[,;_ ] ?k ?= ?(\d+(?:\.\d+)?) ?[)\]]?`)
	lastBrackets = pattern(`\[([^\[\]]*)\]$|\(((?:[^()]|\([^()]*\))*)\)$`)
)

// unitPart cleans what follows a name in a header, or a cell of a units row.
func unitPart(rest string) (text string, bracketed bool) {
	rest = strings.Trim(rest, " _/,.:*\n\u00a0")
	if m := lastBrackets().FindStringSubmatch(rest); m != nil && len(m[0]) == len(rest) {
		return strings.TrimSpace(m[1] + m[2]), true
	}
	if len(rest) > 3 && strings.EqualFold(rest[:3], "in ") {
		rest = rest[3:]
	}
	return strings.Trim(rest, "()[] "), false
}

// filler matches a word that adds nothing to the name of a quantity before it.
var filler = pattern(`(?i)^[ _.-]+(?:hg0?|mercury|concentration|conc|value|rate|absolute|abs)(?:$|([ _.,/(\[]))`)

// fitsLoosely is fits for a header such as "Measured Hg conc. (ug/m3)".
func fitsLoosely(c *Column, name, cell string) (unitText string, ok bool) {
	rest, whole, ok := cutName(cell, letters(name))
	if !ok || !whole || !filler().MatchString(rest) {
		return "", false
	}
	for filler().MatchString(rest) {
		rest = filler().ReplaceAllString(rest, "$1")
	}
	return fits(c, name, name+rest, false)
}

// fits tests a header against one of a column's names, and returns its unit.
func fits(c *Column, name, cell string, own bool) (unitText string, ok bool) {
	rest, whole, ok := cutName(cell, letters(name))
	if !ok {
		return "", false
	}
	text, bracketed := unitPart(rest)
	if text == "" || text == "?" || text == "#" {
		return "", true
	}
	u, err := unit.Lookup(text)
	right := err == nil && slices.Contains(c.dimensions(), u.Dimension())
	switch {
	case !whole: // "TempC"
		return text, right && len(name) >= 4
	case err != nil:
		return text, bracketed
	case c.Kind == Text || c.Kind == Flag:
		return text, bracketed
	}
	// "t [s]" is not a temperature, but "temperature [s]" is one with a wrong unit.
	return text, right || own || c.dimensions() == nil
}

// trailingUnit finds the unit in a header whose name is not known.
func trailingUnit(c *Column, cell string) (name, unitText string) {
	if at := lastBrackets().FindStringIndex(cell); at != nil {
		unitText, _ = unitPart(cell[at[0]:])
		return cell[:at[0]], unitText
	}
	for i, r := range cell {
		if text, _ := unitPart(cell[i:]); strings.ContainsRune(" _/,", r) && text != "1" && len(text) < 32 {
			if _, err := unit.Lookup(text, c.dimensions()...); err == nil {
				return cell[:i], text
			}
		}
	}
	return cell, ""
}

// rank says how well a header suits a column: 0 is best.
func rank(c *Column, cell string, options *Options) (position int, unitText string, ok bool) {
	cell = strings.TrimSpace(cell)
	if wanted, mapped := assigned(options.Headers, c); mapped {
		name, text := trailingUnit(c, cell)
		switch wanted = strings.TrimSpace(withoutCoverage(wanted)); {
		case cell == wanted:
			return 0, text, true
		case strings.EqualFold(cell, wanted), strings.TrimSpace(name) == wanted && wanted != "":
			return 1, text, true
		}
		return 2, text, letters(wanted) != "" && (letters(name) == letters(wanted) || letters(cell) == letters(wanted))
	}
	for i, name := range c.names() {
		if text, ok := fits(c, name, cell, i == 0); ok {
			if i == 0 && len(name) == 1 && strings.HasPrefix(cell, name) {
				return 2, text, true // case tells a symbol such as U from u
			}
			return i + 3, text, true
		}
	}
	if c.Match != nil && c.Match(cell) {
		_, text := trailingUnit(c, cell)
		return len(c.Aliases) + 4, text, true
	}
	if c.Kind == Quantity {
		const loose = 1000 // after every exact name of any column
		for i, name := range c.names() {
			if text, ok := fitsLoosely(c, name, cell); ok {
				return loose + i, text, true
			}
		}
	}
	return 0, "", false
}

func withoutCoverage(cell string) string {
	if !strings.Contains(cell, "=") {
		return cell
	}
	return coverageNote().ReplaceAllString(cell, "")
}

// readHeader gives each column the best header that no other column suits better.
func readHeader(line record, schema []*Column, options *Options) header {
	type candidate struct {
		column, cell, rank int
		unitText           string
	}
	var candidates []candidate
	h := header{record: line, bindings: make([]binding, len(schema))}
	for i, c := range schema {
		h.bindings[i] = binding{column: c, index: -1, rival: -1}
		for j, cell := range line.cells {
			const longestHeader = 200
			if cell == "" || len(cell) > longestHeader {
				continue
			}
			if position, text, ok := rank(c, withoutCoverage(cell), options); ok {
				candidates = append(candidates, candidate{i, j, position, text})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return a.rank - b.rank })
	taken, ranks := make([]bool, len(line.cells)), make([]int, len(schema))
	for _, c := range candidates {
		if b := &h.bindings[c.column]; b.index < 0 && !taken[c.cell] {
			b.index, b.unitText, taken[c.cell], ranks[c.column] = c.cell, c.unitText, true, c.rank
			if m := coverageNote().FindStringSubmatch(line.cells[c.cell]); m != nil {
				b.coverage, _ = strconv.ParseFloat(m[1], 64) // the pattern admits only numbers
			}
		}
	}
	for _, c := range candidates {
		if b := &h.bindings[c.column]; !taken[c.cell] && b.rival < 0 {
			b.rival, b.tied = c.cell, c.rank == ranks[c.column]
		}
	}
	return h
}

// score orders readings: first by required columns found, then by all found,
// then by width, so that a title that names a column loses to the header.
func (h *header) score() int {
	score := 0
	for _, b := range h.bindings {
		if b.index >= 0 {
			score += 2
			if b.column.Required {
				score += 1000
			}
		}
	}
	if len(h.cells) > 1 && !slices.ContainsFunc(h.cells, startsNumber) && h.cells[1] != "" {
		score++
	}
	return score
}

// complaint says what keeps this line from being the header, if anything.
func (h *header) complaint(options *Options) error {
	found := false
	for _, b := range h.bindings {
		name := b.column.Name
		wanted, mapped := assigned(options.Headers, b.column)
		switch {
		case b.index < 0 && mapped && wanted != "":
			return fmt.Errorf("no header is %q, as --column %s asks: the headers are %s", wanted, name, quoteAll(h.cells))
		case b.index < 0 && b.column.Required:
			return fmt.Errorf("there is no column %q among %s: rename one, or use --column %s=HEADER", name, quoteAll(h.cells), name)
		case b.tied:
			return fmt.Errorf("both %q and %q could be the column %q: rename one, or choose with --column %s=HEADER",
				h.cells[b.index], h.cells[b.rival], name, name)
		}
		found = found || b.index >= 0
	}
	if !found {
		return fmt.Errorf("none of %s is a known column: rename them, or use --column NAME=HEADER", quoteAll(h.cells))
	}
	return nil
}

func quoteAll(cells []string) string {
	const most = 12
	var quoted []string
	for _, cell := range cells {
		if len(quoted) == most {
			quoted = append(quoted, "…")
			break
		}
		if cell != "" {
			quoted = append(quoted, fmt.Sprintf("%.40q", cell))
		}
	}
	return strings.Join(quoted, ", ")
}
