package auto_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/devicetest"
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

func (f *fake) auto(openErr error) *auto.Backend {
	f.Backend, _ = search.NewCPU(search.CPUSettings{})
	return auto.New(auto.Settings{
		CPU: f.Backend, Eager: true, Say: func(err error) { f.said = append(f.said, err) },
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
		b := f.auto(c.openErr)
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

func TestOnlyFailsWithItsDevice(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{})
	f := &fake{Backend: cpu, err: errors.New("lost"), failFrom: 2}
	b := auto.Only(f, cpu, func(err error) { t.Error(err) })
	s := sample.Shape{Points: 20, X: 1, Y: 1, Sources: 1, Maps: 2, K: 4}
	devicetest.Agree(t, b, s)
	if _, err := b.Sums(t.Context(), s.Batch()); !errors.Is(err, f.err) || b.Name() != "gpu" {
		t.Errorf("%s gave %v", b.Name(), err)
	}
}

func TestFirstTakesTheFirstToOpen(t *testing.T) {
	f := new(fake)
	absent := func(context.Context) (auto.Device, error) { return nil, errors.New("no driver") }
	present := func(context.Context) (auto.Device, error) { return f, nil }
	if d, err := auto.First(absent, present, absent)(t.Context()); d != f || err != nil {
		t.Errorf("took %v, %v", d, err)
	}
	if _, err := auto.First(absent, absent)(t.Context()); err == nil || err.Error() != "no driver; no driver" {
		t.Error(err)
	}
}
