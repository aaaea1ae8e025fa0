package main

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// fewSurrogates takes an eighth of the default's time. Delays do not depend on it,
// and the fitted tail is rougher.
const fewSurrogates = 23

// scanned counts right delays where a coupling is fully on, and links where it is
// off. A window within 100 samples of a switch is neither.
func scanned(r *trial, system simulate.System, settings analysis.Pairwise, tolerance int) tally {
	const ramp = 100
	data, truth := r.simulate(system)
	t := tally{}
	for _, w := range r.analyse(&analysis.Ensemble{Pairwise: settings}, data).Windows {
		for _, s := range w.Scans {
			i := indexOf(truth, s.Source, s.Target)
			if i < 0 || w.End <= truth[i].Start-ramp || w.Start >= truth[i].End+ramp {
				t.add(tally{"uncoupled": 1, "false": one(s.Significant)})
			} else if l := truth[i]; w.Start >= l.Start+ramp && w.End <= l.End {
				t.add(tally{"coupled": 1, "right": one(s.Significant && max(s.Lag-l.Lag, l.Lag-s.Lag) <= tolerance), "delay": float64(s.Lag)})
			}
		}
	}
	return t
}

func pairwise(name, delays string, windows ...string) analysis.Pairwise {
	settings := analysis.Pairwise{Windows: windows, Delays: delays, Estimation: estimator(name)}
	if name == "ksg" {
		settings.Surrogates = fewSurrogates
	}
	return settings
}

func scenario(name, scenario, windows, delays string) *experiment {
	runs := 10
	if name == "auto" {
		runs = 4
	}
	return &experiment{"ensemble ar " + name + " " + scenario, runs, func(r *trial) tally {
		settings := pairwise(name, delays, windows)
		settings.Width = "300"
		return scanned(r, &simulate.AR{Scenario: scenario, Seeded: r.seeded()}, settings, 0)
	}}
}

// shrinking keeps fewer and fewer trials of a coupled stretch of 250 samples.
func shrinking(points int) *experiment {
	return &experiment{fmt.Sprint("shrinking ", points), 3, func(r *trial) tally {
		width := min(250, points/10)
		settings := pairwise("ksg", "30:60", fmt.Sprintf("100:%d", 100+width))
		settings.Sources = []string{"x1"}
		return scanned(r, &simulate.Lorenz{Trials: points / width, Samples: 400, Onset: new(0), Seeded: r.seeded()}, settings, 1)
	}}
}

func ensembleSection() section {
	var labels []string
	var papers []*experiment
	for _, name := range []string{"auto", "ksg", "gaussian"} {
		for _, c := range [][3]string{{"unidirectional", "200:1400", "1:20"}, {"two-step", "200:2600", "1:20"}, {"bidirectional", "200:2600", "1:25"}} {
			labels, papers = append(labels, "AR, "+c[0]+", "+name), append(papers, scenario(name, c[0], c[1], c[2]))
		}
	}
	labels, papers = append(labels, "Lorenz, ksg"), append(papers, &experiment{"ensemble lorenz", 1, func(r *trial) tally {
		return scanned(r, &simulate.Lorenz{Seeded: r.seeded()}, pairwise("ksg", "35:55", "200:450", "1600:1850", "2750:3000"), 1)
	}})
	labels, papers = append(labels, "Lorenz, auto"), append(papers, &experiment{"ensemble default lorenz", 1, func(r *trial) tally {
		return scanned(r, &simulate.Lorenz{Seeded: r.seeded()}, pairwise("auto", "35:55", "200:450", "1600:1850", "2750:3000"), 0)
	}})
	sizes, published := []int{500, 2000, 5000, 10000, 30000}, []string{"54", "50", "48", "close to 45", "close to 45"}
	var shrunk []*experiment
	for _, points := range sizes {
		shrunk = append(shrunk, shrinking(points))
	}
	return section{slices.Concat(papers, shrunk), func(p *page) {
		p.text(fmt.Sprintf(`## Ensembles

The systems of Wollstadt et al. (2014) at the paper's size: 50 trials in windows of 300 samples, and for
the Lorenz pair 150 trials in windows of 250. KSG has %d surrogates here, not the default 200, to save
time. A delay is right if it is exact, or within 1 for Lorenz by KSG. Windows within 100 samples of a switch are
not counted. The paper recovers 9 for a delay of 10, 49 for 45, and one false link.`, fewSurrogates))
		p.table("System", "Runs", "Coupled windows with the link and its delay", "Uncoupled windows with a link")
		for i, e := range papers {
			t := p.of(e).Tally
			low, _ := interval(t["false"], t["uncoupled"])
			p.row(labels[i], p.runs(e), p.judge(outOf(t["right"], t["coupled"]), t["right"] == t["coupled"]), p.judge(outOf(t["false"], t["uncoupled"]), low <= 0.05))
		}
		p.text("By KSG, with less and less data from a Lorenz pair coupled at delay 45, scanning 30 to 60:")
		p.table("Points", "Runs", "Link found, delay within 1", "Mean delay", "Paper's delay")
		for i, e := range shrunk {
			r := p.of(e)
			p.row(fmt.Sprint(sizes[i]), p.runs(e), outOf(r.Tally["right"], r.Tally["coupled"]), number(r.ratio("delay", "coupled"), 1), published[i])
		}
	}}
}
