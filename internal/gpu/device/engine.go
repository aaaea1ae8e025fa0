package device

import (
	"cmp"
	"context"
	"errors"
	"slices"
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

// GPU is the queues of one device, and the limits of each. With two, the device
// works for one while the other is filled or waits for its answer.
type GPU struct {
	Queues []Queue
	Limits
}

// Engine runs batches on GPUs. It is safe for concurrent use, and batches that come
// together share their round trips.
type Engine struct {
	stations []*station
	workers  sync.WaitGroup
	closed   chan struct{}
	closing  sync.Once
}

// station is what the workers of one GPU share.
type station struct {
	Limits
	tasks chan *task
	load  atomic.Int64 // the work of its unfinished tasks
	pace  *pace
	// staff counts the workers that have not retired.
	staff atomic.Int64
}

// NewEngine returns an engine that must be closed.
func NewEngine(gpus ...GPU) *Engine {
	e := &Engine{closed: make(chan struct{})}
	for _, g := range gpus {
		s := &station{Limits: g.Limits, tasks: make(chan *task), pace: newPace(len(g.Queues))}
		s.staff.Store(int64(len(g.Queues)))
		e.stations = append(e.stations, s)
		for _, q := range g.Queues {
			w := &worker{station: s, store: store{Queue: q}, closed: e.closed}
			e.workers.Go(w.serve)
		}
	}
	return e
}

// Close waits for the work in hand, frees all buffers and calls release, once.
func (e *Engine) Close(release func()) {
	e.closing.Do(func() {
		close(e.closed)
		e.workers.Wait()
		release()
	})
}

var errClosed = errors.New("the back end is closed")

// request is a batch on its way through the engine.
type request struct {
	*layout
	ctx context.Context
	// end stops the request, with errAnswered if nothing went wrong.
	end  context.CancelCauseFunc
	sums []int64
	left atomic.Int64 // pieces
	// cramped asks for launches of every shape, however small the batch.
	cramped bool
}

var errAnswered = errors.New("answered")

// Sums is that of search.Backend.
func (e *Engine) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	return e.sums(ctx, b, false)
}

func (e *Engine) sums(ctx context.Context, b *search.Batch, cramped bool) ([]int64, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	l, err := newLayout(b, len(e.stations))
	if err != nil {
		return nil, err
	}
	l.tree() // here, so that it keeps no worker from its device
	return e.solve(ctx, &request{layout: l, cramped: cramped})
}

func (e *Engine) solve(ctx context.Context, r *request) ([]int64, error) {
	r.sums = make([]int64, r.Lanes())
	r.ctx, r.end = context.WithCancelCause(ctx)
	r.left.Store(int64(len(r.pieces)))
	// Every piece is placed before any is sent, so that a quick GPU does not take them all.
	var tasks []*task
	for _, p := range r.pieces {
		s := slices.MinFunc(e.stations, func(a, b *station) int { return cmp.Compare(a.load.Load(), b.load.Load()) })
		s.load.Add(p.work())
		tasks = append(tasks, &task{request: r, piece: p, station: s})
	}
	for _, t := range tasks {
		select {
		case t.station.tasks <- t:
		case <-e.closed:
			t.finish(errClosed)
		case <-r.ctx.Done():
			t.finish(r.ctx.Err())
		}
	}
	<-r.ctx.Done()
	if err := context.Cause(r.ctx); !errors.Is(err, errAnswered) {
		return nil, err
	}
	return r.sums, nil
}
