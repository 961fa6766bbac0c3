package table

import (
	"slices"
	"strings"
)

// halves are the places of a date and a time of day that make one instant.
type halves struct{ date, clock int }

var (
	dateHeader  = pattern(`(?i)date|datum|day`)
	clockHeader = pattern(`(?i)time|zeit|hour|clock`)
)

func isClock(cell string) bool {
	instant, ok := parseStamp(cell, dayFirst)
	return ok && !instant.Dated
}

// isDay reports whether a cell is a date at midnight, as a workbook writes one.
func isDay(cell string) bool {
	return slices.ContainsFunc([]dateOrder{dayFirst, monthFirst}, func(order dateOrder) bool {
		instant, ok := parseStamp(cell, order)
		return ok && instant.Dated && int(instant.Seconds+float64(instant.zone))%86400 == 0
	})
}

// joinHalves completes each Time column that holds only the time of day, or
// only the date, with the column that holds the other half.
func (t *Table) joinHalves(first Row) {
	for i := range t.header.bindings {
		b := &t.header.bindings[i]
		if b.column.Kind != Time || b.index < 0 {
			continue
		}
		other := -1
		switch cell := first.cell(b); {
		case isClock(cell):
			if other = t.otherHalf(b, "date", func(j int) bool { return dateHeader().MatchString(t.header.cells[j]) && isDay(first.at(j)) }); other >= 0 {
				b.joined = &halves{date: other, clock: b.index}
			}
		case dateHeader().MatchString(t.header.cells[b.index]) && isDay(cell):
			if other = t.otherHalf(b, "time", func(j int) bool {
				return clockHeader().MatchString(t.header.cells[j]) && isClock(first.at(j)) && !t.bound(j)
			}); other >= 0 {
				b.joined = &halves{date: b.index, clock: other}
			}
		}
		if b.rival == other {
			b.rival = -1
		}
	}
}

// otherHalf returns the column that suits, or -1. Of several it takes the one
// named like b ("End date" for "End time"), else the one named just word, else
// the nearest, and says so.
func (t *Table) otherHalf(b *binding, word string, suits func(index int) bool) int {
	stem := strings.NewReplacer("date", "", "time", "")
	best, least, count := -1, 0, 0
	for j, header := range t.header.cells {
		if j == b.index || !suits(j) {
			continue
		}
		cost := max(j-b.index, b.index-j)
		switch name := letters(header); {
		case stem.Replace(name) == stem.Replace(letters(t.header.cells[b.index])):
			cost = -1
		case name == word:
			cost = 0
		}
		if count++; best < 0 || cost < least {
			best, least = j, cost
		}
	}
	if best >= 0 && least > 0 && (count > 1 || least > 1) {
		t.note("the %s for the column %q is taken from %q", word, t.header.cells[b.index], t.header.cells[best])
	}
	return best
}

// stamp returns the text of a Time column, with its halves joined. It is empty
// if either half is.
func (r Row) stamp(b *binding) string {
	if b.joined == nil {
		return r.cell(b)
	}
	date, clock := r.at(b.joined.date), r.at(b.joined.clock)
	if date == "" || clock == "" {
		return ""
	}
	if strings.Contains(date, ":") {
		if !isDay(date) {
			return date // a whole stamp, in a column whose first happens to be at midnight
		}
		date = clockPart().ReplaceAllString(plainSpaces.Replace(date), "")
	}
	return date + " " + clock
}
