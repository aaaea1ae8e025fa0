package direction

import (
	"fmt"
	"math"

	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Without an interval, an index nearer to zero than this means coupling both ways.
const equalIndex = 0.25

// Conclude gives each direction its q. With correct, it withdraws those that do not
// survive the false discovery rate over all directions of all pairs.
func Conclude(pairs []Pair, alpha float64, correct bool) {
	var ps []float64
	for _, p := range pairs {
		ps = append(ps, p.Forward.P, p.Backward.P)
	}
	qs := significance.Adjust(ps)
	for i := range pairs {
		p := &pairs[i]
		for j, c := range []*Coupling{&p.Forward, &p.Backward} {
			c.Q = qs[2*i+j]
			if correct && c.Q > alpha {
				c.Significant, c.Corrected = false, 0
			}
		}
		if !p.mutual() {
			p.Pull = nil
		}
		p.conclude()
		if p.Index == nil {
			p.Interval, p.Doubts = nil, nil
		} else if p.Interval != nil {
			// With one direction left, the index is at an end of its range.
			p.Interval = []float64{min(p.Interval[0], *p.Index), max(p.Interval[1], *p.Index)}
		}
	}
}

// index is eq. 1. A negative estimate counts as no coupling.
func index(forward, backward float64) *float64 {
	forward, backward = max(forward, 0), max(backward, 0)
	if forward+backward == 0 {
		return nil
	}
	return new((forward - backward) / (forward + backward))
}

func (p *Pair) mutual() bool { return p.Forward.Corrected > 0 && p.Backward.Corrected > 0 }

func (p *Pair) conclude() {
	p.RawIndex, p.Index = index(p.Forward.Value, p.Backward.Value), index(p.Forward.Corrected, p.Backward.Corrected)
	lead, interval, proviso := p.Index, p.Interval, ""
	if p.Pull != nil {
		lead, interval = &p.Pull.Index, p.Pull.Interval
		proviso = fmt.Sprintf(" (coupling constants %.2g and %.2g, if in the same units)", max(p.Pull.Forward, p.Pull.Backward), min(p.Pull.Forward, p.Pull.Backward))
	}
	switch {
	case p.Index == nil:
		p.Verdict, p.Summary = "none", "no coupling found"
	case p.mutual() && interval != nil && interval[0] <= 0 && interval[1] >= 0:
		p.Verdict, p.Summary = "both", fmt.Sprintf("%s and %s drive each other, and neither clearly leads", p.A, p.B)
	case interval == nil && math.Abs(*lead) < equalIndex:
		p.Verdict, p.Summary = "both", fmt.Sprintf("%s and %s drive each other about equally", p.A, p.B)
	case *lead > 0:
		p.Verdict, p.Summary = "a->b", drives(p.Forward, p.Backward)
	default:
		p.Verdict, p.Summary = "b->a", drives(p.Backward, p.Forward)
	}
	p.Summary += proviso
}

func drives(stronger, weaker Coupling) string {
	words := stronger.Source + " drives " + stronger.Target
	if weaker.Corrected > 0 {
		words += " more than the reverse"
	}
	return words
}
