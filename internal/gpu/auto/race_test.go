package auto_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device/simulated"
	"github.com/headwater-net/headwater/shared/search"
)

// The tests in this file run on a virtual clock, and all their sums are 0.

const cpuRate = 5e6 // points × lanes a second

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}

type zeros struct{}

func (zeros) Name() string { return "cpu" }
func (zeros) Sums(_ context.Context, b *search.Batch) ([]int64, error) {
	return make([]int64, b.Lanes()), nil
}

// cores is a CPU that all batches share in turns. Its cost differs from the referee's
// guess: it depends on k, and a point's list costs more.
type cores struct {
	zeros
	turn chan struct{}
}

func (c cores) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	const turns = 8
	seconds := float64(b.Points()*(b.Lanes()+48)*b.K) / 4 / cpuRate
	for range turns {
		c.turn <- struct{}{}
		err := sleep(ctx, time.Duration(seconds/turns*float64(time.Second)))
		<-c.turn
		if err != nil {
			return nil, err
		}
	}
	return c.zeros.Sums(ctx, b)
}

// model is a device in a few lines, for the faults that package simulated does not have.
// It takes a time that depends on the batch's number and on the CPU's time for it.
type model struct {
	zeros
	mutex   sync.Mutex
	batches int
	takes   func(batch int, cpu time.Duration) (time.Duration, error)
}

func (*model) Close() {}

func (m *model) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	m.mutex.Lock()
	m.batches++
	took, failure := m.takes(m.batches, time.Duration(float64(b.Points()*b.Lanes())/cpuRate*float64(time.Second)))
	m.mutex.Unlock()
	if err := errors.Join(sleep(ctx, took), failure); err != nil {
		return nil, err
	}
	return m.zeros.Sums(ctx, b)
}

// job is units that each send batches of many sizes in turn.
type job struct{ units, batches, mostLanes int }

var column = make([]float32, 1000)

func (j job) time(t *testing.T, backend search.Backend) time.Duration {
	start := time.Now()
	var all sync.WaitGroup
	for unit := range j.units {
		all.Go(func() {
			r := rand.New(rand.NewPCG(1, uint64(unit)))
			for range j.batches {
				lanes := int(math.Pow(float64(j.mostLanes), 0.5+r.Float64()/2))
				one := [][]float32{column}
				b := &search.Batch{Y: one, Z: one, Sources: [][][]float32{one}, Maps: make([][]int32, lanes), K: 2 + r.IntN(7)}
				if _, err := backend.Sums(t.Context(), b); err != nil {
					t.Error(err)
				}
			}
		})
	}
	all.Wait()
	return time.Since(start)
}

var jobs = []job{{1, 150, 16_000}, {10, 15, 16_000}, {16, 30, 2000}, {1, 12, 100_000}}

// ratio returns a job's time under auto over its time on the CPU alone.
func (j job) ratio(t *testing.T, open auto.Opener) (ratio float64) {
	synctest.Test(t, func(t *testing.T) {
		cpu := cores{turn: make(chan struct{}, 1)}
		alone := j.time(t, cpu)
		b := auto.New(auto.Settings{CPU: cpu, Open: open, Say: func(error) {}})
		ratio = float64(j.time(t, b)) / float64(alone)
		b.Close()
	})
	return ratio
}

func opens(s simulated.Spec) auto.Opener {
	return func(context.Context) (auto.Device, error) { return simulated.New(s, zeros{}), nil }
}

func TestAutoIsNeverMuchSlowerThanTheCPU(t *testing.T) {
	const never = 1000 * time.Hour
	devices := map[string]auto.Opener{
		"never opens": func(ctx context.Context) (auto.Device, error) { return nil, sleep(ctx, never) },
	}
	for _, speed := range []float64{0.01, 0.7, 1.5, 30} {
		for _, wait := range []simulated.Spec{{}, {Latency: 103 * time.Millisecond}, {Latency: time.Second}} {
			wait.Rate = speed * cpuRate
			devices[fmt.Sprintf("%g times as fast, %v", speed, wait.Latency)] = opens(wait)
		}
	}
	for name, takes := range map[string]func(int, time.Duration) (time.Duration, error){
		"fast, then stuck": func(n int, cpu time.Duration) (time.Duration, error) {
			return cpu/50 + never*time.Duration(min(n/6, 1)), nil
		},
		"stuck every other": func(n int, cpu time.Duration) (time.Duration, error) {
			return cpu*9/10 + never*time.Duration(n/3*(n%2)%2), nil
		},
		"fast, then slow": func(n int, cpu time.Duration) (time.Duration, error) {
			return cpu/50 + 3*cpu*time.Duration(min(n/8, 1)), nil
		},
		"slow to fail": func(n int, cpu time.Duration) (time.Duration, error) {
			if n < 6 {
				return cpu / 50, nil
			}
			return time.Minute, errors.New("lost")
		},
	} {
		devices[name] = func(context.Context) (auto.Device, error) { return &model{takes: takes}, nil }
	}
	worst, where := 0.0, ""
	for name, open := range devices {
		for _, j := range jobs {
			ratio := j.ratio(t, open)
			if ratio > worst {
				worst, where = ratio, fmt.Sprintf("%s, %+v", name, j)
			}
			if ratio > 1.2 {
				t.Errorf("%s, %+v: %.2f times the CPU's time", name, j, ratio)
			}
		}
	}
	t.Logf("at worst %.2f times the CPU's time: %s", worst, where)
}

func TestAutoGainsFromADevice(t *testing.T) {
	long := job{10, 60, 16_000}
	for _, c := range []struct {
		simulated.Spec
		most float64
	}{
		{simulated.Spec{Rate: 30 * cpuRate}, 0.15},
		{simulated.Spec{Rate: 30 * cpuRate, Latency: 103 * time.Millisecond}, 0.35},
		// Alone this device would gain nothing, so the CPU must be working beside it.
		{simulated.Spec{Rate: 0.8 * cpuRate, Latency: 5 * time.Millisecond}, 0.7},
	} {
		ratio := long.ratio(t, opens(c.Spec))
		t.Logf("%+v: %.2f times the CPU's time", c.Spec, ratio)
		if ratio > c.most {
			t.Errorf("that is over %g", c.most)
		}
	}
}

func TestSmallJobsOpenNoDevice(t *testing.T) {
	job{4, 10, 100}.ratio(t, func(context.Context) (auto.Device, error) {
		t.Error("it was opened")
		return nil, errors.New("absent")
	})
}

func TestRaceSeesSpeedBehindLatency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := simulated.New(simulated.Spec{Latency: 103 * time.Millisecond}, zeros{})
		defer g.Close()
		timing, err := auto.Race(t.Context(), g, cores{turn: make(chan struct{}, 1)})
		if err != nil || timing.Speedup() < 1 || timing.Latency < g.Latency {
			t.Errorf("%+v, %v", timing, err)
		}
	})
}
