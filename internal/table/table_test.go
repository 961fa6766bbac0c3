package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

var (
	temperature = &Column{Name: "temperature", Aliases: []string{"temp", "t"}, Kind: Quantity, Required: true, Dimensions: []unit.Dimension{unit.Temperature}}
	measured    = &Column{Name: "measured", Kind: Quantity, Required: true, Dimensions: []unit.Dimension{unit.Concentration, unit.Ratio}}
	stamp       = &Column{Name: "time", Aliases: []string{"timestamp"}, Kind: Time}
)

// values returns the SI values of a file, row by row.
func values(content string, options Options) ([]float64, *Table, error) {
	t, err := Read("run.csv", strings.NewReader(content), options, temperature, measured, stamp)
	if err != nil {
		return nil, nil, err
	}
	var all []float64
	for _, row := range t.Rows {
		for _, c := range []*Column{temperature, measured} {
			q, err := row.Quantity(c)
			if err != nil {
				return nil, t, err
			}
			if quick, ok := row.Plain(c); ok && quick != q.SI() {
				return nil, t, fmt.Errorf("Plain gives %v and Quantity %v", quick, q.SI())
			}
			all = append(all, q.SI())
		}
		if t.Has(stamp) {
			if _, err := row.Time(stamp); err != nil {
				return nil, t, err
			}
		}
	}
	return all, t, nil
}

const clean = "temperature [C],measured [ug/m3]\n20.5,1.25\n-5,1200\n"

func TestEachSpellingGivesTheCleanResult(t *testing.T) {
	want, _, _ := values(clean, Options{})
	for name, content := range map[string]string{
		"old Mac":        strings.ReplaceAll(clean, "\n", "\r"),
		"sep line":       "sep=;\nTemp (°C);Measured (µg/m³)\n20,5;1,25\n−5;1 200\n",
		"quoted commas":  "T [C],MEASURED [UG/M3]\n\"20,5\",\"1,25\"\n-5,\"1.200,0\"\n",
		"thousands":      "temperature_C,measured_ug_m3\n20.5,1.25\n-5,\"1,200\"\n",
		"units row":      "Temperature,Measured\n(deg C),[μg m-3]\n20.5,1.25\n-5,1200\n",
		"dashes":         "temperature [C],measured [ug/m3]\n-,-\n20.5,1.25\n-5,1200\n",
		"words":          "Temperature C,Measured ug m3\n20.5,1.25\n-5,1200\n",
		"others' units":  "temperature [C],measured [ug/m3],rsd\n-,-,%\n20.5,1.25,1\n-5,1200,1\n",
		"units in cells": "temperature,measured\n20.5 °C,1.25 ug/m3\n-5C,1200ug/m3\n",
		"titles":         "Temperature\nMeasured by: lab 3, room 2\n\n" + clean,
		"footers":        clean + "\nMean,600.6\nPrinted on 3 May 2026\nOperator:,lab 3\n",
		"blank rows":     "temperature [C],measured [ug/m3],,\n,,,\n20.5,1.25,,\n\n# a remark\n-5,1200,,",
		"repeated":       "temperature [C],measured [ug/m3]\n20.5,1.25\ntemperature [C],measured [ug/m3]\n-5,1200\n",
		"wrapped":        "\"Temperature\n[C]\",note,\"measured\n(ug/m3)\"\n20.5,\"two\nlines, \"\"quoted\"\"\",1.25\n-5,5\" tube,1200\n",
		"logger":         "\"TOA5\",\"x\"\n\"TIMESTAMP\",\"temp\",\"measured\"\n\"TS\",\"Deg C\",\"ug/m3\"\n\"\",\"Avg\",\"Smp\"\n\"2021-06-18 21:00:00\",20.5,1.25\n\"2021-06-18 22:00:00\",-5,1200\n",
	} {
		if got, _, err := values(content, Options{}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, want)
		}
	}
}

func TestRandomDialectsGiveTheValuesWritten(t *testing.T) {
	encoders := map[string]func(string) (string, error){
		"UTF-8": func(s string) (string, error) { return s, nil }, "BOM": unicode.UTF8BOM.NewEncoder().String, "1252": charmap.Windows1252.NewEncoder().String,
		"16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String, "16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String,
	}
	testkit.Property(t, func(t *rapid.T) {
		pick := func(name string, from ...string) string { return rapid.SampledFrom(from).Draw(t, name) }
		delimiter, mark, quote := pick("delimiter", ",", ";", "\t"), pick("mark", ".", ","), pick("quote", "", `"`)
		if delimiter == mark {
			quote = `"`
		}
		line := func(cells ...string) string { return quote + strings.Join(cells, quote+delimiter+quote) + quote }
		lines := []string{pick("title", "", "Run 7 of lab 3"), line(pick("first", "Temp (°C)", "TEMPERATURE_C", "t / °C"), "note", pick("second", "measured [µg/m³]", "Measured in ug/m3"))}
		var want []float64
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 999999), 1, 20).Draw(t, "values") {
			v := float64(n) / 100
			text := strings.Replace(strconv.FormatFloat(v, 'f', 2, 64), ".", mark, 1)
			lines, want = append(lines, line(text, "é", text)), append(want, v+273.15, v*unit.MustLookup("ug/m3").Scale())
		}
		text := strings.Join(append(lines, pick("footer", "", "End of report")), pick("ending", "\n", "\r\n", "\r"))
		got, _, err := values(testkit.Must(encoders[pick("encoding", "UTF-8", "BOM", "1252", "16LE", "16BE")](text)), Options{})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	})
}

func TestWhatIsAmbiguousOrBrokenNamesItsCause(t *testing.T) {
	const header = "temperature [C],measured [ug/m3]\n"
	for content, want := range map[string]string{
		"": "the file is empty", header: "no data rows", "\x89PNG\x00\x00": "not text", "\xd0\xcf\x11\xe0": "old .xls", "PK\x03\x04": "not a readable XLSX",
		header + "20,n.d.\n":         `run.csv, line 2, column "measured [ug/m3]": "n.d." is not a number`,
		header + "20,1\nn.d.,n.d.\n": "line 3", header + "20,1\n21\n": "line 3, column \"measured [ug/m3]\": the cell is empty",
		header + "20,NaN\n": "not a number", header + "20,1e999\n": "out of range", header + "20,5,1,25\n": "4 cells",
		header + "20,\"1\n21,2\n": "none closes it", header + "20,1\nMean,1\n21,2\n": "data follow it on line 4",
		header + "20,\"1,234\"\n": "--decimal", header + "20.5,\"1,25\"\n": "another decimal mark", header + "-300,1\n": "absolute zero",
		"temperature [C];measured [ug/m3]\n20;1.234\n":   "--decimal",
		"temperature,measured [ug/m3]\n20,1\n":           "20 has no unit",
		"temperature [bar],measured [ug/m3]\n20,1\n":     "a unit of pressure",
		"temperature [C],x\n20,1\n":                      `no column "measured"`,
		"temp [C],temp [K],measured [%]\n1,2,3\n":        "both",
		"temp [C],measured [%]\nK,%\n20,1\n":             "the header says C and the units row K",
		"time,temp [C],measured [%]\n03/04/2026,20,1\n":  "--date-order",
		"time,temp [C],measured [%]\n2026-02-30,20,1\n":  "not a date",
		header + strings.Repeat("1", 2*MaxLineBytes):     "longer than the limit",
		header + "1" + strings.Repeat(",", 2*MaxColumns): "limit of 2000 columns",
	} {
		if _, _, err := values(content, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got the error %v, want one with %q", content, err, want)
		}
	}
}

func TestOptionsSettleWhatIsOpen(t *testing.T) {
	got, _, err := values("time;Bath;Reading\n03/04/2026;20;1.234\n", Options{Decimal: "comma", DateOrder: "mdy",
		Headers: []Assignment{{"temperature", "bath"}, {"measured", "Reading"}}, Units: []Assignment{{"temperature", "K"}, {"measured", "kg/m3"}}})
	if err != nil || !slices.Equal(got, []float64{20, 1234}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestNothingIsPassedOverSilently(t *testing.T) {
	_, table, err := values(clean+"Mean,600\n", Options{})
	if err != nil || !strings.Contains(strings.Join(table.Notes(), ""), "footer of 1 line(s) from line 4") {
		t.Errorf("notes %q, error %v", table.Notes(), err)
	}
	_, table, err = values(testkit.Must(charmap.Windows1251.NewEncoder().String("Ртуть\n"+clean)), Options{})
	if err != nil || !strings.Contains(strings.Join(table.Notes(), ""), "line 1 is not UTF-8") {
		t.Errorf("notes %q, error %v", table.Notes(), err)
	}
}

func TestAnAccentIsOneCharacterHoweverItWasSaved(t *testing.T) {
	_, table, err := values("temperature [C],measured [%],note\n1,1,e\u0301\n", Options{})
	if err != nil || table.Rows[0].Cell(2) != "é" {
		t.Errorf("error %v in %v", err, table.Rows)
	}
}

func TestDateSpellings(t *testing.T) {
	want := time.Date(2026, 3, 14, 15, 5, 0, 0, time.UTC)
	for _, text := range []string{"2026-03-14 15:05", "2026-03-14T15:05:00Z", "2026-03-14T16:05:00+01:00", "2026/3/14 15:05:00.000", "14.03.2026 15:05",
		"14/03/26 15:05", "3/14/2026 3:05 PM", "14-Mar-2026 15:05", "March 14, 2026 3:05:00 pm", "Sat, 14 Mar 2026 15:05", "20260314 15:05"} {
		if got, ok := ParseDate(text); !ok || !got.Equal(want) {
			t.Errorf("%q is read as %v, %v", text, got, ok)
		}
	}
}

func TestWorkbookGivesStoredValuesNotShownOnes(t *testing.T) {
	book := excelize.NewFile()
	testkit.Must(book.NewSheet("Data"))
	when := time.Date(2026, 3, 4, 15, 5, 0, 0, time.UTC)
	for _, err := range []error{
		book.SetCellStr("Sheet1", "A1", "Cover page"), book.SetSheetRow("Data", "B3", &[]string{"Time", "Temp (°C)", "Measured"}),
		book.SetCellValue("Data", "B4", when), book.SetCellFloat("Data", "C4", 20.456, -1, 64), book.SetCellFloat("Data", "D4", 0.0095, -1, 64),
		book.SetCellStyle("Data", "C4", "C4", testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 1}))),
		book.SetCellStyle("Data", "D4", "D4", testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 10}))),
		book.SetSheetRow("Data", "B5", &[]string{"2026-03-05", "21,5", "1 %"}),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	got, table, err := values(testkit.Must(book.WriteToBuffer()).String(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{293.606, 0.0095, 294.65, 0.01} {
		testkit.Close(t, "value", got[i], want, 1e-14)
	}
	if instant := testkit.Must(table.Rows[0].Time(stamp)); !instant.Time().Equal(when) {
		t.Errorf("the date is read as %v", instant.Time())
	}
}

func TestWorkbookThatUnpacksTooFarIsRefused(t *testing.T) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	testkit.Must(w.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, UncompressedSize64: 2 * MaxUnpackedBytes}))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if _, _, err := values(archive.String(), Options{}); err == nil || !strings.Contains(err.Error(), "unpacks to more") {
		t.Errorf("got the error %v", err)
	}
}

func TestPlainNumberEqualsParseFloat(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?\d{1,12}(\.\d{0,12})?(e-?\d)?`).Draw(t, "text")
		if got, ok := plainNumber(text); !ok || got != testkit.Must(strconv.ParseFloat(text, 64)) {
			t.Errorf("%s is read as %v, %v", text, got, ok)
		}
	})
}

// Lines that are replayed take the general path, so it can be set against the quick one.
func TestSimpleLinesEqualTheGeneralPath(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		lines := rapid.SliceOfN(rapid.StringMatching(`[a1 ,,;\t.!é]{1,9}`), 1, 6).Draw(t, "lines")
		delimiter := rapid.SampledFrom([]byte(",;\t")).Draw(t, "delimiter")
		text := strings.Join(lines, rapid.SampledFrom([]string{"\n", "\r", "\r\n"}).Draw(t, "ending"))
		quick, general := (&lineReader{pending: text, atEnd: true}).records(delimiter), (&lineReader{replay: lines, atEnd: true}).records(delimiter)
		for range lines {
			if got, want := testkit.Must(quick()), testkit.Must(general()); got.line != want.line || !slices.Equal(got.cells, want.cells) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{clean, "sep=;\nTemp (°C);Measured;time\nK;%;s\n20,5;1.200,5;3\nMean;1\n", "\xff\xfet\x00\n\x001\x00",
		"time,\"t\n[C]\",measured\n3/14/26 3:05 PM,20+-1,\"5 ug/m3\"\n", "TOA5\ntemp,measured\nC,%\n,\n1,2\n", "PK\x03\x04"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		got, table, err := values(content, Options{})
		if err != nil && !strings.HasPrefix(err.Error(), "run.csv") {
			t.Errorf("the error %q does not name the file", err)
		}
		if slices.ContainsFunc(got, func(v float64) bool { return math.IsNaN(v - v) }) {
			t.Errorf("read %v", got)
		}
		if table != nil && len(table.Headers()) != len(table.Layout().Headers) {
			t.Error("the headers and the layout disagree")
		}
	})
}

// In each file the rows that are data hold the temperatures 1, 2 and 3 K.
func TestLabelsAndRemarksDropNoData(t *testing.T) {
	const header = "id,temperature [K],measured [%]\n"
	for body, note := range map[string]string{
		"min,1,1\nmid,2,1\nmax,3,1\n":                      "",
		"low,1,1\nStd 2,2,1\nMax flow,3,1\n":               "",
		"Point 1:,1,1\nPoint 2:,2,1\nPoint 3:,3,1\n":       "",
		"#1,1,1\n#2,2,1\n#3,3,1\n":                         "",
		"1,1,1\n#9,9,1\n2,2,1\n#Mean,9,1\n3,3,1\n":         "starts with # on line 3, 5",
		"#a,9,1\nb,1,1\n########\nc,2,1\nd,3,1\n":          "starts with # on line 2",
		"1,1,1\n2,2,1\n3,3,1\nMin,1,1\nMax,3,1\n":          "footer of 2",
		"a,1,1\nb,2,1\nc,3,1\n\nMin,1,1\nMax,3,1\n":        "footer of 2",
		"a,1,1\nb,2,1\nc,3,1\nMean,2,1\nMax,3,1\nRun:,7\n": "footer of 3",
	} {
		got, table, err := values(header+body, Options{})
		if err != nil || !slices.Equal(got, []float64{1, 0.01, 2, 0.01, 3, 0.01}) {
			t.Errorf("%q: got %v, %v", body, got, err)
		} else if notes := strings.Join(table.Notes(), ""); !strings.Contains(notes, note) || (note == "") != (notes == "") {
			t.Errorf("%q: the notes are %q", body, notes)
		}
	}
	for content, want := range map[string]string{
		header + "low,1,1\nmax,2,1\n": "a data row or a summary", clean + "#NAME?,#NAME?\n1,1\n": "not a number", clean + "#####,#####\n1,1\n": "not a number",
	} {
		if _, _, err := values(content, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got the error %v, want one with %q", content, err, want)
		}
	}
}

func TestHeadersWithMoreWords(t *testing.T) {
	pressure := &Column{Name: "pressure", Aliases: []string{"p"}, Kind: Quantity, Dimensions: []unit.Dimension{unit.Pressure}}
	expanded := &Column{Name: "U", Kind: Quantity, Dimensions: measured.Dimensions, Spread: true}
	read := func(header string) *Table {
		return testkit.Must(Read("run.csv", strings.NewReader(header+"\n1,2,3,±4\n"), Options{}, measured, pressure, expanded))
	}
	table := read("Measured Hg conc. (ug/m3),P_abs_kPa,u [%],U [%]")
	for c, want := range map[*Column]float64{measured: 1e-9, pressure: 2000, expanded: 0.04} {
		testkit.Close(t, c.Name, testkit.Must(table.Rows[0].Quantity(c)).SI(), want, 1e-15)
	}
	table = read("measured [%],Inlet pressure [bar],x,y")
	if notes := strings.Join(table.Notes(), ""); table.Has(pressure) || !strings.Contains(notes, `"Inlet pressure [bar]" is not read`) {
		t.Errorf("the notes are %q", notes)
	}
}

// Every file runs from 23:59 on 14 March 2026 to 00:01 two days later.
func TestDateAndTimeColumnsAreJoined(t *testing.T) {
	when := &Column{Name: "time", Aliases: []string{"date"}, Kind: Time}
	for _, content := range []string{
		"Date,Time\n2026-03-14,23:59\n2026-03-16,00:01\n",
		"Time;Datum\n23:59:00;14.03.2026\n00:01:00;16.03.2026\n",
		"Date,Time\n3/14/26,11:59 PM\n3/16/26,12:01 AM\n",
		"Date,Time of day\n2026-03-14 00:00:00,23:59\n2026-03-16 00:00:00,00:01\n",
		"Time,Cal date,x,Date\n23:59,2025-01-01,1,20260314\n00:01,2025-01-01,1,20260316\n",
		"Time\n2026-03-14T23:59-05:00\n2026-03-16T00:01-05:00\n",
	} {
		table := testkit.Must(Read("log.csv", strings.NewReader(content), Options{}, when))
		for i, want := range []string{"2026-03-14 23:59:00", "2026-03-16 00:01:00"} {
			if got, err := table.Rows[i].Time(when); err != nil || got.Time().Format(time.DateTime) != want || len(table.Notes()) > 0 {
				t.Errorf("%q: got %v, %v, and the notes %q", content, got.Time(), err, table.Notes())
			}
		}
	}
	for content, want := range map[string]string{"Date,Time\n03/04/26,10:00\n": "--date-order", "Date,Time\n2026-03-14,10:00\n,11:00\n": "one of them is empty"} {
		table := testkit.Must(Read("log.csv", strings.NewReader(content), Options{}, when))
		if _, err := table.Rows[len(table.Rows)-1].Time(when); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got the error %v", content, err)
		}
	}
}

// A workbook counts time in days.
func TestWorkbookElapsedTimeRunsPastADay(t *testing.T) {
	book := excelize.NewFile()
	if err := errors.Join(book.SetCellStr("Sheet1", "A1", "time"), book.SetCellFloat("Sheet1", "A2", 1.5, -1, 64),
		book.SetCellStyle("Sheet1", "A2", "A2", testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 46})))); err != nil {
		t.Fatal(err)
	}
	table := testkit.Must(Read("log.xlsx", testkit.Must(book.WriteToBuffer()), Options{}, stamp))
	if got := testkit.Must(table.Rows[0].Time(stamp)); got != (Instant{Seconds: 36 * 3600}) {
		t.Errorf("got %+v", got)
	}
}
