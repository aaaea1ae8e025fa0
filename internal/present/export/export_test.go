package export

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func simulated(system simulate.System) *series.Data {
	data, _, err := simulate.Run(context.Background(), system)
	return must(data, err)
}

func analyse(name, settings string, data *series.Data) *analysis.Result {
	return must(analysis.Run(context.Background(), must(analysis.DecodeRequest(name, []byte(settings))), data, nil, nil))
}

// results has one or more of every kind.
var results = sync.OnceValue(func() map[string]*analysis.Result {
	const scan = `"estimator": "gaussian", "windows": "50:150,250:350", "delays": "8:12", "embedding": "2:1"`
	trials := func(seed int, strength float64) *series.Data {
		data := simulated(&simulate.AR{Trials: 12, Samples: 400, Onset: new(200), Strength: &strength, Seeded: simulate.Seeded{Seed: &seed}})
		data.Rate, data.Start = 500, -0.4
		return data
	}
	var strong, weak []analysis.Subject
	for seed := range 6 {
		strong = append(strong, analysis.Subject{Result: analyse("ensemble", "{"+scan+"}", trials(seed, 1))})
		weak = append(weak, analysis.Subject{Result: analyse("ensemble", "{"+scan+"}", trials(10+seed, 0.3))})
	}
	network, none := simulated(new(simulate.VAR)), simulated(&simulate.Unrelated{Kind: "white"})
	rng, trains := rand.New(rand.NewPCG(1, 1)), series.New([]string{"a", "b"}, make([]float64, 200), make([]float64, 200))
	trains.Events = true
	for i := range 200 {
		times := trains.Trials[0].Values
		times[0][i] = times[0][max(i-1, 0)] + 0.05 + rng.ExpFloat64()
		times[1][i] = times[0][i] + 0.02*rng.Float64()
	}
	return map[string]*analysis.Result{
		"spikes":     analyse("spikes", `{"surrogates": 40}`, trains),
		"spike pair": analyse("spikes", `{"surrogates": 40, "source": "a", "target": "b"}`, trains),
		"infer":      analyse("infer", `{"estimator": "gaussian"}`, network),
		"no links":   analyse("infer", `{"estimator": "gaussian", "alpha": 0.0001, "null": "analytic", "targets": "x1"}`, none),
		"estimate":   analyse("estimate", `{"source": "x5:1", "target": "x1", "given": "x1:1", "surrogates": 20, "local": true}`, network),
		"untested":   analyse("estimate", `{"source": "x5:1", "target": "x1"}`, network),
		"direction":  analyse("direction", `{"surrogates": 50}`, simulated(&simulate.Rossler{Samples: 3000})),
		"ensemble":   strong[0].Result,
		"sliding":    analyse("ensemble", `{"estimator": "gaussian", "width": "40", "delays": "6:14"}`, trials(1, 1)),
		"group":      must(new(analysis.Group).Run(strong)),
		"contrast":   must(new(analysis.Contrast).Run(context.Background(), weak, strong)),
		"compare":    analyse("compare", `{"first_trials": 12, `+scan+"}", must(analysis.JoinConditions(trials(1, 1), trials(2, 0)))),
	}
})

// fileNames lists each file that a result can be written to, with its figures as SVG.
func fileNames(r *analysis.Result) []string {
	names := append(slices.Sorted(maps.Keys(writers)), ".svg")
	names = slices.DeleteFunc(names, func(name string) bool {
		return name == ".spectrum.csv" && !render.HasSpectra(r) || name == ".course.csv" && len(render.Courses(r)) == 0
	})
	for _, v := range kinds[r.Analysis].views {
		names = append(names, "."+v.name+".svg")
	}
	return names
}

func written(r *analysis.Result, name string) string {
	var b bytes.Buffer
	return must(&b, must(For("x"+name, r.Analysis))(&b, r)).String()
}

func TestEveryAnalysisWritesEveryFileTheSameOnceStored(t *testing.T) {
	seen := map[string]bool{}
	for name, r := range results() {
		seen[r.Analysis] = true
		stored := new(analysis.Result)
		if err := json.Unmarshal([]byte(written(r, ".json")), stored); err != nil {
			t.Fatal(name, err)
		}
		if err := Check(stored); err != nil {
			t.Fatal(name, err)
		}
		for _, file := range fileNames(r) {
			text := written(r, file)
			if text != written(stored, file) {
				t.Errorf("%s: %s changes once the result is stored", name, file)
			}
			for _, slip := range []string{"NaN", "Inf ", "%!", "<nil>"} {
				if file != ".mat" && strings.Contains(text, slip) {
					t.Errorf("%s: %s holds %q", name, file, slip)
				}
			}
		}
	}
	for _, request := range analysis.Requests() {
		if name := request.About().Name; !seen[name] {
			t.Errorf("no result of %s is exported here", name)
		}
	}
}

func TestGraphsHoldTheSignificantLinks(t *testing.T) {
	const coupled = "250 350 x1 x2"
	for name, want := range map[string]string{"ensemble": coupled, "group": coupled, "compare": coupled, "contrast": coupled, "direction": " x1 x2", "spikes": " a b", "no links": ""} {
		var got []string
		for _, l := range graphOf(results()[name]).layers {
			for _, e := range l.edges {
				got = append(got, fmt.Sprint(when(l.end > 0, fmt.Sprint(l.start, l.end)), " ", e.Source, " ", e.Target))
				if (e.Value < 0) != (name == "contrast") {
					t.Errorf("%s: the link has the value %v", name, e.Value)
				}
			}
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	want := "source,x1,x2,x3,x4,x5\nx1,0,,,,\nx2,0,0,,,\nx3,0,,0,,\nx4,0,,,0,\nx5,0,,,,0\n"
	if got := written(results()["no links"], ".matrix.csv"); got != want {
		t.Errorf("untested pairs must be empty:\n%s", got)
	}
}

func TestMethodsFollowTheSettings(t *testing.T) {
	network, pair := simulated(&simulate.Unrelated{Kind: "white", Size: simulate.Size{Processes: 3, Samples: 300}}), simulated(&simulate.Rossler{Samples: 1000})
	network.Rate = 250
	for _, c := range []struct {
		result      *analysis.Result
		says, omits []string
	}{
		{
			analyse("infer", `{"k": 7, "theiler": 3, "max_lag": 2, "null": "shift", "surrogates": 33, "seed": 9, "detrend": true}`, network),
			[]string{"multivariate transfer entropy", "k = 7", "Theiler window of 3", "1 to 2 samples (4 to 8 ms)", "33 surrogates made by shifting",
				"seed was 9", "detrended", "Kraskov A", "Benjamini Y", "Novelli L"},
			[]string{"Gaussian", "Runge"},
		},
		{
			analyse("infer", `{"estimator": "gaussian", "measure": "mi", "bivariate": true, "no_fdr": true, "null": "block", "block": 20, "alpha": 0.1}`, network),
			[]string{"bivariate mutual information", "Gaussian model", "blocks of 20", "α = 0.1", "no correction"},
			[]string{"Kraskov", "Benjamini", "own past", "transfer entropy ("},
		},
		{results()["untested"], []string{"I(x5:1; x1)", "not tested"}, []string{"surrogates"}},
		{results()["ensemble"], []string{"50:150 and 250:350", "8 to 12 samples (16 to 24 ms)", "12 trials", "Wollstadt P"}, []string{"volume conduction"}},
		{
			analyse("direction", `{"method": "ema", "order": 2, "null": "iaaft", "surrogates": 40, "band": "0.03:0.08"}`, pair),
			[]string{"order 2", "0.03:0.08 cycles per sample", "40 surrogates", "Rosenblum MG", "Schmitz A", "Jelfs B"},
			[]string{"bins", "Paluš"},
		},
	} {
		paragraph, references := methodsOf(c.result)
		text := paragraph + strings.Join(references, "\n")
		for _, words := range slices.Concat(c.says, c.omits) {
			if strings.Contains(text, words) != slices.Contains(c.says, words) {
				t.Errorf("wrong about %q: %s", words, text)
			}
		}
	}
}

func TestFileNames(t *testing.T) {
	r := results()["infer"]
	if written(r, ".v2.SVG") != written(r, ".network.svg") || written(r, ".v2.csv") != written(r, ".csv") || written(r, ".svg") == written(r, ".matrix.svg") {
		t.Error("only the name of a figure may change what is written")
	}
	if written(results()["sliding"], ".svg") != written(results()["sliding"], ".map.svg") ||
		written(results()["ensemble"], ".svg") != written(results()["ensemble"], ".delays.svg") {
		t.Error("many windows want a map, and few want curves")
	}
	for name, want := range map[string]string{"x.xyz": ".graphml", "svg": ".graphml", "x.delays.pdf": "its figures are course, network, matrix, tests"} {
		if _, err := For(name, "infer"); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// damage calls try with each key of the JSON value missing in turn, and each list empty.
func damage(value any, try func()) {
	switch v := value.(type) {
	case []any:
		if len(v) > 0 {
			damage(v[0], try)
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			kept := v[key]
			delete(v, key)
			try()
			if _, isList := kept.([]any); isList {
				v[key] = []any{}
				try()
			}
			v[key] = kept
			damage(kept, try)
		}
	}
}

func TestADamagedResultIsRefusedOrWritten(t *testing.T) {
	refused := 0
	for name, whole := range results() {
		if name == "sliding" {
			continue
		}
		var tree any
		must(0, json.Unmarshal([]byte(written(whole, ".json")), &tree))
		damage(tree, func() {
			r := new(analysis.Result)
			err := json.Unmarshal(must(json.Marshal(tree)), r)
			if err == nil {
				err = Check(r)
			}
			if err != nil {
				if refused++; !fault.IsInput(err) {
					t.Errorf("%s: %v", name, err)
				}
				return
			}
			for _, file := range []string{".matrix.csv", ".graphml", ".dot", ".txt"} {
				must(0, writers[file](io.Discard, r))
			}
		})
	}
	if refused < 50 {
		t.Errorf("only %d damaged results were refused", refused)
	}
}
