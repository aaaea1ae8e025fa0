package auto_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device/simulated"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

var full = flag.Bool("full", false, "also run the jobs that take a minute")

func simulateVAR(t *testing.T, settings string) *series.Data {
	t.Helper()
	system, err := simulate.NewSystem("var")
	var fields map[string]json.RawMessage
	err = errors.Join(err, json.Unmarshal([]byte(settings), &fields))
	if err == nil {
		err = option.Decode(system, fields)
	}
	if err != nil {
		t.Fatal(err)
	}
	data, _, err := simulate.Run(t.Context(), system)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func run(t *testing.T, method, settings string, data *series.Data, backend search.Backend, progress func(analysis.Progress)) string {
	t.Helper()
	request, err := analysis.DecodeRequest(method, []byte(settings))
	if err != nil {
		t.Fatal(err)
	}
	result, err := analysis.Run(t.Context(), request, data, backend, progress)
	if err != nil {
		t.Fatal(err)
	}
	result.Run = analysis.RunInfo{}
	text, err := json.Marshal(result)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// oneAtATime keeps the units in order.
type oneAtATime struct{ search.Backend }

func TestAJobOutlivesADeviceThatIsWrongForLargeLaunches(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{})
	data := simulateVAR(t, `{"processes": 2, "samples": 40, "trials": 20}`)
	const settings = `{"estimator": "ksg", "windows": "6:10,10:14,14:39", "delays": "1:2", "surrogates": 50, "threads": 1}`
	var said error
	var retractions, parts int
	wrong := liar{cpu, func(b *search.Batch, _ int) bool { return b.Points() > 400 }}
	b := auto.Only(wrong, cpu, func(err error) { said = err })
	got := run(t, "ensemble", settings, data, oneAtATime{b}, func(p analysis.Progress) {
		if p.Retracted {
			retractions++
		} else if p.Part != nil && retractions == 0 {
			parts++
		}
	})
	want := run(t, "ensemble", settings, data, cpu, nil)
	if got != want || said == nil || retractions != 1 || parts == 0 {
		t.Errorf("the CPU's result: %v; %d parts before %d retractions; said %v", got == want, parts, retractions, said)
	}
	if run(t, "ensemble", settings, data, wrong, nil) == want {
		t.Error("the fault changes nothing even when it is not caught")
	}
}

// narrowness counts the batches of under 64 lanes.
type narrowness struct {
	search.Backend
	narrow *atomic.Int64
}

func (n narrowness) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	if b.Lanes() < 64 {
		n.narrow.Add(1)
	}
	return n.Backend.Sums(ctx, b)
}

type wholeJob struct{ method, system, settings string }

// usage runs the job on an infinitely fast device whose answers take 103 ms. The CPU
// gives the sums, which takes no time on the virtual clock.
func (j wholeJob) usage(t *testing.T) (u simulated.Usage) {
	data := simulateVAR(t, j.system)
	synctest.Test(t, func(t *testing.T) {
		cpu, _ := search.NewCPU(search.CPUSettings{})
		var narrow atomic.Int64
		g := simulated.New(simulated.Spec{Latency: 103 * time.Millisecond}, narrowness{cpu, &narrow})
		defer g.Close()
		start := time.Now()
		run(t, j.method, j.settings, data, auto.Only(g, cpu, func(err error) { t.Error(err) }), nil)
		u = g.Usage()
		t.Logf("%v: %d batches, %d of them under 64 lanes; %d round trips and %d resizes in %.1f s; %.0f%% of lanes filled",
			j, u.Batches, narrow.Load(), u.RoundTrips, u.Resizes, time.Since(start).Seconds(), 100*float64(u.Filled)/float64(u.Launched))
	})
	return u
}

func TestWholeJobsTakeFewRoundTrips(t *testing.T) {
	const large = `{"processes": 10, "samples": 10000}`
	jobs := map[string]wholeJob{"default": {"infer", large, `{}`}}
	if *full {
		jobs["ksg"] = wholeJob{"infer", large, `{"estimator": "ksg", "null": "shift"}`}
		jobs["ensemble"] = wholeJob{"ensemble", `{"processes": 4, "samples": 140, "trials": 50}`,
			`{"estimator": "ksg", "width": 30, "step": 30, "delays": "1:8"}`}
	}
	for name, job := range jobs {
		t.Run(name, func(t *testing.T) {
			if u := job.usage(t); u.Batches == 0 || u.RoundTrips >= 500 {
				t.Error("it should use the device, in under 500 round trips")
			}
		})
	}
}
