package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// The rates over many runs are in docs/validation.md. At this alpha a false link in any of these runs is unlikely.
func TestTheDefaultFindsWhatIsThereAndNoMore(t *testing.T) {
	for _, name := range []string{"chain", "squared-driver", "henon", "volatility", "far", "shared-variance", "saturating-chain", "diamond"} {
		system, err := simulate.NewSystem(name)
		if err != nil {
			t.Fatal(err)
		}
		data, truth, err := simulate.Run(t.Context(), system)
		if err != nil {
			t.Fatal(err)
		}
		var want []string
		for _, l := range truth.Links {
			want = append(want, fmt.Sprintf("%s-%s:%d", l.Source, l.Target, l.Lag))
		}
		r := analysed(t, data, "infer alpha=0.002")
		wantLinks(t, name, r.Links, strings.Join(want, " "))
		for _, l := range r.Links {
			if wantKSG := name == "volatility" || name == "shared-variance"; !(l.Value > 0) || wantKSG && l.FoundBy != "ksg" || l.FoundBy == "" {
				t.Errorf("%s: got %+v", name, l)
			}
		}
	}
}

// With the clumps at zero left as they are, these runs have three false links, at p-values under 1e-7.
func TestSignalsAtRestInventNoLinks(t *testing.T) {
	const runs = 6
	wrong := 0
	for seed := range runs {
		r := analysed(t, simulated(t, "bursts samples=3000 seed=%d", seed), "infer targets=x3 alpha=0.002")
		if !decided(r, "spread_ties") || !slices.ContainsFunc(r.Links, func(l analysis.Link) bool { return l.Source == "x1" && l.Lag == 3 }) {
			t.Errorf("seed %d: got %+v after %v", seed, r.Links, r.Decisions)
		}
		wrong += len(r.Links) - 1
	}
	if wrong > 1 {
		t.Errorf("%d false links in %d runs", wrong, runs)
	}
	if r := analysed(t, simulated(t, "bursts samples=300"), "infer targets=x3 off=spread_ties"); decided(r, "spread_ties") {
		t.Error("the rule acted though it was off")
	}
}

func TestKSGOnResidualsSeesThroughACommonDriver(t *testing.T) {
	data := simulated(t, "squared-driver")
	wantLinks(t, "residuals", analysed(t, data, "infer estimator=ksg alpha=0.01").Links, "x1-x2:1 x1-x3:2")
	const indirect = "estimate source=x2:1 target=x3 given=x3:1,x1:2 surrogates=200"
	if shifts, residuals := analysed(t, data, indirect+" null=shift"), analysed(t, data, indirect); *shifts.P > 0.05 || *residuals.P < 0.01 || *shifts.Value != *residuals.Value {
		t.Errorf("p is %g against shifts and %g on residuals, for the values %g and %g", *shifts.P, *residuals.P, *shifts.Value, *residuals.Value)
	}
}

func TestALinearLinkHasItsClosedForm(t *testing.T) {
	data := made(1, 2, 20000, 1, func(v [][]float64, t int) { v[1][t] += 0.1 * v[0][t-3] })
	r := analysed(t, data, "infer targets=x2")
	wantLinks(t, "weak", r.Links, "x1-x2:3")
	if l := r.Links[0]; math.Abs(l.Value-0.5*math.Log(1.01)) > 0.002 || l.FoundBy != "regression" || l.PFrom != "analytic" || !decided(r, "sampled_rows") {
		t.Errorf("got %+v after %v", l, r.Decisions)
	}
}

func TestLagsExtendOrWarn(t *testing.T) {
	data := made(1, 2, 1500, 1, func(v [][]float64, t int) { v[1][t] += 0.5 * v[0][t-19] })
	data.Rate = 100
	r := analysed(t, data, "infer alpha=0.01")
	wantLinks(t, "extended", r.Links, "x1-x2:19")
	if !decided(r, "longer_lags") || r.Targets[0].LongestLag != 5 || len(r.Warnings) > 0 {
		t.Errorf("got %v and %q", r.Decisions, r.Warnings)
	}
	for _, flags := range []string{"max-lag=5", "reach=10", "off=longer_lags", "null=shift"} {
		r = analysed(t, data, "infer alpha=0.01 %s", flags)
		wantLinks(t, flags, r.Links, "")
		wantWarning(t, r, `"x1" → "x2" at lag 19`)
	}
	r = analysed(t, data, "infer estimator=gaussian alpha=0.01 max-lag=200ms min-lag=0.15s")
	wantLinks(t, "times", r.Links, "x1-x2:19")
	if s := r.Settings.(*analysis.Infer); s.MaxLag != 20 || *s.MinLag != 15 || s.Reach != 0 || s.MaxLagTime != "" {
		t.Errorf("the settings are %+v", s)
	}
	refusals(t, data, map[string]string{
		"infer max-lag=1ms": "is 0 samples at 100 Hz", "infer reach=3": "not above --max-lag 5", "infer reach=30 null=shift": "--reach does not apply",
		"infer estimator=combined null=shift": "--null shift does not apply", "infer off=magic": `no rule "magic"`,
		"estimate source=x1 target=x2 estimator=combined": "no one estimate",
	})
	spread := made(1, 2, 2000, 1, func(v [][]float64, t int) { v[1][t] *= 0.3 + math.Abs(v[0][t-14]) })
	wantLinks(t, "spread", analysed(t, spread, "infer alpha=0.01").Links, "x1-x2:14")
}

func TestAScanWarnsOfDelaysItMayHaveCutOff(t *testing.T) {
	data := made(1, 2, 120, 20, func(v [][]float64, t int) { v[1][t] += 0.5 * v[0][t-8] })
	wantWarning(t, analysed(t, data, "ensemble delays=1:8 windows=40:120"), "at the edge of --delays 1:8")
	r := analysed(t, data, "ensemble delays=1:4 windows=40:120 alpha=0.01")
	wantWarning(t, r, "beyond the delays that were scanned, up to 8")
	if !strings.Contains(r.Verdict, "nats") {
		t.Errorf("the verdict is %q", r.Verdict)
	}
}

// A link of the size that the verdict names is found about four times in five.
func TestNoLinksSaysWhatCouldHaveBeenFound(t *testing.T) {
	const line = "infer estimator=gaussian targets=x2"
	empty := analysed(t, made(1, 3, 500, 1, func([][]float64, int) {}), line)
	if !strings.Contains(empty.Verdict, "partial correlation") {
		t.Fatalf("the verdict is %q", empty.Verdict)
	}
	weight, found := math.Sqrt(math.Expm1(2*empty.Targets[0].Detectable)), 0
	for seed := range uint64(100) {
		r := analysed(t, made(seed, 3, 500, 1, func(v [][]float64, t int) { v[1][t] += weight * v[0][t-2] }), line)
		if slices.ContainsFunc(r.Links, func(l analysis.Link) bool { return l.Source == "x1" }) {
			found++
		}
	}
	if found < 65 || found > 92 {
		t.Errorf("a weight of %.3f was found in %d of 100 runs", weight, found)
	}
}

func TestMarginalLinksAndLagsAreMarked(t *testing.T) {
	marked := 0
	for seed := range uint64(10) {
		twin := made(seed, 2, 1000, 1, func(v [][]float64, t int) { v[1][t] += 0.4*v[0][t-1] + 0.4*v[0][t-4] })
		marked += len(analysed(t, twin, "infer estimator=gaussian targets=x2").Links[0].Marginal)
	}
	weak := made(1, 2, 1000, 1, func(v [][]float64, t int) { v[1][t] += 0.16 * v[0][t-2] })
	sure := analysed(t, weak, "infer estimator=gaussian targets=x2 alpha=0.5").Links[0]
	near := analysed(t, weak, "infer estimator=gaussian targets=x2 alpha=%g", max(2*sure.P, 1e-6)).Links[0]
	if marked < 3 || slices.Contains(sure.Marginal, "link") || !slices.Contains(near.Marginal, "link") {
		t.Errorf("%d of 10 equal lags are marked; got %+v and %+v", marked, sure, near)
	}
}

func TestScoresAreUnbiased(t *testing.T) {
	var linked, unlinked float64
	const runs = 100
	for seed := range uint64(runs) {
		data := made(seed, 3, 300, 1, func(v [][]float64, t int) {
			v[2][t] += v[0][t]
			v[1][t] += 0.5*v[1][t-1] + 0.15*v[0][t-2]
		})
		scores := analysed(t, data, "infer estimator=gaussian targets=x2").Targets[0].Scores
		linked, unlinked = linked+scores[0].Value/runs, unlinked+scores[1].Value/runs
	}
	// Given x3, half of x1's variance is left. A score's standard error here is 0.0007.
	if want := 0.5 * math.Log1p(0.15*0.15/2); math.Abs(linked-want) > 0.003 || unlinked > 0.002 || unlinked < -0.003 {
		t.Errorf("the mean scores are %g and %g, want %g and 0", linked, unlinked, want)
	}
}

func TestALinkIsPlacedInTime(t *testing.T) {
	data := made(1, 3, 3100, 1, func(v [][]float64, t int) {
		if sample := t - 40; sample >= 1000 && sample < 2000 {
			v[1][t] += 0.4 * v[0][t-2]
		}
	})
	for i := 2500; i < 3000; i++ {
		data.Trials[0].Values[2][i] = math.NaN()
	}
	r := analysed(t, data, "infer width=500 alpha=0.01")
	for i, want := range []string{"", "", "x1-x2:2", "x1-x2:2", "", ""} {
		if w := r.Windows[i]; w.Start != 500*i || w.End != 500*(i+1) || len(w.Targets) != 3 {
			t.Errorf("window %d is %d:%d with %d targets", i, w.Start, w.End, len(w.Targets))
		}
		wantLinks(t, fmt.Sprint("window ", i), r.Windows[i].Links, want)
	}
	wantWarning(t, r, "was not tested in the window 2500:3000")
	if len(r.Windows) != 6 || r.Links != nil || !strings.Contains(strings.Join(r.Notes, " "), "3000:3100") {
		t.Errorf("%d windows, with the notes %q", len(r.Windows), r.Notes)
	}
	trials := made(1, 2, 90, 30, func(v [][]float64, t int) {
		if t-40 >= 60 {
			v[1][t] += 0.4 * v[0][t-2]
		}
	})
	for i, w := range analysed(t, trials, "infer width=30 alpha=0.01").Windows {
		wantLinks(t, fmt.Sprint("trials, window ", i), w.Links, []string{"", "", "x1-x2:2"}[i])
	}
	refusals(t, data, map[string]string{"infer step=5": "give its --width", "infer width=10": "widen it", "infer width=9000": "more than the window"})
}

func TestRegionsShowALinkThatNoPairDoes(t *testing.T) {
	const regions = "regions=a=x1+x2+x3+x4+x5,b=x6+x7+x8+x9+x10"
	between, pairs := 0, 0
	for seed := range uint64(10) {
		data := made(seed, 10, 1000, 1, func(v [][]float64, t int) {
			for cell := range 25 {
				v[5+cell/5][t] += 0.05 * float64(1-cell%2*2) * v[cell%5][t-2]
			}
		})
		r := analysed(t, data, "infer alpha=0.01 max-lag=3 estimator=%s "+regions, []string{"auto", "gaussian"}[min(seed, 1)])
		if len(r.Links) == 1 && r.Links[0].Source == "a" && r.Links[0].Lag == 2 && slices.Equal(r.Processes, []string{"a", "b"}) {
			between++
		}
		pairs += min(1, len(analysed(t, data, "infer alpha=0.01 max-lag=3 estimator=gaussian").Links))
	}
	if between < 8 || pairs > 5 {
		t.Errorf("of 10 runs, %d show the link between regions, and %d one between channels", between, pairs)
	}
	refusals(t, made(1, 10, 200, 1, func([][]float64, int) {}), map[string]string{
		"infer regions=a": "not a name and its processes", "infer regions=x1=x2+x3": "already a process", "infer regions=a=x1+y": `no process named "y"`,
		"infer regions=a=x1+x2,b=x2+x3": "in two regions", "infer targets=x1 " + regions: "part of a region", "infer null=shift " + regions: "--regions does not apply",
	})
}

func TestAnEstimateTakesATargetOfSeveralVariables(t *testing.T) {
	data := made(1, 3, 4000, 1, func(v [][]float64, t int) { v[1][t], v[2][t] = v[1][t]+0.6*v[0][t-1], v[2][t]+0.8*v[0][t-1] })
	for _, name := range []string{"gaussian", "ksg", "copula"} {
		if got := *analysed(t, data, "estimate source=x1:1 target=x2,x3 estimator=%s", name).Value; math.Abs(got-0.5*math.Ln2) > 0.04 {
			t.Errorf("%s: got %g, want ½ ln 2", name, got)
		}
	}
}

func TestTheCopulaIgnoresMonotonicChanges(t *testing.T) {
	data := made(1, 2, 1000, 1, func(v [][]float64, t int) { v[1][t] += 0.3 * v[0][t-1] })
	const line = "estimate source=x1:1 target=x2 estimator=copula off=wild_samples"
	before := *analysed(t, data, line).Value
	for i, v := range data.Trials[0].Values[0] {
		data.Trials[0].Values[0][i] = math.Exp(v)
	}
	if after := *analysed(t, data, line).Value; after != before || math.Abs(before-0.5*math.Log(1.09)) > 0.02 {
		t.Errorf("got %g and then %g", before, after)
	}
	wantLinks(t, "copula", analysed(t, data, "infer estimator=copula alpha=0.01").Links, "x1-x2:1")
}

func TestBiasesAreMended(t *testing.T) {
	noise := made(1, 2, 300, 1, func([][]float64, int) {})
	r := analysed(t, noise, "estimate source=x1:1 target=x2 theiler=50 local")
	if math.Abs(*r.Value) > 0.08 || len(r.Local[0].Value) != 299 {
		t.Errorf("under a Theiler window, unrelated noise has %g nats", *r.Value)
	}
	r = analysed(t, made(1, 2, 1000, 1, func([][]float64, int) {}), "estimate source=x1:1 target=x2 given=x2:1 estimator=discrete levels=12")
	wantWarning(t, r, "biased")
	if *r.Value < 0.5 || math.Abs(*r.Corrected) > 0.05 {
		t.Errorf("unrelated symbols have %g nats, corrected to %g", *r.Value, *r.Corrected)
	}
}

func TestEachRuleActsAndCanBeTurnedOff(t *testing.T) {
	slow, trials := simulated(t, "unrelated memory=0.97 processes=2 samples=400"), simulated(t, "ar trials=12 samples=60 onset=0 delay=2")
	drift := made(1, 2, 1000, 1, func(v [][]float64, t int) { v[1][t] += 3 * math.Sin(float64(t)/100) })
	strong := made(1, 2, 300, 1, func(v [][]float64, t int) { v[1][t] += v[0][t-1] })
	for rule, c := range map[string]struct {
		data *series.Data
		line string
	}{
		"few_values":      {parity(200), "infer max-lag=1"},
		"two_tests":       {strong, "infer max-lag=1"},
		"residual_null":   {strong, "infer max-lag=1 estimator=gaussian"},
		"trial_exchange":  {trials, "infer max-lag=2 estimator=gaussian"},
		"theiler_window":  {slow, "infer max-lag=1"},
		"white_residuals": {slow, "estimate source=x1:1 target=x2 estimator=gaussian surrogates=200 defaults=0.1.0"},
		"close_shifts":    {strong, "infer max-lag=1 estimator=gaussian null=shift"},
		"drift_safeguard": {drift, "infer max-lag=1 estimator=gaussian null=shift"},
		"fitted_tail":     {strong, "infer max-lag=1 estimator=gaussian null=shift"},
		"early_stop":      {strong, "infer max-lag=1 estimator=ksg"},
		"sampled_rows":    {made(1, 2, 5000, 1, func([][]float64, int) {}), "infer max-lag=1 targets=x1"},
	} {
		if !decided(analysed(t, c.data, "%s", c.line), rule) || decided(analysed(t, c.data, "%s off=%s", c.line, rule), rule) {
			t.Errorf("%s is not recorded, or cannot be turned off", rule)
		}
	}
	more := 0
	for seed := range uint64(8) {
		faint := made(seed, 2, 400, 1, func(v [][]float64, t int) { v[1][t] *= 1.5 + math.Abs(v[0][t-1]) })
		const line = "infer max-lag=2 targets=x2"
		if decided(analysed(t, faint, line), "more_surrogates") && !decided(analysed(t, faint, line+" off=more_surrogates"), "more_surrogates") {
			more++
		}
	}
	if off := analysed(t, strong, "infer max-lag=1 off=survey"); more == 0 || off.Targets[0].Scores != nil {
		t.Errorf("%d faint links drew more surrogates, and without the survey the scores are %v", more, off.Targets[0].Scores)
	}
	long := simulated(t, "unrelated memory=0.97 processes=2 samples=300 trials=8")
	if s := analysed(t, long, "infer max-lag=1 targets=x1").Settings.(*analysis.Infer); *s.Theiler != 0 {
		t.Errorf("exchanged trials got a Theiler window of %d", *s.Theiler)
	}
}

func TestAJobOverTheMemoryBudgetIsRefused(t *testing.T) {
	t.Setenv("HEADWATER_MEMORY", "50MB")
	data := made(1, 2, 30000, 1, func([][]float64, int) {})
	refusals(t, data, map[string]string{"infer max-lag=10000": "shorten --max-lag", "infer max-lag=10000 levels=2": "shorten --max-lag"})
	refusals(t, made(1, 2, 3000, 10, func([][]float64, int) {}), map[string]string{"ensemble delays=1:900 embedding=1": "scan fewer --delays"})
	refusals(t, made(1, 2, 120000, 1, func([][]float64, int) {}), map[string]string{"estimate source=x1:1 target=x2 given=x2:1": "the estimate would take"})
	refusals(t, made(1, 2, 300000, 1, func([][]float64, int) {}), map[string]string{"infer": "preparing the data would take 61.2 MB"})
	refusals(t, simulated(t, "rossler samples=20000"), map[string]string{"direction method=ema order=10 max-tau=1000 tau-step=1": "raise --tau-step"})
	refusals(t, simulated(t, "circuit"), map[string]string{"spikes surrogate-ratio=100": "lower --surrogate-ratio", "infer bin=1ms": "widen the --bin"})
}

func TestAGuessComesFromATrial(t *testing.T) {
	request := new(analysis.Infer)
	job, err := analysis.Prepare(t.Context(), request, simulated(t, "var processes=12 samples=20000"))
	if err != nil {
		t.Fatal(err)
	}
	if guess := job.Guess(t.Context()); guess == job.Work() || guess < time.Millisecond {
		t.Errorf("the guess is %v, and the model's %v", guess, job.Work())
	}
}

// A trial is cut short at any point, and shares its caches with the run.
func TestATrialChangesNoResult(t *testing.T) {
	for _, c := range [][2]string{
		{"eeg-like processes=6 samples=5000", "infer"}, {"ar trials=40 samples=400 onset=0", "ensemble"},
		{"synapse spikes=2000 effect=0.2", "spikes"}, {"rossler samples=20000", "direction"},
	} {
		data := simulated(t, "%s", c[0])
		request, err := analysis.NewRequest(c[1])
		if err != nil {
			t.Fatal(err)
		}
		job, err := analysis.Prepare(t.Context(), request, data)
		if err != nil {
			t.Fatal(err)
		}
		if job.Work() < 70*time.Millisecond {
			t.Fatalf("%s is too short for a trial", c[1])
		}
		job.Guess(t.Context())
		parts, err := job.Run(t.Context(), nil, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		r, err := analysis.Assemble(job.Outline(), parts)
		if err != nil || stored(t, r) != stored(t, analysed(t, data, "%s", c[1])) {
			t.Errorf("%s gives another result after a trial: %v", c[1], err)
		}
	}
}
