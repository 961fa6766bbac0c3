package figure

import (
	"fmt"
	"html"
	"strings"
)

// SVG writes the scene for an HTML page. Colors are left to the classes of
// report.css, and every text is escaped.
func (s Scene) SVG(description string) string {
	var b strings.Builder
	fmt.Fprintf(&b, `<svg viewBox="0 0 %d %.0f" role="img" aria-label="%s">`, Width, s.Height, html.EscapeString(description))
	for _, shape := range s.Shapes {
		shape.writeSVG(&b)
	}
	for _, l := range s.Labels {
		fmt.Fprintf(&b, `<text class="f%d" font-size="%g" x="%.1f" y="%.1f"`, l.Ink, l.Size, l.At.X, l.At.Y)
		if l.Upright {
			fmt.Fprintf(&b, ` transform="rotate(-90 %.1f %.1f)"`, l.At.X, l.At.Y)
		}
		b.WriteString(">" + html.EscapeString(l.Text) + "</text>")
	}
	for _, tip := range s.Tips {
		fmt.Fprintf(&b, `<circle class="tip" cx="%.1f" cy="%.1f" r="5"><title>%s</title></circle>`, tip.At.X, tip.At.Y, html.EscapeString(tip.Text))
	}
	b.WriteString("</svg>")
	return b.String()
}

func (shape Shape) writeSVG(b *strings.Builder) {
	if shape.Radius > 0 {
		fmt.Fprintf(b, `<circle cx="%.1f" cy="%.1f" r="%g"`, shape.Points[0].X, shape.Points[0].Y, shape.Radius)
	} else {
		b.WriteString(`<path d="M`)
		for _, p := range shape.Points {
			fmt.Fprintf(b, " %.1f %.1f", p.X, p.Y)
		}
		if shape.Closed {
			b.WriteString("Z")
		}
		b.WriteString(`"`)
	}
	fmt.Fprintf(b, ` class="s%d f%d"`, shape.Stroke, shape.Fill)
	if shape.Stroke != None {
		fmt.Fprintf(b, ` stroke-width="%g"`, shape.LineWidth)
	}
	if shape.Dashed {
		b.WriteString(` stroke-dasharray="4 3"`)
	}
	if shape.Faint {
		fmt.Fprintf(b, ` fill-opacity="%g"`, FaintOpacity)
	}
	b.WriteString("/>")
}
