package device

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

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
	sets           [Sets]Sizes
	total, largest int64
	launches       []Launch
	steps          []Params
	// memory, if set, is all that the device really has.
	memory int64
	drops  bool
}

func (r *recorder) Resize(set int, words Sizes) error {
	r.sets[set] = words
	all, _ := (&store{sizes: r.sets}).held()
	if r.memory > 0 && all > r.memory {
		return ErrMemory
	}
	_, largest := words.bytes()
	r.total, r.largest = max(r.total, all), max(r.largest, largest)
	return nil
}

func (r *recorder) Write(set int, b Buffer, words int, _ func([]uint32)) error {
	if int64(words) > r.sets[set][b] {
		return errors.New("a write passes the end of its buffer")
	}
	return nil
}

func (r *recorder) Run(steps []*Step) error {
	for _, step := range steps {
		r.launches, r.steps = append(r.launches, step.Launches...), append(r.steps, step.Params)
		if !r.drops {
			step.Out[OutPoints] += step.Params.Tile
		}
	}
	return nil
}

var webGPU = Limits{Memory: 384 << 20, Buffer: 128 << 20, Steps: 30_000, Width: Width}

// solveBlank solves a batch of any size at once, because a recorder reads no data.
func solveBlank(t *testing.T, q Queue, points, x, z, sources, maps int) error {
	e := NewEngine(GPU{[]Queue{q}, webGPU})
	defer e.Close(func() {})
	b := &search.Batch{
		Y: [][]float32{make([]float32, points)}, Z: make([][]float32, z), K: 4,
		Sources: slices.Repeat([][][]float32{make([][]float32, x)}, sources), Maps: make([][]int32, maps),
	}
	l, err := newLayout(b, 1)
	if err == nil {
		_, err = e.solve(t.Context(), &request{layout: l})
	}
	return err
}

func TestLargeBatchesKeepWithinTheLimits(t *testing.T) {
	for _, c := range [][5]int{{3_000_000, 1, 1, 3, 20}, {4_000_000, 1, 0, 2, 2}, {450_000, 17, 8, 1, 300}, {1000, 1, 3, 500, 200}} {
		r := new(recorder)
		if err := solveBlank(t, r, c[0], c[1], c[2], c[3], c[4]); err != nil {
			t.Errorf("%v: %v", c, err)
		}
		tooLarge := slices.ContainsFunc(r.launches, func(l Launch) bool { return max(l.Width, l.Height) > 65535 })
		if r.total > webGPU.Memory || r.largest > webGPU.Buffer || tooLarge {
			t.Errorf("%v: %d bytes, %d in one buffer; a grid is too large: %v", c, r.total, r.largest, tooLarge)
		}
	}
	if err := solveBlank(t, new(recorder), 1_000_000, 17, 8, 1, 1); !errors.Is(err, ErrUnfit) {
		t.Errorf("a source larger than a buffer: %v", err)
	}
}

func TestDroppedWorkIsAnError(t *testing.T) {
	if err := solveBlank(t, &recorder{drops: true}, 100, 1, 1, 1, 1); err == nil || !strings.Contains(err.Error(), "dropped") {
		t.Error(err)
	}
}

func TestClosedEngineRefuses(t *testing.T) {
	r := new(recorder)
	e, b := NewEngine(GPU{[]Queue{r}, webGPU}), sample.Shape{Points: 9, X: 1, Y: 1, Sources: 1, Maps: 1, K: 4}.Batch()
	if _, err := e.Sums(t.Context(), b); err != nil {
		t.Fatal(err)
	}
	e.Close(func() {})
	if _, err := e.Sums(t.Context(), b); !errors.Is(err, errClosed) || r.sets != [Sets]Sizes{} {
		t.Errorf("%v, with %v words held", err, r.sets)
	}
}

func TestEveryTermIsDoneOnceInLessMemoryThanClaimed(t *testing.T) {
	const points, sources, maps = 20_000, 30, 50
	r := &recorder{memory: 9 << 20}
	if err := solveBlank(t, r, points, 2, 1, sources, maps); err != nil {
		t.Fatal(err)
	}
	terms := 0
	for _, p := range r.steps {
		terms += int(p.Tile * p.Lanes)
	}
	if terms != points*sources*maps || r.sets != [Sets]Sizes{} {
		t.Errorf("%d terms, with %v words held", terms, r.sets)
	}
}

// selfish is one of several queues on a device that has memory for whichever asks first.
type selfish struct {
	recorder
	owner *atomic.Pointer[selfish]
}

func (s *selfish) Resize(set int, words Sizes) error {
	s.owner.CompareAndSwap(nil, s)
	if words != (Sizes{}) && s.owner.Load() != s {
		return ErrMemory
	}
	return s.recorder.Resize(set, words)
}

func TestAQueueWithoutMemoryLeavesItsWorkToTheOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var owner atomic.Pointer[selfish]
		e := NewEngine(GPU{[]Queue{&selfish{owner: &owner}, &selfish{owner: &owner}}, webGPU})
		defer e.Close(func() {})
		for range 4 {
			synctest.Wait() // so that the workers take turns
			if _, err := e.Sums(t.Context(), checkShapes[0].Batch()); err != nil {
				t.Error(err)
			}
		}
		if staff := e.stations[0].staff.Load(); staff != 1 {
			t.Errorf("%d workers are left", staff)
		}
	})
}

func TestCheckTakesEveryShapeOfLaunch(t *testing.T) {
	r := new(recorder)
	e := NewEngine(GPU{[]Queue{r}, webGPU})
	for _, s := range checkShapes {
		if _, err := e.sums(t.Context(), s.Batch(), true); err != nil {
			t.Fatal(err)
		}
	}
	if err := e.Check(t.Context()); err == nil {
		t.Error("a device that computes nothing passed")
	}
	e.Close(func() {})
	for k := range Kernels {
		if !slices.ContainsFunc(r.launches, func(l Launch) bool { return l.Kernel == k && l.Width > 1 && l.Height > 1 }) {
			t.Errorf("%v never had a grid of several rows", k)
		}
	}
	for team := uint32(leastTeam); team <= threads; team *= 2 {
		if !slices.ContainsFunc(r.steps, func(p Params) bool { return p.Team == team && (p.First > 0 || p.Quads > team) }) {
			t.Errorf("teams of %d never had a second tile or a second team to a place", team)
		}
	}
}
