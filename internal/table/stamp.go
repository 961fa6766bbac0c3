package table

import (
	"strconv"
	"strings"
	"time"
)

// Instant is a point in time as a table gives it.
type Instant struct {
	// Seconds counts from 1970 if Dated, else from midnight or from the start
	// of the run. A stamp without a zone is taken as it reads.
	Seconds float64
	Dated   bool

	zone int // seconds east of UTC
}

// Time returns a Dated instant as a time in the zone of its stamp, so that its
// date is the one written.
func (i Instant) Time() time.Time {
	utc := time.UnixMicro(int64(i.Seconds * 1e6)).UTC()
	if i.zone == 0 {
		return utc
	}
	return utc.In(time.FixedZone("", i.zone))
}

type dateOrder uint8

const (
	unordered dateOrder = iota
	dayFirst
	monthFirst
)

var (
	clockPart   = pattern(`(?i)(?:^|[ T_])(\d{1,5}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\.?)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$`)
	dateWords   = pattern(`\d+|\pL+`)
	compactDate = pattern(`^((?:19|20)\d\d)(\d\d)(\d\d)$`)
	plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
	monthNames  = strings.Fields("january february march april may june july august september october november december")
)

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits) // an absent part counts as zero
	return n
}

// parseStamp reads a date, a clock time or both. A date that the order leaves
// open is not read if the order is unordered.
func parseStamp(cell string, order dateOrder) (Instant, bool) {
	var instant Instant
	date := plainSpaces.Replace(cell)
	if m := clockPart().FindStringSubmatch(date); m != nil {
		date = date[:len(date)-len(m[0])]
		hour, minute := atoi(m[1]), atoi(m[2])
		second, _ := strconv.ParseFloat(strings.Replace(m[3], ",", ".", 1), 64) // zero if absent
		if minute > 59 || second >= 61 || (m[4] != "" && hour > 12) || (date != "" && hour > 24) {
			return Instant{}, false
		}
		if m[4] != "" {
			if hour %= 12; m[4][0]|0x20 == 'p' {
				hour += 12
			}
		}
		if instant.zone = 3600*atoi(m[6]) + 60*atoi(m[7]); m[5] == "-" {
			instant.zone = -instant.zone
		}
		instant.Seconds = float64(3600*hour+60*minute-instant.zone) + second
		if date == "" {
			return instant, true
		}
	}
	day, ok := parseDate(strings.TrimSpace(date), order)
	return Instant{Seconds: instant.Seconds + float64(day.Unix()), Dated: true, zone: instant.zone}, ok
}

func parseDate(text string, order dateOrder) (time.Time, bool) {
	text = compactDate().ReplaceAllString(text, "$1-$2-$3")
	var numbers []string
	month := 0
	for _, word := range dateWords().FindAllString(strings.ToLower(text), -1) {
		switch named := monthNumber(word); {
		case word[0] <= '9':
			numbers = append(numbers, word)
		case named > 0:
			month = named
		case !fillerWord().MatchString(word):
			return time.Time{}, false
		}
	}
	var year, day string
	switch {
	case month > 0 && len(numbers) == 2 && len(numbers[0]) == 4:
		year, day = numbers[0], numbers[1]
	case month > 0 && len(numbers) == 2:
		day, year = numbers[0], numbers[1]
	case month > 0 || len(numbers) != 3:
		return time.Time{}, false
	case len(numbers[0]) == 4:
		year, month, day = numbers[0], atoi(numbers[1]), numbers[2]
	case order == monthFirst:
		month, day, year = atoi(numbers[0]), numbers[1], numbers[2]
	case order == dayFirst, strings.Contains(text, "."), atoi(numbers[0]) == atoi(numbers[1]):
		day, month, year = numbers[0], atoi(numbers[1]), numbers[2]
	default:
		return time.Time{}, false
	}
	parsed, err := time.Parse("2006", year)
	if len(year) == 2 {
		parsed, err = time.Parse("06", year)
	}
	date := time.Date(parsed.Year(), time.Month(month), atoi(day), 0, 0, 0, 0, time.UTC)
	return date, err == nil && date.Day() == atoi(day) && int(date.Month()) == month
}

var fillerWord = pattern(`^(?:st|nd|rd|th|of|at|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)$`)

func monthNumber(word string) int {
	for i, name := range monthNames {
		if len(word) >= 3 && strings.HasPrefix(name, word) {
			return i + 1
		}
	}
	return 0
}

// ParseDate reads a date in any spelling whose day and month cannot be confused.
func ParseDate(text string) (time.Time, bool) {
	instant, ok := parseStamp(text, unordered)
	if ok && instant.Dated {
		return instant.Time(), true
	}
	if order := provedOrder(text); order != unordered {
		instant, _ = parseStamp(text, order)
		return instant.Time(), true
	}
	return time.Time{}, false
}

// provedOrder returns the order in which alone the cell is a date, if any.
func provedOrder(cell string) dateOrder {
	_, asDay := parseStamp(cell, dayFirst)
	_, asMonth := parseStamp(cell, monthFirst)
	switch {
	case asDay && !asMonth:
		return dayFirst
	case asMonth && !asDay:
		return monthFirst
	}
	return unordered
}

var yearLast = pattern(`\b\d\d?[-/.]\d\d?[-/.]\d\d`)

// settleDateOrder takes the order from the first date that proves it.
func (t *Table) settleDateOrder(sample []Row) {
	switch t.options.DateOrder {
	case "dmy":
		t.dates = dayFirst
	case "mdy":
		t.dates = monthFirst
	}
	for i := range t.header.bindings {
		b := &t.header.bindings[i]
		if b.column.Kind != Time || !yearLast().MatchString(sample[0].stamp(b)) {
			continue
		}
		for k := 0; k < len(sample) && t.dates == unordered; k++ {
			t.dates = provedOrder(sample[k].stamp(b))
		}
	}
}
