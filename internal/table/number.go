package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

type decimalMark uint8

const (
	undecided decimalMark = iota
	decimalPoint
	decimalComma
)

// startsNumber reports whether a cell begins as a number does.
func startsNumber(cell string) bool {
	if cell != "" && cell[0] >= '0' && cell[0] <= '9' {
		return true
	}
	rest := strings.TrimLeft(cell, "'+-−–.,")
	return rest != "" && rest[0] >= '0' && rest[0] <= '9'
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// plainNumber reads a cell that is one number with a decimal point, if any.
func plainNumber(cell string) (float64, bool) { return markedNumber(cell, '.') }

// bare reads a cell that is one number with the table's decimal mark, if any.
func (t *Table) bare(cell string) (float64, bool) {
	if t.decimal == decimalPoint || (t.delimiter == 0 && !strings.Contains(cell, ",")) {
		return plainNumber(cell)
	}
	if t.decimal == undecided && strings.Contains(cell, ",") {
		return 0, false
	}
	return markedNumber(cell, ',')
}

// markedNumber reads a number without grouping. Up to 15 digits and a power of
// ten are exact, so their quotient is rounded just as strconv.ParseFloat, the
// general case, would round it.
func markedNumber(cell string, mark byte) (float64, bool) {
	var digits uint64
	count, point := 0, -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case c >= '0' && c <= '9' && count < 15:
			digits = digits*10 + uint64(c-'0')
			count++
		case c == mark && point < 0:
			point = count
		case c == '-' && i == 0:
		default:
			if strings.Trim(cell, "0123456789eE+-"+string(mark)) != "" {
				return 0, false
			}
			v, err := strconv.ParseFloat(strings.Replace(cell, string(mark), ".", 1), 64)
			return v, err == nil && math.Abs(v) <= 1e30 && (v == 0 || math.Abs(v) >= 1e-30)
		}
	}
	v := float64(digits)
	if point >= 0 {
		v /= powersOfTen[count-point]
	}
	if count > 0 && cell[0] == '-' {
		v = -v
	}
	return v, count > 0
}

var (
	digitRun       = pattern(`[.,]?\d(?:[\d.,]|[ '’\x{a0}\x{202f}\x{2009}]\d{3})*`)
	groupSpaces    = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "", "\u2009", "")
	eitherWay      = pattern(`^[1-9]\d{0,2}[.,]\d{3}$`)
	pointNotation  = pattern(`^(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?$`)
	commaNotation  = pattern(`^(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?$`)
	commaToDecimal = strings.NewReplacer(".", "", ",", ".")
)

// evidence returns the decimal mark that a run of digits proves, if any.
func evidence(run string) decimalMark {
	if !strings.ContainsAny(run, ".,") {
		return undecided
	}
	switch point, comma := pointNotation().MatchString(run), commaNotation().MatchString(run); {
	case point && !comma:
		return decimalPoint
	case comma && !point:
		return decimalComma
	}
	return undecided
}

// settleDecimalMark takes the mark from the first number that proves it. If
// none does, "1.234" is a decimal in a file cut by commas or tabs and "1,234"
// in one cut by semicolons. The other two cases stay open, and are refused.
func (t *Table) settleDecimalMark(sample []Row) {
	switch t.options.Decimal {
	case "point":
		t.decimal = decimalPoint
		return
	case "comma":
		t.decimal = decimalComma
		return
	}
	var withPoint, withComma string
	for _, row := range sample {
		for i := range t.header.bindings {
			b := &t.header.bindings[i]
			cell := row.cell(b)
			if !b.column.numeric() && (b.column.Kind != Time || b.unit.IsZero() || strings.Contains(cell, ":")) {
				continue
			}
			if t.decimal == decimalPoint && !strings.Contains(cell, ",") || t.decimal == decimalComma && !strings.Contains(cell, ".") {
				continue
			}
			run := groupSpaces.Replace(digitRun().FindString(cell))
			switch {
			case !eitherWay().MatchString(run):
				if t.decimal == undecided && (t.delimiter != 0 || strings.Contains(run, ",")) {
					t.decimal = evidence(run)
				}
			case strings.Contains(run, "."):
				withPoint = run
			default:
				withComma = run
			}
		}
	}
	switch {
	case t.decimal == decimalPoint && withComma != "":
		t.note("the decimal mark is a point, so the comma in %s is read as separating thousands", withComma)
	case t.decimal == decimalComma && withPoint != "" && t.delimiter != 0:
		t.note("the decimal mark is a comma, so the point in %s is read as separating thousands", withPoint)
	case t.decimal != undecided:
	case t.delimiter == ';' && withComma != "" && withPoint == "":
		t.decimal = decimalComma
	case t.delimiter != ';' && withComma == "":
		t.decimal = decimalPoint
	}
}

// canonical rewrites the numbers in a cell with a decimal point and no grouping.
func (t *Table) canonical(cell string) (string, error) {
	var err error
	cell = strings.TrimPrefix(cell, "'") // a spreadsheet's mark for text
	rewritten := digitRun().ReplaceAllStringFunc(cell, func(run string) string {
		run = groupSpaces.Replace(run)
		mark, proved := t.decimal, evidence(run)
		if t.delimiter == 0 && !strings.Contains(run, ",") {
			return run // a workbook stores its numbers with a point, whatever it shows
		}
		switch {
		case mark == undecided && eitherWay().MatchString(run):
			err = fmt.Errorf("%q could be a decimal or a number of thousands: say which mark is the decimal one with --decimal point or --decimal comma", cell)
		case mark == undecided:
			mark = proved
		case proved != undecided && proved != mark:
			err = fmt.Errorf("%q has another decimal mark than the numbers before it: use one mark throughout", cell)
		}
		switch {
		case mark == decimalComma && commaNotation().MatchString(run):
			return commaToDecimal.Replace(run)
		case pointNotation().MatchString(run):
			return strings.ReplaceAll(run, ",", "")
		}
		return run
	})
	return rewritten, err
}
