package analysis_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

func spikeTrains(spikes, seed int) simulate.Trains {
	return simulate.Trains{Spikes: spikes, Seeded: simulate.Seeded{Seed: &seed}}
}

func spikeData(t *testing.T, system simulate.System) (*series.Data, *simulate.Truth) {
	t.Helper()
	d, truth, err := simulate.Run(t.Context(), system)
	if err != nil {
		t.Fatal(err)
	}
	return d, truth
}

func runSpikes(t *testing.T, request analysis.Request, d *series.Data) *analysis.Result {
	t.Helper()
	r, err := analysis.Run(t.Context(), request, d, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func spikePair(source, target string, given ...string) *analysis.Spikes {
	return &analysis.Spikes{Source: source, Target: target, Given: given, Common: analysis.Common{Surrogates: 20}}
}

func TestSpikesMotherAndDaughters(t *testing.T) {
	const runs = 20
	var found, spurious int
	for seed := range runs {
		d, _ := spikeData(t, &simulate.Mother{Trains: spikeTrains(600, seed)})
		if *runSpikes(t, spikePair("daughter1", "daughter2", "mother"), d).P <= 0.05 {
			spurious++
		}
		if *runSpikes(t, spikePair("mother", "daughter2", "daughter1"), d).P <= 0.05 {
			found++
		}
	}
	// A valid test fails five times or more with a chance of 0.3%.
	if spurious > 4 || found < runs {
		t.Errorf("%d false links and %d true ones in %d runs", spurious, found, runs)
	}
}

func TestSpikesNetworkIsFoundAndRepeats(t *testing.T) {
	d, truth := spikeData(t, &simulate.Neurons{Processes: 4, Weight: 8, Inhibitory: new(0.25), Trains: spikeTrains(1000, 1)})
	r := runSpikes(t, &analysis.Spikes{Common: analysis.Common{Alpha: 0.01, Surrogates: 100, Threads: 3}}, d)
	for _, want := range truth.Links {
		if !slices.ContainsFunc(r.Links, func(l analysis.Link) bool {
			return l.Source == want.Source && l.Target == want.Target && l.Lags[0] == 1 && *l.Corrected > 0
		}) {
			t.Errorf("%v is missing", want)
		}
	}
	if len(r.Links) != len(truth.Links) {
		t.Errorf("got %v, want %v", r.Links, truth.Links)
	}

	var stored analysis.Result
	text, _ := json.Marshal(r)
	if err := json.Unmarshal(text, &stored); err != nil {
		t.Fatal(err)
	}
	part := stored.Settings.(*analysis.Spikes)
	part.Threads, part.Targets = 1, part.Targets[2:3]
	again := runSpikes(t, part, d).Targets[0]
	again.Q = r.Targets[2].Q
	got, _ := json.Marshal(again)
	if want, _ := json.Marshal(r.Targets[2]); string(got) != string(want) {
		t.Errorf("one target, on one thread:\n got %s\nwant %s", got, want)
	}
}

func TestSpikesSelectsAnEarlierInterval(t *testing.T) {
	// The target answers only the second spike of a quick pair.
	rng := rand.New(rand.NewPCG(1, 1))
	var source, target []float64
	for now := 0.0; now < 2000; {
		gap := rng.ExpFloat64()
		now += gap
		if source = append(source, now); gap < 0.4 {
			target = append(target, now+0.05+0.1*rng.Float64())
		}
	}
	for range 600 {
		target = append(target, 2000*rng.Float64())
	}
	r := runSpikes(t, &analysis.Spikes{Targets: []string{"x2"}, Common: analysis.Common{Surrogates: 40}}, spikeTable(source, target))
	if len(r.Links) != 1 || !slices.Contains(r.Links[0].Lags, 1) || !slices.Contains(r.Links[0].Lags, 2) {
		t.Errorf("got %v", r.Links)
	}
}

func spikeTable(trains ...[]float64) *series.Data {
	d := series.New(nil, trains...)
	d.Events = true
	return d
}

func TestSpikesIgnoreUnitsOfTimeOrderAndDuplicates(t *testing.T) {
	for _, grid := range []float64{0, 0.01} {
		size := spikeTrains(500, 1)
		size.Grid = grid
		d, _ := spikeData(t, &simulate.Poisson{Trains: size})
		request := spikePair("x1", "x2")
		request.Surrogates = 60
		want := runSpikes(t, request, d)
		for _, unit := range []float64{1e-9, 1.0 / 60, 1000, 30000} {
			var trains [][]float64
			for _, train := range d.Trials[0].Values {
				var moved []float64
				for _, x := range slices.Backward(train) {
					moved = append(moved, (x-100)*unit)
				}
				trains = append(trains, append(moved, moved[:3]...))
			}
			got := runSpikes(t, request, spikeTable(trains...))
			if *got.P != *want.P || math.Abs(*got.Value*unit-*want.Value) > 1e-9 {
				t.Errorf("grid %v, unit %v: got %v (p %v), want %v (p %v)", grid, unit, *got.Value*unit, *got.P, *want.Value, *want.P)
			}
			if len(got.Warnings) != 2 || !strings.Contains(got.Warnings[0], `"x1": duplicate spike times dropped: 3`) {
				t.Errorf("got warnings %q", got.Warnings)
			}
		}
	}
}

// evoked makes trials in which two unrelated units answer the same stimulus.
func evoked(seed uint64) *series.Data {
	rng := rand.New(rand.NewPCG(seed, 0))
	d := &series.Data{Names: []string{"a", "b"}, Events: true}
	for range 100 {
		trains := make([][]float64, 2)
		for unit := range trains {
			for now := rng.ExpFloat64() / 100; now < 1; now += rng.ExpFloat64() / 100 {
				if rng.Float64() < 0.05+0.95*math.Exp(-(now-0.4)*(now-0.4)/(2*0.04*0.04)) {
					trains[unit] = append(trains[unit], now)
				}
			}
		}
		d.Trials = append(d.Trials, series.Trial{Values: trains})
	}
	return d
}

func TestSpikesSharedResponseIsNoLink(t *testing.T) {
	links := map[string]int{}
	for seed := range uint64(20) {
		// The paper's test with the time ignored shows that the response is strong enough to mislead.
		for _, mode := range []string{"", "method=paper", "method=paper trial-time=ignored"} {
			if *analysed(t, evoked(seed), "spikes source=a target=b surrogates=20 %s", mode).P <= 0.05 {
				links[mode]++
			}
		}
	}
	if links[""] > 4 || links["method=paper"] > 4 || links["method=paper trial-time=ignored"] < 15 {
		t.Errorf("false links in 20 runs: %v", links)
	}
}

func TestSpikesPoolTrials(t *testing.T) {
	size := spikeTrains(25, 1)
	size.Trials = 400
	d, _ := spikeData(t, &simulate.CoupledSpikes{Trains: size})
	if r := runSpikes(t, spikePair("source", "target"), d); math.Abs(*r.Corrected-0.5076) > 0.1 || *r.P > 0.05 {
		t.Errorf("got %v, p %v", *r.Corrected, *r.P)
	}
}

func TestSpikesSurviveOddTrains(t *testing.T) {
	d, _ := spikeData(t, &simulate.Poisson{Trains: spikeTrains(300, 1)})
	steady := d.Trials[0].Values[0]
	train := func(n int, at func(i float64) float64) (times []float64) {
		for i := range n {
			times = append(times, at(float64(i)))
		}
		return times
	}
	analysed := 0
	regular := train(300, func(i float64) float64 { return i })
	for name, trains := range map[string][][]float64{
		"regular":       {regular, steady},
		"both regular":  {regular, train(200, func(i float64) float64 { return 1.5 * i })},
		"copies":        {steady, steady},
		"falls silent":  {train(60, func(i float64) float64 { return i * i / 200 }), steady},
		"a stray time":  {append(slices.Clone(d.Trials[0].Values[1]), 1e15), steady},
		"one instant":   {train(60, func(i float64) float64 { return 100 + i*1e-12 }), steady},
		"never overlap": {train(100, func(i float64) float64 { return 1000 + i*i/100 }), steady},
	} {
		for _, request := range []*analysis.Spikes{spikePair("x1", "x2"), spikePair("x2", "x1"), spikePair("", "")} {
			for _, request.Scale = range []string{"recent", "linear"} {
				r, err := analysis.Run(t.Context(), request, spikeTable(trains...), nil, nil)
				if err == nil {
					_, err = json.Marshal(r) // refuses NaN and infinity
					analysed++
				}
				if err != nil && !analysis.IsBadInput(err) {
					t.Errorf("%s, from %q: %v", name, request.Source, err)
				}
			}
		}
	}
	if analysed < 30 {
		t.Errorf("only %d of 42 were analysed", analysed)
	}
	r := runSpikes(t, spikePair("x1", "x2"), spikeTable(steady[:100], steady))
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], `"x1" is silent for`) {
		t.Errorf("got warnings %q", r.Warnings)
	}
}

func TestSpikesBadRequests(t *testing.T) {
	d, _ := spikeData(t, &simulate.Poisson{Processes: 4, Trains: spikeTrains(100, 1)})
	d.Trials[0].Values[3] = []float64{1, 2, 2}
	for settings, want := range map[string]string{
		`{"source": "x1"}`:                                    "both --source and --target",
		`{"source": "x1", "target": "x1"}`:                    "two different units",
		`{"source": "x1", "target": "y"}`:                     `--target: there is no process named "y"`,
		`{"source": "x4", "target": "x1"}`:                    `--source: "x4" has too few spikes (2,`,
		`{"source": "x1", "target": "x2", "given": "x2"}`:     "--target-history",
		`{"source": "x1", "target": "x2", "given": "x1:2"}`:   "names the source",
		`{"source": "x1", "target": "x2", "given": "x3:0"}`:   "1 to 20 intervals",
		`{"source": "x1", "target": "x2", "given": "x3,x3"}`:  "twice",
		`{"source": "x1", "target": "x2", "no_fdr": true}`:    "apply to a network",
		`{"source": "x1", "target": "x2", "k": 100}`:          "a target needs 306",
		`{"source": "x1", "target": "x2", "surrogates": 5}`:   "at least 20",
		`{"source": "x1", "target": "x2", "min_spikes": 999}`: "too few spikes",
		`{"given_history": 2}`:                                "--given-history is for the units in --given",
		`{"sure": true, "off": "spike_synchrony"}`:            "--sure needs the rule",
		`{"trial_time": "given"}`:                             "several trials",
		`{"sources": "x1", "targets": "x1"}`:                  "no target has a source",
		`{"processes": "x1,x4"}`:                              `"x4" has too few spikes`,
	} {
		request, err := analysis.DecodeRequest("spikes", []byte(settings))
		if err == nil {
			_, err = analysis.Run(t.Context(), request, d, nil, nil)
		}
		if !analysis.IsBadInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
	r := runSpikes(t, spikePair("x1", "x2", "x3:2", "x4"), d)
	if given := r.Settings.(*analysis.Spikes).Given; !slices.Equal(given, []string{"x3:2"}) || !strings.Contains(r.Warnings[0], `"x4" has too few`) {
		t.Errorf("got %q and %q", given, r.Warnings)
	}
}
