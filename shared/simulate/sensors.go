package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/shared/series"
)

// mixed is unrelated sources, each of which reaches every sensor.
type mixed struct {
	Leak      *float64 `json:"leak,omitempty" default:"0.5" min:"0" max:"0.95" basic:"true" help:"how much of each source reaches the next sensor"`
	Processes int      `json:"processes,omitempty" default:"4" min:"2" max:"1000" basic:"true" help:"number of sources, and of sensors"`
	Samples   int      `json:"samples,omitempty" default:"1500" min:"1" basic:"true" help:"samples in each trial"`
	repeated
}

// About implements System.
func (*mixed) About() (name, summary string) {
	return "mixed", "Unrelated sources that leak into each other's sensors"
}

func (s *mixed) generate(ctx context.Context) (*series.Data, []Link, error) {
	return s.follow(ctx, recipe{processes: s.Processes, fill: func(r *rand.Rand, x [][]float64) {
		unrelatedSources(r, x, 0.95)
		record(r, x, *s.Leak)
	}}, s.Samples)
}

// unrelatedSources fills each four processes with three rhythms and a smooth signal.
func unrelatedSources(r *rand.Rand, sources [][]float64, radius float64) {
	frequencies := []float64{0.05, 0.1, 0.08}
	for p, x := range sources {
		if p%4 < len(frequencies) {
			rhythm(r, x, frequencies[p%4], radius)
		} else {
			smooth(r, x, 0.9)
		}
	}
}

// record replaces sources with a row of noisy sensors. A source reaches the
// sensor d places from its own with the weight leak^d.
func record(r *rand.Rand, x [][]float64, leak float64) {
	fromLeft := make([]float64, len(x))
	for t := range x[0] {
		for p := 1; p < len(x); p++ {
			fromLeft[p] = leak * (fromLeft[p-1] + x[p-1][t])
		}
		var fromRight float64
		for p := len(x) - 1; p >= 0; p-- {
			heard := x[p][t] + fromRight
			x[p][t], fromRight = heard+fromLeft[p]+0.3*r.NormFloat64(), leak*heard
		}
	}
}

var mixedWithLink = recipe{
	name: "mixed-with-link", summary: "Sources that leak into each other's sensors, with one true link",
	processes: 4, links: []Link{drives(1, 4, 3, 0.8)},
	fill: func(r *rand.Rand, x [][]float64) {
		unrelatedSources(r, x, 0.9)
		for t := 3; t < len(x[3]); t++ {
			x[3][t] = 0.6*x[3][t] + 0.8*x[0][t-3]
		}
		record(r, x, 0.3)
	},
}

var reference = recipe{
	name: "reference", summary: "Unrelated signals measured against one reference that has a rhythm",
	processes: 4,
	fill: func(r *rand.Rand, values [][]float64) {
		common := make([]float64, len(values[0]))
		rhythm(r, common, 0.08, 0.95)
		for _, x := range values {
			smooth(r, x, 0.8)
			addScaled(x, -1, common)
		}
	},
}

var noisySource = recipe{
	name: "noisy-source", summary: "A source measured with more noise than its target, so that the link seems to run both ways",
	processes: 2, links: []Link{drives(1, 2, 2, 0.8)},
	fill: func(r *rand.Rand, x [][]float64) {
		for t := 2; t < len(x[0]); t++ {
			x[0][t] = 0.9*x[0][t-1] + r.NormFloat64()
			x[1][t] = 0.5*x[1][t-1] + 0.8*x[0][t-2] + 0.3*r.NormFloat64()
		}
		for p, noise := range []float64{0.8, 0.05} {
			normalise(x[p])
			addNoise(r, x[p], noise)
		}
	},
}

var blinks = recipe{
	name: "blinks", summary: "Unrelated signals that share large, brief artefacts",
	processes: 4,
	fill: func(r *rand.Rand, x [][]float64) {
		const width = 14
		pulses := make([]float64, len(x[0]))
		for start := range pulses {
			if r.Float64() >= 0.01 {
				continue
			}
			for t := start; t < min(start+width, len(pulses)); t++ {
				pulses[t] += square(math.Sin(math.Pi * float64(t-start) / width))
			}
		}
		for p, size := range []float64{8, 5, 2, 1} {
			smooth(r, x[p], 0.7)
			addScaled(x[p], size, pulses)
		}
	},
}

var withinASample = recipe{
	name: "within-a-sample", summary: "A chain of three that acts faster than it is sampled",
	processes: 3, links: []Link{drives(1, 2, 0, 0.7), drives(2, 3, 0, 0.7)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.7*x[0][t-1] + noise()
		x[1][t] = 0.5*x[1][t-1] + 0.7*x[0][t] + noise()
		x[2][t] = 0.5*x[2][t-1] + 0.7*x[1][t] + noise()
	}),
}

// normalise scales x to a mean square of 1.
func normalise(x []float64) {
	var sum float64
	for _, v := range x {
		sum += v * v
	}
	scale := math.Sqrt(float64(len(x)) / sum)
	for t := range x {
		x[t] *= scale
	}
}
