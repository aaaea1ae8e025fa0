package export

import (
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// decisions says what the automatic rules did, each sentence once, with the processes that it concerns.
func (p *prose) decisions(r *analysis.Result) {
	// A rule that acts on each of many processes in its own way would fill a page.
	const mostSentences, mostNames = 3, 6
	var rules []string
	texts, targets := map[string][]string{}, map[string][]string{}
	for _, d := range r.Decisions {
		rules, texts[d.Rule] = including(rules, d.Rule), including(texts[d.Rule], d.Text)
		if d.Target != "" && !strings.Contains(d.Text, d.Target) {
			targets[d.Text] = including(targets[d.Text], d.Target)
		}
	}
	for _, rule := range rules {
		shown := texts[rule]
		if len(shown) > mostSentences {
			shown = shown[:1]
		}
		for _, text := range shown {
			if names := targets[text]; names != nil {
				text = strings.TrimSuffix(text, ".") + " (for " + choose(len(names) > mostNames, count(len(names), "process"), listed(names)) + ")."
			}
			p.say(text)
		}
		if more := len(texts[rule]) - len(shown); more > 0 {
			p.sayf("The same rule (%s) acted in %s more, which the result's decisions list.", rule, count(more, "case"))
		}
	}
}

func including(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// pValues says which p-values were not counted among surrogates.
func (p *prose) pValues(r *analysis.Result) {
	from := map[string]bool{r.PFrom: true}
	for _, e := range r.Edges {
		from[e.PFrom] = true
	}
	for _, d := range r.Differences {
		from[d.PFrom] = true
	}
	for _, w := range append([]analysis.Window{{Targets: r.Targets}}, r.Windows...) {
		for _, s := range w.Scans {
			from[s.PFrom] = true
		}
		for _, t := range w.Targets {
			from[t.PFrom] = true
		}
	}
	if from["fitted"] && !p.decided["fitted_tail"] {
		p.sayf("Where few surrogates reached a value, its p-value was read from a tail fitted to them.")
	}
	if r.Run.Version == "" && len(from) == 1 {
		p.unrecorded(r)
	}
}

// unrecorded states the rules that release 0.1.0 applied without a trace, since its results cannot say where they acted.
func (p *prose) unrecorded(r *analysis.Result) {
	switch r.Settings.(type) {
	case *analysis.Infer, *analysis.Estimate, *analysis.Ensemble, *analysis.Compare, *analysis.Spikes:
		if r.Value != nil && r.P == nil {
			return
		}
		p.sayf("Where surrogates were too few to resolve a p-value, this release read it from a tail fitted to them; it did not record for which tests.")
	}
	switch r.Settings.(type) {
	case *analysis.Infer, *analysis.Estimate:
		p.sayf("Wherever it tested Gaussian estimates against shifts, it also counted the shortest shifts, and for a drifting target made each shift " +
			"count as at least a shuffle within short blocks; that was not recorded either.")
	}
}

// doubts says how many links failed each check.
func (p *prose) doubts(r *analysis.Result) {
	var failed []string
	for _, d := range r.Doubts {
		failed = append(failed, count(render.Bearing(r, d.Name), "link")+" for "+strings.ReplaceAll(d.Name, "_", " "))
	}
	if failed != nil {
		p.sayf("Of %s, %d were marked as doubted (%s).", count(len(r.Edges), "significant link"), len(render.Doubted(r.Edges, true)), listed(failed))
	}
}
