package figure

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is the way a series is drawn.
type Style uint8

// The styles.
const (
	Markers Style = iota // with error bars of ±Err
	Line
	Dashed
	Band // the area between Y − Err and Y + Err
	Span // the plot's whole height, between each two consecutive X
)

// Point is one point of a series.
type Point struct {
	X, Y, Err float64
	Note      string // shown with the values when the pointer is over the point
}

// Series is a set of points drawn alike.
type Series struct {
	Name   string // for the legend; may be empty
	Style  Style
	Points []Point
	// Ink overrides the next color in turn, for instance with Alert or Muted.
	Ink Ink
	// Companion takes the color of the series before, as a band does for its line.
	Companion bool
}

// Horizontal returns a line across a plot at y.
func Horizontal(name string, style Style, ink Ink, from, to, y float64) Series {
	return Series{Name: name, Style: style, Ink: ink, Points: []Point{{X: from, Y: y}, {X: to, Y: y}}}
}

// Plot is a set of series on two axes.
type Plot struct {
	X, Y   Axis
	Series []Series
}

const plotHeight = 205

// Scene lays the plot out.
func (p Plot) Scene() Scene {
	series := p.prepare()
	scene := Scene{}
	legendHeight := drawLegend(nil, series)
	scene.Height = plotHeight + legendHeight
	canvas := &recorder{scene: &scene}
	drawLegend(canvas, series)

	chart := plot.New()
	chart.BackgroundColor = nil
	x, y := p.extents(series)
	p.X.style(&chart.X, x)
	p.Y.style(&chart.Y, y)
	chart.X.Tick.Label.YAlign = -1.2 // a little clear of the ticks
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color, grid.Horizontal.Width, grid.Vertical.Width = Grid, Grid, 0.5, 0.5
	chart.Add(grid)
	for _, s := range series {
		chart.Add(&painter{p, s, canvas})
	}
	chart.Draw(draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: 2, Y: 2}, Max: vg.Point{X: Width - 8, Y: plotHeight - 4}}})
	return scene
}

// painted is a series with its ink and marker chosen.
type painted struct {
	Series
	glyph draw.GlyphStyle
}

var glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}}

func (p Plot) prepare() []painted {
	var all []painted
	colors, markers := 0, 0
	for _, s := range p.Series {
		switch {
		case s.Ink != None:
		case s.Companion && len(all) > 0:
			s.Ink = all[len(all)-1].Ink
		default:
			s.Ink = firstSeries + Ink(colors%seriesColors)
			colors++
		}
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(pt Point) bool {
			return !p.X.shows(pt.X) || (s.Style != Span && !p.Y.shows(pt.Y))
		})
		if len(s.Points) == 0 {
			continue
		}
		glyph := draw.GlyphStyle{Color: s.Ink, Radius: 2.4, Shape: glyphs[markers%len(glyphs)]}
		if s.Style == Markers {
			markers++
		}
		if len(s.Points) > 80 {
			glyph.Radius = 1.5
		}
		if s.Style != Span {
			s.Points = thin(s.Points)
		}
		all = append(all, painted{s, glyph})
	}
	return all
}

// thin keeps the lowest and highest point of each stretch of a long series, so
// that no spike is lost and the file stays small.
func thin(points []Point) []Point {
	const stretches = 1000
	if len(points) <= 2*stretches {
		return points
	}
	var kept []Point
	for stretch := range slices.Chunk(points, (len(points)+stretches-1)/stretches) {
		low, high := 0, 0
		for i, pt := range stretch {
			if pt.Y < stretch[low].Y {
				low = i
			}
			if pt.Y > stretch[high].Y {
				high = i
			}
		}
		kept = append(kept, stretch[min(low, high)], stretch[max(low, high)])
	}
	return kept
}

func (p Plot) extents(series []painted) (x, y extent) {
	x, y = noExtent(), noExtent()
	for _, s := range series {
		for _, pt := range s.Points {
			x.include(p.X, pt.X)
			if s.Style != Span {
				y.include(p.Y, pt.Y-pt.Err)
				y.include(p.Y, pt.Y+pt.Err)
			}
		}
	}
	return x.padded(p.X), y.padded(p.Y)
}

func (s *painted) line() draw.LineStyle {
	style := draw.LineStyle{Color: s.Ink, Width: 1.2}
	if s.Style == Dashed {
		style.Width, style.Dashes = 0.9, []vg.Length{4, 3}
	}
	return style
}

// drawLegend sets the legend above the plot, where it hides nothing, and
// returns its height. With a nil canvas it only measures.
func drawLegend(canvas *recorder, series []painted) float64 {
	const size, rowHeight, left, key = 8, 13, 40, 16
	x, rows := float64(Width), 0.0
	for _, s := range series {
		if s.Name == "" {
			continue
		}
		name := shorten(s.Name, size, Width/2)
		width := key + 5 + textWidth(name, size)
		if x+width > Width {
			x, rows = left, rows+1
		}
		if canvas != nil {
			c := draw.Canvas{Canvas: canvas}
			from := vg.Point{X: vg.Length(x), Y: vg.Length(canvas.scene.Height - rows*rowHeight + 6)}
			switch s.Style {
			case Markers:
				c.DrawGlyphNoClip(s.glyph, from.Add(vg.Point{X: key / 2}))
			case Line, Dashed:
				c.StrokeLine2(s.line(), from.X, from.Y, from.X+key, from.Y)
			case Band, Span:
				c.FillPolygon(faint{s.Ink}, box(from.X, from.Y-4, from.X+key, from.Y+4))
			}
			canvas.scene.Labels = append(canvas.scene.Labels, Label{At: XY{x + key + 5, rows*rowHeight - 3}, Text: name, Size: size, Ink: Text})
		}
		x += width + 14
	}
	return rows * rowHeight
}

func box(left, bottom, right, top vg.Length) []vg.Point {
	return []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}
}

// painter draws one series; it is a plot.Plotter.
type painter struct {
	axes Plot
	painted
	canvas *recorder
}

func (s *painter) Plot(c draw.Canvas, chart *plot.Plot) {
	toX, toY := chart.Transforms(&c)
	var centers, lows, highs []vg.Point
	for _, pt := range s.Points {
		at := func(y float64) vg.Point {
			if !s.axes.Y.shows(y) {
				y = chart.Y.Min
			}
			return vg.Point{X: toX(pt.X), Y: toY(y)}
		}
		centers, lows, highs = append(centers, at(pt.Y)), append(lows, at(pt.Y-pt.Err)), append(highs, at(pt.Y+pt.Err))
	}
	switch s.Style {
	case Span:
		for i := 1; i < len(centers); i += 2 {
			c.FillPolygon(faint{s.Ink}, c.ClipPolygonXY(box(centers[i-1].X, c.Min.Y, centers[i].X, c.Max.Y)))
		}
		return
	case Band:
		slices.Reverse(highs)
		c.FillPolygon(faint{s.Ink}, c.ClipPolygonXY(append(lows, highs...)))
		return
	case Line, Dashed:
		c.StrokeLines(s.line(), c.ClipLinesXY(centers)...)
	case Markers:
		for i, center := range centers {
			if s.Points[i].Err > 0 && c.Contains(center) {
				drawErrorBar(&c, s.Ink, lows[i], highs[i])
			}
			c.DrawGlyph(s.glyph, center)
		}
	}
	for i, center := range centers {
		if c.Contains(center) && s.Ink != Muted {
			s.canvas.scene.Tips = append(s.canvas.scene.Tips, Tip{s.canvas.xy(center), s.tip(s.Points[i])})
		}
	}
}

func drawErrorBar(c *draw.Canvas, ink Ink, low, high vg.Point) {
	serif := vg.Point{X: 2}
	c.StrokeLines(draw.LineStyle{Color: ink, Width: 0.7}, c.ClipLinesXY(
		[]vg.Point{low.Sub(serif), low.Add(serif), low, high, high.Sub(serif), high.Add(serif)})...)
}

func (s *painter) tip(pt Point) string {
	text := fmt.Sprintf("%s: %s\n%s: %s", s.axes.X.Label, s.axes.X.format(pt.X), s.axes.Y.Label, s.axes.Y.format(pt.Y))
	if pt.Err > 0 {
		text += fmt.Sprintf(" ± %.2g", pt.Err)
	}
	for _, heading := range []string{pt.Note, s.Name} {
		if heading != "" {
			text = heading + "\n" + text
		}
	}
	return text
}
