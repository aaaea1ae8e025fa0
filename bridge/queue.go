package bridge

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

type opener = func(job *analysis.Job, name string, threads int) (search.Backend, error)

// queue holds the jobs. They belong to no connection: a job only changes its
// own record, and connections read that at their own pace.
type queue struct {
	about   *protocol.Companion
	open    opener
	log     *log.Logger
	running sync.WaitGroup

	// mutex guards the rest, and the records of all jobs.
	mutex sync.Mutex
	jobs  map[string]*job
	// line has the unfinished jobs in the order of acceptance. The first may run.
	line    []*job
	uploads int
	held    int64
	// changed is closed and replaced at every change.
	changed chan struct{}
	// backend is "" until the survey has ended.
	backend string
	// worked and took add up the searches so far, in seconds.
	worked, took float64
}

// job is the record of an accepted job.
type job struct {
	id     string
	cancel context.CancelFunc
	// bytes is its share of queue.held: its data, and later its last message.
	bytes int64

	status   protocol.Status
	work     float64
	searches bool
	started  time.Time
	// story has the messages so far that every follower gets, and last the one that ends it.
	story    [][]byte
	last     []byte
	released bool
	expiry   *time.Timer
}

func newQueue(about *protocol.Companion, open opener, log *log.Logger) *queue {
	return &queue{
		about: about, open: open, log: log, jobs: map[string]*job{}, changed: make(chan struct{}),
		worked: float64(about.Threads), took: 1,
	}
}

// surveyed sets a first guess at the speed, which counts as one second of searching.
func (q *queue) surveyed(backend string, speedup float64) {
	q.change(func() { q.backend, q.worked = backend, q.worked*speedup })
}

// refusal is an error with its code in the protocol.
type refusal struct{ code, message string }

func (r *refusal) Error() string { return r.message }

func refuse(code, format string, args ...any) error {
	return &refusal{code, fmt.Sprintf(format, args...)}
}

func megabytes(n int64) string { return fmt.Sprintf("%.6g MB", float64(n)/1e6) }

// change makes a change under the lock, and wakes everyone who waits for one.
func (q *queue) change(do func()) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	do()
	close(q.changed)
	q.changed = make(chan struct{})
}

// await returns when ready, which is called under the lock, is true.
func (q *queue) await(ctx context.Context, ready func() bool) error {
	for ctx.Err() == nil {
		q.mutex.Lock()
		ok, changed := ready(), q.changed
		q.mutex.Unlock()
		if ok {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// reserve makes room for an upload, which must end in accept or abandon.
func (q *queue) reserve(id string, bytes int64) error {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	switch limits := q.about.Limits; {
	case q.jobs[id] != nil:
		return duplicate(id)
	case bytes > limits.JobBytes:
		return refuse(protocol.TooLarge, "the data takes %s, and the companion's limit is %s; start it with a larger --max-job-mb, or run the command on the file",
			megabytes(bytes), megabytes(limits.JobBytes))
	case len(q.line)+q.uploads >= limits.Queue:
		return refuse(protocol.Busy, "the companion's queue is full, at %d jobs; try again when one has ended", limits.Queue)
	case len(q.jobs)+q.uploads >= limits.Results:
		return refuse(protocol.Busy, "the companion holds its limit of %d jobs and results; release some, or restart it", limits.Results)
	case q.held+bytes > limits.HeldBytes:
		return refuse(protocol.Busy, "the companion holds %s of other jobs and results, and %s more would pass its limit of %s; try again when a job has ended",
			megabytes(q.held), megabytes(bytes), megabytes(limits.HeldBytes))
	}
	q.uploads++
	q.held += bytes
	return nil
}

func duplicate(id string) error {
	return refuse(protocol.Duplicate, "there is already a job %q; attach to it, or choose another name", id)
}

func (q *queue) abandon(bytes int64) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.uploads--
	q.held -= bytes
}

// accept turns a reservation into a job, and starts it on its way.
func (q *queue) accept(o *order) (j *job, err error) {
	q.change(func() {
		q.uploads--
		if q.jobs[o.Job] != nil {
			q.held -= o.Bytes
			err = duplicate(o.Job)
			return
		}
		ctx, cancel := context.WithCancel(context.Background())
		j = &job{id: o.Job, cancel: cancel, bytes: o.Bytes, status: protocol.Status{State: "preparing"}}
		q.jobs[j.id], q.line = j, append(q.line, j)
		q.running.Go(func() {
			defer cancel()
			q.finish(j, q.outcome(ctx, j, o))
		})
	})
	return j, err
}

func (q *queue) finish(j *job, last []byte) {
	q.change(func() {
		q.line = slices.DeleteFunc(q.line, func(other *job) bool { return other == j })
		q.held += int64(len(last)) - j.bytes
		j.story, j.last, j.bytes = nil, last, int64(len(last))
		keep := time.Duration(q.about.Limits.KeepSeconds * float64(time.Second))
		j.expiry = time.AfterFunc(keep, func() { q.release(j) })
		if j.released {
			q.forget(j)
		}
	})
}

func (q *queue) find(id string) (*job, error) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if j := q.jobs[id]; j != nil {
		return j, nil
	}
	return nil, refuse(protocol.UnknownJob, "the companion has no job %q: it never arrived whole, was released, or ended more than %g minutes ago",
		id, q.about.Limits.KeepSeconds/60)
}

// release stops a job if need be, and forgets it once it has ended.
func (q *queue) release(j *job) {
	j.cancel()
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if j.released = true; j.last != nil {
		q.forget(j)
	}
}

func (q *queue) forget(j *job) {
	if q.jobs[j.id] == j {
		j.expiry.Stop()
		delete(q.jobs, j.id)
		q.held -= j.bytes
	}
}

// close ends all jobs. No connection may be left.
func (q *queue) close() {
	q.mutex.Lock()
	for _, j := range q.jobs {
		j.cancel()
		if j.released = true; j.last != nil {
			q.forget(j)
		}
	}
	q.mutex.Unlock()
	q.running.Wait()
}

// load, status and remaining need the lock.

func (q *queue) load() protocol.Load {
	return protocol.Load{Backend: q.backend, Jobs: len(q.line), Wait: q.remaining(q.line), Speed: math.Ceil(100*q.worked/q.took) / 100}
}

func (q *queue) status(j *job) protocol.Status {
	s := j.status
	s.Ahead = slices.Index(q.line, j)
	s.Seconds = q.remaining(q.line[:s.Ahead+1])
	return s
}

// remaining is the expected time of some jobs, in whole seconds so that it seldom changes.
func (q *queue) remaining(jobs []*job) float64 {
	var sum float64
	for _, j := range jobs {
		whole := j.work / float64(q.about.Threads)
		if j.searches {
			whole = j.work * q.took / q.worked
		}
		// Once a job is under way, its own pace is the better guide.
		if f := j.status.Fraction; f > 0.05 {
			whole = time.Since(j.started).Seconds() / f
		}
		sum += whole * (1 - j.status.Fraction)
	}
	return math.Ceil(sum)
}
