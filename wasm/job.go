//go:build js

package main

import (
	"context"
	"encoding/json"
	"syscall/js"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/shaders"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// worker keeps the last recording, job and device, since the next unit usually wants the same.
type worker struct {
	data *series.Data

	key  string
	job  *analysis.Job
	args []string

	gpu *shaders.Backend
}

func (w *worker) load(c call) (_ reply, err error) {
	w.data, w.job = nil, nil
	bytes := make([]byte, c.attachment.Length())
	js.CopyBytesToGo(bytes, c.attachment)
	w.data, err = wire.Decode(bytes)
	return reply{}, err
}

type jobArguments struct {
	Method   string
	Settings json.RawMessage
	// Backend is cpu, webgpu or auto.
	Backend string
	Unit    int
	// Guess asks a plan for the time on one core here, from a trial of about a second.
	Guess bool
}

func (w *worker) prepare(ctx context.Context, a jobArguments) error {
	if key := a.Method + string(a.Settings); w.job == nil || key != w.key {
		request, err := analysis.DecodeRequest(a.Method, a.Settings)
		if err != nil {
			return err
		}
		w.key, w.args = key, append([]string{}, option.Args(request)...)
		request.Base().Threads = 1
		if w.job, err = analysis.Prepare(ctx, request, w.data); err != nil {
			return err
		}
	}
	if a.Backend == "webgpu" && !w.job.Searches() {
		return fault.Inputf("--backend webgpu runs the ksg estimator only, which this analysis does not use; drop it")
	}
	return nil
}

func (w *worker) plan(c call, a jobArguments) (reply, error) {
	if err := w.prepare(c.ctx, a); err != nil {
		return reply{}, err
	}
	value := map[string]any{
		"outline": w.job.Outline(), "units": w.job.Units(), "work": w.job.Work().Seconds(),
		"searches": w.job.Searches(), "args": w.args,
	}
	if a.Guess {
		value["guess"] = w.job.Guess(c.ctx).Seconds()
	}
	return reply{value: value}, nil
}

// finished is a unit, and where it ran.
type finished struct {
	Part analysis.Part    `json:"part"`
	Run  analysis.RunInfo `json:"run"`
}

// unit does one unit on the CPU.
func (w *worker) unit(c call, a jobArguments) (reply, error) {
	if err := w.prepare(c.ctx, a); err != nil {
		return reply{}, err
	}
	cpu := oneCore()
	parts, err := w.job.Run(c.ctx, []int{a.Unit}, cpu, throttled(c.progress))
	if err != nil {
		return reply{}, err
	}
	return reply{value: finished{parts[0], w.job.RunInfo(cpu, 0)}}, nil
}

func oneCore() *search.CPU {
	cpu, _ := search.NewCPU(search.CPUSettings{Threads: 1}) // the default kernel always exists
	return cpu
}

// throttled tells JavaScript the share that is done, ten times a second at most.
func throttled(progress js.Value) func(analysis.Progress) {
	var told time.Time
	return func(p analysis.Progress) {
		if time.Since(told) > 100*time.Millisecond {
			told = time.Now()
			progress.Invoke(p.Fraction)
		}
	}
}
