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
	// Two stretches are copies if they agree in this many changes of value. Each is
	// worth two bits or more, even between two symbols.
	provingChanges = 24
	// Changes are compared, since epochs often have their own baselines subtracted. They
	// agree to this share of a usual change, which allows for the rounding of a text file.
	copyTolerance = 0.01
	// Leaving out whole trials keeps the rest alike, as exchanging them needs, but is
	// done only if this many remain.
	enoughTrials = 10
)

// An overlap says that trial late begins at a sample of trial early, and follows it to the end of either.
type overlap struct{ early, late, offset int }

// Copies are the places where a recording holds the same samples twice.
type Copies struct {
	overlaps []overlap
	// lengths are those of the trials in which the overlaps were found.
	lengths []int
}

// FindCopies looks for repeated and overlapping trials, and for a trial that starts
// over. Trials before split are not compared with those from it on.
func FindCopies(d *series.Data, split int, log *rules.Log) Copies {
	var c Copies
	if !log.On(rules.Copies) || d.Events {
		return c
	}
	m := newMatcher(d)
	// Each trial is known by its first window in which anything changes.
	anchors := map[uint64][]waveform.Place{}
	for trial, t := range d.Trials {
		c.lengths = append(c.lengths, t.Len())
		m.windows(t, func(sample int, hash uint64) bool {
			anchors[hash] = append(anchors[hash], waveform.Place{Trial: trial, Sample: sample})
			return false
		})
	}
	repeated := make([]bool, len(d.Trials))
	for early, t := range d.Trials {
		if repeated[early] {
			continue
		}
		periodic := false
		m.windows(t, func(sample int, hash uint64) bool {
			const mostAlike = 64 // bounds the work on data with few patterns
			for _, anchor := range anchors[hash][:min(len(anchors[hash]), mostAlike)] {
				o := overlap{early, anchor.Trial, sample - anchor.Sample}
				own := o.late == early
				if o.offset < 0 || o.offset == 0 && o.late <= early || own && periodic || (early < split) != (o.late < split) || !m.agree(o) {
					continue
				}
				// A trial that starts over many times is a periodic signal.
				const mostRestarts = 8
				periodic = periodic || own
				if !own || o.offset*mostRestarts >= t.Len() {
					c.overlaps = append(c.overlaps, o)
					repeated[o.late] = repeated[o.late] || o.offset == 0 && d.Trials[o.late].Len() <= t.Len()
				}
			}
			return true
		})
	}
	return c
}

// A matcher compares stretches of a recording by their changes.
type matcher struct {
	d *series.Data
	// usual is each process's mean absolute change, where it changes.
	usual []float64
	// width is the number of samples in a window.
	width int
}

// hashed bounds the processes in a window's hash, each of which might round the other way in a copy.
const hashed = 8

func newMatcher(d *series.Data) matcher {
	m := matcher{d: d, usual: make([]float64, len(d.Names))}
	all := 1
	for p := range d.Names {
		changes := 0
		for _, values := range waveform.Of(d, p) {
			for i := 1; i < len(values); i++ {
				if change := math.Abs(values[i] - values[i-1]); change > 0 {
					m.usual[p], changes = m.usual[p]+change, changes+1
				}
			}
		}
		m.usual[p] /= float64(max(changes, 1))
		if p < hashed {
			all += changes
		}
	}
	m.width = max(2, min(provingChanges*d.Samples()/all, d.Samples()/len(d.Trials)/2))
	return m
}

// windows gives visit a rolling hash of each window that is not still, until it returns false.
func (m matcher) windows(t series.Trial, visit func(sample int, hash uint64) bool) {
	const base, steps = 0x9e3779b97f4a7c15, 7.3
	ring, leaving := make([]uint64, m.width), uint64(1)
	for range m.width {
		leaving *= base
	}
	var hash uint64
	for i := 1; i < t.Len(); i++ {
		var row uint64
		for p, values := range t.Values[:min(len(t.Values), hashed)] {
			row *= 1000003
			if change := values[i] - values[i-1]; math.Abs(change) > 0 {
				row += uint64(int64(math.Round(steps * change / m.usual[p])))
			}
		}
		hash, ring[i%m.width] = hash*base+row-leaving*ring[i%m.width], row
		if i >= m.width && hash != 0 && !visit(i-m.width, hash) {
			return
		}
	}
}

func (m matcher) agree(o overlap) bool {
	early, late := m.d.Trials[o.early], m.d.Trials[o.late]
	changes := 0
	for i := 1; i < min(early.Len()-o.offset, late.Len()); i++ {
		for p, usual := range m.usual {
			a, b := early.Values[p][o.offset+i]-early.Values[p][o.offset+i-1], late.Values[p][i]-late.Values[p][i-1]
			if math.Abs(a-b) > copyTolerance*usual {
				return false
			}
			if math.Abs(a+b) > 0 {
				changes++
			}
		}
	}
	return changes >= provingChanges
}

// Remove returns d, which may since have been resampled, with gaps in place of copies.
// Only copies that can meet in a window of the given width matter. Where too few whole
// trials would remain and the caller can slide a narrower window, it returns that width.
func (c Copies) Remove(d *series.Data, width int, canSlide bool, log *rules.Log) (_ *series.Data, narrower int) {
	var repeats, overlaps []overlap
	for _, o := range c.overlaps {
		o.offset = o.offset * d.Trials[o.early].Len() / c.lengths[o.early]
		if o.offset == 0 && o.early != o.late && c.lengths[o.late] <= c.lengths[o.early] {
			repeats = append(repeats, o)
		} else if o.offset < width {
			overlaps = append(overlaps, o)
		}
	}
	if repeats == nil && overlaps == nil {
		return d, 0
	}
	// Each trial's samples from cut on are to go.
	cut := make([]int, len(d.Trials))
	for i, t := range d.Trials {
		cut[i] = t.Len()
	}
	dropRepeats(d, repeats, cut, log)
	overlaps = slices.DeleteFunc(overlaps, func(o overlap) bool { return cut[o.early] == 0 || cut[o.late] == 0 })
	if len(overlaps) > 0 {
		narrower = separate(d, overlaps, cut, canSlide, log)
	}
	out := *d
	out.Trials = slices.Clone(d.Trials)
	for i, t := range d.Trials {
		if cut[i] < t.Len() {
			out.Trials[i].Values = waveform.Column(t.Values).Clone()
			for _, values := range out.Trials[i].Values {
				waveform.Blank(values[cut[i]:])
			}
		}
	}
	// Other trials keep their numbers, so only the last can go altogether.
	for len(out.Trials) > 1 && cut[len(out.Trials)-1] == 0 {
		out.Trials = out.Trials[:len(out.Trials)-1]
	}
	return &out, narrower
}

func dropRepeats(d *series.Data, repeats []overlap, cut []int, log *rules.Log) {
	var texts []string
	for _, o := range repeats {
		if cut[o.late] > 0 {
			cut[o.late] = 0
			texts = append(texts, fmt.Sprintf("trial %s repeats trial %s", waveform.TrialName(d, o.late), waveform.TrialName(d, o.early)))
		}
	}
	if texts != nil {
		log.Warnf("%s; a copy would pass for evidence of links, so it is left out", waveform.FirstFew(texts))
		log.Decide(rules.Copies, "", "Exact copies of earlier trials were left out (%d of %d trials).", len(texts), len(d.Trials))
	}
}

// separate keeps overlapping trials from sharing samples, in the way that loses least.
func separate(d *series.Data, overlaps []overlap, cut []int, canSlide bool, log *rules.Log) (narrower int) {
	first := overlaps[0]
	seen := fmt.Sprintf("trials overlap (trial %s begins at sample %d of trial %s)", waveform.TrialName(d, first.late), first.offset, waveform.TrialName(d, first.early))
	if first.early == first.late {
		seen = fmt.Sprintf("the recording starts over at sample %d%s", first.offset, waveform.InTrial(d, first.early))
	}
	seen += ", and copies of a sample would pass for evidence of links"
	thinned, closest, dropped := slices.Clone(cut), first.offset, 0
	for _, o := range overlaps {
		closest = min(closest, o.offset)
		if thinned[o.early] > 0 && thinned[o.late] > 0 {
			thinned[o.late], dropped = 0, dropped+1
		}
	}
	remaining := len(slices.DeleteFunc(slices.Clone(thinned), func(n int) bool { return n == 0 }))
	switch {
	case remaining >= enoughTrials:
		copy(cut, thinned)
		log.Warnf("%s, so %d of %d trials are left out; a window of at most %d samples keeps them all", seen, dropped, len(cut), closest)
		log.Decide(rules.Copies, "", "Trials that overlapped another were left out (%d of %d).", dropped, len(cut))
	case canSlide && closest > 0:
		log.Warnf("%s, so the trials are analysed in windows of at most %d samples", seen, closest)
		log.Decide(rules.Copies, "", "Since trials overlapped, windows were kept to at most %d samples, so that none held a sample twice.", closest)
		return closest
	default:
		for _, o := range overlaps {
			cut[o.early] = min(cut[o.early], o.offset)
		}
		log.Warnf("%s, so each sample is used once and its copies are treated as gaps", seen)
		log.Decide(rules.Copies, "", "Samples that the recording held more than once were used once.")
	}
	return 0
}
