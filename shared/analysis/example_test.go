package analysis_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

// recording has a heart that follows the square of the breath, two samples later.
func recording() *series.Data {
	noise := rand.New(rand.NewPCG(1, 2))
	breath, heart := make([]float64, 500), make([]float64, 500)
	for t := 2; t < len(breath); t++ {
		breath[t] = noise.NormFloat64()
		heart[t] = breath[t-2]*breath[t-2] + 0.5*noise.NormFloat64()
	}
	return series.New([]string{"breath", "heart"}, breath, heart)
}

func ExampleRun() {
	result, err := analysis.Run(context.Background(), &analysis.Infer{MaxLag: 3}, recording(), nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, link := range result.Links {
		fmt.Println(link.Source, "drives", link.Target, "at lag", link.Lag)
	}
	// Output: breath drives heart at lag 2
}

// Units may run anywhere and in any order, and their parts survive JSON.
func ExampleAssemble() {
	ctx := context.Background()
	job, err := analysis.Prepare(ctx, &analysis.Infer{MaxLag: 3}, recording())
	if err != nil {
		log.Fatal(err)
	}
	var parts []analysis.Part
	for unit := range job.Units() {
		done, err := job.Run(ctx, []int{unit}, nil, nil)
		if err != nil {
			log.Fatal(err)
		}
		parts = append(parts, done...)
	}
	result, err := analysis.Assemble(job.Outline(), parts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(job.Units(), "units found", len(result.Links), "link")
	// Output: 2 units found 1 link
}
