package catalog

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

var (
	numbers   = regexp.MustCompile(`\d+(?:\.\d+)?`)
	notFinite = regexp.MustCompile(`\bNaN\b|[+-]Inf\b|%!\w\(`)
)

// FuzzJobs spoils one thing in a job's example: a parameter's value, or one
// number in a file. The job may refuse, but must not panic or show a NaN.
func FuzzJobs(f *testing.F) {
	jobs := slices.DeleteFunc(Jobs(), func(j job.Job) bool { return j.Name == "validate" })
	for i := range jobs {
		f.Add(uint8(i), uint16(3*i), false, "1e30K+-1e30")
		f.Add(uint8(i), uint16(40+i), true, "0")
	}
	f.Fuzz(func(t *testing.T, which uint8, place uint16, inFile bool, text string) {
		j := jobs[int(which)%len(jobs)]
		args, files := spoil(&j, int(place), inFile, text)
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		env := job.NewEnv(ctx, files)
		env.Limits = job.Limits{Rows: 2000, Trials: 1000}
		result, err := j.Run(env, args)
		if err != nil {
			if errors.Is(err, job.ErrInternal) {
				t.Fatalf("%s: %v", j.CommandLine(args), err)
			}
			return
		}
		var page strings.Builder
		if err := errors.Join(report.Write(&page, report.HTML, result), report.Write(io.Discard, report.CSV, result)); err != nil {
			t.Fatalf("%s: %v", j.CommandLine(args), err)
		}
		if at := notFinite.FindStringIndex(page.String()); at != nil && !notFinite.MatchString(text) {
			t.Errorf("%s shows %s", j.CommandLine(args), page.String()[max(0, at[0]-100):at[1]])
		}
	})
}

func spoil(j *job.Job, place int, inFile bool, text string) ([]job.Arg, jobtest.Files) {
	args, files := slices.Clone(j.Example), jobtest.Files{}
	first := slices.IndexFunc(args, func(a job.Arg) bool { return strings.HasPrefix(a.Value, "examples/") })
	switch params := j.Params(); {
	case inFile && first >= 0:
		name := args[first].Value
		content := string(testkit.Must(fs.ReadFile(examples.FS(), strings.TrimPrefix(name, "examples/"))))
		spots := numbers.FindAllStringIndex(content, -1)
		spot := spots[place%len(spots)]
		files[job.File(name)] = content[:spot[0]] + text + content[spot[1]:]
	case len(params) > 0:
		name := params[place%len(params)].Name
		args = append(slices.DeleteFunc(args, func(a job.Arg) bool { return a.Name == name }), job.Arg{Name: name, Value: text})
	}
	return args, files
}
