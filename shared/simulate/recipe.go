package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/shared/series"
)

// settling is how many samples a recipe runs before it is recorded.
const settling = 500

// recipe is a small system whose equations are fixed.
type recipe struct {
	name, summary string
	processes     int
	links         []Link
	fill          func(r *rand.Rand, values [][]float64)
}

// About implements System.
func (c *recipe) About() (name, summary string) { return c.name, c.summary }

// Defaults are struct tags, so each default length needs a type of its own.
type (
	short struct {
		recipe
		Samples int `json:"samples,omitempty" default:"1000" min:"1" basic:"true" help:"samples in each trial"`
		repeated
	}
	long struct {
		recipe
		Samples int `json:"samples,omitempty" default:"1500" min:"1" basic:"true" help:"samples in each trial"`
		repeated
	}
)

type repeated struct {
	Trials int `json:"trials,omitempty" default:"1" min:"1" help:"number of trials"`
	Seeded
}

func (s repeated) follow(ctx context.Context, c recipe, samples int) (*series.Data, []Link, error) {
	data, err := s.trials(ctx, c.processes, samples, s.Trials, settling, c.fill)
	return data, c.links, err
}

func (s *short) generate(ctx context.Context) (*series.Data, []Link, error) {
	return s.follow(ctx, s.recipe, s.Samples)
}

func (s *long) generate(ctx context.Context) (*series.Data, []Link, error) {
	return s.follow(ctx, s.recipe, s.Samples)
}

// drives is a link between processes counted from 1, as they are named.
func drives(source, target, lag int, weight float64) Link {
	names := series.DefaultNames(max(source, target))
	return Link{Source: names[source-1], Target: names[target-1], Lag: lag, Weight: weight}
}

// stepwise makes a recipe's fill from equations for sample t. They may look 20
// samples back, and noise draws from the standard normal distribution.
func stepwise(step func(x [][]float64, t int, noise func() float64)) func(*rand.Rand, [][]float64) {
	return func(r *rand.Rand, values [][]float64) {
		for t := 20; t < len(values[0]); t++ {
			step(values, t, r.NormFloat64)
		}
	}
}

func addNoise(r *rand.Rand, x []float64, size float64) {
	for t := range x {
		x[t] += size * r.NormFloat64()
	}
}

func addScaled(x []float64, weight float64, other []float64) {
	for t := range x {
		x[t] += weight * other[t]
	}
}

// smooth fills zeroed x with an AR(1) process of variance 1.
func smooth(r *rand.Rand, x []float64, memory float64) {
	addNoise(r, x, math.Sqrt(1-memory*memory))
	recurse(x, memory, 0)
}

// rhythm fills zeroed x with an AR(2) process of variance 1 that rings at a frequency in cycles per sample.
func rhythm(r *rand.Rand, x []float64, frequency, radius float64) {
	last, before := 2*radius*math.Cos(2*math.Pi*frequency), -radius*radius
	addNoise(r, x, math.Sqrt((1+before)*((1-before)*(1-before)-last*last)/(1-before)))
	recurse(x, last, before)
}
