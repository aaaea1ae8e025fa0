package analysis

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/methods/subjects"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/residual"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Compare asks whether links differ between two conditions within a subject. Its
// data has the first condition's trials and then the second's; see JoinConditions.
type Compare struct {
	Pairwise
	Shortcuts
	FirstTrials int      `json:"first_trials,omitempty" min:"1" help:"with one recording: how many of its trials are the first condition"`
	Conditions  []string `json:"conditions,omitempty" help:"names for the two conditions, such as faces,houses"`
}

// About implements Request.
func (*Compare) About() About {
	return About{Name: "compare", Summary: "Test whether links differ between two conditions", Examples: `# Within a subject, by exchanging trials between two recordings
headwater compare faces.csv houses.csv --windows 200:500 --delays 1:20
# Spike trains, by each link's efficacy
headwater compare rest.csv odour.csv
# Between two groups of subjects, from a stored result for each
headwater compare patients/*.json vs controls/*.json
# The same subjects in two conditions, in the same order
headwater compare before/*.json vs after/*.json --paired`}
}

// JoinConditions returns a's trials followed by b's, for Compare with FirstTrials
// set to the number of a's. It shares their values.
func JoinConditions(a, b *series.Data) (*series.Data, error) {
	order := make([]int, len(a.Names))
	for p, name := range a.Names {
		order[p] = slices.Index(b.Names, name)
		if order[p] < 0 || len(a.Names) != len(b.Names) {
			return nil, fault.Inputf("the conditions have different processes, %s and %s; choose the common ones with --processes", quoted(a.Names), quoted(b.Names))
		}
	}
	b = b.Select(order)
	if !sameClock(Shape{Rate: a.Rate, Start: a.Start}, Shape{Rate: b.Rate, Start: b.Start}) {
		return nil, fault.Inputf("the conditions are sampled differently: at %g Hz from %g s, and at %g Hz from %g s", a.Rate, a.Start, b.Rate, b.Start)
	}
	if !slices.EqualFunc(a.Symbols, b.Symbols, slices.Equal) {
		return nil, fault.Inputf("the conditions name their categories differently; put both in one file and use --first-trials")
	}
	joined := *a
	joined.Trials = slices.Concat(a.Trials, b.Trials)
	joined.Notes, joined.Warnings = slices.Concat(a.Notes, b.Notes), slices.Concat(a.Warnings, b.Warnings)
	return &joined, nil
}

func (r *Compare) first(run lagged.Run) bool { return run.Trial < r.FirstTrials }

func (r *Compare) plan(s *setup) (*plan, error) {
	if r.FirstTrials == 0 || r.FirstTrials >= len(s.data.Trials) {
		return nil, fault.Inputf("compare needs two conditions: name two recordings, or split the %d trials of one with --first-trials", len(s.data.Trials))
	}
	if len(r.Conditions) != 0 && len(r.Conditions) != 2 {
		return nil, fault.Inputf("--conditions takes two names, and has %d", len(r.Conditions))
	}
	if s.data.Events {
		return r.planSpikes(s)
	}
	r.settleShortcuts(s.Set)
	n, err := r.planScans(s)
	if err != nil {
		return nil, err
	}
	work, err := n.survey(s, n.data.Cost, func(w lagged.Window, rows *lagged.Rows) error {
		a := len(rows.Keep(r.first).Runs)
		b := len(rows.Runs) - a
		if min(a, b) == 0 || subjects.SmallestP(a, b) > r.Alpha {
			return fault.Inputf("too few trials: %d and %d cover the window %d:%d, and --alpha %g needs at least %d in each condition",
				a, b, w.Start, w.End, r.Alpha, subjects.Needed(r.Alpha))
		}
		smaller := rows.Keep(func(run lagged.Run) bool { return r.first(run) == (a < b) })
		for _, p := range n.pairs {
			if err := n.checkRows(s, p, w, smaller); err != nil {
				return err
			}
		}
		return nil
	})
	run := func(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (Part, error) {
		return r.compare(ctx, n, unit, backend, advance)
	}
	return &plan{units: n.units(), searches: n.data.Neighbours, work: work * float64(r.Surrogates), memory: n.memory, run: run}, err
}

// compare gives each part of a joined estimator an equal share of alpha, and reports the one that differs more surely.
func (r *Compare) compare(ctx context.Context, n *scans, unit int, backend search.Backend, advance func(float64)) (Part, error) {
	if n.data.Parts == nil {
		d, err := r.differ(ctx, n, n.data, 1, unit, backend, advance)
		return Part{Difference: d}, err
	}
	var best *Difference
	for _, kind := range n.data.Parts {
		report := advance
		if !kind.Neighbours {
			report = func(share float64) { advance(share / 100) } // it takes next to none of the time
		}
		d, err := r.differ(ctx, n, n.data.As(kind), 1/float64(len(n.data.Parts)), unit, backend, report)
		if err != nil {
			return Part{}, err
		}
		d.FoundBy, d.A, d.B = residual.Regression, max(d.A, 0), max(d.B, 0)
		d.Difference = d.A - d.B
		if kind.Neighbours {
			d.FoundBy = residual.Neighbours
		}
		if best == nil || d.P < best.P {
			best = d
		}
		if best.P <= n.finest() && !r.NoShortcuts {
			break
		}
	}
	return Part{Difference: best}, nil
}

// differ tests the difference between the conditions' largest values over the
// delays, so that each may have its own delay.
func (r *Compare) differ(ctx context.Context, n *scans, data *estimator.Data, share float64, unit int, backend search.Backend, advance func(float64)) (*Difference, error) {
	w, pair, rows := n.unit(unit)
	key := r.key().Sub(surrogateStream, pair.Target, pair.Source, w.Start, w.End)
	splits := subjects.NewSplits(len(rows.Runs), len(rows.Keep(r.first).Runs), r.Surrogates, key)
	d := &Difference{Source: n.names[pair.Source], Target: n.names[pair.Target], Start: w.Start, End: w.End}
	sides := func(ctx context.Context, split int, measure func(context.Context, estimator.Estimator) ([]float64, error)) (a, b []float64, err error) {
		first, second := rows.Split(splits.First(split))
		if a, err = measure(ctx, data.On(first, backend)); err == nil {
			b, err = measure(ctx, data.On(second, backend))
		}
		return a, b, err
	}
	c := significance.Comparison{Surrogates: splits.Count, Draw: func(ctx context.Context, from, to int) ([][]float64, error) {
		sizes := make([][]float64, to-from)
		defer advance(float64(to) / float64(splits.Count+1))
		return sizes, parallel.For(ctx, n.data.Threads, to-from, func(ctx context.Context, i int) error {
			largest, err := steps.Do(ctx, steps.Label{"split", data.Name, from + i}, func(ctx context.Context) ([2]float64, error) {
				a, b, err := sides(ctx, from+i, pair.Values)
				if err != nil {
					return [2]float64{}, err
				}
				return [2]float64{slices.Max(a), slices.Max(b)}, nil
			})
			difference := largest[0] - largest[1]
			sizes[i] = []float64{difference, -difference}
			if from+i == 0 {
				d.A, d.B, d.Difference = largest[0], largest[1], difference
			}
			return err
		})
	}}
	outcome, err := c.Maximum(ctx, significance.Rule{Alpha: share * r.Alpha, Finest: share * n.resolution(), Exhaustive: r.NoShortcuts})
	if err != nil {
		return nil, err
	}
	a, b, err := sides(ctx, 0, pair.Singles)
	if err != nil {
		return nil, err
	}
	d.P, d.PFrom, d.Shortcut = min(outcome.P/share, 1), outcome.From(), shortcutOf(outcome)
	d.LagA, d.LagB = pair.Delays[floats.MaxIdx(a)], pair.Delays[floats.MaxIdx(b)]
	return d, nil
}

func (r *Compare) conclude(result *Result, parts []Part) (err error) {
	if result.Data.Samples == 0 {
		return r.concludeSpikes(result, parts)
	}
	result.Differences, err = outcomes(parts, r.countUnits(), func(p Part) *Difference { return p.Difference })
	correctDifferences(result.Differences, r.Alpha, r.NoFDR)
	noteShortcuts(result, result.Differences, "differences", func(d Difference) *Shortcut { return d.Shortcut })
	names := r.Conditions
	if len(names) != 2 {
		names = []string{"the first condition", "the second condition"}
	}
	result.Verdict = differenceVerdict(result, "", names[0], names[1])
	return err
}
