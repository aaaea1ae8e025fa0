package analysis_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// trainMaker draws spike trains of one length.
type trainMaker struct {
	*rand.Rand
	seconds float64
}

func newTrains(seed int, seconds float64) trainMaker {
	return trainMaker{rand.New(rand.NewPCG(uint64(seed), 7)), seconds}
}

// thinned fires at top Hz times a share that depends on the time and on its own past.
func (m trainMaker) thinned(top float64, share func(now float64, past []float64) float64) (times []float64) {
	for now := m.ExpFloat64() / top; now < m.seconds; now += m.ExpFloat64() / top {
		if m.Float64() < share(now, times) {
			times = append(times, now)
		}
	}
	return times
}

func (m trainMaker) steady() []float64 {
	return m.thinned(10, func(float64, []float64) float64 { return 1 })
}

// driven adds to a steady train a share of a source's spikes, after a delay that varies by spread.
func (m trainMaker) driven(source []float64, share, delay, spread float64) []float64 {
	times := m.steady()
	for _, t := range source {
		if m.Float64() < share {
			times = append(times, t+delay+spread*m.NormFloat64())
		}
	}
	slices.Sort(times)
	return times
}

func linkNames(links []analysis.Link) string {
	var names []string
	for _, l := range links {
		names = append(names, l.Source+"-"+l.Target)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func synapseData(t *testing.T, effect float64, seed int) *series.Data {
	d, _ := spikeData(t, &simulate.Synapse{Effect: &effect, Trains: spikeTrains(3000, seed)})
	return d
}

func TestSpikesFindWeakSynapses(t *testing.T) {
	const runs = 8
	for _, effect := range []float64{0.02, 0.05, -0.5} {
		found := 0
		for seed := range runs {
			r := analysed(t, synapseData(t, effect, seed), "spikes method=regression")
			i := slices.IndexFunc(r.Links, func(l analysis.Link) bool { return l.Source == "a" && l.Target == "b" })
			if i < 0 {
				continue
			}
			found++
			l := r.Links[i]
			if float64(*l.Sign)*effect <= 0 || effect > 0 && math.Abs(*l.Latency-0.002) > 0.001 || *l.Latency < 0.001 || *l.Latency > 0.006 {
				t.Errorf("effect %v, seed %d: sign %d at %v", effect, seed, *l.Sign, *l.Latency)
			}
			if !(0 < l.Interval[0] && l.Interval[0] < l.Value && l.Value < l.Interval[1]) || l.FoundBy != "regression" || l.PFrom != "analytic" {
				t.Errorf("effect %v, seed %d: %+v", effect, seed, l)
			}
		}
		if found < runs-1 {
			t.Errorf("effect %v is found in %d of %d runs", effect, found, runs)
		}
	}
}

func TestSpikesPairKeepsThePapersValueAndShowsItsCorrelogram(t *testing.T) {
	d := synapseData(t, 0.03, 1)
	const pair = "spikes source=a target=b surrogates=20"
	both, paper := analysed(t, d, pair), analysed(t, d, pair+" method=paper")
	if *both.Value != *paper.Value || *both.P > 1e-4 || paper.PFrom != "counted" || len(both.Links) != 1 {
		t.Fatalf("value %v (the paper's is %v), p %v, links %v", *both.Value, *paper.Value, *both.P, both.Links)
	}
	c, trains := both.Targets[0].Sources[0].Correlogram, d.Trials[0].Values
	width, outside := c.Lags[1]-c.Lags[0], 0
	for i, lag := range c.Lags {
		var want float64
		for _, a := range trains[0] {
			from, _ := slices.BinarySearch(trains[1], a+lag-width/2)
			to, _ := slices.BinarySearch(trains[1], a+lag+width/2)
			want += float64(to - from)
		}
		// Ticks move a spike at the edge of a bin.
		if math.Abs(c.Counts[i]-want) > 4 {
			t.Errorf("%v spikes at lag %v, want %v", c.Counts[i], lag, want)
		}
		if math.Abs(lag-0.002) <= width/2 && c.Counts[i] <= c.High[i] {
			t.Errorf("the peak of %v is within its band, up to %v", c.Counts[i], c.High[i])
		}
		if math.Abs(lag-0.002) > 0.002 && (c.Counts[i] < c.Low[i] || c.Counts[i] > c.High[i]) {
			outside++
		}
	}
	if outside > len(c.Lags)/8 {
		t.Errorf("%d of %d bins without an effect lie outside the band", outside, len(c.Lags))
	}
}

func TestSpikesRegressionMakesNoFalseLinks(t *testing.T) {
	rhythmic := func(m trainMaker, phase float64) []float64 {
		return m.thinned(20, func(now float64, _ []float64) float64 { return (1 + math.Sin(2*math.Pi*8*now+phase)) / 2 })
	}
	cases := []struct {
		name, links string
		data        func(m trainMaker) *series.Data
	}{
		{"chain", "x1-x2 x2-x3", func(m trainMaker) *series.Data {
			a := m.steady()
			b := m.driven(a, 0.6, 0.002, 0.0003)
			return spikeTable(a, b, m.driven(b, 0.6, 0.002, 0.0003))
		}},
		{"common driver", "x1-x2 x1-x3", func(m trainMaker) *series.Data {
			a := m.steady()
			return spikeTable(a, m.driven(a, 0.6, 0.002, 0.0003), m.driven(a, 0.6, 0.005, 0.0003))
		}},
		{"links that face each other", "x1-x2 x2-x1", func(m trainMaker) *series.Data {
			a, b := m.steady(), m.steady()
			return spikeTable(slices.Concat(a, m.driven(b, 0.1, 0.003, 0.0005)), slices.Concat(b, m.driven(a, 0.1, 0.003, 0.0005)))
		}},
		{"shared rhythm", "", func(m trainMaker) *series.Data { return spikeTable(rhythmic(m, 0), rhythmic(m, 1), rhythmic(m, 3)) }},
		{"shared rate and bursts", "", func(m trainMaker) *series.Data {
			d, _ := spikeData(t, &simulate.Bursting{Tide: simulate.Tide{Swing: new(1.0), Memory: 0.2}, Trains: spikeTrains(1500, m.IntN(1000))})
			return d
		}},
	}
	for _, c := range cases {
		const runs = 6
		var wrong []string
		for seed := range runs {
			if got := linkNames(analysed(t, c.data(newTrains(seed, 150)), "spikes method=regression alpha=0.01 sure").Links); got != c.links {
				wrong = append(wrong, got)
			}
		}
		if len(wrong) > 1 {
			t.Errorf("%s: want [%s], and %d of %d runs gave %q", c.name, c.links, len(wrong), runs, wrong)
		}
	}
}

func TestSpikesSharedRateMisleadsOnlyWithoutItsRule(t *testing.T) {
	d, _ := spikeData(t, &simulate.Bursting{Processes: 2, Burst: 1, Tide: simulate.Tide{Swing: new(1.5)}, Trains: spikeTrains(2000, 1)})
	for flags, linked := range map[string]bool{"": false, "off=spike_background": true, "method=paper": true} {
		if r := analysed(t, d, "spikes source=x1 target=x2 surrogates=40 %s", flags); *r.P <= 0.05 != linked {
			t.Errorf("with %q, p is %v", flags, *r.P)
		}
	}
}

// twoFaced is a source that excites a target which has just fired, and inhibits it
// otherwise. The two cancel in a correlogram.
func twoFaced(seed int, seconds, depth float64) *series.Data {
	m := newTrains(seed, seconds)
	source := m.steady()
	return spikeTable(source, m.thinned(20, func(now float64, past []float64) float64 {
		i, _ := slices.BinarySearch(source, now)
		if i == 0 || len(past) < 2 {
			return 0.5
		}
		if (now-source[i-1] < 0.069) == (past[len(past)-1]-past[len(past)-2] < 0.069) {
			return 0.5 + depth/2
		}
		return 0.5 - depth/2
	}))
}

func TestSpikesNeighboursFindWhatTheRegressionCannot(t *testing.T) {
	r := analysed(t, twoFaced(1, 200, 0.7), "spikes surrogates=100")
	if linkNames(r.Links) != "x1-x2" || r.Links[0].FoundBy != "neighbours" || r.Links[0].Interval[0] <= 0 {
		t.Fatalf("got %+v", r.Links)
	}
	wantDecisions(t, r, "spike_regression spike_background spike_sample_times")
}

func TestSpikesSampleTimesHardlyMoveACloseCall(t *testing.T) {
	// The link is too weak for the paper's test to be sure of.
	d := twoFaced(1, 40, 0.45)
	spread := func(flags string) float64 {
		var logs []float64
		for seed := range 6 {
			r := analysed(t, d, "spikes source=x1 target=x2 surrogates=100 seed=%d %s", seed, flags)
			logs = append(logs, math.Log(*r.P))
		}
		t.Logf("with %q the logarithms of p are %.2f", flags, logs)
		return stat.StdDev(logs, nil)
	}
	if once, averaged := spread("off=spike_sample_times"), spread(""); averaged > once/2 {
		t.Errorf("they spread by %.2f, and without the rule by %.2f", averaged, once)
	}
}

// wantDecisions compares the rules for spikes that acted with a list of names.
func wantDecisions(t *testing.T, r *analysis.Result, want string) {
	t.Helper()
	var got []string
	for _, d := range r.Decisions {
		if strings.HasPrefix(d.Rule, "spike_") || d.Rule == "trial_time" {
			got = append(got, d.Rule)
		}
	}
	if slices.Sort(got); !slices.Equal(slices.Compact(got), slices.Sorted(strings.FieldsSeq(want))) {
		t.Errorf("got the decisions %v, want [%s]", r.Decisions, want)
	}
}

func TestSpikesRulesAreRecordedAndTurnOff(t *testing.T) {
	size := spikeTrains(150, 1)
	size.Trials, size.Grid = 10, 0.0001
	d, _ := spikeData(t, &simulate.Synapse{Effect: new(0.06), Trains: size})
	// A fourth unit leaves the screen something to choose among.
	size.Seed = new(2)
	other, _ := spikeData(t, &simulate.Synapse{Trains: size})
	d.Names = append(d.Names, "d")
	for i, trial := range other.Trials {
		d.Trials[i].Values = append(d.Trials[i].Values, trial.Values[2])
	}
	const always = "spike_clock trial_time spike_regression spike_background spike_screen spike_latencies spike_weak_value"
	const line = "spikes targets=b surrogates=20 off=spike_sample_times"
	wantDecisions(t, analysed(t, d, line), always)
	for rule := range strings.FieldsSeq(always) {
		if r := analysed(t, d, line+",%s", rule); slices.ContainsFunc(r.Decisions, func(d analysis.Decision) bool { return d.Rule == rule }) {
			t.Errorf("%s acts although it is off", rule)
		}
	}
	many, _ := spikeData(t, &simulate.Poisson{Processes: 5, Trains: spikeTrains(300, 1)})
	const pair = "spikes source=x1 target=x2 given=x3,x4,x5 surrogates=20 method=paper"
	paced, unpaced := analysed(t, many, pair), analysed(t, many, pair+" off=spike_pace")
	if wantDecisions(t, paced, "spike_pace"); len(unpaced.Decisions) > 0 || *paced.Corrected == *unpaced.Corrected {
		t.Errorf("turning off spike_pace leaves %v and %v", unpaced.Decisions, *unpaced.Corrected)
	}
}

func TestSpikesSynchronyIsNoSureLink(t *testing.T) {
	m := newTrains(1, 200)
	hidden := m.steady()
	together := spikeTable(m.driven(hidden, 0.4, 0.005, 0.001), m.driven(hidden, 0.4, 0.005, 0.001))
	if r := analysed(t, together, "spikes surrogates=40 sure"); len(r.Links) > 0 || len(r.SameTime) != 1 {
		t.Errorf("a peak at 0 gives the links %v, and the synchrony %v", r.Links, r.SameTime)
	}
	offset := spikeTable(m.driven(hidden, 0.6, 0.004, 0.001), m.driven(hidden, 0.6, 0.0055, 0.001))
	r := analysed(t, offset, "spikes method=regression")
	if linkNames(r.Links) != "x1-x2" || !slices.Equal(r.Links[0].Doubts, []string{"synchrony"}) || len(r.Doubts) != 1 {
		t.Errorf("a peak across 0 gives %+v", r.Links)
	}
	if r := analysed(t, offset, "spikes method=regression sure"); len(r.Links) > 0 || len(r.Edges) > 0 {
		t.Errorf("--sure leaves %v", r.Links)
	}
	// A burst's echo before lag 0 is not synchrony.
	bursts, _ := spikeData(t, &simulate.Bursting{Processes: 1, Tide: simulate.Tide{Swing: new(0.0)}, Trains: spikeTrains(2000, 1)})
	source := bursts.Trials[0].Values[0]
	if r := analysed(t, spikeTable(source, m.driven(source, 0.3, 0.003, 0.0005)), "spikes method=regression sure"); linkNames(r.Links) != "x1-x2" {
		t.Errorf("a bursting source gives %+v", r.Links)
	}
}

func TestCompareSpikes(t *testing.T) {
	joined := func(a, b *series.Data) *series.Data {
		d, err := analysis.JoinConditions(a, b)
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	// The same synapse, on a target that fires twice as fast.
	faster := synapseData(t, 0.1, 2)
	faster.Trials[0].Values[1] = append(faster.Trials[0].Values[1], newTrains(1, 300).steady()...)
	for _, c := range []struct {
		first   float64
		second  *series.Data
		verdict string
	}{
		{0.1, synapseData(t, 0.02, 2), "excites more in rest than in odour"},
		{0, synapseData(t, -0.8, 2), "inhibits more in odour than in rest"},
		{0.1, synapseData(t, 0.1, 2), "no link differs"},
		{0.1, faster, "no link differs"},
	} {
		r := analysed(t, joined(synapseData(t, c.first, 1), c.second), "compare first-trials=1 conditions=rest,odour")
		if len(r.Differences) != 6 || !strings.Contains(r.Verdict, c.verdict) {
			t.Errorf("%d differences, and the verdict %q; want %q", len(r.Differences), r.Verdict, c.verdict)
		}
		for _, d := range r.Differences {
			if synapse := d.Source == "a" && d.Target == "b"; !synapse && d.Significant || synapse && math.Abs(d.A-c.first) > 0.03 {
				t.Errorf("%s: %+v", c.verdict, d)
			}
		}
	}
	refusals(t, joined(faster, faster), map[string]string{
		"compare first-trials=1 delays=1:5":          "--delays does not apply to spike trains",
		"compare first-trials=1 surrogates=500":      "--surrogates does not apply",
		"compare first-trials=1 sources=a targets=a": "makes no pair",
	})
}
