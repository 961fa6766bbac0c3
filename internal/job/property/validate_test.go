package property

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/internal/validation"
)

// Builds the program again with one digit changed in each of two constants.
func TestAWrongConstantMakesValidateFail(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the program")
	}
	root, folder := testkit.Must(filepath.Abs("../../..")), t.TempDir()
	write := func(name string, content []byte) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	var overlay struct{ Replace map[string]string }
	overlay.Replace = map[string]string{}
	for _, c := range []struct{ file, right, wrong string }{
		{"vapor.go", "-4.57618368", "-4.57618468"}, {"songmason.go", "60055.02", "60055.92"},
	} {
		path := filepath.Join(root, "thermo", "mercury", c.file)
		source := string(testkit.Must(os.ReadFile(path)))
		if strings.Count(source, c.right) != 1 {
			t.Fatalf("%s does not hold the constant %s exactly once", c.file, c.right)
		}
		overlay.Replace[path] = write(c.file, []byte(strings.Replace(source, c.right, c.wrong, 1)))
	}
	binary := filepath.Join(folder, "hgkit.exe")
	compile := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-ldflags=-s -w",
		"-overlay", write("overlay.json", testkit.Must(json.Marshal(overlay))), "-o", binary, "./cmd/hgkit")
	compile.Dir = root
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}

	output, err := exec.CommandContext(t.Context(), binary, "validate", "--format", "json").Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 {
		t.Fatalf("validate ended with %v, want exit status 1", err)
	}
	var result ValidationResult
	if err := json.Unmarshal(output, &result); err != nil || *result.Pass {
		t.Fatalf("the report must be written and must fail: %v", err)
	}
	failed := map[string]bool{}
	for _, s := range result.Suites {
		failed[s.Name] = s.Failures > 0
	}
	if !failed["Huber Table 4"] || !failed["Song–Mason liquid"] || failed["Recommended density"] {
		t.Errorf("the suites of the two constants must fail, and not those that do not use them: %v", failed)
	}
}

func TestValidateReportsEveryCheckOfTheSharedList(t *testing.T) {
	result := jobtest.Result[*ValidationResult](t, validateJob(), nil)
	if len(result.Suites) != len(validation.Suites()) || !*result.Pass || result.Agreements+result.Disagreements != len(result.Checks) {
		t.Errorf("%d suites, counts %+v of %d checks", len(result.Suites), result.ValidationCount, len(result.Checks))
	}
	if lines := strings.Count(jobtest.Render(t, result, report.CSV), "\n"); lines != len(result.Checks)+1 {
		t.Errorf("the CSV has %d lines for %d checks", lines, len(result.Checks))
	}
	text := strings.Join(strings.Fields(jobtest.Render(t, result, report.PlainText)), " ")
	for _, c := range result.Checks {
		if !strings.Contains(text, c.Disagreement) {
			t.Fatalf("the report omits the reason for %s", c.Name)
		}
	}
	jobtest.Warned(t, jobtest.Result[*ValidationResult](t, validateJob(), nil, "suite", "song-mason"), "not a full validation")
	jobtest.Refused(t, "no suite's name", validateJob(), nil, "suite", "alchemy")
}

func TestABrokenSuiteIsAFailedCheckInAWrittenReport(t *testing.T) {
	for name, run := range map[string]func() ([]validation.Check, error){
		"error": func() ([]validation.Check, error) { return nil, errors.New("out of range") },
		"panic": func() ([]validation.Check, error) { panic("index") },
		"empty": func() ([]validation.Check, error) { return nil, nil },
		"not a number": func() ([]validation.Check, error) {
			return []validation.Check{{Result: math.NaN(), Tolerance: 1}}, nil
		},
		"drifted disagreement": func() ([]validation.Check, error) {
			return []validation.Check{{Expected: 1, Result: 1, Recomputed: 2, Disagreement: "a misprint"}}, nil
		},
	} {
		result := testkit.Must(runValidate(job.NewEnv(t.Context(), jobtest.Files{}), &validateRequest{}, []validation.Suite{{Name: name, Run: run}}))
		jobtest.Render(t, result, report.JSON)
		if *result.Pass || result.Failures != 1 || !strings.Contains(jobtest.Render(t, result, report.PlainText), "Failures") {
			t.Errorf("%s: %+v", name, result.Checks)
		}
	}
}
