package figure

import (
	"image/color"
	"math"
)

// Heatmap draws a table of values as colours, with its first row on top.
type Heatmap struct {
	Rows, Columns         []string
	RowTitle, ColumnTitle string
	// RowAt and ColumnAt, in place of Rows and Columns, are the numbers at the
	// middles of the cells, in order. The axes then have round ticks.
	RowAt, ColumnAt []float64
	Cell            func(row, column int) Cell
	// Low and High bound the colour scale, whose white is at 0.
	Low, High  float64
	ScaleTitle string
	// Names says that the rows and columns are the same names, not numbers: the
	// cells are then square, the type shrinks before any name is left off, and
	// even the weakest value stands out from 0.
	Names bool
}

// Cell is one value of a Heatmap. NaN is drawn in grey.
type Cell struct {
	Value float64
	// Text is shown if there is room. Marked puts a dot on the cell, and Crossed a cross.
	Text            string
	Marked, Crossed bool
}

var (
	blues   = []color.RGBA{white, {0xb5, 0xd7, 0xee, 0xff}, {0x55, 0xa3, 0xd4, 0xff}, blue, {0x06, 0x27, 0x52, 0xff}}
	oranges = []color.RGBA{white, {0xfb, 0xd3, 0xab, 0xff}, {0xf2, 0x98, 0x4c, 0xff}, orange, {0x6e, 0x2a, 0x00, 0xff}}
)

// strength is the value's share of the scale's longer side, with its sign.
func (h Heatmap) strength(v float64) float64 {
	if reach := max(h.High, -h.Low); reach > 0 {
		return min(max(v, h.Low), h.High) / reach
	}
	return 0
}

func (h Heatmap) colour(v float64) color.RGBA {
	if math.IsNaN(v) {
		return pale
	}
	ramp := blues
	if v < 0 {
		ramp = oranges
	}
	at := math.Abs(h.strength(v))
	if h.Names && v != 0 {
		at = 0.12 + 0.88*at
	}
	at *= float64(len(ramp) - 1)
	i := min(int(at), len(ramp)-2)
	return mixed(ramp[i], ramp[i+1], at-float64(i))
}

// mixed is the colour a share of the way from a to b.
func mixed(a, b color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 0xff}
}

// cellTicks gives the texts along a side, and where they stand, counted in cells.
func cellTicks(names []string, middles []float64, most int) (texts []string, places []float64) {
	if middles == nil {
		for i := range names {
			places = append(places, float64(i))
		}
		return names, places
	}
	a := newAxis(min(most, len(middles)), middles)
	for t, tick := range a.ticks {
		for i := 1; i < len(middles); i++ {
			if share := (tick - middles[i-1]) / (middles[i] - middles[i-1]); share >= -1e-6 && share <= 1+1e-6 {
				texts, places = append(texts, a.texts[t]), append(places, float64(i-1)+share)
				break
			}
		}
	}
	if len(texts) < 2 {
		return []string{Exact(middles[0]), Exact(middles[len(middles)-1])}, []float64{0, float64(len(middles) - 1)}
	}
	return texts, places
}

func (h Heatmap) size() (rows, columns int) {
	return len(h.Rows) + len(h.RowAt), len(h.Columns) + len(h.ColumnAt)
}

func (h Heatmap) draw(f *Figure) {
	const barGap, barWidth = 7, 6
	blank := !(h.High > h.Low)
	if blank {
		h.High = h.Low + 1
	}
	scale := newAxis(5, []float64{h.Low, h.High})
	down, across := h.size()
	rows, columns := float64(down), float64(across)
	rowTexts, rowPlaces := cellTicks(h.Rows, h.RowAt, 6)
	columnTexts, columnPlaces := cellTicks(h.Columns, h.ColumnAt, 6)
	size := small
	if h.Names {
		size = min(normal, max(3, 0.6*f.width/rows))
	}
	room := min(widest(rowTexts, size), f.width/4)
	corner := point{room + 16, f.height + 3}
	extent := point{f.width - corner.x - barGap - barWidth - scale.breadth(), 100}
	if h.Names {
		extent.x = min(extent.x, 60+20*rows)
		extent.y = extent.x
	}
	cell, end := point{extent.x / columns, extent.y / rows}, corner.plus(extent)
	h.cells(f, corner, cell)
	f.shape(rectangle, thin, corner, end)

	for i := 0; i < len(rowTexts); i += every(size, cell.y, rowPlaces) {
		y := corner.y + (rowPlaces[i]+0.5)*cell.y
		f.shape(polyline, thin, point{corner.x, y}, point{corner.x - 1.5, y})
		f.label(label{at: point{corner.x - 3.5, y}, text: fitted(rowTexts[i], size, room), size: size, anchor: right})
	}
	f.label(label{at: point{4, corner.y + extent.y/2}, text: h.RowTitle, size: normal, anchor: centre, angle: 90})
	pitch, depth, l := widest(columnTexts, size)+3, size, label{size: size, anchor: centre}
	if h.Names && pitch > cell.x {
		pitch, depth, l.anchor, l.angle = size, room, right, 90
	}
	for i := 0; i < len(columnTexts); i += every(pitch, cell.x, columnPlaces) {
		x := corner.x + (columnPlaces[i]+0.5)*cell.x
		f.shape(polyline, thin, point{x, end.y}, point{x, end.y + 1.5})
		if l.at, l.text = (point{x, end.y + 3.5 + size/2}), columnTexts[i]; l.angle != 0 {
			l.at.y, l.text = end.y+3.5, fitted(l.text, size, room)
		}
		f.label(l)
	}
	f.label(label{at: point{corner.x + extent.x/2, end.y + depth + 11}, text: h.ColumnTitle, size: normal, anchor: centre})
	f.height = end.y + depth + 17

	if blank {
		return // a scale would only show made-up values
	}
	const steps = 64
	x := end.x + barGap
	scale.start, scale.end = end.y, max(corner.y, end.y-150)
	for i := range steps {
		v, step := h.Low+(h.High-h.Low)*float64(i)/steps, (h.High-h.Low)/steps
		f.shape(rectangle, style{fill: h.colour(v + step/2)}, point{x, scale.at(v + step)}, point{x + barWidth, scale.at(v)})
	}
	f.shape(rectangle, thin, point{x, scale.end}, point{x + barWidth, scale.start})
	scale.beside(f, x+barWidth, 1, h.ScaleTitle)
}

// every is how many ticks apart labels must stand, if each needs pitch.
func every(pitch, cell float64, places []float64) int {
	if len(places) < 2 || places[0] == places[1] {
		return max(1, len(places))
	}
	return max(1, int(math.Ceil(pitch/cell/math.Abs(places[1]-places[0])-1e-9)))
}

func (h Heatmap) cells(f *Figure, corner, size point) {
	at := func(row, column int) point {
		return corner.plus(point{float64(column) * size.x, float64(row) * size.y})
	}
	over := new(Figure)
	rows, columns := h.size()
	for row := range rows {
		// Neighbours of one colour share a rectangle, and white needs none.
		start, fill := 0, white
		for column := range columns + 1 {
			var c Cell
			if column < columns {
				c = h.Cell(row, column)
			}
			if next := h.colour(c.Value); next != fill || column == columns {
				if fill != white {
					f.shape(rectangle, style{fill: fill}, at(row, start), at(row+1, column))
				}
				start, fill = column, next
			}
			h.annotate(over, c, at(row, column).plus(size.times(0.5)), size)
		}
	}
	f.marks = append(f.marks, over.marks...)
}

func (h Heatmap) annotate(f *Figure, c Cell, middle, size point) {
	if c.Marked {
		radius := min(1.8, max(0.7, min(size.x, size.y)/3.5))
		f.disc(middle, radius, style{fill: orange, stroke: white, width: radius / 4})
	}
	if c.Crossed {
		f.cross(middle, min(2.5, max(1, min(size.x, size.y)/3.5)))
	}
	if c.Text != "" && size.y >= 9 && textWidth(c.Text, small) <= size.x-1 {
		l := label{at: middle, text: c.Text, size: small, anchor: centre}
		if math.Abs(h.strength(c.Value)) > 0.6 {
			l.colour = white
		}
		f.label(l)
	}
}
