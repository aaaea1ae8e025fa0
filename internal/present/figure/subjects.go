package figure

import (
	"image/color"
	"math"
)

// In this file NaN stands for a subject without a value.

var subjectDot = style{fill: color.RGBA{0x9a, 0x9a, 0x9a, 0xff}}

// scattered spreads subjects evenly between −1 and 1, the same in every figure.
func scattered(subject int) float64 {
	_, share := math.Modf(float64(subject) * math.Phi)
	return 2*share - 1
}

// estimate draws a mean on its interval, which runs between ends if there are two.
func (f *Figure) estimate(at point, ends []point, significant bool) {
	dot := style{fill: white, stroke: blue, width: 0.8}
	if significant {
		dot.fill = blue
	}
	if len(ends) == 2 {
		f.shape(polyline, style{stroke: blue, width: 1.4}, ends...)
	}
	f.disc(at, 2.2, dot)
}

// Strips draws a row for each mean, with its interval over its subjects' values.
type Strips struct {
	Rows  []Strip
	Title string
}

// Strip is one row of Strips.
type Strip struct {
	Name, Note       string
	Values, Interval []float64
	Mean             float64
	Significant      bool
}

func (s Strips) draw(f *Figure) {
	const pitch = 16
	var names, notes []string
	values := [][]float64{{0}}
	for _, r := range s.Rows {
		names, notes, values = append(names, r.Name), append(notes, r.Note), append(values, r.Values, r.Interval)
	}
	room, bottom := min(widest(names, normal), 0.45*f.width), f.height+float64(len(s.Rows))*pitch
	x := newAxis(int(f.width/55), values...)
	x.start, x.end = room+9, f.width-widest(notes, small)-10
	f.shape(polyline, style{stroke: grey, width: 0.4}, point{x.at(0), f.height}, point{x.at(0), bottom})
	for i, r := range s.Rows {
		y := f.height + (float64(i)+0.5)*pitch
		f.label(label{at: point{room, y}, text: fitted(r.Name, normal, room), size: normal, anchor: right})
		for subject, v := range r.Values {
			if !math.IsNaN(v) {
				f.disc(point{x.at(v), y + 4.5*scattered(subject)}, 0.9, subjectDot)
			}
		}
		var ends []point
		for _, v := range r.Interval {
			ends = append(ends, point{x.at(v), y})
		}
		f.estimate(point{x.at(r.Mean), y}, ends, r.Significant)
		f.label(label{at: point{x.end + 9, y}, text: r.Note, size: small, colour: grey})
	}
	f.height = x.below(f, bottom+3, s.Title)
}

// Conditions draws the subjects of two conditions side by side. Beside them stands
// the first mean with the interval of its difference from the second, which is a dashed line.
type Conditions struct {
	Names  [2]string
	Values [2][]float64
	Means  [2]float64
	// Interval is that of the first mean less the second.
	Interval            []float64
	Paired, Significant bool
	Title, Note         string
}

func (c Conditions) draw(f *Figure) {
	var reach []float64
	for _, v := range c.Interval {
		reach = append(reach, c.Means[1]+v)
	}
	y := newAxis(5, []float64{0}, c.Values[0], c.Values[1], reach)
	y.end, y.start = f.height+4, f.height+4+min(0.6*f.width, 120)
	left := y.breadth() + 5
	each := (f.width - left) / 3
	column := func(i int) float64 { return left + (float64(i)+0.5)*each }
	at := func(side, subject int) point {
		return point{column(side) + 0.12*each*scattered(subject), y.at(c.Values[side][subject])}
	}
	for subject := range min(len(c.Values[0]), len(c.Values[1])) {
		if c.Paired && !math.IsNaN(c.Values[0][subject]+c.Values[1][subject]) {
			f.shape(polyline, style{stroke: pale, width: 0.4}, at(0, subject), at(1, subject))
		}
	}
	f.shape(polyline, style{stroke: grey, width: 0.5, dashed: true}, point{column(1), y.at(c.Means[1])}, point{f.width - 4, y.at(c.Means[1])})
	for side, values := range c.Values {
		for subject, v := range values {
			if !math.IsNaN(v) {
				f.disc(at(side, subject), 1.1, subjectDot)
			}
		}
		mean := y.at(c.Means[side])
		f.shape(polyline, style{stroke: ink, width: 1}, point{column(side) - 0.25*each, mean}, point{column(side) + 0.25*each, mean})
	}
	var ends []point
	for _, v := range reach {
		ends = append(ends, point{column(2), y.at(v)})
	}
	f.estimate(point{column(2), y.at(c.Means[0])}, ends, c.Significant)
	for i, name := range []string{c.Names[0], c.Names[1], "difference"} {
		f.label(label{at: point{column(i), y.start + 9}, text: fitted(name, normal, each-2), size: normal, anchor: centre})
	}
	f.label(label{at: point{(left + f.width) / 2, y.start + 19}, text: fitted(c.Note, small, f.width-left), size: small, colour: grey, anchor: centre})
	y.beside(f, left-4, -1, c.Title)
	f.height = y.start + 24
}

// Scatter draws a dot for each subject.
type Scatter struct {
	X, Y                 []float64
	XTitle, YTitle, Note string
}

func (s Scatter) draw(f *Figure) {
	x, y := newAxis(int(f.width/35), s.X), newAxis(5, []float64{0}, s.Y)
	x.start, x.end = y.breadth()+5, f.width-8
	y.end, y.start = f.height+12, f.height+12+min(0.6*f.width, 120)
	f.label(label{at: point{x.start, f.height + 3}, text: fitted(s.Note, small, f.width-x.start), size: small, colour: grey})
	for i := range min(len(s.X), len(s.Y)) {
		if !math.IsNaN(s.Y[i]) {
			f.disc(point{x.at(s.X[i]), y.at(s.Y[i])}, 1.4, style{fill: blue})
		}
	}
	y.beside(f, x.start-4, -1, s.YTitle)
	f.height = x.below(f, y.start+4, s.XTitle)
}
