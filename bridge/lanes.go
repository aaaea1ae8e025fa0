package bridge

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/headwater-net/headwater/internal/base/pace"
	"github.com/headwater-net/headwater/internal/companion/protocol"
)

// Short jobs and long ones each have a lane, in which they run one at a time in
// order. But for watchLanes, all in this file needs the queue's lock.

// smallData is the size up to which a job is prepared beside one with more.
const smallData = 1 << 20

// mayPrepare has jobs prepared while others run, so that bad input is refused without a wait.
func (q *queue) mayPrepare(j *job) bool {
	return !slices.ContainsFunc(q.line[:slices.Index(q.line, j)], func(other *job) bool {
		return other.status.State == protocol.Preparing && (other.Bytes <= smallData) == (j.Bytes <= smallData)
	})
}

// ahead returns the jobs that j waits for. One that is not yet prepared counts as long.
func (q *queue) ahead(j *job) (jobs []*job) {
	if j.status.State == protocol.Running {
		return nil
	}
	earlier := true
	for _, other := range q.line {
		earlier = earlier && other != j
		if other.short == j.short && (earlier || other.status.State == protocol.Running) {
			jobs = append(jobs, other)
		}
	}
	return jobs
}

func (q *queue) mayRun(j *job) bool { return q.ahead(j) == nil && (q.backend != "" || !j.searches) }

// watchLanes keeps the short lane clear until ctx ends.
func (q *queue) watchLanes(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Duration(q.about.Limits.ShortSeconds * float64(time.Second))):
			q.change(q.clearShortLane)
		}
	}
}

// clearShortLane moves a job that was wrongly taken for short to the other lane,
// where two may then run, but no more.
func (q *queue) clearShortLane() {
	long := 0
	for _, j := range q.line {
		if j.status.State == protocol.Running && !j.short {
			long++
		}
	}
	for _, j := range q.line {
		overdue := j.status.State == protocol.Running && time.Since(j.started).Seconds() > 3*q.about.Limits.ShortSeconds
		if j.short && overdue && long < 2 {
			j.short = false
			long++
		}
	}
}

func (q *queue) load() protocol.Load {
	short := slices.DeleteFunc(slices.Clone(q.line), func(j *job) bool { return !j.short })
	return protocol.Load{
		Backend: q.backend, Jobs: len(q.line), Wait: q.remaining(q.line...), ShortWait: q.remaining(short...),
		Speed: math.Ceil(100*q.worked/q.took) / 100,
	}
}

func (q *queue) status(j *job) protocol.Status {
	s, ahead := j.status, q.ahead(j)
	s.Ahead, s.Seconds = len(ahead), q.remaining(append(ahead, j)...)
	return s
}

// remaining is the expected time of some jobs, in whole seconds so that it seldom changes.
func (q *queue) remaining(jobs ...*job) float64 {
	var sum float64
	for _, j := range jobs {
		whole := j.work / float64(q.about.Threads)
		if j.searches {
			whole = j.work * q.took / q.worked
		}
		// One that has not begun to report keeps its guess, so that its status stands still.
		if j.share > 0 {
			whole = pace.Left(time.Since(j.started).Seconds(), j.share, whole)
		}
		sum += whole
	}
	return math.Ceil(sum)
}
