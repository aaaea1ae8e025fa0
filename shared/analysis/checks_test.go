package analysis_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

// quick finds more false links than any other setting, and so tries the checks hardest.
const quick = "infer estimator=gaussian null=analytic max-lag=5"

// undoubted lists links as x1-x2.
func undoubted(links []analysis.Link) (names []string) {
	for _, l := range links {
		if len(l.Doubts) == 0 {
			names = append(names, l.Source+"-"+l.Target)
		}
	}
	slices.Sort(names)
	return names
}

func TestOnlyTrueLinksAreUndoubted(t *testing.T) {
	const runs = 30
	for system, want := range map[string]string{
		"mixed": "", "mixed processes=2": "", "reference": "", "blinks": "",
		"noisy-source": "x1-x2", "mixed-with-link": "x1-x4", "var processes=2 links=x1-x2:2,x2-x1:3": "x1-x2 x2-x1",
	} {
		right := 0
		for seed := range runs {
			r := analysed(t, simulated(t, "%s seed=%d", system, seed), quick)
			if len(r.Links) > 0 && strings.Join(undoubted(r.Links), " ") == want {
				right++
			}
		}
		if right < runs*8/10 {
			t.Errorf("%s: there are links, and just [%s] are undoubted, in %d of %d runs", system, want, right, runs)
		}
	}
}

func TestCurvedLinksAreNotDoubtedOrTied(t *testing.T) {
	for _, system := range []string{"volatility", "squared-driver", "shared-variance"} {
		r := analysed(t, simulated(t, "%s", system), "infer max-lag=3 targets=x2 sources=x1,x3")
		i := slices.IndexFunc(r.Links, func(l analysis.Link) bool { return l.Source == "x1" })
		if i < 0 || r.Links[i].Doubts != nil || *r.Links[i].Sign != 0 || len(r.SameTime) > 0 {
			t.Errorf("%s: got %+v and %v, want x1 without doubt or sign, and no tie", system, r.Links, r.SameTime)
		}
	}
}

func TestSureLeavesOutTheDoubted(t *testing.T) {
	data := simulated(t, "noisy-source")
	whole, sure := analysed(t, data, quick), analysed(t, data, quick+" sure local")
	if len(whole.Links) != 2 || len(whole.Doubts) != 1 || whole.Doubts[0].Name != "noisy_source" {
		t.Fatalf("got %+v with %v, want a link back that is doubted", whole.Links, whole.Doubts)
	}
	if len(sure.Links) != 1 || sure.Links[0].Source != "x1" || len(sure.Edges) != 1 || len(sure.Local) != 1 {
		t.Errorf("--sure leaves %+v, %d edges and %d local series", sure.Links, len(sure.Edges), len(sure.Local))
	}
	for _, w := range analysed(t, data, quick+" sure width=750").Windows {
		if len(w.Links) != 1 || w.Links[0].Source != "x1" {
			t.Errorf("--sure leaves %+v from sample %d", w.Links, w.Start)
		}
	}
	refusals(t, data, map[string]string{quick + " sure off=link_doubts": "--sure needs the rule link_doubts"})
}

func TestEachCheckCanBeTurnedOff(t *testing.T) {
	r := analysed(t, simulated(t, "noisy-source"), quick+" off=link_doubts,link_effects,same_time")
	if l := r.Links[0]; len(undoubted(r.Links)) != 2 || l.Sign != nil || l.Interval != nil || r.SameTime != nil {
		t.Errorf("got %+v and %v", r.Links, r.SameTime)
	}
}

func TestAnEnsemblesLinksAreChecked(t *testing.T) {
	r := analysed(t, simulated(t, "noisy-source trials=30 samples=120"), "ensemble estimator=gaussian windows=20:120 delays=1:4")
	links := r.Windows[0].Links
	if got := undoubted(links); len(links) != 2 || !slices.Equal(got, []string{"x1-x2"}) || links[0].Interval == nil {
		t.Errorf("got %+v, want x1-x2 and a doubted link back", links)
	}
}

func TestARegionsMembersMayShareASource(t *testing.T) {
	data := made(1, 4, 2000, 1, func(v [][]float64, t int) {
		v[1][t] += v[0][t]
		v[3][t] += v[2][t] + 0.15*v[1][t-2]
	})
	const line = "infer estimator=gaussian regions=a=x1+x2,b=x3+x4"
	if r := analysed(t, data, line); !slices.Equal(undoubted(r.Links), []string{"a-b"}) || r.SameTime != nil {
		t.Errorf("got %+v and %v", r.Links, r.SameTime)
	}
	if r := analysed(t, simulated(t, "mixed"), line); len(r.Links) == 0 || undoubted(r.Links) != nil {
		t.Errorf("between mixed regions got %+v", r.Links)
	}
	refusals(t, data, map[string]string{line + " spectrum": "do not apply with --regions"})
}

func TestDependenceWithinASampleHasNoDirection(t *testing.T) {
	data := simulated(t, "within-a-sample samples=20000")
	r := analysed(t, data, quick)
	// These follow from the inverse of the innovations' covariance.
	want := []analysis.Dependence{{A: "x1", B: "x2", Value: -0.5 * math.Log(1-0.49/1.49/1.49)}, {A: "x2", B: "x3", Value: 0.5 * math.Log(1.49)}}
	if !slices.EqualFunc(r.SameTime, want, func(a, b analysis.Dependence) bool {
		return a.A == b.A && a.B == b.B && math.Abs(a.Value-b.Value) < 0.015
	}) {
		t.Errorf("got %v, want %v", r.SameTime, want)
	}
	if got := undoubted(r.Links); slices.Contains(got, "x1-x3") {
		t.Errorf("the copy x1-x3 is among the undoubted %v", got)
	}
	if one := analysed(t, data, quick+" targets=x3").SameTime; len(one) != 1 || one[0].A != "x2" {
		t.Errorf("for one target got %v", one)
	}
	instant := analysed(t, data, quick+" min-lag=0").Links
	if !slices.ContainsFunc(instant, func(l analysis.Link) bool { return l.Lag == 0 }) {
		t.Fatalf("none of %+v is at lag 0", instant)
	}
	for _, l := range instant {
		if l.Lag == 0 && !slices.Contains(l.Doubts, "same_time") {
			t.Errorf("%+v is not doubted", l)
		}
	}
	wantWarning(t, analysed(t, simulated(t, "mixed"), quick), "lags cannot give its direction")
}

func TestASpectrumPeaksAtItsDriversRhythm(t *testing.T) {
	for seed := range uint64(5) {
		data := made(seed, 3, 5000, 1, func(v [][]float64, t int) {
			v[0][t] += 2*0.93*math.Cos(2*math.Pi*22/200)*v[0][t-1] - 0.93*0.93*v[0][t-2]
			v[2][t] += 0.9 * v[2][t-1]
			v[1][t] += 0.5*v[1][t-1] + 0.1*v[0][t-2] + 0.3*v[2][t-1]
		})
		data.Rate = 200
		links := analysed(t, data, quick+" targets=x2 bands=low=0:13,beta=13-30,30:100").Links
		if len(links) != 2 {
			t.Fatalf("got %+v", links)
		}
		for _, l := range links {
			s, peak, band := l.Spectrum, map[string]float64{"x1": 22, "x3": 0}[l.Source], map[string]int{"x1": 1, "x3": 0}[l.Source]
			var area float64
			for i := 1; i < len(s.Values); i++ {
				area += (s.Values[i-1] + s.Values[i]) / 2 * (s.Frequencies[i] - s.Frequencies[i-1]) / 100
			}
			whole := s.Bands[0].Share + s.Bands[1].Share + s.Bands[2].Share
			if math.Abs(s.Peak-peak) > 2 || math.Abs(area-l.Value) > 1e-9 || math.Abs(whole-1) > 1e-9 || s.Bands[band].Share < 0.5 {
				t.Errorf("seed %d, from %s: peak %g, mean %g for the value %g, bands %v", seed, l.Source, s.Peak, area, l.Value, s.Bands)
			}
		}
	}
	refusals(t, simulated(t, "chain"), map[string]string{
		"infer bands=alpha":               "such as alpha=8:13",
		"infer bands=a=0.3:0.2":           "such as alpha=8:13",
		"infer bands=a=NaN:0.2":           "such as alpha=8:13",
		"infer bands=alpha=8:13":          "give --rate for Hz",
		"infer bands=a=0.1:0.2,a=0.2:0.3": `names "a" twice`,
	})
}

// BenchmarkChecks is for profiles. tests/bench/checks.py gives the checks' share of an analysis.
func BenchmarkChecks(b *testing.B) {
	for name, system := range map[string]string{
		"small": "var processes=10", "wide": "var processes=100 samples=10000", "mixed": "eeg-like",
	} {
		b.Run(name, func(b *testing.B) {
			data := simulated(b, "%s", system)
			for b.Loop() {
				analysed(b, data, "%s threads=1", quick)
			}
		})
	}
}
