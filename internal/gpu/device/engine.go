package device

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/headwater-net/headwater/shared/search"
)

// Limits bound what the engine asks of a queue.
type Limits struct {
	// Memory bounds all its buffers together, and Buffer each of them, in bytes.
	Memory, Buffer int64
	// Steps is about how many loop iterations a thread may run in one launch.
	Steps int
	// Width bounds the workgroups in a row of a grid.
	Width int
}

// Engine runs batches on queues. It is safe for concurrent use.
type Engine struct {
	devices int
	workers []*worker
	idle    chan *worker
	batches atomic.Uint64
	closed  chan struct{}
	closing sync.Once
}

// Port is a queue with its limits.
type Port struct {
	Queue
	Limits
}

// NewEngine returns an engine for ports that lie on a number of devices. Ports
// of one device should not be adjacent, since they are first taken in order.
func NewEngine(ports []Port, devices int) *Engine {
	e := &Engine{devices: devices, idle: make(chan *worker, len(ports)), closed: make(chan struct{})}
	for _, port := range ports {
		w := &worker{Port: port}
		e.workers = append(e.workers, w)
		e.idle <- w
	}
	return e
}

// Close waits for the work in hand, frees all buffers and calls release, once.
func (e *Engine) Close(release func()) {
	e.closing.Do(func() {
		close(e.closed)
		for range e.workers {
			_ = (<-e.idle).free() // a lost device has nothing left to free
		}
		release()
	})
}

var errClosed = errors.New("the back end is closed")

// Sums is that of search.Backend.
func (e *Engine) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	l, err := newLayout(b, e.batches.Add(1))
	if err != nil {
		return nil, err
	}
	l.tree() // before taking a queue, so that the device can work meanwhile
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	sums := make([]int64, b.Lanes())
	var running sync.WaitGroup
	for _, p := range pieces(b, e.devices) {
		select {
		case w := <-e.idle:
			running.Go(func() {
				if err := w.solve(ctx, l, p, sums); err != nil {
					cancel(err)
				}
				e.idle <- w
			})
		case <-e.closed:
			cancel(errClosed)
		case <-ctx.Done():
		}
	}
	running.Wait()
	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	return sums, nil
}
