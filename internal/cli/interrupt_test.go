//go:build unix

package cli

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hgkit/hgkit/internal/testkit"
)

var longTable = "temperature [C]\n" + strings.Repeat("20.5\n", 50_000)

// withOldOutput returns a command whose folder holds out.csv, and a check that
// the folder is still just so after the command has ended with a status.
func withOldOutput(t *testing.T, program string, args ...string) (*exec.Cmd, func(status int)) {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = t.TempDir()
	path := filepath.Join(cmd.Dir, "out.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	return cmd, func(status int) {
		t.Helper()
		files, content := testkit.Must(os.ReadDir(cmd.Dir)), testkit.Must(os.ReadFile(path))
		if got := cmd.ProcessState.ExitCode(); got != status || len(files) != 1 || string(content) != "old" {
			t.Errorf("status %d, want %d; the folder holds %v, and out.csv %.20q", got, status, files, content)
		}
	}
}

func TestInterruptLeavesNoPartialFile(t *testing.T) {
	cmd, check := withOldOutput(t, "hgkit", "vapor", "--input", "-", "-o", "out.csv")
	input := testkit.Must(cmd.StdinPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	testkit.Must(io.WriteString(input, longTable)) // and the pipe stays open
	for len(testkit.Must(os.ReadDir(cmd.Dir))) < 2 {
		time.Sleep(5 * time.Millisecond)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait()
	check(exitInterrupted)
}

// A limit on the size of files fails a write just as a full disk does.
func TestFailedWriteLeavesNoPartialFile(t *testing.T) {
	cmd, check := withOldOutput(t, "sh", "-c", "ulimit -f 16; exec hgkit vapor --input - -o out.csv")
	cmd.Stdin = strings.NewReader(longTable)
	if output, _ := cmd.CombinedOutput(); !strings.Contains(string(output), "cannot write out.csv") {
		t.Errorf("the message is %q", output)
	}
	check(exitBadInput)
}

func TestLateBadRowLeavesNoPartialFile(t *testing.T) {
	cmd, check := withOldOutput(t, "hgkit", "vapor", "--input", "-", "-o", "out.csv")
	cmd.Stdin = strings.NewReader(longTable + "warm\n21\n")
	if output, _ := cmd.CombinedOutput(); !strings.Contains(string(output), "line 50002") {
		t.Errorf("the message is %q", output)
	}
	check(exitBadInput)
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	cmd, check := withOldOutput(t, "hgkit", "vapor", "--input", "-")
	var stderr strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(longTable), &stderr
	output := testkit.Must(cmd.StdoutPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	testkit.Must(bufio.NewReader(output).ReadString('\n'))
	_, _ = output.Close(), cmd.Wait()
	if check(exitClosedPipe); stderr.Len() > 0 {
		t.Errorf("it says %q", &stderr)
	}
}

func TestServeStopsCleanlyOnInterrupt(t *testing.T) {
	cmd := exec.Command("hgkit", "serve", "--listen", "127.0.0.1:0", "--no-browser")
	output := testkit.Must(cmd.StdoutPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	banner := testkit.Must(bufio.NewReader(output).ReadString('\n'))
	if err := errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait()); err != nil || !strings.Contains(banner, "http://127.0.0.1:") {
		t.Errorf("banner %q, error %v", banner, err)
	}
}
