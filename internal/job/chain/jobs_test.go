package chain

import (
	"encoding/csv"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

func example(name string) string { return string(testkit.Must(fs.ReadFile(examples.FS(), name))) }

func outside(t *testing.T, name string) string {
	t.Helper()
	return string(testkit.Must(os.ReadFile(testkit.Outside(t, name))))
}

func outsideRows(t *testing.T, name string) [][]string {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(outside(t, name)))
	reader.FieldsPerRecord = -1
	return testkit.Must(reader.ReadAll())
}

func parsed(text string) float64 { return testkit.Must(strconv.ParseFloat(text, 64)) }

func TestEveryExampleRunsWithAPlotInEveryFormat(t *testing.T) {
	for _, j := range Jobs() {
		t.Run(j.Name, func(t *testing.T) {
			t.Parallel()
			var args []string
			for _, arg := range j.Example {
				args = append(args, arg.Name, arg.Value)
			}
			result := jobtest.Result[report.Result](t, j, nil, args...)
			if base := result.Common(); base.Pass != nil && !*base.Pass || len(base.Warnings) > 0 {
				t.Errorf("the example fails or warns: %q", base.Warnings)
			}
			for format, mark := range map[report.Format]string{report.HTML: "<svg", report.PDF: "%PDF", report.XLSX: "PK", report.JSON: `"warnings"`} {
				if !strings.Contains(jobtest.Render(t, result, format), mark) {
					t.Errorf("the %s output lacks %q", format, mark)
				}
			}
		})
	}
}

func TestListLines(t *testing.T) {
	if got := listLines([]int{9, 2, 3, 4, 4, 7}); got != "lines 2–4, 7, 9" {
		t.Errorf("got %q", got)
	}
}
