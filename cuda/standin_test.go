//go:build cuda && standin

package cuda

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/devicetest"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

var medium = sample.Shape{Points: 200, X: 2, Y: 1, Z: 1, Sources: 6, Maps: 10, K: 4}

// report is what the stand-in saw of one context.
type report struct {
	Device, Launches, Refusals, Overlaps, Leaks int
	Fault                                       string
}

// standIn steers the driver, and returns a way to read its reports on contexts that have ended.
func standIn(t *testing.T, settings ...string) func() []report {
	path := filepath.Join(t.TempDir(), "report")
	for _, setting := range append(settings, "REPORT="+path) {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv("STANDIN_"+name, value)
	}
	return func() (all []report) {
		text, err := os.ReadFile(path)
		for line := range bytes.Lines(text) {
			all = append(all, report{})
			err = errors.Join(err, json.Unmarshal(line, &all[len(all)-1]))
		}
		if err != nil {
			t.Fatal(err)
		}
		return all
	}
}

// checkLaunches is the number of launches with which Open checks a GPU.
func checkLaunches(t *testing.T) int {
	reports := standIn(t)
	open(t, Settings{}).Close()
	return reports()[0].Launches
}

func TestOneBatchUsesEveryGPU(t *testing.T) {
	probeLaunches := checkLaunches(t)
	reports := standIn(t, "DEVICES=3")
	b := open(t, Settings{})
	devicetest.Agree(t, b, medium)
	b.Close()
	all := reports()
	for _, r := range all {
		if len(all) != 3 || r.Launches <= probeLaunches || r.Leaks > 0 {
			t.Errorf("%+v", all)
		}
	}
}

// Package device tests that the pieces of a batch use both streams at once.
func TestCopiesDoNotWaitForTheOtherStream(t *testing.T) {
	reports := standIn(t)
	g, err := openGPU(0)
	if err != nil {
		t.Fatal(err)
	}
	for _, stream := range g.streams {
		q := &queue{gpu: g, stream: stream}
		if err := errors.Join(q.Resize(0, device.Sizes{device.Maps: 8}), q.Write(0, device.Maps, 8, func([]uint32) {})); err != nil {
			t.Fatal(err)
		}
	}
	g.close()
	if reports()[0].Overlaps != 1 {
		t.Errorf("%+v", reports())
	}
}

func TestLittleMemoryIsRespected(t *testing.T) {
	before := checkLaunches(t)
	reports := standIn(t, "MEMORY=100000")
	b := open(t, Settings{})
	devicetest.Agree(t, b, medium)
	if b.Close(); reports()[0].Refusals > 0 || reports()[0].Launches < before+100 {
		t.Errorf("%+v", reports())
	}
}

func TestOutOfMemoryShrinksThePieces(t *testing.T) {
	reports := standIn(t, "MEMORY=100000000", "TAKEN=99900000")
	b := open(t, Settings{})
	devicetest.Agree(t, b, medium)
	huge := medium
	huge.Points = 5000
	if _, err := b.Sums(t.Context(), huge.Batch()); !errors.Is(err, device.ErrUnfit) {
		t.Errorf("a batch that cannot fit: %v", err)
	}
	if b.Close(); reports()[0].Refusals == 0 || reports()[0].Leaks > 0 {
		t.Errorf("%+v", reports())
	}
}

func TestLostGPU(t *testing.T) {
	standIn(t, fmt.Sprint("LOSE_AFTER=", checkLaunches(t)+2))
	b := open(t, Settings{})
	for range 2 {
		if _, err := b.Sums(t.Context(), medium.Batch()); !errors.Is(err, cu.LaunchFailed) {
			t.Errorf("asked for by name: %v", err)
		}
	}
	cpu, _ := search.NewCPU(search.CPUSettings{})
	var said error
	fallback := auto.New(auto.Settings{
		CPU: cpu, Eager: true, Say: func(err error) { said = err },
		Open: func(context.Context) (auto.Device, error) { return open(t, Settings{}), nil },
	})
	if devicetest.Agree(t, fallback, medium); !errors.Is(said, cu.LaunchFailed) {
		t.Errorf("auto said %v", said)
	}
}

func TestUnusableGPUsAreLeftOut(t *testing.T) {
	standIn(t, "DEVICES=2", "OLD=0")
	b := open(t, Settings{})
	if !strings.HasPrefix(b.Device(), "stand-in GPU 1, without GPU 0: ") || !strings.Contains(b.Device(), "capability 6") {
		t.Error(b.Device())
	}
	standIn(t, "LOSE_AFTER=0")
	if _, err := Open(t.Context(), Settings{}); !errors.Is(err, device.ErrCheck) {
		t.Errorf("with none left: %v", err)
	}
}

func TestCancelledBatchLeavesTheGPUUsable(t *testing.T) {
	b := open(t, Settings{limits: device.Limits{Memory: 1 << 26, Buffer: 1 << 26, Steps: 1, Width: 1 << 16}})
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	long := sample.Shape{Points: 3000, X: 1, Y: 1, Z: 8, Sources: 8, Maps: 8, K: 4}
	if _, err := b.Sums(ctx, long.Batch()); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
	devicetest.Agree(t, b, medium)
	devicetest.Agree(t, b, medium)
}

// The other tests find no race in the PTX. They would if it lacked any one barrier.
func TestEveryMissingBarrierShowsAsARace(t *testing.T) {
	barriers := strings.Count(ptx, "bar.sync")
	if barriers == 0 {
		t.Fatal("the PTX has no barrier")
	}
	for barrier := range barriers {
		reports := standIn(t, fmt.Sprint("SKIP_BARRIER=", barrier))
		_, err := Open(t.Context(), Settings{})
		if !errors.Is(err, device.ErrCheck) || !strings.Contains(reports()[0].Fault, "raced") {
			t.Errorf("without barrier %d: %v, %+v", barrier, err, reports())
		}
	}
}

// The other tests mean something only if the stand-in can refuse.
func TestStandInEnforcesTheRules(t *testing.T) {
	standIn(t, "DEVICES=2")
	b := open(t, Settings{})
	q := &queue{gpu: b.gpus[0], stream: b.gpus[0].streams[0]}
	if err := q.Resize(0, device.Sizes{8, 8, 8, 8, 8, 8, 8}); err != nil {
		t.Fatal(err)
	}
	run := func(height int) error {
		return q.Run([]*device.Step{{
			Params:   device.Params{Points: 100, Columns: 1, Sources: 1, Lanes: 4, Quads: 1},
			Launches: []device.Launch{{Kernel: device.Spread, Width: 1, Height: height}}, Out: make([]uint32, 1),
		}})
	}
	first := q.sets[0][0]
	_, noContext := cu.MemAlloc(4)
	for i, c := range [][2]error{
		{noContext, cu.InvalidContext},
		{b.gpus[1].do(q.stream.Synchronize), cu.InvalidHandle},
		{q.do(func() error { return cu.MemcpyHtoDAsync(first.address, unsafe.Pointer(&first.pinned[0]), 36, q.stream) }), cu.InvalidValue},
		{q.Resize(1, device.Sizes{device.State: 1 << 30}), device.ErrMemory},
		{run(65536), cu.InvalidValue},
		{run(1), cu.IllegalAddress},
		{q.do(q.stream.Synchronize), cu.IllegalAddress},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("breach %d gave %v, not %v", i, c[0], c[1])
		}
	}
}
