package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/methods/subjects"
)

// Group asks which links more subjects show than chance allows. See its Run.
type Group struct {
	ofResults
	Alpha  float64 `json:"alpha,omitempty" default:"0.05" above:"0" below:"1" help:"significance level for the group"`
	Chance float64 `json:"chance,omitempty" above:"0" below:"1" help:"the chance that one subject shows a false link (default the largest alpha of the results)"`
	NoFDR  bool    `json:"no_fdr" help:"test each link at alpha, without correcting over links and windows"`
}

// Tally is a link that Count of the Subjects who tested it show. Lag is the
// median among those who show it, and Value the mean.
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
}

// About implements Request.
func (*Group) About() About {
	return About{Name: "group", Summary: "Test which links hold across subjects", Examples: `# One stored result for each subject
headwater ensemble s01.csv --windows 200:500 -o s01.json
headwater group s*.json`}
}

// Base implements Request. Changes to what it returns have no effect.
func (g *Group) Base() *Common { return &Common{Alpha: g.Alpha} }

// Run applies the binomial test of Wollstadt et al. (2014) to a result for each
// subject. The significant links stand in Links or Windows, as the subjects' do.
func (g *Group) Run(results []Subject) (*Result, error) {
	if len(results) < 2 {
		return nil, fault.Inputf("a group needs the results of at least two subjects, and %d was given", len(results))
	}
	if err := option.Check(g); err != nil {
		return nil, err
	}
	g = new(*g)
	option.Fill(g)
	c, err := newCohort(g, results)
	if err != nil {
		return nil, err
	}
	g.Chance = cmp.Or(g.Chance, c.alpha)
	tallies := make([]Tally, len(c.places))
	for i, p := range c.places {
		tallies[i] = c.tally(p, g.Chance)
	}
	r := c.outline
	r.Tallies = []Tally{}
	for _, w := range c.windows {
		r.Windows = append(r.Windows, Window{Start: w.Start, End: w.End, Links: []Link{}})
	}
	if r.Windows == nil {
		r.Links = []Link{}
	}
	for i, q := range adjusted(tallies, func(t Tally) float64 { return t.P }) {
		t := tallies[i]
		if t.Q, t.Significant = q, passes(t.P, q, g.Alpha, g.NoFDR); t.Count > 0 {
			r.Tallies = append(r.Tallies, t)
		}
		links := &r.Links
		if w := slices.IndexFunc(r.Windows, func(w Window) bool { return w.Start == t.Start && w.End == t.End }); w >= 0 {
			links = &r.Windows[w].Links
		}
		if t.Significant {
			*links = append(*links, t.Link)
		}
	}
	n := len(results)
	r.warnIfOutOfReach(subjects.Binomial(n, n, g.Chance), len(tallies), g.Alpha, g.NoFDR)
	r.finish()
	return r, nil
}

func (c *cohort) tally(p place, chance float64) Tally {
	t := Tally{Link: Link{Source: p.source, Target: p.target}, Start: p.start, End: p.end}
	var values []float64
	for _, findings := range c.findings {
		f, tested := findings[p]
		if tested {
			t.Subjects++
		}
		if f.significant {
			t.Lags, values = append(t.Lags, f.lag), append(values, f.value)
		}
	}
	if t.Count = len(values); t.Count > 0 {
		slices.Sort(t.Lags)
		t.Lag, t.Value = t.Lags[(t.Count-1)/2], stat.Mean(values, nil)
		t.Lags = slices.Compact(t.Lags)
	}
	t.P = subjects.Binomial(t.Count, t.Subjects, chance)
	return t
}

// warnIfOutOfReach says so where no lone link could be significant, lest that read as "no link".
func (r *Result) warnIfOutOfReach(smallest float64, tests int, alpha float64, noFDR bool) {
	if !passes(smallest, smallest*float64(tests), alpha, noFDR) {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"with so few subjects p cannot fall below %.2g, so a lone link among %d cannot be significant; add subjects or test fewer links", smallest, tests))
	}
}
