package figure

import (
	"bytes"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// PNGScale is the number of pixels per point in a PNG.
const PNGScale = 2

// PNG returns the scene as an image, for a workbook.
func (s Scene) PNG() ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(Width, vg.Length(s.Height)), vgimg.UseDPI(72*PNGScale))
	point := func(p XY) vg.Point { return vg.Point{X: vg.Length(p.X), Y: vg.Length(s.Height - p.Y)} }
	for _, shape := range s.Shapes {
		var path vg.Path
		path.Move(point(XY{shape.Points[0].X + shape.Radius, shape.Points[0].Y}))
		if shape.Radius > 0 {
			path.Arc(point(shape.Points[0]), vg.Length(shape.Radius), 0, 2*math.Pi)
		}
		for _, p := range shape.Points[1:] {
			path.Line(point(p))
		}
		if shape.Closed {
			path.Close()
		}
		shape.paint(canvas, path)
	}
	for _, l := range s.Labels {
		canvas.Push()
		canvas.Translate(point(l.At))
		if l.Upright {
			canvas.Rotate(math.Pi / 2)
		}
		canvas.SetColor(l.Ink)
		canvas.FillString(face(l.Size), vg.Point{}, l.Text)
		canvas.Pop()
	}
	var image bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&image)
	return image.Bytes(), err
}

func (shape Shape) paint(canvas vg.Canvas, path vg.Path) {
	if shape.Fill != None {
		fill := shape.Fill.Color()
		if shape.Faint {
			fill.A = uint8(math.Round(255 * FaintOpacity))
		}
		canvas.SetColor(fill)
		canvas.Fill(path)
	}
	if shape.Stroke != None {
		var dashes []vg.Length
		if shape.Dashed {
			dashes = []vg.Length{4, 3}
		}
		canvas.SetColor(shape.Stroke)
		canvas.SetLineWidth(vg.Length(shape.LineWidth))
		canvas.SetLineDash(dashes, 0)
		canvas.Stroke(path)
	}
}
