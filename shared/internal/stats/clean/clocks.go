package clean

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// A clock is something that signals share with the time, and not with each other.
type clock struct {
	rule rules.Rule
	// what names it, done says how it is taken out, and flag how the user can do that.
	what, done, flag string
	processes        []int
}

// RemoveClocks returns d without the cycles, trends and levels that its signals share,
// and records each. Counts and symbols would not survive that, and are only warned of.
func RemoveClocks(ctx context.Context, d *series.Data, log *rules.Log) *series.Data {
	signals := continuousProcesses(d)
	cleaned, clocks := findClocks(ctx, d, signals, log.Set)
	for _, c := range clocks {
		log.Decide(c.rule, "", "Since %s shared %s, %s.", waveform.Names(d, c.processes), c.what, c.done)
		log.Notef("%s share %s, which would pass for links, so %s; --off %s keeps it", waveform.Names(d, c.processes), c.what, c.done, c.rule.Name)
	}
	WarnOfClocks(ctx, d, slices.DeleteFunc(waveform.Every(d), func(p int) bool { return slices.Contains(signals, p) }), log)
	return waveform.With(d, cleaned)
}

// WarnOfClocks warns of what RemoveClocks would take out of some processes.
func WarnOfClocks(ctx context.Context, d *series.Data, processes []int, log *rules.Log) {
	// The search copies the data several times, which finely binned spikes have no room for.
	const mostValues = 1 << 23
	processes = slices.DeleteFunc(slices.Clone(processes), func(p int) bool { return waveform.HoldsCategories(d, p) })
	if len(processes)*d.Samples() > mostValues {
		return
	}
	_, clocks := findClocks(ctx, d, processes, log.Set)
	for _, c := range clocks {
		if c.flag != "" {
			log.Warnf("%s share %s, which can pass for links; remove it with %s", waveform.Names(d, c.processes), c.what, c.flag)
		}
	}
}

func findClocks(ctx context.Context, d *series.Data, processes []int, set rules.Set) (cleaned map[int]waveform.Column, clocks []clock) {
	if len(processes) < 2 {
		return nil, nil
	}
	var signals []waveform.Column
	for _, p := range processes {
		signals = append(signals, waveform.Of(d, p))
	}
	add := func(c clock, among []int) {
		for _, i := range among {
			c.processes = append(c.processes, processes[i])
		}
		if among != nil {
			clocks = append(clocks, c)
		}
	}
	var among []int
	if set.On(rules.Cycles) {
		var cycles []cycle
		signals, cycles = removeCycles(ctx, signals, d.Rate, waveform.Calendar(d))
		// Those with names are found first.
		for ; len(cycles) > 0 && cycles[0].name != ""; cycles = cycles[1:] {
			add(cycleClock(d, cycles[:1]))
		}
		if len(cycles) > 0 {
			add(cycleClock(d, cycles))
		}
	}
	if set.On(rules.Trends) && ctx.Err() == nil {
		var degree int
		signals, degree, among = removeTrends(signals)
		add(trendClock(d, degree), among)
	}
	if set.On(rules.Drifts) {
		signals, among = joinEnds(signals)
		add(clock{rule: rules.Drifts, what: "a slow drift", done: "the line between the ends of each was subtracted"}, among)
	}
	if clocks == nil {
		return nil, nil
	}
	cleaned = map[int]waveform.Column{}
	for i, p := range processes {
		// A process that is nothing but the clock stays, as its rounding must not pass for a signal.
		_, before, _ := waveform.Of(d, p).Moments()
		if _, after, _ := signals[i].Moments(); after > 1e-9*before {
			cleaned[p] = signals[i]
		}
	}
	return cleaned, clocks
}

// cycleClock describes one named cycle, or any number of others.
func cycleClock(d *series.Data, cycles []cycle) (k clock, signals []int) {
	k = clock{rule: rules.Cycles, done: "it was subtracted from all signals, with its harmonics"}
	var rounded, exact []string
	for _, c := range cycles {
		signals = append(signals, c.signals...)
		rounded, exact = append(rounded, fmt.Sprint(math.Round(10/c.frequency)/10)), append(exact, fmt.Sprintf("%.7g", 1/c.frequency))
	}
	switch c := cycles[0]; c.name {
	case mains:
		k.what, k.flag = fmt.Sprintf("mains hum at %.0f Hz", c.frequency*d.Rate), fmt.Sprintf("--notch %.0f", c.frequency*d.Rate)
	case "":
		k.what, k.flag = "a steady cycle of "+strings.Join(rounded, " and of ")+" samples", "--season "+strings.Join(exact, ",")
	default:
		k.what, k.flag = "the cycle of the "+c.name, "--season "+c.name
	}
	slices.Sort(signals)
	return k, slices.Compact(signals)
}

// slowFilter stops what a polynomial can follow, which is up to half a cycle for each degree.
func slowFilter(d *series.Data, degree int) string {
	return fmt.Sprintf("--band-pass %.2g:", float64(degree)*cmp.Or(d.Rate, 1)/float64(waveform.Of(d, 0).Longest()))
}

func trendClock(d *series.Data, degree int) clock {
	k := clock{rule: rules.Trends, what: "a trend", done: "a straight line was subtracted from all signals", flag: "--detrend"}
	switch {
	case degree == 0:
		k.what, k.done, k.flag = "a difference in level between trials", "the mean was subtracted from all signals", "--standardise"
	case degree > 1:
		k.what, k.done, k.flag = "a curved trend", fmt.Sprintf("a polynomial of degree %d was subtracted from all signals", degree), slowFilter(d, degree)
	}
	if len(d.Trials) > 1 {
		k.done += " in each trial"
	}
	return k
}
