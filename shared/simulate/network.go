package simulate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Network holds the parameters of the networks of Novelli et al. (2019).
type Network struct {
	Size
	Degree   *float64 `json:"degree,omitempty" default:"3" min:"0" help:"each link exists with the chance degree/processes"`
	MaxLag   int      `json:"max_lag,omitempty" default:"5" min:"1" max:"10000" help:"each link gets one lag from 1 to this"`
	Links    []string `json:"links,omitempty" help:"these links in place of random ones, such as x1-x2:3 for x1 driving x2 at lag 3"`
	Coupling *float64 `json:"coupling,omitempty" default:"0.4" min:"-1" max:"1" basic:"true" help:"sum of the equal weights into each process"`
	Self     *float64 `json:"self,omitempty" default:"0.5" min:"-1" max:"1" help:"weight of each process's own last value"`
	Noise    float64  `json:"noise,omitempty" default:"0.1" above:"0" max:"1000" help:"standard deviation of the noise"`
	Seeded
}

// VAR is a network of linear autoregressive processes (Novelli et al. 2019, eq. 7).
type VAR struct{ Network }

// About implements System.
func (*VAR) About() (name, summary string) {
	return "var", "A random network of linear autoregressive processes"
}

func (s *VAR) generate(ctx context.Context) (*series.Data, []Link, error) {
	if math.Abs(*s.Self)+math.Abs(*s.Coupling) > 1+1e-9 {
		return nil, nil, fault.Inputf("--self %g with --coupling %g can grow without bound; keep the sum of their sizes at most 1", *s.Self, *s.Coupling)
	}
	return s.run(ctx, func(input, noise float64) float64 { return input + noise })
}

// Logistic is a network of coupled logistic maps (Novelli et al. 2019, eq. 8).
type Logistic struct{ Network }

// About implements System.
func (*Logistic) About() (name, summary string) {
	return "logistic", "A random network of chaotic logistic maps, whose links are nonlinear"
}

func (s *Logistic) generate(ctx context.Context) (*series.Data, []Link, error) {
	return s.run(ctx, func(input, noise float64) float64 {
		v := 4*input*(1-input) + noise
		return v - math.Floor(v)
	})
}

type input struct{ source, lag int }

// wire returns the inputs of each process.
func (n *Network) wire() ([][]input, error) {
	inputs := make([][]input, n.Processes)
	for _, text := range n.Links {
		var source, target, lag int
		const form = "x%d-x%d:%d"
		_, _ = fmt.Sscanf(text, form, &source, &target, &lag) // checked by writing it back
		if text != fmt.Sprintf(form, source, target, lag) || min(source, target, lag) < 1 ||
			max(source, target) > n.Processes || source == target || lag > 10000 {
			return nil, fault.Inputf("--links: %q is not like x1-x2:3, between two of x1 to x%d and with a lag from 1 to 10000", text, n.Processes)
		}
		inputs[target-1] = append(inputs[target-1], input{source - 1, lag})
	}
	if len(n.Links) > 0 {
		return inputs, nil
	}
	r := n.stream(0)
	for target := range inputs {
		for source := range inputs {
			if source != target && r.Float64() < *n.Degree/float64(n.Processes) {
				inputs[target] = append(inputs[target], input{source, 1 + r.IntN(n.MaxLag)})
			}
		}
	}
	return inputs, nil
}

func (n *Network) run(ctx context.Context, step func(input, noise float64) float64) (*series.Data, []Link, error) {
	inputs, err := n.wire()
	if err != nil {
		return nil, nil, err
	}
	var links []Link
	names, longest := series.DefaultNames(n.Processes), 1
	for target, all := range inputs {
		for _, in := range all {
			if longest = max(longest, in.lag); *n.Coupling != 0 {
				links = append(links, Link{Source: names[in.source], Target: names[target], Lag: in.lag, Weight: *n.Coupling / float64(len(all))})
			}
		}
	}
	data, err := n.trials(ctx, n.Processes, n.Samples, n.Trials, 200+20*longest, func(r *rand.Rand, values [][]float64) {
		for t := longest; t < len(values[0]); t++ {
			for p, all := range inputs {
				sum := *n.Self * values[p][t-1]
				for _, in := range all {
					sum += *n.Coupling / float64(len(all)) * values[in.source][t-in.lag]
				}
				values[p][t] = step(sum, n.Noise*r.NormFloat64())
			}
		}
	})
	return data, links, err
}
