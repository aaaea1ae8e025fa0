package analysis_test

import (
	"math"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

// Shifts alone find a link in about half of these.
func TestUnrelatedDriftsRarelyShowALink(t *testing.T) {
	const runs = 40
	linked := 0
	for seed := range runs {
		values := simulated(t, "unrelated kind=white processes=4 samples=500 seed=%d", seed).Trials[0].Values
		for _, x := range values {
			phase, cycles := 10*x[0], 0.5+math.Abs(x[1])
			for i := range x {
				x[i] += 1.5 * math.Sin(phase+2*math.Pi*cycles*float64(i)/500)
			}
		}
		// A process that is left out must not shift which of the others are taken to drift.
		data := series.New(nil, make([]float64, 500), values[0], values[1], values[2], values[3])
		linked += min(len(analysed(t, data, "infer estimator=gaussian").Links), 1)
	}
	if linked > runs/10 {
		t.Errorf("%d of %d networks show a link", linked, runs)
	}
}

func TestALinkIsFoundUnderADrift(t *testing.T) {
	data := simulated(t, "unrelated kind=white processes=2 samples=2000")
	x, y := data.Trials[0].Values[0], data.Trials[0].Values[1]
	for i := len(y) - 1; i >= 2; i-- {
		y[i] += 0.5*x[i-2] + 1.5*math.Sin(float64(i)/200)
	}
	wantLinks(t, "drift", analysed(t, data, "infer estimator=gaussian").Links, "x1-x2:2")
}

func TestASlowTargetRulesOutTheAnalyticNull(t *testing.T) {
	for memory, want := range map[float64]string{0.5: "analytic", 0.98: "shift"} {
		data := simulated(t, "unrelated memory=%g processes=2 samples=1000", memory)
		r := analysed(t, data, "estimate source=x1:1 target=x2 given=x2:1 estimator=gaussian surrogates=200 off=residual_null")
		if got := r.Settings.(*analysis.Estimate).Null; got != want {
			t.Errorf("memory %g: the null is %s", memory, got)
		}
	}
}
