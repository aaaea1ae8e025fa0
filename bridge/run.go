package bridge

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/worker"
)

// startWorker launches the job's worker, and hands it the data.
func (q *queue) startWorker(j *job, data io.Reader) (err error) {
	if j.worker, err = q.launch(j.ctx); err != nil {
		return err
	}
	return j.worker.Send(worker.Order{Command: j.Command, Threads: q.about.Threads, Checkpoint: j.folder.path(checkpointName)}, data)
}

// stopWorker returns once the job's worker, if it has one, has gone.
func (j *job) stopWorker() {
	j.cancel()
	if j.worker != nil {
		j.worker.Close()
	}
}

// outcome runs a job, and returns how it ended with its last message.
func (q *queue) outcome(j *job) (end *ending, last []byte) {
	defer j.stopWorker()
	final, err := q.run(j)
	switch {
	case err == nil:
		q.log.Printf("job %s done in %g s on %s", j.Job, final.Run.Seconds, final.Run.Backend)
		return &ending{State: protocol.Done}, carry("result", j.Job, final.Result)
	case j.ctx.Err() != nil:
		q.log.Printf("job %s stopped", j.Job)
		return &ending{State: protocol.Cancelled}, encode(protocol.Event{Type: "cancelled", Job: j.Job})
	}
	f := failureOf(err)
	q.log.Printf("job %s failed: %q\n%s", j.Job, f.Message, f.Detail)
	return &ending{State: protocol.Failed, Code: f.Code, Message: f.Message}, explain("failed", j.Job, err)
}

// run returns the worker's last report.
func (q *queue) run(j *job) (r worker.Report, err error) {
	if err := q.await(j.ctx, func() bool { return q.mayPrepare(j) }); err != nil {
		return r, err
	}
	if j.worker == nil {
		if err := q.startFromFolder(j); err != nil {
			return r, err
		}
	}
	j.worker.Proceed()
	for r.Result == nil {
		if r, err = j.worker.Next(); err != nil {
			return r, err
		}
		switch {
		case r.Prepared != nil:
			if err := q.takeTurn(j, r.Prepared); err != nil {
				return r, err
			}
		case r.Progress != nil:
			q.change(func() { q.advance(j, r.Progress) })
		case r.Warning != "":
			q.log.Printf("job %s: %s", j.Job, r.Warning)
		}
	}
	if j.searches {
		q.change(func() { q.worked, q.took = q.worked+j.work, q.took+time.Since(j.started).Seconds() })
	}
	return r, nil
}

func (q *queue) startFromFolder(j *job) error {
	data, err := os.Open(j.folder.path(dataName))
	if err != nil {
		return err
	}
	defer data.Close()
	if err := q.startWorker(j, data); err != nil {
		return fmt.Errorf("the job cannot resume from %s: %w", data.Name(), err)
	}
	return nil
}

// takeTurn queues a job that has been prepared, and starts it when its lane is free.
func (q *queue) takeTurn(j *job, p *worker.Prepared) error {
	q.change(func() {
		j.story = [][]byte{carry("outline", j.Job, p.Outline)}
		for _, part := range p.Parts {
			j.story = append(j.story, carry("part", j.Job, part))
		}
		j.prologue = len(j.story)
		j.work, j.searches, j.resumed = p.Work, p.Searches, float64(len(p.Parts))/float64(max(1, p.Units))
		j.status = protocol.Status{State: protocol.Queued, Units: p.Units, Done: len(p.Parts), Fraction: j.resumed}
		j.short = q.remaining(j) <= q.about.Limits.ShortSeconds
		q.revision++
	})
	// The lane is taken under the same lock that finds it free.
	err := q.await(j.ctx, func() bool {
		if !q.mayRun(j) {
			return false
		}
		j.status.State, j.started = protocol.Running, time.Now()
		return true
	})
	if err != nil {
		return err
	}
	q.change(func() { q.revision++ })
	q.log.Printf("job %s started: %s on %s", j.Job, j.Analysis, megabytes(j.Bytes))
	j.worker.Proceed()
	return nil
}

// advance needs the lock.
func (q *queue) advance(j *job, p *worker.Progress) {
	j.share, j.status.Fraction, j.status.Done = p.Fraction, j.resumed+(1-j.resumed)*p.Fraction, p.Done
	if p.Retracted {
		// The places stay, as followers count them.
		clear(j.story[j.prologue:])
	}
	if p.Part != nil {
		j.story = append(j.story, carry("part", j.Job, p.Part))
	}
}

// carry returns the message whose one other member is named as its type. A job's name needs no escaping.
func carry(kind, id string, content json.RawMessage) []byte {
	return fmt.Appendf(nil, `{"type":%q,"job":%q,%[1]q:%[3]s}`, kind, id, []byte(content))
}

func encode(e protocol.Event) []byte {
	text, _ := json.Marshal(e) // it holds only text and finite numbers
	return text
}

func failureOf(err error) *worker.Failure {
	f := worker.Failure{Code: protocol.Internal, Message: err.Error()}
	if known, ok := errors.AsType[*worker.Failure](err); ok {
		f.Code, f.Detail = known.Code, known.Detail
	} else if fault.IsInput(err) {
		f.Code = protocol.Input
	}
	return &f
}

// explain returns a message of type refused or failed.
func explain(kind, id string, err error) []byte {
	f := failureOf(err)
	return encode(protocol.Event{Type: kind, Job: id, Code: f.Code, Message: f.Message})
}
