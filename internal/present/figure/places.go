package figure

import (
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
	reach := nose
	for _, p := range n.Places {
		reach = max(reach, math.Abs(p.X), math.Abs(p.Y))
	}
	half := min(f.width/2, 90+2.5*float64(len(n.Nodes)))
	scale := (half - border) / reach
	middle := point{f.width / 2, f.height + half}
	f.head(middle, scale)
	f.height += 2 * half

	var l layout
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
	l.radius = min(9, 0.4*gap)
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
