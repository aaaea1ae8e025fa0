package analysis

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/clean"
	"github.com/headwater-net/headwater/shared/internal/stats/prepare"
	"github.com/headwater-net/headwater/shared/series"
)

// prepare chooses the processes and prepares them. Broken data are mended first,
// since a filter or a reference would spread the damage.
func (s *setup) prepare() error {
	c := s.request.Base()
	var copies clean.Copies
	var err error
	s.data, err = prepare.Chosen(s.ctx, c.Preparation, s.data, c.Processes, func(d *series.Data) *series.Data {
		_, oscillators := s.request.(*Direction)
		d = clean.MendFlat(clean.MendWild(d, &s.Log), oscillators, &s.Log)
		copies = clean.FindCopies(d, s.firstCondition(), &s.Log)
		return d
	})
	if err != nil {
		return err
	}
	s.Warnings, s.Notes = slices.Concat(s.data.Warnings, s.Warnings), slices.Clone(s.data.Notes)
	s.removeCopies(copies)
	return nil
}

// firstCondition is the number of trials in the first of two conditions, or 0.
func (s *setup) firstCondition() int {
	if r, compares := s.request.(*Compare); compares {
		return r.FirstTrials
	}
	return 0
}

func (s *setup) removeCopies(copies clean.Copies) {
	var scans *Pairwise
	var windows []string
	var width string
	switch r := s.request.(type) {
	case *Ensemble:
		scans, windows, width = &r.Pairwise, r.Windows, r.Width
	case *Compare:
		scans, windows, width = &r.Pairwise, r.Windows, r.Width
	case *Infer:
		windows, width = []string{r.Window}, r.Width
	case *Estimate:
		windows = []string{r.Window}
	}
	// What is wrong with a window is reported when it is settled.
	widest := 0
	for _, text := range windows {
		if w, _ := s.window("", &text); w != nil {
			widest = max(widest, w.End-w.Start)
		}
	}
	if width != "" {
		widest, _ = s.duration("", width)
	}
	room := widest
	if widest == 0 {
		// Lags and states leave at least about this much of a trial.
		widest, room = s.longestTrial(), s.longestTrial()/3
	}
	var narrower int
	s.data, narrower = copies.Remove(s.data, widest, scans != nil, &s.Log)
	if narrower > 0 {
		scans.Width = fmt.Sprint(min(narrower, room))
	}
}

// removeClocks keeps what signals share with the time from making links. A null that the
// user names is part of a recipe, and symbols cannot be subtracted from, so then it only warns.
func (s *setup) removeClocks() {
	asGiven := false
	switch r := s.request.(type) {
	case *Infer:
		asGiven = !r.mayUseResiduals() || r.countsSymbols()
	case *Ensemble:
		asGiven = r.countsSymbols()
	case *Compare:
		asGiven = r.countsSymbols()
	}
	if !asGiven {
		s.withClocks = s.data
		s.data = clean.RemoveClocks(s.ctx, s.data, &s.Log)
		return
	}
	all, _ := s.processes("", nil)
	clean.WarnOfClocks(s.ctx, s.data, all, &s.Log)
}

// clean warns of the clocks in a single estimate, which is the value of the data as given.
func (s *setup) clean(used []int) error {
	clean.WarnOfClocks(s.ctx, s.data, used, &s.Log)
	return s.ctx.Err()
}
