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
	exclude space.Exclusion
	sources []func() space.Space
}

func newMarginal(r *run, z space.Space, exclude space.Exclusion) *marginal {
	m := &marginal{run: r, exclude: exclude}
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

// add completes a lane's sum, given its ε by place.
func (m *marginal) add(ctx context.Context, lane int, eps []uint32) error {
	c := laneCountsPool.Get().(*laneCounts)
	defer laneCountsPool.Put(c)
	source, moved := m.lane(lane)
	c.rows, c.nz, c.nxz = resize(c.rows, m.n), resize(c.nz, m.n), resize(c.nxz, m.n)
	for place, point := range m.order {
		c.rows[place] = movedRow(moved, int(point))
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
		m.discount(c, m.Sources[source], moved, eps)
	}
	var sum int64
	for place, nz := range c.nz {
		term := m.harmonic[nz] - m.harmonic[c.nxz[place]]
		sum += term
		if m.terms != nil {
			m.terms[m.order[place]] += term
		}
	}
	m.sums[lane] += sum
	return nil
}

// discount takes the points within the Theiler window out of the counts.
func (m *marginal) discount(c *laneCounts, source [][]float32, moved []int32, eps []uint32) {
	for place, point := range m.order {
		i, radius := int(point), math.Float32frombits(eps[place])
		from, to := m.exclude.Span(i)
		for j := from; j < to; j++ {
			if j == i || !within(m.Z, int32(i), int32(j), radius) {
				continue
			}
			if m.z != nil {
				c.nz[place]--
			}
			if within(source, c.rows[place], movedRow(moved, j), radius) {
				c.nxz[place]--
			}
		}
	}
}

func movedRow(moved []int32, point int) int32 {
	if moved == nil {
		return int32(point)
	}
	return moved[point]
}

func within(columns [][]float32, i, j int32, radius float32) bool {
	for _, column := range columns {
		if d := column[i] - column[j]; d >= radius || -d >= radius {
			return false
		}
	}
	return true
}
