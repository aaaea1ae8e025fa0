package table

import (
	"math"
	"math/rand/v2"
	"strconv"
)

// pace is how a time column advances.
type pace struct {
	// step is the usual step, or 0 if there is none.
	step float64
	// gapless says that no step is to be read as a gap, and repeats that some are zero.
	gapless, repeats bool
	// mean is the best estimate of the step, and doubt its relative error.
	mean, doubt float64
	// rough says that many steps are far from the mean, for another cause than rounding.
	rough bool
	// resolution is what the times were rounded to, if that is coarser than the step.
	resolution float64
}

// usualStep is the median of the steps, or of a fixed random sample of them.
func usualStep(trials [][]float64) float64 {
	r := rand.New(rand.NewPCG(0, 0))
	var steps []float64
	rows := 0
	for _, times := range trials {
		rows += len(times)
	}
	for _, times := range trials {
		for i := 1; i < len(times); i += 1 + r.IntN(1+rows/4096) {
			steps = append(steps, times[i]-times[i-1])
		}
	}
	if steps == nil {
		return 0
	}
	return median(steps)
}

// census sorts the steps into short ones, even ones and jumps.
type census struct {
	all, zeros, short, jumps int
	// finest is the least step above zero; low and high bound the even ones.
	total, finest, longest, low, high float64
	// kept and keptTotal count the steps that are no gaps.
	kept, keptTotal float64
}

func (p pace) census(trials [][]float64) census {
	c := census{finest: math.Inf(1), low: p.step, high: p.step}
	for _, times := range trials {
		c.all, c.total = c.all+len(times)-1, c.total+(times[len(times)-1]-times[0])
		c.kept, c.keptTotal = c.kept+float64(len(times)-1), c.keptTotal+(times[len(times)-1]-times[0])
		for i := 1; i < len(times); i++ {
			switch step := times[i] - times[i-1]; {
			case step == 0:
				c.zeros, c.short = c.zeros+1, c.short+1
			case step >= c.low && step <= c.high:
			case step < 0.45*p.step:
				c.short, c.finest = c.short+1, min(c.finest, step)
			case step < 1.5*p.step:
				c.low, c.high = min(c.low, step), max(c.high, step)
			default:
				if c.jumps, c.finest, c.longest = c.jumps+1, min(c.finest, step), max(c.longest, step); p.skipped(times, i) != 0 {
					c.kept, c.keptTotal = c.kept-1, c.keptTotal-step
				}
			}
		}
	}
	return c
}

// measure finds the pace of trials whose times are in order.
func measure(trials [][]float64) pace {
	p := pace{step: usualStep(trials)}
	p.mean = p.step
	c := p.census(trials)
	uneven := p.step == 0 || 50*c.short > c.all || 3*c.jumps > c.all && c.jumps > 3
	if uneven || c.jumps >= 10 {
		// Times rounded more coarsely than the step look uneven, but stay near a straight line.
		tick := p.step
		if tick == 0 {
			tick = c.finest
		}
		if mean := c.total / float64(c.all); mean > 1e-30 && mean < 1e30 && straying(trials, mean) <= 1.01*tick {
			p = pace{step: mean, gapless: true, mean: mean, doubt: max(c.longest, c.high) * float64(len(trials)) / c.total, resolution: tick}
			p.rough = p.isRough(trials)
			return p
		}
	}
	if uneven || !(p.step > 1e-30 && c.longest < 1e12*p.step && p.step < 1e30 && c.keptTotal > 0) {
		return pace{gapless: true}
	}
	p.gapless, p.repeats = c.jumps == 0, c.zeros > 0
	p.mean, p.doubt = c.keptTotal/c.kept, (c.high-c.low)*float64(c.jumps+len(trials))/c.keptTotal
	p.rough = c.high-c.low > 0.2*p.mean && p.isRough(trials)
	return p
}

// isRough reports whether over a tenth of the steps miss the mean by a fifth, unless rounding explains it.
func (p pace) isRough(trials [][]float64) bool {
	all, far, low, high := 0, 0, math.Inf(1), 0.0
	for _, times := range trials {
		for i := 1; i < len(times); i++ {
			step := times[i] - times[i-1]
			if !p.gapless && p.skipped(times, i) > 0 {
				continue
			}
			all, low, high = all+1, min(low, step), max(high, step)
			if math.Abs(step-p.mean) > 0.2*p.mean {
				far++
			}
		}
	}
	// Rounded steps differ by one in the last digit: of a number, or of a clock.
	spread := high - low
	isDigit := func(unit float64) bool { return math.Abs(spread/unit-1) < 0.01 }
	return 10*far > all && far > 2 && !isDigit(math.Pow(10, math.Round(math.Log10(spread)))) && !isDigit(60) && !isDigit(day)
}

// isBursty reports whether times that should be a step apart are uneven, or mostly much closer with jumps between.
func (p pace) isBursty(step float64) bool {
	return p.step == 0 || p.rough || !p.gapless && p.mean < step/2
}

// straying is the farthest that a time lies from where equal steps would put it.
func straying(trials [][]float64, step float64) (most float64) {
	for _, times := range trials {
		for i, v := range times {
			most = max(most, math.Abs(v-times[0]-float64(i)*step))
		}
	}
	return most
}

// skipped is the number of samples that the step to times[i] jumps over.
func (p pace) skipped(times []float64, i int) float64 {
	step := times[i] - times[i-1]
	// One time that is late or early makes a long step beside a short one, and no gap.
	if step < 1.5*p.step || i > 1 && times[i]-times[i-2] < 2.5*p.step || i+1 < len(times) && times[i+1]-times[i-1] < 2.5*p.step {
		return 0
	}
	return max(1, math.Round(step/p.mean)-1)
}

// rate returns the roundest rate, or the rate of the roundest step, that the times allow.
func (p pace) rate(unit float64) float64 {
	step := seconds(p.mean, unit)
	for digits := 1; digits < 12; digits++ {
		for i, v := range []float64{1 / step, step} {
			round, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
			if math.Abs(round/v-1) <= min(p.doubt, 0.01)+1e-11 {
				return []float64{round, 1 / round}[i]
			}
		}
	}
	return 1 / step
}
