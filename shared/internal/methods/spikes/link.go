package spikes

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Link is a source with what is known of its effect. Values are in nats per unit of time.
type Link struct {
	Source           int
	Intervals, Given []Interval
	// FoundBy names the test behind Outcome, and ValueFrom the estimator behind Value.
	FoundBy, ValueFrom string
	Outcome            significance.Outcome
	Value, Corrected   float64
	// Low and High bound Value at 95%.
	Low, High float64
	// Tested is the statistic that was tested, and Null quantiles of what it had to beat.
	Tested float64
	Null   []float64
	// Sign is 0 where the correlogram shows no clear direction.
	Sign    int
	Latency float64
	// Synchronous says that the effect reaches across lag 0.
	Synchronous bool
	Picture     *Picture
}

// plainScore is reached by chance in one of the ladder's ranges about once in ten times.
const plainScore = 3

// describe fills in what the correlogram shows, with the regression's value: the
// log-likelihood that the effect's range of lags adds, per unit of time.
func (s *Search) describe(v verdict, intervals []Interval) Link {
	c, e := new(*v.correlogram), v.effect
	c.model = sync.OnceValue(c.model)
	if v.by != Regression {
		e = c.effects()[0]
	}
	e = c.leading(e)
	latency := c.latency(e)
	l := Link{
		Source: v.source, Intervals: intervals, Given: s.conditions(v.source), FoundBy: v.by, ValueFrom: Regression, Outcome: v.Outcome,
		Latency: latency * s.Tick, Picture: c.picture(e, s.Tick),
	}
	sign := e.sign
	if e.score >= plainScore || v.by == Regression && v.P <= s.Alpha {
		l.Sign = int(sign)
	}
	central := c.withoutEcho(s.model)
	l.Synchronous = central.synchrony(sign, 2*c.rungs[e.to]).score >= plainScore || central.disturbed(e, latency)
	if v.by != Regression {
		// The estimator does not say which lags it has seen.
		l.Synchronous = l.Synchronous || central.synchrony(1, s.synchronyReach(v.source)).score >= plainScore
	}

	duration := s.wholeDuration
	// The root of twice a log-likelihood ratio is nearly normal, with a spread of 1.
	rate := func(root float64) float64 { return math.Pow(max(0, root), 2) / 2 / duration }
	root := math.Sqrt(2 * c.gain(e))
	l.Value, l.Corrected, l.Low, l.High = rate(root), rate(root)-rate(1), rate(root-normal95), rate(root+normal95)
	l.Tested = rate(v.effect.score)
	tests := s.tests(Regression, len(s.candidates())+1) / v.effect.weight
	for i := range network.NullQuantiles {
		below := (float64(i) + 0.5) / network.NullQuantiles
		l.Null = append(l.Null, rate(-mathext.NormalQuantile(-math.Expm1(math.Log(below)/tests))))
	}
	return l
}

// normal95 holds 95% of a normal distribution, on both sides of its mean.
const normal95 = 1.959964

// setValue takes the estimator's value. Its variance is the surrogates', plus what
// the link's own spikes add: that of a log-likelihood ratio is twice its mean.
func (l *Link) setValue(t *Test, duration float64) {
	l.ValueFrom, l.Value, l.Corrected = Neighbours, t.Observed[0], t.Corrected
	variance := 2 * max(0, t.Corrected) / duration
	if len(t.Null) > 1 {
		variance += stat.Variance(slices.Concat(t.Null...), nil)
	}
	l.Low, l.High = l.Value-normal95*math.Sqrt(variance), l.Value+normal95*math.Sqrt(variance)
	if l.FoundBy != Regression {
		l.Tested, l.Null = l.Value, t.Quantiles(0, network.NullQuantiles)
	}
}

// weigh describes a selected source.
func (s *Search) weigh(ctx context.Context, v verdict) (Link, error) {
	l, err := steps.Value(ctx, steps.Label{"describe", v.source}, func() Link { return s.describe(v, s.intervals(v)) })
	if err != nil || s.WeakByRegression && s.weak(v) {
		return l, err
	}
	surrogates := s.Surrogates
	if v.by == Regression && !s.Exhaustive {
		surrogates = min(surrogates, centred-1)
	}
	test, err := s.test(ctx, l.Intervals, l.Given, surrogates)
	if err != nil {
		return l, err
	}
	estimated := l
	estimated.setValue(test, s.duration())
	if s.WeakByRegression && v.by == Regression && estimated.Low <= 0 {
		return l, nil // it was noisier than foreseen
	}
	return estimated, nil
}

// Describe completes the links that the paper's test alone has judged. Each comes
// with its Source, Intervals, Given and Outcome, and with its estimate in tests.
func (s *Search) Describe(ctx context.Context, first significance.Outcome, links []Link, tests []*Test) (*Found, error) {
	s.start()
	for _, l := range links {
		s.take(verdict{source: l.Source})
	}
	s.model.settle()
	described := make([]Link, len(links))
	for i, l := range links {
		v, err := s.regress(ctx, s.leavingOut(l.Source), l.Source, 1)
		if err != nil {
			return nil, err
		}
		v.by, v.Outcome = Neighbours, l.Outcome
		s.selected[i], described[i] = v, s.describe(v, l.Intervals)
		described[i].Given = l.Given
		described[i].setValue(tests[i], s.duration())
	}
	return s.found(first, described...), nil
}

// Together is a source that fires in synchrony with the target, beyond what the
// other sources explain. P is corrected over the widths tried.
type Together struct {
	Source   int
	Value, P float64
}

// synchronyReach tells synchrony from a shared rate, which lasts for several spikes:
// it is a quarter of the slower train's median interval.
func (s *Search) synchronyReach(source int) int64 {
	return max(s.firing[source]().median, s.firing[s.train]().median) / 4
}

// together lists the sources whose synchrony with the target has a p-value within alpha.
func (s *Search) together() (all []Together) {
	seen := slices.Clone(s.rejected)
	for _, v := range s.selected {
		v.correlogram = v.correlogram.withoutEcho(s.model)
		seen = append(seen, v)
	}
	slices.SortFunc(seen, func(a, b verdict) int { return a.source - b.source })
	for _, v := range seen {
		found := v.correlogram.synchrony(1, s.synchronyReach(v.source))
		if p := math.Erfc(found.score/math.Sqrt2) / 2 * float64(found.widths); found.score > 0 && p <= s.Alpha {
			all = append(all, Together{v.source, found.gain / s.wholeDuration, max(p, 1e-300)})
		}
	}
	return all
}
