package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

// scored makes subjects whose scores are noise, plus an effect on a → b. They have
// windows of 10 samples from first on, at 100 Hz.
func scored(name string, subjects, first, windows int, effect func(subject, window int) float64) (all []analysis.Subject) {
	for i := range subjects {
		id, r := fmt.Sprint(name, i), rand.New(rand.NewPCG(uint64(name[0]), uint64(100*i+first)))
		result := &analysis.Result{
			Analysis: "ensemble", Processes: []string{"a", "b"}, Settings: &analysis.Ensemble{Pairwise: analysis.Pairwise{Common: analysis.Common{Alpha: 0.05}}},
			Data: analysis.Shape{Trials: 10, Samples: 1000, Rate: 100, Digest: id},
		}
		for w := first; w < first+windows; w++ {
			result.Windows = append(result.Windows, analysis.Window{Start: 10 * w, End: 10 * (w + 1), Scans: []analysis.Scan{
				{Source: "a", Target: "b", Lag: 3, Score: new(r.NormFloat64() + effect(i, w))}, {Source: "b", Target: "a", Lag: 1, Score: new(r.NormFloat64())},
			}})
		}
		all = append(all, analysis.Subject{Name: id, Result: result})
	}
	return all
}

func between(from, to int, inside, outside float64) func(int, int) float64 {
	return func(_, window int) float64 {
		if from <= window && window < to {
			return inside
		}
		return outside
	}
}

func wantVerdict(t *testing.T, want string) func(*analysis.Result, error) *analysis.Result {
	return func(r *analysis.Result, err error) *analysis.Result {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		if r.Verdict != want {
			t.Errorf("got %q\nwant %q", r.Verdict, want)
		}
		return r
	}
}

func TestScoresAcrossSubjects(t *testing.T) {
	r := wantVerdict(t, "Across 12 subjects, a → b is significant from 0.1 s to 0.4 s.")(new(analysis.Group).Run(scored("s", 12, 0, 6, between(1, 4, 3, -1))))
	if e := r.Edges[0]; len(r.Edges) != 3 || *e.Count != 0 || e.Interval[0] > 3 || e.Interval[1] < 3 || r.Windows[1].Links[0].Lag != 3 || len(r.Tallies[0].Spread.Values) != 12 {
		t.Errorf("the edges are %+v", r.Edges)
	}
	uneven := scored("s", 12, 0, 1, func(subject, _ int) float64 { return 3 * math.Pow(2.5, float64(subject)) })
	if r, err := new(analysis.Group).Run(uneven); err != nil || r.Tallies[0].Q > 0.03 {
		t.Errorf("a link whose strength varies widely: %+v, %v", r.Tallies[0], err)
	}
	// A link that is always there has not changed.
	baseline := analysis.Group{AcrossSubjects: analysis.AcrossSubjects{Baseline: "0s:200ms"}}
	wantVerdict(t, "Across 12 subjects, no link differs significantly from the baseline.")(baseline.Run(scored("s", 12, 0, 6, between(0, 0, 0, 5))))
	wantVerdict(t, "Across 12 subjects, a → b is weaker than in the baseline from 0.2 s to 0.6 s.")(baseline.Run(scored("s", 12, 0, 6, between(0, 2, 9, 5))))

	byAge := analysis.Group{Correlate: "age", Numbers: "20,25,30,35,40,45,50,55,60,65"}
	ageing := scored("s", 10, 0, 1, func(subject, _ int) float64 { return 50 - 5*float64(subject) })
	r = wantVerdict(t, "Across 10 subjects, a → b falls with age from 0 s to 0.1 s.")(byAge.Run(ageing))
	if rho := *r.Tallies[0].Correlation; rho > -0.999 {
		t.Errorf("the correlation is %g", rho)
	}
}

func TestScoresBetweenConditions(t *testing.T) {
	task, rest := scored("t", 8, 1, 3, between(0, 9, 4, 0)), scored("r", 8, 1, 3, between(0, 0, 0, 0))
	contrast := analysis.Contrast{Conditions: "rest,task"}
	wantVerdict(t, "Between 8 and 8 subjects, a → b is stronger in task than in rest from 0.1 s to 0.4 s.")(contrast.Run(t.Context(), rest, task))

	// One window of the same recordings is the baseline of the others.
	before := scored("t", 8, 0, 1, between(0, 0, 0, 0))
	_, err := contrast.Run(t.Context(), before, task)
	wantBadInput(t, "unpaired", err, "use --paired")
	contrast.Paired = true
	wantVerdict(t, "Within 8 subjects, a → b is stronger in task than in rest from 0.1 s to 0.4 s.")(contrast.Run(t.Context(), before, task))
}

func TestWhichTestAGroupGets(t *testing.T) {
	subjects, old := scored("s", 8, 0, 1, between(0, 0, 0, 1)), scored("o", 1, 0, 1, between(0, 0, 0, 1))
	old[0].Result.Windows[0].Scans[0].Score = nil
	for i, c := range []struct {
		group    analysis.Group
		subjects []analysis.Subject
		want     string
	}{
		{analysis.Group{}, subjects, "scores"},
		{analysis.Group{}, subjects[:6], "binomial"},
		{analysis.Group{Test: "scores"}, subjects[:6], "scores"},
		{analysis.Group{}, slices.Concat(subjects, old), "binomial"},
		{analysis.Group{Chance: 0.1}, subjects, "binomial"},
		{analysis.Group{AcrossSubjects: analysis.AcrossSubjects{Defaults: "0.1.0"}}, subjects, "binomial"},
		{analysis.Group{AcrossSubjects: analysis.AcrossSubjects{Off: "group_scores"}}, subjects, "binomial"},
		{analysis.Group{Test: "scores"}, slices.Concat(subjects, old), "o0 has no scores"},
		{analysis.Group{Test: "scores"}, subjects[:4], "5 will do"},
		{analysis.Group{Test: "scores", Chance: 0.1}, subjects, "--chance belongs"},
		{analysis.Group{Numbers: "1,2"}, subjects, "each of the 8 results"},
		{analysis.Group{AcrossSubjects: analysis.AcrossSubjects{Baseline: "0:5"}}, subjects, "the windows are 0:10"},
	} {
		if r, err := c.group.Run(c.subjects); err != nil {
			wantBadInput(t, fmt.Sprint("case ", i), err, c.want)
		} else if got := r.Settings.(*analysis.Group).Test; got != c.want {
			t.Errorf("case %d: the test is %s, not %s", i, got, c.want)
		}
	}
}

func TestSubjectsMustBelongTogether(t *testing.T) {
	subject := func(seed int, line string) analysis.Subject {
		data := simulated(t, "var processes=2 samples=200 seed=%d", seed)
		return analysis.Subject{Name: fmt.Sprint("s", seed), Result: analysed(t, data, "infer estimator=gaussian max-lag=2 %s", line)}
	}
	first := subject(1, "")
	for line, want := range map[string]string{
		"estimator=ksg": "estimator (--estimator is gaussian in s1 and ksg in s2)",
		"measure=mi":    "measure (--measure is te in s1 and mi in s2)",
		"max-lag=3":     "lags (--max-lag is 2 in s1 and 3 in s2)",
		"difference":    "preparation (--difference is not set in s1 and set in s2)",
	} {
		pair := []analysis.Subject{first, subject(2, line)}
		_, err := new(analysis.Group).Run(pair)
		wantBadInput(t, line, err, want)
		_, err = new(analysis.Contrast).Run(t.Context(), pair[:1], pair[1:])
		wantBadInput(t, line, err, want)
		r, err := (&analysis.Group{AcrossSubjects: analysis.AcrossSubjects{AllowMixed: true}}).Run(pair)
		if err != nil || !strings.Contains(r.Warnings[0], want) {
			t.Errorf("%s, allowed: %v", line, err)
		}
	}
	_, err := new(analysis.Group).Run([]analysis.Subject{first, subject(1, "seed=2")})
	wantBadInput(t, "another seed", err, "the same recording")

	// What rules choose for each recording may differ: longer lags, the null, and the estimator for symbols.
	var defaults []analysis.Subject
	for i, system := range []string{"var processes=2 samples=200", "far samples=600", "var processes=2 samples=30 trials=20"} {
		defaults = append(defaults, analysis.Subject{Name: fmt.Sprint(i), Result: analysed(t, simulated(t, "%s", system), "infer")})
	}
	symbols := simulated(t, "var processes=2 samples=200 seed=9")
	for _, values := range symbols.Trials[0].Values {
		for i, v := range values {
			values[i] = math.Copysign(1, v)
		}
	}
	r, err := new(analysis.Group).Run(append(defaults, analysis.Subject{Name: "symbols", Result: analysed(t, symbols, "infer")}))
	if err != nil {
		t.Fatal(err)
	}
	extended := slices.ContainsFunc(r.Study.Decisions, func(d analysis.Remark) bool { return d.Name == "longer_lags" })
	if !extended || !slices.Equal(r.Study.Varied["estimator"], []string{"combined", "discrete"}) {
		t.Errorf("the study is %+v", r.Study)
	}
}

func TestSubjectsWarningsAndDoubtsAreCounted(t *testing.T) {
	subjects := scored("s", 8, 0, 1, between(0, 0, 0, 5))
	for i, s := range subjects[:4] {
		s.Result.Warnings = []string{fmt.Sprintf(`"x1" has %d gaps`, 10*i), fmt.Sprintf(`"x%d" is flat`, i/3)}
		s.Result.Windows[0].Links = []analysis.Link{{Source: "a", Target: "b", Lag: 2, Doubts: []string{"shared_source"}}}
	}
	r := wantVerdict(t, "Across 8 subjects, a → b is significant but in doubt from 0 s to 0.1 s.")(new(analysis.Group).Run(subjects))
	want := []string{
		`in 4 of 8 results (s0, s1, s2, and 1 more): "x1" has 0 gaps`, `in 3 of 8 results (s0, s1, s2): "x0" is flat`, `in 1 of 8 results (s3): "x1" is flat`,
		"in 4 of 8 results (s0, s1, s2, and 1 more) some link carries the doubt shared_source",
	}
	if !slices.Equal(r.Warnings, want) {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestAnUncheckedLinkBetweenMixedSensorsIsDoubted(t *testing.T) {
	subjects := scored("s", 8, 0, 1, between(0, 0, 0, 5))
	for _, s := range subjects[:4] {
		s.Result.SameTime = []analysis.Dependence{{A: "a", B: "b"}}
	}
	wantVerdict(t, "Across 8 subjects, a → b is significant but in doubt from 0 s to 0.1 s.")(new(analysis.Group).Run(subjects))
}
