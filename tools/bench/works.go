package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
)

const million = 1_000_000

func (b *bench) pressures() (row, error) {
	random := rand.New(rand.NewPCG(1, 1))
	temperatures := make([]unit.Kelvin, million)
	for i := range temperatures {
		temperatures[i] = unit.Kelvin(234.4 + random.Float64()*(1700-234.4))
	}
	own, errOwn := best(func() error { return mercury.VaporPressures(make([]unit.Pascal, million), temperatures) })
	baseline, err := b.baseline("pressures")
	return speedup("Vapor pressure at 1e6 temperatures, one thread", own, baseline, 4), cmp.Or(errOwn, err)
}

func (b *bench) monteCarlo() (row, error) {
	model := uncertainty.Model{
		Inputs: []uncertainty.Input{{Value: 288.15, U: 0.05}, {Value: 1, U: 0.005}, {Value: 7, U: 0.035}, {Value: 6000, U: 30}},
		Func: func(x []float64) (float64, error) {
			p, err := mercury.VaporPressure(unit.Kelvin(x[0]))
			return float64(p) * x[1] * float64(mercury.MolarMass) / (mercury.GasConstant * x[0]) * x[2] / (x[2] + x[3]), err
		},
	}
	own, errOwn := best(func() error {
		_, err := model.MonteCarlo(context.Background(), million, 1)
		return err
	})
	baseline, err := b.baseline("monte-carlo")
	return speedup("Monte Carlo, 1e6 trials with quantiles", own, baseline, 3), cmp.Or(errOwn, err)
}

// writeLog writes simulated readings of a bell jar.
func (b *bench) writeLog(rows int) (string, error) {
	file, err := os.Create(filepath.Join(b.folder, "log.csv"))
	if err != nil {
		return "", err
	}
	random, w := rand.New(rand.NewPCG(1, 1)), bufio.NewWriter(file)
	_, _ = fmt.Fprintln(w, "temperature [C],pressure [kPa],humidity [%]") // Flush reports a failure
	for range rows {
		_, _ = fmt.Fprintf(w, "%.3f,%.3f,%.1f\n", 1+39*random.Float64(), 95+10*random.Float64(), 100*random.Float64())
	}
	return file.Name(), cmp.Or(w.Flush(), file.Close())
}

func (b *bench) table() (row, error) {
	source, errLog := b.writeLog(million)
	target := filepath.Join(b.folder, "out.csv")
	own, errOwn := best(func() error {
		_, err := b.output(b.hgkit, "vapor", "--input", source, "-o", target)
		return err
	})
	baseline, err := b.baseline("table", source, target)
	return speedup("`vapor --input`, 1e6 rows of 3 columns", own, baseline, 6), cmp.Or(errLog, errOwn, err)
}

// tableMemory reads the peak from GNU time. A child's own accounting would
// start from the memory of this process.
func (b *bench) tableMemory() (row, error) {
	source, err := b.writeLog(10 * million)
	if err != nil {
		return row{}, err
	}
	output, err := b.output("sh", "-c", `env time -f %M "$0" vapor --input "$1" >/dev/null`, b.hgkit, source)
	if err != nil {
		return row{}, fmt.Errorf("measuring memory needs GNU time: %w", err)
	}
	kibibytes, err := strconv.ParseFloat(output, 64)
	megabytes := kibibytes * 1024 / 1e6
	return row{"The same with 1e7 rows, peak memory", fmt.Sprintf("%.0f MB", megabytes), "", "", "100 MB", megabytes < 100}, err
}

var benchmarkLine = regexp.MustCompile(`Benchmark(FlashCase1|SixPowReference)\s+\d+\s+([\d.]+) ns/op.*?(\d+) allocs/op`)

func (b *bench) flash() (row, error) {
	output, err := b.output("go", "test", "-run=^$", "-bench=^Benchmark(FlashCase1|SixPowReference)$", "-benchmem", "-benchtime=300ms",
		"-cpu=1", "-count="+strconv.Itoa(repeats), "./thermo/flash")
	if err != nil {
		return row{}, err
	}
	flash, reference, allocations := math.Inf(1), math.Inf(1), ""
	for _, line := range benchmarkLine.FindAllStringSubmatch(output, -1) {
		if nanoseconds, _ := strconv.ParseFloat(line[2], 64); line[1] == "FlashCase1" { // the pattern admits only numbers
			flash, allocations = min(flash, nanoseconds), line[3]
		} else {
			reference = min(reference, nanoseconds)
		}
	}
	return row{"Flash of 10 components with its stability test, one thread", fmt.Sprintf("%.1f µs, %s allocations", flash/1e3, allocations),
		fmt.Sprintf("%.0f ns for the six-power vapor pressure equation", reference), fmt.Sprintf("%.0f evaluations", flash/reference),
		"190, no allocation", flash/reference <= 190 && allocations == "0"}, nil
}

func (b *bench) start() (row, error) {
	// The two take turns, so that a busy moment of the machine falls on both.
	own, baseline := time.Hour, time.Hour
	for range 3 {
		first, errOwn := best(func() error { return b.command(b.hgkit, "vapor", "20C").Run() })
		second, err := best(func() error { return b.command(b.python, "-c", "import numpy").Run() })
		if err := cmp.Or(errOwn, err); err != nil {
			return row{}, err
		}
		own, baseline = min(own, first), min(baseline, second)
	}
	return speedup("`hgkit vapor 20C`, against `import numpy`", own, baseline, 5), nil
}
