package analysis_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

func rosslerPair(t *testing.T, system, samples int) *series.Data {
	t.Helper()
	data, _, err := simulate.Run(t.Context(), &simulate.Rossler{System: &system, Samples: samples})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestDirectionOfRosslerSystems(t *testing.T) {
	for system, want := range []string{"none", "a->b", "a->b", "b->a"} {
		r, err := analysis.Run(t.Context(), new(analysis.Direction), rosslerPair(t, system, 10000), nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		pair := r.Pairs[0]
		text, _ := json.Marshal(pair)
		if pair.Verdict != want || len(r.Warnings) > 0 || strings.Contains(string(text), `"index":null`) != (want == "none") {
			t.Errorf("system %d: want %s, got %s %v", system, want, text, r.Warnings)
		}
		// An oscillator turns at nearly its ω, and a sample is 0.314 time units.
		if omega := 2 * math.Pi / pair.Rhythms[0].Period / 0.314; system < 2 && math.Abs(omega-0.85) > 0.02 {
			t.Errorf("system %d turns at %.3f, want 0.85", system, omega)
		}
	}
}

func TestDirectionIsRepeatedByItsStoredSettings(t *testing.T) {
	two := rosslerPair(t, 1, 2000)
	x := two.Trials[0].Values
	many := series.New(nil, x[0], x[1], make([]float64, 2000), rosslerPair(t, 2, 2000).Trials[0].Values[0])
	for pairs, data := range map[int]*series.Data{1: two, 3: many} {
		first, err := analysis.Run(t.Context(), new(analysis.Direction), data, nil, nil)
		if err != nil || len(first.Pairs) != pairs {
			t.Fatal(first, err)
		}
		text, _ := json.Marshal(first)
		var stored analysis.Result
		if err := json.Unmarshal(text, &stored); err != nil {
			t.Fatal(err)
		}
		again, err := analysis.Run(t.Context(), stored.Settings, data, nil, nil)
		if err != nil || !reflect.DeepEqual(again.Pairs, stored.Pairs) {
			t.Errorf("%d pairs: the stored settings give another result (%v)", pairs, err)
		}
	}
}

func TestIAAFTNullInInfer(t *testing.T) {
	data, truth, err := simulate.Run(t.Context(), new(simulate.VAR))
	if err != nil {
		t.Fatal(err)
	}
	request := &analysis.Infer{Estimation: analysis.Estimation{Estimator: "gaussian"}, Testing: analysis.Testing{Null: "iaaft"}}
	r, err := analysis.Run(t.Context(), request, data, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Links) != len(truth.Links) || r.Targets[0].Null != "iaaft" {
		t.Errorf("found %v, want %v", r.Links, truth.Links)
	}
}

func TestPhasesAreNotFiltered(t *testing.T) {
	request := &analysis.Direction{Phases: true}
	request.Decimate = 2
	if _, err := analysis.Run(t.Context(), request, rosslerPair(t, 1, 1000), nil, nil); !analysis.IsBadInput(err) || !strings.Contains(err.Error(), "--decimate") {
		t.Errorf("got %v", err)
	}
}

// phaseOscillators are noisy ones of different speeds, of which the first pulls the second.
func phaseOscillators(seed uint64, processes, samples int, pull float64) *series.Data {
	data := made(seed, processes, samples, 1, noLinks)
	phases := make([]float64, processes)
	for i := range samples {
		phases[1] += pull * math.Sin(phases[0]-phases[1])
		for p, x := range data.Trials[0].Values {
			phases[p] += 0.3 + 0.17*float64(p%2) + 0.02*float64(p) + 0.05*x[i]
			x[i] = math.Cos(phases[p])
		}
	}
	return data
}

func TestASharedGlitchOrFlatStretchIsNoCoupling(t *testing.T) {
	for rule, spoil := range map[string]func(x []float64){
		"wild_samples":   func(x []float64) { x[1500] = 1000 },
		"flat_stretches": func(x []float64) { clear(x[1000:1400]) },
	} {
		coupled := map[string]int{}
		for seed := range uint64(10) {
			data := phaseOscillators(seed, 2, 3000, 0)
			spoil(data.Trials[0].Values[0])
			spoil(data.Trials[0].Values[1])
			for _, flags := range []string{"", "off=" + rule} {
				coupled[flags] += min(1, len(analysed(t, data, "direction band=0.03:0.1 surrogates=79 tau-step=6 %s", flags).Edges))
			}
		}
		if coupled[""] > 2 || coupled["off="+rule] < 5 {
			t.Errorf("%s: coupled in so many of 10 runs: %v", rule, coupled)
		}
	}
}

func TestOneCoupledPairSurvivesTheCorrectionAlone(t *testing.T) {
	data := phaseOscillators(1, 12, 3000, 0.04)
	r := analysed(t, data, "direction surrogates=79 tau-step=8")
	if len(r.Edges) != 1 || r.Edges[0].Target != "x2" || r.Edges[0].PFrom != "fitted" || *r.Edges[0].Q > 0.05 || r.Edges[0].Doubts != nil {
		t.Errorf("got the edges %+v", r.Edges)
	}
	if loose := analysed(t, data, "direction surrogates=79 tau-step=8 no-fdr"); len(loose.Edges) < 2 || acted(loose, "pair_correction") {
		t.Errorf("without the correction, no pair of 65 passes by chance: %+v", loose.Edges)
	}
}

func TestMixedOscillatorsAreDoubted(t *testing.T) {
	data := phaseOscillators(2, 2, 3000, 0)
	for a, b, i := data.Trials[0].Values[0], data.Trials[0].Values[1], 0; i < len(a); i++ {
		a[i], b[i] = a[i]+0.3*b[i], b[i]+0.3*a[i]
	}
	r := analysed(t, data, "direction surrogates=79")
	if len(r.Edges) == 0 || len(r.Doubts) != 1 || r.Doubts[0].Name != "shared_source" {
		t.Errorf("got the edges %+v", r.Edges)
	}
}

func TestCouplingConstantsNameTheLeaderOfMutualRosslers(t *testing.T) {
	for system, want := range map[int]struct {
		verdict string
		index   float64
	}{4: {"a->b", 1.0 / 3}, 5: {"b->a", -1.0 / 3}, 6: {"both", 0}} {
		data := rosslerPair(t, system, 10000)
		r := analysed(t, data, "direction surrogates=79")
		got := r.Pairs[0]
		if got.Verdict != want.verdict || got.Pull == nil || math.Abs(got.Pull.Index-want.index) > 0.15 ||
			!acted(r, "coupling_constants") || !strings.Contains(got.Summary, "same units") {
			t.Errorf("system %d: got %+v with %+v", system, got, got.Pull)
		}
		for _, flags := range []string{"off=coupling_constants", "defaults=0.1.0", "standardise"} {
			r := analysed(t, data, "direction surrogates=79 %s", flags)
			if r.Pairs[0].Pull != nil || acted(r, "coupling_constants") || math.Abs(*r.Pairs[0].Index-*got.Index) > 1e-3 {
				t.Errorf("system %d with %s: got %+v", system, flags, r.Pairs[0])
			}
		}
	}
}
