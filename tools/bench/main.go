// Command bench times hgkit and its numpy and pandas baselines side by side,
// and prints the ratios. Run it from the repository's root:
//
//	go run ./tools/bench
package main

import (
	_ "embed"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

//go:embed baseline.py
var baselines string

// bench holds what the measurements share.
type bench struct {
	python, folder, hgkit string
}

// repeats is the number of runs of which the best counts.
const repeats = 7

func main() {
	python := flag.String("python", "/usr/bin/python3", "a Python with numpy and pandas")
	flag.Parse()
	if err := run(*python); err != nil {
		log.Fatal(err)
	}
}

func run(python string) error {
	folder, err := os.MkdirTemp("", "hgkit-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	b := &bench{python, folder, filepath.Join(folder, "hgkit")}
	versions, err := b.output(python, "-c", "import numpy, pandas; print('numpy', numpy.__version__, 'and pandas', pandas.__version__)")
	if err != nil {
		return fmt.Errorf("the baselines need python3-numpy and python3-pandas: %w", err)
	}
	if _, err := b.output("env", "CGO_ENABLED=0", "go", "build", "-o", b.hgkit, "./cmd/hgkit"); err != nil {
		return err
	}
	fmt.Printf("%s on %d cores, against %s; the best of at least %d runs\n\n", runtime.Version(), runtime.NumCPU(), versions, repeats)
	fmt.Println("| Work | hgkit | Baseline | Result | Target |\n|---|---|---|---|---|")
	for _, measure := range []func() (row, error){b.pressures, b.monteCarlo, b.table, b.tableMemory, b.flash, b.start} {
		r, err := measure()
		if err != nil {
			return err
		}
		verdict := "met"
		if !r.met {
			verdict = "MISSED"
		}
		fmt.Printf("| %s | %s | %s | %s | %s: %s |\n", r.work, r.own, r.baseline, r.result, r.target, verdict)
	}
	return nil
}

type row struct {
	work, own, baseline, result, target string
	met                                 bool
}

func speedup(work string, own, baseline time.Duration, target float64) row {
	ratio := float64(baseline) / float64(own)
	show := func(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1e3) }
	return row{work, show(own), show(baseline), fmt.Sprintf("%.1f× faster", ratio), fmt.Sprintf("%g×", target), ratio >= target}
}

func best(work func() error) (time.Duration, error) {
	shortest := time.Duration(math.MaxInt64)
	for range repeats {
		runtime.GC()
		start := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		shortest = min(shortest, time.Since(start))
	}
	return shortest, nil
}

// command prepares a process. numpy gets its own choice of kernels, even where
// the environment pins older ones.
func (b *bench) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "OPENBLAS_") })
	return cmd
}

func (b *bench) output(name string, args ...string) (string, error) {
	output, err := b.command(name, args...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", name, err, output)
	}
	return strings.TrimSpace(string(output)), nil
}

func (b *bench) baseline(name string, files ...string) (time.Duration, error) {
	output, err := b.output(b.python, append([]string{"-c", baselines, name, strconv.Itoa(repeats)}, files...)...)
	if err != nil {
		return 0, err
	}
	return time.ParseDuration(output + "s")
}
