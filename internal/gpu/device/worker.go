package device

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
)

// worker owns a queue, and remembers what its buffers hold.
type worker struct {
	Port
	size    sizes
	batch   uint64 // whose Space and Table are on the device
	sources span   // which of that batch's sources
	pace    pace
}

// solve adds the terms of a piece to sums, in halves if it must.
func (w *worker) solve(ctx context.Context, l *layout, p piece, sums []int64) error {
	limits := w.Limits
	return w.solveWithin(ctx, l, p, sums, &limits)
}

// solveWithin lowers limits when the device has less room than they allow, as
// when another program takes some. The next piece starts afresh.
func (w *worker) solveWithin(ctx context.Context, l *layout, p piece, sums []int64, limits *Limits) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	need, tile := l.plan(p, *limits)
	total, largest := need.bytes()
	if total <= limits.Memory && largest <= limits.Buffer {
		err := w.reserve(need, limits.Memory)
		if err == nil {
			return w.run(ctx, l, p, tile, sums)
		}
		if !errors.Is(err, ErrMemory) {
			return err
		}
		limits.Memory = total * 3 / 4
		return w.solveWithin(ctx, l, p, sums, limits)
	}
	if p.lanes() == 1 {
		const mib = 1 << 20
		return fmt.Errorf("%w: %d points need %.1f MiB with %.1f in one buffer, and it allows %.1f and %.1f; use the CPU back end",
			ErrUnfit, l.Points(), float64(total)/mib, float64(largest)/mib, float64(limits.Memory)/mib, float64(limits.Buffer)/mib)
	}
	for _, half := range p.halves() {
		if err := w.solveWithin(ctx, l, half, sums, limits); err != nil {
			return err
		}
	}
	return nil
}

// reserve grows the buffers to need. Larger ones are kept while there is room.
func (w *worker) reserve(need sizes, memory int64) error {
	var grown sizes
	for b := range Buffers {
		grown[b] = max(w.size[b], need[b])
	}
	if total, _ := grown.bytes(); total > memory {
		if err := w.free(); err != nil {
			return err
		}
	}
	for b := range Buffers {
		if w.size[b] < need[b] {
			if err := w.resize(b, need[b]); err != nil {
				return errors.Join(err, w.free())
			}
		}
	}
	return nil
}

func (w *worker) resize(b Buffer, words int64) error {
	w.batch, w.size[b] = 0, 0
	err := w.Resize(b, int(words))
	if err == nil {
		w.size[b] = words
	}
	return err
}

func (w *worker) free() (first error) {
	for b := range Buffers {
		if err := w.resize(b, 0); first == nil {
			first = err
		}
	}
	return first
}

func (w *worker) send(l *layout, p piece) error {
	var err error
	write := func(b Buffer, words int64, fill func([]uint32)) {
		if err == nil {
			err = w.Write(b, int(words), fill)
		}
	}
	need, _ := l.plan(p, w.Limits)
	if w.batch != l.id {
		write(Space, need[Space], l.fillSpace)
		write(Table, need[Table], l.fillTable)
	}
	if w.batch != l.id || w.sources != p.sources {
		write(Sources, need[Sources], func(words []uint32) { l.fillSources(words, p.sources) })
	}
	write(Maps, need[Maps], func(words []uint32) { l.fillMaps(words, p.maps) })
	write(Out, need[Out], func(words []uint32) { clear(words) })
	if w.batch, w.sources = l.id, p.sources; err != nil {
		w.batch = 0
	}
	return err
}

// run computes a piece whose buffers are reserved, up to tile places at a time.
func (w *worker) run(ctx context.Context, l *layout, p piece, tile int, sums []int64) error {
	if err := w.send(l, p); err != nil {
		return err
	}
	params := l.params
	params.Sources, params.Lanes, params.Quads = uint32(p.sources.len()), uint32(p.lanes()), uint32(p.quads())
	params.Steps = uint32(w.Steps)
	// The most loop iterations that one place can cost in one launch.
	cost := float64(p.blocks()) * min(float64(w.Steps), float64(l.Points())*float64(params.Columns+params.Ranks))
	out := make([]uint32, outSums+2*p.lanes())
	launches := []Launch{w.launch(Spread, ceilDiv(l.Points()*p.quads(), threads))}
	for at := p.places.from; at < p.places.to; {
		places := min(w.pace.places(cost), tile, p.places.to-at)
		params.First, params.Tile = uint32(at), uint32(places)
		launches = append(launches, w.launch(Nearest, places*p.blocks()), w.launch(Count, places*p.blocks()))
		if len(l.Z) == 0 {
			launches = append(launches, w.launch(Marginal, ceilDiv(places*p.lanes(), threads)))
		}
		launches = append(launches, w.launch(Reduce, ceilDiv(ceilDiv(places, chunk)*p.lanes(), threads)))
		longest, err := w.finishTile(ctx, &params, launches, out)
		if err != nil {
			return err
		}
		w.pace.observe(float64(places)*cost, longest)
		// A browser drops faulty work without an error, so each tile must show a receipt.
		if at += places; int(out[outPoints]) != at-p.places.from {
			return errors.New("the device dropped work; it may be lost or out of memory")
		}
		launches = launches[:0]
	}
	for lane := range p.lanes() {
		source, m := p.sources.from+lane%p.sources.len(), p.maps.from+lane/p.sources.len()
		sum := int64(out[outSums+2*lane]) | int64(out[outSums+2*lane+1])<<32
		atomic.AddInt64(&sums[m*len(l.Sources)+source], sum)
	}
	return nil
}

// finishTile repeats the launches until no thread has work left, and returns the
// time of the longest round.
func (w *worker) finishTile(ctx context.Context, params *Params, launches []Launch, out []uint32) (longest time.Duration, err error) {
	for params.Fresh = 1; ; params.Fresh = 0 {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		params.Pending = out[outPending]
		start := time.Now()
		if err := w.Run(params, launches, out); err != nil {
			return 0, err
		}
		longest = max(longest, time.Since(start))
		switch {
		case out[outBadMap] != 0:
			return 0, fmt.Errorf("%w: a map names a row that does not exist", ErrUnfit)
		case out[outCutOff] != 0:
			return 0, fmt.Errorf("%w: its driver cuts long loops short, and %d columns with k = %d are too many; use the CPU back end",
				ErrUnfit, params.Columns, params.K)
		case out[outPending] == params.Pending:
			return longest, nil
		}
		if launches[0].Kernel == Spread {
			launches = launches[1:]
		}
	}
}

// pace sizes tiles so that a round stays far below the seconds after which an
// operating system resets a GPU. It counts in loop iterations.
type pace struct{ allowance float64 }

const (
	roundTime      = 60 * time.Millisecond
	leastAllowance = 1 << 20
)

func (p *pace) places(cost float64) int {
	return int(min(max(p.allowance, leastAllowance)/cost+1, 1<<30))
}

func (p *pace) observe(work float64, took time.Duration) {
	fitting := work * min(float64(roundTime)/float64(took+1), 4)
	if took > roundTime || fitting > p.allowance {
		p.allowance = fitting
	}
}
