package clean

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

const (
	// Wild samples lie at least this many times as far out as any other.
	wildRatio = 3
	// The tail is judged by this many samples next in size. In a power-law tail, k
	// times the logarithm of the ratio of the k-th largest to the next is exponential
	// (Rényi), and passes wildSpacing times the mean of those others once in 24,000.
	tailSamples, wildSpacing = 30, 12
	// Up to this many wild samples are glitches. More may be events, and are glitches
	// only if they leave no trace and are under wildShare of the samples.
	fewGlitches, wildShare = 3, 0.01
	// A value that lies this many times the others' range away is no measurement, however often it comes.
	fillRatio = 1000
)

// fillCodes are what loggers and archives write for a missing value. They need lie only codeRatio times the range away.
var fillCodes = []float32{99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999}

const codeRatio = 3

// MendWild returns d with gaps in place of fill values and wild samples, and warns of each.
func MendWild(d *series.Data, log *rules.Log) *series.Data {
	if !log.On(rules.WildSamples) {
		return d
	}
	mended := map[int]waveform.Column{}
	var reports []string
	for _, p := range continuousProcesses(d) {
		c, total := waveform.Of(d, p), 0
		for _, find := range []func(waveform.Column) ([]waveform.Place, bool){fillValues, fillValues, outlying, jumping} {
			places, fill := find(c)
			if places == nil || !fill && len(places) > fewGlitches && leaveTrace(d, p, places) {
				continue
			}
			reports = append(reports, wildReport(d, p, places, fill))
			c, total = c.Clone(), total+len(places)
			for _, at := range places {
				c[at.Trial][at.Sample] = math.NaN()
			}
		}
		if total > 0 {
			mended[p] = c
			log.Decide(rules.WildSamples, d.Names[p], "In %q, %s far outside the signal's range became gaps.", d.Names[p], waveform.Counted(total, "sample"))
		}
	}
	const mostWarnings = 5
	for _, report := range reports[:min(len(reports), mostWarnings)] {
		log.Warnf("%s", report)
	}
	if len(reports) > mostWarnings {
		log.Warnf("%d processes in all have wild samples that are treated as gaps; the result's decisions name them", len(mended))
	}
	return waveform.With(d, mended)
}

func wildReport(d *series.Data, process int, places []waveform.Place, fill bool) string {
	var where []string
	for _, at := range places {
		where = append(where, fmt.Sprint(at.Sample, waveform.InTrial(d, at.Trial)))
	}
	value := waveform.Of(d, process).At(places[0])
	remedy := "if that is a true value, keep it with --off " + rules.WildSamples.Name
	if fill {
		remedy = fmt.Sprintf("if it marks a missing value, say so with --missing %g", value)
	}
	return fmt.Sprintf("%q holds %g, far from its other values, so sample %s (counted from 0) is treated as a gap; %s",
		d.Names[process], value, waveform.FirstFew(where), remedy)
}

// fillValues finds the samples that hold one value far beyond all others.
func fillValues(c waveform.Column) (places []waveform.Place, fill bool) {
	least, largest := c.Extremes(math.Inf(-1), math.Inf(1))
	low, high := c.Extremes(least, largest)
	for _, end := range [][2]float64{{largest, largest - high}, {least, low - least}} {
		value, distance, ratio := end[0], end[1], float64(fillRatio)
		if slices.Contains(fillCodes, float32(value)) {
			ratio = codeRatio
		}
		// Zero far from a signal's level is a dropout, but also what rare events rise from.
		if high > low && distance > ratio*(high-low) && value != 0 {
			return c.Where(func(_ waveform.Place, v float64) bool { return v == value }), true
		}
	}
	return nil, false
}

// outlying finds the samples that are wild by their distance from the median.
func outlying(c waveform.Column) (places []waveform.Place, fill bool) {
	median, _ := c.Bulk()
	return beyondTail(c, func(values []float64, i int) float64 { return math.Abs(values[i] - median) }), false
}

// jumping finds the samples that are wild by their distance from both neighbours,
// as a glitch in a smooth or drifting signal is.
func jumping(c waveform.Column) (places []waveform.Place, fill bool) {
	places = beyondTail(c, func(values []float64, i int) float64 {
		if i == 0 || i == len(values)-1 {
			return 0
		}
		return min(math.Abs(values[i]-values[i-1]), math.Abs(values[i]-values[i+1]))
	})
	places = slices.DeleteFunc(places, func(at waveform.Place) bool {
		v := c[at.Trial][at.Sample-1:]
		return (v[1] > v[0]) != (v[1] > v[2])
	})
	if len(places) == 0 {
		return nil, false
	}
	return places, false
}

// beyondTail finds the few samples whose size the tail of the others cannot explain.
func beyondTail(c waveform.Column, size func(values []float64, i int) float64) []waveform.Place {
	most := max(fewGlitches, int(wildShare*float64(c.Samples())))
	// Only the largest matter, so the list is cut back whenever it has doubled.
	var top []float64
	wanted, floor := most+tailSamples+1, 0.0
	trim := func() {
		slices.Sort(top)
		slices.Reverse(top)
		top = top[:min(len(top), wanted)]
	}
	for _, values := range c {
		for i := range values {
			if s := size(values, i); s > floor {
				top = append(top, s)
			}
			if len(top) == 2*wanted {
				trim()
				floor = top[wanted-1]
			}
		}
	}
	trim()
	spacing := func(k int) float64 { return float64(k) * math.Log(top[k-1]/top[k]) }
	for k := min(most, len(top)-tailSamples-1); k >= 1; k-- {
		if top[k-1] < wildRatio*top[k] {
			continue
		}
		usual := 0.0
		for j := k + 1; j <= k+tailSamples; j++ {
			usual += spacing(j) / tailSamples
		}
		if spacing(k) > wildSpacing*usual {
			return c.Where(func(at waveform.Place, _ float64) bool { return size(c[at.Trial], at.Sample) >= top[k-1] })
		}
	}
	return nil
}

// leaveTrace reports whether some process is displaced at a fixed time before or
// after most bursts of wild samples. Events do that, and glitches do not.
func leaveTrace(d *series.Data, process int, places []waveform.Place) bool {
	const reach, displaced, enough = 20, 6, 50
	var firsts, lasts []waveform.Place
	for i, at := range places {
		if i == 0 || places[i-1] != (waveform.Place{Trial: at.Trial, Sample: at.Sample - 1}) {
			firsts, lasts = append(firsts, at), append(lasts, at)
		}
		lasts[len(lasts)-1] = at
	}
	if len(firsts) <= fewGlitches {
		return false
	}
	own := waveform.Of(d, process)
	centre, _ := own.Bulk()
	for p := range d.Names {
		c := waveform.Of(d, p)
		median, spread := c.Bulk()
		for lag := -reach; lag <= reach; lag++ {
			ends := lasts
			if lag < 0 {
				ends = firsts
			}
			var moves []float64
			for _, at := range ends[:min(len(ends), enough)] {
				if move := c.At(waveform.Place{Trial: at.Trial, Sample: at.Sample + lag}) - median; !math.IsNaN(move) {
					moves = append(moves, move*math.Copysign(1, own.At(at)-centre))
				}
			}
			slices.Sort(moves)
			if n := len(moves); lag != 0 && n > fewGlitches && max(moves[(n-1)/2], -moves[n/2])*math.Sqrt(float64(n)) > displaced*spread {
				return true
			}
		}
	}
	return false
}
