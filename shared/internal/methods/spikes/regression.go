package spikes

import (
	"iter"
	"math"
	"slices"
)

// model is a point-process regression. The target's rate is a product of factors,
// one for each of the last few spikes of each train that is conditioned on. A
// factor is a step function of the time since that spike, with as many steps as
// earn their place. Factors are fitted in turn, each exactly given the others.
type model struct {
	*Recording
	rate    *intensity
	events  []int64
	factors []*factor
	changes []change
	// calm is kept until the rate changes.
	calm *intensity
}

// factor is a step function of the time since a train's Lag-th last spike.
type factor struct {
	Interval
	// Bin i runs from edges[i] to edges[i+1], and has levels[i].
	edges  []int64
	levels []float64
	// gain is the log-likelihood that it adds to the other factors.
	gain float64
}

const (
	// stepPrice is the log-likelihood that a step must earn. It is a little under
	// that of Schwarz's criterion, as a spare step costs less than a missing one.
	stepPrice = 3
	// A factor may step at quantiles of its time at the target's spikes, three
	// times in each octave, and wherever those spikes crowd.
	spikeQuantiles, clockQuantiles, stepsPerOctave = 16, 128, 3
	// Fitting ends with a round in which no factor gains as much as a step costs.
	mostRounds = 6
)

// newModel has a constant rate in the trials that lie within some ticks.
func newModel(r *Recording, target int, within span) *model {
	outside := func(tick int64) bool { return tick < within.first || tick > within.last }
	stretches, events := r.observe(target)
	stretches, events = slices.DeleteFunc(stretches, func(s span) bool { return outside(s.first) }), slices.DeleteFunc(events, outside)
	return &model{Recording: r, events: events, rate: newIntensity(stretches, events, r.end())}
}

// run is a stretch of ticks, to excluded, in which a factor's time counts from origin.
type run struct{ from, to, origin int64 }

// runs covers the recording. A spike that was not recorded counts as long past.
func (m *model) runs(v Interval) iter.Seq[run] {
	t, end := &m.trains[v.Process], m.end()
	return func(yield func(run) bool) {
		for i, start := range t.start {
			r := run{from: t.marks[i] + 1, to: min(t.marks[i+1], end-1) + 1, origin: -end}
			switch spike := i - v.Lag + 1; {
			case v == m.TrialTime() && m.lead != nil:
				r.origin = t.marks[i] - m.lead[i]
			case v == m.TrialTime() || spike > int(start):
				r.origin = t.marks[spike]
			}
			if r.from < r.to && !yield(r) {
				return
			}
		}
	}
}

// add fits a factor for each interval.
func (m *model) add(intervals ...Interval) {
	for _, v := range intervals {
		f := &factor{Interval: v, edges: m.edges(v)}
		f.levels = slices.Repeat([]float64{1}, len(f.edges)-1)
		m.factors = append(m.factors, f)
		m.fit(f)
	}
}

func (m *model) edges(v Interval) []int64 {
	var times []int64
	events := m.events
	for r := range m.runs(v) {
		for ; len(events) > 0 && events[0] < r.to; events = events[1:] {
			times = append(times, events[0]-r.origin)
		}
	}
	slices.Sort(times)
	quantiles := spikeQuantiles
	if v == m.TrialTime() {
		quantiles = clockQuantiles
	}
	edges := []int64{0, math.MaxInt64 / 2}
	for i, stride := 0, max(8, len(times)/quantiles); i < len(times); i += stride {
		edges = append(edges, times[i])
	}
	for x := m.shortestLag(); x < float64(m.end()); x *= math.Exp2(1.0 / stepsPerOctave) {
		edges = append(edges, int64(math.Ceil(x)))
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	for i := range len(edges) - 1 {
		n, _ := slices.BinarySearch(times, edges[i+1])
		edges, times = refine(edges, times[:n], edges[i], edges[i+1]), times[n:]
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// refine appends edges that cut the ticks from low to high until the rising times
// lie evenly in each part. It follows a sharp effect at any delay, down to one tick.
func refine(edges, times []int64, low, high int64) []int64 {
	const cluster = 4
	if len(times) < cluster {
		return edges
	}
	all := counts{float64(len(times)), float64(len(times))}
	best, from, to := 2.0*stepPrice, int64(0), int64(0)
	// try sets n times in some ticks against the rest.
	try := func(n int, first, end int64, price float64) {
		inside := counts{float64(n), all.seen * float64(end-first) / float64(high-low)}
		if gain := inside.gain() + all.minus(inside).gain() - price; gain > best && end-first < high-low {
			best, from, to = gain, first, end
		}
	}
	for i, t := range times {
		if i == 0 || t > times[i-1] {
			try(i, low, t, 0)
		}
		if i+1 == len(times) || t < times[i+1] {
			try(i+1, low, t+1, 0)
		}
		if i+cluster <= len(times) {
			try(cluster, t, times[i+cluster-1]+1, 2*stepPrice)
		}
	}
	if from == to {
		return edges
	}
	first, _ := slices.BinarySearch(times, from)
	end, _ := slices.BinarySearch(times, to)
	edges = refine(append(edges, from, to), times[:first], low, from)
	return refine(refine(edges, times[first:end], from, to), times[end:], to, high)
}

// binOf finds the last edge that is not above x.
func binOf(edges []int64, x int64) int {
	i, _ := slices.BinarySearch(edges, x+1)
	return i - 1
}

// fit chooses a factor's steps given the other factors, and returns the log-likelihood gained.
func (m *model) fit(f *factor) float64 {
	bins := make([]counts, len(f.levels))
	var at int
	for r := range m.runs(f.Interval) {
		at = m.rate.seek(at, r.from)
		last := m.rate.pieces[at].upTo(r.from)
		for i, now := binOf(f.edges, r.from-r.origin), r.from; now < r.to; i++ {
			now = min(r.origin+f.edges[i+1], r.to)
			at = m.rate.seek(at, now)
			next := m.rate.pieces[at].upTo(now)
			bins[i], last = bins[i].plus(next.minus(last)), next
		}
	}
	for i := range bins {
		bins[i].expected /= f.levels[i]
	}
	levels := bestSteps(bins)
	gained := likelihood(bins, levels) - likelihood(bins, f.levels)
	var all counts
	for _, b := range bins {
		all = all.plus(b)
	}
	f.gain = likelihood(bins, levels) - all.gain()
	// A change that gains so little is chance, and not worth a pass over the whole rate.
	if math.Abs(gained) > stepPrice/3 {
		m.set(f, levels)
	}
	return gained
}

// likelihood is the log-likelihood that levels add to what the bins expect.
func likelihood(bins []counts, levels []float64) (sum float64) {
	for i, b := range bins {
		sum += float64(b.seen*math.Log(levels[i])) - float64(b.expected*(levels[i]-1))
	}
	return sum
}

// bestSteps returns a level for each bin: the step function with the best likelihood
// after the price of its steps, by dynamic programming.
func bestSteps(bins []counts) []float64 {
	best, from := make([]float64, len(bins)+1), make([]int, len(bins)+1)
	joined := make([]counts, len(bins)+1)
	for end := 1; end <= len(bins); end++ {
		best[end] = math.Inf(-1)
		var sum counts
		for start := end - 1; start >= 0; start-- {
			sum = sum.plus(bins[start])
			if score := best[start] + sum.gain() - stepPrice; score >= best[end] {
				best[end], from[end], joined[end] = score, start, sum
			}
		}
	}
	levels := make([]float64, len(bins))
	for end := len(bins); end > 0; end = from[end] {
		for i := from[end]; i < end; i++ {
			levels[i] = joined[end].level()
		}
	}
	return levels
}

// set gives a factor new levels.
func (m *model) set(f *factor, levels []float64) {
	var edges []int64
	var ratios []float64
	for i, level := range levels {
		if ratio := level / f.levels[i]; i == 0 || ratio != ratios[len(ratios)-1] {
			edges, ratios = append(edges, f.edges[i]), append(ratios, ratio)
		}
	}
	changes := m.changes[:0]
	for r := range m.runs(f.Interval) {
		for i := binOf(edges, r.from-r.origin); i < len(edges) && r.origin+edges[i] < r.to; i++ {
			changes = append(changes, change{max(r.from, r.origin+edges[i]), ratios[i]})
		}
	}
	m.rate.multiply(changes)
	f.levels, m.changes, m.calm = levels, changes, nil
}

// settle fits the factors again, until they no longer take from each other.
func (m *model) settle() {
	for round, gained := 0, math.Inf(1); round < mostRounds && gained >= stepPrice; round++ {
		gained = 0
		for _, f := range m.factors {
			gained = max(gained, m.fit(f))
		}
	}
}

// surge is the multiple of its mean rate above which a target counts as driven.
const surge = 40

// undriven is the rate without the brief moments in which known sources all but
// make the target fire. A product of factors is far from the truth when two such
// moments meet, and the error would pass for a link from whatever drives both.
func (m *model) undriven() *intensity {
	if m.calm == nil {
		m.calm = m.rate.below(surge * m.rate.mean)
	}
	return m.calm
}

func (m *model) clone() *model {
	rate := *m.rate
	rate.pieces, rate.table, rate.spare = slices.Clone(rate.pieces), slices.Clone(rate.table), nil
	c := &model{Recording: m.Recording, events: m.events, rate: &rate}
	for _, f := range m.factors {
		c.factors = append(c.factors, new(*f))
	}
	return c
}

// without returns the model that leaves out a train.
func (m *model) without(train int) *model {
	rest := m.clone()
	for _, f := range rest.factors {
		if f.Process == train {
			rest.set(f, slices.Repeat([]float64{1}, len(f.levels)))
		}
	}
	rest.factors = slices.DeleteFunc(rest.factors, func(f *factor) bool { return f.Process == train })
	rest.settle()
	return rest
}

// telling returns a train's last spike, and the earlier ones that add more than some log-likelihood.
func (m *model) telling(train int, least float64) (intervals []Interval) {
	for _, f := range m.factors {
		if f.Process == train && (f.Lag == 1 || f.gain > least) {
			intervals = append(intervals, f.Interval)
		}
	}
	return intervals
}

// gain is the log-likelihood that a train's factors add.
func (m *model) gain(train int) (sum float64) {
	for _, f := range m.factors {
		if f.Process == train {
			sum += f.gain
		}
	}
	return sum
}
