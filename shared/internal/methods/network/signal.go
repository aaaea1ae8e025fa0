package network

import (
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/regress"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	backends "github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Signal is a target in sampled signals, and how it is to be tested.
type Signal struct {
	Name string
	// Target has one variable, or one for each process of a region.
	Target []Var
	Rows   *lagged.Rows
	// RowsFor returns the rows that other variables would leave, for a search that extends its lags.
	RowsFor func([]Var) *lagged.Rows
	// Regions has the processes of each region. In a Problem and in what is found, a
	// region is a process with a number after those of the recording.
	Regions [][]int
	// Raw is the recording behind Data.
	Raw     *series.Data
	Data    *estimator.Data
	Backend backends.Backend
	// Null is nil for a closed form that gives way to shifts where it is not fit.
	Null       *surrogate.Kind
	Surrogates surrogate.Settings
	Log        *rules.Log
	// Advance is told about what share of the work is done.
	Advance func(share float64)
}

// OnResiduals reports whether the target is tested under the residual null.
func (s Signal) OnResiduals() bool { return s.Null != nil && s.Null.OnResiduals }

// Check says why the target cannot be tested, if it cannot.
func (s Signal) Check() error {
	if !s.OnResiduals() {
		_, err := NewSampled(s)
		return err
	}
	if s.Data.Tests.Linear > 0 {
		return nil
	}
	_, err := s.Null.On(s.Rows, s.Surrogates)
	return err
}

// Search finds the target's sources.
func (s Signal) Search(ctx context.Context, p Problem) (*Found, error) {
	if s.OnResiduals() {
		return searchStepwise(ctx, s, p)
	}
	m, err := NewSampled(s)
	if err != nil {
		return nil, err
	}
	// A greedy search cannot know its length, so its share only approaches 1.
	made, expected := 0.0, p.ExpectedEstimates(m.Drawn.Count)
	m.Tick = func(estimates int) {
		made += float64(estimates)
		s.Advance(0.99 * math.Tanh(made/expected))
	}
	found, err := m.search(ctx, p)
	if err != nil {
		return nil, err
	}
	found.Rows, found.Null, found.Surrogates, found.LongestLag = s.Rows, m.Drawn.Name, m.Drawn.Count, p.longestLag()
	found.Nearest = slices.Concat(p.Sources...)[found.First.Index]
	found.Detectable = found.First.Detectable(p.Alpha/float64(max(p.Corrected, 1)), len(slices.Concat(p.Sources...)), s.Rows.Len)
	for i, l := range found.Links {
		found.Links[i].Gaussian, found.Links[i].Bends = s.Data.ClosedForm, !s.Data.ClosedForm
		found.Links[i].Local = func(ctx context.Context) ([]float64, error) { return m.local(ctx, l.Vars(), l.Given) }
	}
	if !s.Data.Symbols {
		err = s.survey(ctx, s.Frame(ctx, p.longestLag(), 0), p, found)
	}
	return found, err
}

// Frame returns the target's rows for regression, with room to look beyond the
// longest lag and the reach: to twice as far, as the trials allow.
func (s Signal) Frame(ctx context.Context, longest, reach int) *regress.Frame {
	const usualHorizon = 100
	past := 0
	for _, run := range s.Rows.Runs {
		past += run.Start + run.Len
	}
	runs := len(s.Rows.Runs)
	horizon := min(max(usualHorizon, 2*reach, longest+usualHorizon/2), past/runs/3, 2*s.Rows.Len/runs)
	frame := regress.NewFrame(s.Data.Signals(), regress.Settings{
		Rows: s.Rows, Target: s.Target, Horizon: max(horizon, longest), Curved: !s.Data.ClosedForm, ByTime: s.Surrogates.ByTrials,
	})
	frame.Resume(steps.Open(ctx, steps.Label{"frame", longest, reach}))
	return frame
}

// members returns the processes of a region, or else the process itself.
func (s Signal) members(process int) []int {
	if region := process - len(s.Raw.Names); region >= 0 {
		return s.Regions[region]
	}
	return []int{process}
}

// expand replaces each region by its processes.
func (s Signal) expand(vars ...Var) []Var {
	if s.Regions == nil {
		return vars
	}
	var all []Var
	for _, v := range vars {
		for _, p := range s.members(v.Process) {
			all = append(all, Var{Process: p, Lag: v.Lag})
		}
	}
	return all
}

func (s Signal) sets(vars []Var) [][]Var {
	sets := make([][]Var, len(vars))
	for i, v := range vars {
		sets[i] = s.expand(v)
	}
	return sets
}

// Variables lists all that a search may use, but for the target's present.
func (p Problem) Variables() []Var {
	return slices.Concat(p.Past, p.Given, slices.Concat(p.Sources...))
}

func (p Problem) longestLag() int { return lagged.Longest(p.Variables()) }

func (p Problem) longestSourceLag() int { return lagged.Longest(slices.Concat(p.Sources...)) }

// ExpectedEstimates is for a search against surrogates of a target with two sources, as a typical one may have.
func (p Problem) ExpectedEstimates(surrogates int) float64 {
	all := surrogates + 1
	perCandidate := 3 * all
	if !p.Exhaustive {
		perCandidate = min(perCandidate, 120)
	}
	return float64(perCandidate*(len(p.Past)+len(slices.Concat(p.Sources...))) + 4*all)
}
