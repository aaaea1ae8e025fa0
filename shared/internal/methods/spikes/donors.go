package spikes

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/random"
)

// pool makes local permutations (Box 2). Each surrogate draws its U′ afresh
// from one larger set of times, one of every few in a row, so that a single
// search for neighbours serves them all.
type pool struct {
	every   int // U′ takes one time in so many
	choices int // k_perm
	width   int
	lulls   int
	// nearest lists width offers for each event, nearest in C first, or fewer
	// if it has few matches.
	nearest [][]offer
	times   []int64
	since   []int32 // the start of each time's window in C
}

// offer is one of the pool's times, with the number of the lull that it lies in
// and the ticks by which an event moves it.
type offer struct{ point, lull, slide int32 }

// donors are the ticks from which an event takes its source history, one per
// lane, with the starts of their windows in C.
type donors struct {
	time  [lanes]int64
	since [lanes]int32
}

// keep lets event i keep its own history in a lane.
func (d *donors) keep(lane int, events *tree, i int) {
	d.time[lane], d.since[lane] = events.times[i], events.windows[i].first
}

// poolFactor is the size of the pool over that of U′. A U′ that is much larger
// than X leaves most of its points unused, and so needs less variety.
func poolFactor(ratio float64) int {
	if ratio < 2 {
		return 4
	}
	return 2
}

// poolWidth holds k_perm points of U′ in all but a few lists in 100.
func poolWidth(choices, every int) int {
	return every * (choices + int(2*math.Sqrt(float64(choices))))
}

// patience bounds the search for an event's offers, in multiples of their number.
const patience = 16

func (s *space) newPool(ctx context.Context) (*pool, error) {
	p := &pool{times: s.poolTimes, every: poolFactor(s.SurrogateRatio), choices: s.KPerm}
	p.width = poolWidth(p.choices, p.every)
	events, t := s.paced(s.trees[atEvents].histories), newTree(s.paced(s.given.take(p.times)), s.loops)
	p.nearest, p.since = make([][]offer, len(s.events)), make([]int32, len(p.times))
	lulls := make([]span, len(p.times))
	for j, point := range t.origin {
		p.since[point], lulls[j] = t.windows[j].first, s.given.lull(t.times[j])
	}
	numbers := make([]int32, len(p.times))
	for j, point := range t.origin {
		if point > 0 && p.times[point-1] <= lulls[j].first {
			numbers[point] = 1
		}
	}
	for point := 1; point < len(numbers); point++ {
		numbers[point] += numbers[point-1]
	}
	p.lulls = int(numbers[len(numbers)-1]) + 1
	return p, parallel.For(ctx, s.Threads, tasks(len(s.events)), func(_ context.Context, task int) error {
		m := matcher{finder: newFinder(t, 2*p.width), lulls: lulls, numbers: numbers, given: &s.given, events: events, onGrid: s.OnGrid}
		for i := task * taskSize; i < min(len(s.events), (task+1)*taskSize); i++ {
			p.nearest[i] = m.offers(i, p.width)
		}
		return nil
	})
}

// matcher finds offers in the pool's tree, for one goroutine.
type matcher struct {
	*finder
	lulls   []span  // around each of the pool's times
	numbers []int32 // of their lulls, in order of time
	given   *embedding
	events  *histories
	onGrid  bool
	list    list
	keys    []uint64
	taken   []int64
}

// offers returns up to n for event i.
//
// Where the target's rate climbs steeply after some spike, an event's neighbours
// lie earlier after that spike than it does, and so do their source histories.
// A test then mistakes the mismatch for transfer. So each time slides until the
// latest spike of C is exactly as far back as at the event, and is passed over
// if a spike of C is in the way.
func (m *matcher) offers(i, n int) []offer {
	m.start(&m.list, m.events.at(i))
	anchor, elapsed := m.given.latest(m.events.times[i])
	if !m.onGrid {
		// Ticks of our own making can differ by one for equal delays.
		elapsed = max(1, elapsed-2)
	}
	offers := make([]offer, 0, n)
	m.taken = m.taken[:0]
	for b, left := 0, patience*n; left > 0 && m.list.floor(b) < inf; b++ {
		m.keys = m.list.sorted(m.keys[:0], b)
		for _, key := range m.keys[:min(left, len(m.keys))] {
			j := uint32(key)
			to := anchor.marks[anchor.before(m.times[j])] + elapsed
			slide := to - m.times[j]
			if to <= m.lulls[j].first || to > m.lulls[j].last || slide != int64(int32(slide)) || m.windows[j].overlaps(m.events.windows[i]) {
				continue
			}
			// Times in one lull slide to the same tick, and count once.
			if slices.Contains(m.taken, to) {
				continue
			}
			m.taken = append(m.taken, to)
			if offers = append(offers, offer{m.origin[j], m.numbers[m.origin[j]], int32(slide)}); len(offers) == n {
				return offers
			}
		}
		left -= len(m.keys)
	}
	return offers
}

// sorted appends block b as keys, in order.
func (l *list) sorted(keys []uint64, b int) []uint64 {
	index, dist := l.block(b)
	for i, j := range index {
		keys = append(keys, pack(dist[i], j))
	}
	slices.Sort(keys)
	return keys
}

// draw makes 16 surrogates. For each event it gives the moments whose source
// histories it takes.
func (p *pool) draw(key random.Key, events *tree) []donors {
	rng := key.Rand()
	// Bit l says that a point is in lane l's U′, or that a lull is used. In the
	// recording no two events end the same lull, and surrogates that shared
	// them would be lumpier than it is.
	state, spent := make([]uint16, len(p.times)), make([]uint16, p.lulls)
	for group := 0; group < len(state); group += p.every {
		picks := rng.Uint64()
		for lane := range lanes {
			state[group+int(picks>>(4*lane)&15)%p.every] |= 1 << lane
		}
	}
	order := make([]int32, len(events.times))
	for i := range order {
		order[i] = int32(i)
	}
	random.Shuffle(key.Sub(0), order)

	all := make([]donors, len(order))
	// For each lane, bit j of members and used is about the event's offer j.
	members, used := make([][lanes]uint64, (p.width+63)/64), make([][lanes]uint64, (p.width+63)/64)
	for _, i := range order {
		row := p.nearest[i]
		transpose(members, used, row, state, spent)
		for lane := range lanes {
			j := choose(members, used, lane, p.choices, rng.Uint32())
			if j < 0 {
				// Keeping its own history can only make the test more cautious.
				all[i].keep(lane, events, int(i))
				continue
			}
			o := row[j]
			spent[o.lull] |= 1 << lane
			all[i].time[lane], all[i].since[lane] = p.times[o.point]+int64(o.slide), p.since[o.point]
		}
	}
	return all
}

// transpose turns a word of lanes for each offer into words of offers for each lane.
func transpose(members, used [][lanes]uint64, row []offer, state, spent []uint16) {
	for word := range members {
		// Two 32 × 32 matrices of bits lie side by side, and swap ever smaller blocks.
		var m [32]uint64
		for j, o := range row[min(len(row), 64*word):min(len(row), 64*word+64)] {
			m[j&31] |= (uint64(state[o.point]) | uint64(spent[o.lull])<<lanes) << (j & 32)
		}
		for size, mask := 16, uint64(0x0000ffff0000ffff); size > 0; size, mask = size/2, mask^mask<<(size/2) {
			for a := 0; a < 32; a = (a + size + 1) &^ size {
				b := (a + size) & 31
				swap := (m[a]>>(size&63) ^ m[b]) & mask
				m[a], m[b] = m[a]^swap<<(size&63), m[b]^swap
			}
		}
		members[word], used[word] = [lanes]uint64(m[:lanes]), [lanes]uint64(m[lanes:])
	}
}

// choose picks one of a lane's first n members, an unused one if it can, or
// returns -1 if there are none. It spoils the lane's words.
func choose(members, used [][lanes]uint64, lane, n int, luck uint32) int {
	var all, unused int
	for word := range members {
		first := members[word][lane] &^ dropLowest(members[word][lane], n-all)
		free := first &^ used[word][lane]
		members[word][lane], used[word][lane] = first, free
		all, unused = all+bits.OnesCount64(first), unused+bits.OnesCount64(free)
	}
	if unused > 0 {
		members, all = used, unused
	}
	pick := int(uint64(luck) * uint64(all) >> 32)
	for word := range members {
		set := members[word][lane]
		if pick < bits.OnesCount64(set) {
			return 64*word + bits.TrailingZeros64(dropLowest(set, pick))
		}
		pick -= bits.OnesCount64(set)
	}
	return -1
}

func dropLowest(set uint64, n int) uint64 {
	for range n {
		set &= set - 1
	}
	return set
}
