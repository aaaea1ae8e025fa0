package spikes

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/simulate"
)

func TestOffersAreTheNearestThatCanSlide(t *testing.T) {
	given := slices.Concat(History(2, 2), History(0, 1))
	s := NewTarget(simulated(t, &simulate.Mother{Trains: trains(300, 1, 0.001, 1)}), 2, usual, 1).newSpace(given)
	p, err := s.newPool(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	pool, events := s.given.take(p.times), s.trees[atEvents]
	for i, offers := range p.nearest {
		dist := func(j int) (d float32) {
			for dim, x := range events.at(i) {
				d += abs(x - pool.at(j)[dim])
			}
			return d
		}
		anchor, elapsed := s.given.latest(events.times[i])
		// The nearest distance at which each tick is on offer.
		nearest := map[int64]float32{}
		for j, now := range pool.times {
			to, lull := anchor.marks[anchor.before(now)]+elapsed, s.given.lull(now)
			if d, seen := nearest[to]; to > lull.first && to <= lull.last && !pool.windows[j].overlaps(events.windows[i]) && (!seen || dist(j) < d) {
				nearest[to] = dist(j)
			}
		}
		var last float32
		for _, o := range offers {
			to := p.times[o.point] + int64(o.slide)
			if d, ok := nearest[to]; !ok || d != dist(int(o.point)) || d < last {
				t.Fatalf("event %d: offer %v is repeated, out of order or not allowed", i, o)
			}
			last = nearest[to]
			delete(nearest, to)
		}
		for to, d := range nearest {
			if d < last {
				t.Fatalf("event %d: tick %d was passed over", i, to)
			}
		}
	}
}

func TestChooseTakesAnUnusedOneOfTheFirstMembers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		width, n := rng.IntN(150), 1+rng.IntN(50)
		row, state, spent := make([]offer, width), make([]uint16, width), make([]uint16, width)
		for j := range row {
			row[j], state[j], spent[j] = offer{point: int32(j), lull: int32(j / 2)}, uint16(rng.Uint32()), uint16(rng.Uint32()|rng.Uint32())
		}
		lane := rng.IntN(lanes)
		var want []int
		for j := range row {
			if state[j]>>lane&1 == 1 && len(want) < n {
				want = append(want, j)
			}
		}
		if unused := slices.DeleteFunc(slices.Clone(want), func(j int) bool { return spent[j/2]>>lane&1 == 1 }); len(unused) > 0 {
			want = unused
		} else if want == nil {
			want = []int{-1}
		}
		members, used := make([][lanes]uint64, 3), make([][lanes]uint64, 3)
		for i, j := range want {
			transpose(members, used, row, state, spent)
			if got := choose(members, used, lane, n, uint32((float64(i)+0.5)/float64(len(want))*(1<<32))); got != j {
				t.Fatalf("got %d, want %d of %v", got, j, want)
			}
		}
	}
}
