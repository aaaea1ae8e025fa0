package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/methods/ensemble"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/series"
)

// Pairwise holds the settings of the analyses that scan pairs of processes over
// delays, in windows pooled over trials.
type Pairwise struct {
	Windows          []string `json:"windows,omitempty" basic:"true" help:"windows as start:end, in samples from 0 or times such as 200ms:500ms; the end is excluded (default all that is usable)"`
	Width            string   `json:"width,omitempty" basic:"true" help:"slide a window of this width through the windows, in samples or a time"`
	Step             string   `json:"step,omitempty" help:"step of the sliding window (default its width)"`
	Delays           string   `json:"delays,omitempty" default:"1:10" basic:"true" help:"delays to scan as first:last or first:last:step, in samples or times; both ends are included"`
	Targets          []string `json:"targets,omitempty" help:"look for links into these processes only"`
	Sources          []string `json:"sources,omitempty" help:"look for links from these processes only"`
	Embedding        []string `json:"embedding,omitempty" help:"states as dimension:step, for all processes (3:1) or one (a=3:1); the rest are chosen by Ragwitz's criterion"`
	SourceEmbedding  []string `json:"source_embedding,omitempty" help:"like --embedding, for processes as sources only"`
	MaxEmbedding     string   `json:"max_embedding,omitempty" default:"5:3" help:"the largest dimension:step that Ragwitz's criterion tries"`
	VolumeConduction bool     `json:"volume_conduction" help:"condition on the source's present; this weakens some false links from mixing, but can strengthen those from a shared reference"`
	NoFDR            bool     `json:"no_fdr" help:"test each pair and window at alpha, without correcting over them"`
	Estimation
	Common
}

// scans is a planned Pairwise. Its units are each window's pairs in turn.
type scans struct {
	*Pairwise
	names   []string
	data    *estimator.Data
	pairs   []ensemble.Pair
	windows []lagged.Window
	raw     *series.Data
	used    []int
	rules   rules.Set
	// memory is the most that one unit needs, in bytes.
	memory float64
	// examiner is for Ensemble only.
	examiner *examiner
}

// The limits of a scan.
const (
	mostDelays = 1000
	mostScans  = 1000000
)

func (r *Pairwise) planScans(s *setup) (*scans, error) {
	if len(s.data.Trials) == 1 {
		return nil, fault.Inputf("the data are one trial, and this analysis exchanges whole trials; use infer for a continuous recording, " +
			"or give the trials by a trial column, --axes, --epochs or a file each")
	}
	if s.screen(); len(s.data.Names) < 2 {
		return nil, s.tooFew()
	}
	n := &scans{Pairwise: r, names: s.data.Names}
	used, err := n.settlePairs(s)
	if err = cmp.Or(err, r.settleSurrogates()); err != nil {
		return nil, err
	}
	if n.data, err = r.settle(s, &r.Common, used, true); err != nil {
		return nil, err
	}
	n.raw, n.used, n.rules = s.data, used, s.Set
	if !n.data.Symbols {
		s.advise(&r.Common, used, n.longestDelay(), false)
	}
	for i := range r.Windows {
		text := r.Windows[i]
		w, err := s.window("windows", &text)
		if err != nil {
			return nil, err
		}
		if w != nil {
			n.windows = append(n.windows, *w)
		}
	}
	if err := n.settleEmbeddings(s, used); err != nil {
		return nil, err
	}
	return n, n.settleWindows(s)
}

// settlePairs returns the processes in use.
func (n *scans) settlePairs(s *setup) ([]int, error) {
	targets, err := s.processes("targets", n.Targets)
	if err != nil {
		return nil, err
	}
	sources, err := s.processes("sources", n.Sources)
	if err != nil {
		return nil, err
	}
	delays, err := s.delays(&n.Delays)
	if err != nil {
		return nil, err
	}
	if len(sources)*len(targets) > mostScans {
		return nil, fault.Inputf("%d sources × %d targets pass the limit of %d pairs; choose some with --sources and --targets", len(sources), len(targets), mostScans)
	}
	for _, source := range sources {
		for _, target := range targets {
			if source != target {
				n.pairs = append(n.pairs, ensemble.Pair{Source: source, Target: target, Delays: delays, Present: n.VolumeConduction})
			}
		}
	}
	if n.pairs == nil {
		return nil, fault.Inputf("--sources and --targets name the same one process, which makes no pair")
	}
	n.Targets, n.Sources = s.names(targets), s.names(sources)
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(targets, sources)))), nil
}

// delays reads first:last:step, and rewrites the text in samples.
func (s *setup) delays(text *string) ([]int, error) {
	b, err := s.bounds("delays", *text, 0)
	if err != nil {
		return nil, err
	}
	first, last, step := b[0], b[min(1, len(b)-1)], 1
	if len(b) == 3 {
		step = b[2]
	}
	if len(b) > 3 || first < 1 || last < first || step < 1 || last > longestLag {
		return nil, fault.Inputf("--delays: %q is not first:last or first:last:step, rising from at least 1 sample to at most %d", *text, longestLag)
	}
	if (last-first)/step >= mostDelays {
		return nil, fault.Inputf("--delays: %q makes more than %d delays; add a step, as in first:last:step", *text, mostDelays)
	}
	*text = fmt.Sprintf("%d:%d", first, last)
	if step > 1 {
		*text += fmt.Sprintf(":%d", step)
	}
	var delays []int
	for delay := first; delay <= last; delay += step {
		delays = append(delays, delay)
	}
	return delays, nil
}

func (n *scans) longestDelay() int { return slices.Max(n.pairs[0].Delays) }

func parseEmbedding(flag, text string) (ensemble.Embedding, error) {
	const mostDimensions, longestStep = 32, 1000
	if !strings.Contains(text, ":") {
		text += ":1"
	}
	var e ensemble.Embedding
	_, _ = fmt.Sscanf(text, "%d:%d", &e.Dimension, &e.Step) // checked by writing it back
	if text != fmt.Sprintf("%d:%d", e.Dimension, e.Step) || min(e.Dimension, e.Step) < 1 || e.Dimension > mostDimensions || e.Step > longestStep {
		return e, fault.Inputf("--%s: %q is not dimension:step such as 3:1, with a dimension up to %d and a step up to %d", flag, text, mostDimensions, longestStep)
	}
	return e, nil
}

// embeddings reads a flag's embeddings by process. Those it does not give are zero.
func (s *setup) embeddings(flag string, texts []string) ([]ensemble.Embedding, error) {
	all := make([]ensemble.Embedding, len(s.data.Names))
	var rest ensemble.Embedding
	for _, text := range texts {
		i := strings.LastIndex(text, "=")
		e, err := parseEmbedding(flag, text[i+1:])
		if err != nil {
			return nil, err
		}
		slot := &rest
		if i >= 0 {
			p, err := s.process(flag, text[:i])
			if err != nil {
				return nil, err
			}
			slot = &all[p]
		}
		if slot.Dimension > 0 {
			return nil, fault.Inputf("--%s: %q follows another for the same processes; write dimension:step, with a colon", flag, text)
		}
		*slot = e
	}
	for p := range all {
		all[p] = cmp.Or(all[p], rest)
	}
	return all, nil
}

func (n *scans) settleEmbeddings(s *setup, used []int) error {
	states, err := s.embeddings("embedding", n.Embedding)
	if err != nil {
		return err
	}
	asSource, err := s.embeddings("source-embedding", n.SourceEmbedding)
	if err != nil {
		return err
	}
	limit, err := parseEmbedding("max-embedding", n.MaxEmbedding)
	if err != nil {
		return err
	}
	// The criterion looks at the stretch that the windows span, and tries only
	// states that fit before it.
	stretch, room := lagged.Whole, (s.longestTrial()-n.longestDelay())/2
	if len(n.windows) > 0 {
		stretch = n.windows[0]
		for _, w := range n.windows {
			stretch = lagged.Window{Start: min(stretch.Start, w.Start), End: max(stretch.End, w.End)}
		}
		room = stretch.Start - n.longestDelay()
	}
	candidates := ensemble.Candidates(limit, room)
	open := slices.DeleteFunc(slices.Clone(used), func(p int) bool { return states[p].Dimension > 0 })
	err = parallel.For(s.ctx, s.threads, len(open), func(ctx context.Context, i int) (err error) {
		rows := n.data.Recording.Rows(lagged.Lags(open[i], 0, 1+max(0, min(room, limit.Span())), 1), stretch)
		states[open[i]], err = ensemble.Choose(ctx, n.data, rows, open[i], candidates)
		return err
	})
	if err != nil {
		return err
	}
	if len(open) > 0 && room < limit.Span() {
		s.Notef("Ragwitz's criterion tried only states that reach up to %d samples back, since no more fit before the first window", max(room, 0))
	}
	n.Embedding = nil
	for _, p := range used {
		n.Embedding = append(n.Embedding, fmt.Sprintf("%s=%d:%d", n.names[p], states[p].Dimension, states[p].Step))
	}
	for i, p := range n.pairs {
		n.pairs[i].SourceState, n.pairs[i].TargetState = cmp.Or(asSource[p.Source], states[p.Source]), states[p.Target]
	}
	return nil
}

func (n *scans) units() int { return len(n.windows) * len(n.pairs) }

func (n *scans) unit(unit int) (lagged.Window, ensemble.Pair, *lagged.Rows) {
	w, p := n.windows[unit/len(n.pairs)], n.pairs[unit%len(n.pairs)]
	return w, p, n.data.Recording.Covering(p.Variables(), w)
}

// countUnits counts the pairs and windows of settled settings.
func (r *Pairwise) countUnits() int {
	pairs := len(r.Sources) * len(r.Targets)
	for _, name := range r.Sources {
		if slices.Contains(r.Targets, name) {
			pairs--
		}
	}
	return pairs * len(r.Windows)
}

// resolution is the smallest p-value that must be within reach, by a fitted tail if need be.
func (n *scans) resolution() float64 {
	if !n.rules.On(rules.FittedTail) {
		return 1
	}
	return n.finest()
}

// finest is the smallest p-value that the correction may ask for.
func (n *scans) finest() float64 {
	if n.NoFDR {
		return n.Alpha
	}
	return n.Alpha / float64(n.units())
}
