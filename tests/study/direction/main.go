// Command direction reruns the experiments of Jelfs and Chan (2017), and fails if
// the defaults miss a target. An argument runs only the tables whose title has it.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// The defaults were chosen on other simulations than these.
const firstSeed = 1_000_000

type system struct {
	name, truth string
	make        func(seed int) simulate.System
	band        []string
	// target is the least share of right verdicts with the defaults, in percent.
	target int
	// paper is that share in the paper's Tables II to IV, for cmi.
	paper string
}

func rossler(number int, truth string, target int, paper string) system {
	return system{name: fmt.Sprint("Rössler ", number), truth: truth, target: target, paper: paper, make: func(seed int) simulate.System {
		return &simulate.Rossler{System: &number, Seeded: simulate.Seeded{Seed: new(seed + 1000*number)}}
	}}
}

var systems = []system{
	rossler(0, "none", 90, ""),
	rossler(1, "a->b", 98, "100"),
	rossler(2, "a->b", 98, "100"),
	rossler(3, "b->a", 98, "100"),
	rossler(4, "a->b", 0, "89-92"),
	rossler(5, "b->a", 0, "82-85"),
	rossler(6, "both", 0, "10-17"),
	{name: "noisy rhythms", truth: "none", band: []string{"0.08:0.12"}, make: func(seed int) simulate.System {
		return &simulate.Unrelated{Kind: "rhythm", Size: simulate.Size{Processes: 2, Samples: 3000}, Seeded: simulate.Seeded{Seed: &seed}}
	}},
}

var tables = []struct {
	title   string
	request analysis.Direction
	runs    int
	systems []system
}{
	{"defaults", analysis.Direction{}, 100, systems},
	{"--null shift", analysis.Direction{Null: "shift"}, 100, systems},
	{"--method ema", analysis.Direction{Method: "ema"}, 20, systems},
	{"--method knn", analysis.Direction{Method: "knn"}, 10, systems},
	{"--null iaaft", analysis.Direction{Null: "iaaft", Common: analysis.Common{Surrogates: 40}}, 10, systems[:4]},
	{"--rule paper", analysis.Direction{Rule: "paper", Bins: 16, Common: analysis.Common{Surrogates: 40}}, 10, systems[:1]},
}

func verdicts(s system, request analysis.Direction, runs int) map[string]int {
	counts := map[string]int{}
	for run := range runs {
		data, _, err := simulate.Run(context.Background(), s.make(firstSeed+run))
		if err != nil {
			log.Fatal(err)
		}
		request.Band, request.Seed = s.band, &run
		result, err := analysis.Run(context.Background(), &request, data, nil, nil)
		if err != nil {
			log.Fatal(err)
		}
		counts[result.Pairs[0].Verdict]++
	}
	return counts
}

func main() {
	missed := false
	for i, table := range tables {
		if len(os.Args) > 1 && !strings.Contains(table.title, os.Args[1]) {
			continue
		}
		fmt.Printf("\n%s, %d runs\n%-14s truth  a->b  b->a  both  none  right\n", table.title, table.runs, "")
		for _, s := range table.systems {
			counts := verdicts(s, table.request, table.runs)
			right := 100 * counts[s.truth] / table.runs
			fmt.Printf("%-14s %5s %5d %5d %5d %5d %5d%%", s.name, s.truth, counts["a->b"], counts["b->a"], counts["both"], counts["none"], right)
			if i == 0 && s.paper != "" {
				fmt.Printf("  paper %s%%", s.paper)
			}
			if i == 0 && s.target > 0 {
				fmt.Printf("  target %d%%", s.target)
				missed = missed || right < s.target
			}
			fmt.Println()
		}
	}
	if missed {
		log.Fatal("a target was missed")
	}
}
