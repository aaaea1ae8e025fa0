package spikes

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// Settings are the parameters of the estimator and its test.
type Settings struct {
	K, KPerm int
	// SampleRatio is N_U / N_X, and SurrogateRatio the same for U′.
	SampleRatio, SurrogateRatio float64
	// Linear measures distances on the intervals themselves, as the paper does.
	Linear     bool
	Surrogates int
	Threads    int
	// CountOnly fits no tail to the surrogates.
	CountOnly bool
	// Kernel names the inner loops; the default is the fastest.
	Kernel string
	// Paced matches a surrogate's moments by the given trains' joint pace too.
	Paced bool
	// MostSpikes, if set, is about the most of the target's spikes that an estimate uses.
	MostSpikes int
	// Progress, if set, is told the usual seconds of each piece of work that is done, from any goroutine.
	Progress func(seconds float64)
}

// Target estimates transfer entropy into one train. It serves one goroutine.
type Target struct {
	Settings
	// Rate is the number of spikes per unit of time.
	Rate float64
	// Lonely is the most spikes that added nothing to an estimate so far, for
	// want of k neighbours whose histories miss their own.
	Lonely int
	// Thinned says that MostSpikes left spikes out, and UsedPace that Paced made a difference.
	Thinned, UsedPace bool

	*Recording
	loops                      *kernel.SpikeLoops
	train                      int
	key                        random.Key
	events, samples, poolTimes []int64
	wholeDuration              float64 // of the stretches in which it is watched, in the data's unit
	digamma                    []float64
	space                      *space // the one last used
	known                      map[string][]estimate
}

// The random streams of a target.
const (
	sampleStream = iota
	poolStream
	noiseStream
	surrogateStream
	drawStream
)

// Enough refuses a target that has too few spikes.
func (r *Recording) Enough(train int, s Settings) error {
	_, events := r.observe(train)
	if fewest := s.fewest(); len(events) < fewest {
		return fault.Inputf("unit %q has %d usable spikes (the first in a trial only starts its history), "+
			"and a target needs %d at this --k and --sample-ratio", r.Names[train], len(events), fewest)
	}
	return nil
}

// Budget is a MostSpikes for a network. The estimator looks at every source, so
// with many it gets fewer spikes, and its time hardly grows.
func Budget(sources int) int { return max(2000, 100000/sources) }

// most is the number of spikes to thin to, or 0. It leaves what Enough asks for.
func (s Settings) most() int {
	if s.MostSpikes == 0 {
		return 0
	}
	return max(s.MostSpikes, 2*s.fewest())
}

func (s Settings) fewest() int { return int(math.Ceil(3 * float64(s.K+2) / min(1, s.SampleRatio))) }

// Used is about the number of a target's spikes that an estimate takes.
func (r *Recording) Used(train int, s Settings) int {
	return min(r.Spikes(train), cmp.Or(s.most(), math.MaxInt))
}

// NewTarget prepares estimates into a train that has Enough spikes.
func NewTarget(r *Recording, train int, s Settings, key random.Key) *Target {
	stretches, events := r.observe(train)
	duration := float64(totalTicks(stretches)) * r.Tick
	thinned := s.most() > 0 && len(events) > s.most()
	if thinned {
		stretches, events = thin(stretches, events, s.most())
	}
	share := func(ratio float64) int { return roundUp(ratio * float64(len(events))) }
	t := &Target{
		Settings: s, Recording: r, loops: kernel.Spikes(s.Kernel), train: train, key: key, events: events, known: map[string][]estimate{}, wholeDuration: duration, Thinned: thinned,
		Rate:      float64(len(events)) / (float64(totalTicks(stretches)) * r.Tick),
		samples:   scatter(key.Sub(sampleStream), stretches, share(s.SampleRatio)),
		poolTimes: scatter(key.Sub(poolStream), stretches, share(s.SurrogateRatio)*poolFactor(s.SurrogateRatio)),
	}
	t.digamma = make([]float64, max(len(events), len(t.samples))+1)
	for n := 1; n < len(t.digamma); n++ {
		t.digamma[n] = mathext.Digamma(float64(n))
	}
	return t
}

// thin keeps about n of the events, with their stretches: the first part of each
// of a few runs of them, so that all of the recording is represented.
func thin(stretches []span, events []int64, n int) (keptStretches []span, kept []int64) {
	const runs = 8
	for i := range runs {
		// As in a trial, the spikes that bound a run are not counted.
		run := events[i*len(events)/runs:][:n/runs]
		kept = append(kept, run[1:len(run)-1]...)
		for _, s := range stretches {
			if s = (span{max(s.first, run[0]+1), min(s.last, run[len(run)-1]-1)}); s.first <= s.last {
				keptStretches = append(keptStretches, s)
			}
		}
	}
	return keptStretches, kept
}

// duration is the time that an estimate covers, in the data's unit.
func (t *Target) duration() float64 { return float64(len(t.events)) / t.Rate }

// roundUp keeps five binary digits. A few spikes more or less then leave the
// sample times where they were, and with them most of an estimate's noise.
func roundUp(x float64) int {
	fraction, exponent := math.Frexp(x)
	return int(math.Ceil(math.Ldexp(math.Ceil(32*fraction), exponent-5)))
}

// Events is the number of the target's spikes at which histories are taken.
func (t *Target) Events() int { return len(t.events) }

func totalTicks(stretches []span) (total int64) {
	for _, s := range stretches {
		total += s.last - s.first + 1
	}
	return total
}

// scatter cuts the stretches into n equal parts and draws a tick from each.
// Even spacing would fall in step with a regular train.
func scatter(key random.Key, stretches []span, n int) []int64 {
	rng := key.Rand()
	total := totalTicks(stretches)
	part := float64(total) / float64(n)
	times := make([]int64, n)
	var passed int64
	for i := range times {
		at := min(int64((float64(i)+rng.Float64())*part), total-1)
		for at-passed > stretches[0].last-stretches[0].first {
			passed += totalTicks(stretches[:1])
			stretches = stretches[1:]
		}
		times[i] = stretches[0].first + at - passed
	}
	return times
}
