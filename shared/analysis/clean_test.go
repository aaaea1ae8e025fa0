package analysis_test

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

func acted(r *analysis.Result, rule string) bool {
	return slices.ContainsFunc(r.Decisions, func(d analysis.Decision) bool { return d.Rule == rule })
}

func aDrivesB(v [][]float64, t int) { v[1][t] += 0.8 * v[0][t-2] }

func noLinks([][]float64, int) {}

func TestAGlitchIsMendedBeforeAFilterSpreadsIt(t *testing.T) {
	data := made(1, 2, 1000, 1, aDrivesB)
	data.Trials[0].Values[0][400] = 1e5
	for _, flags := range []string{"", "notch=0.2"} {
		r := analysed(t, data, "infer estimator=gaussian %s", flags)
		wantLinks(t, flags, r.Links, "x1-x2:2")
		wantWarning(t, r, "sample 400")
	}
	wantLinks(t, "unmended", analysed(t, data, "infer estimator=gaussian off=wild_samples").Links, "")
}

func TestCopiesInventNoLinks(t *testing.T) {
	twice := made(2, 2, 300, 1, noLinks)
	twice.Trials = append(twice.Trials, twice.Trials[0])
	r := analysed(t, twice, "infer max-lag=2")
	wantLinks(t, "a trial twice", r.Links, "")
	wantWarning(t, r, "trial 2 repeats trial 1")

	whole := made(3, 2, 2000, 1, noLinks).Trials[0].Values
	for _, step := range []int{25, 60} {
		epochs := &series.Data{Names: twice.Names}
		for i := range 20 {
			epochs.Trials = append(epochs.Trials, series.Trial{Values: [][]float64{whole[0][i*step:][:100], whole[1][i*step:][:100]}})
		}
		r := analysed(t, epochs, "ensemble delays=1:3 embedding=1")
		wantWarning(t, r, fmt.Sprintf("trial 2 begins at sample %d of trial 1", step))
		if len(r.Edges) > 0 {
			t.Errorf("epochs %d apart have the links %v", step, r.Edges)
		}
		if again, err := analysis.Run(t.Context(), r.Settings, epochs, nil, nil); err != nil || !reflect.DeepEqual(again.Windows, r.Windows) {
			t.Errorf("epochs %d apart: the settings give another result (%v)", step, err)
		}
	}
}

func TestClocksMakeNoLinksAndHideNone(t *testing.T) {
	for system, rule := range map[string]string{"seasons": "cycles", "hum": "cycles", "trends": "trends"} {
		wrong := 0
		for seed := range 20 {
			r := analysed(t, simulated(t, "%s coupling=0.4 seed=%d", system, seed), "infer estimator=gaussian")
			found := slices.ContainsFunc(r.Links, func(l analysis.Link) bool { return l.Source == "x1" && l.Target == "x2" && l.Lag == 2 })
			if !found || !acted(r, rule) {
				t.Errorf("%s, seed %d: links %v, decisions %v", system, seed, r.Links, r.Decisions)
			}
			wrong += min(1, len(r.Links)-1)
		}
		// Beside one true target of four, the correction lets a false one pass in about 8% of runs.
		if wrong > 5 {
			t.Errorf("%s: a false link in %d of 20 runs", system, wrong)
		}
	}
}

func TestStoredSettingsRemoveTheSameClocks(t *testing.T) {
	for _, size := range []string{"samples=300", "samples=120 trials=10"} {
		data := simulated(t, "seasons coupling=0.4 %s", size)
		for _, estimator := range []string{"auto", "ksg", "gaussian"} {
			first := analysed(t, data, "infer max-lag=2 targets=x2 estimator=%s", estimator)
			again, err := analysis.Run(t.Context(), first.Settings, data, nil, nil)
			if err != nil || !acted(first, "cycles") || !acted(again, "cycles") || !reflect.DeepEqual(again.Links, first.Links) {
				t.Errorf("%s, %s: the settings give another result (%v)", size, estimator, err)
			}
		}
	}
}

func TestAnEstimateAndANamedNullKeepTheirClocks(t *testing.T) {
	data := simulated(t, "seasons")
	for _, line := range []string{"estimate source=x1:1 target=x2 estimator=gaussian", "infer estimator=gaussian null=shift"} {
		r, plain := analysed(t, data, "%s", line), analysed(t, data, "%s off=cycles", line)
		wantWarning(t, r, "share a steady cycle of 12")
		if !reflect.DeepEqual(r.Edges, plain.Edges) || r.Data != plain.Data {
			t.Errorf("%s: the data were changed", line)
		}
	}
}

func TestPlainSystemsAreLeftUntouched(t *testing.T) {
	for _, system := range []string{"var", "logistic", "chain", "henon", "mixed", "rossler samples=3000", "unrelated kind=lowpass", "var samples=100 trials=20"} {
		touched := 0
		for seed := range 20 {
			request := &analysis.Infer{MaxLag: 1, Estimation: analysis.Estimation{Estimator: "gaussian"}}
			job, err := analysis.Prepare(t.Context(), request, simulated(t, "%s seed=%d", system, seed))
			if err != nil {
				t.Fatal(err)
			}
			rules := []string{"wild_samples", "flat_stretches", "copies", "cycles", "trends", "drifts"}
			if slices.ContainsFunc(rules, func(rule string) bool { return acted(job.Outline(), rule) }) {
				touched++
			}
		}
		if touched > 1 {
			t.Errorf("%s was changed in %d of 20 runs", system, touched)
		}
	}
}

// follow runs a line, and then runs it with the first flag that the warning with the given words names.
func follow(t *testing.T, data *series.Data, line, words string) (remedy string, after *analysis.Result) {
	t.Helper()
	says := func(w string) bool { return strings.Contains(w, words) }
	warnings := analysed(t, data, "%s", line).Warnings
	i := slices.IndexFunc(warnings, says)
	if i < 0 {
		t.Fatalf("no warning says %q: %q", words, warnings)
	}
	flag := regexp.MustCompile(`--([a-z-]+)(?: ([\w.:,+-]*\d:?))?`).FindStringSubmatch(warnings[i])
	remedy = strings.TrimSuffix(flag[1]+"="+flag[2], "=")
	after = analysed(t, data, "%s %s", line, remedy)
	if slices.ContainsFunc(after.Warnings, says) {
		t.Errorf("after --%s, the warnings are still %q", remedy, after.Warnings)
	}
	return remedy, after
}

// added returns x1 → x2 at lag 2 and a third signal, each changed by f.
func added(samples, trials int, f func(process, trial, t int, v float64) float64) *series.Data {
	data := made(4, 3, samples, trials, aDrivesB)
	for i, trial := range data.Trials {
		for p, values := range trial.Values {
			for t, v := range values {
				values[t] = f(p, i, t, v)
			}
		}
	}
	return data
}

// third returns x1 → x2 at lag 2, and a third signal through first-order filters with these poles.
func third(samples int, poles ...float64) *series.Data {
	data := made(4, 3, samples, 1, aDrivesB)
	for _, pole := range poles {
		for x, t := data.Trials[0].Values[2], 1; t < samples; t++ {
			x[t] += pole * x[t-1]
		}
	}
	return data
}

func TestEachRemedyEndsItsWarningAndKeepsTheLink(t *testing.T) {
	wave := func(period float64) func(p, _, t int, v float64) float64 {
		return func(p, _, t int, v float64) float64 { return v + 3*math.Sin(2*math.Pi*float64(t)/period+float64(p)) }
	}
	hum := added(2000, 1, wave(5))
	hum.Rate = 250
	const plain, named = "infer estimator=gaussian max-lag=3 alpha=0.01", "infer estimator=gaussian max-lag=3 alpha=0.01 null=shift"
	for _, c := range []struct {
		data               *series.Data
		line, words, first string
	}{
		{third(2000, 1), plain, "drifts like", "difference-only=x3"},
		{third(8000, 0.97, 0.9), plain, "oversampled", "difference-only=x3"},
		{added(1000, 1, func(p, _, t int, v float64) float64 { return v + float64(p/2*t)/50 }), plain + " off=trends", "follows a trend", "detrend"},
		{added(2000, 1, func(_, _, t int, v float64) float64 { return v * float64(1+20*(t/1400)) }), plain, "spread differs", "span=0:1500"},
		{added(1000, 1, wave(11.3)), named, "steady cycle", "season=11."},
		{hum, named, "mains hum", "notch=50"},
		{added(1000, 1, func(_, _, t int, v float64) float64 { return v + float64(t)/300 }), named, "share a trend", "detrend"},
		{added(1000, 1, func(_, _, t int, v float64) float64 { return v + 3*math.Sin(float64(t)/200) }), named, "curved trend", "band-pass="},
		{added(100, 20, func(_, trial, _ int, v float64) float64 { return v + float64(trial%5) }), named, "in level", "standardise"},
	} {
		remedy, after := follow(t, c.data, c.line, c.words)
		if !strings.HasPrefix(remedy, c.first) {
			t.Errorf("%s: the remedy is %s, want %s", c.words, remedy, c.first)
		}
		wantLinks(t, remedy, after.Links, "x1-x2:2")
	}
}

func TestDecimationIsAdvisedWhereAllSignalsAreSlow(t *testing.T) {
	data := made(5, 2, 20000, 1, func(v [][]float64, t int) { v[1][t] += v[0][t-18] })
	for _, x := range data.Trials[0].Values {
		for range 3 {
			for t := 1; t < len(x); t++ {
				x[t] += 0.9 * x[t-1]
			}
		}
	}
	remedy, after := follow(t, data, "infer estimator=gaussian max-lag=5", "oversampled")
	if !strings.HasPrefix(remedy, "decimate=") || !slices.ContainsFunc(after.Links, func(l analysis.Link) bool { return l.Source == "x1" }) {
		t.Errorf("after --%s the links are %v", remedy, after.Links)
	}
}

func TestAnAverageReferenceSuitsEveryEstimator(t *testing.T) {
	data := made(6, 6, 600, 1, aDrivesB)
	for _, estimator := range []string{"auto", "ksg", "gaussian"} {
		r := analysed(t, data, "infer reference=average max-lag=2 targets=x2 estimator=%s", estimator)
		if !slices.ContainsFunc(r.Links, func(l analysis.Link) bool { return l.Source == "x1" && l.Lag == 2 }) {
			t.Errorf("%s: the links are %v", estimator, r.Links)
		}
	}
}

func TestTooFineBinsAreRefusedWithTheirSize(t *testing.T) {
	trains := &series.Data{Names: []string{"a", "b"}, Events: true, Trials: []series.Trial{{Values: [][]float64{{0, 50}, {1, 100}}}}}
	refusals(t, trains, map[string]string{"infer bin=0.001ms": "1.49 GiB, and the limit is 16777216 bins; widen the bins to more than 0.0063ms"})
}
