// Package shard splits a job among processes, and joins what they found.
// docs/clusters.md describes a shard's file.
package shard

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/shared/analysis"
)

// Most is the largest number of shards.
const Most = 100000

// Place is shard Index of Count, from 1.
type Place struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Whole is the one shard of a job that is not split.
var Whole = Place{1, 1}

// Parse reads I/N.
func Parse(text string) (Place, error) {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(strings.TrimSpace(index))
	n, errCount := strconv.Atoi(strings.TrimSpace(count))
	if p := (Place{i, n}); errIndex == nil && errCount == nil && p.valid() {
		return p, nil
	}
	return Place{}, fault.Inputf("--shard: %q is not I/N, such as 2/8; I runs from 1 to N, and N is at most %d", text, Most)
}

func (p Place) valid() bool { return 1 <= p.Index && p.Index <= p.Count && p.Count <= Most }

func (p Place) String() string { return fmt.Sprintf("%d/%d", p.Index, p.Count) }

// Units returns the shard's share of a job's units. They are dealt like cards,
// because neighbouring channels tend to cost alike. It is never nil.
func (p Place) Units(all int) []int {
	units := []int{}
	for unit := p.Index - 1; unit < all; unit += p.Count {
		units = append(units, unit)
	}
	return units
}

// File is what one shard found. It has none of a result's findings at its top
// level, so that no script can take it for a whole analysis.
type File struct {
	sealed.Seal
	Shard Place             `json:"shard"`
	Job   identity.Identity `json:"job"`
	Parts []analysis.Part   `json:"parts"`
	Run   analysis.RunInfo  `json:"run"`

	// Name is the file's in messages.
	Name string `json:"-"`
}

// Decode reads a shard's file.
func Decode(name string, text []byte) (*File, error) {
	f := &File{Name: name}
	err := sealed.Unmarshal(text, f)
	if err == nil {
		err = f.check()
	}
	switch {
	case err == nil:
		return f, nil
	case errors.Is(err, sealed.ErrUnsealed) && json.Unmarshal(text, new(analysis.Result)) == nil:
		return nil, fault.Inputf("%s is a whole result, not a shard; merge takes what --shard I/N writes", name)
	case errors.Is(err, sealed.ErrUnsealed):
		return nil, fault.Inputf("%s is not a shard; merge takes what --shard I/N writes", name)
	case errors.Is(err, sealed.ErrDamaged):
		return nil, fault.Inputf("%s: %w; run that shard again", name, err)
	}
	return nil, fault.Inputf("%s: %w", name, err)
}

func (f *File) check() error {
	if !f.Shard.valid() {
		return errors.New("it is not a shard; merge takes what --shard I/N writes")
	}
	if err := f.Job.Check(); err != nil {
		return err
	}
	next := f.Shard.Index - 1
	for _, part := range f.Parts {
		if part.Unit == next {
			next += f.Shard.Count
		}
	}
	if next < f.Job.Units || next != f.Shard.Index-1+len(f.Parts)*f.Shard.Count {
		return fmt.Errorf("it does not hold the units of shard %v", f.Shard)
	}
	return nil
}

// Merge joins all shards of one job, in any order, and applies the correction
// over the whole. It names every shard that is foreign, repeated or missing.
func Merge(files []*File) (*analysis.Result, error) {
	if len(files) == 0 {
		return nil, fault.Inputf("there are no shards to merge")
	}
	files = slices.Clone(files)
	slices.SortStableFunc(files, func(a, b *File) int { return a.Shard.Index - b.Shard.Index })
	if problems := problems(files); problems != nil {
		const most = 20
		if len(problems) > most {
			problems = slices.Replace(problems, most-1, len(problems)-1, fmt.Sprintf("and %d more", len(problems)-most))
		}
		return nil, fault.Inputf("these shards do not make one whole analysis:\n  %s", strings.Join(problems, "\n  "))
	}
	var parts []analysis.Part
	var runs []analysis.RunInfo
	for _, f := range files {
		parts, runs = append(parts, f.Parts...), append(runs, f.Run)
	}
	result, err := analysis.Assemble(files[0].Job.Outline, parts)
	if err != nil {
		return nil, err
	}
	result.Run = JoinRuns(runs)
	result.Run.Shards = len(files)
	return result, nil
}

func problems(files []*File) (found []string) {
	model := commonest(files)
	have := make([]*File, model.Shard.Count)
	for _, f := range files {
		switch difference := identity.Difference(f.side(), model.side()); {
		case difference != "":
			found = append(found, fmt.Sprintf("%s does not match %s: %s", f.Name, model.Name, difference))
		case f.Shard.Count != model.Shard.Count:
			found = append(found, fmt.Sprintf("%s does not match %s: it is shard %v, and that is %v", f.Name, model.Name, f.Shard, model.Shard))
		case have[f.Shard.Index-1] != nil:
			found = append(found, fmt.Sprintf("shard %v is repeated, in %s and %s", f.Shard, have[f.Shard.Index-1].Name, f.Name))
		default:
			have[f.Shard.Index-1] = f
		}
	}
	var missing []string
	for i, f := range have {
		if f == nil {
			missing = append(missing, Place{i + 1, len(have)}.String())
		}
	}
	if missing != nil {
		found = append(found, "missing: "+identity.List(missing))
	}
	return found
}

func (f *File) side() identity.Side { return identity.Side{Identity: f.Job, Where: "in " + f.Name} }

// commonest returns a shard of the job that most belong to, so that the odd one gets the blame.
func commonest(files []*File) *File {
	best, most := files[0], 0
	votes := map[string]int{}
	for _, f := range files {
		key := fmt.Sprint(f.Job.Key(), f.Shard.Count)
		if votes[key]++; votes[key] > most {
			best, most = f, votes[key]
		}
	}
	return best
}

// JoinRuns adds up the times of runs, and lists what else differs among them.
func JoinRuns(runs []analysis.RunInfo) analysis.RunInfo {
	distinct := func(pick func(analysis.RunInfo) string) string {
		var all []string
		for _, r := range runs {
			if text := pick(r); text != "" && !slices.Contains(all, text) {
				all = append(all, text)
			}
		}
		return strings.Join(all, ",")
	}
	run := runs[0]
	run.Backend = distinct(func(r analysis.RunInfo) string { return r.Backend })
	run.Kernel = distinct(func(r analysis.RunInfo) string { return r.Kernel })
	run.Platform = distinct(func(r analysis.RunInfo) string { return r.Platform })
	for _, r := range runs[1:] {
		run.Seconds, run.Resumed, run.Threads = run.Seconds+r.Seconds, run.Resumed+r.Resumed, max(run.Threads, r.Threads)
	}
	return run
}
