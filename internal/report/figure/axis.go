package figure

import (
	"math"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"
)

// Axis describes one axis of a plot.
type Axis struct {
	Label string // with its unit: "Temperature (°C)"
	Log   bool
	// Dates says that values are seconds since 1970, to be shown as UTC.
	Dates bool
	// Min and Max fix the range if they differ. Points outside are not drawn.
	Min, Max float64
}

func (a Axis) shows(v float64) bool {
	return !math.IsNaN(v) && !math.IsInf(v, 0) && (!a.Log || v > 0)
}

// extent is the range of the data along an axis.
type extent struct{ low, high float64 }

func noExtent() extent { return extent{math.Inf(1), math.Inf(-1)} }

func (e *extent) include(a Axis, v float64) {
	if a.shows(v) {
		e.low, e.high = min(e.low, v), max(e.high, v)
	}
}

// padded returns the range to draw: the data's with a margin.
func (e extent) padded(a Axis) extent {
	if a.Min < a.Max && a.shows(a.Min) {
		return extent{a.Min, a.Max}
	}
	if e.low > e.high {
		e = extent{1, 1}
	}
	if a.Log {
		margin := max(math.Pow(e.high/e.low, 0.04), 1.02)
		return extent{e.low / margin, e.high * margin}
	}
	margin := 0.05 * (e.high - e.low)
	if margin <= 1e-12*math.Abs(e.high) {
		margin = max(0.05*math.Abs(e.high), 1e-30)
		if e.high == 0 {
			margin = 1
		}
	}
	return extent{e.low - margin, e.high + margin}
}

func (a Axis) style(axis *plot.Axis, e extent) {
	axis.Min, axis.Max, axis.Padding = e.low, e.high, 0
	axis.Label.Text, axis.Label.Padding = shorten(a.Label, 9, Width*0.8), 5
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = sans(9), Text
	axis.Tick.Label.Font, axis.Tick.Label.Color = sans(8), Muted
	axis.Color, axis.Tick.Color, axis.Tick.Length = Muted, Muted, 3
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
	switch {
	case a.Log:
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	case a.Dates:
		axis.Tick.Marker = plot.TickerFunc(dateTicks)
	}
}

func multiples(low, high, step float64, label func(float64) string) []plot.Tick {
	var ticks []plot.Tick
	for i, first := 0.0, math.Ceil(low/step); i < 20 && (first+i)*step <= high; i++ {
		ticks = append(ticks, plot.Tick{Value: (first + i) * step, Label: label((first + i) * step)})
	}
	return ticks
}

// linearTicks steps by 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 9 {
			step *= factor
		}
	}
	return multiples(low, high, step, tickLabel)
}

func logTicks(low, high float64) []plot.Tick {
	decades := math.Log10(high / low)
	if decades < 1 {
		return linearTicks(low, high)
	}
	steps := []float64{1}
	if decades < 3 {
		steps = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	stride := math.Ceil(decades / 9)
	for power := stride * math.Floor(math.Log10(low)/stride); power <= math.Log10(high); power += stride {
		for _, step := range steps {
			if v := step * math.Pow(10, power); v >= low && v <= high {
				ticks = append(ticks, plot.Tick{Value: v, Label: tickLabel(v)})
			}
		}
	}
	return ticks
}

func dateTicks(low, high float64) []plot.Tick {
	const hour, day = 3600, 86400
	step := day * math.Ceil((high-low)/(6*day))
	for _, usual := range []float64{12 * hour, 6 * hour, 3 * hour, 2 * hour, hour, 1800, 900, 600, 300, 120, 60, 30, 10} {
		if (high-low)/usual <= 7 {
			step = usual
		}
	}
	layout := "15:04"
	switch {
	case step >= day:
		layout = time.DateOnly
	case step < 60:
		layout = time.TimeOnly
	case high-low > day:
		layout = "Jan 2 15:04"
	}
	return multiples(low, high, step, func(v float64) string { return time.Unix(int64(v), 0).UTC().Format(layout) })
}

func tickLabel(v float64) string {
	if v == 0 {
		return "0"
	}
	text := strconv.FormatFloat(v, 'g', 10, 64)
	if math.Abs(v) >= 1e7 {
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 6, 64), "e")
		text = strings.TrimRight(strings.TrimRight(mantissa, "0"), ".") + "e" + exponent
	}
	return strings.NewReplacer("e-0", "e−", "e+0", "e", "e+", "e", "-", "−").Replace(text)
}

func (a Axis) format(v float64) string {
	if a.Dates {
		return time.Unix(int64(v), 0).UTC().Format(time.DateTime)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}
