package figure

import (
	"image/color"
	"math"
	"slices"
)

// Curve draws Y against X over a grey band.
type Curve struct {
	X, Y []float64
	// Second, unless nil, is drawn too, and takes the rings.
	Second []float64
	// Low and High bound the band at each X. They may be nil.
	Low, High []float64
	// Level, unless nil, is drawn as a dashed line.
	Level *float64
	// Marked are the indices of points to ring, and Crossed those to cross.
	Marked, Crossed []int
	// Steps draws Y as a histogram's outline, with X at the middles of its bins.
	Steps bool
	// Faint draws Y in grey.
	Faint bool
	// Rules are places on the X axis to draw a line up from.
	Rules []float64
	// Cover has values that the Y axis must reach, so that panels can share it.
	Cover          []float64
	XTitle, YTitle string
}

func (c Curve) draw(f *Figure) {
	cover := append([]float64{0}, c.Cover...)
	if c.Level != nil {
		cover = append(cover, *c.Level)
	}
	x, y := newAxis(int(f.width/30), c.X), newAxis(5, c.Y, c.Second, c.Low, c.High, cover)
	x.start, x.end = y.breadth()+5, f.width-8
	y.end, y.start = f.height+4, f.height+4+min(0.5*f.width, 120)
	line := func(values []float64) (points []point) {
		for i, v := range values {
			points = append(points, point{x.at(c.X[i]), y.at(v)})
		}
		return points
	}
	if len(c.Low) > 0 {
		back := line(c.High)
		slices.Reverse(back)
		band := style{fill: pale}
		if len(c.X) == 1 {
			band.stroke, band.width = pale, 6
		}
		f.shape(polygon, band, append(line(c.Low), back...)...)
	}
	if c.Level != nil {
		f.shape(polyline, style{stroke: grey, width: 0.6, dashed: true}, point{x.start, y.at(*c.Level)}, point{x.end, y.at(*c.Level)})
	}
	for _, at := range c.Rules {
		f.shape(polyline, style{stroke: grey, width: 0.3}, point{x.at(at), y.start}, point{x.at(at), y.end})
	}
	if y.low < 0 {
		f.shape(polyline, style{stroke: grey, width: 0.3}, point{x.start, y.at(0)}, point{x.end, y.at(0)})
	}
	points, colour := line(c.Y), blue
	if c.Faint {
		colour = grey
	}
	if c.Steps {
		f.shape(polyline, style{stroke: colour, width: 0.7}, steps(points)...)
	} else {
		f.series(points, colour)
	}
	if c.Second != nil {
		points = line(c.Second)
		f.series(points, orange)
	}
	size := min(3, max(1.5, f.width/float64(len(points))/2))
	for _, i := range c.Marked {
		f.disc(points[i], size, style{stroke: ink, width: size / 4})
	}
	for _, i := range c.Crossed {
		f.cross(points[i], 0.8*size)
	}
	y.beside(f, x.start-4, -1, c.YTitle)
	f.height = x.below(f, y.start+4, c.XTitle)
}

// steps goes level through each point, and rises or falls half way to the next.
func steps(points []point) []point {
	path := points[:1:1]
	for i, p := range points[1:] {
		x := (points[i].x + p.x) / 2
		path = append(path, point{x, points[i].y}, point{x, p.y})
	}
	return append(path, points[len(points)-1])
}

// series joins points, and dots them if they are few.
func (f *Figure) series(points []point, colour color.RGBA) {
	if len(points) > 1 {
		f.shape(polyline, style{stroke: colour, width: max(0.3, min(0.9, 200/float64(len(points))))}, points...)
	}
	if float64(len(points)) <= f.width/5 {
		for _, p := range points {
			f.disc(p, 1.1, style{fill: colour})
		}
	}
}

// Tests draws a row for each value, as a dot against the range of its null.
type Tests struct {
	Rows  []Test
	Title string
}

// Test is one row of Tests. Low and High are NaN if there is no range to draw.
type Test struct {
	Name, Note       string
	Value, Low, High float64
	Significant      bool
	// Doubted draws a cross in place of the dot.
	Doubted bool
	// Interval, if it has two ends, is drawn as a line through the dot.
	Interval []float64
}

func (t Tests) draw(f *Figure) {
	const pitch = 12
	var names, notes []string
	values := []float64{0}
	for _, r := range t.Rows {
		names, notes, values = append(names, r.Name), append(notes, r.Note), append(append(values, r.Value, r.Low, r.High), r.Interval...)
	}
	room := min(widest(names, normal), 0.45*f.width)
	x := newAxis(int(f.width/55), values)
	x.start, x.end = room+9, f.width-widest(notes, small)-10
	if x.low < 0 {
		f.shape(polyline, style{stroke: grey, width: 0.4}, point{x.at(0), f.height}, point{x.at(0), f.height + float64(len(t.Rows))*pitch})
	}
	for i, r := range t.Rows {
		y := f.height + (float64(i)+0.5)*pitch
		f.label(label{at: point{room, y}, text: fitted(r.Name, normal, room), size: normal, anchor: right})
		f.shape(polyline, style{stroke: pale, width: 0.3}, point{x.start, y}, point{x.end, y})
		if !math.IsNaN(r.Low + r.High) {
			f.shape(rectangle, style{fill: pale, stroke: grey, width: 0.3}, point{x.at(r.Low), y - 3.5}, point{x.at(r.High), y + 3.5})
		}
		dot := style{fill: white, stroke: blue, width: 0.8}
		if r.Significant {
			dot.fill = blue
		}
		if r.Doubted {
			dot.stroke = grey
		}
		if len(r.Interval) == 2 {
			f.shape(polyline, style{stroke: dot.stroke, width: 0.8}, point{x.at(r.Interval[0]), y}, point{x.at(r.Interval[1]), y})
		}
		if r.Doubted {
			f.cross(point{x.at(r.Value), y}, 2.2)
		} else {
			f.disc(point{x.at(r.Value), y}, 2.2, dot)
		}
		f.label(label{at: point{x.end + 9, y}, text: r.Note, size: small, colour: grey})
	}
	f.height = x.below(f, f.height+float64(len(t.Rows))*pitch+3, t.Title)
}
