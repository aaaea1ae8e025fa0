package clean

import (
	"math"

	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
)

const (
	mains = "mains"
	// The mains keep within this share of 50 or 60 Hz, and mostly within mainsWander of their own mean.
	mainsTolerance, mainsWander = 0.01, 0.002
	// So their size and phase are fitted anew after this many cycles.
	mainsCycles = 50
)

// removeMains looks at 50 and 60 Hz. Hum wanders, so it need not be steady as other clocks must.
func (s *cycleSearch) removeMains() {
	for _, hertz := range []float64{50, 60} {
		nominal := hertz / s.rate
		if nominal*(1+mainsTolerance) > 0.5 || nominal*float64(s.samples) < fewestCycles {
			continue
		}
		first, last := int(math.Round(nominal*(1-mainsTolerance)*float64(s.size))), int(math.Round(nominal*(1+mainsTolerance)*float64(s.size)))
		signal, frequency, highest := 0, nominal, 0.0
		for i, power := range s.power {
			floor := s.mainsFloor(i, nominal)
			for k := first; k <= last; k++ {
				if power[k] > highest*floor {
					signal, frequency, highest = i, float64(k)/float64(s.size), power[k]/floor
				}
			}
		}
		if highest < s.threshold(2*knownRatio) {
			continue
		}
		if frequency = s.refine(signal, frequency); math.Abs(frequency/nominal-1) < mainsTolerance {
			s.remove(cycle{frequency: frequency, name: mains}, 2*knownRatio)
		}
	}
}

// mainsBins is how far to each side a line of the mains may spread.
func (s *cycleSearch) mainsBins(frequency float64) int {
	return int(mainsWander * frequency * float64(s.samples))
}

func (s *cycleSearch) mainsFloor(signal int, frequency float64) float64 {
	spread := s.mainsBins(frequency)
	return s.floor(s.around(s.power[signal], frequency, 2+2*spread, farBins+6*spread))
}

// humRatio is like ratio, for a line that may be spread over many bins.
func (s *cycleSearch) humRatio(signal int, frequency float64, wv waveform.Wave) float64 {
	power, _, bins := waveform.Column{s.around(s.power[signal], frequency, 1, s.mainsBins(frequency))}.Moments()
	floor := s.mainsFloor(signal, frequency)
	line := s.explained(signal, wv) / floor
	// A broad rhythm does not double the power from one part in a hundred to the next.
	if !(power > 2*floor) {
		return line
	}
	return max(line, 1+(power/floor-1)*math.Sqrt(bins))
}

// overtones lists a cycle's harmonics. Those of the mains may be folded back by sampling.
func (s *cycleSearch) overtones(c cycle) []float64 {
	all := waveform.Harmonics(c.frequency)
	const mostFolded = 5
	for k := len(all) + 1; c.name == mains && k <= mostFolded; k++ {
		f := math.Abs(math.Remainder(float64(k)*c.frequency, 1))
		if f > c.frequency/10 && !s.near(all, f) {
			all = append(all, f)
		}
	}
	return all
}
