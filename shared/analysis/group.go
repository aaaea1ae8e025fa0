package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/methods/subjects"
	"github.com/headwater-net/headwater/shared/internal/stats/doubt"
)

// Group asks which links hold across subjects. See its Run.
type Group struct {
	ofResults
	Alpha  float64 `json:"alpha,omitempty" default:"0.05" above:"0" below:"1" help:"significance level for the group"`
	Chance float64 `json:"chance,omitempty" above:"0" below:"1" help:"binomial test: the chance that one subject shows a false link (default the largest alpha of the results)"`
	NoFDR  bool    `json:"no_fdr" help:"test each link at alpha, without correcting over links"`

	Test       string `json:"test,omitempty" default:"auto" enum:"auto,scores,binomial" help:"scores tests every pair's mean score, and binomial counts the subjects that show a link; auto takes scores where it can"`
	Correlate  string `json:"correlate,omitempty" help:"test whether scores go with this number for each subject, such as age: a column of the table, or a name for --numbers"`
	Numbers    string `json:"numbers,omitempty" help:"the numbers to correlate with, in the order of the results, such as 23,31,27"`
	Surrogates int    `json:"surrogates,omitempty" min:"1" max:"1000000" help:"test of scores: relabellings of the subjects, or all if fewer exist (default 10000)"`
	Seed       *int   `json:"seed,omitempty" min:"0" max:"9007199254740991" help:"test of scores: seed of the relabellings (default 1)"`
	AcrossSubjects
}

// Tally is a link that Count of the Subjects who tested it show. Lag is the
// median among those who show it. Value is the mean score of all in a test of
// scores, and otherwise the mean value among those who show it.
type Tally struct {
	Link
	// Start and End are the window, if there is one.
	Start    int `json:"start,omitempty"`
	End      int `json:"end,omitempty"`
	Count    int `json:"count"`
	Subjects int `json:"subjects"`
	// Q is P corrected over all links and windows that were tested.
	Q           float64 `json:"q"`
	Significant bool    `json:"significant"`
	// Correlation is Spearman's, of the scores with the subjects' numbers.
	Correlation *float64 `json:"correlation,omitempty"`
	// Spread has the scores, in a test of them.
	Spread *Spread `json:"spread,omitempty"`
}

const binomialTest = "binomial"

// About implements Request.
func (*Group) About() About {
	return About{Name: "group", Summary: "Test which links hold across subjects", Examples: `# One stored result for each subject
headwater ensemble s01.edf --epochs stim --from -300ms --to 600ms --windows -200ms:600ms --width 100ms -o s01.json
headwater group s*.json
# What changes after the stimulus
headwater group s*.json --baseline -200ms:0ms
# What goes with age, from a table with the columns file and age
headwater group results.csv --correlate age`}
}

// Base implements Request. Changes to what it returns have no effect.
func (g *Group) Base() *Common {
	return &Common{Alpha: g.Alpha, Surrogates: g.Surrogates, Seed: g.Seed}
}

// Run is RunContext without a way to cancel.
func (g *Group) Run(results []Subject) (*Result, error) {
	return g.RunContext(context.Background(), results)
}

// RunContext tests a result for each subject: their scores by permutation, or else
// their links by the binomial test of Wollstadt et al. (2014). The significant links
// stand in Links or Windows, as the subjects' do.
func (g *Group) RunContext(ctx context.Context, results []Subject) (*Result, error) {
	if len(results) < 2 {
		return nil, fault.Inputf("a group needs the results of at least two subjects, and %d was given", len(results))
	}
	if err := option.Check(g); err != nil {
		return nil, err
	}
	g = new(*g)
	option.Fill(g)
	c, err := newCohort(g, g.AllowMixed, results)
	if err != nil {
		return nil, err
	}
	if err := g.settle(c); err != nil {
		return nil, err
	}
	c.listPlaces()
	r := c.outline
	if g.Test == scoresTest {
		r.Tallies, err = g.testScores(ctx, c)
	} else {
		r.Tallies = g.testCounts(c)
	}
	if err != nil {
		return nil, err
	}
	c.listLinks()
	r.Verdict = g.verdict(r)
	r.finish()
	return r, nil
}

// settle chooses the test, and fills in its defaults.
func (g *Group) settle(c *cohort) (err error) {
	needs := ""
	switch {
	case g.Correlate != "" || g.Numbers != "":
		needs, g.Correlate = "--correlate", cmp.Or(g.Correlate, "the given number")
		if c.outline.Study.Numbers, err = g.numbers(len(c.findings)); err != nil {
			return err
		}
	case g.Surrogates != 0:
		needs = "--surrogates"
	}
	if g.Chance != 0 {
		if g.Test == scoresTest || needs != "" || g.Baseline != "" {
			return fault.Inputf("--chance belongs to the binomial test, and the other flags ask for the test of scores; drop it")
		}
		g.Test = binomialTest
	}
	if err := g.chooseTest(c, &g.Test, binomialTest, needs, math.Ldexp(1, -len(c.findings)) > g.Alpha/5); err != nil {
		return err
	}
	if g.Test == binomialTest {
		g.Chance, g.Seed = cmp.Or(g.Chance, c.alpha), nil
		return nil
	}
	g.Surrogates, g.Seed = cmp.Or(g.Surrogates, relabellingsFor(g.Alpha)), cmp.Or(g.Seed, new(1))
	return cmp.Or(g.Base().settleSurrogates(), g.subtractBaseline(c), g.checkEnough(len(c.findings)))
}

func relabellingsFor(alpha float64) int { return int(min(max(scoreRelabellings, 5/alpha), 1000000)) }

func (g *Group) numbers(count int) (numbers []float64, err error) {
	for _, text := range items(g.Numbers) {
		v, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fault.Inputf("--numbers: %q is not a finite number", text)
		}
		numbers = append(numbers, v)
	}
	if len(numbers) != count {
		return nil, fault.Inputf("--correlate needs one number for each of the %d results, and --numbers has %d", count, len(numbers))
	}
	if slices.Min(numbers) == slices.Max(numbers) {
		return nil, fault.Inputf("--correlate: %s is %g for every subject, so nothing can go with it", g.Correlate, numbers[0])
	}
	return numbers, nil
}

// checkEnough refuses subjects so few that the test of scores could find nothing.
func (g *Group) checkEnough(n int) error {
	smallest := func(n int) float64 {
		switch {
		case g.Correlate != "":
			return 2 / math.Gamma(float64(n+1))
		case g.Baseline != "":
			return subjects.SmallestPairedP(n)
		}
		return math.Ldexp(1, -n)
	}
	needed := 2
	for smallest(needed) > g.Alpha {
		needed++
	}
	if n < needed {
		return fault.Inputf("too few subjects: the scores of %d cannot give a p-value as small as --alpha %g; %d will do", n, g.Alpha, needed)
	}
	return nil
}

func (g *Group) testScores(ctx context.Context, c *cohort) ([]Tally, error) {
	numbers, key := c.outline.Study.Numbers, g.Base().key().Sub(surrogateStream)
	null := subjects.Signs(len(c.findings), g.Surrogates, key)
	if numbers != nil {
		null = subjects.Shuffles(subjects.Ranks(numbers), g.Surrogates, key)
	}
	tallies, tested := make([]Tally, len(c.places)), make([][]float64, len(c.places))
	for i, p := range c.places {
		t, scores := c.tally(p), c.column(p, scoreOf)
		t.Value, t.Interval = subjects.Mean(scores)
		t.Spread, tested[i] = newSpread(scores, t.Interval), subjects.Capped(scores, false)
		if numbers != nil {
			t.Correlation = new(float64)
			*t.Correlation, t.Spread.Interval = subjects.Spearman(scores, numbers)
			tested[i] = subjects.Ranks(scores)
		}
		tallies[i] = t
	}
	// Without a link a score is 0 on average, and with one it is larger.
	outcomes, err := c.testClusters(ctx, tested, null, numbers != nil || g.Baseline != "")
	for i, o := range outcomes {
		t := &tallies[i]
		t.P, t.PFrom, t.Q, t.Significant = o.P, "counted", o.Q, passes(o.P, o.Q, g.Alpha, g.NoFDR)
		t.Spread.T, t.Spread.Cluster = o.T, o.Cluster
	}
	return tallies, err
}

// testCounts leaves out the links that no subject shows.
func (g *Group) testCounts(c *cohort) []Tally {
	tallies := make([]Tally, len(c.places))
	for i, p := range c.places {
		tallies[i] = c.tally(p)
		tallies[i].P = subjects.Binomial(tallies[i].Count, tallies[i].Subjects, g.Chance)
	}
	for i, q := range adjusted(tallies, func(t Tally) float64 { return t.P }) {
		tallies[i].Q, tallies[i].Significant = q, passes(tallies[i].P, q, g.Alpha, g.NoFDR)
	}
	n := len(c.findings)
	c.outline.warnIfOutOfReach(subjects.Binomial(n, n, g.Chance), len(tallies), g.Alpha, g.NoFDR)
	return slices.DeleteFunc(tallies, func(t Tally) bool { return t.Count == 0 })
}

// listLinks files the significant tallies as the subjects' results file their links.
func (c *cohort) listLinks() {
	r, index := c.outline, map[[2]int]int{}
	for i, w := range c.windows {
		index[[2]int{w.Start, w.End}], r.Windows = i, append(r.Windows, Window{Start: w.Start, End: w.End, Links: []Link{}})
	}
	if r.Windows == nil {
		r.Links = []Link{}
	}
	for _, t := range r.Tallies {
		links := &r.Links
		if w, windowed := index[[2]int{t.Start, t.End}]; windowed {
			links = &r.Windows[w].Links
		}
		if t.Significant {
			*links = append(*links, t.Link)
		}
	}
}

// tally counts the subjects that show a link. It has the doubts that at least half
// of those have, and if none shows it, the lag that is best in most.
func (c *cohort) tally(p place) Tally {
	t := Tally{Link: Link{Source: p.source, Target: p.target, Lags: []int{}}, Start: p.start, End: p.end}
	var values []float64
	tied := 0
	doubts, best := map[string]int{}, map[int]int{}
	for _, findings := range c.findings {
		f, tested := findings[p]
		if !tested {
			continue
		}
		t.Subjects++
		if f.tied {
			tied++
		}
		best[f.lag]++
		if best[f.lag] > best[t.Lag] || best[f.lag] == best[t.Lag] && f.lag < t.Lag {
			t.Lag = f.lag
		}
		if f.significant {
			t.Lags, values = append(t.Lags, f.lag), append(values, f.value)
		}
		for _, name := range f.doubts {
			doubts[name]++
		}
	}
	t.Count = len(values)
	if t.Count > 0 {
		slices.Sort(t.Lags)
		t.Lag, t.Value = t.Lags[(t.Count-1)/2], stat.Mean(values, nil)
		t.Lags = slices.Compact(t.Lags)
	}
	for name, count := range doubts {
		if 2*count >= t.Count {
			t.Doubts = append(t.Doubts, name)
		}
	}
	// Only a subject's own links are checked, so nothing has told this one from a shared source.
	if t.Count == 0 && tied > 0 && 2*tied >= t.Subjects {
		t.Doubts = []string{doubt.SharedSource.Name}
	}
	slices.Sort(t.Doubts)
	return t
}

// warnIfOutOfReach says so where no lone link could be significant, lest that read as "no link".
func (r *Result) warnIfOutOfReach(smallest float64, tests int, alpha float64, noFDR bool) {
	if !passes(smallest, smallest*float64(tests), alpha, noFDR) {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"with so few subjects p cannot fall below %.2g, so a lone link among %d cannot be significant; add subjects or test fewer links", smallest, tests))
	}
}
