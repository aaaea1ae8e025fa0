package search

import (
	"context"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/pages"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/internal/kernels/space"
)

const width = kernel.Lanes

// run is one batch on the CPU. It numbers points by place: their position in an
// order that keeps neighbours together, so that they share the cache.
type run struct {
	*Batch
	cpu      *CPU
	n, dims  int
	stride   int     // values per place in a block
	order    []int32 // the point at each place
	places   []int32 // the place of each point
	unmoved  []int32 // the map that a nil one stands for
	yz, z    *space.Lister
	marginal *marginal // counts n_z and n_xz where z is nil
	harmonic []int64

	sums  []int64
	terms []int64 // by point, if local values are wanted
}

// group is a run of lanes, laid out in blocks as [block][place][column][lane].
type group struct {
	first, lanes, blocks int
	x                    []float32
	// These are by [lane][place], and kept for the marginal counts.
	eps    []uint32
	barred []barred
}

// widerListed swaps X and Y in a lone estimate without Z, which is the same either way.
// The lists are then in the space with more columns, where they are far shorter.
func widerListed(b *Batch) *Batch {
	if len(b.Z) > 0 || b.Lanes() > 1 || b.Maps[0] != nil || len(b.Sources[0]) <= len(b.Y) {
		return b
	}
	swapped := *b
	swapped.Y, swapped.Sources = b.Sources[0], [][][]float32{b.Y}
	return &swapped
}

func (c *CPU) newRun(b *Batch) *run {
	b = widerListed(b)
	r := &run{Batch: b, cpu: c, n: b.Points(), dims: len(b.Sources[0]), sums: make([]int64, b.Lanes())}
	r.stride = r.dims * width
	r.harmonic = Harmonics(r.n)
	yz := space.New(c.kernel, slices.Concat(b.Y, b.Z))
	z := yz
	if len(b.Z) > 0 {
		z = space.New(c.kernel, b.Z)
	}
	// A scan along the Z list costs more as the points grow; ranks do not.
	ranked := len(b.Z) == 1 && r.dims == 1 && (r.n >= c.kernel.RanksFrom || b.Lanes() < width)
	if r.order = z.Order(); ranked {
		r.order = yz.Order()
	}
	offsets := make([]uint32, r.n)
	r.places, r.unmoved = make([]int32, r.n), make([]int32, r.n)
	for place, point := range r.order {
		r.places[point], offsets[point] = int32(place), uint32(place*r.stride)
		r.unmoved[place] = int32(place)
	}
	exclude := space.Exclusion{Times: b.Times, Window: b.Theiler}
	r.yz = space.NewLister(yz, offsets, exclude)
	if len(b.Z) == 0 || ranked {
		r.marginal = newMarginal(r, z)
	} else {
		r.z = space.NewLister(z, offsets, exclude)
	}
	return r
}

func (r *run) all(ctx context.Context) error {
	blockBytes := r.n * r.stride * 4
	if r.marginal != nil {
		blockBytes += r.n * width * (4 + 8*min(r.Theiler, 1))
	}
	blocks := ceilDiv(r.Lanes(), width)
	groups := ceilDiv(blocks, max(1, r.cpu.groupBytes/blockBytes))
	perGroup := ceilDiv(blocks, groups)

	claim := int64(min(perGroup*blockBytes, r.cpu.groupBytes))
	if err := r.cpu.memory.Acquire(ctx, claim); err != nil {
		return err
	}
	defer r.cpu.memory.Release(claim)
	g := groupPool.Get().(*group)
	defer groupPool.Put(g)
	for g.first = 0; g.first < r.Lanes(); g.first += perGroup * width {
		g.lanes = min(perGroup*width, r.Lanes()-g.first)
		g.blocks = ceilDiv(g.lanes, width)
		if err := r.step(ctx, g, 0, r.n, func(ctx context.Context) error { return r.group(ctx, g) }); err != nil {
			return err
		}
	}
	return nil
}

var groupPool = sync.Pool{New: func() any { return new(group) }}

func (r *run) group(ctx context.Context, g *group) error {
	g.x = resize(g.x, g.blocks*r.n*r.stride)
	if r.marginal != nil {
		g.eps, g.barred = resize(g.eps, g.lanes*r.n), resize(g.barred, g.lanes*r.n*min(r.Theiler, 1))
	}
	err := r.cpu.each(ctx, g.blocks, func(_ context.Context, block int) error {
		r.layOut(g, block)
		return nil
	})
	if err != nil {
		return err
	}
	if r.marginal == nil && steps.Kept(ctx) {
		return r.stretches(ctx, g)
	}
	if err := r.tiles(ctx, g, 0, r.n); err != nil || r.marginal == nil {
		return err
	}
	return r.cpu.each(ctx, g.lanes, func(ctx context.Context, lane int) error {
		return r.marginal.add(ctx, g, lane)
	})
}

// tiles adds the terms of places from … to−1.
func (r *run) tiles(ctx context.Context, g *group, from, to int) error {
	// A large tile reuses the cache best. But every core needs a few, and a list
	// may grow to all points.
	size := max(min(256, (to-from)/(4*r.cpu.threads), 1<<22/r.n), 8)
	return r.cpu.each(ctx, ceilDiv(to-from, size), func(ctx context.Context, i int) error {
		return r.tile(ctx, g, from+i*size, min(from+(i+1)*size, to))
	})
}

func (r *run) block(g *group, block int) []float32 {
	return g.x[block*r.n*r.stride:][:r.n*r.stride]
}

// lane returns the source's index and the map of a lane, which is never nil.
func (r *run) lane(lane int) (source int, rows []int32) {
	if rows = r.Maps[lane/len(r.Sources)]; rows == nil {
		rows = r.unmoved
	}
	return lane % len(r.Sources), rows
}

// layOut fills one block. Spare lanes repeat the last, so they cost no extra steps.
func (r *run) layOut(g *group, block int) {
	const chunk = 128 // points whose 16 lanes stay in the first-level cache
	var sources [width]int
	var maps [width][]int32
	for l := range width {
		sources[l], maps[l] = r.lane(g.first + min(block*width+l, g.lanes-1))
	}
	x := r.block(g, block)
	var four fourLanes
	for from := 0; from < r.n; from += chunk {
		places := r.places[from:min(from+chunk, r.n)]
		for l := 0; l < width; l += len(four.rows) {
			for d := range r.dims {
				for i := range four.rows {
					four.columns[i], four.rows[i] = r.Sources[sources[l+i]][d], maps[l+i][from:]
				}
				four.spread(x[d*width+l:], r.stride, places)
			}
		}
	}
}

// fourLanes are laid out together, as they share the work of finding a place.
type fourLanes struct {
	columns [4][]float32
	rows    [4][]int32
}

func (f *fourLanes) spread(x []float32, stride int, places []int32) {
	n := len(places)
	a, b, c, d := f.rows[0][:n], f.rows[1][:n], f.rows[2][:n], f.rows[3][:n]
	for i, place := range places {
		at := int(place) * stride
		to := x[at : at+4 : at+4]
		to[0], to[1], to[2], to[3] = f.columns[0][a[i]], f.columns[1][b[i]], f.columns[2][c[i]], f.columns[3][d[i]]
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// resize returns a slice of n values, of any content, in s's memory if it fits.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return pages.Make[T](n)
	}
	return s[:n]
}
