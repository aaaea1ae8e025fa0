package analysis

import (
	"fmt"
	"slices"
	"strings"
)

// A claim is a significant finding, with what is said of its link.
type claim struct {
	place
	says string
}

func (g *Group) verdict(r *Result) string {
	rises, falls, none := "", "", "no link is significant"
	switch {
	case g.Correlate != "":
		rises, falls, none = "rises with "+g.Correlate, "falls with "+g.Correlate, "no link goes significantly with "+g.Correlate
	case g.Baseline != "":
		rises, falls, none = "is stronger than in the baseline", "is weaker than in the baseline", "no link differs significantly from the baseline"
	}
	var claims []claim
	for _, t := range r.Tallies {
		if !t.Significant {
			continue
		}
		says := rises
		if t.Spread.falls(t.Value) {
			says = falls
		}
		if says == "" {
			says = "is significant"
		}
		if t.Doubts != nil {
			says += " but in doubt"
		}
		claims = append(claims, claim{place{t.Start, t.End, t.Source, t.Target}, says})
	}
	return sentence(r, fmt.Sprintf("Across %d subjects", len(r.Study.Subjects)), claims, none)
}

// falls goes by the statistic where there is one, since one wild subject can turn a mean round.
func (s *Spread) falls(mean float64) bool {
	if s != nil && s.T != 0 {
		return s.T < 0
	}
	return mean < 0
}

func differenceVerdict(r *Result, among, a, b string) string {
	var claims []claim
	for _, d := range r.Differences {
		stronger, weaker := a, b
		if d.Spread.falls(d.Difference) {
			stronger, weaker = b, a
		}
		if d.Significant {
			claims = append(claims, claim{place{d.Start, d.End, d.Source, d.Target}, "is stronger in " + stronger + " than in " + weaker})
		}
	}
	if among == "" {
		among = "In this subject"
	}
	return sentence(r, among, claims, fmt.Sprintf("no link differs significantly between %s and %s", a, b))
}

// sentence joins claims, which come in the order of their windows.
func sentence(r *Result, among string, claims []claim, none string) string {
	const most = 4
	var stretches []claim
	latest, links := map[claim]int{}, map[[2]string]bool{}
	for _, c := range claims {
		links[[2]string{c.source, c.target}] = true
		kind := claim{place{source: c.source, target: c.target}, c.says}
		if i, known := latest[kind]; known && c.start <= stretches[i].end {
			stretches[i].end = max(stretches[i].end, c.end)
			continue
		}
		latest[kind], stretches = len(stretches), append(stretches, c)
	}
	var phrases []string
	for _, c := range stretches[:min(most, len(stretches))] {
		phrases = append(phrases, fmt.Sprintf("%s → %s %s%s", c.source, c.target, c.says, during(r.Data, c.start, c.end)))
	}
	switch {
	case len(stretches) == 0:
		phrases = []string{none}
	case len(stretches) > most:
		phrases = slices.Concat(phrases, []string{fmt.Sprintf("and there are %d more findings, on %d links in all", len(stretches)-most, len(links))})
	}
	return among + ", " + strings.Join(phrases, "; ") + "."
}

func during(data Shape, start, end int) string {
	switch {
	case end == 0:
		return ""
	case data.Rate == 0 || data.Step != nil:
		return fmt.Sprintf(" from sample %d to %d", start, end)
	}
	return fmt.Sprintf(" from %.6g s to %.6g s", data.Start+float64(start)/data.Rate, data.Start+float64(end)/data.Rate)
}
