// Package continuous reads a span, or trials around events, from a long
// recording, without touching the rest of it.
package continuous

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/internal/stats/span"
	"github.com/headwater-net/headwater/shared/series"
)

// Event is a marker on the recording's clock.
type Event struct {
	Name string
	// Aliases are other names by which the user may know it.
	Aliases []string
	Sample  int
}

// Segment is a stretch without interruption.
type Segment struct {
	// Stored is the index in the file of its first sample, and Clock its place on the clock.
	Stored, Clock, Length int
}

// Recording is the chosen channels of a file.
type Recording struct {
	Names, Units []string
	Rate         float64
	// Segments are in order and do not overlap.
	Segments []Segment
	// Epoched says that the segments are trials that begin at Start seconds.
	Epoched bool
	Start   float64
	// Read fills out, which has a slice per channel, from a stored sample on.
	Read   func(out [][]float64, from int) error
	Events func() ([]Event, error)
}

// Split cuts n stored samples into segments at the given samples.
func Split(n int, breaks []int) []Segment {
	var segments []Segment
	lo := 0
	for _, hi := range append(slices.Sorted(slices.Values(breaks)), n) {
		if hi > lo && hi <= n {
			segments, lo = append(segments, Segment{lo, lo, hi - lo}), hi
		}
	}
	return segments
}

// cut is a trial to read.
type cut struct {
	name         string
	stored, size int
}

// Data reads what the file's options ask for.
func (r *Recording) Data(ctx context.Context, f *reader.File) (*series.Data, error) {
	if len(r.Segments) == 0 {
		return nil, f.Errorf("it holds no samples")
	}
	if f.Rate > 0 && f.Rate != r.Rate {
		f.Notef("--rate %g replaces the file's %g Hz", f.Rate, r.Rate)
		r.Start, r.Rate = r.Start*r.Rate/f.Rate, f.Rate
	}
	s, err := reader.Span(f.Options)
	if err != nil {
		return nil, err
	}
	d := &series.Data{Names: r.Names, Rate: r.Rate}
	for _, unit := range r.Units {
		d.Units = append(d.Units, strings.NewReplacer("uV", "µV", "μ", "µ").Replace(unit))
	}
	var cuts []cut
	switch f.Cropped = true; {
	case f.Epochs != "":
		cuts, d.Start, err = r.epochs(f, s)
	case r.Epoched:
		f.Cropped, d.Start = false, r.Start
		for _, g := range r.Segments {
			cuts = append(cuts, cut{stored: g.Stored, size: g.Length})
		}
	default:
		cuts, d.Start, err = r.span(f, s)
	}
	if err != nil {
		return nil, err
	}
	for _, c := range cuts {
		trial := series.Trial{Name: c.name, Values: make([][]float64, len(r.Names))}
		for p := range trial.Values {
			trial.Values[p] = make([]float64, c.size)
		}
		if err := r.fill(ctx, trial.Values, c); err != nil {
			return nil, err
		}
		d.Trials = append(d.Trials, trial)
	}
	return d, nil
}

// fill reads in blocks, so that it can be cancelled and stays in the cache.
func (r *Recording) fill(ctx context.Context, values [][]float64, c cut) error {
	block := max(256, (1<<16)/len(values))
	out := make([][]float64, len(values))
	for lo := 0; lo < c.size && ctx.Err() == nil; lo += block {
		for p := range out {
			out[p] = values[p][lo:min(lo+block, c.size)]
		}
		if err := r.Read(out, c.stored+lo); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r *Recording) end() int {
	last := r.Segments[len(r.Segments)-1]
	return last.Clock + last.Length
}

func (r *Recording) span(f *reader.File, s span.Span) (cuts []cut, start float64, err error) {
	lo, hi, err := s.Samples(r.end(), r.Rate, 0)
	if err != nil {
		return nil, 0, f.Errorf("%w", err)
	}
	if needed, err := span.ParseSpan("span", f.Needed); err == nil && !s.IsSet() && len(r.Segments) == 1 {
		if from, to, err := needed.Samples(hi, r.Rate, 0); err == nil {
			// A sample to spare absorbs rounding. Spans in samples count from the first one read.
			if s, hi = needed, min(hi, to+1); needed.From.Seconds {
				lo = max(0, from-1)
			}
		}
	}
	for _, g := range r.Segments {
		if from, to := max(lo, g.Clock), min(hi, g.Clock+g.Length); from < to {
			cuts, start = append(cuts, cut{stored: g.Stored + from - g.Clock, size: to - from}), float64(from)/r.Rate
		}
	}
	switch {
	case cuts == nil:
		return nil, 0, f.Errorf("the recording was paused for all of the span")
	case len(cuts) > 1:
		f.Notef("the recording is interrupted, so its %d pieces are read as trials", len(cuts))
		start = 0
	}
	// Finding the events may mean reading the whole file, which a span is meant to avoid.
	if !s.IsSet() && len(f.Processes) == 0 {
		if events, err := r.Events(); err != nil {
			f.Warnf("the events cannot be read: %v", err)
		} else if len(events) > 0 {
			f.Notef("events for --epochs: %s", catalogue(events))
		}
	}
	return cuts, start, nil
}

func catalogue(events []Event) string {
	counts := map[string]int{}
	for _, e := range events {
		counts[e.Name]++
	}
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		if c := reader.Natural(a, b); c != 0 {
			return c
		}
		return strings.Compare(a, b)
	})
	for i, name := range names {
		names[i] = fmt.Sprintf("%q ×%d", name, counts[name])
	}
	return reader.List(names)
}

// matching returns the events with a name. Only if there are none does it try
// aliases, and then ignore case and spaces.
func matching(events []Event, name string) []Event {
	loose := func(s string) string { return strings.ToLower(strings.ReplaceAll(s, " ", "")) }
	for _, test := range []func(Event) bool{
		func(e Event) bool { return e.Name == name },
		func(e Event) bool { return loose(e.Name) == loose(name) },
		func(e Event) bool {
			return slices.ContainsFunc(e.Aliases, func(alias string) bool { return loose(alias) == loose(name) })
		},
	} {
		if found := slices.DeleteFunc(slices.Clone(events), func(e Event) bool { return !test(e) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

func (r *Recording) chosenEvents(f *reader.File) ([]Event, error) {
	events, err := r.Events()
	if err != nil {
		return nil, err
	}
	if len(events) == 0 {
		return nil, f.Errorf("--epochs: the recording has no events")
	}
	chosen := matching(events, f.Epochs)
	if chosen == nil {
		for name := range strings.SplitSeq(f.Epochs, ",") {
			found := matching(events, name)
			if found == nil {
				return nil, f.Errorf("--epochs: there is no event named %q; the events are %s", name, catalogue(events))
			}
			chosen = append(chosen, found...)
		}
	}
	slices.SortStableFunc(chosen, func(a, b Event) int { return a.Sample - b.Sample })
	return slices.CompactFunc(chosen, func(a, b Event) bool { return a.Sample == b.Sample }), nil
}

func (r *Recording) epochs(f *reader.File, s span.Span) (cuts []cut, start float64, err error) {
	events, err := r.chosenEvents(f)
	if err != nil {
		return nil, 0, err
	}
	if !s.To.IsSet() {
		return nil, 0, f.Errorf("--epochs needs the trials' extent, as in --from -200ms --to 800ms")
	}
	lo, err := s.From.Sample(r.Rate, 0)
	if err != nil {
		return nil, 0, err
	}
	hi, err := s.To.Sample(r.Rate, 0)
	if err != nil {
		return nil, 0, err
	}
	if lo >= hi {
		return nil, 0, f.Errorf("--to %s must come at least a sample after --from %s", s.To.Text, s.From.Text)
	}
	overlaps, last := 0, 0
	for i, e := range events {
		from := e.Sample + lo
		g := r.Segments[max(0, sort.Search(len(r.Segments), func(i int) bool { return r.Segments[i].Clock > from })-1)]
		if from >= g.Clock && e.Sample+hi <= g.Clock+g.Length {
			if cuts != nil && from < last {
				overlaps++
			}
			cuts, last = append(cuts, cut{fmt.Sprint(i + 1), g.Stored + from - g.Clock, hi - lo}), e.Sample+hi
		}
	}
	final := r.Segments[len(r.Segments)-1]
	switch {
	case cuts == nil:
		return nil, 0, f.Errorf("--epochs: no trial fits in the recording without crossing its ends or an interruption; shorten --from and --to")
	case float64(len(cuts))*float64(hi-lo) > float64(1<<22/len(r.Names)+16*(final.Stored+final.Length)):
		return nil, 0, f.Errorf("--epochs: the %d trials would hold the recording more than 16 times over; shorten --from and --to", len(cuts))
	case len(cuts) < len(events):
		f.Warnf("left out %d of %d trials, which cross an end of the recording or an interruption", len(events)-len(cuts), len(events))
	}
	if overlaps > 0 {
		f.Warnf("%d of the trials overlap the one before, so they are not independent; shorten --from and --to", overlaps)
	}
	f.Notef("cut %s of %d samples around %s", reader.Count(len(cuts), "trial"), hi-lo, catalogue(events))
	return cuts, float64(lo) / r.Rate, nil
}
