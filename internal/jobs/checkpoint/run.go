package checkpoint

import (
	"fmt"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/shared/analysis"
)

// Resumed is a run over some units, of which the folder may already hold a few.
type Resumed struct {
	// Found counts the units that were there at the start, and Saved those there now.
	Found, Saved int

	folder *Folder
	parts  []analysis.Part
	rest   []int
}

// Resume reads what the folder has of the given units.
func (f *Folder) Resume(units []int) (*Resumed, error) {
	parts, rest, err := f.load(units)
	if err != nil {
		return nil, err
	}
	return &Resumed{Found: len(parts), Saved: len(parts), folder: f, parts: parts, rest: rest}, nil
}

// Finish has run do the remaining units, as Job.Run does, and returns the parts
// of all in order. Every unit that finishes is saved, also if run then fails.
// A failure to save is a warning.
func (r *Resumed) Finish(run func(units []int, progress func(analysis.Progress)) ([]analysis.Part, error), progress func(analysis.Progress)) ([]analysis.Part, error) {
	// A slow file system must not hold up the workers, which report in turn.
	finished := make(chan analysis.Part, len(r.rest))
	var saver sync.WaitGroup
	saver.Go(func() { r.saveAll(finished) })
	parts, err := run(r.rest, func(p analysis.Progress) {
		if p.Part != nil {
			finished <- *p.Part
		}
		// Fraction stays that of the work left, from which the time left follows.
		p.Done, p.Units = p.Done+r.Found, p.Units+r.Found
		progress(p)
	})
	close(finished)
	if saver.Wait(); err != nil {
		return nil, err
	}
	parts = append(parts, r.parts...)
	slices.SortFunc(parts, func(a, b analysis.Part) int { return a.Unit - b.Unit })
	return parts, nil
}

// saveAll saves parts as they come, and returns to those that failed whenever
// the disk works again.
func (r *Resumed) saveAll(finished <-chan analysis.Part) {
	var unsaved []analysis.Part
	retry := func() {
		for len(unsaved) > 0 && r.folder.save(unsaved[0]) == nil {
			unsaved, r.Saved = unsaved[1:], r.Saved+1
		}
	}
	for part := range finished {
		if err := r.folder.save(part); err == nil {
			r.Saved++
			retry()
		} else if unsaved = append(unsaved, part); len(unsaved) == 1 {
			r.folder.warn(fmt.Sprintf("%v; the analysis goes on, but a unit that cannot be saved is lost if it stops", err))
		}
	}
	if retry(); len(unsaved) > 0 {
		r.folder.warn(fmt.Sprintf("the checkpoint in %s lacks %d of the finished units, which could not be saved", r.folder.dir, len(unsaved)))
	}
}
