package search

import (
	"context"
	"sync"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
	"github.com/headwater-net/headwater/shared/internal/kernels/space"
)

// marginal counts n_z and n_xz lane by lane, where a list along Z would be long
// or endless: without Z, or with one column each in X and Z. A map only reorders
// a source's rows, so one index per source serves all its lanes.
type marginal struct {
	*run
	z       *space.Ranked // by place; nil without Z
	sources []func() space.Space
}

func newMarginal(r *run, z space.Space) *marginal {
	m := &marginal{run: r}
	if len(r.Z) > 0 {
		m.z = new(space.Ranked)
		m.z.Set(z.(*space.Line), r.order)
	}
	for _, source := range r.Sources {
		m.sources = append(m.sources, sync.OnceValue(func() space.Space { return space.New(r.cpu.kernel, source) }))
	}
	return m
}

type laneCounts struct {
	rows, nz, nxz []int32 // by place
	x             space.Ranked
	plane         space.Plane
	scratch       space.Scratch
}

var laneCountsPool = sync.Pool{New: func() any { return new(laneCounts) }}

// add completes the sum of a lane of g.
func (m *marginal) add(ctx context.Context, g *group, lane int) error {
	c := laneCountsPool.Get().(*laneCounts)
	defer laneCountsPool.Put(c)
	source, moved := m.lane(g.first + lane)
	c.rows, c.nz, c.nxz = resize(c.rows, m.n), resize(c.nz, m.n), resize(c.nxz, m.n)
	rows := c.rows[:len(m.order)]
	for point, place := range m.places[:len(moved)] {
		rows[place] = moved[point]
	}
	if err := m.count(ctx, c, m.sources[source](), g.eps[lane*m.n:][:m.n]); err != nil {
		return err
	}
	if m.Theiler > 0 {
		for i, b := range g.barred[lane*m.n:][:m.n] {
			c.nz[i], c.nxz[i] = c.nz[i]-b.nz, c.nxz[i]-b.nxz
		}
	}
	var sum int64
	h, nxz := m.harmonic, c.nxz[:len(c.nz)]
	for i, nz := range c.nz {
		sum += h[nz] - h[nxz[i]]
	}
	for i := range m.terms {
		m.terms[m.order[i]] += h[c.nz[i]] - h[nxz[i]]
	}
	m.sums[g.first+lane] += sum
	return nil
}

func (m *marginal) count(ctx context.Context, c *laneCounts, x space.Space, eps []uint32) error {
	if m.z != nil {
		c.x.Set(x.(*space.Line), c.rows)
		c.plane.Count(m.z, &c.x, eps, c.nz, c.nxz)
		return nil
	}
	const stretch = 1024
	for from := 0; from < m.n && ctx.Err() == nil; from += stretch {
		to := min(from+stretch, m.n)
		x.Count(c.rows[from:to], eps[from:to], c.nxz[from:to], &c.scratch)
	}
	for i := range c.nz {
		c.nz[i] = int32(m.n - 1)
	}
	return ctx.Err()
}

// barred holds a point's counts among those in its Theiler window, which the
// marginal counts include.
type barred struct{ nz, nxz int32 }

// keep adds the part of a point's terms that is known, and stores in the group
// what add needs for the rest.
func (m *marginal) keep(t *tile, b *view, place int, nyz *kernel.Counts) {
	g, at, window := b.group, b.first*m.n+place, &t.z[place-t.first]
	h, eps, n := m.harmonic, g.eps[at:], m.n
	for l, radius := range b.eps[:b.lanes] {
		b.sums[l] -= h[nyz[l]]
		eps[l*n] = radius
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
