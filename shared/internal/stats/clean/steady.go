package clean

import "github.com/headwater-net/headwater/shared/internal/stats/waveform"

// mostTakenUp is the signal of which a wave explains the largest share.
func (s *cycleSearch) mostTakenUp(wv waveform.Wave) (signal int) {
	largest := 0.0
	for i, w := range s.signals {
		_, variance, n := w.White.Moments()
		if share := s.explained(i, wv) / (variance * n); share > largest {
			signal, largest = i, share
		}
	}
	return signal
}

// examine says whether a peak is a line, and whether that keeps its size and phase.
func (s *cycleSearch) examine(signal int, frequency float64, wv waveform.Wave) (sharp, steady bool) {
	rest := *s.signals[signal]
	rest.Raw, rest.White = rest.Raw.Clone(), rest.White.Clone()
	rest.Subtract(wv, 0)
	power := s.periodogram(rest.White)
	skirts, _, _ := waveform.Column{s.around(power, frequency, 1, nearBins)}.Moments()
	floor := s.floor(s.around(power, frequency, nearBins+1, farBins))
	// A rhythm that wanders leaves skirts beside its line.
	const skirtRatio = 4
	return s.explained(signal, wv) > s.threshold(lineRatio)*max(skirts, floor),
		skirts < s.threshold(skirtRatio)*floor && !s.humped(power, frequency) && !s.varies(signal, wv, floor)
}

// humped reports whether what a line leaves is gathered in its octave. The wave then
// changes from turn to turn, as a chaotic oscillator's does, however well it keeps time.
func (s *cycleSearch) humped(power []float64, frequency float64) bool {
	const ratio = 3 // Rössler's system has over 4 with a quarter of noise, and a season in noise under 1
	mean := func(from, to float64) float64 {
		bin := func(multiple float64) int { return min(len(power), int(multiple*frequency*float64(s.size))) }
		level, _, _ := waveform.Column{power[bin(from):bin(to)]}.Moments()
		return level
	}
	return mean(0.7, 1.4) > ratio*max(mean(0, 0.35), mean(2.2, 3))
}

// varies reports whether a wave's power differs between trials more like a random
// rhythm's than like a constant's under noise.
func (s *cycleSearch) varies(signal int, wv waveform.Wave, floor float64) bool {
	var powers []float64
	for _, values := range s.signals[signal].White {
		if _, explained := wv.Fit(values, waveform.Hat{}); explained > 0 {
			powers = append(powers, explained/2*float64(s.samples)/float64(len(values)))
		}
	}
	mean, variance, n := waveform.Column{powers}.Moments()
	noise := floor / n
	steady, random := 2*mean*noise-noise*noise, mean*mean
	return variance > steady+(random-steady)/3
}
