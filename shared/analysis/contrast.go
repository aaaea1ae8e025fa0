package analysis

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/methods/subjects"
)

// Contrast asks whether links differ between two sets of subjects. See its Run.
type Contrast struct {
	ofResults
	Paired     bool    `json:"paired" help:"between subjects: both lists hold the same subjects in the same order"`
	Alpha      float64 `json:"alpha,omitempty" default:"0.05" min:"0.000001" below:"1" help:"significance level"`
	Surrogates int     `json:"surrogates,omitempty" min:"1" max:"1000000" help:"relabellings of the subjects, or all if fewer exist (default 10000 for scores, and otherwise 100000)"`
	Seed       *int    `json:"seed,omitempty" default:"1" min:"0" max:"9007199254740991" help:"seed of all random choices"`
	NoFDR      bool    `json:"no_fdr" help:"test each link at alpha, without correcting over links"`

	Test       string `json:"test,omitempty" default:"auto" enum:"auto,scores,values" help:"scores compares every pair's scores, and values those of links, counting 0 for a subject without; auto takes scores where it can"`
	Conditions string `json:"conditions,omitempty" help:"names for the two conditions, such as patients,controls (default A,B)"`
	AcrossSubjects
}

const valuesTest = "values"

// About implements Request.
func (*Contrast) About() About {
	return About{Name: "contrast", Summary: "Test whether links differ between two sets of subjects"}
}

// Base implements Request. Changes to what it returns have no effect.
func (r *Contrast) Base() *Common {
	return &Common{Alpha: r.Alpha, Surrogates: r.Surrogates, Seed: r.Seed}
}

// Run tests each link's mean between two sets of stored results, by exchanging
// subjects between the sets, or if Paired, conditions within subjects. If Paired,
// a set with one window is the baseline for all windows of the other.
func (r *Contrast) Run(ctx context.Context, a, b []Subject) (*Result, error) {
	if err := option.Check(r); err != nil {
		return nil, err
	}
	r = new(*r)
	option.Fill(r)
	if len(a) == 0 || len(b) == 0 {
		_, err := r.check(len(a), len(b))
		return nil, cmp.Or(err, fault.Inputf("a contrast needs results on both sides"))
	}
	names, err := r.names()
	if err != nil {
		return nil, err
	}
	c, err := newCohort(r, r.AllowMixed, a, b)
	if err != nil {
		return nil, err
	}
	smallest, err := r.check(len(a), len(b))
	if err != nil {
		return nil, err
	}
	if err := r.settle(c, a, b); err != nil {
		return nil, err
	}
	c.listPlaces()
	result := c.outline
	result.Study.Conditions = []Condition{{names[0], len(a)}, {names[1], len(b)}}
	if r.Test == scoresTest {
		result.Differences, err = r.testScores(ctx, c, len(a))
	} else {
		result.Differences, err = r.testValues(ctx, c, len(a))
		result.warnIfOutOfReach(max(smallest, 1/float64(r.Surrogates+1)), len(result.Differences), r.Alpha, r.NoFDR)
	}
	if err != nil {
		return nil, err
	}
	among := fmt.Sprintf("Between %d and %d subjects", len(a), len(b))
	if r.Paired {
		among = fmt.Sprintf("Within %d subjects", len(a))
	}
	result.Verdict = differenceVerdict(result, among, names[0], names[1])
	result.finish()
	return result, nil
}

// SetConditions names the two conditions.
func (r *Contrast) SetConditions(names ...string) {
	var line strings.Builder
	_ = csv.NewWriter(&line).WriteAll([][]string{names}) // a Builder takes all
	r.Conditions = strings.TrimSuffix(line.String(), "\n")
}

func (r *Contrast) names() ([]string, error) {
	names, err := csv.NewReader(strings.NewReader(cmp.Or(r.Conditions, "A,B"))).Read()
	if err != nil || len(names) != 2 {
		return nil, fault.Inputf("--conditions takes two names, as in patients,controls, and has %q", r.Conditions)
	}
	return names, nil
}

// check returns the smallest p-value that so many subjects allow.
func (r *Contrast) check(a, b int) (smallest float64, err error) {
	smallest, needed := subjects.SmallestP(a, b), subjects.Needed(r.Alpha)
	if r.Paired {
		if a != b {
			return 0, fault.Inputf("--paired needs the same subjects on both sides, and there are %d and %d", a, b)
		}
		smallest, needed = subjects.SmallestPairedP(a), subjects.NeededPaired(r.Alpha)
	}
	if smallest > r.Alpha {
		return 0, fault.Inputf("too few subjects: %d and %d cannot give a p-value as small as --alpha %g; %d on each side will do", a, b, r.Alpha, needed)
	}
	return smallest, nil
}

// settle chooses the test, fills in its defaults, and brings both sides to the same windows.
func (r *Contrast) settle(c *cohort, a, b []Subject) error {
	if err := r.chooseTest(c, &r.Test, valuesTest, "", false); err != nil {
		return err
	}
	if r.Test == scoresTest {
		r.Surrogates = cmp.Or(r.Surrogates, relabellingsFor(r.Alpha))
	}
	r.Surrogates = cmp.Or(r.Surrogates, 100000)
	if c.onBothSides && !r.Paired {
		c.outline.Warnings = append(c.outline.Warnings, "some recordings are on both sides, which this test takes for different subjects; use --paired")
	}
	if !windowsAgree(a[0].Result, b[0].Result) {
		if err := r.shareBaseline(c, a, b); err != nil {
			return err
		}
	}
	return cmp.Or(r.Base().settleSurrogates(), r.subtractBaseline(c))
}

// shareBaseline repeats the one window of a side for each window of the other.
func (r *Contrast) shareBaseline(c *cohort, a, b []Subject) error {
	windows, baseline, findings := a[0].Result.Windows, b[0].Result.Windows, c.findings[len(a):]
	if len(baseline) != 1 {
		windows, baseline, findings = baseline, windows, c.findings[:len(a)]
	}
	if len(baseline) != 1 || windows == nil || !r.Paired || r.Baseline != "" {
		return fault.Inputf("%s and %s have different windows; analyse all with the same --windows, "+
			"or give one side a single window as the baseline, and use --paired", a[0].Name, b[0].Name)
	}
	base := baseline[0]
	if r.Test != scoresTest && slices.ContainsFunc(windows, func(w Window) bool { return w.End-w.Start != base.End-base.Start }) {
		return fault.Inputf("the baseline %d:%d is not as long as the other windows, and without scores a value's bias depends on that; "+
			"give all one length, or analyse the recordings again", base.Start, base.End)
	}
	for i, found := range findings {
		findings[i] = map[place]finding{}
		for p, f := range found {
			for _, w := range windows {
				findings[i][place{w.Start, w.End, p.source, p.target}] = f
			}
		}
	}
	c.windows = windows
	c.outline.Notes = append(c.outline.Notes, fmt.Sprintf("each window is compared with the other side's one window, %d:%d", base.Start, base.End))
	return nil
}

// difference describes a place from the subjects' values, of which the first are A's.
// It also returns what a test relabels, which is nil if a side has no subject.
func (r *Contrast) difference(p place, values []float64, first int) (d Difference, tested []float64) {
	d = Difference{Source: p.source, Target: p.target, Start: p.start, End: p.end}
	a, b := values[:first], values[first:]
	tested, interval := values, subjects.DifferenceInterval(a, b)
	if r.Paired {
		tested = floats.SubTo(make([]float64, first), a, b)
		for i, change := range tested {
			if math.IsNaN(change) {
				a[i], b[i] = change, change
			}
		}
		_, interval = subjects.Mean(tested)
	}
	if len(subjects.Present(a)) == 0 || len(subjects.Present(b)) == 0 {
		return d, nil
	}
	d.A, _ = subjects.Mean(a)
	d.B, _ = subjects.Mean(b)
	d.Difference, d.PFrom, d.Spread = d.A-d.B, "counted", newSpread(values, interval)
	return d, tested
}

func (r *Contrast) testScores(ctx context.Context, c *cohort, first int) ([]Difference, error) {
	key := r.Base().key().Sub(surrogateStream)
	null := subjects.Exchanges(len(c.findings), first, r.Surrogates, key)
	if r.Paired {
		null = subjects.Signs(first, r.Surrogates, key)
	}
	differences := []Difference{}
	var places []place
	var columns [][]float64
	for _, p := range c.places {
		if d, tested := r.difference(p, c.column(p, scoreOf), first); tested != nil {
			differences, places, columns = append(differences, d), append(places, p), append(columns, subjects.Capped(tested, !r.Paired))
		}
	}
	c.places = places
	outcomes, err := c.testClusters(ctx, columns, null, true)
	for i, o := range outcomes {
		d := &differences[i]
		d.P, d.Q, d.Significant = o.P, o.Q, passes(o.P, o.Q, r.Alpha, r.NoFDR)
		d.Spread.T, d.Spread.Cluster = o.T, o.Cluster
	}
	return differences, err
}

func (r *Contrast) testValues(ctx context.Context, c *cohort, first int) (differences []Difference, err error) {
	test := subjects.Unpaired
	if r.Paired {
		test = subjects.Paired
	}
	differences = []Difference{}
	for i, p := range c.places {
		// Choosing links by all subjects alike does not bias the test.
		if c.windows == nil && c.tally(p).Count == 0 {
			continue
		}
		values := c.column(p, valueOf)
		d, tested := r.difference(p, values, first)
		if tested == nil {
			continue
		}
		a, b := subjects.Present(values[:first]), subjects.Present(values[first:])
		if d.P, err = test(ctx, a, b, r.Surrogates, r.Alpha, r.Base().key().Sub(surrogateStream, i)); err != nil {
			return nil, err
		}
		differences = append(differences, d)
	}
	correctDifferences(differences, r.Alpha, r.NoFDR)
	return differences, nil
}
