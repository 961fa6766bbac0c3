//go:build ignore

// Simulate writes the simulated traces and logs of examples/chain and
// examples/stability. Run it from the root of the repository:
//
//	go run internal/job/chain/testdata/simulate.go
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"time"
)

// What the three generators truly deliver at a setpoint, in µg/m³ at 0 °C.
func prime(setpoint float64) float64  { return 0.985*setpoint + 0.02 }
func vendor(setpoint float64) float64 { return 1.012 * setpoint }
func field(setpoint float64) float64  { return 0.968*setpoint + 0.05 }

var random = rand.New(rand.NewPCG(201, 202))

func noisy(value, relative float64) float64 { return value * (1 + relative*random.NormFloat64()) }

func write(name string, text *strings.Builder) {
	if err := os.WriteFile("examples/"+name, []byte(text.String()), 0o644); err != nil {
		log.Fatal(err)
	}
}

// trace has the settings of prime.toml, a spike of 0.5 ng/g, and a gas that
// takes half a minute to arrive.
func trace(setpoint, uptake float64) {
	const deadTime, bias, countsPerNanomole = 37e-9, 0.445 / (0.1318 / 0.2986), 2.5e8
	natural := noisy(prime(setpoint), 0.001) * 0.040 * 273.15 / 295.15 * 100.2 / 101.325 / 200.5992
	spike := 0.5 * uptake * 0.895 / 200.97
	var b strings.Builder
	b.WriteString("Simulated data in the layout of an Agilent export\nIntensity Vs Time,CPS\nTime [Sec],Hg201,Hg202\n")
	for t := 2.0; t <= 300; t += 2 {
		arrived, plasma := natural*(1-math.Exp(-t/6)), noisy(countsPerNanomole, 0.01)
		counted := func(rate float64) float64 {
			rate += math.Sqrt(rate) * random.NormFloat64() // one second on each mass
			return rate / (1 + rate*deadTime)
		}
		fmt.Fprintf(&b, "%.1f,%.0f,%.0f\n", t,
			counted(plasma*bias*(0.1318*arrived+0.9811*spike)+200), counted(plasma*(0.2986*arrived+0.0120*spike)+500))
	}
	write(fmt.Sprintf("chain/trace-%02.0f.csv", setpoint), &b)
}

// vendorLog is a two-trap analyzer whose gain drifts.
func vendorLog() {
	var b strings.Builder
	b.WriteString("# Simulated data: a vendor's prime generator against the national prime\ntime,source,channel,setpoint [ug/m3],response\n")
	start := time.Date(2026, 2, 9, 8, 0, 0, 0, time.UTC)
	now := start
	read := func(source string, setpoint, concentration float64) {
		for i, channel := range []string{"A", "B"} {
			gain := (300 + 6*float64(i)) * (1 - 0.002*now.Sub(start).Hours())
			fmt.Fprintf(&b, "%s,%s,%s,%g,%.1f\n", now.Format("2006-01-02 15:04"), source, channel, setpoint, noisy(gain*concentration, 0.003)+noisy(8, 0.1))
			now = now.Add(3 * time.Minute)
		}
	}
	zero := func() { read("zero", 0, 0); read("zero", 0, 0); read("zero", 0, 0) }
	for _, setpoint := range []float64{5, 10, 20, 35} {
		zero()
		delivered := noisy(vendor(setpoint), 0.002)
		for range 5 {
			read("reference", setpoint, prime(setpoint))
			read("candidate", setpoint, delivered)
		}
		read("reference", setpoint, prime(setpoint))
	}
	zero()
	write("chain/vendor.csv", &b)
}

// fieldLog is a raw one-minute log of an analyzer that settles slowly.
func fieldLog() {
	var b strings.Builder
	b.WriteString("# Simulated data: a field generator against the vendor's prime, one reading a minute\ntime,source,setpoint [ug/m3],response [ug/m3]\n")
	start := time.Date(2026, 3, 2, 7, 0, 0, 0, time.UTC)
	now, shown := start, 0.0
	dwell := func(source string, setpoint, concentration float64) {
		concentration = noisy(concentration, 0.003)
		for range 15 {
			shown += 0.65 * (concentration - shown)
			gain := 0.93 * (1 + 0.003*now.Sub(start).Hours())
			fmt.Fprintf(&b, "%s,%s,%g,%.3f\n", now.Format("2006-01-02 15:04"), source, setpoint, noisy(gain*shown, 0.004)+noisy(0.03, 0.1))
			now = now.Add(time.Minute)
		}
	}
	for _, setpoint := range []float64{7.5, 16.5, 27} {
		dwell("zero", 0, 0)
		delivered := noisy(field(setpoint), 0.003)
		for range 4 {
			dwell("reference", setpoint, vendor(setpoint))
			dwell("candidate", setpoint, delivered)
		}
		dwell("reference", setpoint, vendor(setpoint))
	}
	dwell("zero", 0, 0)
	write("chain/field.csv", &b)
}

// overnight drifts by −0.045 % an hour and swings by ±0.75 % every 20 minutes.
func overnight() {
	var b strings.Builder
	b.WriteString(`"TOA5","Simulated data","CR1000X","0","","","0","Minute"` + "\n" +
		`"TIMESTAMP","RECORD","Hg_Avg"` + "\n" + `"TS","RN","ug/m3"` + "\n" + `"","","Avg"` + "\n")
	start, noise := time.Date(2026, 3, 3, 20, 0, 0, 0, time.UTC), 0.0
	for minute := range 540 {
		t := float64(minute)
		noise = 0.5*noise + 0.002*random.NormFloat64()
		fmt.Fprintf(&b, "%q,%d,%.4f\n", start.Add(time.Duration(minute)*time.Minute).Format(time.DateTime), minute,
			10*(1-0.00045*(t-270)/60+0.0075*math.Sin(2*math.Pi*t/20)+noise))
	}
	write("stability/overnight.dat", &b)
}

func main() {
	for _, setpoint := range []float64{5, 10, 20, 35} {
		trace(setpoint, 0.03*setpoint)
	}
	vendorLog()
	fieldLog()
	overnight()
}
