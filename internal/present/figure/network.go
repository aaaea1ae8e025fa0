package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"
)

// Network draws nodes joined by arrows.
type Network struct {
	Nodes []string
	// Places, by index of node, puts them on a head. Without any they stand on a circle.
	Places map[int]Place
	Arrows []Arrow
	// Largest is the size of value that gets the widest arrow, and Unit what it is in.
	Largest float64
	Unit    string
	// Empty is said if there are no arrows.
	Empty string
}

// Arrow is a link between two nodes.
type Arrow struct {
	From, To int
	Value    float64
	Label    string
	Look
}

// Look is how an arrow is drawn. The legend explains each look that has a Meaning.
type Look struct {
	Tone             Tone
	Dashed, Headless bool
	Meaning          string
}

// Tone is an arrow's colour. Later tones are drawn on top.
type Tone int

// The tones.
const (
	Green Tone = iota - 2
	Grey
	Blue
	Purple
	Orange
)

var tones = map[Tone]color.RGBA{
	Green: {0x00, 0x9e, 0x73, 0xff}, Grey: {0x8c, 0x8c, 0x8c, 0xff}, Blue: blue, Purple: {0x5b, 0x2a, 0x6e, 0xff}, Orange: orange,
}

// Hex is the tone as #rrggbb.
func (t Tone) Hex() string { return hex(tones[t]) }

// MostLabels is the number of arrows above which their labels are left off.
const MostLabels = 30

func (n Network) draw(f *Figure) {
	lay := n.onCircle
	if len(n.Places) > 0 {
		lay = n.onHead
	}
	l := lay(f)
	// Among few, thin arrows go on top of thick ones. Among many, the weak are pale and go beneath.
	order := 1
	if n.dense() {
		order = -1
	}
	arrows := slices.SortedStableFunc(slices.Values(n.Arrows), func(a, b Arrow) int {
		return cmp.Or(cmp.Compare(min(a.Tone, Blue), min(b.Tone, Blue)), order*cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)))
	})
	var paths [][3]point
	for _, a := range arrows {
		paths = append(paths, n.arrow(f, a, l))
	}
	if !n.dense() {
		labelArrows(f, arrows, paths, l)
	}
	for i, at := range l.nodes {
		f.disc(at, l.radius, style{fill: white, stroke: ink, width: min(l.radius/5, 3.2/l.radius)})
		f.label(l.names[i])
	}
	n.legend(f)
}

func (n Network) dense() bool { return len(n.Arrows) > MostLabels }

func (n Network) style(a Arrow) style {
	const thinnest = 0.3
	s := style{stroke: tones[a.Tone], width: thinnest, dashed: a.Dashed}
	if n.Largest > 0 {
		share, widest := min(math.Abs(a.Value)/n.Largest, 1), max(1.8, min(3, 90/float64(len(n.Nodes))))
		if s.width = max(thinnest, widest*share); n.dense() {
			s.stroke = mixed(white, s.stroke, min(1, 0.4+1.5*share))
		}
	}
	return s
}

func (n Network) arrow(f *Figure, a Arrow, l layout) [3]point {
	s, from, to, gap := n.style(a), l.nodes[a.From], l.nodes[a.To], l.radius+1
	if from == to {
		return [3]point{from, from, from}
	}
	// Past this many arrows no way is clear, and the search for one would be slow.
	const mostDodging = 200
	bend := l.bend(a, len(n.Arrows) <= mostDodging)
	heading := to.minus(bend).unit()
	tip := to.minus(heading.times(gap))
	path := [3]point{from.plus(bend.minus(from).unit().times(gap)), bend, tip}
	if !a.Headless {
		head := max(1.5, min(3.5+1.6*s.width, to.minus(from).length()/2-gap))
		base, wing := tip.minus(heading.times(head)), heading.normal().times(0.3*head+0.35*s.width)
		path[2] = base.plus(heading.times(0.3))
		f.shape(polygon, style{fill: s.stroke}, tip, base.plus(wing), base.minus(wing))
	}
	f.shape(curve, s, path[:]...)
	return path
}

func along(path [3]point, t float64) point {
	return path[0].times((1 - t) * (1 - t)).plus(path[1].times(2 * t * (1 - t))).plus(path[2].times(t * t))
}

// labelArrows puts each label on its arrow, where others are furthest away. A label
// that would lie on a node or on another label wherever it went is left off.
func labelArrows(f *Figure, arrows []Arrow, paths [][3]point, l layout) {
	type box struct{ middle, half point }
	var taken []box
	for _, node := range l.nodes {
		taken = append(taken, box{node, point{l.radius, l.radius}})
	}
	// Those that are drawn on top choose first.
	for i, a := range slices.Backward(arrows) {
		half := point{textWidth(a.Label, small)/2 + 1.2, 3.6}
		var best point
		bestRoom := -1.0
		for _, t := range []float64{0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82} {
			at, room := along(paths[i], t), 12.0
			if a.Label == "" || slices.ContainsFunc(taken, func(b box) bool {
				return math.Abs(at.x-b.middle.x) < half.x+b.half.x && math.Abs(at.y-b.middle.y) < half.y+b.half.y
			}) {
				continue
			}
			for j, other := range paths {
				for step := 0.0; step <= 1 && j != i; step += 0.02 {
					room = min(room, along(other, step).minus(at).length())
				}
			}
			if room > bestRoom {
				best, bestRoom = at, room
			}
		}
		if bestRoom >= 0 {
			taken = append(taken, box{best, half})
			f.shape(rectangle, style{fill: white}, best.minus(half), best.plus(half))
			f.label(label{at: best, text: a.Label, size: small, anchor: centre})
		}
	}
}

// A swatch is one entry of a legend.
type swatch struct {
	style
	text string
}

func (n Network) legend(f *Figure) {
	if len(n.Arrows) == 0 {
		f.label(label{at: point{f.width / 2, f.height + 6}, text: n.Empty, size: small, anchor: centre, colour: grey})
		f.height += 12
		return
	}
	var looks []swatch
	sample := n.Arrows[0].Tone
	for _, a := range slices.SortedStableFunc(slices.Values(n.Arrows), func(a, b Arrow) int { return cmp.Compare(b.Tone, a.Tone) }) {
		s := swatch{style{stroke: tones[a.Tone], width: 1.2, dashed: a.Dashed}, a.Meaning}
		if a.Meaning != "" && !slices.Contains(looks, s) {
			looks = append(looks, s)
		}
		if a.Tone != sample {
			sample = Blue
		}
	}
	thick := roundBelow(n.Largest)
	fine := roundBelow(thick / 4)
	f.swatches([]swatch{
		{n.style(Arrow{Value: fine, Look: Look{Tone: sample}}), Number(fine)},
		{n.style(Arrow{Value: thick, Look: Look{Tone: sample}}), Number(thick) + " " + n.Unit},
	})
	f.swatches(looks)
}

// swatches draws centred rows of lines, each with its words.
func (f *Figure) swatches(all []swatch) {
	const line, space = 14, 9
	room := func(s swatch) float64 { return line + 3 + textWidth(s.text, small) + space }
	for len(all) > 0 {
		fit, width := 1, room(all[0])
		for ; fit < len(all) && width+room(all[fit]) <= f.width; fit++ {
			width += room(all[fit])
		}
		x, y := (f.width-width+space)/2, f.height+6
		for _, s := range all[:fit] {
			f.shape(polyline, s.style, point{x, y}, point{x + line, y})
			f.label(label{at: point{x + line + 3, y}, text: s.text, size: small})
			x += room(s)
		}
		all, f.height = all[fit:], f.height+10
	}
}

// roundBelow is the largest of 1, 2 or 5 times a power of ten that does not exceed v.
func roundBelow(v float64) float64 {
	if !(v > 0) {
		return v
	}
	power := math.Pow10(int(math.Floor(math.Log10(v))))
	for _, digit := range []float64{5, 2} {
		if digit*power <= v {
			return digit * power
		}
	}
	return power
}
