package device

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/shared/search"
)

// layout turns a batch into the words that the kernels read.
type layout struct {
	*search.Batch
	pieces      []piece
	params      Params
	scale       float32
	tree        func() *tree
	sourceTrees []func() *tree // only without Z
}

func newLayout(b *search.Batch, devices int) (*layout, error) {
	scale, err := normalScale(b)
	if err != nil {
		return nil, err
	}
	n, columns, zGroups := b.Points(), len(b.Sources[0]), ceilDiv(len(b.Z), 4)
	all := pieces(b, devices)
	team := teamFor(n, all[0].lanes())
	l := &layout{Batch: b, pieces: all, scale: scale, params: Params{
		Points: uint32(n), Depth: uint32(treeDepth(n, 2*team)), Team: uint32(team),
		ZGroups: uint32(zGroups), Groups: uint32(zGroups + ceilDiv(len(b.Y), 4)),
		Columns: uint32(columns), Carried: uint32(b.Carried),
		K: uint32(b.K), Ranks: uint32(max(b.K, minRanks)),
		SourceWords: uint32(n * columns),
	}}
	l.tree = sync.OnceValue(func() *tree { return newTree(slices.Concat(b.Z, b.Y), 2*team) })
	if len(b.Z) == 0 {
		depth := treeDepth(n, sourceLeaf)
		l.params.SourceDepth = uint32(depth)
		l.params.SourceWords += uint32((n + 4<<depth) * columns)
		for _, source := range b.Sources {
			l.sourceTrees = append(l.sourceTrees, sync.OnceValue(func() *tree { return newTree(source, sourceLeaf) }))
		}
	}
	return l, nil
}

// teamFor returns how many threads should take a place together. A small team leaves
// fewer idle, but every team builds the place's list anew, and its tree has more boxes.
func teamFor(points, lanes int) int {
	const (
		listCost   = 8 // in threads' worth of walking it: a guess, as no GPU has timed it
		mostLeaves = 1 << 15
	)
	cost := func(team int) int { return ceilDiv(lanes, quad*team) * (team + listCost) }
	best := threads
	for team := threads / 2; team >= leastTeam && points <= 2*team*mostLeaves; team /= 2 {
		if cost(team) < cost(best) {
			best = team
		}
	}
	return best
}

// normalScale returns a power of two that keeps every difference out of the
// subnormal range, which a GPU may flush to zero. It changes no comparison.
func normalScale(b *search.Batch) (float32, error) {
	const tiny, lift = 0x1p-100, 0x1p24
	least, most := uint32(math.MaxUint32), uint32(0)
	for _, columns := range append([][][]float32{b.Y, b.Z}, b.Sources...) {
		for _, column := range columns {
			for _, v := range column {
				size := math.Float32bits(v) << 1
				least, most = min(least, size-1), max(most, size) // zero wraps around
			}
		}
	}
	switch {
	case least >= math.Float32bits(tiny)<<1:
		return 1, nil
	case most <= math.Float32bits(math.MaxFloat32/2/lift)<<1:
		return lift, nil
	}
	return 0, fmt.Errorf("%w: its values span more than 60 orders of magnitude", ErrUnfit)
}

func (l *layout) word(v float32) uint32 { return math.Float32bits(v * l.scale) }

func (l *layout) spaceWords() int64 {
	return 4 * int64(l.params.Groups) * int64(l.Points()+4<<l.params.Depth)
}

func (l *layout) fillSpace(words []uint32) {
	clear(words)
	t, n, groups := l.tree(), l.Points(), int(l.params.Groups)
	boxes := words[4*groups*n:]
	for c, column := range t.columns {
		slot := c
		if c >= len(l.Z) {
			slot += 4*int(l.params.ZGroups) - len(l.Z)
		}
		group, part := slot/4, slot%4
		for place, point := range t.order {
			words[4*(group*n+place)+part] = l.word(column[point])
		}
		for node := range 2 << t.depth {
			at, from := 8*(node*groups+group)+part, node*len(t.columns)+c
			boxes[at], boxes[at+4] = l.word(t.lo[from]), l.word(t.hi[from])
		}
	}
}

func (l *layout) tableWords() int64 { return 5 * int64(l.Points()) }

func (l *layout) fillTable(words []uint32) {
	n := l.Points()
	for place, point := range l.tree().order {
		from, to := int(point), int(point)+1
		if l.Theiler > 0 {
			now, window := int64(l.Times[point]), int64(l.Theiler)
			from, to = l.firstAt(now-window), l.firstAt(now+window+1)
		}
		words[place], words[n+place], words[2*n+place] = point, uint32(from), uint32(to)
	}
	for i, h := range search.Harmonics(n) {
		words[3*n+2*i], words[3*n+2*i+1] = uint32(h), uint32(h>>32)
	}
}

// firstAt returns the first point at or after a time.
func (l *layout) firstAt(time int64) int {
	i, _ := slices.BinarySearchFunc(l.Times, time, func(t int32, time int64) int { return int(int64(t) - time) })
	return i
}

func (l *layout) fillSources(words []uint32, sources span) {
	n, columns := l.Points(), int(l.params.Columns)
	for s := sources.from; s < sources.to; s++ {
		own := words[(s-sources.from)*int(l.params.SourceWords):]
		for c, column := range l.Sources[s] {
			for row, v := range column {
				own[c*n+row] = l.word(v)
			}
		}
		if l.sourceTrees == nil {
			continue
		}
		t, rows, boxes := l.sourceTrees[s](), own[n*columns:], own[2*n*columns:]
		for c, column := range t.columns {
			for place, row := range t.order {
				rows[place*columns+c] = l.word(column[row])
			}
		}
		for i := range t.lo {
			boxes[2*i], boxes[2*i+1] = l.word(t.lo[i]), l.word(t.hi[i])
		}
	}
}

func (l *layout) fillMaps(words []uint32, maps span) {
	n := l.Points()
	for m, rows := range l.Maps[maps.from:maps.to] {
		own := words[m*n:][:n]
		for i, row := range rows {
			own[i] = uint32(row)
		}
		for i := len(rows); i < n; i++ {
			own[i] = uint32(i)
		}
	}
}
