package bridge

import (
	"context"
	"fmt"
	"log"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/worker"
)

// queue holds the jobs. They belong to no connection: a job only changes its
// own record, and connections read that at their own pace.
type queue struct {
	about   *protocol.Companion
	launch  worker.Launcher
	store   store
	log     *log.Logger
	running sync.WaitGroup

	// mutex guards the rest, and the records of all jobs.
	mutex sync.Mutex
	jobs  map[string]*job
	// line has the unfinished jobs in the order of acceptance.
	line    []*job
	uploads int
	held    int64
	// changed is closed and replaced at every change. revision counts those of the
	// jobs' states, without their progress.
	changed  chan struct{}
	revision int
	// backend is "" until the survey has ended.
	backend string
	// worked and took add up the searches so far, in seconds.
	worked, took float64
	stopping     bool
}

// job is a submission, from the start of its upload.
type job struct {
	record
	folder folder
	worker *worker.Handle
	ctx    context.Context
	cancel context.CancelFunc
	// held is its share of queue.held: its data, and later its last message.
	held int64

	status          protocol.Status
	searches, short bool
	// resumed is the share of its units that a checkpoint held. work is the seconds
	// on one core of the others, and share how much of that is done.
	resumed, work, share float64
	started              time.Time
	// story has the messages so far that every follower gets, and last the one that ends it.
	story [][]byte
	last  []byte
	// prologue counts the messages from before the run.
	prologue            int
	delivered, released bool
	expiry              *time.Timer
}

func newQueue(about *protocol.Companion, launch worker.Launcher, store store, log *log.Logger) *queue {
	return &queue{
		about: about, launch: launch, store: store, log: log, jobs: map[string]*job{}, changed: make(chan struct{}),
		worked: float64(about.Threads), took: 1,
	}
}

// surveyed sets a first guess at the speed, which counts as one second of searching.
func (q *queue) surveyed(backend string, speedup float64) {
	q.change(func() { q.backend, q.worked = backend, q.worked*speedup })
}

func refuse(code, format string, args ...any) error {
	return &worker.Failure{Code: code, Message: fmt.Sprintf(format, args...)}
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
func (q *queue) reserve(id string, bytes int64) (err error) {
	q.change(func() {
		switch limits := q.about.Limits; {
		case q.jobs[id] != nil:
			err = duplicate(id)
		case bytes > limits.JobBytes:
			err = refuse(protocol.TooLarge, "the data takes %s, and the companion's limit is %s; start it with a larger --max-job-mb, or run the command on the file",
				megabytes(bytes), megabytes(limits.JobBytes))
		case len(q.line)+q.uploads >= limits.Queue:
			err = refuse(protocol.Busy, "the companion's queue is full, at %d jobs; try again when one has ended", limits.Queue)
		default:
			err = q.makeRoom(bytes)
		}
		if err == nil {
			q.uploads++
			q.held += bytes
		}
	})
	return err
}

// makeRoom drops the oldest results that a client has had, as far as that helps.
func (q *queue) makeRoom(bytes int64) error {
	limits, count, held := q.about.Limits, len(q.jobs)+q.uploads, q.held+bytes
	var spare []*job
	for _, j := range q.oldestFirst() {
		if j.delivered && (count >= limits.Results || held > limits.HeldBytes) {
			spare, count, held = append(spare, j), count-1, held-j.held
		}
	}
	switch {
	case count >= limits.Results:
		return refuse(protocol.Busy, "the companion holds its limit of %d jobs and results; collect or release some", limits.Results)
	case held > limits.HeldBytes:
		return refuse(protocol.Busy, "the companion holds %s of other jobs and results, and %s more would pass its limit of %s; try again when a job has ended",
			megabytes(q.held), megabytes(bytes), megabytes(limits.HeldBytes))
	}
	for _, j := range spare {
		q.forget(j)
	}
	return nil
}

func (q *queue) oldestFirst() []*job { return slices.SortedFunc(maps.Values(q.jobs), bySubmission) }

func bySubmission(a, b *job) int { return a.Submitted.Compare(b.Submitted) }

func duplicate(id string) error {
	return refuse(protocol.Duplicate, "there is already a job %q; attach to it, or choose another name", id)
}

func (q *queue) newJob(command protocol.Command) *job {
	j := &job{
		record: record{Command: command, Submitted: time.Now()}, folder: q.store.newFolder(),
		held: command.Bytes, status: protocol.Status{State: protocol.Preparing},
	}
	j.ctx, j.cancel = context.WithCancel(context.Background())
	return j
}

func (q *queue) abandon(j *job) {
	j.stopWorker()
	j.folder.remove()
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.uploads--
	q.held -= j.held
}

// accept turns a reservation into a job, and starts it on its way.
func (q *queue) accept(j *job) (err error) {
	q.change(func() {
		if q.jobs[j.Job] != nil {
			err = duplicate(j.Job)
			return
		}
		q.uploads--
		q.jobs[j.Job] = j
		q.enqueue(j)
	})
	return err
}

// enqueue needs the lock.
func (q *queue) enqueue(j *job) {
	q.line = append(q.line, j)
	q.revision++
	q.running.Go(func() {
		end, last := q.outcome(j)
		q.finish(j, end, last)
	})
}

func (q *queue) finish(j *job, end *ending, last []byte) {
	q.mutex.Lock()
	ended, interrupted := j.record, q.stopping && end.State == protocol.Cancelled
	q.mutex.Unlock()
	end.Time, ended.End = time.Now(), end
	// A job that the companion's own stop ends is left to resume.
	if !interrupted {
		if err := j.folder.end(ended, last); err != nil {
			q.log.Printf("job %s: %v", j.Job, err)
		}
	}
	q.change(func() {
		q.line = slices.DeleteFunc(q.line, func(other *job) bool { return other == j })
		j.End, j.story, j.last = end, nil, last
		q.keepResult(j)
		if j.released {
			q.forget(j)
		}
	})
}

func (q *queue) keep() time.Duration {
	return time.Duration(q.about.Limits.KeepSeconds * float64(time.Second))
}

// keepResult needs the lock.
func (q *queue) keepResult(j *job) {
	q.held += int64(len(j.last)) - j.held
	j.held = int64(len(j.last))
	j.expiry = time.AfterFunc(time.Until(j.End.Time.Add(q.keep())), func() { q.release(j) })
	q.revision++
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
	q.change(func() {
		j.released = true
		if j.last != nil {
			q.forget(j)
		}
	})
}

// forget needs the lock.
func (q *queue) forget(j *job) {
	if q.jobs[j.Job] == j {
		q.drop(j)
		j.folder.remove()
	}
}

// drop takes an ended job out of memory. It needs the lock.
func (q *queue) drop(j *job) {
	j.expiry.Stop()
	delete(q.jobs, j.Job)
	q.held -= j.held
	q.revision++
}

// close ends all jobs, and leaves the store as it is. No connection may be left.
func (q *queue) close() {
	q.change(func() {
		q.stopping = true
		for _, j := range q.jobs {
			j.cancel()
		}
	})
	q.running.Wait()
	q.change(func() {
		for _, j := range q.jobs {
			q.drop(j)
		}
	})
	q.store.close()
}
