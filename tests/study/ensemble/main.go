// Command ensemble repeats the simulations of Wollstadt et al. (2014), and makes
// the measurements behind ensemble's defaults.
//
//	go run ./tests/study/ensemble [-seed N] [-scale F] [NAME...]
package main

import (
	"context"
	"flag"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
	"github.com/headwater-net/headwater/tests/study/internal/study"
)

var surrogates = flag.Int("surrogates", 0, "surrogates in the paper's simulations (default as in the command)")

func main() {
	ar := func(scenario, windows, delays string) study.Study {
		return paper("ar "+scenario, 10, 0, analysis.Pairwise{Windows: []string{windows}, Width: "300", Delays: delays}, func(s simulate.Seeded) simulate.System {
			return &simulate.AR{Scenario: scenario, Seeded: s}
		})
	}
	lorenz := analysis.Pairwise{Windows: []string{"200:450", "1600:1850", "2750:3000"}, Delays: "35:55"}
	study.Main([]study.Study{
		conduction("ksg"), conduction("gaussian"), graph(),
		paper("lorenz", 1, 1, lorenz, func(s simulate.Seeded) simulate.System { return &simulate.Lorenz{Seeded: s} }),
		ar("unidirectional", "200:1400", "1:20"), ar("two-step", "200:2600", "1:20"), ar("bidirectional", "200:2600", "1:30"),
	})
}

// paper counts right delays where a coupling is fully on, and links where it is
// off. A window within 100 samples of a switch is neither.
func paper(name string, runs, tolerance int, settings analysis.Pairwise, system func(simulate.Seeded) simulate.System) study.Study {
	const ramp = 100
	return study.Study{Name: name, Runs: runs, Run: func(ctx context.Context, seeds []int) (string, bool) {
		var coupled, right, uncoupled, wrong float64
		settings.Surrogates = *surrogates
		for _, seed := range seeds {
			result, truth := study.Analyse(ctx, system(simulate.Seeded{Seed: &seed}), &analysis.Ensemble{Pairwise: settings})
			for _, w := range result.Windows {
				for _, s := range w.Scans {
					i := slices.IndexFunc(truth.Links, func(l simulate.Link) bool { return l.Source == s.Source })
					if i < 0 || w.End <= truth.Links[i].Start-ramp || w.Start >= truth.Links[i].End+ramp {
						uncoupled, wrong = uncoupled+1, wrong+study.One(s.Significant)
					} else if l := truth.Links[i]; w.Start >= l.Start+ramp && w.End <= l.End {
						coupled, right = coupled+1, right+study.One(s.Significant && max(s.Lag-l.Lag, l.Lag-s.Lag) <= tolerance)
					}
				}
			}
		}
		allowed := distuv.Binomial{N: uncoupled, P: 0.05}.Survival(wrong-1) > 0.05
		return fmt.Sprintf("a link with its delay (±%d) in %.0f of %.0f coupled windows (target: all); a link in %.0f of %.0f uncoupled (target: at most 5%%)",
			tolerance, right, coupled, wrong, uncoupled), right == coupled && allowed
	}}
}

// conduction measures what conditioning on the source's present prevents and costs.
func conduction(estimator string) study.Study {
	return study.Study{Name: "conduction " + estimator, Runs: 60, Run: func(ctx context.Context, seeds []int) (string, bool) {
		var found [2][2]float64 // by [mixed or coupled][option]
		for _, seed := range seeds {
			for coupled := range 2 {
				system := &simulate.Unrelated{Memory: new(0.9), Size: simulate.Size{Processes: 2, Samples: 70, Trials: 20}, Seeded: simulate.Seeded{Seed: &seed}}
				data, _, err := simulate.Run(ctx, system)
				study.Must(err)
				for _, trial := range data.Trials {
					x, y := trial.Values[0], trial.Values[1]
					for t := len(y) - 1; t >= 2; t-- {
						// Undoing y's memory leaves its white noise.
						y[t] = 1.5*(y[t]-0.9*y[t-1]) + []float64{x[t], 0.25 * x[t-2]}[coupled]
					}
				}
				for option := range 2 {
					request := &analysis.Ensemble{Pairwise: analysis.Pairwise{
						Windows: []string{"20:70"}, Delays: "1:5", Sources: []string{"x1"}, VolumeConduction: option == 1,
						Estimation: analysis.Estimation{Estimator: estimator},
					}}
					result, err := analysis.Run(ctx, request, data, nil, nil)
					study.Must(err)
					found[coupled][option] += 100 * float64(len(result.Windows[0].Links)) / float64(len(seeds))
				}
			}
		}
		return fmt.Sprintf("a link into a noisy copy in %.0f%% of runs, %.0f%% with the option (target: about 5%%); a weak true link found in %.0f%%, %.0f%% with it",
			found[0][0], found[0][1], found[1][0], found[1][1]), found[0][1] <= 12
	}}
}

// graph measures the marks on random networks, by tolerance.
func graph() study.Study {
	return study.Study{Name: "graph", Runs: 100, Run: func(ctx context.Context, seeds []int) (text string, met bool) {
		for tolerance := range 3 {
			var links, marked [2]float64 // by whether the link is true
			for _, seed := range seeds {
				system := &simulate.VAR{Network: simulate.Network{
					Size: simulate.Size{Processes: 6, Samples: 300, Trials: 20}, Degree: new(1.5), Seeded: simulate.Seeded{Seed: &seed},
				}}
				result, truth := study.Analyse(ctx, system, &analysis.Ensemble{
					GraphTolerance: &tolerance, Pairwise: analysis.Pairwise{Delays: "1:12", Embedding: []string{"1"}, Estimation: analysis.Estimation{Estimator: "gaussian"}},
				})
				for _, l := range result.Windows[0].Links {
					is := int(study.One(slices.ContainsFunc(truth.Links, func(t simulate.Link) bool { return t.Source == l.Source && t.Target == l.Target })))
					links[is], marked[is] = links[is]+1, marked[is]+study.One(l.Indirect != "")
				}
			}
			text += fmt.Sprintf("\n  tolerance %d marks %.0f%% of %.0f indirect links and %.1f%% of %.0f direct ones", tolerance, 100*marked[0]/links[0], links[0], 100*marked[1]/links[1], links[1])
			met = met || marked[0]/links[0] > 5*marked[1]/links[1]
		}
		return text, met
	}}
}
