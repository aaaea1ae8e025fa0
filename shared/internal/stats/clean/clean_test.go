package clean

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// filtered is noise through the recursion with these weights.
func filtered(r *rand.Rand, n int, weights ...float64) []float64 {
	const warm = 500
	x := make([]float64, warm+n)
	for t := len(weights); t < len(x); t++ {
		x[t] = r.NormFloat64()
		for lag, w := range weights {
			x[t] += w * x[t-1-lag]
		}
	}
	return x[warm:]
}

func mapped(x []float64, f func(t int, v float64) float64) []float64 {
	out := make([]float64, len(x))
	for t, v := range x {
		out[t] = f(t, v)
	}
	return out
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

func gaps(d *series.Data, process int) (samples []int) {
	for _, at := range waveform.Of(d, process).Where(func(_ waveform.Place, v float64) bool { return math.IsNaN(v) }) {
		samples = append(samples, at.Sample)
	}
	return samples
}

// honest are signals in which nothing is broken.
var honest = map[string]func(r *rand.Rand) []float64{
	"white": func(r *rand.Rand) []float64 { return filtered(r, 1000) },
	"walk":  func(r *rand.Rand) []float64 { return filtered(r, 1000, 1) },
	"Cauchy": func(r *rand.Rand) []float64 {
		return mapped(filtered(r, 1000), func(_ int, v float64) float64 { return v / r.NormFloat64() })
	},
	"log-normal": func(r *rand.Rand) []float64 {
		return mapped(filtered(r, 1000, 0.5), func(_ int, v float64) float64 { return math.Exp(2 * v) })
	},
	"rain": func(r *rand.Rand) []float64 {
		return mapped(filtered(r, 1000, 0.9), func(_ int, v float64) float64 { return math.Pow(max(0, v), 3) })
	},
	"sparse counts": func(r *rand.Rand) []float64 {
		return mapped(filtered(r, 1000), func(_ int, v float64) float64 { return math.Floor(max(0, v) / 2.3) })
	},
	"daylight": func(r *rand.Rand) []float64 {
		return mapped(filtered(r, 1000), func(t int, v float64) float64 { return max(0, math.Sin(float64(t)/15)) * (5 + v) })
	},
	"logistic map": func(r *rand.Rand) []float64 {
		x := r.Float64()
		return mapped(make([]float64, 1000), func(int, float64) float64 { x = 3.99 * x * (1 - x); return x })
	},
}

func TestHonestSignalsKeepTheirSamples(t *testing.T) {
	for name, draw := range honest {
		touched := 0
		for seed := range 100 {
			r, log := seeded(seed), new(rules.Log)
			d := series.New(nil, draw(r), draw(r))
			FindCopies(MendFlat(MendWild(d, log), seed%2 == 0, log), 0, log).Remove(d, 1000, false, log)
			touched += min(1, len(log.Decisions))
		}
		if touched > 1 {
			t.Errorf("%s: samples were taken in %d of 100 runs", name, touched)
		}
	}
}

func TestGlitchesBecomeGaps(t *testing.T) {
	everyFifth := map[int]float64{}
	for i := range 200 {
		everyFifth[5*i] = 1e20
	}
	for name, c := range map[string]struct {
		signal   string
		glitches map[int]float64
		says     string
	}{
		"one":             {"white", map[int]float64{400: 40}, "sample 400 "},
		"several sizes":   {"white", map[int]float64{0: -60, 300: 500, 301: 700, 640: 90, 777: -1e4, 999: 45}, "sample 0, 300"},
		"netCDF's fill":   {"Cauchy", map[int]float64{7: 9.96921e36}, "--missing 9.96921e+36"},
		"a logger's code": {"walk", map[int]float64{7: 999.9, 8: 999.9}, "--missing 999.9"},
		"many fills":      {"white", everyFifth, "--missing 1e+20"},
		"within a drift":  {"walk", map[int]float64{500: 35}, "sample 500 "},
	} {
		x, log := honest[c.signal](seeded(1)), new(rules.Log)
		var want []int
		for at, v := range c.glitches {
			if name == "within a drift" {
				v += x[at]
			}
			x[at], want = v, append(want, at)
		}
		slices.Sort(want)
		if got := gaps(MendWild(series.New(nil, x), log), 0); !slices.Equal(got, want) || !strings.Contains(strings.Join(log.Warnings, " "), c.says) {
			t.Errorf("%s: gaps at %v, want %v; warnings %q", name, got, want, log.Warnings)
		}
		if slices.ContainsFunc(x, math.IsNaN) {
			t.Errorf("%s: the input was changed", name)
		}
	}
}

func TestRareEventsWithAnEffectAreKept(t *testing.T) {
	r := seeded(2)
	a, b := filtered(r, 1000), filtered(r, 1000)
	for at := 50; at < 1000; at += 130 {
		a[at] += 100
	}
	if got := gaps(MendWild(series.New(nil, a, b), new(rules.Log)), 0); len(got) != 8 {
		t.Errorf("without an effect, the gaps are %v", got)
	}
	for i := 3; i < len(b); i++ {
		b[i] += 0.1 * a[i-3]
	}
	if got := gaps(MendWild(series.New(nil, a, b), new(rules.Log)), 0); got != nil {
		t.Errorf("with an effect, the gaps are %v", got)
	}
}

func TestFlatStretchesBecomeGaps(t *testing.T) {
	r := seeded(3)
	for name, fill := range map[string]func(t int) float64{
		"held":         func(int) float64 { return 9 },
		"interpolated": func(t int) float64 { return float64(t) / 30 },
		"hissing":      func(int) float64 { return 9 + 0.001*r.NormFloat64() },
	} {
		a, b := filtered(r, 1000, 0.5), filtered(r, 1000, 0.5)
		for i := 300; i < 400; i++ {
			a[i] = fill(i)
		}
		d := series.New(nil, a, b)
		if got := gaps(MendFlat(d, true, new(rules.Log)), 0); len(got) != 100 || got[0] != 300 {
			t.Errorf("%s: gaps at %v", name, got)
		}
		if got := gaps(MendFlat(d, false, new(rules.Log)), 0); got != nil {
			t.Errorf("%s: the stretch is not shared, but there are gaps at %v", name, got)
		}
	}
}

// epochs cuts two signals at the starts, each with a baseline of its own and rounded as in a text file.
func epochs(r *rand.Rand, shape func(float64) float64, length int, starts ...int) *series.Data {
	d := &series.Data{Names: series.DefaultNames(2)}
	signals := [][]float64{filtered(r, 5000, 0.8), filtered(r, 5000, 0.8)}
	for _, start := range starts {
		var trial series.Trial
		for _, x := range signals {
			baseline := r.NormFloat64()
			trial.Values = append(trial.Values, mapped(x[start:start+length], func(_ int, v float64) float64 {
				return math.Round(1e5*(shape(v)-baseline)) / 1e5
			}))
		}
		d.Trials = append(d.Trials, trial)
	}
	return d
}

func TestCopiesAreFoundWhereTheTrialsWereCut(t *testing.T) {
	for seed := range 40 {
		r := seeded(seed)
		shape := []func(float64) float64{func(v float64) float64 { return v }, math.Round}[seed%2]
		starts := mapped(make([]float64, 30), func(int, float64) float64 { return float64(50 * r.IntN(90)) })
		var cuts []int
		for _, start := range starts {
			cuts = append(cuts, int(start))
		}
		d, log := epochs(r, shape, 150, cuts...), new(rules.Log)
		copies := FindCopies(d, 0, log)
		for _, o := range copies.overlaps {
			if cuts[o.late]-cuts[o.early] != o.offset {
				t.Fatalf("seed %d: %+v is no overlap", seed, o)
			}
		}
		out, _ := copies.Remove(d, 150, false, log)
		uses := map[int]int{}
		for _, at := range waveform.Of(out, 0).Where(func(_ waveform.Place, v float64) bool { return !math.IsNaN(v) }) {
			uses[cuts[at.Trial]+at.Sample]++
			if uses[cuts[at.Trial]+at.Sample] > 1 {
				t.Fatalf("seed %d: sample %d is still there twice", seed, cuts[at.Trial]+at.Sample)
			}
		}
		if len(uses) < 1500 {
			t.Errorf("seed %d: only %d samples remain", seed, len(uses))
		}
	}
}

func TestOverlapsCostOnlyWhatTheyMust(t *testing.T) {
	d := epochs(seeded(1), math.Abs, 100, 0, 30, 60, 90, 120, 150, 180, 210)
	copies := FindCopies(d, 0, new(rules.Log))
	if out, narrower := copies.Remove(d, 30, true, new(rules.Log)); gaps(out, 0) != nil || narrower != 0 {
		t.Errorf("a window in which no copies meet lost %d samples", len(gaps(out, 0)))
	}
	if out, narrower := copies.Remove(d, 100, true, new(rules.Log)); gaps(out, 0) != nil || narrower != 30 {
		t.Errorf("few trials: %d samples lost, and a window of %d", len(gaps(out, 0)), narrower)
	}
	if out, _ := copies.Remove(d, 100, false, new(rules.Log)); out.Samples()-len(gaps(out, 0)) != 310 {
		t.Errorf("%d samples remain of the 310 that were recorded", out.Samples()-len(gaps(out, 0)))
	}
	x := filtered(seeded(1), 300)
	for repeats, want := range map[int]int{2: 300, 20: 0} { // the second is a periodic signal
		d := series.New(nil, slices.Repeat(x, repeats))
		if out, _ := FindCopies(d, 0, new(rules.Log)).Remove(d, d.Samples(), false, new(rules.Log)); len(gaps(out, 0)) != want {
			t.Errorf("%d repeats in one trial: %d gaps", repeats, len(gaps(out, 0)))
		}
	}
}

func sine(r *rand.Rand, size, period float64) func(t int) float64 {
	phase := r.Float64()
	return func(t int) float64 { return size * math.Sin(2*math.Pi*(float64(t)/period+phase)) }
}

// What is subtracted must be the clock that was added, and little else.
func TestClocksAreSubtracted(t *testing.T) {
	type clock = func(t int) float64
	for name, c := range map[string]struct {
		samples, trials int
		rate            float64
		says            string
		clock           func(r *rand.Rand) clock
	}{
		"odd period":   {900, 1, 0, "a steady cycle of 17.3", func(r *rand.Rand) clock { return sine(r, 4, 17.32) }},
		"three years":  {1100, 1, 1.0 / 86400, "the cycle of the year", func(r *rand.Rand) clock { return sine(r, 4, 365.2425) }},
		"short epochs": {128, 30, 256, "mains hum at 60 Hz", func(r *rand.Rand) clock { return sine(r, 3, 256.0/60) }},
		"weekends": {700, 1, 0, "a steady cycle of 7", func(*rand.Rand) clock {
			return func(t int) float64 { return 8 * float64(t%7/5) }
		}},
		"wandering mains": {10000, 1, 250, "mains hum at 50", func(*rand.Rand) clock {
			return func(t int) float64 { return 3 * math.Sin(2*math.Pi*float64(t)/5+1.5*math.Sin(float64(t)/1500)) }
		}},
		"far wandering mains": {30000, 1, 128, "mains hum at 60", func(*rand.Rand) clock {
			return func(t int) float64 { return math.Sin(2*math.Pi*float64(t)*60/128 + 12*math.Sin(float64(t)/4000)) }
		}},
		"line": {300, 1, 0, "a trend", func(*rand.Rand) clock { return func(t int) float64 { return float64(t) / 30 } }},
		"growth": {800, 1, 0, "a curved trend", func(*rand.Rand) clock {
			return func(t int) float64 { return math.Exp(float64(t) / 250) }
		}},
		"levels": {56, 40, 0, "a difference in level", func(r *rand.Rand) clock {
			level := 3 * r.NormFloat64()
			return func(int) float64 { return level }
		}},
	} {
		r, log := seeded(5), new(rules.Log)
		d, beneath := &series.Data{Names: series.DefaultNames(3), Rate: c.rate}, waveform.Column{}
		for range c.trials {
			var trial series.Trial
			for p := range d.Names {
				x, clock := filtered(r, c.samples, 0.5), c.clock(r)
				x[r.IntN(len(x))] = math.NaN()
				trial.Values = append(trial.Values, mapped(x, func(t int, v float64) float64 { return v + clock(t) }))
				if p == 0 {
					beneath = append(beneath, x)
				}
			}
			d.Trials = append(d.Trials, trial)
		}
		before := fmt.Sprint(d.Trials)
		_, left, _ := waveform.Of(RemoveClocks(t.Context(), d, log), 0).Minus(beneath).Moments()
		_, signal, _ := beneath.Moments()
		if left > 0.08*signal || len(log.Decisions) == 0 || !strings.Contains(log.Decisions[0].Text, c.says) || fmt.Sprint(d.Trials) != before {
			t.Errorf("%s: %.3f of the signal's variance is left or lost; %v", name, left/signal, log.Decisions)
		}
	}
}

func TestRandomRhythmsAreNoClocks(t *testing.T) {
	for _, radius := range []float64{0, 0.9, 0.98, 0.995} {
		for _, trials := range []int{1, 20} {
			touched := 0
			for seed := range 30 {
				r, log, d := seeded(seed), new(rules.Log), &series.Data{Names: series.DefaultNames(2), Rate: 100}
				for range trials {
					// One rhythm in both, as two sensors hear alpha.
					rhythm := filtered(r, 2000/trials, 2*radius*math.Cos(2*math.Pi/10), -radius*radius)
					heard := func(_ int, v float64) float64 { return v + r.NormFloat64() }
					d.Trials = append(d.Trials, series.Trial{Values: [][]float64{mapped(rhythm, heard), mapped(rhythm, heard)}})
				}
				RemoveClocks(t.Context(), d, log)
				if slices.ContainsFunc(log.Decisions, func(d rules.Decision) bool { return d.Rule == rules.Cycles.Name }) {
					touched++
				}
			}
			if touched > 1 {
				t.Errorf("radius %g in %d trials: a clock in %d of 30 runs", radius, trials, touched)
			}
		}
	}
}

func TestAProcessThatIsOnlyTheClockStays(t *testing.T) {
	r := seeded(1)
	season := sine(r, 3, 12)
	pure := mapped(make([]float64, 600), func(t int, _ float64) float64 { return season(t) })
	d := series.New(nil, pure, mapped(filtered(r, 600), func(t int, v float64) float64 { return v + season(t) }))
	out := RemoveClocks(t.Context(), d, new(rules.Log))
	if _, variance, _ := waveform.Of(out, 1).Moments(); !slices.Equal(out.Trials[0].Values[0], pure) || variance > 1.2 {
		t.Errorf("the pure season was changed, or the other has the variance %g", variance)
	}
}

func BenchmarkCleanAMinuteOfEEG(b *testing.B) {
	r := seeded(1)
	var signals [][]float64
	for range 32 {
		hum := sine(r, 1, 128.0/60)
		signals = append(signals, mapped(filtered(r, 7680, 0.95), func(t int, v float64) float64 { return v + hum(t) + float64(t)/500 }))
	}
	d := series.New(nil, signals...)
	d.Rate = 128
	for b.Loop() {
		log := new(rules.Log)
		FindCopies(MendFlat(MendWild(d, log), false, log), 0, log)
		RemoveClocks(b.Context(), d, log)
	}
}

func TestOddShapesKeepTheirShapeAndStayFinite(t *testing.T) {
	for seed := range 300 {
		r, log := seeded(seed), new(rules.Log)
		d := &series.Data{Names: series.DefaultNames(1 + r.IntN(3)), Rate: []float64{0, 128, 1.0 / 3600}[r.IntN(3)]}
		scale, missing, clock := []float64{1, 1e-200, 1e200}[r.IntN(3)], []float64{0, 0.1, 0.95}[r.IntN(3)], sine(r, 5, 2+20*r.Float64())
		for range 1 + r.IntN(10) {
			trial, samples := series.Trial{}, []int{0, 1, 3, 30, 200}[r.IntN(5)]
			for range d.Names {
				trial.Values = append(trial.Values, mapped(make([]float64, samples), func(t int, _ float64) float64 {
					if r.Float64() < missing {
						return math.NaN()
					}
					return scale * (r.NormFloat64() + clock(t) + float64(t)/10)
				}))
			}
			d.Trials = append(d.Trials, trial)
		}
		mended := MendFlat(MendWild(d, log), true, log)
		mended, _ = FindCopies(mended, 0, log).Remove(mended, 200, false, log)
		out := RemoveClocks(t.Context(), mended, log)
		if err := out.Validate(); err != nil || out.Samples() != d.Samples() || !slices.Equal(gaps(out, 0), gaps(mended, 0)) {
			t.Fatalf("seed %d: %v, with %d gaps for %d", seed, err, len(gaps(out, 0)), len(gaps(mended, 0)))
		}
	}
}
