package prepare

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

var nan = math.NaN()

func apply(t *testing.T, p Preparation, d *series.Data) *series.Data {
	t.Helper()
	before := fmt.Sprint(*d)
	out, err := p.Apply(context.Background(), d)
	if err != nil {
		t.Fatal(err)
	}
	if fmt.Sprint(*d) != before {
		t.Fatal("the input was changed")
	}
	if err := out.Validate(); err != nil {
		t.Fatal(err)
	}
	return out
}

func sampled(values ...float64) *series.Data {
	d := series.New(nil, values)
	d.Rate, d.Start = 10, -0.2
	return d
}

func spikes(trials ...[]float64) *series.Data {
	d := &series.Data{Names: []string{"a"}, Events: true}
	for _, times := range trials {
		d.Trials = append(d.Trials, series.Trial{Values: [][]float64{times}})
	}
	return d
}

func TestSteps(t *testing.T) {
	for _, c := range []struct {
		p    Preparation
		d    *series.Data
		want string
	}{
		{Preparation{Span: "0:200ms"}, sampled(1, 2, 3, 4, 5), "[{ [[3 4]]}] 10 Hz from 0"},
		{Preparation{Span: "3:"}, sampled(1, 2, 3, 4, 5), "[{ [[4 5]]}] 10 Hz from 0.1"},
		{Preparation{Span: "1s:2s"}, spikes([]float64{0.5, 1, 1.5, 2}), "[{ [[1 1.5]]}] 0 Hz from 0"},
		{Preparation{Difference: true}, sampled(1, 4, nan, 2, 0), "[{ [[3 NaN NaN -2]]}] 10 Hz from -0.1"},
		{Preparation{Detrend: true}, sampled(1, 1, nan, 3, 5), "[{ [[0.5 -0.5 NaN -0.5 0.5]]}] 10 Hz from -0.2"},
		{Preparation{Detrend: true}, sampled(0.1, 0.2, 0.3, 0.4), "[{ [[0 0 0 0]]}] 10 Hz from -0.2"},
		{Preparation{Bin: "200ms"}, sampled(1, 2, nan, 4, 5, 7, 9), "[{ [[1.5 NaN 6]]}] 5 Hz from -0.2"},
		{Preparation{Bin: "100ms"}, spikes([]float64{0.25, 0.3, 0.39, 0.6}), "[{ [[1 2 0 0 1]]}] 10 Hz from 0.2"},
		{Preparation{Bin: "1s", Span: "0:4.5s"}, spikes([]float64{1.5, 4.2}, nil), "[{ [[0 1 0 0]]} { [[0 0 0 0]]}] 1 Hz from 0"},
		{Preparation{Bin: "1s"}, spikes([]float64{1.5, 3}, []float64{900, 901}), "[{ [[1 0 1]]} { [[1 1]]}] 1 Hz from 0"},
		{Preparation{Levels: 3}, sampled(5, 1, nan, 3, 2, 9, 4), "[{ [[2 0 NaN 1 0 2 1]]}] 10 Hz from -0.2"},
		{Preparation{Levels: 2}, sampled(1, 1, 0, 1, 1), "[{ [[1 1 0 1 1]]}] 10 Hz from -0.2"},
		{Preparation{Decimate: 2}, sampled(7, 7, 7, nan, nan, 3, 3, 3), "[{ [[7 7 NaN 3]]}] 5 Hz from -0.2"},
	} {
		d := apply(t, c.p, c.d)
		if got := fmt.Sprintf("%v %.6g Hz from %.6g", d.Trials, d.Rate, d.Start); got != c.want {
			t.Errorf("%+v:\n got %s\nwant %s", c.p, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	words := sampled(0, 1, 0)
	words.Symbols = [][]string{{"up", "down"}}
	for want, c := range map[string]struct {
		p Preparation
		d *series.Data
	}{
		"runs from -0.2s to 0.1s":    {Preparation{Span: "0:1s"}, sampled(1, 2, 3)},
		"mixes samples and times":    {Preparation{Span: "1:1s"}, sampled(1, 2, 3)},
		"is not start:end":           {Preparation{Span: "2"}, sampled(1, 2, 3)},
		"needs the sampling rate":    {Preparation{Bin: "1s"}, series.New(nil, []float64{1, 2})},
		"not a whole number":         {Preparation{Bin: "150ms"}, sampled(1, 2, 3)},
		"leaves no samples":          {Preparation{Bin: "4"}, sampled(1, 2, 3)},
		"and the limit is":           {Preparation{Bin: "1us"}, spikes([]float64{0, 1e6})},
		"does not apply to spike":    {Preparation{Detrend: true}, spikes([]float64{1})},
		"which holds categories":     {Preparation{Decimate: 2}, words},
		"no spike lies in the span":  {Preparation{Span: "5s:"}, spikes([]float64{1})},
		"must be above zero, not -1": {Preparation{Bin: "-1"}, sampled(1, 2, 3)},
	} {
		if _, err := c.p.Apply(context.Background(), c.d); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", c.p, err, want)
		}
	}
}

// Frequencies are in units of the new Nyquist frequency.
func TestDecimationKeepsSlowWavesInPhaseAndStopsFastOnes(t *testing.T) {
	for _, factor := range []int{2, 3, 10} {
		for frequency, gain := range map[float64]float64{0.05: 1, 0.5: 1, 0.8: 1, 1.2: 0, 1.5: 0, 1.9: 0} {
			wave := make([]float64, 200*factor)
			for i := range wave {
				wave[i] = math.Sin(math.Pi*frequency*float64(i)/float64(factor) + 1)
			}
			kept := apply(t, Preparation{Decimate: factor}, sampled(wave...)).Trials[0].Values[0]
			for i := reach; i < len(kept)-reach; i++ {
				if math.Abs(kept[i]-gain*wave[i*factor]) > 0.005 {
					t.Fatalf("by %d at %g: sample %d is %g, want %g", factor, frequency, i, kept[i], gain*wave[i*factor])
				}
			}
		}
	}
}

func TestDiagnose(t *testing.T) {
	// filter runs noise through first-order filters with these poles.
	filter := func(r *rand.Rand, poles ...float64) []float64 {
		values := make([]float64, 3000)
		for i := range values {
			values[i] = r.NormFloat64()
		}
		for _, pole := range poles {
			for i := 1; i < len(values); i++ {
				values[i] += pole * values[i-1]
			}
		}
		return values[1000:]
	}
	shape := func(values []float64, f func(t, v float64) float64) []float64 {
		for i, v := range values {
			values[i] = f(float64(i)/float64(len(values)), v)
		}
		return values
	}
	sound := func(d Diagnosis) bool { return d == Diagnosis{} }
	for name, c := range map[string]struct {
		make  func(*rand.Rand) []float64
		holds func(Diagnosis) bool
	}{
		"white":   {func(r *rand.Rand) []float64 { return filter(r) }, sound},
		"AR 0.95": {func(r *rand.Rand) []float64 { return filter(r, 0.95) }, sound},
		"rhythm": {func(r *rand.Rand) []float64 {
			return shape(filter(r), func(t, v float64) float64 { return math.Sin(800*math.Pi*t) + v/100 })
		}, sound},
		"walk":   {func(r *rand.Rand) []float64 { return filter(r, 1) }, func(d Diagnosis) bool { return d == Diagnosis{Drifts: true} }},
		"smooth": {func(r *rand.Rand) []float64 { return filter(r, 0.9, 0.9, 0.9) }, func(d Diagnosis) bool { return d.Decimate >= 3 && d.Decimate <= 6 }},
		"trend": {func(r *rand.Rand) []float64 {
			return shape(filter(r, 0.5), func(t, v float64) float64 { return v + 10*t })
		}, func(d Diagnosis) bool { return d == Diagnosis{Trends: true} }},
		"swell": {func(r *rand.Rand) []float64 {
			return shape(filter(r), func(t, v float64) float64 { return v * math.Pow(20, t) })
		}, func(d Diagnosis) bool { return d == Diagnosis{Swells: true} }},
	} {
		right := 0
		for seed := range uint64(100) {
			values := slices.Insert(c.make(rand.New(rand.NewPCG(seed, 1))), 0, nan)
			if c.holds(Diagnose(series.New(nil, values), 0, 5)) {
				right++
			}
		}
		if right < 90 {
			t.Errorf("%s: right in %d of 100", name, right)
		}
	}
}
