package figure

import (
	"maps"
	"math"
	"slices"
)

// Place is where a node lies on a head seen from above, nose up. The outline is the unit circle.
type Place struct{ X, Y float64 }

// A layout says where a network's nodes and their names go.
type layout struct {
	nodes  []point
	names  []label
	radius float64 // of a node
	// pull, unless nil, draws arrows towards the middle of a circle, clear of the nodes between their ends.
	pull *point
	// frame, unless nil, has the corners of the panel, in which arrows must find their own way between the nodes.
	frame *[2]point
}

const fewNodes = 10

// onCircle sets the nodes in order and clockwise, and adds their height to the figure's.
func (n Network) onCircle(f *Figure) layout {
	count := float64(len(n.Nodes))
	// Few names stand upright around the circle, and many radiate from it.
	upright := count <= fewNodes || count <= 2*fewNodes && f.width > 30*count
	size := min(normal+0.5, 1.8*f.width/count)
	room := min(widest(n.Nodes, size), f.width/4)
	l := layout{radius: min(4, 0.7*f.width/count)}
	radius := f.width/2 - room - l.radius - 4
	beyond := room + l.radius + 4
	if upright {
		radius, beyond = min(radius, 45+9*count+float64(2*len(n.Arrows))), l.radius+12
	}
	top, bottom := -radius/3, radius/3
	for i := range n.Nodes {
		y := polar(radius, n.angle(i)).y
		top, bottom = min(top, y), max(bottom, y)
	}
	middle := point{f.width / 2, f.height - top + beyond}
	f.height = middle.y + bottom + beyond
	for i, name := range n.Nodes {
		text := nodeLabel(n.angle(i), radius+l.radius+3, upright)
		text.at, text.text, text.size = text.at.plus(middle), fitted(name, size, room), size
		l.nodes, l.names = append(l.nodes, middle.plus(polar(radius, n.angle(i)))), append(l.names, text)
	}
	if count > fewNodes {
		l.pull = &middle
	}
	return l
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

// onHead draws a head and sets the nodes on it. Those without a place stand in rows below.
func (n Network) onHead(f *Figure) layout {
	const nose, border, pitch = 1.12, 12, 30
	n.Places = parted(n.Places)
	reach, back := nose, 1.0
	for _, p := range n.Places {
		reach, back = max(reach, math.Abs(p.X), math.Abs(p.Y)), max(back, -p.Y)
	}
	half := min(f.width/2, 90+2.5*float64(len(n.Nodes)))
	scale := (half - border) / reach
	middle := point{f.width / 2, f.height + half}
	f.head(middle, scale)
	f.height = middle.y + back*scale + border/2

	l := layout{frame: &[2]point{{0, middle.y - half}, {f.width, f.height}}}
	homeless, across := len(n.Nodes)-len(n.Places), max(1, int(f.width/pitch)-1)
	set := 0
	for i := range n.Nodes {
		p, placed := n.Places[i]
		at := middle.plus(point{p.X, -p.Y}.times(scale))
		if !placed {
			inRow := min(across, homeless-set/across*across)
			at = point{f.width/2 + pitch*(float64(set%across)-float64(inRow-1)/2), f.height + border + float64(set/across)*2*border}
			set++
		}
		l.nodes = append(l.nodes, at)
	}
	f.height += float64((homeless+across-1)/across) * 2 * border

	// Short names stand inside their nodes, as on a cap. Others stand above a dot.
	gap := usualGap(l.nodes)
	l.radius = min(9, 0.34*gap)
	size := min(small, 1.8*l.radius/widest(n.Nodes, 1))
	inside := size >= 4
	if !inside {
		l.radius, size = min(2.5, gap/6), max(3, min(small, gap/3))
	}
	for i, name := range n.Nodes {
		text := label{at: l.nodes[i], text: name, size: size, anchor: centre}
		if !inside {
			text.at.y -= l.radius + 0.7*size
			text.text = fitted(name, size, min(1.2*gap, 2*text.at.x, 2*(f.width-text.at.x)))
		}
		l.names = append(l.names, text)
	}
	return l
}

// parted moves a place that would hide an earlier one, as a region's middle may, to the nearest free spot.
func parted(places map[int]Place) map[int]Place {
	least := min(0.15, 0.85/math.Sqrt(float64(len(places))))
	moved, taken := map[int]Place{}, []point{}
	for _, i := range slices.Sorted(maps.Keys(places)) {
		// No sensor lies so far off, and a step aside would be lost in the rounding.
		own := point{min(max(places[i].X, -10), 10), min(max(places[i].Y, -10), 10)}
		at := own
		for turn := 1.0; slices.ContainsFunc(taken, func(p point) bool { return p.minus(at).length() < least }); turn++ {
			at = own.plus(polar(0.4*least*math.Sqrt(turn), 2.4*turn))
		}
		moved[i], taken = Place{at.x, at.y}, append(taken, at)
	}
	return moved
}

// bend is the control point of an arrow, which goes to its left so that the two directions of a pair stay apart.
func (l layout) bend(a Arrow, dodge bool) point {
	from, to := l.nodes[a.From], l.nodes[a.To]
	aside := func(share float64) point { return from.plus(to).times(0.5).plus(to.minus(from).normal().times(share)) }
	shares := []float64{0.14, 0.2, 0.08, 0.26, 0.32, 0.04, 0.38}
	if a.Headless {
		shares = []float64{0, 0.12, -0.12, 0.24, -0.24}
	}
	best := aside(shares[0])
	if l.pull != nil {
		return best.plus(l.pull.minus(best).times(min(0.6, 0.7*to.minus(from).length()/from.minus(*l.pull).length())))
	}
	if l.frame == nil || !dodge {
		return best
	}
	// An arrow that passes under a node would seem to start there, and one that leaves the panel is cut.
	least, reach := math.Inf(1), l.radius+1.5
	for _, share := range shares {
		hidden := 0.0
		for t := 0.0; t <= 1; t += 0.025 {
			at := along([3]point{from, aside(share), to}, t)
			hidden += 100 * max(0, l.frame[0].x-at.x, at.x-l.frame[1].x, l.frame[0].y-at.y)
			for i, node := range l.nodes {
				if apart := at.minus(node); i != a.From && i != a.To && math.Abs(apart.x) < reach && math.Abs(apart.y) < reach {
					hidden += max(0, reach-apart.length())
				}
			}
		}
		if hidden < least {
			best, least = aside(share), hidden
		}
		if least == 0 {
			break
		}
	}
	return best
}

// usualGap is the distance to the nearest other point that three points in four exceed.
func usualGap(points []point) float64 {
	const roomy = 60
	var gaps []float64
	for i, p := range points {
		gap := float64(roomy)
		for j, q := range points {
			if apart := p.minus(q).length(); i != j && apart > 0 {
				gap = min(gap, apart)
			}
		}
		gaps = append(gaps, gap)
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/4]
}

func (f *Figure) head(middle point, radius float64) {
	outline := style{stroke: grey, width: 0.7}
	at := func(x, y float64) point { return middle.plus(point{x, -y}.times(radius)) }
	f.disc(middle, radius, outline)
	f.shape(polyline, outline, at(-0.12, 0.993), at(0, 1.12), at(0.12, 0.993))
	for _, side := range []float64{-1, 1} {
		f.shape(curve, outline, at(side*0.987, 0.16), at(side*1.17, 0), at(side*0.987, -0.16))
	}
}
