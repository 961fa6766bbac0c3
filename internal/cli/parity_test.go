package cli

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/catalog"
	"github.com/hgkit/hgkit/internal/server"
	"github.com/hgkit/hgkit/internal/testkit"
)

// uploadExample returns a job's example as the command line and the API take
// it. Its files are on the disk and in the request under the same names, which
// are not those of the built-in copies.
func uploadExample(t *testing.T, j *job.Job) (words []string, body []byte) {
	t.Helper()
	members, lists := map[string]json.RawMessage{}, map[string][]string{}
	var uploads []server.Upload
	moved := func(name string) string {
		inner, ok := strings.CutPrefix(name, "examples/")
		if ok {
			name = path.Join("mine", inner)
			uploads = append(uploads, server.Upload{Name: name, Base64: testkit.Must(fs.ReadFile(examples.FS(), inner))})
		}
		return name
	}
	words = strings.Fields(j.Name)
	for _, arg := range j.Example {
		value := moved(arg.Value)
		words, lists[arg.Name] = append(words, "--"+arg.Name+"="+value), append(lists[arg.Name], value)
		members[arg.Name] = testkit.Must(json.Marshal(lists[arg.Name]))
	}
	for _, name := range j.ExampleFiles {
		moved(name)
	}
	members["uploads"] = testkit.Must(json.Marshal(uploads))
	return words, testkit.Must(json.Marshal(members))
}

func TestAPIGivesTheCommandLinesJSONForEveryJob(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.CopyFS("mine", examples.FS()); err != nil {
		t.Fatal(err)
	}
	api := server.Handler(server.Config{Jobs: catalog.Jobs(), Limits: server.DefaultLimits()})
	for _, j := range catalog.Jobs() {
		t.Run(j.Name, func(t *testing.T) {
			words, body := uploadExample(t, &j)
			for _, extension := range []string{"txt", "csv", "xlsx", "html", "pdf"} {
				words = append(words, "-o", "out."+extension)
			}
			var stdout, stderr bytes.Buffer
			if status := Run(t.Context(), append(words, "--format", "json"), nil, &stdout, &stderr); status != 0 {
				t.Fatalf("the example ends with status %d: %s", status, &stderr)
			}
			r := httptest.NewRequest(http.MethodPost, "http://localhost/api/v1/"+strings.ReplaceAll(j.Name, " ", "/"), bytes.NewReader(body))
			r.Header.Set("Content-Type", "application/json")
			w := httptest.NewRecorder()
			if api.ServeHTTP(w, r); w.Body.String() != stdout.String() {
				t.Errorf("the API gives\n%.600s\nand the command line\n%.600s", w.Body, &stdout)
			}
		})
	}
}

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	for commands := newRoot(func(string) bool { return true }).Commands(); len(commands) > 0; commands = append(commands[1:], commands[0].Commands()...) {
		if cmd := commands[0]; !strings.Contains(cmd.Example, cmd.CommandPath()) || cmd.Short == "" {
			t.Errorf("%s has the summary %q and the example %q", cmd.CommandPath(), cmd.Short, cmd.Example)
		}
	}
}
