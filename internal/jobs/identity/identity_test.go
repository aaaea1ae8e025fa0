package identity

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

func identify(t *testing.T, change func(*analysis.Infer, *series.Data)) Identity {
	random := rand.New(rand.NewPCG(1, 2))
	data := series.New(nil, make([]float64, 200), make([]float64, 200))
	for _, values := range data.Trials[0].Values {
		for i := range values {
			values[i] = random.NormFloat64()
		}
	}
	data.Trials[0].Values[0][9] = math.NaN()
	request := &analysis.Infer{MaxTargetLag: new(2)}
	change(request, data)
	job, err := analysis.Prepare(t.Context(), request, data)
	if err != nil {
		t.Fatal(err)
	}
	return Of(job, data)
}

func TestDifferenceIsNamed(t *testing.T) {
	type (
		infer = analysis.Infer
		data  = series.Data
	)
	text, _ := json.Marshal(identify(t, func(*infer, *data) {}))
	var stored Identity
	if err := json.Unmarshal(text, &stored); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		change func(*infer, *data)
		want   string
	}{
		{func(r *infer, _ *data) { r.Threads, r.MaxLag, r.Reach, r.Estimator = 3, 5, 50, "combined" }, ""},
		{func(_ *infer, d *data) { d.Notes = []string{"from another file"} }, ""},
		{func(_ *infer, d *data) { d.Trials[0].Values[0][9] = math.Float64frombits(0xfff8000000000000) }, ""},
		{func(r *infer, _ *data) { r.Seed = new(0) }, "--seed is 1 then and 0 now"},
		{func(r *infer, _ *data) { r.K, r.NoFDR = 5, true }, "--no-fdr is not set then and set now; --k is 12 then and 5 now"},
		{func(_ *infer, d *data) { d.Rate = 250 }, "the data differ (the sampling rate is 0 then and 250 now)"},
		{func(_ *infer, d *data) { d.Trials[0].Values[1][199] += 1e-15 }, `the data differ (the values of "x2" are not the same)`},
		{func(_ *infer, d *data) {
			v := d.Trials[0].Values
			v[0], v[1] = v[0][:199], v[1][:199]
		}, "the data differ (the number of samples is 200 then and 199 now)"},
	} {
		now := identify(t, c.change)
		if got := Difference(Side{stored, "then"}, Side{now, "now"}); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
		if (now.Key() == stored.Key()) != (c.want == "") {
			t.Errorf("the keys are %s and %s for the difference %q", stored.Key(), now.Key(), c.want)
		}
	}
}

func TestOptionNewerThanStoredWorkHasItsDefault(t *testing.T) {
	same := func(*analysis.Infer, *series.Data) {}
	old, now := identify(t, same), identify(t, same)
	old.Outline.Settings.(*analysis.Infer).LagStep = 0
	if got := Difference(Side{old, "then"}, Side{now, "now"}); got != "" {
		t.Error(got)
	}
}
