package cli

import (
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job/catalog"
	"github.com/hgkit/hgkit/internal/server"
	"github.com/hgkit/hgkit/internal/testkit"
)

var (
	codeBlock    = regexp.MustCompile("(?ms)^```(sh|python)\n(.*?)^```")
	relativeLink = regexp.MustCompile(`\]\(([^):#]+)[^):]*\)`)
)

// Every hgkit and curl command and every Python block of the manual is run, page
// by page, in a folder that holds the examples. A command that ends in
// "# exit 1" must fail its verdict. .ci/run covers the go commands.
func TestManualsCommandsRun(t *testing.T) {
	pages := append(testkit.Must(filepath.Glob("../../docs/*.md")), "../../README.md", "../../examples/README.md")
	web := httptest.NewServer(server.Handler(server.Config{Jobs: catalog.Jobs(), Limits: server.DefaultLimits()}))
	t.Cleanup(web.Close)
	adapt := strings.NewReplacer("\\\n", "", "go run ./cmd/hgkit", "hgkit", "http://127.0.0.1:8080", web.URL)
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, folder := string(testkit.Must(os.ReadFile(page))), t.TempDir()
			if err := os.CopyFS(filepath.Join(folder, "examples"), examples.FS()); err != nil {
				t.Fatal(err)
			}
			for _, link := range relativeLink.FindAllStringSubmatch(text, -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
					t.Errorf("the link to %s is broken", link[1])
				}
			}
			for _, block := range codeBlock.FindAllStringSubmatch(adapt.Replace(text), -1) {
				if block[1] == "python" {
					runShown(t, folder, "python3", "python3", block[2])
					continue
				}
				for line := range strings.Lines(block[2]) {
					if program, _, _ := strings.Cut(line, " "); (program == "hgkit" || program == "curl") && !strings.HasPrefix(line, "hgkit serve") {
						runShown(t, folder, program, "sh", strings.TrimSpace(line))
					}
				}
			}
		})
	}
}

func runShown(t *testing.T, folder, program, interpreter, code string) {
	t.Helper()
	for _, needed := range []string{program, interpreter} {
		if _, err := exec.LookPath(needed); err != nil {
			t.Skipf("%s is not installed, so the rest of this page is not run", needed)
		}
	}
	cmd := exec.Command(interpreter, "-c", code)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "GORACE=atexit_sleep_ms=0", "no_proxy=127.0.0.1")
	output, _ := cmd.CombinedOutput()
	want := 0
	if strings.HasSuffix(code, "# exit 1") {
		want = 1
	}
	if status := cmd.ProcessState.ExitCode(); status != want {
		t.Errorf("%s\nends with status %d, not %d:\n%.1000s", code, status, want, output)
	}
}
