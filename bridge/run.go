package bridge

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

// order is a submission with its data.
type order struct {
	protocol.Command
	request analysis.Request
	data    *series.Data
}

// outcome runs a job and returns its last message.
func (q *queue) outcome(ctx context.Context, j *job, o *order) (last []byte) {
	defer func() {
		if r := recover(); r != nil {
			q.log.Printf("job %s failed: %v\n%s", j.id, r, debug.Stack())
			last = explain("failed", j.id, fmt.Errorf("internal error: %v", r))
		}
	}()
	result, err := q.run(ctx, j, o)
	if err == nil {
		last, err = carry("result", j.id, result)
	}
	switch {
	case err == nil:
		q.log.Printf("job %s done in %g s on %s", j.id, result.Run.Seconds, result.Run.Backend)
		return last
	case ctx.Err() != nil:
		q.log.Printf("job %s cancelled", j.id)
		return encode(protocol.Event{Type: "cancelled", Job: j.id})
	}
	q.log.Printf("job %s failed: %q", j.id, err)
	return explain("failed", j.id, err)
}

func (q *queue) run(ctx context.Context, j *job, o *order) (*analysis.Result, error) {
	// A job is prepared while others run, so that bad input is refused without a wait.
	firstToPrepare := func() bool {
		return q.line[slices.IndexFunc(q.line, func(other *job) bool { return other.status.State == "preparing" })] == j
	}
	if err := q.await(ctx, firstToPrepare); err != nil {
		return nil, err
	}
	start, common := time.Now(), o.request.Base()
	threads := min(cmp.Or(common.Threads, q.about.Threads), q.about.Threads)
	common.Threads = threads
	prepared, err := analysis.Prepare(ctx, o.request, o.data)
	if err != nil {
		return nil, err
	}
	outline, err := carry("outline", j.id, prepared.Outline())
	if err != nil {
		return nil, err
	}
	preparing := time.Since(start)
	q.change(func() {
		j.status.State, j.status.Units, j.story = "queued", prepared.Units(), [][]byte{outline}
		j.work, j.searches = prepared.Work().Seconds(), prepared.Searches()
	})

	if err := q.await(ctx, func() bool { return q.line[0] == j && (q.backend != "" || !j.searches) }); err != nil {
		return nil, err
	}
	q.change(func() { j.status.State, j.started = "running", time.Now() })
	q.log.Printf("job %s started: %s on %s", j.id, o.Analysis, megabytes(o.Bytes))
	backend, err := q.open(prepared, o.Backend, threads)
	if err != nil {
		return nil, err
	}
	parts, err := prepared.Run(ctx, nil, backend, q.reporter(j))
	if err != nil {
		return nil, err
	}
	result, err := analysis.Assemble(prepared.Outline(), parts)
	if err != nil {
		return nil, err
	}
	took := time.Since(j.started)
	result.Run = prepared.RunInfo(backend, preparing+took)
	result.Run.Files = o.Files
	if j.searches {
		q.change(func() { q.worked, q.took = q.worked+j.work, q.took+took.Seconds() })
	}
	return result, nil
}

// reporter records every finished part, and other progress ten times a second.
func (q *queue) reporter(j *job) func(analysis.Progress) {
	var reported time.Time
	return func(p analysis.Progress) {
		if p.Part == nil && time.Since(reported) < 100*time.Millisecond {
			return
		}
		reported = time.Now()
		var parts [][]byte
		if p.Part != nil {
			// A part that has no JSON fails the job when the result is written.
			if part, err := carry("part", j.id, p.Part); err == nil {
				parts = append(parts, part)
			}
		}
		q.change(func() {
			j.status.Fraction, j.status.Done, j.story = p.Fraction, p.Done, append(j.story, parts...)
		})
	}
}

// carry returns the message whose one other member is named as its type.
func carry(kind, id string, content any) ([]byte, error) {
	return json.Marshal(map[string]any{"type": kind, "job": id, kind: content})
}

func encode(e protocol.Event) []byte {
	text, _ := json.Marshal(e) // it holds only text and finite numbers
	return text
}

// explain returns a message of type refused or failed.
func explain(kind, id string, err error) []byte {
	e := protocol.Event{Type: kind, Job: id, Code: protocol.Internal, Message: err.Error()}
	if r, ok := errors.AsType[*refusal](err); ok {
		e.Code = r.code
	} else if fault.IsInput(err) {
		e.Code = protocol.Input
	}
	return encode(e)
}
