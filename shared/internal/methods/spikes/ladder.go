package spikes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Ladder holds the ranges of lags in which the regression looks for an effect.
// They follow the recording's mean interval, so the unit of time changes nothing.
type Ladder struct {
	// rungs are rising lags in ticks, half an octave apart.
	rungs []int64
	// lags has the rungs' mirror images and then the rungs. Lag 0 lies between the two halves.
	lags   []int64
	ranges []lagRange
}

// lagRange runs from one rung up to another. sign is the direction of the effect
// that is looked for there, and weight its share of alpha.
type lagRange struct {
	from, to     int
	sign, weight float64
}

const (
	// Effects are looked for from 2^−octaves of the mean interval up to all of it.
	octaves = 12
	// flankRungs more rungs give the longest lags a background.
	flankRungs = 6
)

// meanInterval is in ticks, over all units together.
func (r *Recording) meanInterval() float64 {
	units, spikes := len(r.trains)-1, 0
	for unit := range units {
		spikes += r.Spikes(unit)
	}
	return float64(r.end()) * float64(units) / float64(spikes)
}

func (r *Recording) shortestLag() float64 { return max(1, math.Ldexp(r.meanInterval(), -octaves)) }

// NewLadder gives every range an equal share of alpha.
func NewLadder(r *Recording) *Ladder {
	l := &Ladder{}
	for i := -2 * octaves; i <= flankRungs; i++ {
		rung := int64(math.Ceil(r.meanInterval() * math.Exp2(float64(i)/2)))
		if n := len(l.rungs); n > 0 && rung <= l.rungs[n-1] && i <= -1 {
			continue
		} else if n > 0 {
			rung = max(rung, l.rungs[n-1]+1)
		}
		l.rungs = append(l.rungs, max(rung, 1))
	}
	for _, rung := range slices.Backward(l.rungs) {
		l.lags = append(l.lags, 1-rung)
	}
	l.lags = append(l.lags, l.rungs...)
	for _, rungs := range []int{1, 2, 3, 5} {
		for from := 0; from+rungs < len(l.rungs)-flankRungs; from++ {
			l.ranges = append(l.ranges, lagRange{from: from, to: from + rungs, sign: 1}, lagRange{from: from, to: from + rungs, sign: -1})
		}
	}
	for i := range l.ranges {
		l.ranges[i].weight = 1 / float64(len(l.ranges))
	}
	return l
}

// Reach is the shortest and the longest lag that is tested, in the data's unit of time.
func (l *Ladder) Reach(r *Recording) (shortest, longest float64) {
	return float64(l.rungs[0]) * r.Tick, float64(l.rungs[len(l.rungs)-1-flankRungs]) * r.Tick
}

// mostLearntSpikes bounds the source spikes that Learn looks at, and so its time.
const mostLearntSpikes = 8 << 20

// Learn moves most of alpha to the ranges in which the recording's clear links
// lie, since its synapses have like latencies. Those links pass under any
// weights, so no test gains from its own data. It returns their number.
func (l *Ladder) Learn(ctx context.Context, r *Recording) (int, error) {
	const clearScore = 5.5 // chance gives so high a score to under one pair in 100,000
	units := len(r.trains) - 1
	var clearLinks [][]float64
	left := mostLearntSpikes
	for target := 0; target < units && left > 0; target++ {
		m := newModel(r, target, span{0, r.end()})
		for source := 0; source < units && left > 0; source++ {
			if source == target {
				continue
			}
			if ctx.Err() != nil {
				return 0, context.Cause(ctx)
			}
			left -= r.Spikes(source) + 100
			c := l.correlogram(m, source, true)
			if c.reaches(clearScore) {
				clearLinks = append(clearLinks, c.efficiencies())
			}
		}
	}
	l.reweigh(clearLinks)
	return len(clearLinks), nil
}

// efficiencies says, for each range, what share of the best range's squared score it gets.
func (c *correlogram) efficiencies() []float64 {
	shares := make([]float64, len(c.ranges))
	for i := range shares {
		shares[i] = math.Pow(c.test(i).score, 2)
	}
	floats.Scale(1/slices.Max(shares), shares)
	return shares
}

// reweigh picks the fewest ranges that serve the clear links well, and weights each
// by the number that it serves. Ranges overlap, so weighting all would waste alpha.
func (l *Ladder) reweigh(clearLinks [][]float64) {
	const (
		// A range serves a link if it has this share of the best squared score.
		serves = 0.7
		// With n clear links the share n / (n + trust) is learnt, up to mostLearnt.
		trust, mostLearnt = 2, 0.85
	)
	n := float64(len(clearLinks))
	learnt := min(mostLearnt, n/(n+trust))
	for i := range l.ranges {
		l.ranges[i].weight *= 1 - learnt
	}
	for len(clearLinks) > 0 {
		merits := make([]float64, len(l.ranges))
		for _, shares := range clearLinks {
			for i, share := range shares {
				if share >= serves {
					merits[i] += share
				}
			}
		}
		best, before := floats.MaxIdx(merits), len(clearLinks)
		clearLinks = slices.DeleteFunc(clearLinks, func(shares []float64) bool { return shares[best] >= serves })
		l.ranges[best].weight += float64(learnt * float64(before-len(clearLinks)) / n)
	}
}
