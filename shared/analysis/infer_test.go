package analysis_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

const (
	chainSystem = "var processes=3 links=x1-x2:2,x2-x3:1 coupling=0.7 self=0.2 "
	chainLinks  = "x1-x2:2 x2-x3:1"
	// A strict level keeps chance links out of the tests that list all links.
	strictly = "infer max-lag=3 alpha=0.005 surrogates=200 "
)

func TestMultivariateSeesThroughACascade(t *testing.T) {
	data := simulated(t, chainSystem+"samples=1500")
	for _, name := range []string{"ksg", "gaussian"} {
		wantLinks(t, name, analysed(t, data, strictly+"estimator=%s", name).Links, chainLinks)
		wantLinks(t, name+" bivariate", analysed(t, data, strictly+"bivariate estimator=%s", name).Links, chainLinks+" x1-x3:3")
	}
}

func TestOnlyKSGFindsAnEvenLink(t *testing.T) {
	data := made(1, 2, 1000, 1, func(v [][]float64, t int) { v[1][t] += 2 * math.Cos(2*v[0][t-2]) })
	wantLinks(t, "ksg", analysed(t, data, strictly).Links, "x1-x2:2")
	wantLinks(t, "gaussian", analysed(t, data, strictly+"estimator=gaussian").Links, "")
}

func TestALinkIsWhatEstimateGives(t *testing.T) {
	data := made(2, 3, 2000, 1, func(v [][]float64, t int) { v[2][t] += 0.5*v[2][t-1] + v[0][t-1] + 0.6*v[0][t-3] + 0.8*v[1][t-2] })
	for _, name := range []string{"ksg", "gaussian"} {
		r := analysed(t, data, strictly+"targets=x3 local estimator=%s", name)
		wantLinks(t, name, r.Links, "x1-x3:1 x2-x3:2")
		e := r.Targets[0].Sources[0]
		if !slices.Equal(e.Lags, []int{1, 3}) || len(r.Local) != 2 || len(e.Null) != 50 || !slices.IsSorted(e.Null) {
			t.Fatalf("%s: %+v with %d tables of local values", name, e, len(r.Local))
		}
		request := &analysis.Estimate{Source: []string{"x1:1", "x1:3"}, Target: "x3", Given: e.Given, Estimation: analysis.Estimation{Estimator: name}}
		single, err := analysis.Run(t.Context(), request, data, nil, nil)
		if err != nil || math.Abs(*single.Value-e.Value) > 1e-12 || !slices.Contains(e.Given, "x2:2") {
			t.Errorf("%s: the link has %g given %v, and estimate %v (%v)", name, e.Value, e.Given, single, err)
		}
	}
}

func TestPruningDropsAStandIn(t *testing.T) {
	// x3 alone tells most about x4, but nothing once x1 and x2 are known.
	data := made(3, 4, 5000, 1, func(v [][]float64, t int) {
		v[2][t] = 0.5*v[2][t] + v[0][t] + v[1][t]
		v[3][t] += v[0][t-1] + v[1][t-1]
	})
	wantLinks(t, "one at a time", analysed(t, data, strictly+"estimator=gaussian targets=x4 bivariate").Links, "x1-x4:1 x2-x4:1 x3-x4:1")
	wantLinks(t, "together", analysed(t, data, strictly+"estimator=gaussian targets=x4").Links, "x1-x4:1 x2-x4:1")
}

func TestStorage(t *testing.T) {
	target := analysed(t, simulated(t, "unrelated processes=2 memory=0.8 samples=20000"), strictly+"estimator=gaussian").Targets[0]
	if want := -0.5 * math.Log(1-0.8*0.8); math.Abs(target.Storage-want) > 0.02 || !slices.Equal(target.Past, []int{1}) || target.StorageP > 1e-6 {
		t.Errorf("got %+v, want %g nats at lag 1", target, want)
	}
}

func TestChoosingWhatToSearch(t *testing.T) {
	data := simulated(t, chainSystem+"samples=4000")
	for options, want := range map[string]string{
		"targets=x3":                       "x2-x3:1",
		"sources=x1 targets=x3":            "x1-x3:3",
		"processes=x1,x3":                  "x1-x3:3",
		"sources=x1 targets=x3 given=x2:1": "",
		"min-lag=2 targets=x3":             "x1-x3:3 x2-x3:2",
		"lag-step=2 targets=x3":            "x2-x3:1",
		"min-lag=2 lag-step=2 targets=x2":  "x1-x2:2",
		"measure=mi targets=x2 sources=x1": "x1-x2:2",
		"window=1000:3000":                 chainLinks,
	} {
		wantLinks(t, options, analysed(t, data, strictly+"estimator=gaussian %s", options).Links, want)
	}
	wantWarning(t, analysed(t, data, "infer estimator=gaussian given=x2:0"), `x2:0 is skipped for target "x2"`)
}

func TestAWindowAcrossTrials(t *testing.T) {
	data := simulated(t, "ar trials=30 samples=400 onset=200 delay=3")
	wantLinks(t, "before", analysed(t, data, strictly+"window=20:60").Links, "")
	r := analysed(t, data, strictly+"window=300ms:340ms")
	wantLinks(t, "after", r.Links, "x1-x2:3")
	if s := r.Settings.(*analysis.Infer); !decided(r, "trial_exchange") || s.Window != "300:340" || r.Targets[0].Samples != 1200 {
		t.Errorf("%d samples with %+v", r.Targets[0].Samples, s)
	}
}

func TestSameSeedSameResult(t *testing.T) {
	data := simulated(t, "logistic processes=3 samples=300")
	for _, request := range []*analysis.Infer{
		{MaxLag: 2}, {MaxLag: 2, Estimation: analysis.Estimation{Estimator: "gaussian"}, Testing: analysis.Testing{Null: "shift"}},
		{MaxLag: 1, Testing: analysis.Testing{Null: "conditional"}, NoFDR: true},
	} {
		var texts []string
		for i, kernel := range append(search.Kernels(), "") {
			request.Threads = 1 + 2*i
			cpu, _ := search.NewCPU(search.CPUSettings{Kernel: kernel, Threads: request.Threads})
			r, err := analysis.Run(t.Context(), request, data, cpu, nil)
			if err != nil {
				t.Fatal(err)
			}
			texts = append(texts, stored(t, r))
		}
		if len(slices.Compact(texts)) > 1 {
			t.Errorf("%+v depends on the kernel or the threads", request)
		}
	}
	if a, b := analysed(t, data, "infer max-lag=2"), analysed(t, data, "infer max-lag=2 seed=2"); slices.Equal(a.Targets[0].Sources[0].Null, b.Targets[0].Sources[0].Null) {
		t.Error("the seed changes nothing")
	}
}

// A stored result opens whole, and its settings give the same findings again.
func TestSettingsRepeatARun(t *testing.T) {
	data := simulated(t, "ar trials=12 samples=160 onset=0 delay=2")
	for _, line := range []string{
		"infer max-lag=2 window=100:140", "infer estimator=gaussian null=block", "infer estimator=gaussian measure=mi local",
		"estimate source=x1:2 target=x2", "estimate source=x1:2 target=x2 surrogates=50 null=local",
		"ensemble width=60ms delays=1ms:3ms surrogates=40", "compare first-trials=6 delays=2 estimator=gaussian",
	} {
		first, reopened := analysed(t, data, "%s", line), new(analysis.Result)
		if err := json.Unmarshal([]byte(stored(t, first)), reopened); err != nil || stored(t, reopened) != stored(t, first) {
			t.Fatalf("%s does not survive JSON: %v", line, err)
		}
		again, err := analysis.Run(t.Context(), reopened.Settings, data, nil, nil)
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		again.Notes, again.Decisions = first.Notes, first.Decisions // what was chosen is now given
		if stored(t, again) != stored(t, first) {
			t.Errorf("%s: its settings gave\n%s, not\n%s", line, stored(t, again), stored(t, first))
		}
	}
	wantBadInput(t, "a later format", json.Unmarshal([]byte(`{"format": 99}`), new(analysis.Result)), "format 99")
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, name := range []string{"ksg", "gaussian"} {
		data := simulated(t, chainSystem+"samples=600")
		before := analysed(t, data, strictly+"estimator=%s", name)
		for i := range data.Samples() {
			v := data.Trials[0].Values
			v[0][i], v[1][i], v[2][i] = v[0][i]*1e-13, v[1][i]+1e6, v[2][i]*1e200
		}
		after := analysed(t, data, strictly+"estimator=%s", name)
		wantLinks(t, name, after.Links, chainLinks)
		for i, l := range after.Links {
			if math.Abs(l.Value-before.Links[i].Value) > 1e-4 {
				t.Errorf("%s: %+v became %+v", name, before.Links[i], l)
			}
		}
	}
}

func TestUselessProcessesAreLeftOut(t *testing.T) {
	clean := simulated(t, chainSystem+"samples=500")
	v := clean.Trials[0].Values
	mirror := slices.Clone(v[0])
	for i := range mirror {
		mirror[i] = 3 - 2*mirror[i]
	}
	data := series.New([]string{"flat", "x1", "mirror", "x2", "empty", "x3"},
		slices.Repeat([]float64{7}, 500), v[0], mirror, v[1], slices.Repeat([]float64{math.NaN()}, 500), v[2])
	r := analysed(t, data, strictly)
	for _, want := range []string{`"flat" is constant`, `"mirror" is a duplicate of "x1"`, `"empty" has no values`} {
		wantWarning(t, r, want)
	}
	if r.Warnings = []string{}; stored(t, r) != stored(t, analysed(t, clean, strictly)) {
		t.Error("the processes that were left out changed the result")
	}
	refusals(t, data, map[string]string{
		"infer targets=flat": `"flat" is constant`, "infer processes=flat,x1": `"flat" is constant`,
		"estimate source=flat:1 target=x1": `"flat" is constant`,
	})
}

func TestGapsAndUnequalTrials(t *testing.T) {
	data := simulated(t, chainSystem+"samples=400 trials=3")
	for p := range data.Names {
		data.Trials[1].Values[p], data.Trials[2].Values[p] = data.Trials[1].Values[p][:250], data.Trials[2].Values[p][:2]
	}
	data.Trials[0].Values[0][100] = math.NaN()
	for _, name := range []string{"ksg", "gaussian"} {
		r := analysed(t, data, strictly+"estimator=%s", name)
		wantLinks(t, name, r.Links, chainLinks)
		wantWarning(t, r, "3 to 4 samples were dropped")
		// Each trial loses its first three samples, and x1's own present touches the gap too.
		if got := []int{r.Targets[0].Samples, r.Targets[1].Samples}; !slices.Equal(got, []int{397 + 247 - 4, 397 + 247 - 3}) {
			t.Errorf("%s: used %v samples", name, got)
		}
	}
}

func falseRates(t *testing.T, runs int, system func(seed int) *series.Data, line string) (targets, networks float64) {
	for seed := range runs {
		r := analysed(t, system(seed), "%s", line)
		for _, target := range r.Targets {
			targets += float64(min(len(target.Sources), 1)) / float64(runs*len(r.Targets))
		}
		networks += float64(min(len(r.Links), 1)) / float64(runs)
	}
	return targets, networks
}

func TestShiftsResistWhatFoolsShuffles(t *testing.T) {
	walks := func(seed int) *series.Data {
		return simulated(t, "unrelated kind=walk processes=2 samples=400 seed=%d", seed)
	}
	shifted, _ := falseRates(t, 40, walks, "infer max-lag=2 no-fdr")
	shuffled, _ := falseRates(t, 40, walks, "infer max-lag=2 no-fdr null=shuffle")
	if shifted > 0.15 || shuffled < 0.4 {
		t.Errorf("%.2f of targets got a source with shifts, and %.2f with shuffles", shifted, shuffled)
	}
	wantWarning(t, analysed(t, walks(1), "infer estimator=gaussian"), "differen")
}

func TestTheCorrectionHoldsANetworkAtAlpha(t *testing.T) {
	noise := func(seed int) *series.Data {
		return simulated(t, "unrelated kind=white processes=10 samples=300 seed=%d", seed)
	}
	targets, uncorrected := falseRates(t, 300, noise, "infer estimator=gaussian no-fdr")
	_, corrected := falseRates(t, 300, noise, "infer estimator=gaussian")
	if math.Abs(targets-0.05) > 0.015 || uncorrected < 0.3 || corrected > 0.09 {
		t.Errorf("%.3f of targets; %.3f of networks, and %.3f after the correction", targets, uncorrected, corrected)
	}
}

// Another process with the same faint rhythm can whiten a target's residuals.
func TestASharedFrequencyIsNoLink(t *testing.T) {
	rhythms := func(seed int) *series.Data {
		data, phases := simulated(t, "unrelated kind=white processes=4 seed=%d", seed), simulated(t, "unrelated kind=walk processes=4 seed=%d", seed+1000)
		for p, values := range data.Trials[0].Values {
			for i := range values {
				values[i] += 0.5 * math.Sin(2*math.Pi*float64(i)/20+0.05*phases.Trials[0].Values[p][i]+float64(p*seed))
			}
		}
		return data
	}
	if _, networks := falseRates(t, 150, rhythms, "infer estimator=gaussian"); networks > 0.09 {
		t.Errorf("%.3f of networks show a link", networks)
	}
}

func TestALoneLinkSurvivesInALargeNetwork(t *testing.T) {
	data := simulated(t, "var processes=50 links=x7-x23:3 samples=600")
	r := analysed(t, data, "infer estimator=gaussian null=shift")
	if i := slices.IndexFunc(r.Links, func(l analysis.Link) bool { return l.Source == "x7" }); i < 0 || r.Targets[22].P > 1e-6 {
		t.Errorf("links %v, and p = %g for the target", r.Links, r.Targets[22].P)
	}
}

type failing struct{ search.Backend }

func (failing) Name() string { return "broken" }
func (failing) Sums(context.Context, *search.Batch) ([]int64, error) {
	return nil, errors.New("device lost")
}

func TestProgressFailureAndCancellation(t *testing.T) {
	data, request := simulated(t, chainSystem+"samples=300"), new(analysis.Infer)
	var fractions []float64
	parts := 0
	_, err := analysis.Run(t.Context(), request, data, nil, func(p analysis.Progress) {
		if fractions = append(fractions, p.Fraction); p.Part != nil {
			parts++
		}
	})
	if err != nil || parts != 3 || len(fractions) < 6 || !slices.IsSorted(fractions) || fractions[len(fractions)-1] != 1 {
		t.Errorf("%d parts, fractions %v, %v", parts, fractions, err)
	}
	if request.MaxLag != 0 || request.Seed != nil {
		t.Errorf("Run changed the request to %+v", request)
	}
	if r, err := analysis.Run(t.Context(), request, data, failing{}, nil); r != nil || err == nil || analysis.IsBadInput(err) {
		t.Errorf("a failing back end gave %v, %v", r, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := analysis.Run(ctx, request, data, nil, func(analysis.Progress) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
}

func TestInferRefuses(t *testing.T) {
	refusals(t, simulated(t, chainSystem+"samples=100"), map[string]string{
		"infer max-lag=90":                   "too few samples: of 100, lags up to 90 leave 10",
		"infer max-lag=40 estimator=ksg":     "too few samples to shift",
		"infer max-lag=0":                    "--max-lag must be at least 1",
		"infer min-lag=6":                    "--min-lag 6 is above --max-lag 5",
		"infer max-lag=100000":               "the limit is 100000",
		"infer measure=mi max-target-lag=2":  "does not apply",
		"infer targets=x1 sources=x1":        "no target has a source",
		"infer targets=Fz":                   `--targets: there is no process named "Fz"`,
		"infer estimator=gaussian theiler=3": "--theiler does not apply",
		"infer estimator=linear":             "not one of auto, combined, ksg",
		"infer alpha=NaN":                    "finite",
		"infer alpha=0.001 surrogates=200":   "at least 1000",
		"infer window=2:50":                  "usable range 5:100",
		"infer window=50:50":                 "at least one sample",
		"infer window=10ms:50ms":             "--rate",
		"infer maxlag=3":                     `no option "maxlag"`,
	})
	refusals(t, parity(200), map[string]string{"infer k=3": "for having few distinct values"})
	refusals(t, series.New(nil, []float64{1, 2}, []float64{1, math.Inf(1)}), map[string]string{"infer": `sample 1 of "x2" is infinite`})
}

func TestShortcutsAreNamedAndChangeNoLink(t *testing.T) {
	data := simulated(t, "logistic processes=4 samples=400 links=x1-x2:2,x2-x3:1")
	with, without := analysed(t, data, "infer max-lag=2 null=shift"), analysed(t, data, "infer max-lag=2 null=shift no-shortcuts=true")
	if len(with.Links) != 2 || !reflect.DeepEqual(with.Links, without.Links) {
		t.Errorf("got %v with shortcuts and %v without", with.Links, without.Links)
	}
	reasons := map[string]bool{}
	for i, target := range with.Targets {
		full := without.Targets[i]
		if full.Shortcut != nil || full.StorageShortcut != nil || target.Shortcut == nil && target.P != full.P {
			t.Errorf("%s: got %+v with shortcuts and %+v without", target.Name, target, full)
		}
		if target.Shortcut != nil {
			reasons[target.Shortcut.Reason] = true
		}
	}
	if !reasons["far_above"] || !reasons["cannot_pass"] || !strings.Contains(strings.Join(with.Notes, " "), "--no-shortcuts") {
		t.Errorf("the shortcuts are %v, and the notes %q", reasons, with.Notes)
	}
}

func TestClearLinksNeedFewSurrogatesAtASmallAlpha(t *testing.T) {
	data := simulated(t, "logistic processes=3 samples=2000 links=x1-x2:2")
	r := analysed(t, data, "infer max-lag=2 alpha=0.002 targets=x2 null=shift")
	wantLinks(t, "links", r.Links, "x1-x2:2")
	want := &analysis.Shortcut{Reason: "far_above", Surrogates: 200}
	if e := r.Targets[0].Sources[0]; !reflect.DeepEqual(e.Shortcut, want) || !reflect.DeepEqual(e.OmnibusShortcut, want) || e.P > 1e-4 {
		t.Errorf("got %+v", e)
	}
}

func TestHeavyTailsRuleOutTheAnalyticNull(t *testing.T) {
	data := simulated(t, "unrelated kind=white processes=2 samples=500")
	for i, v := range data.Trials[0].Values[1] {
		data.Trials[0].Values[1][i] = v * v * v
	}
	if r := analysed(t, data, "infer estimator=gaussian off=residual_null"); !decided(r, "white_residuals") || r.Targets[0].Null != "analytic" || r.Targets[1].Null != "shift" {
		t.Errorf("the nulls are %s and %s", r.Targets[0].Null, r.Targets[1].Null)
	}
}

func TestADriftUnderNoiseIsWarnedOf(t *testing.T) {
	data := simulated(t, "unrelated kind=white processes=2 samples=1000")
	for i := range data.Trials[0].Values[1] {
		data.Trials[0].Values[1][i] += 1.5 * math.Sin(float64(i)/100)
	}
	if r := analysed(t, data, "infer estimator=gaussian"); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], `"x2": the signal drifts`) {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}
