package device

import "github.com/headwater-net/headwater/shared/search"

// span is a range of indices, without its end.
type span struct{ from, to int }

func (s span) len() int { return s.to - s.from }

// cut divides s into the fewest nearly equal spans of at most size.
func (s span) cut(size int) []span {
	spans := make([]span, ceilDiv(s.len(), size))
	edge := func(i int) int { return s.from + int(int64(s.len())*int64(i)/int64(len(spans))) }
	for i := range spans {
		spans[i] = span{edge(i), edge(i + 1)}
	}
	return spans
}

// piece is some sources under some maps, at some places.
type piece struct{ sources, maps, places span }

func (p piece) lanes() int { return p.sources.len() * p.maps.len() }
func (p piece) quads() int { return ceilDiv(p.lanes(), quad) }

// work is in points × lanes.
func (p piece) work() int64 { return int64(p.places.len()) * int64(p.lanes()) }

// teams is how many teams take each place.
func (l *layout) teams(p piece) int { return ceilDiv(p.quads(), int(l.params.Team)) }

// pieces divides a batch so that one piece can be sent while another runs, and
// so that every device gets a share.
func pieces(b *search.Batch, devices int) []piece {
	const (
		block  = threads * quad
		ample  = 1 << 22 // points × lanes that keep a device busy
		scarce = 1 << 12 // points × lanes not worth sharing
	)
	n := b.Points()
	lanes := min(block*ceilDiv(ample/block, n), mostLanes)
	var all []piece
	for _, sources := range (span{0, len(b.Sources)}).cut(lanes) {
		for _, maps := range (span{0, len(b.Maps)}).cut(lanes / sources.len()) {
			all = append(all, piece{sources, maps, span{0, n}})
		}
	}
	if len(all) >= devices {
		return all
	}
	var shared []piece
	for _, p := range all {
		for _, places := range p.places.cut(max(ceilDiv(n, devices), scarce/p.lanes())) {
			shared = append(shared, piece{p.sources, p.maps, places})
		}
	}
	return shared
}

// halves divides the lanes of a piece that has several.
func (p piece) halves() [2]piece {
	a, b := p, p
	if p.maps.len() >= p.sources.len() {
		a.maps.to = p.maps.from + p.maps.len()/2
		b.maps.from = a.maps.to
	} else {
		a.sources.to = p.sources.from + p.sources.len()/2
		b.sources.from = a.sources.to
	}
	return [2]piece{a, b}
}

// plan returns the buffers that a piece needs, and how many places their State holds.
func (l *layout) plan(p piece, limits Limits) (need Sizes, tile int) {
	const (
		extraSlots = 4 // n_z, n_xz, n_yz, and the cursor of Marginal
		ampleState = 64 << 20
	)
	n, lanes := int64(l.Points()), int64(p.quads()*quad)
	perPlace := lanes*int64(l.params.Ranks+extraSlots) + 2*int64(l.teams(p))
	tile = min(max(int(min(ampleState, limits.Buffer, limits.Memory/4)/4/perPlace), 1), p.places.len())
	return Sizes{
		Space:   l.spaceWords(),
		Table:   l.tableWords(),
		Sources: int64(p.sources.len()) * int64(l.params.SourceWords),
		Maps:    int64(p.maps.len()) * n,
		X:       n * int64(l.params.Columns) * lanes,
		State:   int64(tile) * perPlace,
		Out:     outSums + 2*int64(p.lanes()),
	}, tile
}
