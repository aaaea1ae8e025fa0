package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/doubt"
)

// Doubts returns the names of the checks that the link fails.
func (l *Link) Doubts() []string {
	var names []string
	for _, kind := range []*doubt.Kind{l.mixture(), l.narrowBase()} {
		if kind != nil {
			names = append(names, kind.Name)
		}
	}
	return names
}

// narrowBase doubts a link that is gone without a small part of the rows.
func (l *Link) narrowBase() *doubt.Kind {
	e := l.form()
	switch {
	case e == nil || !l.single():
		return nil
	case e.restsOn(l.sharedArtefacts()):
		return &doubt.SharedArtefact
	case e.restsOn(e.extremes()):
		return &doubt.FewSamples
	case e.restsOn(e.bestStretch()):
		return &doubt.OneStretch
	}
	return nil
}

// restsOn reports whether the unmarked rows hold under a quarter of the evidence,
// and too little to show a link by themselves.
func (e *evidence) restsOn(marked []bool) bool {
	const mostKept = 0.25
	var kept float64
	for i, mark := range marked {
		if !mark {
			kept += e.rows[i]
		}
	}
	if marked == nil || kept >= mostKept*floats.Sum(e.rows) {
		return false
	}
	var rest []float64
	for i, mark := range marked {
		if !mark {
			rest = append(rest, e.rows[i])
		}
	}
	return len(rest) > 0 && meanOf(rest).z() < clearLine
}

// extremes marks the hundredth of the rows that weigh most, for the link or against
// it. A link between normal signals keeps three quarters of its evidence without them.
func (e *evidence) extremes() []bool {
	const share, fewest = 100, 2
	count := max(len(e.rows)/share, fewest)
	// The largest rows of count stretches bound the count-th largest of all from below, which spares sorting most rows.
	floor := math.Inf(1)
	for b := range count {
		floor = min(floor, floats.Norm(e.rows[b*len(e.rows)/count:(b+1)*len(e.rows)/count], math.Inf(1)))
	}
	var large []float64
	for _, v := range e.rows {
		if math.Abs(v) >= floor {
			large = append(large, math.Abs(v))
		}
	}
	slices.Sort(large)
	marked := make([]bool, len(e.rows))
	for i, v := range e.rows {
		marked[i] = math.Abs(v) >= large[len(large)-count]
	}
	return marked
}

// bestStretch marks the third of the rows, in one piece, that holds the most evidence.
func (e *evidence) bestStretch() []bool {
	sums := blockSums(e.rows, 18)
	width, best := len(sums)/3, 0
	for b := range len(sums) - width + 1 {
		if floats.Sum(sums[b:b+width]) > floats.Sum(sums[best:best+width]) {
			best = b
		}
	}
	marked := make([]bool, len(e.rows))
	for i := best * len(marked) / len(sums); i < (best+width)*len(marked)/len(sums); i++ {
		marked[i] = true
	}
	return marked
}

// bounds enclose a signal's usual values.
type bounds struct{ low, high float64 }

func (b bounds) hold(v float64) bool { return v >= b.low && v <= b.high }

// usualBounds lie four standard deviations from the median, as judged by the
// quartiles. A signal that mostly has one value, such as a count, has no bounds.
func usualBounds(x []float64) bounds {
	const reach, quartilesApart = 4, 1.349
	sample := sortedSample(x)
	if len(sample) == 0 || sample[len(sample)/4] == sample[3*len(sample)/4] {
		return bounds{math.Inf(-1), math.Inf(1)}
	}
	median, deviation := sample[len(sample)/2], (sample[3*len(sample)/4]-sample[len(sample)/4])/quartilesApart
	return bounds{median - reach*deviation, median + reach*deviation}
}

// sharedArtefacts marks the rows around those at which source and target are both
// beyond their usual values. It is nil if there are none, or if they cover half the rows.
func (l *Link) sharedArtefacts() []bool {
	t, source := l.target, l.source[0]
	usualX, usualY := t.recording.signals[source.Process].usual(), t.recording.signals[t.variable.Process].usual()
	x, y := t.column(source), t.column(t.variable)
	var marked []bool
	count, end := 0, 0
	for i := range x {
		if usualX.hold(x[i]) || usualY.hold(y[i]) {
			continue
		}
		if marked == nil {
			marked = make([]bool, len(x))
		}
		for end = max(end, i-usualOrder); end < min(i+usualOrder+1, len(x)); end++ {
			marked[end] = true
			count++
		}
	}
	if 2*count > len(x) {
		return nil
	}
	return marked
}
