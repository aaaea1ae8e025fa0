package checkpoint

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

// Resumed is a run over some units, of which the folder may already hold a few.
type Resumed struct {
	// Found counts the units that were there at the start, and Saved those there now.
	Found, Saved int

	folder *Folder
	parts  []analysis.Part
	rest   []int
	// journal is nil but in Run.
	journal *journal
}

// Resume reads what the folder has of the given units.
func (f *Folder) Resume(units []int) (*Resumed, error) {
	parts, rest, err := f.load(units)
	if err != nil {
		return nil, err
	}
	return &Resumed{Found: len(parts), Saved: len(parts), folder: f, parts: parts, rest: rest}, nil
}

// Parts returns the units that were there at the start.
func (r *Resumed) Parts() []analysis.Part { return r.parts }

// Run is Finish for a job on a back end. It also saves the steps of unfinished
// units, so that a long unit does not start anew.
func (r *Resumed) Run(ctx context.Context, job *analysis.Job, backend search.Backend, progress func(analysis.Progress)) ([]analysis.Part, error) {
	r.journal = openJournal(r.folder, savingInterval)
	defer r.journal.close()
	for _, part := range r.parts {
		r.journal.forget(part.Unit)
	}
	ctx = steps.WithStores(ctx, sha256.New, r.journal.start)
	if _, cpu := backend.(*search.CPU); !cpu && backend != nil && job.Searches() {
		backend = newInPieces(backend)
	}
	return r.Finish(func(units []int, progress func(analysis.Progress)) ([]analysis.Part, error) {
		return job.Run(ctx, units, backend, progress)
	}, progress)
}

// Finish has run do the remaining units, as Job.Run does, and returns the parts
// of all in order. Every unit that finishes is saved, also if run then fails.
// A failure to save is a warning.
func (r *Resumed) Finish(run func(units []int, progress func(analysis.Progress)) ([]analysis.Part, error), progress func(analysis.Progress)) ([]analysis.Part, error) {
	// A slow file system must not hold up the workers, which report in turn.
	var finished chan analysis.Part
	var saver sync.WaitGroup
	startSaving := func() {
		finished = make(chan analysis.Part, len(r.rest))
		saver.Go(func() { r.saveAll(finished) })
	}
	stopSaving := func() {
		close(finished)
		saver.Wait()
	}
	startSaving()
	parts, err := run(r.rest, func(p analysis.Progress) {
		if p.Retracted {
			stopSaving()
			r.retract()
			startSaving()
		}
		if p.Part != nil {
			finished <- *p.Part
		}
		// Fraction stays that of the work left, from which the time left follows.
		p.Done, p.Units = p.Done+r.Found, p.Units+r.Found
		progress(p)
	})
	stopSaving()
	if err != nil {
		return nil, err
	}
	parts = append(parts, r.parts...)
	slices.SortFunc(parts, func(a, b analysis.Part) int { return a.Unit - b.Unit })
	return parts, nil
}

// retract removes what this run has saved.
func (r *Resumed) retract() {
	for _, unit := range r.rest {
		removeAll([]string{r.folder.path(unit)})
		if r.journal != nil {
			r.journal.forget(unit)
		}
	}
	r.Saved = r.Found
}

// saveAll saves parts as they come, and returns to those that failed whenever
// the disk works again.
func (r *Resumed) saveAll(finished <-chan analysis.Part) {
	var unsaved []analysis.Part
	retry := func() {
		for len(unsaved) > 0 && r.save(unsaved[0]) == nil {
			unsaved = unsaved[1:]
		}
	}
	for part := range finished {
		if err := r.save(part); err == nil {
			retry()
		} else if unsaved = append(unsaved, part); len(unsaved) == 1 {
			r.folder.warn(fmt.Sprintf("%v; the analysis goes on, but a unit that cannot be saved is lost if it stops", err))
		}
	}
	retry()
	if len(unsaved) > 0 {
		r.folder.warn(fmt.Sprintf("the checkpoint in %s lacks %d of the finished units, which could not be saved", r.folder.dir, len(unsaved)))
	}
}

func (r *Resumed) save(part analysis.Part) error {
	if err := r.folder.save(part); err != nil {
		return err
	}
	r.Saved++
	if r.journal != nil {
		r.journal.forget(part.Unit)
	}
	return nil
}
