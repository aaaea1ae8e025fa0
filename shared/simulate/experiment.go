package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/shared/series"
)

// The systems of Wollstadt et al. (2014) are sampled at 1 kHz.
const experimentRate = 1000

// AR is two AR(1) processes whose coupling switches on during each trial
// (Wollstadt et al. 2014, eq. 12–16 and Table 1).
type AR struct {
	Scenario string   `json:"scenario,omitempty" default:"unidirectional" enum:"unidirectional,two-step,bidirectional" basic:"true" help:"x1 drives x2 from the onset; more strongly from twice the onset; or with x2 driving x1 from then"`
	Trials   int      `json:"trials,omitempty" default:"50" min:"1" basic:"true" help:"number of trials"`
	Samples  int      `json:"samples,omitempty" default:"3000" min:"1" help:"samples in each trial"`
	Onset    *int     `json:"onset,omitempty" default:"1000" min:"0" basic:"true" help:"the sample at which the first coupling is half on"`
	Delay    int      `json:"delay,omitempty" default:"10" min:"1" max:"10000" basic:"true" help:"delay from x1 to x2; the delay back is twice this"`
	Strength *float64 `json:"strength,omitempty" default:"1" min:"0" max:"1.4" basic:"true" help:"a factor on the paper's couplings"`
	Seeded
}

// About implements System.
func (*AR) About() (name, summary string) {
	return "ar", "Trials of two autoregressive processes whose coupling switches on"
}

func (s *AR) generate(ctx context.Context) (*series.Data, []Link, error) {
	memory, forward, back := 0.75, -0.35**s.Strength, 0.0
	if s.Scenario == "bidirectional" {
		memory, back = 0.475, -0.4**s.Strength
	}
	warm := 100 + 2*s.Delay
	ramp := func(t, at int) float64 { return 0.5 * (1 + math.Tanh(0.05*float64(t-warm-at))) }
	data, err := s.trials(ctx, 2, s.Samples, s.Trials, warm, func(r *rand.Rand, values [][]float64) {
		x, y := values[0], values[1]
		for t := 2 * s.Delay; t < len(x); t++ {
			on, late := ramp(t, *s.Onset), ramp(t, 2**s.Onset)
			if s.Scenario == "two-step" {
				on = (on + late) / 2
			}
			x[t] = memory*x[t-1] + back*late*y[t-2*s.Delay] + r.NormFloat64()
			y[t] = 0.35*y[t-1] + forward*on*x[t-s.Delay] + r.NormFloat64()
		}
	})
	if err != nil {
		return nil, nil, err
	}
	data.Rate = experimentRate
	var links []Link
	for _, l := range []Link{{"x1", "x2", s.Delay, forward, *s.Onset, s.Samples}, {"x2", "x1", 2 * s.Delay, back, 2 * *s.Onset, s.Samples}} {
		if l.Weight != 0 && l.Start < l.End {
			links = append(links, l)
		}
	}
	return data, links, nil
}

// Lorenz is two Lorenz systems, of which the first drives the second for a part
// of each trial (Wollstadt et al. 2014, eq. 11). Their V coordinates are recorded.
type Lorenz struct {
	Trials   int      `json:"trials,omitempty" default:"150" min:"1" basic:"true" help:"number of trials"`
	Samples  int      `json:"samples,omitempty" default:"3000" min:"1" help:"samples in each trial"`
	Onset    *int     `json:"onset,omitempty" default:"1000" min:"0" help:"the sample at which the coupling starts"`
	Offset   int      `json:"offset,omitempty" default:"2000" min:"1" help:"the sample at which it ends"`
	Delay    int      `json:"delay,omitempty" default:"45" min:"1" max:"10000" basic:"true" help:"delay in samples"`
	Coupling *float64 `json:"coupling,omitempty" default:"0.3" min:"0" max:"1" basic:"true" help:"weight of the driver's V²"`
	Seeded
}

// About implements System.
func (*Lorenz) About() (name, summary string) {
	return "lorenz", "Trials of two Lorenz systems, coupled with a delay for a time"
}

// The paper gives no time per sample. This one makes an orbit about 15 samples.
const (
	lorenzSample = 0.05
	lorenzSteps  = 5 // of Runge–Kutta in a sample
)

type lorenzState [3]float64

func (s lorenzState) slope(drive float64) lorenzState {
	const sigma, rho, beta = 10, 28, 8.0 / 3
	return lorenzState{sigma * (s[1] - s[0]), s[0]*(rho-s[2]) - s[1] + drive, s[0]*s[1] - beta*s[2]}
}

func (s lorenzState) plus(h float64, d lorenzState) lorenzState {
	return lorenzState{s[0] + h*d[0], s[1] + h*d[1], s[2] + h*d[2]}
}

// step advances s, with a drive that goes from one value to another meanwhile.
func (s lorenzState) step(from, to float64) lorenzState {
	const h = lorenzSample / lorenzSteps
	a := s.slope(from)
	b := s.plus(h/2, a).slope((from + to) / 2)
	c := s.plus(h/2, b).slope((from + to) / 2)
	return s.plus(h/6, a).plus(h/3, b).plus(h/3, c).plus(h/6, s.plus(h, c).slope(to))
}

func (s *Lorenz) generate(ctx context.Context) (*series.Data, []Link, error) {
	warm := 1000 + s.Delay
	data, err := s.trials(ctx, 2, s.Samples, s.Trials, warm, func(r *rand.Rand, values [][]float64) {
		start := func() lorenzState {
			return lorenzState{8 * r.NormFloat64(), 8 * r.NormFloat64(), 25 + 8*r.NormFloat64()}
		}
		x, y := start(), start()
		// drives has the driver's V² at the steps of the last delay, as a ring.
		drives := make([]float64, s.Delay*lorenzSteps+1)
		for t := range values[0] {
			values[0][t], values[1][t] = x[1], y[1]
			var weight float64
			if t-warm >= *s.Onset && t-warm < s.Offset {
				weight = *s.Coupling
			}
			for i := t * lorenzSteps; i < (t+1)*lorenzSteps; i++ {
				drives[i%len(drives)] = x[1] * x[1]
				x, y = x.step(0, 0), y.step(weight*drives[(i+1)%len(drives)], weight*drives[(i+2)%len(drives)])
			}
		}
	})
	if err != nil {
		return nil, nil, err
	}
	data.Rate = experimentRate
	var links []Link
	if end := min(s.Offset, s.Samples); *s.Coupling > 0 && *s.Onset < end {
		links = append(links, Link{"x1", "x2", s.Delay, *s.Coupling, *s.Onset, end})
	}
	return data, links, nil
}
