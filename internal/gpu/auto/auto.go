// Package auto stands between a job and a GPU. It checks a share of the GPU's sums
// against the CPU, and for the choice "auto" gives each batch to whichever will finish
// it sooner. All back ends give the same sums, so the choice never changes a result.
package auto

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/headwater-net/headwater/internal/base/fault"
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

// First returns an Opener that takes the first of the candidates to open.
func First(candidates ...Opener) Opener {
	return func(ctx context.Context) (Device, error) {
		var reasons []string
		for _, open := range candidates {
			d, err := open(ctx)
			if err == nil {
				return d, nil
			}
			reasons = append(reasons, err.Error())
		}
		return nil, errors.New(strings.Join(reasons, "; "))
	}
}

// Settings configure a Backend.
type Settings struct {
	CPU search.Backend
	// Open is called at most once, in the background, when the work first calls for a GPU.
	Open Opener
	// Say is told why the CPU does work that a GPU would have done.
	// A *Failure is worth a warning; anything else is Open's own error.
	Say func(error)
	// Eager waits for the device, and gives it every batch for as long as it is sound.
	Eager bool
}

// Failure is the error of a device that had passed its check.
type Failure struct{ Err error }

func (f *Failure) Error() string { return f.Err.Error() + "; carrying on with the CPU" }
func (f *Failure) Unwrap() error { return f.Err }

// openingWork, in points × lanes and about a second on a core, is done before a device
// is worth opening.
const openingWork = 1 << 25

// Backend is a search.Backend for one job.
type Backend struct {
	settings Settings
	// only makes the device's errors the job's.
	only bool

	work    atomic.Int64
	opening sync.Once
	opened  chan struct{}
	stop    context.CancelFunc
	device  Device // set before opened is closed

	referee *referee
	auditor auditor
	failed  atomic.Bool

	mutex sync.Mutex
	used  bool // sums of the device's have been given out, and not taken back
	wrong bool
}

// New returns a back end that has not yet looked for a device.
func New(s Settings) *Backend {
	return &Backend{settings: s, opened: make(chan struct{}), referee: newReferee()}
}

// Only returns the back end for a device that was asked for by name. The device does
// every batch or ends the job. Only if its sums prove wrong does the CPU take over.
func Only(d Device, cpu search.Backend, say func(error)) *Backend {
	b := New(Settings{CPU: cpu, Say: say, Eager: true})
	b.only, b.device = true, d
	b.opening.Do(func() { close(b.opened) })
	return b
}

// Name is that of the device if it was asked for or has done some of the work, and is
// still sound. Otherwise it is that of the CPU. Ask for it after the run.
func (b *Backend) Name() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if (b.only || b.used) && !b.failed.Load() {
		return b.device.Name()
	}
	return b.settings.CPU.Name()
}

// Kernel names the CPU's kernel, if the CPU may have done some of the work.
func (b *Backend) Kernel() string {
	if cpu, ok := b.settings.CPU.(*search.CPU); ok && (!b.only || b.failed.Load()) {
		return cpu.Kernel()
	}
	return ""
}

// Concurrency is how many units of a job should run at once to fill the device's rounds.
// It is 0 while there is no device.
func (b *Backend) Concurrency() int {
	if b.ready() {
		return device.Sets
	}
	return 0
}

func (b *Backend) ready() bool {
	select {
	case <-b.opened:
		return b.device != nil && !b.failed.Load()
	default:
		return false
	}
}

// Sums implements search.Backend. If it finds the device wrong after using its sums,
// it returns fault.ErrRetracted, once.
func (b *Backend) Sums(ctx context.Context, batch *search.Batch) ([]int64, error) {
	if len(batch.Y) == 0 { // it has no size; the back ends find any other fault
		return nil, batch.Validate()
	}
	if b.settings.Eager || b.work.Add(int64(batch.Points())*int64(batch.Lanes())) >= openingWork {
		b.opening.Do(b.open)
	}
	if !b.settings.Eager {
		return b.race(ctx, batch)
	}
	select {
	case <-b.opened:
	case <-ctx.Done():
	}
	if !b.ready() {
		return b.settings.CPU.Sums(ctx, batch)
	}
	sums, err := b.device.Sums(ctx, batch)
	switch {
	case err == nil:
		return b.accept(ctx, batch, sums)
	case b.only && !b.failed.Load():
		return nil, err
	}
	b.blame(ctx, batch, err)
	return b.settings.CPU.Sums(ctx, batch)
}

// blame drops the device for an error, unless the batch or the caller was the cause.
func (b *Backend) blame(ctx context.Context, batch *search.Batch, err error) {
	if ctx.Err() == nil && !errors.Is(err, device.ErrUnfit) && batch.Validate() == nil {
		b.drop(err)
	}
}

func (b *Backend) drop(err error) {
	already := b.failed.Swap(true)
	if !already {
		b.settings.Say(&Failure{err})
	}
}

// accept returns the sums that the device gave for a batch, unless it has proved wrong.
func (b *Backend) accept(ctx context.Context, batch *search.Batch, sums []int64) ([]int64, error) {
	err := b.auditor.audit(ctx, b.settings.CPU, batch, sums)
	if err != nil && !errors.Is(err, ErrWrong) {
		return nil, err
	}
	b.mutex.Lock()
	exposed := err != nil && !b.wrong
	retract := exposed && b.used
	b.wrong = b.wrong || exposed
	b.used = !b.wrong
	trusted := b.used
	b.mutex.Unlock()
	if trusted {
		return sums, nil
	}
	b.failed.Store(true)
	if exposed {
		b.settings.Say(&Failure{fmt.Errorf("the %s back end %w, so all its work is done again", b.device.Name(), err)})
	}
	if retract {
		return nil, fault.ErrRetracted
	}
	return b.settings.CPU.Sums(ctx, batch)
}

// open runs apart from any batch, so that the CPU works meanwhile, and cancelling one
// batch does not cost later ones the device.
func (b *Backend) open() {
	var ctx context.Context
	ctx, b.stop = context.WithCancel(context.Background())
	go func() {
		defer close(b.opened)
		d, err := b.settings.Open(ctx)
		if err != nil {
			if ctx.Err() == nil {
				b.settings.Say(err)
			}
			return
		}
		b.device = d
		if !b.settings.Eager {
			b.referee.device.latency, err = latency(ctx, d)
		}
		if err != nil && ctx.Err() == nil {
			b.drop(err)
		}
	}()
}

// Close gives back the device, if one was opened.
func (b *Backend) Close() {
	b.opening.Do(func() { close(b.opened) })
	if b.stop != nil {
		b.stop()
	}
	<-b.opened
	if b.device != nil {
		b.device.Close()
	}
}
