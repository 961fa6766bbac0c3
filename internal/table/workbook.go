package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook turns the sheets of an XLSX file into records.
type workbook struct {
	file     *excelize.File
	date1904 bool
	formats  map[int]cellFormat // by style index
}

type cellFormat uint8

const (
	plainFormat cellFormat = iota
	percentFormat
	dateFormat
	elapsedFormat // hours that run past 24
)

func openWorkbook(input io.Reader) (*workbook, error) {
	content, err := io.ReadAll(io.LimitReader(input, MaxUnpackedBytes+1))
	if err != nil {
		return nil, err
	}
	// With the two limits equal, excelize never unpacks to a temporary file.
	file, err := excelize.OpenReader(bytes.NewReader(content),
		excelize.Options{UnzipSizeLimit: MaxUnpackedBytes, UnzipXMLSizeLimit: MaxUnpackedBytes})
	if len(content) > MaxUnpackedBytes || (err != nil && strings.Contains(err.Error(), "unzip size exceeds")) {
		return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d MiB: save it as CSV", MaxUnpackedBytes>>20)
	}
	if err != nil || len(file.GetSheetList()) == 0 {
		return nil, errors.New("the file is not a readable XLSX workbook: save it as XLSX or CSV")
	}
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	return &workbook{file, properties.Date1904 != nil && *properties.Date1904, map[int]cellFormat{}}, nil
}

// sheets returns the wanted sheet, or all visible ones.
func (w *workbook) sheets(wanted string) ([]string, error) {
	all := w.file.GetSheetList()
	if wanted == "" {
		return slices.DeleteFunc(all, func(name string) bool {
			visible, err := w.file.GetSheetVisible(name)
			return err == nil && !visible
		}), nil
	}
	if i := slices.IndexFunc(all, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
		return all[i : i+1], nil
	}
	return nil, fmt.Errorf("there is no sheet %q: choose from %s", wanted, quoteAll(all))
}

// read returns a sheet's records, up to a line. Cells hold their stored values,
// not the rounded ones that a number format shows.
func (w *workbook) read(sheet string, lastLine int) ([]record, error) {
	rows, err := w.file.Rows(sheet)
	if err != nil {
		return nil, err
	}
	var records []record
	for line, total := 1, 0; line <= lastLine && rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		const mostCells = 10_000_000
		if total += len(cells); len(cells) > MaxColumns || total > mostCells {
			return nil, fmt.Errorf("sheet %q has more than the limit of %d columns or %d cells", sheet, MaxColumns, mostCells)
		}
		for i, cell := range cells {
			cells[i] = w.display(sheet, i+1, line, strings.TrimSpace(tidy(cell)))
		}
		if len(cells) > 0 {
			records = append(records, record{line, cells})
		}
	}
	return records, errors.Join(rows.Error(), rows.Close())
}

// display writes a stored number as the percentage or date that it stands for.
func (w *workbook) display(sheet string, column, line int, cell string) string {
	v, ok := plainNumber(cell)
	if !ok {
		return cell
	}
	name, _ := excelize.CoordinatesToCellName(column, line) // both are in range
	if kind, err := w.file.GetCellType(sheet, name); err != nil || (kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber) {
		return cell
	}
	style, _ := w.file.GetCellStyle(sheet, name) // the sheet has just been read
	switch w.format(style) {
	case percentFormat:
		return strconv.FormatFloat(100*v, 'g', 15, 64) + "%"
	case elapsedFormat:
		if span := time.Duration(v * 24 * float64(time.Hour)).Round(time.Millisecond); v >= 0 && v < 1e5 {
			return fmt.Sprintf("%02d:%s", int(span.Hours()), time.Time{}.Add(span).Format("04:05.999"))
		}
	case dateFormat:
		if v >= 0 && v < 1 {
			return time.Time{}.Add(time.Duration(v * 24 * float64(time.Hour))).Round(time.Millisecond).Format("15:04:05.999")
		}
		if date, err := excelize.ExcelDateToTime(v, w.date1904); err == nil {
			return date.Round(time.Millisecond).Format("2006-01-02 15:04:05.999")
		}
	case plainFormat:
	}
	// Excel shows 15 digits and stores 17: 5.85 is saved as 5.8499999999999996.
	return strconv.FormatFloat(v, 'g', 15, 64)
}

var formatLiterals = pattern(`"[^"]*"|\\.|\[[^\]]*\]|_.|(?i:general)`)

func (w *workbook) format(index int) cellFormat {
	if format, known := w.formats[index]; known {
		return format
	}
	format := plainFormat
	if style, err := w.file.GetStyle(index); err == nil {
		code, id := "", style.NumFmt // the built-in numbers are those of ECMA-376, 18.8.30
		if style.CustomNumFmt != nil {
			code = formatLiterals().ReplaceAllString(*style.CustomNumFmt, "")
		}
		switch {
		case id == 9, id == 10, strings.Contains(code, "%"):
			format = percentFormat
		case id == 46, style.CustomNumFmt != nil && strings.HasPrefix(strings.ToLower(*style.CustomNumFmt), "[h"):
			format = elapsedFormat
		case id >= 14 && id <= 22, id >= 45 && id <= 47, strings.ContainsAny(strings.ToLower(code), "ydhms"):
			format = dateFormat
		}
	}
	w.formats[index] = format
	return format
}

func replay(records []record) source {
	return func() (record, error) {
		if len(records) == 0 {
			return record{}, io.EOF
		}
		first := records[0]
		records = records[1:]
		return first, nil
	}
}
