package spikes

import (
	"cmp"
	"math"
	"slices"
)

// correlogram counts a target's spikes by their lag from a source's, beside the
// counts that a model without that source expects. Their difference in a range of
// lags is the score of a regression term for that range.
type correlogram struct {
	*Ladder
	trials []span
	// model returns the one without the source. calm says that the test is on its undriven rate.
	model  func() *model
	calm   bool
	source *firing
	sums   []counts
	// reverse is the range whose mirror image holds a link the other way, or empty.
	reverse lagRange
	// flanked sets each range against the lags around it, and not against the model alone.
	flanked bool
}

func (l *Ladder) correlogram(m *model, source int, flanked bool) *correlogram {
	c := l.uncounted(m.Recording, func() *model { return m }, source, flanked)
	c.sums = m.rate.correlate(m.trials, c.source.ticks, l.lags)
	if calm := m.undriven(); calm != m.rate {
		rest := *c
		rest.calm, rest.sums = true, calm.correlate(m.trials, c.source.ticks, l.lags)
		if c.lockedToDriven(&rest) {
			c = &rest
		}
	}
	c.findReverse()
	return c
}

// uncounted is a correlogram that lacks its sums.
func (l *Ladder) uncounted(r *Recording, m func() *model, source int, flanked bool) *correlogram {
	return &correlogram{Ladder: l, trials: r.trials, model: m, source: r.firing[source](), flanked: flanked}
}

// rateOf returns the rate of a model that the correlogram is tested on.
func (c *correlogram) rateOf(m *model) *intensity {
	if c.calm {
		return m.undriven()
	}
	return m.rate
}

func (c *correlogram) rate() *intensity { return c.rateOf(c.model()) }

// lockedToDriven reports whether the moments that rest leaves out crowd at some lag
// from the source, as when it drives one of the target's known sources.
func (c *correlogram) lockedToDriven(rest *correlogram) bool {
	const crowded = 1.1 // a shared rate alone does not gain so much from one rung to the next
	for rung := 1; rung+2 < len(c.rungs); rung++ {
		here := c.after(rung-1, rung).minus(rest.after(rung-1, rung)).expected
		around := c.core(rung+2).minus(rest.core(rung+2)).expected - here
		width := float64(c.rungs[rung] - c.rungs[rung-1])
		if excess(counts{max(0, here), crowded * width}, counts{max(0, around), float64(2*c.rungs[rung+2]-1) - width}) > plainScore {
			return true
		}
	}
	return false
}

// findReverse looks for a peak or a trough before lag 0, as a link the other way makes.
func (c *correlogram) findReverse() {
	best := 3.5 // chance gives this score to one correlogram in about 50
	for _, r := range c.ranges {
		inside := c.mirror(r.from, r.to)
		if score := min(r.sign*excess(inside, c.core(r.from)), r.sign*excess(inside, c.mirror(r.to, r.to+4))) / c.spread(r); score > best {
			// Its tails go with it.
			best, c.reverse = score, lagRange{from: max(0, r.from-1), to: r.to + 2}
		}
	}
}

// background is mirror, less what a link the other way takes up.
func (c *correlogram) background(from, to int) counts {
	if first, last := max(from, c.reverse.from), min(to, c.reverse.to); first < last {
		return c.mirror(from, first).plus(c.mirror(last, to))
	}
	return c.mirror(from, to)
}

// spread is the standard deviation of a range's excess without a link.
func (c *correlogram) spread(r lagRange) float64 {
	return math.Sqrt(c.source.bursts(c.rungs[r.to] - c.rungs[r.from]))
}

// after counts between two rungs, mirror between their mirror images, and core
// between a rung and its image.
func (c *correlogram) after(from, to int) counts {
	return c.sums[len(c.rungs)+to].minus(c.sums[len(c.rungs)+from])
}

func (c *correlogram) mirror(from, to int) counts {
	return c.sums[len(c.rungs)-1-from].minus(c.sums[len(c.rungs)-1-to])
}

func (c *correlogram) core(rung int) counts {
	return c.sums[len(c.rungs)+rung].minus(c.sums[len(c.rungs)-1-rung])
}

// excess is the normal score of a having a higher ratio of seen to expected than b:
// the signed root of the binomial deviance, with half of the usual correction for
// continuity, which keeps its far tails near those of the mid-p value.
func excess(a, b counts) float64 {
	if a.expected <= 0 || b.expected <= 0 {
		return 0
	}
	seen := a.seen + b.seen
	share := seen * a.expected / (a.expected + b.expected)
	over := math.Copysign(max(0, math.Abs(a.seen-share)-0.25), a.seen-share)
	gain := counts{share + over, share}.gain() + counts{max(0, seen-share-over), seen - share}.gain()
	return math.Copysign(math.Sqrt(2*gain), over)
}

const (
	// A flank stops growing where it stands above the next ring by the score bend.
	bend = 2
	// flankNoise is how far chance puts the score against one flat flank below that against both.
	flankNoise = 0.25
	// A flank has up to so many rings, each an octave wide.
	rings = 4
)

// flank joins rings of lags, from the nearest outwards, for as long as the
// background is flat. sign is the direction of the effect, and spread the
// standard deviation of a score.
func flank(sign, spread float64, nearest counts, farther []counts) counts {
	for _, ring := range farther {
		if sign*excess(nearest, ring)/spread > bend {
			break
		}
		nearest = nearest.plus(ring)
	}
	return nearest
}

// effect is the test of one range of lags.
type effect struct {
	lagRange
	index int // in the ladder
	// inside counts in the range, and background in its flanks.
	inside, background counts
	// score is in the direction of the sign. Without a link it is normal, cut off at 0.
	score float64
}

// p is corrected over the ladder's ranges.
func (e effect) p() float64 { return min(1, max(1e-300, math.Erfc(e.score/math.Sqrt2)/2/e.weight)) }

// surprise orders effects as p does, and goes on where p rounds to its floor.
func (e effect) surprise() float64 {
	return float64(e.score*e.score)/2 + math.Log((1+e.score)*e.weight)
}

// moved is the number of spikes that the effect adds, or with a minus takes away.
func (e effect) moved() float64 { return e.inside.seen - float64(e.level()*e.inside.expected) }

// level is the ratio of seen to expected that the range would have without a link.
func (e effect) level() float64 { return e.background.ratio() }

// test sets a range against the lags before it and against those after it, and must
// stand out from each. A rate that two units share raises the correlogram most
// at lag 0, and on both sides, so no range after 0 stands above both its flanks.
func (c *correlogram) test(index int) effect {
	r := c.ranges[index]
	e := effect{lagRange: r, index: index, inside: c.after(r.from, r.to)}
	spread := c.spread(r)
	if !c.flanked {
		const exact = 1e9
		e.background = counts{exact, exact}
		e.score = max(0, r.sign*excess(e.inside, e.background)) / spread
		return e
	}
	var earlier []counts
	var after counts
	for from := r.to; from+2 < len(c.rungs) && len(earlier) < rings; from += 2 {
		earlier, after = append(earlier, c.background(from, from+2)), after.plus(c.after(from, from+2))
	}
	nearest := c.core(0).plus(c.after(0, r.from)).plus(c.background(0, r.to))
	before := flank(r.sign, spread, nearest, earlier)
	e.background = before.plus(after)
	lesser := min(r.sign*excess(e.inside, before), r.sign*excess(e.inside, after))
	e.score = max(0, min(r.sign*excess(e.inside, e.background)/spread, lesser/spread+flankNoise))
	return e
}

// gain is the log-likelihood that an effect adds.
func (c *correlogram) gain(e effect) float64 {
	return counts{e.inside.seen, e.inside.expected * e.level()}.gain() / math.Pow(c.spread(e.lagRange), 2)
}

// effects tests every range, and lists the most surprising first.
func (c *correlogram) effects() []effect {
	all := make([]effect, len(c.ranges))
	for i := range all {
		all[i] = c.test(i)
	}
	slices.SortStableFunc(all, func(a, b effect) int { return cmp.Compare(b.surprise(), a.surprise()) })
	return all
}

// strongest is the best effect after the roughness of its background is allowed for.
func (c *correlogram) strongest() effect {
	var best effect
	for i, e := range c.effects() {
		if i > 0 && e.surprise() <= best.surprise() {
			break
		}
		if c.flanked && e.p() < 1 {
			e.score /= c.roughness(e)
		}
		if i == 0 || e.surprise() > best.surprise() {
			best = e
		}
	}
	return best
}

// reaches reports whether some effect has a score, after the roughness of its background is allowed for.
func (c *correlogram) reaches(score float64) bool {
	return slices.ContainsFunc(c.effects(), func(e effect) bool { return e.score >= score && e.score/c.roughness(e) >= score })
}

// sharesRate reports whether the source's later spikes, beyond the reach of
// synchrony, go with the target's. No link from the source can cause that.
func (c *correlogram) sharesRate() bool {
	const plain = 3
	last := len(c.rungs) - 1
	from := max(0, last-flankRungs-6)
	for to := from + 2; to <= last; to += 2 {
		future := c.mirror(from, to)
		if math.Sqrt(2*future.gain()/c.source.bursts(c.rungs[to]-c.rungs[from])) > plain {
			return true
		}
	}
	return false
}
