package search

import (
	"context"
	"math"
	"sync"

	"github.com/headwater-net/headwater/shared/internal/space"
)

// marginal counts n_z and n_xz lane by lane, where a list along Z would be long
// or endless: without Z, or with one column each in X and Z. A map only reorders
// a source's rows, so one index per source serves all its lanes.
type marginal struct {
	*run
	z       *space.Line // nil without Z
	sources []func() space.Space
	// Counting goes along z, through these points at these places.
	points, places []int32
}

func newMarginal(r *run, z space.Space) *marginal {
	m := &marginal{run: r}
	if len(r.Z) > 0 {
		m.z = z.(*space.Line)
	}
	m.points, m.places = z.Order(), make([]int32, r.n)
	placeOf := make([]int32, r.n)
	for place, point := range r.order {
		placeOf[point] = int32(place)
	}
	for i, point := range m.points {
		m.places[i] = placeOf[point]
	}
	for _, source := range r.Sources {
		m.sources = append(m.sources, sync.OnceValue(func() space.Space { return space.New(r.cpu.kernel, source) }))
	}
	return m
}

type laneCounts struct {
	rows, nz, nxz []int32 // along z
	eps, byPlace  []uint32
	plane         space.Plane
	scratch       space.Scratch
}

var laneCountsPool = sync.Pool{New: func() any { return new(laneCounts) }}

// add completes the sum of a lane of g.
func (m *marginal) add(ctx context.Context, g *group, lane int) error {
	c := laneCountsPool.Get().(*laneCounts)
	defer laneCountsPool.Put(c)
	source, moved := m.lane(g.first + lane)
	c.rows, c.nz, c.nxz, c.eps = resize(c.rows, m.n), resize(c.nz, m.n), resize(c.nxz, m.n), resize(c.eps, m.n)
	if copy(c.rows, m.points); moved != nil {
		for i, point := range m.points {
			c.rows[i] = moved[point]
		}
	}
	// The copy brings the lane into the cache in order, before it is read out of order.
	c.byPlace = append(c.byPlace[:0], g.eps[lane*m.n:][:m.n]...)
	for i, place := range m.places {
		c.eps[i] = c.byPlace[place]
	}
	if err := m.count(ctx, c, m.sources[source]()); err != nil {
		return err
	}
	if m.Theiler > 0 {
		for i, place := range m.places {
			b := g.barred[lane*m.n+int(place)]
			c.nz[i], c.nxz[i] = c.nz[i]-b.nz, c.nxz[i]-b.nxz
		}
	}
	var sum int64
	for i, nz := range c.nz {
		term := m.harmonic[nz] - m.harmonic[c.nxz[i]]
		sum += term
		if m.terms != nil {
			m.terms[m.points[i]] += term
		}
	}
	m.sums[g.first+lane] += sum
	return nil
}

func (m *marginal) count(ctx context.Context, c *laneCounts, x space.Space) error {
	if m.z != nil {
		c.plane.Count(m.z, x.(*space.Line), c.rows, c.eps, c.nz, c.nxz)
		return nil
	}
	for i, row := range c.rows {
		if i%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		c.nz[i], c.nxz[i] = int32(m.n-1), x.Count(int(row), math.Float32frombits(c.eps[i]), &c.scratch)
	}
	return nil
}

// barred holds a point's counts among those in its Theiler window, which the
// marginal counts include.
type barred struct{ nz, nxz int32 }

// keep adds the part of a point's terms that is known, and stores in g what add
// needs for the rest. at is the point's index there for the block's first lane.
func (m *marginal) keep(t *tile, b *view, window *space.List, g *group, at int, sums *[width]int64) {
	for l, n := range t.nyz[:b.lanes] {
		sums[l] -= m.harmonic[n]
		g.eps[at+l*m.n] = b.eps[l]
	}
	if m.Theiler == 0 {
		return
	}
	if window.Radius == 0 {
		m.yz.Barred(window, m.Z)
	}
	m.cpu.kernel.Count(b.x, b.own, m.conditioned(b, window, &t.nz), b.eps, b.lanes, &t.nxz)
	if m.z == nil {
		clear(t.nz[:]) // without Z, n_z is the same whatever the window
	}
	for l := range b.lanes {
		g.barred[at+l*m.n] = barred{t.nz[l], t.nxz[l]}
	}
}
