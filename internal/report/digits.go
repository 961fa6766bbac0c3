package report

import (
	"encoding/binary"
	"math"
	"strconv"
)

// CSVDigits is the number of significant digits in CSV: all that a spreadsheet holds.
const CSVDigits = 15

// AppendDigits appends v to at most 15 significant digits, without zeros at the
// end. It is strconv's %g, the plain twin, made quick for numbers from 1 up by
// rounding them to an integer; the last digit can then differ by one.
func AppendDigits(line []byte, v float64, digits int) []byte {
	if !(v >= 1 && v < 1e7) || digits < 8 { //nolint:staticcheck // written so that NaN takes this branch
		return strconv.AppendFloat(line, v, 'g', digits, 64)
	}
	whole := 1
	for v >= math.Pow10(whole) {
		whole++
	}
	n := uint64(int64(v*math.Pow10(digits-whole) + 0.5))
	var text [16]byte
	binary.LittleEndian.PutUint64(text[:8], eightDigits(n/1e8))
	binary.LittleEndian.PutUint64(text[8:], eightDigits(n%1e8))
	first, end := len(text)-digits, len(text)
	point := first + whole
	if text[first-1] != '0' { // 9.99… was rounded up to 10
		first--
	}
	for end > point && text[end-1] == '0' {
		end--
	}
	if line = append(line, text[first:point]...); end > point {
		line = append(append(line, '.'), text[point:end]...)
	}
	return line
}

// eightDigits returns the ASCII digits of n < 1e8, the first in the lowest byte.
// It halves the number three times, working on all parts at once; the
// multiplications and shifts divide by 100 and by 10.
func eightDigits(n uint64) uint64 {
	fours := n/10000 | n%10000<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f000f_000f000f
	return tens | (twos-10*tens)<<8 | 0x30303030_30303030
}
