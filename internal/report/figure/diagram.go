package figure

import "math"

// Node is a box of a diagram.
type Node struct {
	Title string
	Lines []string
	Ink   Ink // of the border: Good, Alert, Muted, or None for the usual one
}

// Edge is an arrow between two nodes, given by index. From is less than To.
type Edge struct {
	From, To int
	Label    string
}

// Diagram is a flow of boxes. Each stands one row below its lowest source.
type Diagram struct {
	Nodes []Node
	Edges []Edge
}

const (
	nodeLine, nodePadding, nodeGap = 11.0, 7.0, 12.0
	rowGap                         = 36.0
	perRow                         = 4
	laneWidth                      = 7.0
)

type frame struct {
	left, top, width, height float64
	row                      int
}

// rows assigns the nodes to rows of at most perRow.
func (d Diagram) rows() [][]int {
	var rows [][]int
	rowOf := make([]int, len(d.Nodes))
	for i := range d.Nodes {
		for _, e := range d.Edges {
			if e.To == i && e.From < i {
				rowOf[i] = max(rowOf[i], rowOf[e.From]+1)
			}
		}
		for rowOf[i] < len(rows) && len(rows[rowOf[i]]) == perRow {
			rowOf[i]++
		}
		if rowOf[i] == len(rows) {
			rows = append(rows, nil)
		}
		rows[rowOf[i]] = append(rows[rowOf[i]], i)
	}
	return rows
}

// Scene lays the diagram out.
func (d Diagram) Scene() Scene {
	const margin = 4 * laneWidth // room for the arrows that pass a row
	var scene Scene
	frames := make([]frame, len(d.Nodes))
	top := 2.0
	for r, row := range d.rows() {
		n := float64(len(row))
		width, height := min(280, (Width-2*margin-(n-1)*nodeGap)/n), 0.0
		for _, i := range row {
			height = max(height, float64(1+len(d.Nodes[i].Lines))*nodeLine+2*nodePadding)
		}
		for k, i := range row {
			frames[i] = frame{(Width-n*width-(n-1)*nodeGap)/2 + float64(k)*(width+nodeGap), top, width, height, r}
			scene.addNode(d.Nodes[i], frames[i])
		}
		top += height + rowGap
	}
	scene.Height = max(top-rowGap+2, 4)
	lanes := 0
	for k, e := range d.Edges {
		from, to := frames[e.From], frames[e.To]
		start := XY{from.left + from.width*d.port(k, func(o Edge) bool { return o.From == e.From }), from.top + from.height}
		end := XY{to.left + to.width*d.port(k, func(o Edge) bool { return o.To == e.To }), to.top}
		path := []XY{start, {start.X, start.Y + 4}}
		if to.row > from.row+1 {
			lane := Width - margin + laneWidth*float64(1+lanes%3)
			y := start.Y + 4 + 3*float64(lanes%3)
			path = []XY{start, {start.X, y}, {lane, y}, {lane, end.Y - 17}, {end.X, end.Y - 17}}
			lanes++
		}
		scene.addArrow(append(path, XY{end.X, end.Y - 17}, end), shorten(e.Label, 7.5, to.width*0.6))
	}
	return scene
}

// port spreads the edges that share a side of a node along it.
func (d Diagram) port(edge int, shares func(Edge) bool) float64 {
	before, count := 0.0, 0.0
	for k, e := range d.Edges {
		if shares(e) {
			if count++; k < edge {
				before++
			}
		}
	}
	return (before + 0.5) / count * math.Min(1, 0.7+0.3/count)
}

func (s *Scene) addNode(node Node, f frame) {
	ink := node.Ink
	if ink == None {
		ink = firstSeries
	}
	right, bottom := f.left+f.width, f.top+f.height
	s.Shapes = append(s.Shapes, Shape{Points: []XY{{f.left, f.top}, {right, f.top}, {right, bottom}, {f.left, bottom}},
		Closed: true, Fill: Panel, Stroke: ink, LineWidth: 1})
	at, room := XY{f.left + nodePadding, f.top + nodePadding + 8}, f.width-2*nodePadding
	s.Labels = append(s.Labels, Label{At: at, Text: shorten(node.Title, 9, room), Size: 9, Ink: ink})
	for _, line := range node.Lines {
		at.Y += nodeLine
		s.Labels = append(s.Labels, Label{At: at, Text: shorten(line, 8, room), Size: 8, Ink: Text})
	}
}

func (s *Scene) addArrow(path []XY, label string) {
	tip := path[len(path)-1]
	s.Shapes = append(s.Shapes,
		Shape{Points: path, Stroke: Muted, LineWidth: 0.9},
		Shape{Points: []XY{tip, {tip.X - 3, tip.Y - 6}, {tip.X + 3, tip.Y - 6}}, Closed: true, Fill: Muted})
	if label != "" {
		s.Labels = append(s.Labels, Label{At: XY{tip.X + 6, tip.Y - 6}, Text: label, Size: 7.5, Ink: Muted})
	}
}
