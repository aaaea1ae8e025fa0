package device

import (
	"errors"
	"fmt"
	"sync/atomic"
)

// task is a piece of a request, which a worker steps through tile by tile.
type task struct {
	*request
	piece
	station *station

	step Step
	tile int // the most places in a step
	done int // places
	// midway says that threads stopped with work left, so the step must run again.
	midway bool
}

// finish ends the task, and the request with its last task or first error.
func (t *task) finish(err error) {
	t.station.load.Add(-t.work())
	if err != nil {
		t.end(err)
	} else if t.left.Add(-1) == 0 {
		t.end(errAnswered)
	}
}

// split replaces a task by two with half the lanes each.
func (t *task) split() []*task {
	t.left.Add(1)
	var both []*task
	for _, half := range t.halves() {
		both = append(both, &task{request: t.request, piece: half, station: t.station})
	}
	return both
}

// send fills a set of buffers that holds need, and makes the task ready for its first step.
func (t *task) send(q Queue, set int, need Sizes, tile int) error {
	fills := [Buffers]func([]uint32){
		Space:   t.fillSpace,
		Table:   t.fillTable,
		Sources: func(words []uint32) { t.fillSources(words, t.sources) },
		Maps:    func(words []uint32) { t.fillMaps(words, t.maps) },
		Out:     func(words []uint32) { clear(words) },
	}
	for b, fill := range fills {
		if fill == nil {
			continue
		}
		if err := q.Write(set, Buffer(b), int(need[b]), fill); err != nil {
			return err
		}
	}
	t.step, t.tile = Step{Set: set, Params: t.params, Out: make([]uint32, need[Out])}, tile
	p := &t.step.Params
	p.Sources, p.Lanes, p.Quads = uint32(t.sources.len()), uint32(t.lanes()), uint32(t.quads())
	p.Steps, p.Width = uint32(t.station.Steps), uint32(t.station.Width)
	if t.cramped {
		p.Steps, p.Width, t.tile = min(p.Steps, crampedSteps), crampedWidth, min(tile, crampedTile)
	}
	return nil
}

// cost is the most loop iterations of a workgroup that one place can take in one launch.
func (t *task) cost() float64 {
	p := &t.step.Params
	workgroups := float64(t.teams(t.piece)) * float64(p.Team) / threads
	return workgroups * min(float64(p.Steps), float64(p.Points)*float64(p.Columns+p.Ranks))
}

// nextStep sets the next step, within an allowance if it starts a tile, and returns its cost.
func (t *task) nextStep(allowance float64) float64 {
	p := &t.step.Params
	p.Fresh, p.Pending = 0, t.step.Out[outPending]
	if !t.midway {
		places := int(min(allowance/t.cost()+1, float64(min(t.tile, t.places.len()-t.done))))
		p.Fresh, p.First, p.Tile = 1, uint32(t.places.from+t.done), uint32(places)
	}
	places, launches := int(p.Tile), t.step.Launches[:0]
	if t.done == 0 && !t.midway {
		launches = append(launches, p.launch(Spread, t.Points()*t.quads()))
	}
	walkers := places * t.teams(t.piece) * int(p.Team)
	launches = append(launches, p.launch(Nearest, walkers), p.launch(Count, walkers))
	if len(t.Z) == 0 {
		launches = append(launches, p.launch(Marginal, places*t.lanes()))
	}
	t.step.Launches = append(launches, p.launch(Reduce, ceilDiv(places, chunk)*t.lanes()))
	return float64(places) * t.cost()
}

// advance reads the outcome of a step. After the last it adds the piece to the sums.
func (t *task) advance() (last bool, err error) {
	p, out := &t.step.Params, t.step.Out
	switch {
	case out[outBadMap] != 0:
		return true, fmt.Errorf("%w: a map names a row that does not exist", ErrUnfit)
	case out[outCutOff] != 0:
		return true, fmt.Errorf("%w: its driver cuts long loops short, and %d columns with k = %d are too many; use the CPU back end",
			ErrUnfit, p.Columns, p.K)
	}
	t.midway = out[outPending] != p.Pending
	if t.midway {
		return false, nil
	}
	t.done += int(p.Tile)
	// A browser drops faulty work without an error, so each tile must show a receipt.
	if int(out[OutPoints]) != t.done {
		return true, errors.New("the device dropped work; it may be lost or out of memory")
	}
	if t.done < t.places.len() {
		return false, nil
	}
	for lane := range t.lanes() {
		source, m := t.sources.from+lane%t.sources.len(), t.maps.from+lane/t.sources.len()
		sum := int64(out[outSums+2*lane]) | int64(out[outSums+2*lane+1])<<32
		atomic.AddInt64(&t.sums[m*len(t.Sources)+source], sum)
	}
	return true, nil
}
