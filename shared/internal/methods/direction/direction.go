// Package direction finds which of two oscillators drives the other, by the
// surrogate-corrected directionality index of Jelfs and Chan (2017), Phys. Rev.
// E 96, 052220. Equation numbers are that paper's.
package direction

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/series"
)

// Plan is a checked analysis, ready to run one pair at a time.
type Plan struct {
	// Settings has every automatic choice filled in, but those that differ by pair.
	Settings Settings
	Warnings []string
	// Exchanges says that the null of some pair exchanges trials.
	Exchanges bool
	// Work is a rough guess at the time for all pairs, in seconds on one core.
	Work float64
	// Memory is about the most that one pair needs, in bytes.
	Memory float64

	rhythms []*rhythm
	pairs   [][2]int
	starts  []int // where each trial begins in a rhythm's samples
}

// NewPlan finds the phases of two or more processes, and reports any bad input
// before a pair is run.
func NewPlan(ctx context.Context, data *series.Data, settings Settings, threads int) (*Plan, error) {
	p := &Plan{Settings: settings, rhythms: make([]*rhythm, len(data.Names))}
	if err := p.Settings.resolve(); err != nil {
		return nil, err
	}
	bands, err := parseBands(settings.Band, data)
	if err != nil {
		return nil, err
	}
	// Kept by process, so that the first bad one is named whatever the threads do.
	faults := make([]error, len(data.Names))
	err = parallel.For(ctx, threads, len(data.Names), func(_ context.Context, i int) error {
		p.rhythms[i], faults[i] = newRhythm(data, i, bands[i], settings.Phases)
		return nil
	})
	if err = cmp.Or(err, cmp.Or(faults...)); err != nil {
		return nil, err
	}
	at := 0
	for _, trial := range data.Trials {
		p.starts = append(p.starts, at)
		at += trial.Len() + 1
	}
	for a, r := range p.rhythms {
		if r.Broadband {
			p.Warnings = append(p.Warnings, r.warning())
		}
		if p.Settings.Null == surrogate.Shift && steadiness(r.phase) > clockLike {
			p.Warnings = append(p.Warnings, fmt.Sprintf("%q keeps time like a clock, so a shift in time leaves it much the same; "+
				"its influence can go unseen, which can reverse the verdict; use --null splice", r.Process))
		}
		for b := a + 1; b < len(p.rhythms); b++ {
			p.pairs = append(p.pairs, [2]int{a, b})
		}
	}
	return p, p.checkPairs(ctx)
}

// checkPairs refuses a pair with too little data, warns once of the shortest, and
// records the choices that all pairs share.
func (p *Plan) checkPairs(ctx context.Context) error {
	var shortest layout
	sameTaus, sameNull := true, true
	for i := range p.pairs {
		l, err := p.layOut(i)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if i > 0 {
			sameTaus, sameNull = sameTaus && slices.Equal(l.taus, shortest.taus), sameNull && l.kind == shortest.kind
		}
		p.Exchanges = p.Exchanges || l.kind == surrogate.Trials
		if i == 0 || l.periods() < shortest.periods() {
			shortest = l
		}
		p.Work += 2 * float64(l.surrogates) * p.Settings.cost(len(l.rows), len(l.taus))
		p.Memory = max(p.Memory, p.Settings.memory(len(l.rows), len(l.taus)))
	}
	if sameTaus {
		p.Settings.MaxTau, p.Settings.TauStep = slices.Max(shortest.taus), shortest.taus[0]
	}
	if sameNull {
		p.Settings.Null = shortest.kind
	}
	if periods := shortest.periods(); periods < enoughPeriods {
		p.Warnings = append(p.Warnings, fmt.Sprintf("only %.0f periods of %q are usable; with fewer than %d, coupling is easily missed",
			periods, shortest.slower().Process, enoughPeriods))
	}
	return nil
}

// Pairs is the number of pairs.
func (p *Plan) Pairs() int { return len(p.pairs) }

// A layout is the samples and increments that one pair is judged on.
type layout struct {
	a, b *rhythm
	rows []int32
	taus []int
	// kind names the null.
	kind       string
	surrogates int
}

func (l *layout) slower() *rhythm {
	if l.a.Period >= l.b.Period {
		return l.a
	}
	return l.b
}

func (l *layout) periods() float64 { return float64(len(l.rows)) / l.slower().Period }

func (p *Plan) layOut(pair int) (layout, error) {
	l := layout{a: p.rhythms[p.pairs[pair][0]], b: p.rhythms[p.pairs[pair][1]]}
	longest, step := p.Settings.taus(l.a.Period, l.b.Period)
	if count := longest / step; count < 1 || count > mostTaus {
		return l, fault.Inputf("--tau-step %d gives %d increments up to %d samples; it must give from 1 to %d", step, count, longest, mostTaus)
	}
	for i := range longest / step {
		l.taus = append(l.taus, (i+1)*step)
	}
	longest = slices.Max(l.taus)
	run := 0
	for t := range l.a.phase {
		if run++; math.IsNaN(l.a.phase[t] + l.b.phase[t]) {
			run = 0
		}
		if run > longest {
			l.rows = append(l.rows, int32(t-longest))
		}
	}
	if l.periods() < fewestPeriods {
		return l, fault.Inputf("%q and %q have too few periods: %d samples are left once the ends and increments of up to %d are taken off, "+
			"which is %.1f periods of %q, and %d are needed; use a longer recording or a shorter --max-tau, or remove slow drift with --band",
			l.a.Process, l.b.Process, len(l.rows), longest, l.periods(), l.slower().Process, fewestPeriods)
	}
	terms := (2*p.Settings.Order + 1) * (2*p.Settings.Order + 1)
	if needed := max(p.Settings.Bins*p.Settings.Bins, 2*p.Settings.K, 2*terms); len(l.rows) < needed {
		return l, fault.Inputf("%q and %q have %d usable samples, and --method %s needs %d as it is set; use a longer recording, or lower --%s",
			l.a.Process, l.b.Process, len(l.rows), p.Settings.Method, needed, map[string]string{"cmi": "bins", "knn": "k", "ema": "order"}[p.Settings.Method])
	}
	err := l.chooseNull(p)
	return l, err
}
