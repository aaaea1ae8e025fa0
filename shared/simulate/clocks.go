package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/shared/series"
)

// clocked is four smooth signals that share only a clock, unless a link is planted beneath it.
type clocked struct {
	Coupling float64 `json:"coupling,omitempty" min:"-1" max:"1" basic:"true" help:"plant a link of this weight from x1 to x2 at lag 2, such as 0.4"`
	repeated
}

// beneath makes the signals, and has addClock put the clock on each.
func (s clocked) beneath(ctx context.Context, samples int, memory float64, addClock func(r *rand.Rand, x []float64)) (*series.Data, []Link, error) {
	const lag = 2
	c := recipe{processes: 4, fill: func(r *rand.Rand, values [][]float64) {
		for p, x := range values {
			addNoise(r, x, math.Sqrt(1-memory*memory))
			if p == 1 {
				addScaled(x[lag:], s.Coupling, values[0])
			}
			recurse(x, memory, 0)
		}
		for _, x := range values {
			addClock(r, x[settling:])
		}
	}}
	if s.Coupling != 0 {
		c.links = []Link{drives(1, 2, lag, s.Coupling)}
	}
	return s.follow(ctx, c, samples)
}

// addCycle adds a sine wave of random phase, with a period in samples.
func addCycle(r *rand.Rand, x []float64, size, period float64) {
	phase := r.Float64()
	for t := range x {
		x[t] += size * math.Sin(2*math.Pi*(float64(t)/period+phase))
	}
}

type seasons struct {
	Samples int     `json:"samples,omitempty" default:"600" min:"1" basic:"true" help:"samples in each trial"`
	Period  float64 `json:"period,omitempty" default:"12" min:"2" max:"1000000" help:"samples in a year"`
	clocked
}

// About implements System.
func (*seasons) About() (name, summary string) {
	return "seasons", "Unrelated monthly signals that all follow the year"
}

func (s *seasons) generate(ctx context.Context) (*series.Data, []Link, error) {
	return s.beneath(ctx, s.Samples, 0.5, func(r *rand.Rand, x []float64) { addCycle(r, x, 1.5, s.Period) })
}

type hum struct {
	Samples int `json:"samples,omitempty" default:"1500" min:"1" basic:"true" help:"samples in each trial"`
	clocked
}

// About implements System.
func (*hum) About() (name, summary string) {
	return "hum", "Unrelated signals at 250 Hz that all pick up the 50 Hz of the mains"
}

func (s *hum) generate(ctx context.Context) (*series.Data, []Link, error) {
	const rate, mains = 250, 50
	data, links, err := s.beneath(ctx, s.Samples, 0.8, func(r *rand.Rand, x []float64) {
		addCycle(r, x, 0.3+0.7*r.Float64(), rate/mains)
	})
	if err != nil {
		return nil, nil, err
	}
	data.Rate = rate
	return data, links, nil
}

type trends struct {
	Samples int `json:"samples,omitempty" default:"600" min:"1" basic:"true" help:"samples in each trial"`
	clocked
}

// About implements System.
func (*trends) About() (name, summary string) {
	return "trends", "Unrelated signals that each rise or fall steadily"
}

func (s *trends) generate(ctx context.Context) (*series.Data, []Link, error) {
	return s.beneath(ctx, s.Samples, 0.5, func(r *rand.Rand, x []float64) {
		rise := float64(8*r.IntN(2) - 4)
		for t := range x {
			x[t] += rise * float64(t) / float64(len(x))
		}
	})
}
