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
