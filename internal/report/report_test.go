package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/xuri/excelize/v2"
)

// GUM 7.2.6: two digits of uncertainty, and the value to the same place.
func TestQuantityShowsTheDigitsThatItsUncertaintyJustifies(t *testing.T) {
	for _, c := range []struct {
		value, u float64
		want     string
	}{
		{14128.03, 70.8, "14130 ± 140 µg/m³ (k = 2)"}, {1.0020341, 0.000356, "1.00203 ± 0.00071 µg/m³ (k = 2)"},
		{5.04321, 0.04999, "5.04 ± 0.10 µg/m³ (k = 2)"}, {-0.0004, 0.1, "0.00 ± 0.20 µg/m³ (k = 2)"},
		{1.69366e-6, 8.5e-9, "1.694e-6 ± 0.017e-6 µg/m³ (k = 2)"}, {13.164987, 0, "13.165 µg/m³"},
	} {
		if got := Value(c.value, "ug/m3").WithU(c.u).String(); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestQuickDigitsEqualStrconv(t *testing.T) {
	for _, v := range []float64{0, 1, 10, 9.999999999, 9999999.9999999999, 1234.5, 100000, 0.25, -3, 1e20} {
		if got, want := string(AppendDigits(nil, v, 8)), strconv.FormatFloat(v, 'g', 8, 64); got != want {
			t.Errorf("%v is written as %s, want %s", v, got, want)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		v, digits := math.Pow(10, 7*random.Float64()), 8+random.IntN(8)
		got := testkit.Must(strconv.ParseFloat(string(AppendDigits(nil, v, digits)), 64))
		testkit.Near(t, "written value", got, v, 0.7*math.Pow10(exponent(v, 17)+1-digits))
	}
}

// echo is a result that shows one text in every place where text can stand.
type echo struct {
	Base
	text string
}

func (e *echo) Document() Document {
	doc := Document{Title: e.text, Subtitle: e.text, Footer: e.text, Verdict: e.text, Identity: Facts{Stated(e.text, e.text)}, Headline: Facts{Stated(e.text, e.text)}}
	t := Table{Main: true, Columns: []Column{{Name: e.text}, {Name: "n"}}}
	t.Add(Text(e.text), Exact(-1.5))
	doc.Add(e.text, Paragraph(e.text), t,
		Figure{e.text, figure.Plot{X: figure.Axis{Label: e.text}, Series: []figure.Series{{Name: e.text, Points: []figure.Point{{X: 1, Y: 2, Err: 1, Note: e.text}}}}}},
		Figure{e.text, figure.Diagram{Nodes: []figure.Node{{Title: e.text}, {Lines: []string{e.text}}}, Edges: []figure.Edge{{From: 0, To: 1, Label: e.text}}}})
	return doc
}

func render(text string, f Format) []byte {
	var out bytes.Buffer
	if err := Write(&out, f, &echo{Base{new(true), []string{text}}, text}); err != nil {
		panic(err)
	}
	return out.Bytes()
}

func TestTextIsNeverMarkup(t *testing.T) {
	if page := render(`"><script>x</script>`, HTML); bytes.Contains(page, []byte("<script")) || !bytes.Contains(page, []byte("&lt;script&gt;x")) {
		t.Errorf("the page holds markup or has lost the text:\n%s", page)
	}
	if text := render("a\x1b[2Jb", PlainText); bytes.Contains(text, []byte("\x1b")) {
		t.Error("a control sequence reaches the terminal")
	}
}

func TestTextIsNeverAFormula(t *testing.T) {
	for _, text := range []string{"=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "-inf"} {
		rows := testkit.Must(csv.NewReader(bytes.NewReader(render(text, CSV))).ReadAll())
		if rows[0][0] != "'"+text || !slices.Equal(rows[1], []string{"'" + text, "-1.5"}) {
			t.Errorf("%q is written as %q", text, rows)
		}
	}
	book := testkit.Must(excelize.OpenReader(bytes.NewReader(render("=1+1", XLSX))))
	found := 0
	for r, row := range testkit.Must(book.GetRows("Report")) {
		for c, cell := range row {
			if testkit.Must(book.GetCellFormula("Report", testkit.Must(excelize.CoordinatesToCellName(c+1, r+1)))) != "" {
				t.Errorf("row %d has a formula", r+1)
			}
			found += strings.Count(cell, "=1+1")
		}
	}
	if found < 10 {
		t.Errorf("the text stands only %d times in the workbook", found)
	}
}

func TestPDFKeepsText(t *testing.T) {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext (poppler) is not installed, so the PDF cannot be read back")
	}
	for text, want := range map[string]string{`Łódź (Ω) \ µg`: `Łódź (Ω) \ µg`, "水😀": "[U+6C34][U+1F600]", strings.Repeat("long ", 900): "long long"} {
		reader := exec.Command("pdftotext", "-", "-")
		reader.Stdin = bytes.NewReader(render(text, PDF))
		if got := string(testkit.Must(reader.Output())); !strings.Contains(got, want) {
			t.Errorf("%q is not in:\n%s", want, got)
		}
	}
}

func TestDegeneratePlotsAreFinite(t *testing.T) {
	for _, points := range [][]figure.Point{nil, {{}}, {{X: 5, Y: -1}, {X: 5, Y: -1}}, {{X: 1e-30, Y: 1e30, Err: 2e30}, {X: 1, Y: 1}}} {
		for _, log := range []bool{false, true} {
			plot := figure.Plot{X: figure.Axis{Log: log}, Y: figure.Axis{Log: log}, Series: []figure.Series{{Points: points}, {Points: points, Style: figure.Band}}}
			if svg := plot.Scene().SVG(""); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
				t.Errorf("%v, log %v: %s", points, log, svg)
			}
		}
	}
}
