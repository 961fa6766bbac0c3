package figure

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// faint is an ink for a translucent fill.
type faint struct{ Ink }

// recorder is a vg.Canvas that turns what gonum draws into a Scene.
type recorder struct {
	scene *Scene
	pen
	saved []pen
}

type pen struct {
	origin        vg.Point
	angle         float64
	ink           Ink
	faint, dashed bool
	width         float64
}

func (r *recorder) place(p vg.Point) vg.Point {
	sin, cos := math.Sincos(r.angle)
	return r.origin.Add(vg.Point{X: p.X*vg.Length(cos) - p.Y*vg.Length(sin), Y: p.X*vg.Length(sin) + p.Y*vg.Length(cos)})
}

func (r *recorder) xy(p vg.Point) XY {
	p = r.place(p)
	return XY{float64(p.X), r.scene.Height - float64(p.Y)}
}

func (r *recorder) SetLineWidth(w vg.Length)                  { r.width = float64(w) }
func (r *recorder) SetLineDash(dash []vg.Length, _ vg.Length) { r.dashed = len(dash) > 0 }
func (r *recorder) Rotate(radians float64)                    { r.angle += radians }
func (r *recorder) Translate(p vg.Point)                      { r.origin = r.place(p) }
func (r *recorder) Push()                                     { r.saved = append(r.saved, r.pen) }
func (r *recorder) Pop()                                      { r.pen, r.saved = r.saved[len(r.saved)-1], r.saved[:len(r.saved)-1] }

// Scale and DrawImage complete the interface; no plot of ours calls them.
func (r *recorder) Scale(_, _ float64)                  {}
func (r *recorder) DrawImage(vg.Rectangle, image.Image) {}

func (r *recorder) SetColor(c color.Color) {
	switch c := c.(type) {
	case Ink:
		r.ink, r.faint = c, false
	case faint:
		r.ink, r.faint = c.Ink, true
	default:
		r.ink, r.faint = Text, false
	}
}

func (r *recorder) Stroke(path vg.Path) {
	if r.width > 0 {
		r.record(path, Shape{Stroke: r.ink, LineWidth: r.width, Dashed: r.dashed})
	}
}

func (r *recorder) Fill(path vg.Path) {
	r.record(path, Shape{Fill: r.ink, Faint: r.faint, Closed: true})
}

func (r *recorder) record(path vg.Path, shape Shape) {
	for _, step := range path {
		switch step.Type {
		case vg.ArcComp: // only round markers have arcs
			shape.Points, shape.Radius = []XY{r.xy(step.Pos)}, float64(step.Radius)
		case vg.CloseComp:
			shape.Closed = true
		default:
			shape.Points = append(shape.Points, r.xy(step.Pos))
		}
	}
	if len(shape.Points) > 0 {
		r.scene.Shapes = append(r.scene.Shapes, shape)
	}
}

func (r *recorder) FillString(f font.Face, at vg.Point, text string) {
	r.scene.Labels = append(r.scene.Labels, Label{At: r.xy(at), Text: text, Size: float64(f.Font.Size), Ink: r.ink, Upright: r.angle != 0})
}
