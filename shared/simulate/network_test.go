package simulate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/simulate"
)

// Taking the stated links out of the data must leave just the noise.
func TestTheTrueNetworkMadeTheData(t *testing.T) {
	n := simulate.Network{Size: simulate.Size{Processes: 40, Samples: 3000}}
	for name, c := range map[string]struct {
		system simulate.System
		noise  func(input, value float64) float64
	}{
		"var":      {&simulate.VAR{Network: n}, func(a, v float64) float64 { return v - a }},
		"logistic": {&simulate.Logistic{Network: n}, func(a, v float64) float64 { return math.Remainder(v-4*a*(1-a), 1) }},
	} {
		data, truth, err := simulate.Run(t.Context(), c.system)
		if err != nil || len(truth.Links) < 90 || len(truth.Links) > 150 {
			t.Fatalf("%s: %v with the truth %v", name, err, truth)
		}
		v := data.Trials[0].Values
		for p, target := range data.Names {
			inputs := slices.DeleteFunc(slices.Clone(truth.Links), func(l simulate.Link) bool { return l.Target != target })
			var noise []float64
			for i := 5; i < len(v[p]); i++ {
				input := 0.5 * v[p][i-1]
				for _, l := range inputs {
					input += l.Weight * v[slices.Index(data.Names, l.Source)][i-l.Lag]
				}
				noise = append(noise, c.noise(input, v[p][i]))
			}
			if sd := stat.StdDev(noise, nil); math.Abs(sd-0.1) > 0.005 {
				t.Errorf("%s: %s has noise of %g, want 0.1", name, target, sd)
			}
		}
	}
}

func TestTheCouplingFollowsItsScenario(t *testing.T) {
	data, _, err := simulate.Run(t.Context(), &simulate.AR{Scenario: "two-step"})
	if err != nil {
		t.Fatal(err)
	}
	for start, want := range map[int]float64{200: 0, 1200: -0.175, 2200: -0.35} {
		var xs, ys []float64
		for _, trial := range data.Trials {
			for i := start; i < start+600; i++ {
				xs, ys = append(xs, trial.Values[0][i-10]), append(ys, trial.Values[1][i]-0.35*trial.Values[1][i-1])
			}
		}
		if _, got := stat.LinearRegression(xs, ys, nil, true); math.Abs(got-want) > 0.015 {
			t.Errorf("from sample %d the coupling is %g, want %g", start, got, want)
		}
	}
}
