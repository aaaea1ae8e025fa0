package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/subjects"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/series"
)

// AcrossSubjects holds the settings that Group and Contrast share.
type AcrossSubjects struct {
	Baseline   string `json:"baseline,omitempty" help:"test each window's change from the windows within this start:end, in samples or times"`
	AllowMixed bool   `json:"allow_mixed,omitempty" help:"go on although the results differ in estimator, measure, lags or preparation"`
	Off        string `json:"off,omitempty" help:"turn off these automatic rules; a result's decisions name those that acted"`
	Defaults   string `json:"defaults,omitempty" enum:"0.1.0,0.2.0" help:"apply only the automatic rules that this release had, to repeat its results"`
}

// scoresTest is the value of Test that asks for the test of scores.
const scoresTest = "scores"

// scoreRelabellings is the default number for that test. It compares with the largest
// over links, so its p-values need no finer steps however many links there are.
const scoreRelabellings = 10000

func items(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",:; ", r) })
}

// chooseTest settles test as scoresTest or as plain. needs is a flag that only scores
// serve, if one was given, and tooFew says that plain suits so few subjects better.
func (a *AcrossSubjects) chooseTest(c *cohort, test *string, plain, needs string, tooFew bool) error {
	set, err := rules.NewSet(a.Defaults, items(a.Off))
	if err != nil {
		return err
	}
	if a.Baseline != "" {
		needs = "--baseline"
	}
	r := c.outline
	switch {
	case *test == plain && needs != "":
		return fault.Inputf("%s tests the subjects' scores, and so does not go with --test %s", needs, plain)
	case *test == plain:
	case (*test == scoresTest || needs != "") && c.unscored != "":
		return fault.Inputf("%s has no scores, which this test needs; analyse that recording again with infer or ensemble", c.unscored)
	case *test == scoresTest || needs != "":
		*test = scoresTest
	case !set.On(rules.GroupScores):
		*test = plain
	case c.unscored != "":
		*test = plain
		r.Notes = append(r.Notes, fmt.Sprintf("test: %s, because %s has no scores", plain, c.unscored))
	case tooFew:
		*test = plain
		r.Notes = append(r.Notes, fmt.Sprintf("test: %s, because %d subjects are too few to test their scores", plain, len(c.findings)))
	default:
		*test = scoresTest
	}
	if *test == scoresTest && set.On(rules.GroupScores) {
		const text = "Every pair was tested, whether or not any one subject showed it as a link."
		r.Decisions = append(r.Decisions, Decision{Rule: rules.GroupScores.Name, Text: text})
	}
	return nil
}

// subtractBaseline turns scores into changes from their mean in the baseline, and
// drops the windows that reach into it.
func (a *AcrossSubjects) subtractBaseline(c *cohort) error {
	if a.Baseline == "" {
		return nil
	}
	if c.windows == nil {
		return fault.Inputf("--baseline needs results with windows, from ensemble or infer --width")
	}
	clock := &setup{data: &series.Data{Rate: c.outline.Data.Rate, Start: c.outline.Data.Start}}
	span, err := clock.window("baseline", &a.Baseline)
	if err != nil {
		return err
	}
	var inside, outside []Window
	var names []string
	for _, w := range c.windows {
		names = append(names, fmt.Sprintf("%d:%d", w.Start, w.End))
		if w.Start >= span.Start && w.End <= span.End {
			inside = append(inside, w)
		} else if w.End <= span.Start || w.Start >= span.End {
			outside = append(outside, w)
		}
	}
	if inside == nil || outside == nil {
		return fault.Inputf("--baseline %s must hold a whole window and leave another wholly out; in samples, the windows are %s", a.Baseline, firstFew(names, 12, ", "))
	}
	for i, found := range c.findings {
		c.findings[i] = changes(found, inside, span.Start, span.End)
	}
	c.windows = outside
	return nil
}

func changes(found map[place]finding, baseline []Window, start, end int) map[place]finding {
	changed := map[place]finding{}
	for p, f := range found {
		if p.end > start && p.start < end {
			continue
		}
		sum, count := 0.0, 0.0
		for _, w := range baseline {
			if before, tested := found[place{w.Start, w.End, p.source, p.target}]; tested {
				sum, count = sum+before.score, count+1
			}
		}
		if count > 0 {
			f.score -= sum / count
			changed[p] = f
		}
	}
	return changed
}

// testClusters tests values[i] at c.places[i]. Windows that touch or overlap are neighbours.
func (c *cohort) testClusters(ctx context.Context, values [][]float64, null subjects.Relabellings, twoSided bool) ([]subjects.Outcome, error) {
	var links [][]subjects.Sample
	var places [][]int
	numbers := map[[2]string]int{}
	for i, p := range c.places {
		l, known := numbers[[2]string{p.source, p.target}]
		if !known {
			l = len(links)
			numbers[[2]string{p.source, p.target}], links, places = l, append(links, nil), append(places, nil)
		}
		joined := known && p.start <= c.places[places[l][len(places[l])-1]].end
		links[l], places[l] = append(links[l], subjects.Sample{Values: values[i], Joined: joined}), append(places[l], i)
	}
	byLink, err := subjects.TestClusters(ctx, links, null, twoSided)
	if err != nil {
		return nil, err
	}
	outcomes := make([]subjects.Outcome, len(values))
	for l, own := range byLink {
		for w, o := range own {
			if c.windows == nil {
				o.Cluster = 0
			}
			outcomes[places[l][w]] = o
		}
	}
	return outcomes, nil
}

func newSpread(values, interval []float64) *Spread {
	s := &Spread{Values: make([]*float64, len(values)), Interval: interval}
	values = slices.Clone(values)
	for i, v := range values {
		if !math.IsNaN(v) {
			s.Values[i] = &values[i]
		}
	}
	return s
}
