package spikes

import (
	"math"
	"slices"
)

// sideTiles is the number of ranges on each side of an effect by which its background is judged.
const sideTiles = 12

// roughness is how much more than chance the counts scatter in ranges as wide as
// the effect's, or 1 if not plainly more. A rhythm that two units share makes peaks
// at all lags, and a link must stand out among them.
func (c *correlogram) roughness(e effect) float64 {
	const plain = 1.4 // chance passes it about once in 20 times
	width := c.rungs[e.to] - c.rungs[e.from]
	lags := make([]int64, 2*sideTiles+2)
	for i := range lags {
		lags[i] = c.rungs[e.from] + int64(i-sideTiles)*width
	}
	sums := c.rate().correlate(c.trials, c.source.ticks, lags)
	around := make([][2]counts, sideTiles)
	for i := range around {
		around[i] = [2]counts{sums[sideTiles-i].minus(sums[sideTiles-i-1]), sums[sideTiles+i+2].minus(sums[sideTiles+i+1])}
	}
	rough := scatterOf(around) / c.spread(e.lagRange)
	if rough <= plain {
		return 1
	}
	// A true link has peaks too, wherever the source's own spikes tend to follow each other.
	for i, share := range c.source.followers(width) {
		for side := range around[i] {
			tile := &around[i][side]
			tile.expected = max(tile.expected/4, tile.expected+float64(share*e.moved())/e.level())
		}
	}
	return max(1, min(rough, scatterOf(around)/c.spread(e.lagRange)))
}

// scatterOf is a robust standard deviation of the ranges' scores against all the others.
func scatterOf(around [][2]counts) float64 {
	const medianScore = 0.6745 // of the size of a normal score
	var all counts
	for _, pair := range around {
		all = all.plus(pair[0]).plus(pair[1])
	}
	var scores []float64
	for _, pair := range around {
		for _, tile := range pair {
			scores = append(scores, math.Abs(excess(tile, all.minus(tile))))
		}
	}
	slices.Sort(scores)
	return (scores[len(around)-1] + scores[len(around)]) / 2 / medianScore
}

// followers gives the number of spikes that follow one by about 1, 2, … sideTiles widths,
// over the number within about a width of it, itself included.
func (f *firing) followers(width int64) []float64 {
	if known, ok := f.following.Load(width); ok {
		return known.([]float64)
	}
	// It is the second difference of the overlap's sum.
	sums := []float64{0}
	for i := int64(1); i <= sideTiles+1; i++ {
		sums = append(sums, float64(i)*overlap(f.ticks, i*width)/2)
	}
	shares := make([]float64, sideTiles)
	for i := range shares {
		shares[i] = (sums[i+2] - 2*sums[i+1] + sums[i]) / (1 + 2*sums[1])
	}
	f.following.Store(width, shares)
	return shares
}
