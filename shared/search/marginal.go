package search

import (
	"context"
	"math"
	"sync"

	"github.com/headwater-net/headwater/shared/internal/kernel"
	"github.com/headwater-net/headwater/shared/internal/space"
)

// marginal counts n_z and n_xz lane by lane, where a list along Z would be long
// or endless: without Z, or with one column each in X and Z. A map only reorders
// a source's rows, so one index per source serves all its lanes.
type marginal struct {
	*run
	z       *space.Line // nil without Z
	sources []func() space.Space
}

func newMarginal(r *run, z space.Space) *marginal {
	m := &marginal{run: r}
	if len(r.Z) > 0 {
		m.z = z.(*space.Line)
	}
	for _, source := range r.Sources {
		m.sources = append(m.sources, sync.OnceValue(func() space.Space { return space.New(r.cpu.kernel, source) }))
	}
	return m
}

type laneCounts struct {
	rows, nz, nxz []int32 // by place
	plane         space.Plane
	scratch       space.Scratch
}

var laneCountsPool = sync.Pool{New: func() any { return new(laneCounts) }}

// add completes the sum of a lane of g.
func (m *marginal) add(ctx context.Context, g *group, lane int) error {
	eps := g.eps[lane*m.n:][:m.n]
	c := laneCountsPool.Get().(*laneCounts)
	defer laneCountsPool.Put(c)
	source, moved := m.lane(g.first + lane)
	c.rows, c.nz, c.nxz = resize(c.rows, m.n), resize(c.nz, m.n), resize(c.nxz, m.n)
	if copy(c.rows, m.order); moved != nil {
		for place, point := range m.order {
			c.rows[place] = moved[point]
		}
	}
	x := m.sources[source]()
	if m.z != nil {
		c.plane.Count(m.z, x.(*space.Line), c.rows, eps, c.nz, c.nxz)
	} else {
		for place, row := range c.rows {
			if place%1024 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			c.nz[place] = int32(m.n - 1)
			c.nxz[place] = x.Count(int(row), math.Float32frombits(eps[place]), &c.scratch)
		}
	}
	if m.Theiler > 0 {
		for place, b := range g.barred[lane*m.n:][:m.n] {
			c.nz[place], c.nxz[place] = c.nz[place]-b.nz, c.nxz[place]-b.nxz
		}
	}
	var sum int64
	for place, nz := range c.nz {
		term := m.harmonic[nz] - m.harmonic[c.nxz[place]]
		sum += term
		if m.terms != nil {
			m.terms[m.order[place]] += term
		}
	}
	m.sums[g.first+lane] += sum
	return nil
}

// barred holds a point's counts among those in its Theiler window, which the
// marginal counts include.
type barred struct{ nz, nxz int32 }

// bar counts within the Theiler window of a place, for every lane of a block.
func (m *marginal) bar(t *tile, x, own []float32, list *space.List, eps *kernel.Radii, lanes int, out []barred) {
	if list.Radius == 0 {
		m.yz.Barred(list, m.Z)
	}
	inside := m.conditioned(x, own, list, eps, lanes, &t.nz)
	m.cpu.kernel.Count(x, own, inside, eps, lanes, &t.nxz)
	for l := range lanes {
		if out[l*m.n] = (barred{nxz: t.nxz[l]}); m.z != nil {
			out[l*m.n].nz = t.nz[l]
		}
	}
}
