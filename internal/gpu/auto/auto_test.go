package auto_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

// fake is a device that computes on the CPU, and gives err from its failFrom-th batch on.
type fake struct {
	search.Backend
	err            error
	failFrom       int64
	opens, batches atomic.Int64
	closed         bool
	said           []error
}

func (*fake) Name() string { return "gpu" }
func (f *fake) Close()     { f.closed = true }

func (f *fake) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	if f.batches.Add(1) >= f.failFrom && f.err != nil {
		return nil, f.err
	}
	return f.Backend.Sums(ctx, b)
}

func (f *fake) auto(eager bool, openErr error) *auto.Backend {
	f.Backend, _ = search.NewCPU(search.CPUSettings{})
	return auto.New(auto.Settings{
		CPU: f.Backend, Eager: eager, Say: func(err error) { f.said = append(f.said, err) },
		Open: func(context.Context) (auto.Device, error) {
			f.opens.Add(1)
			return f, openErr
		},
	})
}

func TestEveryFateOfTheDeviceConforms(t *testing.T) {
	lost, absent := errors.New("lost"), errors.New("absent")
	for name, c := range map[string]struct {
		openErr, err, said error
		name               string
	}{
		"sound":     {name: "gpu"},
		"absent":    {openErr: absent, said: absent, name: "cpu"},
		"lost":      {err: lost, said: lost, name: "cpu"},
		"too small": {err: fmt.Errorf("a batch: %w", device.ErrUnfit), name: "gpu"},
	} {
		f := &fake{err: c.err, failFrom: 5}
		b := f.auto(true, c.openErr)
		if err := searchtest.Check(t.Context(), b); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		b.Close()
		if len(f.said) > 1 || !errors.Is(errors.Join(f.said...), c.said) {
			t.Errorf("%s: said %v", name, f.said)
		}
		if b.Name() != c.name || f.opens.Load() != 1 || f.closed != (c.openErr == nil) {
			t.Errorf("%s: named %s, opened %d times, closed: %v", name, b.Name(), f.opens.Load(), f.closed)
		}
		if name == "lost" && f.batches.Load() > 6 {
			t.Errorf("a lost device got %d batches", f.batches.Load())
		}
	}
}

// idle stands for a CPU that takes no time.
type idle struct{ search.Backend }

func (idle) Sums(context.Context, *search.Batch) ([]int64, error) { return nil, nil }
func (idle) Name() string                                         { return "cpu" }

func TestOnlyLargeJobsOpenTheDevice(t *testing.T) {
	f := &fake{Backend: idle{}}
	b := auto.New(auto.Settings{CPU: idle{}, Open: func(context.Context) (auto.Device, error) { return f, nil }})
	defer b.Close()
	run := func(times, points, lanes int) {
		batch := sample.Shape{Points: points, X: 1, Y: 1, Sources: 1, Maps: 1, K: 4}.Batch()
		batch.Maps = make([][]int32, lanes)
		for range times {
			if _, err := b.Sums(t.Context(), batch); err != nil {
				t.Fatal(err)
			}
		}
	}
	run(1000, 100_000, 1)
	run(10_000, 100, 200)
	run(10, 1000, 200)
	if f.batches.Load() != 0 || b.Name() != "cpu" {
		t.Errorf("small work sent %d batches to the device", f.batches.Load())
	}
	run(1, 100_000, 1000)
	run(1, 1000, 200)
	run(1, 1000, 1)
	if f.batches.Load() != 2 || b.Name() != "gpu" {
		t.Errorf("the device got %d batches, not the two with many lanes", f.batches.Load())
	}
}
