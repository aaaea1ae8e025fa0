package spikes

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// centred is the number of versions of the data, the recording among them,
// whose mean is taken for a candidate's bias during a search.
const centred = 2 * lanes

// Compare implements network.Measure. Each train has a bias of its own, which
// would decide the maximum statistic, so every value has its bias taken off.
func (t *Target) Compare(sets [][]Interval, given []Interval, _ bool) significance.Comparison {
	draw := func(ctx context.Context, from, to int) ([][]float64, error) {
		first := min(centred, t.Surrogates+1)
		all, err := t.versions(ctx, sets, given, max(to, first))
		if err != nil {
			return nil, err
		}
		rows := make([][]float64, to-from)
		for _, estimates := range all {
			bias := stat.Mean(rates(estimates[:first]), nil)
			for r := range rows {
				rows[r] = append(rows[r], estimates[from+r].Rate-bias)
			}
		}
		return rows, nil
	}
	return significance.Comparison{Surrogates: t.Surrogates, Draw: draw, GumbelBounded: true, CountOnly: t.CountOnly}
}

func rates(estimates []estimate) []float64 {
	rates := make([]float64, len(estimates))
	for i, e := range estimates {
		rates[i] = e.Rate
	}
	return rates
}

// Test is a transfer entropy rate beside its surrogates, in nats per unit of time.
type Test struct {
	// Table holds the one estimate, with no bias taken off.
	*significance.Table
	// Corrected is the estimate less the surrogates' mean, if there are any.
	Corrected float64
}

// Test estimates the transfer from source to the target.
func (t *Target) Test(ctx context.Context, source, given []Interval) (*Test, error) {
	return t.test(ctx, source, given, t.Surrogates)
}

func (t *Target) test(ctx context.Context, source, given []Interval, surrogates int) (*Test, error) {
	all, err := t.versions(ctx, [][]Interval{source}, given, surrogates+1)
	if err != nil {
		return nil, err
	}
	values := rates(all[0][:surrogates+1])
	test := &Test{Table: &significance.Table{Observed: values[:1]}, Corrected: values[0]}
	if surrogates > 0 {
		test.Null = slices.Collect(slices.Chunk(values[1:], 1))
		test.Corrected -= stat.Mean(values[1:], nil)
	}
	return test, nil
}

// Problem poses the search among the first intervals of the sources and of the
// target itself.
func (t *Target) Problem(sources []int, given []Interval, targetHistory, sourceHistory int) network.Problem {
	own := History(t.train, targetHistory)
	p := network.Problem{Past: own[1:], Given: slices.Concat(own[:1], given), InOrder: true}
	for _, source := range sources {
		if source != t.train {
			p.Sources = append(p.Sources, History(source, sourceHistory))
		}
	}
	return p
}

// versions returns at least the first n estimates for each set. A search asks
// for many of them twice, so they are kept. The time since the target's last
// spike is always given.
func (t *Target) versions(ctx context.Context, sets [][]Interval, given []Interval, n int) ([][]estimate, error) {
	given = slices.Compact(sorted(append(History(t.train, 1), given...)))
	all, names, from := make([][]estimate, len(sets)), make([]string, len(sets)), n
	sets = slices.Clone(sets)
	for i := range sets {
		sets[i] = sorted(sets[i])
		names[i] = fmt.Sprint(sets[i], given)
		all[i] = t.known[names[i]]
		from = min(from, len(all[i]))
	}
	if from == n {
		return all, nil
	}
	type outcome struct {
		Estimates [][]estimate
		UsedPace  bool
	}
	more, err := steps.Do(ctx, steps.Label{"versions", uint64(t.key), sets, given, from, n}, func(ctx context.Context) (outcome, error) {
		if t.space == nil || !slices.Equal(t.space.intervals, given) {
			t.space = t.newSpace(given)
		}
		estimates, err := t.space.estimates(ctx, sets, from, n)
		return outcome{estimates, t.UsedPace}, err
	})
	if err != nil {
		return nil, err
	}
	t.UsedPace = t.UsedPace || more.UsedPace
	for i, name := range names {
		all[i] = slices.Concat(all[i][:from], more.Estimates[i])
		t.known[name], t.Lonely = all[i], max(t.Lonely, all[i][0].Lonely)
	}
	return all, nil
}

func sorted(intervals []Interval) []Interval {
	return slices.SortedFunc(slices.Values(intervals), func(a, b Interval) int {
		return cmp.Or(a.Process-b.Process, a.Lag-b.Lag)
	})
}
