// Package jobtest runs jobs in tests, on files held in memory.
package jobtest

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"path"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
)

// Files holds the content of inputs by name. The built-in examples are always
// there too, as "examples/...".
type Files map[job.File]string

// Open implements job.Files.
func (f Files) Open(name job.File) (io.ReadCloser, error) {
	if content, ok := f[name]; ok {
		return io.NopCloser(strings.NewReader(content)), nil
	}
	return examples.Open(string(name))
}

// Beside implements job.Files.
func (Files) Beside(base job.File, name string) job.File {
	return job.File(path.Join(path.Dir(string(base)), name))
}

// Run runs a job with arguments given as name, value, name, value.
func Run(j job.Job, files Files, namesAndValues ...string) (report.Result, error) {
	return j.Run(job.NewEnv(context.Background(), files), job.Args(namesAndValues...))
}

// Result runs a job that must succeed, and checks that its text shows no NaN.
func Result[R report.Result](t *testing.T, j job.Job, files Files, namesAndValues ...string) R {
	t.Helper()
	result, err := Run(j, files, namesAndValues...)
	if err != nil {
		t.Fatalf("%s %q: %v", j.Name, namesAndValues, err)
	}
	for _, format := range []report.Format{report.PlainText, report.CSV, report.HTML} {
		if text := Render(t, result, format); strings.Contains(text, "NaN") || strings.Contains(text, "+Inf") {
			t.Errorf("%s %q: the %s output has a number that is not finite", j.Name, namesAndValues, format)
		}
	}
	typed, ok := result.(R)
	if !ok {
		t.Fatalf("%s returns a %T", j.Name, result)
	}
	return typed
}

// Refused checks that a job fails with a message that contains want.
func Refused(t *testing.T, want string, j job.Job, files Files, namesAndValues ...string) {
	t.Helper()
	if _, err := Run(j, files, namesAndValues...); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s %q: got the error %v, want one with %q", j.Name, namesAndValues, err, want)
	}
}

// Warned checks that a result has a warning that contains want.
func Warned(t *testing.T, result report.Result, want string) {
	t.Helper()
	if all := strings.Join(result.Common().Warnings, "\n"); !strings.Contains(all, want) {
		t.Errorf("no warning has %q; they are:\n%s", want, all)
	}
}

// Render returns a result in one format.
func Render(t *testing.T, result report.Result, format report.Format) string {
	t.Helper()
	var out bytes.Buffer
	if err := report.Write(&out, format, result); err != nil {
		t.Fatalf("writing %s: %v", format, err)
	}
	if format == report.JSON && !json.Valid(out.Bytes()) {
		t.Fatal("the JSON output is not valid")
	}
	return out.String()
}
