package estimator

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/headwater-net/headwater/internal/base/pages"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// Space is a target and its conditions as columns, against which KSG measures sources.
type Space struct {
	data    *Data
	backend search.Backend
	batch   search.Batch
	// rows are those that remain of a null's, or nil for all.
	rows []int32
}

// Space takes columns with a value for each of rows.
func (d *Data) Space(rows *lagged.Rows, backend search.Backend, y, z [][]float32) Space {
	s := Space{data: d, backend: backend, batch: search.Batch{Y: y, Z: z, K: d.K, Theiler: d.Theiler}}
	if d.Theiler > 0 {
		s.batch.Times = rows.Times(d.Theiler)
	}
	return s
}

// At keeps some rows, in rising order.
func (s Space) At(rows []int32) Space {
	if len(rows) == s.batch.Points() {
		return s
	}
	s.rows, s.batch.Y, s.batch.Z = rows, Pick(s.batch.Y, rows), Pick(s.batch.Z, rows)
	if s.batch.Times != nil {
		s.batch.Times = Pick([][]int32{s.batch.Times}, rows)[0]
	}
	return s
}

// Pick returns some rows of columns.
func Pick[T any](columns [][]T, rows []int32) [][]T {
	picked := make([][]T, len(columns))
	for c, column := range columns {
		picked[c] = make([]T, len(rows))
		for i, row := range rows {
			picked[c][i] = column[row]
		}
	}
	return picked
}

// Values returns that of each source, whose columns have the rows that remain. A
// source without columns has the value 0.
func (s Space) Values(ctx context.Context, sources [][][]float32) ([]float64, error) {
	values, byWidth := make([]float64, len(sources)), map[int][]int{}
	for i, source := range sources {
		if len(source) > 0 {
			byWidth[len(source)] = append(byWidth[len(source)], i)
		}
	}
	for _, width := range slices.Sorted(maps.Keys(byWidth)) {
		var alike [][][]float32
		for _, i := range byWidth[width] {
			alike = append(alike, sources[i])
		}
		lanes, err := s.lanes(ctx, alike, make([][]int32, 1))
		if err != nil {
			return nil, err
		}
		for lane, i := range byWidth[width] {
			values[i] = lanes[lane]
		}
	}
	return values, nil
}

// Moved is as Estimator.Values, for equally wide sources whose columns have all rows.
func (s Space) Moved(ctx context.Context, sources [][][]float32, null *surrogate.Null, from, to int) ([][]float64, error) {
	var moves [][]int32
	var err error
	count := len(sources)
	if s.rows == nil {
		moves, err = s.maps(ctx, null, from, to)
	} else {
		sources, moves = s.copies(sources, null, from, to), make([][]int32, 1)
	}
	if err != nil {
		return nil, err
	}
	values, err := s.lanes(ctx, sources, moves)
	return slices.Collect(slices.Chunk(values, count)), err
}

func (s Space) maps(ctx context.Context, null *surrogate.Null, from, to int) ([][]int32, error) {
	moves, memory := make([][]int32, to-from), pages.Make[int32]((to-from)*null.Rows)
	return moves, parallel.For(ctx, s.data.Threads, to-from, func(_ context.Context, i int) error {
		moves[i] = null.Map(from+i, memory[i*null.Rows:])
		return nil
	})
}

// copies makes each surrogate a source of its own, since it may draw on rows that do not remain.
func (s Space) copies(sources [][][]float32, null *surrogate.Null, from, to int) (all [][][]float32) {
	buffer := make([]int32, null.Rows)
	for surrogate := from; surrogate < to; surrogate++ {
		rows := s.rows
		if moved := null.Map(surrogate, buffer); moved != nil {
			rows = Pick([][]int32{moved}, rows)[0]
		}
		for _, source := range sources {
			all = append(all, Pick(source, rows))
		}
	}
	return all
}

func (s Space) lanes(ctx context.Context, sources [][][]float32, moves [][]int32) ([]float64, error) {
	b := s.batch
	b.Sources, b.Maps = sources, moves
	sums, err := s.backend.Sums(ctx, &b)
	if err != nil {
		return nil, fmt.Errorf("%s back end: %w", s.backend.Name(), err)
	}
	var excess int64
	for _, term := range s.excess() {
		excess += term
	}
	values := make([]float64, len(sums))
	for lane, sum := range sums {
		values[lane] = search.Nats(sum-excess, b.Points(), b.K)
	}
	return values, nil
}

// excess is what each point's term has too much where a back end counts all other
// points as its neighbours in an empty Z, those within the Theiler window too.
func (s Space) excess() []int64 {
	b := &s.batch
	if len(b.Z) > 0 || b.Theiler == 0 {
		return nil
	}
	n := b.Points()
	harmonic, terms := search.Harmonics(n), make([]int64, n)
	first, end := 0, 0
	for i, time := range b.Times {
		for int(time-b.Times[first]) > b.Theiler {
			first++
		}
		for end < n && int(b.Times[end]-time) <= b.Theiler {
			end++
		}
		terms[i] = harmonic[n-1] - harmonic[n-(end-first)]
	}
	return terms
}

// Local returns a source's value at each row that remains. It runs on the CPU whatever
// the back end: it is one lane, and they all agree.
func (s Space) Local(ctx context.Context, source [][]float32) ([]float64, error) {
	cpu, err := search.NewCPU(search.CPUSettings{Threads: s.data.Threads})
	if err != nil {
		return nil, err
	}
	b := s.batch
	b.Sources, b.Maps = [][][]float32{source}, make([][]int32, 1)
	terms, err := cpu.Terms(ctx, &b)
	if err != nil {
		return nil, err
	}
	for i, excess := range s.excess() {
		terms[i] -= excess
	}
	local := make([]float64, len(terms))
	for i, term := range terms {
		local[i] = search.Nats(term, 1, b.K)
	}
	return local, nil
}
