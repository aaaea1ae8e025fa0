package figure

import (
	"cmp"
	"math"
	"slices"
)

// Network draws nodes on a circle, in order and clockwise, joined by arrows.
type Network struct {
	Nodes  []string
	Arrows []Arrow
	// Largest is the size of value that gets the widest arrow, and Unit what it is in.
	Largest float64
	Unit    string
}

// Arrow is a link between two nodes. A negative value gets another colour.
type Arrow struct {
	From, To int
	Value    float64
	Label    string
	Dashed   bool
}

// MostLabels is the number of arrows above which their labels are left off.
const MostLabels = 30

const fewNodes = 10

func (n Network) draw(f *Figure) {
	count := float64(len(n.Nodes))
	// Few names stand upright around the circle, and many radiate from it.
	upright := count <= fewNodes || count <= 2*fewNodes && f.width > 30*count
	size := min(normal+0.5, 1.8*f.width/count)
	room := min(widest(n.Nodes, size), f.width/5)
	node := min(4, 0.7*f.width/count)
	radius := f.width/2 - room - node - 4
	if upright {
		radius = min(radius, 45+9*count+float64(2*len(n.Arrows)))
	}
	places := make([]point, len(n.Nodes))
	var top, bottom float64
	for i := range places {
		places[i] = polar(radius, n.angle(i))
		top, bottom = min(top, places[i].y, -radius/3), max(bottom, places[i].y, radius/3)
	}
	beyond := room + node + 4
	if upright {
		beyond = node + 12
	}
	middle := point{f.width / 2, f.height - top + beyond}
	f.height = middle.y + bottom + beyond

	// Thin arrows go on top of thick ones.
	arrows := slices.SortedStableFunc(slices.Values(n.Arrows), func(a, b Arrow) int { return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)) })
	var paths [][3]point
	for _, a := range arrows {
		paths = append(paths, n.arrow(f, a, middle, middle.plus(places[a.From]), middle.plus(places[a.To]), node+1))
	}
	if len(arrows) <= MostLabels {
		labelArrows(f, arrows, paths)
	}
	for i, name := range n.Nodes {
		f.disc(middle.plus(places[i]), node, style{fill: white, stroke: ink, width: node / 5})
		l := nodeLabel(n.angle(i), radius+node+3, upright)
		l.at, l.text, l.size = l.at.plus(middle), fitted(name, size, room), size
		f.label(l)
	}
	n.legend(f)
}

func (n Network) angle(node int) float64 {
	if len(n.Nodes) == 2 {
		return math.Pi * float64(1-node)
	}
	return 2*math.Pi*float64(node)/float64(len(n.Nodes)) - math.Pi/2
}

func nodeLabel(angle, radius float64, upright bool) label {
	l := label{at: polar(radius, angle)}
	if !upright {
		l.angle = -angle * 180 / math.Pi
	}
	switch cos := math.Cos(angle); {
	case upright && math.Abs(cos) < 0.1:
		l.at, l.anchor = polar(radius+3, angle), centre
		return l
	case cos < -1e-9:
		if l.anchor = right; !upright {
			l.angle += 180
		}
	}
	if upright {
		l.at.y += 2 * math.Sin(angle)
	}
	return l
}

func (n Network) style(a Arrow) style {
	const thinnest = 0.3
	s := style{stroke: blue, width: thinnest, dashed: a.Dashed}
	if n.Largest > 0 {
		widest := max(1.8, min(3, 90/float64(len(n.Nodes))))
		s.width = max(thinnest, widest*min(math.Abs(a.Value)/n.Largest, 1))
	}
	if a.Value < 0 {
		s.stroke = orange
	}
	return s
}

// arrow bends to its left, so that the two directions of a pair stay apart.
func (n Network) arrow(f *Figure, a Arrow, middle, from, to point, gap float64) [3]point {
	s := n.style(a)
	if from == to {
		return [3]point{from, from, from}
	}
	bend := from.plus(to).times(0.5).plus(to.minus(from).normal().times(0.14))
	if len(n.Nodes) > fewNodes {
		// Bent outwards, it would run through the nodes between its ends.
		bend = bend.plus(middle.minus(bend).times(min(0.6, 0.7*to.minus(from).length()/from.minus(middle).length())))
	}
	heading := to.minus(bend).unit()
	head := min(3.5+1.6*s.width, to.minus(from).length()/3)
	tip := to.minus(heading.times(gap))
	base, wing := tip.minus(heading.times(head)), heading.normal().times(0.3*head+0.25*s.width)
	path := [3]point{from.plus(bend.minus(from).unit().times(gap)), bend, base.plus(heading.times(0.3))}
	f.shape(curve, s, path[:]...)
	f.shape(polygon, style{fill: s.stroke}, tip, base.plus(wing), base.minus(wing))
	return path
}

func along(path [3]point, t float64) point {
	return path[0].times((1 - t) * (1 - t)).plus(path[1].times(2 * t * (1 - t))).plus(path[2].times(t * t))
}

// labelArrows puts each label on its arrow, where others are furthest away.
func labelArrows(f *Figure, arrows []Arrow, paths [][3]point) {
	for i, a := range arrows {
		if a.Label == "" {
			continue
		}
		var best point
		bestRoom := math.Inf(-1)
		for _, t := range []float64{0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74} {
			at, room := along(paths[i], t), 12.0
			for j, other := range paths {
				for step := 0.0; step <= 1 && j != i; step += 0.02 {
					room = min(room, along(other, step).minus(at).length())
				}
			}
			if room > bestRoom {
				best, bestRoom = at, room
			}
		}
		half := point{textWidth(a.Label, small)/2 + 1.2, 3.6}
		f.shape(rectangle, style{fill: white}, best.minus(half), best.plus(half))
		f.label(label{at: best, text: a.Label, size: small, anchor: centre})
	}
}

func (n Network) legend(f *Figure) {
	y := f.height + 6
	if f.height += 12; len(n.Arrows) == 0 {
		f.label(label{at: point{f.width / 2, y}, text: "no significant links", size: small, anchor: centre, colour: grey})
		return
	}
	thick := roundBelow(n.Largest)
	values := []float64{roundBelow(thick / 4), thick}
	texts := []string{Number(values[0]), Number(values[1]) + " " + n.Unit}
	const line, space = 14, 9
	x := (f.width - 2*(line+3) - space - textWidth(texts[0]+texts[1], small)) / 2
	for i, v := range values {
		f.shape(polyline, n.style(Arrow{Value: v}), point{x, y}, point{x + line, y})
		f.label(label{at: point{x + line + 3, y}, text: texts[i], size: small})
		x += line + 3 + textWidth(texts[i], small) + space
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
