package direction

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

const (
	fewestPeriods      = 10
	enoughPeriods      = 50
	leastConcentration = 0.6
	clockLike          = 0.9 // steadiness
)

// Rhythm describes one process's oscillation.
type Rhythm struct {
	Process string `json:"process"`
	// Period is the mean number of samples per cycle.
	Period float64 `json:"period"`
	// Frequency is in Hz, where the sampling rate is known.
	Frequency float64 `json:"frequency,omitempty"`
	// Concentration is the share of the power in the octave around that frequency.
	Concentration float64 `json:"concentration"`
	// Broadband marks a signal whose phase has no clear meaning.
	Broadband bool `json:"broadband"`
}

// rhythm is a process with its phase. Its trials lie end to end, each followed
// by a NaN, so that the end of a trial is one more gap.
type rhythm struct {
	Rhythm
	signal, phase []float64
	pass          band
	edge          int
	scale         float64 // what the signal was divided by
	unit          string
}

func newRhythm(data *series.Data, process int, pass band, isPhase bool) (*rhythm, error) {
	r := &rhythm{Rhythm: Rhythm{Process: data.Names[process]}, pass: pass}
	if data.Units != nil {
		r.unit = data.Units[process]
	}
	for _, trial := range data.Trials {
		r.signal = append(append(r.signal, trial.Values[process]...), math.NaN())
	}
	low, high := math.Inf(1), math.Inf(-1)
	for start, end := range stretches(r.signal) {
		low, high = min(low, slices.Min(r.signal[start:end])), max(high, slices.Max(r.signal[start:end]))
	}
	if !(high > low) {
		return nil, fault.Inputf("%q is constant or empty, so it has no phase; leave it out with --processes", r.Process)
	}
	if isPhase {
		if err := r.takePhases(high - low); err != nil {
			return nil, err
		}
	} else {
		r.findPhases(max(high, -low))
	}
	r.Period = meanPeriod(r.phase)
	if math.IsNaN(r.Period) {
		return nil, fault.Inputf("%q has too few periods between its gaps and trial ends: %d samples are lost at each end of a stretch, "+
			"and none is longer than twice that; use longer trials, or a higher or wider --band", r.Process, r.edge)
	}
	if math.IsInf(r.Period, 0) {
		return nil, fault.Inputf("%q has too few periods: its phase does not advance; leave it out with --processes", r.Process)
	}
	r.Frequency = data.Rate / r.Period
	r.Concentration = concentration(r.signal, pass, r.Period)
	if math.IsNaN(r.Concentration) {
		r.Concentration = 0
	}
	r.Broadband = r.Concentration < leastConcentration
	return r, nil
}

// findPhases takes a rough phase first, to learn how much of the ends to give up.
func (r *rhythm) findPhases(scale float64) {
	r.scale = scale
	for i := range r.signal {
		r.signal[i] /= scale
	}
	rough := meanPeriod(hilbertPhases(r.signal, r.pass, 0))
	r.edge = len(r.signal)
	if edge := max(rough, r.pass.ringing()); edge < float64(r.edge) {
		r.edge = int(math.Ceil(edge))
	}
	r.phase = hilbertPhases(r.signal, r.pass, r.edge)
}

// takePhases accepts radians, wrapped or not. Anything else both spans more than
// a turn and keeps jumping by more than half of one.
func (r *rhythm) takePhases(extent float64) error {
	r.phase = slices.Clone(r.signal)
	var jumps, net, travel float64
	for start, end := range stretches(r.phase) {
		for i := start + 1; i < end; i++ {
			step := r.phase[i] - r.phase[i-1]
			net, travel = net+step, travel+math.Abs(step)
			if math.Abs(step) > math.Pi {
				jumps += math.Abs(step)
			}
		}
	}
	if extent > 2*math.Pi+0.1 && (jumps > travel/4 || math.Abs(net) < travel/20) {
		return fault.Inputf("--phases: %q does not look like a phase in radians: it spans %.4g and does not advance steadily; "+
			"convert degrees to radians, or drop --phases if it is a signal", r.Process, extent)
	}
	unwrap(r.phase)
	for i, phase := range r.phase {
		r.signal[i] = math.Cos(phase)
	}
	return nil
}

func (r *rhythm) warning() string {
	return fmt.Sprintf("%q is too broadband for its phase, or the index, to mean much: only %.0f%% of its power lies in the octave "+
		"around its mean frequency; pick one rhythm with --band", r.Process, 100*r.Concentration)
}

// parseBands gives each process its band, from entries LOW:HIGH for all and
// NAME=LOW:HIGH for one.
func parseBands(entries []string, data *series.Data) ([]band, error) {
	own := map[int]band{}
	const all = -1
	for _, entry := range entries {
		process, text := all, entry
		if at := strings.LastIndexByte(entry, '='); at >= 0 {
			var err error
			if process, err = data.Index(entry[:at]); err != nil {
				return nil, fmt.Errorf("--band: %w", err)
			}
			text = entry[at+1:]
		}
		pass, err := parseBand(text, data.Rate)
		if err != nil {
			return nil, err
		}
		if _, twice := own[process]; twice {
			return nil, fault.Inputf("--band: %q is a second band for the same signal; write NAME=LOW:HIGH to give each its own", entry)
		}
		own[process] = pass
	}
	bands := slices.Repeat([]band{own[all]}, len(data.Names))
	delete(own, all)
	for process, pass := range own {
		bands[process] = pass
	}
	return bands, nil
}

func parseBand(text string, rate float64) (band, error) {
	var ends []float64
	for part := range strings.SplitSeq(text, ":") {
		value, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil {
			value = math.NaN()
		}
		ends = append(ends, value)
	}
	if len(ends) != 2 || !(ends[0] < ends[1]) {
		return band{}, fault.Inputf("--band: %q is not a range LOW:HIGH with LOW below HIGH, such as 8:12", text)
	}
	limit := fmt.Sprintf("%g Hz, half the sampling rate", rate/2)
	if rate == 0 {
		rate, limit = 1, "0.5 cycles per sample; for a band in Hz, give the sampling rate with --rate"
	}
	if ends[0] <= 0 || ends[1] >= rate/2 {
		return band{}, fault.Inputf("--band: %s lies outside the Nyquist range, which is above 0 and below %s", text, limit)
	}
	return band{ends[0] / rate, ends[1] / rate}, nil
}
