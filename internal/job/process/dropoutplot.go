package process

import (
	"slices"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/thermo/partition"
)

// crossing is a boundary as a point of the plot.
type crossing struct {
	figure.Point
	event  partition.Event
	isobar int
}

// nth returns each isobar's nth crossing of the given kinds, by rising pressure.
func (r *DropoutResult) nth(n int, events ...partition.Event) (line []crossing) {
	for i, b := range r.isobars {
		found := slices.DeleteFunc(slices.Clone(b.boundaries), func(b partition.Boundary) bool { return !slices.Contains(events, b.Event) })
		if n < len(found) && (!b.extra || slices.Contains(events, partition.DewPoint)) {
			line = append(line, crossing{figure.Point{X: found[n].Temperature.Celsius(), Y: b.pressure.Value}, found[n].Event, i})
		}
	}
	return line
}

func pointsOf(line []crossing, events ...partition.Event) (points []figure.Point) {
	for _, c := range line {
		if slices.Contains(events, c.event) {
			points = append(points, c.Point)
		}
	}
	return points
}

// envelope returns the edge of the two-phase region: up its warm side and down
// its cold side, in one piece if the range of pressures reaches over its top.
func (r *DropoutResult) envelope() [][]crossing {
	warm, cold := r.nth(0, partition.DewPoint, partition.BubblePoint), r.nth(1, partition.DewPoint, partition.BubblePoint)
	slices.Reverse(cold)
	if len(cold) > 0 && cold[0].Y == warm[len(warm)-1].Y && !r.isobars[len(r.isobars)-1].crossesEnvelope() {
		return [][]crossing{slices.Concat(warm, cold)}
	}
	return [][]crossing{warm, cold}
}

// stretches returns the parts of the paths that are of one kind, as lines of
// one color. Each reaches back to the point before it, so that they join,
// unless an isobar between the two has no such crossing.
func stretches(name string, event partition.Event, paths [][]crossing) (series []figure.Series) {
	for _, path := range paths {
		for i, c := range path {
			if c.event != event {
				continue
			}
			joined := i > 0 && max(c.isobar-path[i-1].isobar, path[i-1].isobar-c.isobar) <= 1
			if !joined || path[i-1].event != event {
				stretch := figure.Series{Name: name, Style: figure.Line, Companion: len(series) > 0}
				if joined {
					stretch.Points = []figure.Point{path[i-1].Point}
				}
				series, name = append(series, stretch), ""
			}
			last := &series[len(series)-1]
			last.Points = append(last.Points, c.Point)
		}
	}
	return series
}

func (r *DropoutResult) plot() figure.Plot {
	envelope, mercury := r.envelope(), r.nth(0, partition.MercuryCondenses, partition.MercuryFreezes)
	series := slices.Concat(stretches("Dew line", partition.DewPoint, envelope), stretches("Bubble line", partition.BubblePoint, envelope), []figure.Series{
		{Name: "Water dew line", Style: figure.Dashed, Points: pointsOf(r.nth(0, partition.AqueousDewPoint), partition.AqueousDewPoint)},
		{Style: figure.Line, Ink: figure.Alert, Points: pointsOf(mercury, partition.MercuryCondenses, partition.MercuryFreezes)},
		{Name: "Mercury condenses", Ink: figure.Alert, Points: pointsOf(mercury, partition.MercuryCondenses)},
		{Name: "Mercury freezes out", Ink: figure.Text, Points: pointsOf(mercury, partition.MercuryFreezes)},
	})
	return figure.Plot{X: figure.Axis{Label: "Temperature (°C)"}, Y: figure.Axis{Label: report.Labelled("Pressure", r.Points[0].Pressure.Unit)},
		Series: slices.DeleteFunc(series, func(s figure.Series) bool { return len(s.Points) == 0 })}
}
