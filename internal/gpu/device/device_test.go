package device

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

// The kernels are tested through the back ends. These tests are of what a wrong
// sum would not show, and of sizes that software devices cannot reach.

func TestTreeSplitsAtMedians(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n, levels := 1+r.IntN(700), 1+r.IntN(1000)
		column := make([]float32, n)
		for i := range column {
			column[i] = float32(r.IntN(levels))
		}
		tree := newTree([][]float32{column}, sourceLeaf)
		sorted := slices.Sorted(slices.Values(column))
		for j := range ceilDiv(n, sourceLeaf) {
			node, values := 1<<tree.depth+j, sorted[j*sourceLeaf:min((j+1)*sourceLeaf, n)]
			if tree.lo[node] != values[0] || tree.hi[node] != values[len(values)-1] {
				t.Fatalf("%d points: leaf %d spans %v to %v, not %v", n, j, tree.lo[node], tree.hi[node], values)
			}
		}
	}
}

func TestPiecesCoverEachTermOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		n, devices := 5+r.IntN(1<<r.IntN(21)), 1+r.IntN(8)
		b := &search.Batch{
			Y:       [][]float32{make([]float32, n)},
			Sources: make([][][]float32, 1+r.IntN(1<<r.IntN(11))), Maps: make([][]int32, 1+r.IntN(1<<r.IntN(9))),
		}
		reached := make([]int, b.Lanes())
		all := pieces(b, devices)
		for _, p := range all {
			for lane := range p.lanes() {
				at := &reached[(p.maps.from+lane/p.sources.len())*len(b.Sources)+p.sources.from+lane%p.sources.len()]
				if *at != p.places.from {
					t.Fatalf("%+v follows place %d", p, *at)
				}
				*at = p.places.to
			}
		}
		if slices.Min(reached) != n || n*b.Lanes() > 1<<17 && n > 100 && len(all) < devices {
			t.Fatalf("%d points × %d lanes on %d devices: %+v", n, b.Lanes(), devices, all)
		}
	}
}

// recorder is a queue that computes nothing, and notes the most that it is asked for.
type recorder struct {
	size           sizes
	total, largest int64
	grid           int
	points         uint32
	drops          bool
}

func (r *recorder) Resize(b Buffer, words int) error {
	r.size[b] = int64(words)
	total, largest := r.size.bytes()
	r.total, r.largest = max(r.total, total), max(r.largest, largest)
	return nil
}

func (r *recorder) Write(b Buffer, words int, _ func([]uint32)) error {
	if int64(words) > r.size[b] {
		return errors.New("a write passes the end of its buffer")
	}
	if b == Out {
		r.points = 0
	}
	return nil
}

func (r *recorder) Run(p *Params, launches []Launch, out []uint32) error {
	for _, l := range launches {
		r.grid = max(r.grid, l.Width, l.Height)
	}
	if !r.drops {
		r.points += p.Tile
	}
	out[outPoints] = r.points
	return nil
}

var webGPU = Limits{Memory: 384 << 20, Buffer: 128 << 20, Steps: 30_000, Width: 65535}

// solveBlank solves a batch of any size at once, because a recorder reads no data.
func solveBlank(q Queue, points, x, z, sources, maps int) error {
	l, err := newLayout(&search.Batch{
		Y: [][]float32{make([]float32, points)}, Z: make([][]float32, z), K: 4,
		Sources: slices.Repeat([][][]float32{make([][]float32, x)}, sources), Maps: make([][]int32, maps),
	}, 1)
	w := &worker{Port: Port{q, webGPU}}
	for _, p := range pieces(l.Batch, 1) {
		err = errors.Join(err, w.solve(context.Background(), l, p, make([]int64, l.Lanes())))
	}
	return err
}

func TestLargeBatchesKeepWithinTheLimits(t *testing.T) {
	for _, c := range [][5]int{{3_000_000, 1, 1, 3, 20}, {4_000_000, 1, 0, 2, 2}, {450_000, 17, 8, 1, 300}, {1000, 1, 3, 500, 200}} {
		r := new(recorder)
		if err := solveBlank(r, c[0], c[1], c[2], c[3], c[4]); err != nil {
			t.Errorf("%v: %v", c, err)
		}
		if r.total > webGPU.Memory || r.largest > webGPU.Buffer || r.grid > webGPU.Width {
			t.Errorf("%v: %+v", c, r)
		}
	}
	if err := solveBlank(new(recorder), 1_000_000, 17, 8, 1, 1); !errors.Is(err, ErrUnfit) {
		t.Errorf("a source larger than a buffer: %v", err)
	}
}

func TestDroppedWorkIsAnError(t *testing.T) {
	if err := solveBlank(&recorder{drops: true}, 100, 1, 1, 1, 1); err == nil || !strings.Contains(err.Error(), "dropped") {
		t.Error(err)
	}
}

func TestClosedEngineRefuses(t *testing.T) {
	r := new(recorder)
	e, b := NewEngine([]Port{{r, webGPU}}, 1), sample.Shape{Points: 9, X: 1, Y: 1, Sources: 1, Maps: 1, K: 4}.Batch()
	if _, err := e.Sums(t.Context(), b); err != nil {
		t.Fatal(err)
	}
	e.Close(func() {})
	if _, err := e.Sums(t.Context(), b); !errors.Is(err, errClosed) || r.size != (sizes{}) {
		t.Errorf("%v, with %v words held", err, r.size)
	}
}

// timed is a recorder whose copies and kernels each take a second on the test's fake clock.
type timed struct{ recorder }

func (q *timed) Write(b Buffer, words int, fill func([]uint32)) error {
	if b == Maps {
		time.Sleep(time.Second)
	}
	return q.recorder.Write(b, words, fill)
}

func (q *timed) Run(p *Params, launches []Launch, out []uint32) error {
	if p.First == 0 {
		time.Sleep(time.Second)
	}
	return q.recorder.Run(p, launches, out)
}

func TestPiecesOfOneBatchOverlap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, start := NewEngine([]Port{{new(timed), webGPU}, {new(timed), webGPU}}, 1), time.Now()
		b := sample.Shape{Points: 9, X: 1, Y: 1, Z: 1, Sources: 128, Maps: 256, K: 4}.Batch()
		if _, err := e.Sums(t.Context(), b); err != nil || time.Since(start) != time.Duration(len(pieces(b, 1)))*time.Second {
			t.Errorf("%d pieces took %v: %v", len(pieces(b, 1)), time.Since(start), err)
		}
	})
}

func TestPaceSettlesOnShortRounds(t *testing.T) {
	const cost = 30_000
	var p pace
	// The same queue meets a fast device, and then one a tenth as fast.
	for _, perPlace := range []time.Duration{time.Microsecond, 10 * time.Microsecond} {
		var took time.Duration
		for range 12 {
			places := p.places(cost)
			took = time.Millisecond + time.Duration(places)*perPlace
			p.observe(float64(places)*cost, took)
		}
		if took < roundTime/2 || took > roundTime*11/10 {
			t.Errorf("rounds take %v", took)
		}
	}
}
