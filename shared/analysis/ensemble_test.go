package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

const scanning = "ensemble alpha=0.01 surrogates=200 "

func TestALinkSwitchesOn(t *testing.T) {
	data := simulated(t, "ar scenario=bidirectional trials=40 samples=700 onset=250 delay=3")
	for _, name := range []string{"ksg", "gaussian"} {
		r := analysed(t, data, scanning+"windows=50:110,350:410,600:660 delays=1:7 estimator=%s", name)
		for i, want := range []string{"", "x1-x2:3", "x1-x2:3 x2-x1:6"} {
			wantLinks(t, fmt.Sprint(name, " window ", i), r.Windows[i].Links, want)
		}
		for _, s := range r.Windows[0].Scans {
			if len(s.Values) != 7 || len(s.Single) != 7 || !(s.Low[2] < s.Middle[2] && s.Middle[2] < s.High[2] && s.High[2] < s.Threshold) {
				t.Errorf("%s: a pair without a link lost its curve or band: %+v", name, s)
			}
		}
	}
}

func TestOneSampleLocatesTheDelay(t *testing.T) {
	// The source's state holds lag 5 at delays 3, 4 and 5 alike.
	for seed := range 5 {
		data := simulated(t, "ar trials=30 samples=200 onset=0 delay=5 seed=%d", seed)
		wantLinks(t, "seed", analysed(t, data, scanning+"windows=100:200 delays=1:8 embedding=3:1 sources=x1 estimator=gaussian").Windows[0].Links, "x1-x2:5")
	}
}

func TestLorenzDelay(t *testing.T) {
	data := simulated(t, "lorenz trials=30 samples=300 onset=0")
	r := analysed(t, data, "ensemble windows=150:300 delays=42:48 surrogates=40")
	wantLinks(t, "lorenz", r.Windows[0].Links, "x1-x2:45")
}

func TestRagwitzFindsTheOrder(t *testing.T) {
	data := made(1, 3, 200, 40, func(v [][]float64, t int) {
		v[0][t] += 0.7 * v[0][t-1]
		v[1][t] += 1.2*v[1][t-1] - 0.8*v[1][t-2]
		v[2][t] += 0.8 * v[2][t-3]
	})
	s := analysed(t, data, "ensemble estimator=gaussian delays=1").Settings.(*analysis.Ensemble)
	if want := []string{"x1=1:1", "x2=2:1", "x3=2:2"}; !slices.Equal(s.Embedding, want) || !slices.Equal(s.Windows, []string{"3:200"}) {
		t.Errorf("got %v in %v, want %v", s.Embedding, s.Windows, want)
	}
	s = analysed(t, data, "ensemble estimator=gaussian delays=1 embedding=x2=4:2,2").Settings.(*analysis.Ensemble)
	if want := []string{"x1=2:1", "x2=4:2", "x3=2:1"}; !slices.Equal(s.Embedding, want) {
		t.Errorf("got %v, want %v", s.Embedding, want)
	}
}

func TestWindowsOfOneSample(t *testing.T) {
	data := made(2, 2, 12, 400, func(v [][]float64, t int) {
		v[0][t], v[1][t] = float64(int(math.Abs(v[0][t])*100)%2), float64(int(math.Abs(v[1][t])*100)%2)
		if t == 40+8 {
			v[1][t] = v[0][t-2]
		}
	})
	r := analysed(t, data, scanning+"windows=6:11 width=1 delays=1:3 embedding=1")
	if len(r.Windows) != 5 || r.Settings.(*analysis.Ensemble).Estimator != "discrete" {
		t.Fatalf("%d windows with %+v", len(r.Windows), r.Settings)
	}
	for _, w := range r.Windows {
		wantLinks(t, fmt.Sprint("sample ", w.Start), w.Links, map[int]string{8: "x1-x2:2"}[w.Start])
	}
}

func stimulated(seed uint64, coupling float64) *series.Data {
	bump := func(t int) float64 { return 4 * math.Sin(float64(t)/3) }
	return made(seed, 2, 60, 40, func(v [][]float64, t int) {
		v[1][t] += bump(t-4) + coupling*(v[0][t-2]-bump(t-2))
		v[0][t] += bump(t)
	})
}

func TestAnEvokedResponseIsNoLink(t *testing.T) {
	wantLinks(t, "with shuffles", analysed(t, stimulated(3, 0), "infer estimator=gaussian null=shuffle targets=x2 min-lag=4 max-lag=4").Links, "x1-x2:4")
	for _, name := range []string{"ksg", "gaussian"} {
		wantLinks(t, name, analysed(t, stimulated(3, 0), scanning+"delays=1:5 estimator=%s", name).Windows[0].Links, "")
	}
	// Nor does it hide one, when p comes from the fitted tail.
	if s := analysed(t, stimulated(3, 0.5), "ensemble alpha=0.0001 delays=1:5 embedding=2 estimator=gaussian sources=x1").Windows[0].Scans[0]; !s.Significant {
		t.Errorf("a true link has p = %g", s.P)
	}
	if target := analysed(t, stimulated(3, 0.5), "infer estimator=gaussian targets=x2").Targets[0]; target.P > 1e-4 {
		t.Errorf("a true link's target has p = %g", target.P)
	}
}

func TestVolumeConduction(t *testing.T) {
	mixed := func(coupling float64) *series.Data {
		return made(4, 2, 100, 40, func(v [][]float64, t int) {
			v[0][t] += 0.9 * v[0][t-1]
			v[1][t] = 1.5*v[1][t] + v[0][t] + coupling*v[0][t-4]
		})
	}
	for _, name := range []string{"ksg", "gaussian"} {
		line := scanning + "delays=1:5 sources=x1 estimator=" + name
		wantLinks(t, name+" unguarded", analysed(t, mixed(0), "%s", line).Windows[0].Links, "x1-x2:1")
		wantLinks(t, name+" guarded", analysed(t, mixed(0), "%s volume-conduction", line).Windows[0].Links, "")
		wantLinks(t, name+" with a true link", analysed(t, mixed(1), "%s volume-conduction", line).Windows[0].Links, "x1-x2:4")
	}
}

func TestIndirectLinksAreMarked(t *testing.T) {
	for links, want := range map[string]string{
		"x1-x2:2,x2-x3:3":         "x1-x3 cascade [x2]",
		"x1-x2:2,x1-x3:5":         "x2-x3 common_drive [x1]",
		"x1-x2:2,x2-x3:3,x1-x3:2": "",
	} {
		data := simulated(t, "var processes=3 self=0 coupling=0.9 trials=20 samples=200 links=%s", links)
		const line = scanning + "delays=1:6 estimator=gaussian"
		found, got := analysed(t, data, line).Windows[0].Links, ""
		for _, l := range found {
			if l.Indirect != "" {
				got += fmt.Sprintf("%s-%s %s %v", l.Source, l.Target, l.Indirect, l.Via)
			}
		}
		if len(found) != 3 || got != want {
			t.Errorf("%s: marked %q among %v, want %q", links, got, found, want)
		}
		if slices.ContainsFunc(analysed(t, data, line+" no-graph").Windows[0].Links, func(l analysis.Link) bool { return l.Indirect != "" }) {
			t.Errorf("%s: --no-graph marked a link", links)
		}
	}
}

func TestTrialsThatDoNotCoverAWindow(t *testing.T) {
	data := simulated(t, "ar trials=20 samples=200 onset=0 delay=2")
	data.Trials[0].Values[1][150] = math.NaN()
	for p := range data.Names {
		data.Trials[1].Values[p] = data.Trials[1].Values[p][:120]
	}
	r := analysed(t, data, "ensemble windows=50:100,130:180 delays=1:3 estimator=gaussian local")
	wantWarning(t, r, "2 of 20 trials were dropped from the window 130:180")
	if early, late := r.Windows[0].Scans[0].Trials, r.Windows[1].Scans[0].Trials; early != 20 || late != 18 || len(r.Local[0].Value) != 1000 {
		t.Errorf("the windows used %d and %d trials, and the first link has %d local values", early, late, len(r.Local[0].Value))
	}
}

func TestEnsembleRefuses(t *testing.T) {
	refusals(t, simulated(t, "ar trials=1 samples=200"), map[string]string{"ensemble": "one trial"})
	refusals(t, simulated(t, "ar trials=3 samples=200"), map[string]string{"ensemble": "need at least 5"})
	refusals(t, simulated(t, "ar trials=6 samples=200"), map[string]string{
		"ensemble alpha=0.001":                 "need at least 7",
		"ensemble windows=100:300 embedding=1": "usable range 10:200 (0.01s:0.2s)",
		"ensemble windows=500:600":             "usable range 10:200",
		"ensemble windows=5:50":                "usable range 10:200",
		"ensemble windows=12:50 embedding=3:2": "usable range 14:200",
		"ensemble windows=20:50,20:50":         "twice",
		"ensemble windows=20:50ms":             "mixes samples and times",
		"ensemble windows=20:50 width=40":      "more than the window",
		"ensemble step=5":                      "--width",
		"ensemble delays=0:5":                  "at least 1 sample",
		"ensemble delays=9:5":                  "--delays",
		"ensemble delays=1:300":                "too few samples",
		"ensemble windows=20:21 k=8":           "widen it",
		"ensemble embedding=3,1":               "with a colon",
		"ensemble embedding=x7=2:1":            `no process named "x7"`,
		"ensemble embedding=0:1":               "not dimension:step",
		"ensemble sources=x1 targets=x1":       "no pair",
		"ensemble no-graph graph-tolerance=2":  "does not apply",
		"compare":                              "two conditions",
		"compare first-trials=3":               "at least 4 in each",
	})
}

func TestAWeakLinksDelayIsLocated(t *testing.T) {
	data := simulated(t, "ar trials=30 samples=1500 onset=0 strength=0.6 delay=3")
	for _, w := range analysed(t, data, "ensemble windows=60:1500 width=240 delays=2:4 sources=x1 embedding=1 alpha=0.5 surrogates=2 estimator=ksg").Windows {
		if s := w.Scans[0]; s.Lag != 3 || s.Single[1] == s.Values[1] {
			t.Errorf("window %d: delay %d, from %v", w.Start, s.Lag, s.Single)
		}
	}
}
