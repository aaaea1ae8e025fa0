package device

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// worker owns a queue. It holds the pieces of several batches at once, and gives
// them a step each in every round.
type worker struct {
	*station
	store
	closed <-chan struct{}

	loaded  []*task // on the device
	waiting []*task // for memory
	// room is the limit on memory. It falls when the device has less than it claimed,
	// as when another program takes some, and is restored when the worker runs dry.
	room int64
	// sharers is the station's staff when room was last restored.
	sharers int64
	retired bool
}

func (w *worker) serve() {
	for !w.retired {
		if len(w.loaded)+len(w.waiting) == 0 {
			select {
			case t := <-w.tasks:
				w.waiting = append(w.waiting, t)
				w.room, w.sharers = w.Memory, w.staff.Load()
			case <-w.closed:
				_ = w.freeSpare() // a lost device has nothing left to free
				return
			}
		}
		w.gather()
		w.round()
	}
}

// gather loads tasks until they fill a round, the sets or the memory.
func (w *worker) gather() {
	allowance, patience := w.pace.terms()
	deadline := time.Now().Add(patience)
	for len(w.loaded) < Sets && w.backlog() < allowance {
		if len(w.waiting) == 0 {
			t := w.receive(deadline)
			if t == nil {
				return
			}
			w.waiting = append(w.waiting, t)
		}
		if !w.loadNext() {
			return
		}
	}
}

func (w *worker) backlog() (cost float64) {
	for _, t := range w.loaded {
		cost += float64(t.places.len()-t.done) * t.cost()
	}
	return cost
}

// receive returns a task that is on offer now or by the deadline, or nil.
func (w *worker) receive(deadline time.Time) *task {
	select {
	case t := <-w.tasks:
		return t
	default:
	}
	wait := time.Until(deadline)
	if wait < time.Millisecond { // a browser has no finer timer
		return nil
	}
	select {
	case t := <-w.tasks:
		return t
	case <-time.After(wait):
		return nil
	}
}

// loadNext loads the first waiting task, or halves it, or fails it. It returns false
// if the task must wait for memory.
func (w *worker) loadNext() bool {
	t, limits := w.waiting[0], w.Limits
	limits.Memory = w.room
	need, tile := t.plan(t.piece, limits)
	total, largest := need.bytes()
	_, taken := w.held()
	err := t.ctx.Err()
	switch {
	case err != nil:
	case taken > 0 && taken+total > w.room:
		return false
	case total <= w.room && largest <= w.Buffer:
		err = w.loadTask(t, need, tile)
		if errors.Is(err, ErrMemory) {
			w.room = (taken + total) * 3 / 4
			_ = w.freeSpare() // if the device is lost, the next try says so
			return true
		}
	case t.lanes() > 1:
		w.waiting = slices.Replace(w.waiting, 0, 1, t.split()...)
		return true
	case taken == 0 && total <= w.Memory && largest <= w.Buffer && w.sharers > 1:
		w.giveWay()
		return false
	default:
		const mib = 1 << 20
		err = fmt.Errorf("%w: %d points need %.1f MiB with %.1f in one buffer, and it allows %.1f and %.1f; use the CPU back end",
			ErrUnfit, t.Points(), float64(total)/mib, float64(largest)/mib, float64(w.room)/mib, float64(w.Buffer)/mib)
	}
	if err != nil {
		t.finish(err)
	}
	w.waiting = slices.Delete(w.waiting, 0, 1)
	return true
}

// giveWay is for when even one lane finds no memory, which the GPU's other worker may
// hold. The first of them to get here retires, and leaves its tasks and the memory to the other.
func (w *worker) giveWay() {
	w.retired = w.staff.CompareAndSwap(w.sharers, w.sharers-1)
	if !w.retired {
		w.room, w.sharers = w.Memory, w.staff.Load()
		return
	}
	for _, t := range w.waiting {
		select {
		case w.tasks <- t:
		case <-w.closed:
			t.finish(errClosed)
		}
	}
}

func (w *worker) loadTask(t *task, need Sizes, tile int) error {
	set, err := w.take(need, w.room)
	if err != nil {
		return err
	}
	if err := t.send(w.Queue, set, need, tile); err != nil {
		w.taken[set] = false
		return err
	}
	w.loaded = append(w.loaded, t)
	return nil
}

// round gives the oldest tasks a step each, as far as the allowance goes.
func (w *worker) round() {
	allowance, _ := w.pace.terms()
	var steps []*Step
	var cost float64
	for _, t := range w.loaded {
		if cost >= allowance {
			break
		}
		cost += t.nextStep(allowance - cost)
		steps = append(steps, &t.step)
	}
	if steps == nil {
		return
	}
	failure := w.pace.run(w.Queue, steps, cost)
	var unfinished []*task
	for i, t := range w.loaded {
		last, err := false, failure
		if err == nil && i < len(steps) {
			last, err = t.advance()
		}
		if err == nil && !last {
			err = t.ctx.Err()
		}
		if err == nil && !last {
			unfinished = append(unfinished, t)
			continue
		}
		w.taken[t.step.Set] = false
		t.finish(err)
	}
	w.loaded = unfinished
}
