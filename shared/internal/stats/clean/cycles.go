package clean

import (
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/spectral"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
)

const (
	// A line's floor is taken from the bins of the periodogram up to farBins away, and its
	// skirts from those up to nearBins away.
	nearBins, farBins = 6, 32
	// Power this many times the floor comes by chance once in 10⁸ bins.
	lineRatio = 25
	// At a frequency that is known beforehand, this ratio comes once in 1,000, and the next once in 20.
	knownRatio, faintRatio = 7, 3
	// Without a calendar, a cycle must repeat this often in a trial to be told from a drift.
	fewestCycles = 4
	// Maps that alternate have lines near half the sampling rate, so the search stops short of it.
	fastestCycle = 0.485
	mostCycles   = 8
)

// A cycle is a frequency, in cycles per sample, that some signals keep time with.
type cycle struct {
	frequency float64
	// name is that of a calendar's cycle, or mains.
	name    string
	signals []int
}

// A cycleSearch takes cycles out of signals, the strongest first.
type cycleSearch struct {
	signals []*waveform.Whitened
	rate    float64
	// samples is the length of the longest trial, and trials the data's size in those.
	samples int
	trials  float64
	fft     *spectral.FFT
	size    int // of the transform
	// power is each signal's periodogram, as it stands.
	power [][]float64
	// oscillators marks the signals whose strongest line is not steady, and rhythms lists those lines.
	oscillators []bool
	rhythms     []float64
	found       []cycle
}

// removeCycles returns the signals without the cycles that they share. The seasons are those to expect.
func removeCycles(ctx context.Context, signals []waveform.Column, rate float64, seasons []waveform.Season) ([]waveform.Column, []cycle) {
	s := &cycleSearch{rate: rate, samples: signals[0].Longest(), oscillators: make([]bool, len(signals))}
	if s.samples < 4*nearBins {
		return signals, nil
	}
	s.trials = float64(signals[0].Samples()) / float64(s.samples)
	s.size = spectral.FastLength(2 * s.samples)
	s.fft = spectral.NewFFT(s.size)
	for _, c := range signals {
		s.signals = append(s.signals, waveform.Whiten(c))
		s.power = append(s.power, s.periodogram(s.signals[len(s.signals)-1].White))
	}
	s.removeMains()
	for _, c := range seasons {
		if c.Frequency <= 0.5 && c.Frequency*float64(s.samples) >= 2 {
			s.remove(cycle{frequency: c.Frequency, name: c.Name}, knownRatio)
		}
	}
	for tries := 0; tries < mostCycles+len(signals) && len(s.found) < mostCycles && ctx.Err() == nil; tries++ {
		signal, frequency := s.strongestLine()
		if signal < 0 {
			break
		}
		s.judge(signal, s.refine(signal, frequency))
	}
	if s.found == nil {
		return signals, nil
	}
	cleaned := make([]waveform.Column, len(signals))
	for i, w := range s.signals {
		cleaned[i] = w.Raw
	}
	return cleaned, s.found
}

// periodogram is summed over the trials, and scaled like half of what a wave's fit explains.
func (s *cycleSearch) periodogram(c waveform.Column) []float64 {
	padded, spectrum, power := make([]float64, s.size), make([]complex128, s.size/2+1), make([]float64, s.size/2+1)
	for _, values := range c {
		clear(padded)
		present := 0.0
		for t, v := range values {
			if !math.IsNaN(v) {
				padded[t], present = v, present+1
			}
		}
		s.fft.Forward(spectrum, padded)
		for k, z := range spectrum {
			power[k] += (real(z)*real(z) + imag(z)*imag(z)) / max(present, 1)
		}
	}
	return power
}

// around lists the power from one distance to another on both sides of a frequency, in bins of the longest trial.
func (s *cycleSearch) around(power []float64, frequency float64, from, to int) []float64 {
	values := make([]float64, 0, 2*(to-from+1))
	for distance := from; distance <= to; distance++ {
		for _, side := range []float64{-1, 1} {
			f := frequency + side*float64(distance)/float64(s.samples)
			if f*float64(s.samples) >= 1 && f <= 0.5 {
				values = append(values, power[int(math.Round(f*float64(s.size)))])
			}
		}
	}
	return values
}

// floor is the mean of some power as their median tells it, which other lines do not move.
func (s *cycleSearch) floor(power []float64) float64 {
	if len(power) == 0 {
		return math.Inf(1)
	}
	slices.Sort(power)
	root := 1 - 1/(9*s.trials) // the cube root of median over mean, by Wilson and Hilferty
	return power[len(power)/2] / (root * root * root)
}

// threshold adapts a ratio for one trial to the sum of several, which varies less.
func (s *cycleSearch) threshold(ratio float64) float64 { return 1 + (ratio-1)/math.Sqrt(s.trials) }

func (s *cycleSearch) explained(signal int, wv waveform.Wave) (sum float64) {
	for _, values := range s.signals[signal].White {
		_, explained := wv.Fit(values, waveform.Hat{})
		sum += explained / 2
	}
	return sum
}

// strongestLine finds the peak that stands highest above its floor, or gives -1.
func (s *cycleSearch) strongestLine() (signal int, frequency float64) {
	signal, highest := -1, s.threshold(lineRatio*0.8) // a line may fall between bins
	width := 2 * farBins * s.size / s.samples
	for i, power := range s.power {
		if s.oscillators[i] {
			continue
		}
		first, last := fewestCycles*s.size/s.samples, int(fastestCycle*float64(s.size))
		for from := first; from < last; from += width {
			block := power[from:min(from+width, last)]
			peak := slices.Max(block)
			f := float64(from+slices.Index(block, peak)) / float64(s.size)
			if s.near(s.rhythms, f) {
				continue
			}
			around := s.around(power, f, 2, farBins)
			// The floor is at least the median, so most peaks are ruled out without sorting.
			if countBelow(around, peak/highest) <= len(around)/2 {
				continue
			}
			if ratio := peak / s.floor(around); ratio > highest {
				signal, frequency, highest = i, f, ratio
			}
		}
	}
	return signal, frequency
}

func countBelow(values []float64, limit float64) (n int) {
	for _, v := range values {
		if v < limit {
			n++
		}
	}
	return n
}

func (s *cycleSearch) near(frequencies []float64, f float64) bool {
	return slices.ContainsFunc(frequencies, func(other float64) bool { return math.Abs(f-other)*float64(s.samples) < 2 })
}

// refine finds the frequency that fits best, by parabolas through ever closer points.
func (s *cycleSearch) refine(signal int, frequency float64) float64 {
	at := func(f float64) float64 { return s.explained(signal, waveform.NewWave(f, s.samples)) }
	for _, bins := range []float64{0.25, 0.05, 0.005} {
		step := bins / float64(s.samples)
		below, here, above := at(frequency-step), at(frequency), at(frequency+step)
		if bend := 2*here - below - above; bend > 0 {
			frequency += step * max(-2, min(2, (above-below)/(2*bend)))
		}
	}
	return frequency
}

// judge removes a line if it is a clock's, and otherwise keeps it from being tried again.
func (s *cycleSearch) judge(signal int, frequency float64) {
	s.rhythms = append(s.rhythms, frequency)
	wv := waveform.NewWave(frequency, s.samples)
	sharp, steady := s.examine(signal, frequency, wv)
	if !sharp {
		return
	}
	// An oscillator's mark on another signal looks steady there, so its likeliest source has a say too.
	if source := s.mostTakenUp(wv); steady && source != signal {
		signal = source
		_, steady = s.examine(source, frequency, wv)
		steady = steady && !s.oscillators[source]
	}
	if !steady {
		s.oscillators[signal] = true
		return
	}
	s.remove(cycle{frequency: s.fundamental(signal, frequency)}, faintRatio)
}

// fundamental is the slowest line of which a frequency is a harmonic.
func (s *cycleSearch) fundamental(signal int, frequency float64) float64 {
	const highestHarmonic = 6
	for k := float64(highestHarmonic); k > 1; k-- {
		f := frequency / k
		if f*float64(s.samples) >= fewestCycles && s.ratio(signal, f, waveform.NewWave(f, s.samples)) > s.threshold(lineRatio) {
			return f
		}
	}
	return frequency
}

// ratio is a wave's power in a signal, over the floor around it.
func (s *cycleSearch) ratio(signal int, frequency float64, wv waveform.Wave) float64 {
	return s.explained(signal, wv) / s.floor(s.around(s.power[signal], frequency, 2, farBins))
}

// remove subtracts a cycle and those of its harmonics that show, if it stands ratio
// times above the floor in one signal and is at least faint in another.
func (s *cycleSearch) remove(c cycle, ratio float64) {
	var waves []waveform.Wave
	strong, measure := false, s.ratio
	if c.name == mains {
		measure = s.humRatio
	}
	shown := make([]float64, len(s.signals))
	for k, f := range s.overtones(c) {
		wv, highest := waveform.NewWave(f, s.samples), 0.0
		ratios := make([]float64, len(s.signals))
		for i := range s.signals {
			ratios[i] = measure(i, f, wv)
			if ratios[i] > highest {
				highest = ratios[i]
			}
		}
		chance := math.Log(float64(len(s.signals)))
		if k > 0 && !(highest > s.threshold(knownRatio+chance)) {
			continue
		}
		waves, strong = append(waves, wv), strong || highest > s.threshold(ratio+chance)
		for i, r := range ratios {
			shown[i] = max(shown[i], r)
		}
	}
	for i, r := range shown {
		if r > s.threshold(faintRatio) {
			c.signals = append(c.signals, i)
		}
	}
	if !strong || len(c.signals) < 2 {
		return
	}
	s.found = append(s.found, c)
	for i, w := range s.signals {
		if c.name == mains {
			for _, wv := range waves {
				w.Subtract(wv, int(mainsCycles/c.frequency))
			}
		} else {
			w.SubtractAll(waves)
		}
		s.power[i] = s.periodogram(w.White)
	}
}
