// Package auto is the back end behind the choice "auto": it uses a GPU where that
// pays, and carries on with the CPU when there is none or it fails. All back ends
// give the same sums, so a switch never changes a result.
package auto

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/shared/search"
)

// Device is a back end that holds a GPU.
type Device interface {
	search.Backend
	Close()
}

// Opener returns a checked device that is not a software adapter, or why there is none.
type Opener func(context.Context) (Device, error)

// Settings configure a Backend.
type Settings struct {
	CPU search.Backend
	// Open is called at most once, when the work first calls for a GPU. Wrap it in
	// Fastest to pass over a device that is slower than the CPU.
	Open Opener
	// Say, if not nil, is told once why the CPU does work that a GPU would have done.
	// A *Failure is worth a warning; anything else is Open's own error.
	Say func(error)
	// Eager sends every batch to the device, however small.
	Eager bool
}

// Failure is the error of a device that had passed its check.
type Failure struct{ Err error }

func (f *Failure) Error() string { return f.Err.Error() + "; carrying on with the CPU" }
func (f *Failure) Unwrap() error { return f.Err }

// Work is counted in points × lanes.
const (
	// leastLanes and leastWork keep a batch on the CPU if it would fill little of a
	// workgroup, or be over before a round trip to the device.
	leastLanes = 64
	leastWork  = 1 << 17
	// openingWork, about a second on a core, is done before a device is worth opening.
	openingWork = 1 << 25
)

// Backend is a search.Backend that chooses for each batch.
type Backend struct {
	settings Settings
	work     atomic.Int64
	opening  sync.Once
	opened   chan struct{}
	stop     context.CancelFunc
	device   Device // set before opened is closed
	failed   atomic.Bool
	used     atomic.Bool
	saying   sync.Once
}

// New returns a back end that has not yet looked for a device.
func New(s Settings) *Backend { return &Backend{settings: s, opened: make(chan struct{})} }

// Name is that of the device once it has done some of the work and while it is
// sound, and else that of the CPU. Ask for it after the run.
func (b *Backend) Name() string {
	if b.used.Load() && !b.failed.Load() {
		return b.device.Name()
	}
	return b.settings.CPU.Name()
}

// Kernel names the CPU's kernel, which does at least the small batches.
func (b *Backend) Kernel() string {
	if cpu, ok := b.settings.CPU.(*search.CPU); ok {
		return cpu.Kernel()
	}
	return ""
}

// Sums implements search.Backend.
func (b *Backend) Sums(ctx context.Context, batch *search.Batch) ([]int64, error) {
	if !b.worthSending(ctx, batch) {
		return b.settings.CPU.Sums(ctx, batch)
	}
	sums, err := b.device.Sums(ctx, batch)
	switch {
	case err == nil:
		b.used.Store(true)
		return sums, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case batch.Validate() != nil:
		return nil, err
	case !errors.Is(err, device.ErrUnfit):
		b.failed.Store(true)
		b.say(&Failure{err})
	}
	return b.settings.CPU.Sums(ctx, batch)
}

func (b *Backend) worthSending(ctx context.Context, batch *search.Batch) bool {
	if len(batch.Y) == 0 || b.failed.Load() {
		return false
	}
	work := int64(batch.Points()) * int64(batch.Lanes())
	if !b.settings.Eager && (batch.Lanes() < leastLanes || work < leastWork || b.work.Add(work) < openingWork) {
		return false
	}
	b.opening.Do(b.open)
	select {
	case <-b.opened:
		return b.device != nil
	case <-ctx.Done():
		return false
	}
}

// open runs apart from any batch, so that cancelling one does not cost later ones the device.
func (b *Backend) open() {
	var ctx context.Context
	ctx, b.stop = context.WithCancel(context.Background())
	go func() {
		defer close(b.opened)
		if d, err := b.settings.Open(ctx); err == nil {
			b.device = d
		} else if ctx.Err() == nil {
			b.say(err)
		}
	}()
}

func (b *Backend) say(err error) {
	if b.settings.Say != nil {
		b.saying.Do(func() { b.settings.Say(err) })
	}
}

// Close gives back the device, if one was opened.
func (b *Backend) Close() {
	b.opening.Do(func() { close(b.opened) })
	if b.stop != nil {
		b.stop()
	}
	if <-b.opened; b.device != nil {
		b.device.Close()
	}
}
