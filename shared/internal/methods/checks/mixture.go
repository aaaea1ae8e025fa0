package checks

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/doubt"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// hint is the level at which evidence counts when other evidence agrees with it.
const hint = 0.05

// mixture doubts a link between signals that move with others within a sample,
// unless reversing time confirms its direction.
func (l *Link) mixture() *doubt.Kind {
	// The level is corrected over ordered pairs, and as for ten where there are fewer.
	const level, fewestPairs = 0.02, 10
	t, source := l.target, l.source[0]
	if source.Lag == 0 {
		return &doubt.SameTime
	}
	s, single := t.recording.survey(t.window), l.single()
	if !l.suspect(s) || single && !l.straight() && l.curveIsItsOwn() {
		return nil
	}
	forwards, p := s.direction(source, t.variable.Process)
	certain := p*float64(max(len(s.used)*(len(s.used)-1), fewestPairs)) <= level
	switch {
	case forwards && (certain || single && p <= hint && !l.signalsRelated() && !l.endsTied()):
		return nil
	case certain:
		return &doubt.NoisySource
	}
	return &doubt.SharedSource
}

// single reports whether each end is one process. The fits of a Link see only one member of a region.
func (l *Link) single() bool {
	r := l.target.recording
	return len(r.region(l.source[0].Process)) == 1 && len(r.region(l.target.variable.Process)) == 1
}

// suspect reports whether either end is touched. Rare artefacts tie two signals only
// weakly over all samples, so with some in common a hint of a tie is enough.
func (l *Link) suspect(s *survey) bool {
	source, target := l.source[0].Process, l.target.variable.Process
	return s.touched(source) || s.touched(target) || s.between(source, target).p <= hint && l.sharedArtefacts() != nil
}

// curveIsItsOwn clears a link that reversal, being linear, cannot see, if its ends are not
// tied. Smooth shared pulses can pass that, so if the signals are related, the
// curve must be strong and they must have no artefacts in common.
func (l *Link) curveIsItsOwn() bool {
	const strongCurve = 5
	strong := max(l.curve.z, l.spread.z) >= strongCurve && l.sharedArtefacts() == nil
	return (strong || !l.signalsRelated()) && !l.endsTied()
}

// endsTied reports whether source and target move together within a sample, once
// the link and its conditions are taken out of the target.
func (l *Link) endsTied() bool {
	const level = 0.01
	t := l.target
	return t.against(t.unpredicted(slices.Concat(l.source, l.given)), l.source[0].Process).p <= level
}

// signalsRelated reports whether source and target themselves correlate at lag 0, as mixtures do.
func (l *Link) signalsRelated() bool {
	t := l.target
	present := func(process int) []float64 {
		x := slices.Clone(lagged.Column(t.rows, t.recording.signals[process].induced(), 0, nil))
		for i, v := range x {
			if math.IsNaN(v) {
				x[i] = 0
			}
		}
		return centred(x)
	}
	return t.recording.correlate(present(l.source[0].Process), present(t.variable.Process)).p <= hint
}
