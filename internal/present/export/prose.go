package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/shared/analysis"
)

// prose is a methods paragraph, with the works that it cites.
type prose struct {
	sentences []string
	cited     []reference
	// decided has the rules that the result's decisions speak for.
	decided map[string]bool
	// byMaximum says that the search was described as that of the maximum statistic.
	byMaximum bool
}

func methodsOf(r *analysis.Result) (paragraph string, references []string) {
	p := &prose{decided: map[string]bool{}}
	for _, d := range r.Decisions {
		p.decided[d.Rule] = true
	}
	kinds[r.Analysis].methods(p, r)
	p.decisions(r)
	p.pValues(r)
	p.doubts(r)
	if seed := r.Settings.Base().Seed; seed != nil {
		p.sayf("The random seed was %d.", *seed)
	}
	p.sayf("The release was Headwater %s.", cmp.Or(r.Run.Version, release.First))
	paragraph = strings.Join(p.sentences, " ")
	for _, c := range slices.Concat(p.cited, citedByTheEngine) {
		// A phrase may have been written and then not chosen.
		if strings.Contains(paragraph, c.short) {
			references = append(references, c.full)
		}
	}
	slices.Sort(references)
	return paragraph, slices.Compact(references)
}

func (p *prose) sayf(format string, args ...any) {
	p.sentences = append(p.sentences, fmt.Sprintf(format, args...))
}

func (p *prose) cite(r reference) string {
	p.cited = append(p.cited, r)
	return r.short
}

// data describes the recording, and what was done to it as it was read.
func (p *prose) data(r *analysis.Result) {
	p.sayf("The data held %s%s%s%s.", count(len(r.Processes), choose(r.Settings.About().Events, "spike train", "process")),
		when(r.Data.Samples > 0, " and "+count(r.Data.Samples, "sample")),
		when(r.Data.Trials > 1, " in "+count(r.Data.Trials, "trial")), pace(clock(r.Data)))
	o := r.Settings.Base().Options
	span := when(o.From != "", " from "+o.From) + when(o.To != "", " to "+o.To)
	if o.Epochs != "" {
		p.sayf("Trials were cut%s around each event %s.", span, o.Epochs)
	} else if span != "" {
		p.sayf("Only the span%s of the recording was read.", span)
	}
	if o.Missing != nil {
		p.sayf("Values of %g were treated as missing.", *o.Missing)
	}
	p.preparation(r)
}

func (p *prose) preparation(r *analysis.Result) {
	if steps := r.Settings.Base().Steps(r.Data.Rate); len(steps) > 0 {
		p.sayf("The recording had first been %s.", listed(steps))
	}
}

func (p *prose) window(window string) {
	if start, end, ok := strings.Cut(window, ":"); ok {
		p.sayf("Targets were taken from sample %s of each trial up to, but not including, %s.", start, end)
	}
}

// say adds a sentence, unless it is empty.
func (p *prose) say(sentence string) {
	if sentence != "" {
		p.sentences = append(p.sentences, sentence)
	}
}

// estimation lets the estimator describe itself.
func (p *prose) estimation(e analysis.Estimation) {
	description := analysis.Describe(&analysis.Result{Settings: &analysis.Estimate{Estimation: e}})
	p.say(cmp.Or(description.Estimator, fmt.Sprintf("Information was estimated by the %s estimator.", e.Estimator)))
}

// null finishes the phrase "surrogates made by", for the nulls of oscillators and ensembles.
func (p *prose) null(name string, _ int) string {
	return cmp.Or(map[string]string{
		"trials": "exchanging the source's trials",
		"shift":  "shifting the source circularly in time",
		"iaaft":  "iterative amplitude-adjusted Fourier transforms of the source (" + schreiber1996.short + ")",
		"splice": "cutting the source's phases at random into eight pieces and reordering them",
	}[name], "the "+name+" method")
}

// shortcuts is for results whose decisions do not say so already.
func (p *prose) shortcuts(used bool) {
	if used && !p.decided["early_stop"] {
		p.sayf("A test stopped before its last surrogate once its outcome was clear, and its p-value then rests on those drawn.")
	}
}

// samples writes a number of samples, with its length in time where that is known.
func samples(r *analysis.Result, n int) string {
	lags := clock(r.Data).Lags()
	return count(n, "sample") + when(lags.Known(), " ("+lags.Length(n)+")")
}

func sampleRange(r *analysis.Result, first, last int) string {
	if first == last {
		return samples(r, first)
	}
	lags := clock(r.Data).Lags()
	return fmt.Sprintf("%d to %d samples", first, last) + when(lags.Known(), fmt.Sprintf(" (%.4g to %s)", lags.Span(float64(first)), lags.Length(last)))
}

// pace says how often the data was sampled, after a space, if that is known.
func pace(c clock) string {
	if unit, _ := c.Frequencies(); unit == "Hz" {
		return fmt.Sprintf(" at %.6g Hz", c.Rate)
	}
	return when(c.Lags().Known(), " at steps of "+c.Lags().Length(1))
}

func count(n int, thing string) string {
	return fmt.Sprint(n, " ", thing, when(n != 1, choose(strings.HasSuffix(thing, "s"), "es", "s")))
}

func listed(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

func capitalised(words string) string { return strings.ToUpper(words[:1]) + words[1:] }

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func when(condition bool, words string) string { return choose(condition, words, "") }

func deref[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}
