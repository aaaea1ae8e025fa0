//go:build js

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/doctor"
	"github.com/headwater-net/headwater/shaders"
	"github.com/headwater-net/headwater/shared/analysis"
)

// openGPU keeps the device for the next job.
func (w *worker) openGPU(ctx context.Context, hardwareOnly bool) (err error) {
	if w.gpu == nil {
		w.gpu, err = shaders.Open(ctx, shaders.Settings{HardwareOnly: hardwareOnly})
	} else if hardwareOnly && w.gpu.Software() {
		err = shaders.ErrSoftware
	}
	return err
}

func (w *worker) closeGPU() {
	if w.gpu != nil {
		w.gpu.Close()
		w.gpu = nil
	}
}

// probe replies with why there is no GPU for auto, or with "" if there is one.
func (w *worker) probe(c call) (reply, error) {
	why := ""
	if err := w.openGPU(c.ctx, true); err != nil {
		why = err.Error()
	}
	return reply{value: why}, nil
}

type unitsArguments struct {
	jobArguments
	Units []int
	// Together is how many of them may be under way at once.
	Together int
}

// sharing is a back end for which a job runs so many units at once.
type sharing struct {
	*auto.Backend
	units int
}

func (s sharing) Concurrency() int { return s.units }

// units does units on the GPU. Its progress is the share done, or a finished unit as
// JSON. If the GPU is found wrong it stops and says so, since the page has more cores
// with which to do the work again.
func (w *worker) units(c call, a unitsArguments) (reply, error) {
	if err := w.prepare(c.ctx, a.jobArguments); err != nil {
		return reply{}, err
	}
	if err := w.openGPU(c.ctx, a.Backend == "auto"); err != nil {
		return reply{}, err
	}
	ctx, stop := context.WithCancelCause(c.ctx)
	defer stop(nil)
	backend := sharing{auto.Only(w.gpu, oneCore(), func(failure error) { stop(errors.Unwrap(failure)) }), a.Together}
	advance := throttled(c.progress)
	_, err := w.job.Run(ctx, a.Units, backend, func(p analysis.Progress) {
		advance(p)
		if p.Part == nil || ctx.Err() != nil {
			return
		}
		text, err := json.Marshal(finished{*p.Part, w.job.RunInfo(backend, 0)})
		if err != nil {
			stop(err)
			return
		}
		c.progress.Invoke(string(text))
	})
	cause := context.Cause(ctx)
	if err == nil && cause == nil {
		return reply{value: map[string]any{}}, nil
	}
	w.closeGPU() // it may be lost, so the next job opens another
	if errors.Is(cause, auto.ErrWrong) {
		return reply{value: map[string]any{"wrong": cause.Error()}}, nil
	}
	return reply{}, cmp.Or(cause, err)
}

// doctor checks a device of its own, software or not.
func (*worker) doctor(c call) (reply, error) {
	report := doctor.New(c.ctx, oneCore(), 1, true)
	gpu, err := shaders.Open(c.ctx, shaders.Settings{})
	if err != nil {
		report.Unopened("webgpu", err)
	} else {
		defer gpu.Close()
		report.Examine(c.ctx, gpu, gpu.Device(), gpu.Software())
	}
	return reply{value: map[string]any{"report": report.String(), "failed": report.Err() != nil}}, nil
}
