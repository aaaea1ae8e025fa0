// Package checks asks of a link that was found whether it is real, how large it
// is and what form it has. The checks are linear or nearly so, and cheap beside
// the search. They mark links and never remove one.
package checks

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// usualOrder is how many lags predict a signal, where there are samples enough.
const usualOrder = 10

// Recording holds what the checks of all links share, each part made on first
// use. It is safe for concurrent use.
type Recording struct {
	raw     *lagged.Recording
	used    []int
	regions [][]int
	signals []signal // by process

	mutex   sync.Mutex
	surveys map[lagged.Window]func() *survey
}

// signal is one process in several forms, each laid out as in a lagged.Recording.
type signal struct {
	// standard has mean 0 and variance 1.
	standard func() []float64
	// induced is standard without the response that all trials share.
	induced func() []float64
	// whitened is what its own past leaves of induced, and 0 where that is unknown.
	whitened func() []float64
	// usual bounds standard outside of artefacts.
	usual func() bounds
}

// New prepares the checks of links among the used processes, some of which may form regions.
func New(raw *lagged.Recording, used []int, regions [][]int) *Recording {
	r := &Recording{
		raw: raw, used: slices.Sorted(slices.Values(used)), regions: regions,
		signals: make([]signal, len(raw.Values)), surveys: map[lagged.Window]func() *survey{},
	}
	for p := range r.signals {
		s := &r.signals[p]
		s.standard = sync.OnceValue(func() []float64 { return estimator.Standardise(raw.Values[p]) })
		s.induced = sync.OnceValue(func() []float64 { return withoutEvoked(s.standard(), r.alignedTrials()) })
		s.whitened = sync.OnceValue(func() []float64 { return r.whiten(p) })
		s.usual = sync.OnceValue(func() bounds { return usualBounds(s.standard()) })
	}
	return r
}

// region returns the members of a process's region, or the process alone.
func (r *Recording) region(process int) []int {
	if i := slices.IndexFunc(r.regions, func(members []int) bool { return slices.Contains(members, process) }); i >= 0 {
		return r.regions[i]
	}
	return []int{process}
}

// pooled adds up the induced members of a region.
func (r *Recording) pooled(members []int) []float64 {
	sum := r.signals[members[0]].induced()
	for _, p := range members[1:] {
		sum = floats.AddTo(make([]float64, len(sum)), sum, r.signals[p].induced())
	}
	return sum
}

// alone makes each process a region of its own.
func alone(processes ...int) [][]int { return slices.Collect(slices.Chunk(processes, 1)) }

// alignedTrials is the number of trials if they have one length and are enough to average, and otherwise 0.
func (r *Recording) alignedTrials() int {
	const fewest = 6
	for trial := range r.raw.Trials() {
		if len(r.raw.Trial(0, trial)) != len(r.raw.Trial(0, 0)) {
			return 0
		}
	}
	if r.raw.Trials() < fewest {
		return 0
	}
	return r.raw.Trials()
}

// independentShare is the share of the rows that stay independent in induced signals.
func (r *Recording) independentShare() float64 {
	if trials := r.alignedTrials(); trials > 0 {
		return 1 - 1/float64(trials)
	}
	return 1
}

// withoutEvoked subtracts the mean over trials. A response to a stimulus moves
// signals together, one after the other, without any link between them.
func withoutEvoked(x []float64, trials int) []float64 {
	if trials == 0 {
		return x
	}
	length := len(x) / trials
	sums, counts := make([]float64, length), make([]float64, length)
	for i, v := range x {
		if !math.IsNaN(v) {
			sums[i%length] += v
			counts[i%length]++
		}
	}
	rest := slices.Clone(x)
	for i := range rest {
		rest[i] -= sums[i%length] / counts[i%length]
	}
	return rest
}

// history returns the pooled regions where all have a value at every lag up to order.
func (r *Recording) history(regions [][]int, order int, w lagged.Window) history {
	h := history{order: order}
	var vars []lagged.Var
	for _, members := range regions {
		h.signals = append(h.signals, r.pooled(members))
		for _, p := range members {
			vars = append(vars, lagged.Lags(p, 0, order, 1)...)
		}
	}
	h.rows = r.raw.Rows(vars, w)
	return h
}

// longestHistory has the highest order, from fewest to most lags, that leaves five rows for each weight.
func (r *Recording) longestHistory(regions [][]int, fewest, most int, w lagged.Window) (h history, found bool) {
	const rowsPerWeight = 5
	for order := most; order >= fewest; order-- {
		if h = r.history(regions, order, w); h.rows.Len >= rowsPerWeight*order*len(regions) {
			return h, true
		}
	}
	return h, false
}

func (r *Recording) whiten(process int) []float64 {
	whitened := make([]float64, len(r.raw.Values[process]))
	h, found := r.longestHistory(alone(process), 1, usualOrder, lagged.Whole)
	if !found {
		return whitened
	}
	rest := h.residuals(newFit(h.products(), sequence(1, h.order, 1)), 0)
	for i := range h.rows.Runs {
		place := lagged.Column(oneRun(h.rows, i), whitened, 0, nil)
		rest = rest[copy(place, rest):]
	}
	return whitened
}

func (r *Recording) survey(w lagged.Window) *survey {
	r.mutex.Lock()
	if r.surveys[w] == nil {
		r.surveys[w] = sync.OnceValue(func() *survey { return newSurvey(r, w) })
	}
	get := r.surveys[w]
	r.mutex.Unlock()
	return get()
}
