// Package searchtest is the conformance suite that every search.Backend passes.
package searchtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/search"
)

// Check runs the whole suite: every kind of batch against brute force, two at a
// time, then a malformed batch and a cancelled one. It returns the first fault.
func Check(ctx context.Context, backend search.Backend) error {
	err := parallel.For(ctx, 2, len(shapes), func(ctx context.Context, i int) error {
		return shapes[i].check(ctx, backend)
	})
	if err != nil {
		return err
	}
	malformed := probe.batch()
	malformed.Y[0] = malformed.Y[0][1:]
	if _, err := backend.Sums(ctx, malformed); err == nil {
		return errors.New("a batch with columns of unequal length was not refused")
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := backend.Sums(cancelled, probe.batch()); !errors.Is(err, context.Canceled) {
		return errors.Join(errors.New("a cancelled batch did not return context.Canceled"), err)
	}
	return Probe(ctx, backend)
}

// Probe checks one small batch, quickly enough to do before trusting a device.
func Probe(ctx context.Context, backend search.Backend) error { return probe.check(ctx, backend) }

func (s shape) check(ctx context.Context, backend search.Backend) error {
	b := s.batch()
	got, err := backend.Sums(ctx, b)
	if err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	want := s.truth()
	if len(got) != len(want) {
		return fmt.Errorf("%s: %d sums for %d lanes", s.name, len(got), len(want))
	}
	for lane := range want {
		if got[lane] != want[lane] {
			return fmt.Errorf("%s: lane %d gave %.9f nats, and brute force %.9f", s.name, lane,
				search.Nats(got[lane], s.n, b.K), search.Nats(want[lane], s.n, b.K))
		}
	}
	return nil
}

// truths keeps each shape's sums by name, as brute force takes longer than any back end.
var truths sync.Map

func (s shape) truth() []int64 {
	once, _ := truths.LoadOrStore(s.name, sync.OnceValue(func() []int64 { return BruteForce(s.batch()) }))
	return once.(func() []int64)()
}

// BruteForce computes a batch's sums from their definition, pair by pair.
func BruteForce(b *search.Batch) []int64 {
	h := search.Harmonics(b.Points())
	var sums []int64
	for _, rows := range b.Maps {
		for _, source := range b.Sources {
			moved := move(source, rows)
			free := len(moved) - b.Carried
			x, z := moved[:free], slices.Concat(b.Z, moved[free:])
			var sum int64
			for i := range b.Points() {
				nz, nxz, nyz := counts(b, x, z, i)
				sum += h[nz] - h[nxz] - h[nyz]
			}
			sums = append(sums, sum)
		}
	}
	return sums
}

func move(columns [][]float32, rows []int32) [][]float32 {
	moved := make([][]float32, len(columns))
	for c, column := range columns {
		moved[c] = slices.Clone(column)
		for i, row := range rows {
			moved[c][i] = column[row]
		}
	}
	return moved
}

func counts(b *search.Batch, x, z [][]float32, i int) (nz, nxz, nyz int) {
	type distances struct{ x, y, z uint32 }
	others := make([]distances, 0, b.Points())
	nearest := make([]uint32, 0, b.K+1)
	for j := range b.Points() {
		if j == i || b.Theiler > 0 && int(max(b.Times[i]-b.Times[j], b.Times[j]-b.Times[i])) <= b.Theiler {
			continue
		}
		d := distances{distance(x, i, j), distance(b.Y, i, j), distance(z, i, j)}
		others = append(others, d)
		if joint := max(d.x, d.y, d.z); len(nearest) < b.K || joint < nearest[b.K-1] {
			at, _ := slices.BinarySearch(nearest, joint)
			nearest = slices.Insert(nearest, at, joint)[:min(len(nearest)+1, b.K)]
		}
	}
	eps := nearest[b.K-1]
	for _, d := range others {
		if d.z < eps {
			nz++
			if d.x < eps {
				nxz++
			}
			if d.y < eps {
				nyz++
			}
		}
	}
	if len(z) == 0 {
		nz = b.Points() - 1
	}
	return nz, nxz, nyz
}

// distance returns the bits of a float32, which order as it does.
func distance(columns [][]float32, i, j int) uint32 {
	var d uint32
	for _, column := range columns {
		d = max(d, math.Float32bits(column[i]-column[j])&math.MaxInt32)
	}
	return d
}
