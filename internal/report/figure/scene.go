// Package figure lays out plots and diagrams as scenes of lines and labels,
// which the report's renderers then write as SVG, PDF or PNG.
package figure

import (
	"image/color"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Width is the width of every scene, in points.
const Width = 500

// Drawing is a Plot or a Diagram.
type Drawing interface {
	Scene() Scene
}

// Ink is a color by its role, so that a page can restyle it for a dark theme.
type Ink uint8

// The inks. Series take the colors from firstSeries on, in turn.
const (
	None Ink = iota
	Text
	Muted
	Grid
	Panel
	Good
	Alert
	firstSeries
	seriesColors = 8
)

// palette holds the colors on white paper; report.css has the same ones.
var palette = [...]color.NRGBA{
	Text: {0x1c, 0x25, 0x30, 0xff}, Muted: {0x5d, 0x69, 0x77, 0xff}, Grid: {0xdf, 0xe4, 0xea, 0xff},
	Panel: {0xf3, 0xf6, 0xf9, 0xff}, Good: {0x1a, 0x73, 0x45, 0xff}, Alert: {0xb8, 0x2e, 0x24, 0xff},
	{0x17, 0x5e, 0x9c, 0xff}, {0xcf, 0x72, 0x0c, 0xff}, {0x16, 0x8a, 0x77, 0xff}, {0x8a, 0x4f, 0xb0, 0xff},
	{0x8a, 0x78, 0x14, 0xff}, {0x2f, 0x9f, 0xcf, 0xff}, {0xc2, 0x4d, 0x8b, 0xff}, {0x55, 0x5f, 0x6b, 0xff},
}

// Color returns the ink's color on paper.
func (i Ink) Color() color.NRGBA { return palette[i] }

// RGBA makes an Ink a color.Color.
func (i Ink) RGBA() (r, g, b, a uint32) { return palette[i].RGBA() }

// XY is a position in points, from the top left corner.
type XY struct{ X, Y float64 }

// Shape is an open or closed path, or a circle around its one point.
type Shape struct {
	Points       []XY
	Radius       float64
	Closed       bool
	Stroke, Fill Ink
	Faint        bool // the fill is translucent
	Dashed       bool
	LineWidth    float64
}

// FaintOpacity is the opacity of a Faint fill.
const FaintOpacity = 0.16

// Label is a line of text that starts at the left end of its baseline.
type Label struct {
	At      XY
	Text    string
	Size    float64
	Ink     Ink
	Upright bool // turned to read from bottom to top
}

// Tip is the text that a page shows when the pointer is over a point.
type Tip struct {
	At   XY
	Text string
}

// Scene is a finished drawing. Labels lie over shapes.
type Scene struct {
	Height float64
	Shapes []Shape
	Labels []Label
	Tips   []Tip
}

func sans(size float64) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Length(size)}
}

func face(size float64) font.Face { return font.DefaultCache.Lookup(sans(size), vg.Length(size)) }

func textWidth(text string, size float64) float64 {
	f := face(size)
	return float64(f.Width(text))
}

// shorten cuts text to fit a width.
func shorten(text string, size, width float64) string {
	runes := []rune(text)
	for n := min(len(runes), 200); textWidth(text, size) > width && n > 1; n-- {
		text = string(runes[:n-1]) + "…"
	}
	return text
}
