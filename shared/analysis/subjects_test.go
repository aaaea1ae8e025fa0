package analysis_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

func TestCompareWithinASubject(t *testing.T) {
	const system = "ar trials=%d samples=150 onset=0 delay=%d strength=%g seed=%d"
	for _, name := range []string{"ksg", "gaussian"} {
		joined, err := analysis.JoinConditions(simulated(t, system, 20, 2, 1.4, 1), simulated(t, system, 15, 2, 0.3, 2))
		if err != nil {
			t.Fatal(err)
		}
		r := analysed(t, joined, "compare first-trials=20 windows=100:150 delays=1:3 surrogates=100 estimator=%s", name)
		if forward, back := r.Differences[0], r.Differences[1]; !forward.Significant || forward.Difference < 0.1 || forward.LagA != 2 || back.Significant {
			t.Errorf("%s: %+v", name, r.Differences)
		}
	}
	// A link that is equally strong in both conditions differs no more often than alpha.
	differing := 0
	for seed := range 100 {
		r := analysed(t, simulated(t, system, 16, 2, 1.0, seed), "compare first-trials=10 windows=100:150 delays=1:3 embedding=1 estimator=gaussian sources=x1")
		if r.Differences[0].Significant {
			differing++
		}
	}
	if differing > 11 {
		t.Errorf("%d of 100 equal conditions differed", differing)
	}
	_, err := analysis.JoinConditions(simulated(t, "var processes=2"), simulated(t, "var processes=3"))
	wantBadInput(t, "other processes", err, "different processes")
}

// cohort analyses a subject for each strength of the link x1 → x2.
func cohort(t *testing.T, line string, first int, strengths ...float64) (all []analysis.Subject) {
	for i, strength := range strengths {
		data := simulated(t, "ar trials=20 samples=200 onset=0 delay=2 strength=%g seed=%d", strength, first+i)
		all = append(all, analysis.Subject{Name: fmt.Sprint("s", first+i), Result: analysed(t, data, "%s estimator=gaussian alpha=0.01", line)})
	}
	return all
}

func TestGroup(t *testing.T) {
	for _, line := range []string{"infer", "ensemble windows=100:200 delays=1:3"} {
		subjects := cohort(t, line, 0, 1, 1, 1, 0, 0)
		r, err := (&analysis.Group{Chance: 0.05}).Run(subjects)
		if err != nil {
			t.Fatal(err)
		}
		links := r.Links
		if r.Windows != nil {
			links = r.Windows[0].Links
		}
		wantLinks(t, line, links, "x1-x2:2")
		want := 0.001158125 // of 3 or more among 5, at 0.05 each
		if got := r.Tallies[0]; got.Count != 3 || got.Subjects != 5 || math.Abs(got.P-want) > 1e-12 || math.Abs(got.Q-2*want) > 1e-12 {
			t.Errorf("%s: got %+v, want 3 of 5 with p = %g", line, got, want)
		}
	}
	base := cohort(t, "ensemble windows=100:200 delays=2", 0, 1)
	for want, other := range map[string][]analysis.Subject{
		"the same result":   base,
		"different windows": cohort(t, "ensemble windows=50:200 delays=2", 1, 1),
		"of infer":          cohort(t, "infer", 1, 1),
		"not one subject's": cohort(t, "estimate source=x1:1 target=x2", 1, 1),
		"at least two":      nil,
	} {
		_, err := new(analysis.Group).Run(append(base[:1:1], other...))
		wantBadInput(t, want, err, want)
	}
}

func TestContrastBetweenSubjects(t *testing.T) {
	const line = "ensemble windows=100:200 delays=1:3"
	strong, weak := cohort(t, line, 0, 1.2, 1.2, 1.2, 1.2, 1.2, 1.2, 1.2), cohort(t, line, 10, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4)
	// With every subject on one side above every one on the other, only a split and its mirror are as extreme.
	for paired, want := range map[bool]float64{false: 2.0 / 3432, true: 2.0 / 128} {
		r, err := (&analysis.Contrast{Paired: paired}).Run(t.Context(), strong, weak)
		if err != nil {
			t.Fatal(err)
		}
		if d := r.Differences[0]; d.P != want || !d.Significant || d.A <= d.B || r.Differences[1].Significant {
			t.Errorf("paired %v: got %+v, want p = %g for the first", paired, r.Differences, want)
		}
	}
	_, err := new(analysis.Contrast).Run(t.Context(), strong[:3], weak[:3])
	wantBadInput(t, "three a side", err, "4 on each side")
	_, err = (&analysis.Contrast{Paired: true}).Run(t.Context(), strong[:5], weak[:5])
	wantBadInput(t, "five pairs", err, "6 on each side")
}
