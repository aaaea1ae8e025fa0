package analysis

import (
	"cmp"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/doubt"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// concludeSameTime keeps the pairs that each of their targets has reported, and
// that survive the control of the false discovery rate.
func concludeSameTime(r *Result, parts []Part, log *rules.Log) {
	pairs := agreedPairs(r, parts)
	processes, others := len(r.Processes), len(r.Processes)-len(r.Targets)
	// The pairs that no unit reported were tested too.
	ps := slices.Repeat([]float64{1}, (processes*(processes-1)-others*(others-1))/2)
	for i, d := range pairs {
		ps[i] = d.P
	}
	r.SameTime = []Dependence{}
	var within, across float64
	for i, q := range significance.Adjust(ps)[:len(pairs)] {
		if q <= r.Settings.Base().Alpha {
			r.SameTime, within = append(r.SameTime, pairs[i]), within+pairs[i].Value
		}
	}
	log.Decide(rules.SameTime, "", "Dependence within one sample was tested as the partial correlation of the innovations of a linear model, with the false discovery rate controlled over pairs.")
	for _, l := range r.Links {
		if l.Lag > 0 && len(l.Doubts) == 0 {
			across += l.Value
		}
	}
	// A correlation of 0.3 has this many nats. Less is not worth a warning.
	const notable = 0.047
	if within > max(across, notable) {
		log.Warnf("most of the dependence lies within one sample (%.2g nats, against %.2g in links without doubts), and lags cannot give its direction; "+
			"the signals share a source or act faster than they were sampled, so read same_time as a network without arrows", within, across)
	}
}

// agreedPairs joins the units' reports, with A before B as among the processes.
func agreedPairs(r *Result, parts []Part) []Dependence {
	place, isTarget := map[string]int{}, map[string]bool{}
	for i, name := range r.Processes {
		place[name] = i
	}
	for _, t := range r.Targets {
		isTarget[t.Name] = true
	}
	var pairs []Dependence
	awaited := map[[2]string]Dependence{}
	for _, part := range parts {
		for _, d := range part.SameTime {
			other, answered := awaited[[2]string{d.B, d.A}]
			if isTarget[d.B] && !answered {
				awaited[[2]string{d.A, d.B}] = d
				continue
			}
			d.P = max(d.P, other.P)
			if place[d.A] > place[d.B] {
				d.A, d.B = d.B, d.A
			}
			pairs = append(pairs, d)
		}
	}
	slices.SortFunc(pairs, func(a, b Dependence) int { return cmp.Or(place[a.A]-place[b.A], place[a.B]-place[b.B]) })
	return pairs
}

// markCopies doubts a link that a stronger one may account for. A mixture shows a
// true link again at its ends' neighbours, and in the right direction, so that reversing time clears it.
func markCopies(r *Result) {
	tied := map[[2]string]bool{}
	for _, d := range r.SameTime {
		tied[[2]string{d.A, d.B}], tied[[2]string{d.B, d.A}] = true, true
	}
	cleared := slices.DeleteFunc(slices.Clone(r.Links), func(l Link) bool { return len(l.Doubts) > 0 })
	copies := map[[2]string]bool{}
	for _, l := range cleared {
		copies[[2]string{l.Source, l.Target}] = slices.ContainsFunc(cleared, func(original Link) bool {
			// Links of like size are as likely both true.
			const times = 2
			return original.Value > times*l.Value && (original.Source == l.Source && tied[[2]string{original.Target, l.Target}] ||
				original.Target == l.Target && tied[[2]string{original.Source, l.Source}])
		})
	}
	mark := func(l *Link) {
		if copies[[2]string{l.Source, l.Target}] {
			l.Doubts = []string{doubt.Copy.Name}
		}
	}
	for i := range r.Links {
		mark(&r.Links[i])
	}
	for i := range r.Targets {
		// The parts, which share these, must stay as they are.
		sources := slices.Clone(r.Targets[i].Sources)
		for j := range sources {
			mark(&sources[j].Link)
		}
		r.Targets[i].Sources = sources
	}
}
