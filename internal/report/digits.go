package report

import (
	"encoding/binary"
	"slices"
	"strconv"
)

// CSVDigits is the number of significant digits in CSV: all that a spreadsheet holds.
const CSVDigits = 15

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14}

// AppendDigits appends v to at most 15 significant digits, without zeros at the
// end. It is strconv's %g, the plain twin, made quick for numbers from 1 up by
// rounding them to an integer; the last digit can then differ by one.
func AppendDigits(line []byte, v float64, digits int) []byte {
	if !(v >= 1 && v < 1e7) || digits < 8 { //nolint:staticcheck // written so that NaN takes this branch
		return strconv.AppendFloat(line, v, 'g', digits, 64)
	}
	whole := 1
	for v >= powersOfTen[whole] {
		whole++
	}
	n := uint64(int64(v*powersOfTen[digits-whole] + 0.5))
	if n >= uint64(10*powersOfTen[digits-1]) { // 9.99… was rounded up to 10
		n, whole = n/10, whole+1
	}
	// With eight digits to a word, the point goes in by a shift of the first
	// word, and no byte is copied singly.
	var head uint64
	tail := eightDigits(0)
	if digits == 8 {
		head = eightDigits(n)
	} else {
		n *= uint64(powersOfTen[16-digits])
		head, tail = eightDigits(n/1e8), eightDigits(n%1e8)
	}
	start := len(line)
	line = slices.Grow(line, 17)[:start+17]
	text := line[start:]
	binary.LittleEndian.PutUint64(text, head)
	binary.LittleEndian.PutUint64(text[whole+1:], head>>(8*whole))
	binary.LittleEndian.PutUint64(text[9:], tail)
	text[whole] = '.'
	end := digits + 1
	for text[end-1] == '0' {
		end--
	}
	if end == whole+1 {
		end--
	}
	return line[:start+end]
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
