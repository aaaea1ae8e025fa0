package spikes

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/steps"
)

const (
	// taskSize events make one parallel task. Sums are grouped by task, so they
	// do not depend on the number of threads.
	taskSize = 256
	// tileSize events keep their lists while every batch passes over them.
	tileSize = 64
	// runSize events share a logarithm: so many ratios cannot overflow.
	runSize = 16
	// passBytes bounds the memory of the batches that share one pass over the lists.
	passBytes = 96 << 20
)

func tasks(events int) int { return (events + taskSize - 1) / taskSize }

// space is a target with its conditioning intervals: the paper's C.
type space struct {
	*Target
	intervals []Interval
	given     embedding
	trees     [2]*tree // of X and of U
	pool      *pool    // made when first needed
}

func (t *Target) newSpace(given []Interval) *space {
	e := t.embed(given)
	return &space{Target: t, intervals: given, given: e, trees: [2]*tree{newTree(e.take(t.events), t.loops), newTree(e.take(t.samples), t.loops)}}
}

// estimate is a transfer entropy rate.
type estimate struct {
	Rate   float64
	Lonely int // see Target.Lonely
}

// estimates returns, for each candidate, the versions from to to-1 of the data.
// Version 0 is the recording and the others are surrogates.
func (s *space) estimates(ctx context.Context, candidates [][]Interval, from, to int) ([][]estimate, error) {
	if s.pool == nil && to > 1 {
		pool, err := s.newPool(ctx)
		if err != nil {
			return nil, err
		}
		s.pool = pool
	}
	dims := 0
	for _, c := range candidates {
		dims = max(dims, len(c))
	}
	events := len(s.events)
	room := max(1, passBytes/(events*lanes*4*(dims+5)))
	groupsPerPass := max(1, room/max(1, len(candidates)))
	all := make([][]estimate, len(candidates))
	for at := from / lanes; at*lanes < to; at += groupsPerPass {
		var groups []group
		for first := 0; first < len(candidates); first += room {
			some, err := steps.Do(ctx, steps.Label{"pass", at, first}, func(ctx context.Context) (_ [][]estimate, err error) {
				if groups == nil {
					groups, err = s.drawGroups(ctx, at, min(to, (at+groupsPerPass)*lanes))
					if err != nil {
						return nil, err
					}
				}
				return s.pass(ctx, candidates[first:min(first+room, len(candidates))], groups)
			})
			if err != nil {
				return nil, err
			}
			for c, estimates := range some {
				all[first+c] = append(all[first+c], estimates...)
			}
		}
	}
	for c := range all {
		all[c] = all[c][from%lanes:]
	}
	return all, nil
}

// group is 16 versions of the data, of which the first used are wanted.
type group struct {
	donors []donors
	used   int
}

// drawGroups returns the groups from the given one up to version to-1.
func (s *space) drawGroups(ctx context.Context, first, to int) ([]group, error) {
	events := s.trees[atEvents]
	groups := make([]group, nodes(to)-first)
	return groups, parallel.For(ctx, s.Threads, len(groups), func(_ context.Context, g int) error {
		number, recorded := first+g, lanes
		if to == 1 {
			groups[g].donors = make([]donors, len(s.events))
		} else {
			groups[g].donors, recorded = s.pool.draw(s.key.Sub(surrogateStream, number), events), 1
		}
		groups[g].used = min(lanes, to-number*lanes)
		for i := 0; number == 0 && i < len(s.events); i++ {
			for lane := range recorded {
				groups[g].donors[i].keep(lane, events, i)
			}
		}
		return nil
	})
}

// pass estimates every candidate in every group, building each event's lists once.
func (s *space) pass(ctx context.Context, candidates [][]Interval, groups []group) ([][]estimate, error) {
	batches := make([]*batch, len(candidates)*len(groups))
	err := parallel.For(ctx, s.Threads, len(candidates), func(_ context.Context, c int) error {
		src := s.newSource(candidates[c])
		for g, group := range groups {
			batches[c*len(groups)+g] = src.newBatch(group)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	events := len(s.events)
	wanted := 0
	for _, b := range batches {
		wanted += b.used
	}
	sums := make([][]tally, tasks(events))
	err = parallel.For(ctx, s.Threads, len(sums), func(ctx context.Context, task int) (err error) {
		from, to := task*taskSize, min(events, (task+1)*taskSize)
		sums[task], err = steps.Do(ctx, steps.Label{"task", task}, func(ctx context.Context) ([]tally, error) { return s.sweep(ctx, batches, from, to) })
		s.spend(estimating(events) * float64(wanted*(to-from)) / float64(events))
		return err
	})
	if err != nil {
		return nil, err
	}
	all := make([][]estimate, len(candidates))
	for b, batch := range batches {
		for lane := range batch.used {
			var e estimate
			for _, task := range sums {
				e.Rate += task[b].Sum[lane]
				e.Lonely += task[b].Lonely[lane]
			}
			e.Rate = e.Rate / float64(events) * s.Rate
			all[b/len(groups)] = append(all[b/len(groups)], e)
		}
	}
	return all, nil
}

// tally sums term(J) − term(C) over events.
type tally struct {
	Sum    [lanes]float64
	Lonely [lanes]int
}

// tiles keeps the lists' buffers from task to task.
var tiles = sync.Pool{New: func() any { return new([tileSize][2]list) }}

func (s *space) sweep(ctx context.Context, batches []*batch, from, to int) ([]tally, error) {
	w := newWalker(s.K, s.loops)
	want := 16*s.K + 512/(len(s.given.axes)*len(s.given.axes))
	finders := [2]*finder{newFinder(s.trees[atEvents], want), newFinder(s.trees[atSamples], want)}
	lists := tiles.Get().(*[tileSize][2]list)
	defer tiles.Put(lists)
	tallies := make([]tally, len(batches))
	for first := from; first < to && ctx.Err() == nil; first += tileSize {
		tile := lists[:min(tileSize, to-first)]
		for n := range tile {
			for kind, f := range finders {
				f.start(&tile[n][kind], s.trees[atEvents].at(first+n))
			}
		}
		for b, batch := range batches {
			for n := 0; n < len(tile); n += runSize {
				s.addRun(&tallies[b], w, tile[n:min(n+runSize, len(tile))], batch, first+n)
			}
		}
	}
	return tallies, context.Cause(ctx)
}

// addRun adds the terms of eq. 18, ψ(k_X) − ψ(k_U) + d ln(ε_U / ε_X), for J
// less those for C. It multiplies the ratios, to take one logarithm per run.
func (s *space) addRun(t *tally, w *walker, tile [][2]list, b *batch, first int) {
	ones := slices.Repeat([]float64{1}, 2*lanes)
	inJ, inC := ones[:lanes], ones[lanes:]
	for n := range tile {
		w.measure(&tile[n], b, first+n, b.dims)
		j := w.ball
		w.measure(&tile[n], b, first+n, 0)
		c := &w.ball
		for lane := range b.used {
			if j.radius[lane] == inf {
				t.Lonely[lane]++
				continue
			}
			t.Sum[lane] += s.digamma[j.count[atEvents][lane]] - s.digamma[j.count[atSamples][lane]] -
				(s.digamma[c.count[atEvents][lane]] - s.digamma[c.count[atSamples][lane]])
			inJ[lane] *= j.ratio(lane)
			inC[lane] *= c.ratio(lane)
		}
	}
	for lane := range b.used {
		t.Sum[lane] += float64(float64(len(s.given.axes)+b.dims)*math.Log(inJ[lane])) - float64(float64(len(s.given.axes))*math.Log(inC[lane]))
	}
}

// ratio is ε_U / ε_X. Histories so long that float32 rounds them together
// could tie, so a distance counts as at least a small share of the radius.
func (b *ball) ratio(lane int) float64 {
	least := float64(float64(b.radius[lane])*0x1p-24) + 0x1p-100
	return (float64(b.farthest[atSamples][lane]) + least) / (float64(b.farthest[atEvents][lane]) + least)
}
