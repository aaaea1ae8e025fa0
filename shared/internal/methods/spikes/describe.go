package spikes

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Picture is a cross-correlogram in equal bins, with what it would hold without a link.
type Picture struct {
	Lags, Counts, Low, Expected, High []float64
}

// leading returns e, or a clear effect of the other sign if that moves more spikes.
// A target that fires once in each cycle pays for a peak with a trough on each side.
func (c *correlogram) leading(e effect) effect {
	const distinct = 5
	for _, other := range c.effects() {
		if other.sign != e.sign {
			if other.score >= distinct && math.Abs(other.moved()) > math.Abs(e.moved()) {
				return other
			}
			break
		}
	}
	return e
}

// latency is the middle of an effect's peak or trough, in ticks: the centroid of all
// but its foot, which may reach half a range beyond the effect's own.
func (c *correlogram) latency(e effect) float64 {
	const binsPerRange = 6
	from, to := c.rungs[e.from], c.rungs[e.to]
	width := max(1, (to-from)/binsPerRange)
	var lags []int64
	for lag := max(1, from-(to-from)/2); lag <= to+(to-from+1)/2; lag += width {
		lags = append(lags, lag)
	}
	sums := c.rate().correlate(c.trials, c.source.ticks, lags)
	depths := make([]float64, len(lags)-1)
	for i := range depths {
		bin := sums[i+1].minus(sums[i])
		depths[i] = e.sign * (bin.seen - float64(e.level()*bin.expected))
	}
	top := 0
	for i, depth := range depths {
		if lags[top] < from || lags[i] < to && depth > depths[top] {
			top = i
		}
	}
	first, floor := top, max(0, depths[top]/4)
	for first > 0 && depths[first-1] > 0 {
		first--
	}
	var mass, moment float64
	for i := first; i < len(depths) && depths[i] > 0; i++ {
		weight := max(0, depths[i]-floor)
		mass, moment = mass+weight, moment+float64(weight*float64(lags[i]+lags[i+1]-1)/2)
	}
	if mass == 0 {
		return float64(from+to-1) / 2
	}
	return moment / mass
}

// picture shows the lags around an effect. Without a link a bin would hold what
// the model expects, times the ratio in the bins around it that lie outside the effect.
func (c *correlogram) picture(e effect, tick float64) *Picture {
	const side, around = 40, 10
	from, to := c.rungs[e.from], c.rungs[e.to]
	// An odd width puts lag 0 in the middle of a bin.
	width := to/8 | 1
	lags := make([]int64, 2*side+2)
	for i := range lags {
		lags[i] = int64(i-side)*width - width/2
	}
	sums := c.model().rate.correlate(c.trials, c.source.ticks, lags)
	bin := func(i int) counts { return sums[i+1].minus(sums[i]) }
	p, bursts := &Picture{}, c.source.bursts(width)
	for i := range 2*side + 1 {
		var near counts
		for j := max(0, i-around); j <= min(2*side, i+around); j++ {
			if lags[j+1] <= from-width || lags[j] >= to+width {
				near = near.plus(bin(j))
			}
		}
		expected := max(0, bin(i).expected*near.ratio())
		p.Lags, p.Counts = append(p.Lags, float64(int64(i-side)*width)*tick), append(p.Counts, bin(i).seen)
		p.Expected = append(p.Expected, expected)
		p.Low = append(p.Low, min(expected, bursts*poissonQuantile(expected/bursts, 0.025)))
		p.High = append(p.High, max(expected, bursts*poissonQuantile(expected/bursts, 0.975)))
	}
	return p
}

func poissonQuantile(mean, level float64) float64 {
	n := max(0, math.Floor(mean-3*math.Sqrt(mean)))
	for mean > 0 && mathext.GammaIncRegComp(n+1, mean) < level {
		n++
	}
	return n
}

// synchrony is a peak or a trough that spans lag 0.
type synchrony struct {
	// score is the lesser of its two halves' against the lags around it.
	score float64
	// gain is its log-likelihood, and widths the number that were tried.
	gain   float64
	widths int
}

// synchrony finds the clearest that reaches no farther than a lag, in the direction of sign.
func (c *correlogram) synchrony(sign float64, reach int64) (best synchrony) {
	for rung := 1; rung+6 < len(c.rungs) && c.rungs[rung] <= reach; rung++ {
		best.widths++
		spread := math.Sqrt(c.source.bursts(c.rungs[rung]))
		score := math.Inf(1)
		var around counts
		for _, side := range []func(from, to int) counts{c.mirror, c.after} {
			half := side(0, rung).plus(counts{c.core(0).seen / 2, c.core(0).expected / 2})
			near, far := side(rung, rung+2), side(rung+4, rung+6)
			outside := flank(sign, spread, near, []counts{side(rung+2, rung+4), far})
			score, around = min(score, sign*excess(half, outside)/spread), around.plus(outside)
			// The top of a broad rise is a shared rate.
			if sign*(half.ratio()-near.ratio()) < sign*(near.ratio()-far.ratio()) {
				score = 0
			}
		}
		if peak := c.core(rung); score > best.score && !c.hollow(sign, rung, around) {
			best.score, best.gain = score, counts{peak.seen, peak.expected * around.ratio()}.gain()/(spread*spread)
		}
	}
	return best
}

// disturbed reports whether the lags just before 0 stand out, either way, on the scale of an
// effect's latency. A sorter that mixes up overlapping spikes makes sharp peaks and troughs there.
func (c *correlogram) disturbed(e effect, latency float64) bool {
	for rung := 1; rung == 1 || float64(c.rungs[rung]) <= latency/4; rung++ {
		near, spread := c.mirror(0, rung), c.spread(lagRange{to: rung})
		if float64(c.rungs[rung]) >= latency/8 && math.Abs(excess(near, c.background(e.to, e.to+flankRungs)))/spread >= plainScore {
			return true
		}
	}
	return false
}

// withoutEcho takes the lags before 0 from a model that holds the source. There a
// link leaves an echo of the source's bursts and pauses, which is no synchrony.
func (c *correlogram) withoutEcho(full *model) *correlogram {
	joined, half := *c, len(c.rungs)
	joined.sums = c.rateOf(full).correlate(c.trials, c.source.ticks, c.lags[:half])
	for _, sum := range c.sums[half:] {
		joined.sums = append(joined.sums, joined.sums[half-1].plus(sum.minus(c.sums[half-1])))
	}
	return &joined
}

// hollow reports whether the lags nearest 0 are more like the background than like the core up to
// a rung, as between two links that face each other.
func (c *correlogram) hollow(sign float64, rung int, around counts) bool {
	const plain = 2
	halfway := (c.core(rung).ratio() + around.ratio()) / 2
	for inner := range rung {
		rest := c.core(rung).minus(c.core(inner))
		if sign*excess(c.core(inner), rest) < -plain && sign*(c.core(inner).ratio()-halfway) < 0 {
			return true
		}
	}
	return false
}
