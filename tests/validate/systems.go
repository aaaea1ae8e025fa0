package main

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// bySystem simulates a system by its name.
func (r *trial) bySystem(name string) (*series.Data, []simulate.Link) {
	system, err := simulate.NewSystem(name)
	if err == nil {
		err = option.Set(system, "seed", fmt.Sprint(r.seed))
	}
	if err != nil {
		r.err = err
		return &series.Data{}, nil
	}
	return r.simulate(system)
}

func smallSystem(name, estimatorName string) *experiment {
	return &experiment{"systems " + estimatorName + " " + name, 50, func(r *trial) tally {
		data, truth := r.bySystem(name)
		result := r.analyse(&analysis.Infer{Estimation: estimator(estimatorName)}, data)
		t := score(result, truth)
		for _, target := range result.Processes {
			wrong := slices.ContainsFunc(result.Links, func(l analysis.Link) bool { return l.Target == target && indexOf(truth, l.Source, target) < 0 })
			t.add(tally{"targets": 1, "wrong": one(wrong)})
		}
		return t
	}}
}

func systemSection() section {
	var s section
	var labels []string
	for i, c := range [][2]string{
		{"weak-bends", "weak links that are not linear"}, {"volatility", "a source that sets a variance"}, {"far", "lags of 12 and 18"},
		{"chain", "a strong linear chain"}, {"saturating-chain", "a chain that saturates"}, {"henon", "a chain of Hénon maps without noise"},
		{"squared-driver", "a squared common driver"}, {"shared-variance", "a common driver of two variances"}, {"diamond", "two paths to one target"},
		{"bursts", "a common driver of signals that are mostly zero"},
	} {
		labels, s.experiments = append(labels, "´"+c[0]+"´: "+c[1]), append(s.experiments, smallSystem(c[0], "auto"))
		if i >= 3 {
			labels, s.experiments = append(labels, "The same, KSG"), append(s.experiments, smallSystem(c[0], "ksg"))
		}
	}
	s.write = func(p *page) {
		p.text(`## Small systems that are hard

Each is made by ´headwater simulate NAME´. In the first three, links are easy to miss. In the others, strong
links suggest indirect ones that are not there. A target that has true sources gets a false one as well about
alpha of the time.`)
		p.table("System", "Runs", "True links found", "With the right lag", "Targets with a false source")
		for i, e := range s.experiments {
			t := p.of(e).Tally
			p.row(labels[i], p.runs(e), outOf(t["right"], t["true"]), outOf(t["right lags"], t["right"]), p.falseRate(t["wrong"], t["targets"]))
		}
	}
	return s
}

// whiteWith returns white noise in which step has changed each sample in turn.
func whiteWith(r *trial, processes, samples int, step func(v [][]float64, t int)) *series.Data {
	data := white.data(r, simulate.Size{Processes: processes, Samples: samples})
	for _, trial := range data.Trials {
		for t := 2; t < samples; t++ {
			step(trial.Values, t)
		}
	}
	return data
}

func timeSection() section {
	sliding := &experiment{"sliding middle third", 30, func(r *trial) tally {
		data := whiteWith(r, 3, 3000, func(v [][]float64, t int) { v[1][t] += 0.5*v[1][t-1] + 0.25*one(t/1000 == 1)*v[0][t-2] })
		t := tally{}
		for _, w := range r.analyse(&analysis.Infer{Width: "500"}, data).Windows {
			found := slices.ContainsFunc(w.Links, func(l analysis.Link) bool { return l.Source == "x1" && l.Target == "x2" })
			on := one(w.Start/1000 == 1)
			t.add(tally{"on": on, "found on": on * one(found), "off": 1 - on, "found off": (1 - on) * one(found)})
		}
		return t
	}}
	regions := &experiment{"regions thin link", 10, func(r *trial) tally {
		data := whiteWith(r, 10, 1000, func(v [][]float64, t int) {
			for cell := range 25 {
				v[5+cell/5][t] += 0.045 * float64(1-cell%2*2) * v[cell%5][t-2]
			}
		})
		joined := r.analyse(&analysis.Infer{Regions: []string{"a=x1+x2+x3+x4+x5", "b=x6+x7+x8+x9+x10"}}, data)
		from := func(name string) float64 {
			return one(slices.ContainsFunc(joined.Links, func(l analysis.Link) bool { return l.Source == name }))
		}
		return tally{"forward": from("a"), "backward": from("b"), "pairs": one(len(r.analyse(&analysis.Infer{}, data).Links) > 0)}
	}}
	return section{[]*experiment{sliding, regions}, func(p *page) {
		p.text("## Windows and regions\n\nA link of weight 0.25 is on in the middle third of 3,000 samples, and ´infer --width 500´ looks for it.")
		p.table("Runs", "Found in windows where it is on", "Found where it is off")
		t := p.of(sliding).Tally
		p.row(p.runs(sliding), outOf(t["found on"], t["on"]), outOf(t["found off"], t["off"]))
		p.text("Each of five channels drives each of five others with a weight of ±0.045, in 1,000 samples. The table counts runs.")
		p.table("Runs", "Found with ´--regions´", "The reverse link, with ´--regions´", "Any link between channels, without")
		r := p.of(regions)
		p.row(p.runs(regions), percent(r.mean("forward"), 0), percent(r.mean("backward"), 0), percent(r.mean("pairs"), 0))
	}}
}
