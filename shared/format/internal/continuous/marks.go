package continuous

import (
	"context"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// Mark makes an event of an annotation that runs between two places on the clock, in samples.
func Mark(name string, from, to float64, channels ...string) Event {
	// EEGLAB puts a boundary half-way between two samples, and it belongs to the later one.
	nearest := func(v float64) int {
		if math.IsNaN(v) {
			return -1e15
		}
		return int(max(-1e15, min(1e15, math.Floor(v+0.51))))
	}
	return Event{Name: name, Sample: nearest(from), Length: max(0, nearest(to)-nearest(from)), Channels: channels}
}

// meaning tells what a mark is, by the names that MNE, BrainVision and EEGLAB
// use. MNE joins a BrainVision marker's type and its description with a slash.
func (e Event) meaning() (isBreak, isBad bool) {
	for _, full := range append([]string{e.Name}, e.Aliases...) {
		for name := range strings.SplitSeq(strings.ToLower(full), "/") {
			name = strings.TrimSpace(strings.ReplaceAll(name, "_", " "))
			isBreak = isBreak || slices.Contains([]string{"boundary", "bad boundary", "edge boundary", "new segment"}, name)
			isBad = isBad || strings.HasPrefix(name, "bad")
		}
	}
	return isBreak, isBad && !isBreak
}

// badSpans are the stretches of the clock that become gaps.
type badSpans struct {
	marks []Event
	// spans has, for each channel and under -1 for all, stretches in order that do not overlap.
	spans map[int][][2]int
	// blanked counts the samples that became gaps.
	blanked int
}

// heedMarks splits the segments at the breaks, and returns the bad spans.
func (r *Recording) heedMarks(ctx context.Context, f *reader.File) (*badSpans, error) {
	bad := &badSpans{spans: map[int][][2]int{}}
	if r.Marks == nil || f.Marks == "ignore" || f.Peek {
		return bad, nil
	}
	marks, err := r.Marks()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		f.Warnf("the annotations cannot be read, so any bad spans and breaks are unknown: %v", err)
	}
	var breaks []int
	for _, e := range slices.SortedStableFunc(slices.Values(marks), func(a, b Event) int { return a.Sample - b.Sample }) {
		switch isBreak, isBad := e.meaning(); {
		case isBreak && !r.Epoched:
			breaks = append(breaks, e.Sample)
		case isBad:
			bad.add(e, r.Names)
		}
	}
	var pieces []Segment
	for _, g := range r.Segments {
		from, end := g.Clock, g.Clock+g.Length
		for ; len(breaks) > 0 && breaks[0] < end; breaks = breaks[1:] {
			if breaks[0] > from {
				pieces, from = append(pieces, g.part(from, breaks[0])), breaks[0]
			}
		}
		pieces = append(pieces, g.part(from, end))
	}
	r.Segments = pieces
	return bad, nil
}

// add takes marks in order of time. One without a length spoils its sample.
func (b *badSpans) add(e Event, names []string) {
	channels := []int{-1}
	if len(e.Channels) > 0 {
		channels = nil
		for _, name := range e.Channels {
			if p := slices.Index(names, name); p >= 0 {
				channels = append(channels, p)
			}
		}
	}
	for _, p := range channels {
		spans, end := b.spans[p], e.Sample+max(1, e.Length)
		if last := len(spans) - 1; last >= 0 && e.Sample <= spans[last][1] {
			spans[last][1] = max(spans[last][1], end)
		} else {
			b.spans[p] = append(spans, [2]int{e.Sample, end})
		}
	}
	if channels != nil {
		b.marks = append(b.marks, e)
	}
}

// blank makes gaps in a trial that begins at a place on the clock.
func (b *badSpans) blank(values [][]float64, clock int) {
	for p, spans := range b.spans {
		channels := values
		if p >= 0 {
			channels = values[p : p+1]
		}
		for _, s := range spans[sort.Search(len(spans), func(i int) bool { return spans[i][1] > clock }):] {
			from, to := max(0, s[0]-clock), min(len(values[0]), s[1]-clock)
			if from >= to {
				break
			}
			b.blanked += to - from
			for _, channel := range channels {
				for i := from; i < to; i++ {
					channel[i] = math.NaN()
				}
			}
		}
	}
}

func (b *badSpans) report(f *reader.File, samples int) {
	if b.blanked == 0 {
		return
	}
	say := f.Notef
	if 2*b.blanked > samples {
		say = f.Warnf
	}
	say("took the %s that the file marks as bad for gaps (%s); --marks ignore keeps them", reader.Count(b.blanked, "sample"), catalogue(b.marks))
}
