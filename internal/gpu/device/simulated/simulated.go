// Package simulated is a GPU that only takes time, for trying the engine and "auto"
// on a test's virtual clock.
package simulated

import (
	"context"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/shared/search"
)

// Spec describes a device.
type Spec struct {
	// Rate is in points × lanes a second, idle lanes included. 0 is infinitely fast.
	Rate float64
	// Latency passes between the end of a round's work and its answer.
	Latency time.Duration
	// Tick, if set, holds each answer until its next multiple, as Firefox's timer does.
	Tick time.Duration
}

// Usage is what the engine has asked of a device.
type Usage struct {
	Batches, RoundTrips, Resizes int
	// Of Launched points × lanes, Filled had work.
	Filled, Launched int64
	// Busy is the time for all its work, and Longest that for the largest round.
	Busy, Longest time.Duration
}

// GPU is a search.Backend whose time is the engine's on a simulated device, with the
// limits of WebGPU, and whose sums are another back end's.
type GPU struct {
	Spec
	engine *device.Engine
	truth  search.Backend

	mutex sync.Mutex
	free  time.Time // when the work in hand ends
	usage Usage
}

// New returns a GPU that must be closed.
func New(s Spec, truth search.Backend) *GPU {
	g := &GPU{Spec: s, truth: truth}
	g.engine = device.NewEngine(device.GPU{
		Queues: []device.Queue{queue{g}, queue{g}},
		Limits: device.Limits{Memory: 384 << 20, Buffer: 128 << 20, Steps: 30_000, Width: device.Width},
	})
	return g
}

// Name implements search.Backend.
func (*GPU) Name() string { return "simulated" }

// Close ends the engine.
func (g *GPU) Close() { g.engine.Close(func() {}) }

// Sums implements search.Backend.
func (g *GPU) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	g.record(func(u *Usage) { u.Batches++ })
	if _, err := g.engine.Sums(ctx, b); err != nil {
		return nil, err
	}
	return g.truth.Sums(ctx, b)
}

// Usage returns the totals so far.
func (g *GPU) Usage() (usage Usage) {
	g.record(func(u *Usage) { usage = *u })
	return usage
}

func (g *GPU) record(change func(*Usage)) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	change(&g.usage)
}

type queue struct{ *GPU }

// Resize takes a message to a browser's GPU process and back, which no timer holds up.
func (q queue) Resize(int, device.Sizes) error {
	q.record(func(u *Usage) { u.Resizes++ })
	time.Sleep(min(q.Latency, time.Millisecond))
	return nil
}

func (queue) Write(int, device.Buffer, int, func([]uint32)) error { return nil }

func (q queue) Run(steps []*device.Step) error {
	const lanesPerThread = 4
	var filled, launched int64
	for _, step := range steps {
		step.Out[device.OutPoints] += step.Params.Tile
		filled += int64(step.Params.Tile) * int64(step.Params.Lanes)
		teams := (step.Params.Quads + step.Params.Team - 1) / step.Params.Team
		launched += int64(step.Params.Tile) * int64(teams*step.Params.Team*lanesPerThread)
	}
	var work time.Duration
	if q.Rate > 0 {
		work = time.Duration(float64(launched) / q.Rate * float64(time.Second))
	}
	var answer time.Time
	q.record(func(u *Usage) {
		u.RoundTrips++
		u.Filled, u.Launched, u.Busy, u.Longest = u.Filled+filled, u.Launched+launched, u.Busy+work, max(u.Longest, work)
		q.free = time.Now().Add(max(time.Until(q.free), 0) + work)
		answer = q.free.Add(q.Latency)
	})
	if q.Tick > 0 {
		answer = answer.Truncate(q.Tick).Add(q.Tick)
	}
	time.Sleep(time.Until(answer))
	return nil
}
