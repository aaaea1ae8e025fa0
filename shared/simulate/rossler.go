package simulate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Rossler is the x of two coupled Rössler oscillators (Jelfs and Chan 2017, eq. 14).
type Rossler struct {
	System     *int     `json:"system,omitempty" default:"1" min:"0" max:"6" basic:"true" help:"1 to 3 are coupled one way and 4 to 6 both ways, as in Jelfs and Chan (2017); 0 is uncoupled"`
	Omega1     float64  `json:"omega1,omitempty" min:"0.4" max:"5" help:"angular frequency of x1 (default the system's)"`
	Omega2     float64  `json:"omega2,omitempty" min:"0.4" max:"5" help:"angular frequency of x2 (default the system's)"`
	Coupling12 *float64 `json:"coupling12,omitempty" min:"0" max:"2" basic:"true" help:"how hard x1 pulls x2 (default the system's)"`
	Coupling21 *float64 `json:"coupling21,omitempty" min:"0" max:"2" basic:"true" help:"how hard x2 pulls x1 (default the system's)"`
	Noise      float64  `json:"noise,omitempty" min:"0" max:"1000" help:"standard deviation of measurement noise; that of a signal is about 8"`
	Samples    int      `json:"samples,omitempty" default:"10000" min:"1" basic:"true" help:"samples in each trial, about 20 to a period"`
	Trials     int      `json:"trials,omitempty" default:"1" min:"1" help:"number of trials"`
	Seeded
}

// rosslerSystems has an uncoupled pair, and then the paper's Table I.
var rosslerSystems = []struct{ omega1, omega2, coupling21, coupling12 float64 }{
	{0.85, 1.15, 0, 0},
	{0.85, 1.15, 0, 0.05},
	{0.5, 2.515, 0, 0.1},
	{0.5, 2.515, 0.1, 0},
	{0.85, 1.15, 0.01, 0.02},
	{0.85, 1.15, 0.01, 0.005},
	{0.85, 1.15, 0.01, 0.01},
}

// About implements System.
func (*Rossler) About() (name, summary string) {
	return "rossler", "Two coupled Rössler oscillators, for direction"
}

// rosslerState is x, y and z of each oscillator.
type rosslerState [6]float64

func (s *Rossler) generate(ctx context.Context) (*series.Data, []Link, error) {
	preset := rosslerSystems[*s.System]
	s.Omega1, s.Omega2 = cmp.Or(s.Omega1, preset.omega1), cmp.Or(s.Omega2, preset.omega2)
	s.Coupling12, s.Coupling21 = cmp.Or(s.Coupling12, &preset.coupling12), cmp.Or(s.Coupling21, &preset.coupling21)
	const warm, interval, steps = 2000, 0.314, 12
	escaped := false
	data, err := s.trials(ctx, 2, s.Samples, s.Trials, warm, func(r *rand.Rand, values [][]float64) {
		var at rosslerState
		for i := 0; i < len(at); i += 3 {
			at[i], at[i+1], at[i+2] = 10*r.Float64()-5, 10*r.Float64()-5, r.Float64()
		}
		for t := 0; t < len(values[0]) && !escaped && ctx.Err() == nil; t++ {
			for range steps {
				at = s.rungeKutta(at, interval/steps)
			}
			values[0][t], values[1][t] = at[0]+s.Noise*r.NormFloat64(), at[3]+s.Noise*r.NormFloat64()
			escaped = !(math.Abs(at[0])+math.Abs(at[3]) < 1e3)
		}
	})
	if escaped {
		return nil, nil, fault.Inputf("the oscillators escape to infinity at these parameters; lower the coupling or raise the frequencies")
	}
	var links []Link
	for _, l := range []Link{{Source: "x1", Target: "x2", Weight: *s.Coupling12}, {Source: "x2", Target: "x1", Weight: *s.Coupling21}} {
		if l.Weight > 0 {
			links = append(links, l)
		}
	}
	return data, links, cmp.Or(err, ctx.Err())
}

func (s *Rossler) slope(v rosslerState) rosslerState {
	return rosslerState{
		-s.Omega1*v[1] - v[2] + *s.Coupling21*(v[3]-v[0]), s.Omega1*v[0] + 0.15*v[1], 0.2 + v[2]*(v[0]-10),
		-s.Omega2*v[4] - v[5] + *s.Coupling12*(v[0]-v[3]), s.Omega2*v[3] + 0.15*v[4], 0.2 + v[5]*(v[3]-10),
	}
}

func (v rosslerState) along(slope rosslerState, time float64) rosslerState {
	for i := range v {
		v[i] += time * slope[i]
	}
	return v
}

func (s *Rossler) rungeKutta(v rosslerState, h float64) rosslerState {
	a := s.slope(v)
	b := s.slope(v.along(a, h/2))
	c := s.slope(v.along(b, h/2))
	d := s.slope(v.along(c, h))
	return v.along(a, h/6).along(b, h/3).along(c, h/3).along(d, h/6)
}
