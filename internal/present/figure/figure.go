// Package figure draws charts for print, the same in SVG, PNG and PDF. It knows
// nothing of analyses. Lengths are in points, from the top left.
package figure

import (
	"image/color"
	"math"
)

// Figure is a drawing.
type Figure struct {
	// Title and Caption are not drawn: they go in the file's description.
	Title, Caption string

	width, height float64
	marks         []mark
}

// A mark is a shape or a label.
type mark interface{ moved(by point) mark }

type point struct{ x, y float64 }

func (p point) plus(q point) point     { return point{p.x + q.x, p.y + q.y} }
func (p point) minus(q point) point    { return point{p.x - q.x, p.y - q.y} }
func (p point) times(by float64) point { return point{p.x * by, p.y * by} }
func (p point) length() float64        { return math.Hypot(p.x, p.y) }
func (p point) unit() point            { return p.times(1 / p.length()) }
func (p point) normal() point          { return point{p.y, -p.x} }

func polar(radius, angle float64) point {
	return point{radius * math.Cos(angle), radius * math.Sin(angle)}
}

type form int

const (
	polyline  form = iota
	polygon        // closed
	curve          // a quadratic Bézier curve of three points
	rectangle      // two corners
	disc           // the centre, with a radius
)

// A shape is filled if its fill is opaque, and stroked if it has a width.
type shape struct {
	form   form
	points []point
	radius float64
	style
}

type style struct {
	fill, stroke color.RGBA
	width        float64
	dashed       bool
}

const dashOn, dashOff = 3, 2

func (s shape) moved(by point) mark {
	points := make([]point, len(s.points))
	for i, p := range s.points {
		points[i] = p.plus(by)
	}
	s.points = points
	return s
}

// The palette reads in grey, and with any common kind of colour blindness.
var (
	ink    = color.RGBA{0x1a, 0x1a, 0x1a, 0xff}
	grey   = color.RGBA{0x66, 0x66, 0x66, 0xff}
	pale   = color.RGBA{0xd9, 0xd9, 0xd9, 0xff}
	white  = color.RGBA{0xff, 0xff, 0xff, 0xff}
	blue   = color.RGBA{0x00, 0x62, 0xa3, 0xff}
	orange = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	thin   = style{stroke: ink, width: 0.5}
)

func (f *Figure) shape(kind form, s style, points ...point) {
	f.marks = append(f.marks, shape{form: kind, points: points, style: s})
}

func (f *Figure) disc(centre point, radius float64, s style) {
	f.marks = append(f.marks, shape{disc, []point{centre}, radius, s})
}

// cross is the mark of what is doubted.
func (f *Figure) cross(centre point, reach float64) {
	for _, s := range []style{{stroke: white, width: reach / 1.5}, {stroke: grey, width: reach / 3}} {
		for _, arm := range []point{{reach, reach}, {reach, -reach}} {
			f.shape(polyline, s, centre.minus(arm), centre.plus(arm))
		}
	}
}

// Chart is one panel of a figure.
type Chart interface {
	// draw fills a figure that has a width, below f.height, and adds to its height.
	draw(f *Figure)
}

// Panel is a chart under a heading.
type Panel struct {
	Heading string
	Chart   Chart
	// Whole gives the panel a row to itself.
	Whole bool
}

// A journal's page is 180 mm wide, and one of its columns 88 mm.
const (
	pageWidth   = 180 * 72 / 25.4
	columnWidth = 88 * 72 / 25.4
	margin      = 6
)

// Narrow lays a panel out in one column of a journal, with a footnote.
func Narrow(panel Panel, footnote string) *Figure {
	return grid(columnWidth, 1, []Panel{panel}, footnote)
}

// Note is a figure of words alone, for when there is nothing to draw.
func Note(text string) *Figure { return grid(columnWidth, 1, nil, text) }

// Wide lays panels out in rows across a journal's page, with a footnote.
func Wide(columns int, panels []Panel, footnote string) *Figure {
	return grid(pageWidth, max(1, min(columns, len(panels))), panels, footnote)
}

func grid(width float64, columns int, panels []Panel, footnote string) *Figure {
	const gutter = 12
	f := &Figure{width: width, height: margin}
	each, top := (width-2*margin+gutter)/float64(columns), 0.0
	column := 0
	for i, panel := range panels {
		taken := 1
		if panel.Whole {
			column, taken = 0, columns
		}
		if column == 0 {
			if top = f.height; i > 0 {
				top += gutter
			}
		}
		part := &Figure{width: each*float64(taken) - gutter}
		indent := 0.0
		if len(panels) > 1 && len(panels) <= 26 {
			indent = 11
			part.label(label{at: point{0, 5}, text: string(rune('a' + i)), size: 9, bold: true})
		}
		if part.height = indent; panel.Heading != "" {
			part.label(label{at: point{indent, 5}, text: fitted(panel.Heading, 8, part.width-indent), size: 8})
			part.height = 15
		}
		panel.Chart.draw(part)
		for _, m := range part.marks {
			f.marks = append(f.marks, m.moved(point{margin + float64(column)*each, top}))
		}
		f.height, column = max(f.height, top+part.height), (column+taken)%columns
	}
	// A reader without Arial sees an SVG in a wider font.
	for _, line := range wrapped(footnote, small, 0.9*(width-2*margin)) {
		f.label(label{at: point{margin, f.height + 8}, text: line, size: small, colour: grey})
		f.height += 9
	}
	f.height += margin
	return f
}
