//go:build js

package main

import (
	"context"
	"encoding/json"
	"errors"
	"syscall/js"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/internal/gpu/auto"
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

	named    *shaders.Backend
	fallback *auto.Backend
	notice   string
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
	return reply{value: map[string]any{
		"outline": w.job.Outline(), "units": w.job.Units(), "work": w.job.Work().Seconds(),
		"searches": w.job.Searches(), "args": w.args,
	}}, nil
}

func (w *worker) unit(c call, a jobArguments) (reply, error) {
	if err := w.prepare(c.ctx, a); err != nil {
		return reply{}, err
	}
	backend, err := w.backend(c.ctx, a.Backend)
	if err != nil {
		return reply{}, err
	}
	var told time.Time
	parts, err := w.job.Run(c.ctx, []int{a.Unit}, backend, func(p analysis.Progress) {
		if time.Since(told) > 100*time.Millisecond {
			told = time.Now()
			c.progress.Invoke(p.Fraction)
		}
	})
	if err != nil {
		if a.Backend == "webgpu" {
			// The device may be lost, so the next job opens another.
			w.named.Close()
			w.named = nil
		}
		return reply{}, err
	}
	value := map[string]any{"part": parts[0], "run": w.job.RunInfo(backend, 0)}
	if a.Backend == "auto" && w.notice != "" {
		value["notice"] = w.notice
	}
	return reply{value: value}, nil
}

func (w *worker) backend(ctx context.Context, name string) (_ search.Backend, err error) {
	if name == "webgpu" {
		if w.named == nil {
			w.named, err = shaders.Open(ctx, shaders.Settings{})
		}
		return w.named, err
	}
	cpu, err := search.NewCPU(search.CPUSettings{Threads: 1})
	if err != nil || name == "cpu" {
		return cpu, err
	}
	if w.fallback == nil {
		// Eager, because the page asks for auto only for a long job, and this CPU is a slow one.
		w.fallback = auto.New(auto.Settings{CPU: cpu, Open: shaders.Hardware, Eager: true, Say: w.say})
	}
	return w.fallback, nil
}

func (w *worker) say(err error) {
	if w.notice = err.Error(); !errors.As(err, new(*auto.Failure)) {
		w.notice += "; carrying on with the CPU"
	}
}

// probe replies with why there is no GPU to trust, or with "" if there is one.
func (w *worker) probe(c call) (reply, error) {
	device, err := shaders.Hardware(c.ctx)
	if err != nil {
		w.say(err)
		return reply{value: w.notice}, nil
	}
	device.Close()
	return reply{value: ""}, nil
}
