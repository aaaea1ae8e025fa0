package estimator

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/iaaft"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// An iAAFT surrogate keeps a source's spectrum, so it must be made before the
// source is lagged, and differs from source to source. It is therefore no map of
// rows: each surrogate of each source joins the data as one more process.

const (
	// Drawn surrogates are kept for later steps and targets, in up to this many bytes.
	mostKeptBytes = 512 << 20
	// One batch holds copies and their lagged columns of about this many samples.
	mostBatchSamples = 1 << 23
)

// An iaaftCopy is one surrogate of one process. Surrogate 0 is the process itself.
type iaaftCopy struct{ process, surrogate int }

type iaaftStore struct {
	key         random.Key
	samples     int
	series      []func() *iaaft.Series
	kept        sync.Map // of iaaftCopy to []int32
	keptSamples atomic.Int64
}

func newIAAFTStore(r *lagged.Recording, key random.Key) *iaaftStore {
	s := &iaaftStore{key: key}
	for p, values := range r.Values {
		s.samples = len(values)
		s.series = append(s.series, sync.OnceValue(func() *iaaft.Series {
			ends, end := make([]int, r.Trials()), 0
			for trial := range ends {
				end += len(r.Trial(p, trial))
				ends[trial] = end
			}
			return iaaft.New(values, ends)
		}))
	}
	return s
}

// order returns the sample of the process that each sample of the copy takes.
func (s *iaaftStore) order(c iaaftCopy) []int32 {
	if kept, ok := s.kept.Load(c); ok {
		return kept.([]int32)
	}
	from := s.series[c.process]().Draw(s.key.Sub(c.process, c.surrogate))
	if 4*s.keptSamples.Add(int64(len(from))) <= int64(memory.Scratch(mostKeptBytes)) {
		s.kept.Store(c, from)
	}
	return from
}

// with returns the data with copies after its own processes.
func (d *Data) with(ctx context.Context, copies []iaaftCopy) (*Data, error) {
	orders := make([][]int32, len(copies))
	err := parallel.For(ctx, d.Threads, len(copies), func(_ context.Context, i int) error {
		if copies[i].surrogate > 0 {
			orders[i] = d.iaafts.order(copies[i])
		}
		return nil
	})
	more := *d
	more.standard, more.single, more.symbols = reordered(d.standard, copies, orders), reordered(d.single, copies, orders), reordered(d.symbols, copies, orders)
	return &more, err
}

func reordered[T any](own func() [][]T, copies []iaaftCopy, orders [][]int32) func() [][]T {
	return sync.OnceValue(func() [][]T {
		all := slices.Clone(own())
		for c, order := range orders {
			values := all[copies[c].process]
			if order != nil {
				original := values
				values = make([]T, len(order))
				for i, from := range order {
					values[i] = original[from]
				}
			}
			all = append(all, values)
		}
		return all
	})
}

// draw is e.Values for any null, iAAFT included.
func draw(ctx context.Context, e Estimator, q Query, null *surrogate.Null, from, to int) ([][]float64, error) {
	if !null.BeforeLags {
		return e.Values(ctx, q, null, from, to)
	}
	data := e.madeFrom()
	step := max(1, mostBatchSamples/(data.iaafts.samples*len(q.Sources)*len(q.Sources[0])))
	var values [][]float64
	for ; from < to; from += step {
		end := min(from+step, to)
		rows, err := steps.Do(ctx, steps.Label{"iaaft", from, end}, func(ctx context.Context) ([][]float64, error) {
			return drawCopies(ctx, data, q, from, end)
		})
		if err != nil {
			return nil, err
		}
		values = append(values, rows...)
	}
	return values, nil
}

// drawCopies measures iAAFT surrogates from … to−1 in one batch.
func drawCopies(ctx context.Context, data basis, q Query, from, to int) ([][]float64, error) {
	var copies []iaaftCopy
	numbers := map[iaaftCopy]int32{}
	wide := q
	wide.Sources = nil
	for s := from; s < to; s++ {
		for _, source := range q.Sources {
			source = slices.Clone(source)
			for i, v := range source {
				c := iaaftCopy{v.Process, s}
				n := int(number(numbers, c))
				if n == len(copies) {
					copies = append(copies, c)
				}
				source[i].Process = len(data.Recording.Values) + n
			}
			wide.Sources = append(wide.Sources, source)
		}
	}
	extended, err := data.with(ctx, copies)
	if err != nil {
		return nil, err
	}
	row, err := Observe(ctx, extended.On(data.rows, data.backend), wide)
	return slices.Collect(slices.Chunk(row, len(q.Sources))), err
}
