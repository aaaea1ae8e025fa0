package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Unrelated is a set of independent processes, in which every link found is false.
type Unrelated struct {
	Kind   string   `json:"kind,omitempty" default:"ar" enum:"white,ar,lowpass,rhythm,walk" basic:"true" help:"white noise, AR(1), low-passed noise, a narrow rhythm in noise, or a random walk"`
	Memory *float64 `json:"memory,omitempty" min:"0" below:"1" basic:"true" help:"ar: the weight of the last value (default 0.98)"`
	Size
	Seeded
}

// About implements System.
func (*Unrelated) About() (name, summary string) {
	return "unrelated", "Independent signals with memory, to check for false links"
}

func (s *Unrelated) generate(ctx context.Context) (*series.Data, []Link, error) {
	if s.Kind == "ar" && s.Memory == nil {
		s.Memory = new(0.98)
	} else if s.Kind != "ar" && s.Memory != nil {
		return nil, nil, fault.Inputf("--memory applies to --kind ar only")
	}
	data, err := s.trials(ctx, s.Processes, s.Samples, s.Trials, 500, func(r *rand.Rand, values [][]float64) {
		for _, x := range values {
			for t := range x {
				x[t] = r.NormFloat64()
			}
			s.colour(x, r)
		}
	})
	return data, nil, err
}

// colour filters white noise in place.
func (s *Unrelated) colour(x []float64, r *rand.Rand) {
	switch s.Kind {
	case "ar":
		recurse(x, *s.Memory, 0)
	case "walk":
		recurse(x, 1, 0)
	case "lowpass":
		// The poles of a fourth-order Butterworth filter at a twentieth of the sampling rate.
		const cutoff = 2 * math.Pi / 20
		for _, angle := range []float64{math.Pi / 8, 3 * math.Pi / 8} {
			resonate(x, math.Exp(-cutoff*math.Cos(angle)), cutoff*math.Sin(angle))
		}
	case "rhythm":
		// A period of ten samples, under noise of about half its size.
		resonate(x, 0.98, 2*math.Pi/10)
		for t := range x {
			x[t] += 3 * r.NormFloat64()
		}
	}
}

func resonate(x []float64, radius, angle float64) {
	recurse(x, 2*radius*math.Cos(angle), -radius*radius)
}

func recurse(x []float64, last, before float64) {
	for t := 2; t < len(x); t++ {
		x[t] += last*x[t-1] + before*x[t-2]
	}
}
