package correlate

import (
	_ "embed"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

var (
	//go:embed data/vapor_pressure_measurements.csv
	pressureFile string
	//go:embed data/heat_capacity_measurements.csv
	capacityFile string
)

// Huber et al. fit the heat capacities up to 270 K, where the vapor is ideal, at
// a fiftieth of the weight that their uncertainties give.
const (
	HuberHeatCapacityLimit  unit.Kelvin = 270.1
	HuberHeatCapacityWeight float64     = 0.02
)

// MeasurementsSource credits the built-in measurements.
func MeasurementsSource() provenance.Record {
	return provenance.Record{
		Name: "Built-in measurements",
		Source: "The authors that each data set is named for, as compiled on ITS-90 by Huber, Laesecke and Friend (2006), " +
			"NISTIR 6643, Appendices A and B. Model-transcribed from a scan and checked against the report's statistics; " +
			"29 secondary points were illegible",
		Uncertainty: "per data set, from Table 1 of the report, where it is stated for k = 2",
	}
}

// Measurement is a published vapor pressure of mercury. Its U is 0 if the
// compilers give its data set no single uncertainty.
type Measurement struct {
	Pressure
	Year     int
	Primary  bool // one of the sets that eq. 4 was fitted to
	Outlier  bool // left out by the compilers
	Solid    bool // measured below the triple point
	Repaired bool // a digit or a power of ten that the scan lost was restored
}

// Counted reports whether the point enters the published statistics.
func (m Measurement) Counted() bool { return !m.Outlier && !m.Solid }

// Measurements returns the 960 vapor pressures of NISTIR 6643, Appendix A.
func Measurements() []Measurement { return slices.Clone(measurements()) }

var measurements = sync.OnceValue(func() []Measurement {
	var all []Measurement
	for _, row := range embeddedRows(pressureFile) {
		m := Measurement{
			Pressure: Pressure{Dataset: row[0], T: unit.Kelvin(number(row[3])), P: unit.Pascal(1e3 * number(row[4]))},
			Year:     int(number(row[1])), Primary: row[2] == "primary",
			Outlier: row[6] == "outlier", Solid: row[6] == "below_triple_point", Repaired: row[6] == "repaired",
		}
		m.U = expandedUncertainty(m.Pressure, row[5]) / 2
		all = append(all, m)
	}
	return all
})

// expandedUncertainty reads the figure of Table 1. Two primary sets have none:
// one takes the middle of its range, and the other its bound combined with the
// last printed digit, which dominates at low temperatures as the table notes.
func expandedUncertainty(m Pressure, percent string) float64 {
	switch {
	case m.Dataset == "Shpil'rain and Nikanorov":
		return 0.007
	case m.Dataset == "Ambrose and Sprake":
		const lastDigit unit.Pascal = 1
		return math.Hypot(0.0003, float64(lastDigit/m.P))
	case percent == "":
		return 0
	}
	return number(percent) / 100
}

// HeatCapacities returns the 58 smoothed heat capacities of liquid mercury of
// NISTIR 6643, Appendix B, with the uncertainties of its section 6.
func HeatCapacities() []HeatCapacity { return slices.Clone(heatCapacities()) }

var heatCapacities = sync.OnceValue(func() []HeatCapacity {
	var all []HeatCapacity
	for _, row := range embeddedRows(capacityFile) {
		expanded := 0.01
		if row[0] == "Busey and Giauque" {
			expanded = 0.001
		}
		all = append(all, HeatCapacity{
			Dataset: row[0], T: unit.Kelvin(number(row[1])), Liquid: number(row[2]), IdealGas: MonatomicHeatCapacity, U: expanded / 2,
		})
	}
	return all
})

// HuberProblem returns the data that eq. 4 was fitted to: the 294 primary
// pressures and ten heat capacities.
func HuberProblem() Problem {
	p := Problem{Substance: Mercury(), HeatCapacityWeight: HuberHeatCapacityWeight}
	for _, m := range measurements() {
		if m.Primary && m.Counted() {
			p.Pressures = append(p.Pressures, m.Pressure)
		}
	}
	for _, m := range heatCapacities() {
		if m.T < HuberHeatCapacityLimit && m.Dataset != "Douglas et al." {
			p.HeatCapacities = append(p.HeatCapacities, m)
		}
	}
	return p
}

// embeddedRows and number panic only if the files compiled in are damaged.
func embeddedRows(file string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(file)).ReadAll()
	if err != nil {
		panic(err)
	}
	return rows[1:]
}

func number(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(err)
	}
	return v
}
