package remote

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/shared/search"
)

// Backend is a search.Backend whose child runs only while it is of use. The child
// ends when it fails, when it has been idle for a while, or with this process; the
// next batch starts another. So a server holds no GPU memory between jobs, and a
// lost device costs it only the jobs that were running.
type Backend struct {
	name    string
	command []string
	linger  time.Duration

	turn  chan struct{} // held while a child starts, which a waiter may give up on
	mutex sync.Mutex
	child *child
	users int
	idle  *time.Timer
}

// New returns a back end for a command that calls Serve. It starts nothing yet.
func New(name string, command ...string) *Backend {
	return &Backend{name: name, command: command, linger: time.Minute, turn: make(chan struct{}, 1)}
}

// Name implements search.Backend.
func (b *Backend) Name() string { return b.name }

// Start makes sure that the device is open and checked, and describes it.
func (b *Backend) Start(ctx context.Context) (Description, error) {
	c, err := b.acquire(ctx)
	if err != nil {
		return Description{}, err
	}
	b.release()
	return c.Description, nil
}

// Sums implements search.Backend.
func (b *Backend) Sums(ctx context.Context, batch *search.Batch) ([]int64, error) {
	if err := batch.Validate(); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	c, err := b.acquire(ctx)
	if err != nil {
		return nil, err
	}
	defer b.release()
	sums, err := c.sums(ctx, batch)
	if err != nil && ctx.Err() == nil && !errors.Is(err, device.ErrUnfit) {
		c.failure.CompareAndSwap(nil, &err)
		b.retire(func() bool { return b.child == c })
	}
	return sums, err
}

func (b *Backend) acquire(ctx context.Context) (*child, error) {
	select {
	case b.turn <- struct{}{}:
		defer func() { <-b.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	b.mutex.Lock()
	b.users++
	c := b.child
	b.mutex.Unlock()
	if c != nil && c.alive() {
		return c, nil
	}
	c, err := start(ctx, b.command)
	if err != nil {
		b.release()
		return nil, err
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.child = c
	return c, nil
}

func (b *Backend) release() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.users--; b.idle == nil {
		b.idle = time.AfterFunc(b.linger, b.Close)
	}
	b.idle.Reset(b.linger)
}

// retire stops the child if a condition holds under the lock.
func (b *Backend) retire(when func() bool) {
	b.mutex.Lock()
	c := b.child
	if c == nil || !when() {
		b.mutex.Unlock()
		return
	}
	b.child = nil
	b.mutex.Unlock()
	c.stop()
}

// Close stops the child, unless a batch is using it. The back end stays usable.
func (b *Backend) Close() { b.retire(func() bool { return b.users == 0 }) }
