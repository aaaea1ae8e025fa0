package main

import (
	"context"
	"time"

	"github.com/headwater-net/headwater/internal/base/pace"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/analysis"
)

// forecast says how long a run has left.
type forecast struct {
	start time.Time
	// expected is for the whole run, in seconds, or 0 without a trial.
	expected float64
}

func (f *forecast) expect(trial func() float64) {
	f.expected = trial()
	f.start = time.Now()
}

// left is in seconds, and 0 if it is not known.
func (f *forecast) left(done float64) float64 {
	return pace.Left(time.Since(f.start).Seconds(), done, f.expected)
}

// trialOf returns a function that guesses the seconds for some of a job's units. It gives
// 0 for a short job, which is as soon run as tried.
func trialOf(ctx context.Context, job *analysis.Job, units, threads int) func() float64 {
	const worthATrial = 10 // seconds
	return func() float64 {
		share := float64(units) / float64(job.Units()) / float64(parallel.Threads(threads))
		if !(share*job.Work().Seconds() > worthATrial) {
			return 0
		}
		return share * job.Guess(ctx).Seconds()
	}
}
