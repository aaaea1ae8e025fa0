package analysis_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

// testdata/values.json holds JIDT's estimates on the two files beside it.
func TestReferenceValues(t *testing.T) {
	var cases []struct {
		File, Estimator, Source, Target, Given string
		K                                      int
		Theiler                                *int
		Nats                                   float64
	}
	text, err := os.ReadFile("testdata/values.json")
	if err != nil || json.Unmarshal(text, &cases) != nil || len(cases) != 20 {
		t.Fatal("cannot read the 20 reference values", err)
	}
	for _, c := range cases {
		request := &analysis.Estimate{
			Source: strings.Split(c.Source, ","), Target: c.Target, Given: strings.Fields(strings.ReplaceAll(c.Given, ",", " ")),
			Estimation: analysis.Estimation{Estimator: c.Estimator, K: c.K, Theiler: c.Theiler},
		}
		data, err := analysis.Read(t.Context(), request, os.DirFS("testdata"), []string{c.File})
		if err != nil {
			t.Fatal(err)
		}
		r, err := analysis.Run(t.Context(), request, data, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		if tolerance := map[string]float64{"ksg": 2e-4, "gaussian": 1e-7}[c.Estimator]; math.Abs(*r.Value-c.Nats) > tolerance || r.P != nil {
			t.Errorf("%+v: got %.8f, p %v", c, *r.Value, r.P)
		}
	}
}

func halfCopy(seed uint64, samples int) *series.Data {
	return made(seed, 2, samples, 1, func(v [][]float64, t int) { v[1][t] += 0.5*v[1][t-1] + v[0][t-1] })
}

func TestClosedFormAndLocalValues(t *testing.T) {
	data := halfCopy(1, 8000)
	// The source adds a variance of 1 to noise of variance 1.
	for _, name := range []string{"ksg", "gaussian"} {
		r := analysed(t, data, "estimate source=x1:1 target=x2 given=x2:1 local estimator=%s", name)
		if math.Abs(*r.Value-math.Ln2/2) > 0.025 {
			t.Errorf("%s: got %g, want ln 2 / 2", name, *r.Value)
		}
		if l := r.Local[0]; len(l.Value) != 7999 || l.Sample[0] != 1 || math.Abs(stat.Mean(l.Value, nil)-*r.Value) > 1e-9 {
			t.Errorf("%s: %d local values from sample %d with mean %g, not %g", name, len(l.Value), l.Sample[0], stat.Mean(l.Value, nil), *r.Value)
		}
	}
}

func TestLocalValuesShowWhenALinkActs(t *testing.T) {
	data := made(2, 2, 2000, 1, func(v [][]float64, t int) {
		if t >= 1040 {
			v[1][t] = 0.3*v[1][t] + 0.95*v[0][t-1]
		}
	})
	for _, name := range []string{"ksg", "gaussian"} {
		local := analysed(t, data, "estimate source=x1:1 target=x2 local estimator=%s", name).Local[0].Value
		if off, on := stat.Mean(local[:990], nil), stat.Mean(local[1010:], nil); off > 0.05 || on < 0.3 {
			t.Errorf("%s: local values average %g before the link and %g during it", name, off, on)
		}
	}
}

// parity has x2 as the parity of its own last two values and x1's last.
func parity(samples int) *series.Data {
	return made(3, 2, samples, 1, func(v [][]float64, t int) {
		v[0][t] = math.Max(math.Copysign(1, v[0][t]), 0)
		v[1][t] = float64((int(v[0][t-1]) + int(v[1][t-1]) + int(v[1][t-2])) & 1)
	})
}

func TestDiscreteSynergy(t *testing.T) {
	data := parity(4000)
	for given, want := range map[string]float64{"x2:1": 0, "x2:1,x2:2": math.Ln2} {
		r := analysed(t, data, "estimate source=x1:1 target=x2 local given=%s", given)
		if name := r.Settings.(*analysis.Estimate).Estimator; name != "discrete" || math.Abs(*r.Value-want) > 0.003 {
			t.Errorf("given %s: %s gave %g, want discrete and %g", given, name, *r.Value, want)
		}
		if mean := stat.Mean(r.Local[0].Value, nil); math.Abs(mean-*r.Value) > 1e-9 {
			t.Errorf("given %s: local values average %g, not %g", given, mean, *r.Value)
		}
	}
	wantLinks(t, "forced history", analysed(t, data, "infer given=x2:1,x2:2 targets=x2").Links, "x1-x2:1")
	// Broken ties let KSG count symbols too.
	if r := analysed(t, data, "estimate source=x1:1 target=x2 given=x2:1,x2:2 estimator=ksg"); math.Abs(*r.Value-math.Ln2) > 0.03 {
		t.Errorf("ksg gave %g, want ln 2", *r.Value)
	}
}

func TestTiesDoNotBiasKSG(t *testing.T) {
	data := halfCopy(4, 4000)
	const line = "estimate source=x1:1 target=x2 given=x2:1"
	exact := *analysed(t, data, line).Value
	for _, values := range data.Trials[0].Values {
		for i, v := range values {
			values[i] = math.Round(v * 4)
		}
	}
	if tied := *analysed(t, data, line).Value; math.Abs(tied-exact) > 0.03 {
		t.Errorf("rounding moved the estimate from %g to %g", exact, tied)
	}
	if unbroken := *analysed(t, data, line+" jitter=0").Value; math.Abs(unbroken-exact) < 0.06 {
		t.Errorf("--jitter 0 gave %g, as if ties were still broken", unbroken)
	}
}

func TestEveryNullKeepsItsLevelAndFindsALink(t *testing.T) {
	const runs = 200
	for _, null := range []string{"trials", "shift", "shuffle", "block", "local", "conditional", "analytic"} {
		line := "estimate source=x1:1 target=x2 given=x2:1 surrogates=39 estimator=gaussian null=" + null
		var ps []float64
		for seed := range runs {
			ps = append(ps, *analysed(t, simulated(t, "unrelated kind=white processes=2 trials=6 samples=80 seed=%d", seed), "%s seed=%d", line, seed).P)
		}
		if mean := stat.Mean(ps, nil); math.Abs(mean-0.51) > 0.08 {
			t.Errorf("%s: p averages %g on unrelated signals", null, mean)
		}
		linked := simulated(t, "var processes=2 links=x1-x2:1 trials=8 samples=200")
		if r := analysed(t, linked, "%s", line); *r.P > 0.025 || null != "analytic" && *r.P != 0.025 {
			t.Errorf("%s: p = %g on a strong link, want 1/40", null, *r.P)
		}
	}
}

func TestAnExactCopyStaysFinite(t *testing.T) {
	data := made(5, 3, 500, 1, func(v [][]float64, t int) { v[1][t], v[2][t] = v[0][t-1], v[0][t]+v[0][t-1] })
	if v := *analysed(t, data, "estimate source=x1:1 target=x2 estimator=gaussian").Value; !(v > 10 && v < 15) {
		t.Errorf("a copy gave %g", v)
	}
	if v := *analysed(t, data, "estimate source=x3 target=x1:2 given=x1,x2 estimator=gaussian").Value; v != 0 {
		t.Errorf("a sum of the conditions gave %g, want 0", v)
	}
}

func TestEstimateRefuses(t *testing.T) {
	refusals(t, halfCopy(6, 300), map[string]string{
		"estimate target=x2":                                         "needs --source and --target",
		"estimate source=x9:1 target=x2":                             `no process named "x9"; the processes are x1, x2`,
		"estimate source=x1:-1 target=x2":                            `"x1:-1" is not a name`,
		"estimate source=x2 target=x2":                               "x2:0 is in more than one",
		"estimate source=x1:298 target=x2":                           "too few samples",
		"estimate source=x1:1 target=x2 null=shift":                  "--surrogates",
		"estimate source=x1:1 target=x2 surrogates=19":               "at least 20",
		"estimate source=x1:1 target=x2 surrogates=50 alpha=0.01":    "at least 100",
		"estimate source=x1:1 target=x2 null=analytic":               "does not apply to the ksg",
		"estimate source=x1:1 target=x2 estimator=gaussian k=4":      "--k does not apply",
		"estimate source=x1:1 target=x2 estimator=discrete":          "nothing to count",
		"estimate source=x1:1 target=x2 surrogates=99 null=trials":   "at least 4 trials",
		"estimate source=x1:1 target=x2 surrogates=99 block=9":       "--block does not apply",
		"estimate source=x1:1 target=x2 surrogates=99 window=1:50":   "too few samples to shift",
		"estimate source=x1:1 target=x2 theiler=200":                 "--theiler 200 leaves",
		"estimate source=x1:1 target=x2 estimator=gaussian jitter=0": "--jitter does not apply",
	})
}
