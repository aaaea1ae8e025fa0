// Package worker does one job of the companion, at the other end of two pipes, so
// that it can be a process of its own. The companion writes an Order as a line of
// JSON, then the data, a byte to start preparing and one to run. The worker answers with
// a Report on each line. Closing its input stops it.
package worker

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/internal/jobs/checkpoint"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/internal/jobs/shard"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Order is a submission, with what the companion adds to it.
type Order struct {
	protocol.Command
	// Threads bounds the cores.
	Threads int `json:"threads"`
	// Checkpoint is a folder, or "".
	Checkpoint string `json:"checkpoint"`
}

// Request decodes the settings.
func (o Order) Request() (analysis.Request, error) {
	if o.Settings == nil {
		o.Settings = []byte("{}")
	}
	return analysis.DecodeRequest(o.Analysis, o.Settings)
}

// Report is a worker's message. It has one of these members, or none to say that the data is whole.
type Report struct {
	Prepared *Prepared `json:"prepared,omitempty"`
	Progress *Progress `json:"progress,omitempty"`
	Warning  string    `json:"warning,omitempty"`
	// Result comes with its Run.
	Result  json.RawMessage   `json:"result,omitempty"`
	Run     *analysis.RunInfo `json:"run,omitempty"`
	Failure *Failure          `json:"failure,omitempty"`
}

// Prepared describes a job that has been checked.
type Prepared struct {
	Outline  json.RawMessage `json:"outline"`
	Units    int             `json:"units"`
	Searches bool            `json:"searches"`
	// Parts are those of a checkpoint, and Work the seconds on one core of the rest.
	Parts []json.RawMessage `json:"parts"`
	Work  float64           `json:"work"`
}

// Progress is analysis.Progress with its part left as JSON.
type Progress struct {
	analysis.Progress
	Part json.RawMessage `json:"part,omitempty"`
}

// Failure is an error with its code in the protocol.
type Failure struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	// Detail is for the log.
	Detail string `json:"detail,omitempty"`
}

func (f *Failure) Error() string { return f.Message }

// Opener returns the back end for a job. name is the client's choice, or "".
type Opener = func(job *analysis.Job, name string, threads int) (search.Backend, error)

// YieldMemory asks Linux to end this process first when memory runs out, and not the companion.
func YieldMemory() {
	_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0) // other systems have no such file
}

// task is the worker's side of a job.
type task struct {
	Order
	in   *bufio.Reader
	open Opener

	writing sync.Mutex
	out     *json.Encoder
}

// Serve does one job. It returns an error only if it cannot report the job's own.
func Serve(ctx context.Context, in io.ReadCloser, out io.Writer, open Opener) error {
	t := &task{in: bufio.NewReaderSize(in, 64<<10), open: open, out: json.NewEncoder(out)}
	last := t.outcome(ctx)
	// The companion may still be writing, and reads only once that has failed.
	in.Close()
	return t.report(last)
}

func (t *task) report(r Report) error {
	t.writing.Lock()
	defer t.writing.Unlock()
	return t.out.Encode(r)
}

// tell drops an error, since a companion that has gone has also closed the input.
func (t *task) tell(r Report) { _ = t.report(r) }

func (t *task) outcome(ctx context.Context) (last Report) {
	defer func() {
		if r := recover(); r != nil {
			last = Report{Failure: &Failure{protocol.Internal, fmt.Sprintf("internal error: %v", r), string(debug.Stack())}}
		}
	}()
	result, err := t.do(ctx)
	if err == nil {
		last.Run = &result.Run
		last.Result, err = json.Marshal(result)
	}
	switch {
	case err == nil:
		return last
	case fault.IsInput(err):
		return Report{Failure: &Failure{Code: protocol.Input, Message: err.Error()}}
	}
	return Report{Failure: &Failure{Code: protocol.Internal, Message: err.Error()}}
}

func (t *task) do(ctx context.Context) (*analysis.Result, error) {
	line, err := t.in.ReadBytes('\n')
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(line, &t.Order); err != nil {
		return nil, err
	}
	data, err := wire.Read(t.in, t.Bytes)
	if err != nil {
		return nil, err
	}
	t.tell(Report{})
	ctx, turn := t.listen(ctx)
	if err := turn(); err != nil {
		return nil, err
	}
	start := time.Now()
	job, resumed, err := t.prepare(ctx, data)
	if err != nil {
		return nil, err
	}
	preparing := time.Since(start)
	if err := turn(); err != nil {
		return nil, err
	}
	return t.run(ctx, job, resumed, time.Now().Add(-preparing))
}

// listen returns a context that ends with the input, and a function that waits for its next byte.
func (t *task) listen(ctx context.Context) (context.Context, func() error) {
	ctx, cancel := context.WithCancel(ctx)
	turns := make(chan struct{}, 2)
	go func() {
		defer cancel()
		for range cap(turns) + 1 {
			if _, err := t.in.ReadByte(); err != nil {
				return
			}
			turns <- struct{}{}
		}
	}()
	return ctx, func() error {
		select {
		case <-turns:
		case <-ctx.Done():
		}
		return ctx.Err()
	}
}

func (t *task) prepare(ctx context.Context, data *series.Data) (job *analysis.Job, resumed *checkpoint.Resumed, err error) {
	request, err := t.Request()
	if err != nil {
		return nil, nil, err
	}
	t.Threads = min(cmp.Or(request.Base().Threads, t.Threads), t.Threads)
	request.Base().Threads = t.Threads
	if t.Checkpoint != "" {
		checkpoint.Pin(t.Checkpoint, request)
	}
	if job, err = analysis.Prepare(ctx, request, data); err != nil {
		return nil, nil, err
	}
	p := &Prepared{Units: job.Units(), Searches: job.Searches(), Work: job.Work().Seconds()}
	// A trial takes a second, which a lesson's slider cannot spare.
	if job.Work() > 3*time.Second {
		p.Work = job.Guess(ctx).Seconds()
	}
	if p.Outline, err = json.Marshal(job.Outline()); err != nil {
		return nil, nil, err
	}
	if t.Checkpoint != "" {
		if resumed, err = t.resume(job, data); err != nil {
			return nil, nil, err
		}
		for _, part := range resumed.Parts() {
			text, _ := json.Marshal(part) // it came from JSON
			p.Parts = append(p.Parts, text)
		}
		p.Work *= 1 - float64(resumed.Found)/float64(max(1, job.Units()))
	}
	t.tell(Report{Prepared: p})
	return job, resumed, nil
}

func (t *task) resume(job *analysis.Job, data *series.Data) (*checkpoint.Resumed, error) {
	folder, err := checkpoint.Open(t.Checkpoint, identity.Of(job, data), func(text string) { t.tell(Report{Warning: text}) })
	if err != nil {
		return nil, err
	}
	return folder.Resume(shard.Whole.Units(job.Units()))
}

func (t *task) run(ctx context.Context, job *analysis.Job, resumed *checkpoint.Resumed, start time.Time) (*analysis.Result, error) {
	backend, err := t.open(job, t.Backend, t.Threads)
	if err != nil {
		return nil, err
	}
	var parts []analysis.Part
	if resumed == nil {
		parts, err = job.Run(ctx, nil, backend, t.reporter())
	} else {
		parts, err = resumed.Run(ctx, job, backend, t.reporter())
	}
	if err != nil {
		return nil, err
	}
	result, err := analysis.Assemble(job.Outline(), parts)
	if err != nil {
		return nil, err
	}
	result.Run = job.RunInfo(backend, time.Since(start))
	result.Run.Files = t.Files
	if resumed != nil {
		result.Run.Resumed = resumed.Found
	}
	return result, nil
}

// reporter passes on every finished part, and other progress ten times a second.
func (t *task) reporter() func(analysis.Progress) {
	var reported time.Time
	return func(p analysis.Progress) {
		if p.Part == nil && !p.Retracted && time.Since(reported) < 100*time.Millisecond {
			return
		}
		reported = time.Now()
		progress := &Progress{Progress: p}
		if p.Part != nil {
			progress.Part, _ = json.Marshal(p.Part) // a part without JSON fails the job when the result is written
		}
		t.tell(Report{Progress: progress})
	}
}
