package spikes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/steps"
)

// Difference is the test of one source between two conditions.
type Difference struct {
	// Efficacy is, in each, the extra spikes of the target for each spike of the source.
	Efficacy [2]float64
	P        float64
}

// Parts is the number into which each condition is cut, to see how much an effect varies.
const Parts = 20

// Conditions compares each source's effect in the first trials with that in the rest.
// It selects what to condition on from both together, and fits that to each.
func (s *Search) Conditions(ctx context.Context, firstTrials int) (map[int]Difference, error) {
	if _, err := s.choose(ctx); err != nil {
		return nil, err
	}
	var models [2]*model
	ticks := [2]span{{0, s.trials[firstTrials-1].last}, {s.trials[firstTrials].first, s.end()}}
	for i := range models {
		models[i] = newModel(s.Recording, s.train, ticks[i])
		for _, f := range s.model.factors {
			models[i].add(f.Interval)
		}
		models[i].settle()
	}
	differences := map[int]Difference{}
	for _, source := range s.Sources {
		if source == s.train {
			continue
		}
		d, err := steps.Value(ctx, steps.Label{"differ", source}, func() Difference {
			var sides [2]condition
			for i, m := range models {
				if slices.ContainsFunc(s.selected, func(v verdict) bool { return v.source == source }) {
					m = m.without(source)
				}
				sides[i] = newCondition(s.Ladder.correlogram(m, source, s.Flanked), ticks[i])
			}
			return differ(sides)
		})
		if err != nil {
			return nil, err
		}
		differences[source] = d
	}
	return differences, nil
}

// condition is a correlogram, with the sums and the source's spikes in each of its parts.
type condition struct {
	*correlogram
	spikes     float64
	parts      [][]counts
	partSpikes []float64
}

func newCondition(c *correlogram, within span) condition {
	first, _ := slices.BinarySearch(c.source.ticks, within.first)
	end, _ := slices.BinarySearch(c.source.ticks, within.last+1)
	ticks := c.source.ticks[first:end]
	side := condition{correlogram: c, spikes: float64(len(ticks))}
	for i := range Parts {
		part := ticks[i*len(ticks)/Parts : (i+1)*len(ticks)/Parts]
		side.parts, side.partSpikes = append(side.parts, c.rate().correlate(c.trials, part, c.lags)), append(side.partSpikes, float64(len(part)))
	}
	return side
}

// strength measures an effect in two ways: as the efficacy, and as the logarithm
// of the factor on the target's rate. It also gives their variances for Poisson counts.
func strength(e effect, spikes float64) (values, variances [2]float64) {
	spikes = max(1, spikes)
	values = [2]float64{e.moved() / spikes, math.Log((e.inside.seen + 0.5) / (float64(e.level()*e.inside.expected) + 0.5))}
	return values, [2]float64{(e.inside.seen + 0.5) / (spikes * spikes), 1 / (e.inside.seen + 0.5)}
}

// measure is strength in one range, with the variances raised to those of a jackknife over the parts.
func (c condition) measure(index int) (values, variances [2]float64) {
	values, variances = strength(c.test(index), c.spikes)
	var without [2][]float64
	rest := *c.correlogram
	rest.sums = make([]counts, len(c.sums))
	for i, part := range c.parts {
		for lag := range part {
			rest.sums[lag] = c.sums[lag].minus(part[lag])
		}
		v, _ := strength(rest.test(index), c.spikes-c.partSpikes[i])
		without[0], without[1] = append(without[0], v[0]), append(without[1], v[1])
	}
	for way := range variances {
		variances[way] = max(variances[way], (Parts-1)*stat.PopVariance(without[way], nil))
	}
	return values, variances
}

// differ gives half of alpha to the range with the clearest effect in both conditions
// together. The other half covers all ranges, as opposite effects cancel there.
func differ(sides [2]condition) Difference {
	pooled := *sides[0].correlogram
	pooled.sums = slices.Clone(pooled.sums)
	for lag, sum := range sides[1].sums {
		pooled.sums[lag] = pooled.sums[lag].plus(sum)
	}
	gaps := make([]float64, len(pooled.ranges))
	for i := range gaps {
		a, varianceA := strength(sides[0].test(i), sides[0].spikes)
		b, varianceB := strength(sides[1].test(i), sides[1].spikes)
		gaps[i] = gap(a, b, varianceA, varianceB)
	}
	test := func(index int, tests float64) Difference {
		a, varianceA := sides[0].measure(index)
		b, varianceB := sides[1].measure(index)
		return Difference{[2]float64{a[0], b[0]}, min(1, 2*tests*studentTail(gap(a, b, varianceA, varianceB), 2*(Parts-1)))}
	}
	// Each range is in the ladder twice, once for each sign.
	clearest, widest := test(pooled.effects()[0].index, 2), test(floats.MaxIdx(gaps), float64(len(gaps)))
	if widest.P < clearest.P {
		return widest
	}
	return clearest
}

// gap is the lesser score of the two ways, or 0 if they disagree. A change in the
// target's rate alone moves one of them, and which depends on how the synapse acts.
func gap(a, b, varianceA, varianceB [2]float64) float64 {
	var scores [2]float64
	for way := range scores {
		scores[way] = (a[way] - b[way]) / math.Sqrt(varianceA[way]+varianceB[way])
	}
	return max(0, min(scores[0], scores[1]), min(-scores[0], -scores[1]))
}

// studentTail is the chance that Student's t reaches a value that is not negative.
func studentTail(t, freedom float64) float64 {
	return max(1e-300, mathext.RegIncBeta(freedom/2, 0.5, freedom/(freedom+float64(t*t)))/2)
}
