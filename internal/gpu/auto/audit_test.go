package auto_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

// liar is a device that spoils the sums of some lanes.
type liar struct {
	search.Backend
	spoils func(b *search.Batch, lane int) bool
}

func (liar) Name() string { return "gpu" }
func (liar) Close()       {}

func (l liar) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	sums, err := l.Backend.Sums(ctx, b)
	for lane := range sums {
		if l.spoils(b, lane) {
			sums[lane] += 1 << 40
		}
	}
	return sums, err
}

func TestWrongSumsNeverPassForANewKindOrSize(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{})
	usual := sample.Shape{Points: 60, X: 1, Y: 1, Z: 1, Sources: 7, Maps: 9, K: 4}
	for name, c := range map[string]struct {
		change func(*sample.Shape)
		spoils func(*search.Batch, int) bool
	}{
		"one more point": {func(s *sample.Shape) { s.Points++ }, func(b *search.Batch, _ int) bool { return b.Points() > 60 }},
		"the last lane":  {func(s *sample.Shape) { s.Maps++ }, func(_ *search.Batch, lane int) bool { return lane == 69 }},
		"no Z":           {func(s *sample.Shape) { s.Z = 0 }, func(b *search.Batch, _ int) bool { return len(b.Z) == 0 }},
		"a large k":      {func(s *sample.Shape) { s.K = 9 }, func(b *search.Batch, _ int) bool { return b.K > 4 }},
	} {
		var said []error
		b := auto.Only(liar{cpu, c.spoils}, cpu, func(err error) { said = append(said, err) })
		for range 20 {
			if _, err := b.Sums(t.Context(), usual.Batch()); err != nil {
				t.Fatal(err)
			}
		}
		changed := usual
		c.change(&changed)
		_, first := b.Sums(t.Context(), changed.Batch())
		got, second := b.Sums(t.Context(), changed.Batch())
		want, _ := cpu.Sums(t.Context(), changed.Batch())
		if !errors.Is(first, fault.ErrRetracted) || second != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %v, and then %v", name, first, second)
		}
		if len(said) != 1 || !errors.Is(said[0], auto.ErrWrong) || b.Name() != "cpu" {
			t.Errorf("%s: named %s, and said %v", name, b.Name(), said)
		}
	}
}

// A fault in one lane of 63 escapes a batch with a chance of about 0.97, and 1,000 with 1e-13.
func TestARareFaultIsFoundInTime(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{Threads: 1})
	calls, batch := 0, sample.Shape{Points: 8, X: 1, Y: 1, Z: 1, Sources: 7, Maps: 9, K: 4}.Batch()
	b := auto.Only(liar{cpu, func(_ *search.Batch, lane int) bool { return calls > 0 && lane == 17 }}, cpu, func(error) {})
	for ; calls < 1000; calls++ {
		if _, err := b.Sums(t.Context(), batch); errors.Is(err, fault.ErrRetracted) {
			return
		}
	}
	t.Error("it was never found")
}
