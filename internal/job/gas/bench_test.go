package gas

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

func BenchmarkStreamMillionRows(b *testing.B) {
	var file strings.Builder
	file.WriteString("temperature [C],pressure [kPa],humidity [%]\n")
	for i := range 1_000_000 {
		fmt.Fprintf(&file, "%.3f,%.3f,%.1f\n", 1+float64(i*7919%39000)/1000, 95+float64(i*31%10000)/1000, float64(i%1000)/10)
	}
	j := vaporJob()
	for b.Loop() {
		env := job.NewEnv(b.Context(), jobtest.Files{"log.csv": file.String()})
		env.Streaming = true
		if err := report.Write(io.Discard, report.CSV, testkit.Must(j.Run(env, job.Args("input", "log.csv")))); err != nil {
			b.Fatal(err)
		}
	}
}
