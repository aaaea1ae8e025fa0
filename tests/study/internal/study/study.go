// Package study runs long statistical studies and prints each figure beside its target.
package study

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// Study is one figure, measured over some seeds.
type Study struct {
	Name string
	Runs int
	Run  func(ctx context.Context, seeds []int) (figure string, met bool)
}

// Main runs the studies whose names contain every argument, and exits with 1 if
// one misses its target.
func Main(all []Study) {
	first := flag.Int("seed", 1, "the first seed")
	scale := flag.Float64("scale", 1, "a factor on the number of runs")
	flag.Parse()
	missed := false
	for _, s := range all {
		if slices.ContainsFunc(flag.Args(), func(word string) bool { return !strings.Contains(s.Name, word) }) {
			continue
		}
		seeds := make([]int, max(1, int(float64(s.Runs)**scale)))
		for i := range seeds {
			seeds[i] = *first + i
		}
		start := time.Now()
		figure, met := s.Run(context.Background(), seeds)
		if !met {
			figure, missed = figure+"  MISSED", true
		}
		fmt.Printf("%s, %d runs, %v: %s\n", s.Name, len(seeds), time.Since(start).Round(time.Second), figure)
	}
	if missed {
		os.Exit(1)
	}
}

// Analyse simulates a system and analyses it. A failure ends the study.
func Analyse(ctx context.Context, system simulate.System, request analysis.Request) (*analysis.Result, *simulate.Truth) {
	data, truth, err := simulate.Run(ctx, system)
	Must(err)
	result, err := analysis.Run(ctx, request, data, nil, nil)
	Must(err)
	return result, truth
}

// Must ends the study if err is not nil.
func Must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// One counts a truth as 1.
func One(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
