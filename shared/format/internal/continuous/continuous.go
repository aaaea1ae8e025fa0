// Package continuous reads a span, or trials around events, from a long
// recording, without touching the rest of it.
package continuous

import (
	"context"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/head"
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
	// Length is in samples, and Channels names those that it concerns, unless it concerns all.
	Length   int
	Channels []string
}

// Segment is a stretch without interruption.
type Segment struct {
	// Stored is the index in the file of its first sample, and Clock its place on the clock.
	Stored, Clock, Length int
}

// part is the stretch of g between two places on the clock.
func (g Segment) part(from, to int) Segment {
	return Segment{g.Stored + from - g.Clock, from, to - from}
}

// Flags are the options that apply to any such recording.
var Flags = []string{"epochs", "marks"}

// Recording is the chosen channels of a file.
type Recording struct {
	Names, Units []string
	Rate         float64
	Positions    head.Places
	// Segments are in order and do not overlap.
	Segments []Segment
	// Epoched says that the segments are trials. Start is the time in seconds at which they begin, or else the clock.
	Epoched bool
	Start   float64
	// Conditions, if any, name the epochs. The Sample of each is the index of its segment.
	Conditions []Event
	// Read fills out, which has a slice per channel, from a stored sample on.
	Read func(out [][]float64, from int) error
	// Unblocked says that Read is fastest for a whole trial at once.
	Unblocked bool
	// Events returns all events, and Marks those among which the bad spans and the breaks are. Either may be nil.
	Events, Marks func() ([]Event, error)
}

// Known returns events that have been read already, for Recording.Events or Marks.
func Known(events []Event) func() ([]Event, error) {
	return func() ([]Event, error) { return events, nil }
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
	name string
	Segment
}

// Data reads what the file's options ask for.
func (r *Recording) Data(ctx context.Context, f *reader.File) (*series.Data, error) {
	if len(r.Segments) == 0 {
		return nil, f.Errorf("it holds no samples")
	}
	if r.Events == nil {
		r.Events = Known(nil)
	}
	if f.Rate > 0 && f.Rate != r.Rate {
		if r.Rate > 0 {
			f.Notef("--rate %g replaces the file's %g Hz", f.Rate, r.Rate)
		}
		r.Start, r.Rate = r.Start*r.Rate/f.Rate, f.Rate
	}
	bad, err := r.heedMarks(ctx, f)
	if err != nil {
		return nil, err
	}
	d := &series.Data{Names: r.Names, Rate: r.Rate, Positions: r.Positions}
	for _, unit := range r.Units {
		d.Units = append(d.Units, strings.NewReplacer("uV", "µV", "μ", "µ").Replace(unit))
	}
	cuts, start, err := r.plan(f)
	if err != nil {
		return nil, err
	}
	d.Start = start
	for _, c := range cuts {
		trial := series.Trial{Name: c.name, Values: make([][]float64, len(r.Names))}
		for p := range trial.Values {
			trial.Values[p] = make([]float64, c.Length)
		}
		if err := r.fill(ctx, trial.Values, c); err != nil {
			return nil, err
		}
		bad.blank(trial.Values, c.Clock)
		d.Trials = append(d.Trials, trial)
	}
	bad.report(f, d.Samples())
	return d, nil
}

// plan chooses the trials to read, if they fit in memory, and gives the time at which they start.
func (r *Recording) plan(f *reader.File) (cuts []cut, start float64, err error) {
	s, err := reader.Span(f.Options)
	if err != nil {
		return nil, 0, err
	}
	remedy := reader.ReadLess
	f.Cropped = true
	switch {
	case f.Epochs != "" && r.Conditions == nil:
		cuts, start, err = r.epochs(f, s)
	case r.Epoched:
		f.Cropped, start, remedy = false, r.Start, "read fewer channels with --processes, or fewer trials with --epochs"
		cuts, err = r.whole(f)
	default:
		cuts, start, err = r.span(f, s)
	}
	if err != nil {
		return nil, 0, err
	}
	if f.Peek {
		cuts, f.Cropped = cuts[:1], true
		cuts[0].Length = min(cuts[0].Length, reader.PeekSamples)
	}
	samples := 0.0
	for _, c := range cuts {
		samples += float64(c.Length) + 3 // a slice takes the room of three numbers
	}
	return cuts, start, f.Reserve(samples*float64(len(r.Names)), remedy)
}

// fill reads in blocks, so that it can be cancelled and stays in the cache.
func (r *Recording) fill(ctx context.Context, values [][]float64, c cut) error {
	block := max(256, (1<<16)/len(values))
	if r.Unblocked {
		block = c.Length
	}
	out := make([][]float64, len(values))
	for lo := 0; lo < c.Length && ctx.Err() == nil; lo += block {
		for p := range out {
			out[p] = values[p][lo:min(lo+block, c.Length)]
		}
		if err := r.Read(out, c.Stored+lo); err != nil {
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
	lo, hi, err := s.Samples(r.end(), r.Rate, r.Start)
	if err != nil {
		return nil, 0, f.Errorf("%w", err)
	}
	if needed, err := span.ParseSpan("span", f.Needed); err == nil && !s.IsSet() && len(r.Segments) == 1 {
		if from, to, err := needed.Samples(hi, r.Rate, r.Start); err == nil {
			// A sample to spare absorbs rounding. Spans in samples count from the first one read.
			if s, hi = needed, min(hi, to+1); needed.From.Seconds {
				lo = max(0, from-1)
			}
		}
	}
	for _, g := range r.Segments {
		if from, to := max(lo, g.Clock), min(hi, g.Clock+g.Length); from < to {
			cuts = append(cuts, cut{Segment: g.part(from, to)})
		}
	}
	switch {
	case cuts == nil:
		return nil, 0, f.Errorf("the recording was paused for all of the span")
	case len(cuts) > 1:
		f.Notef("the recording is interrupted, so its %d pieces are read as trials", len(cuts))
	case r.Rate > 0:
		start = r.Start + float64(cuts[0].Clock)/r.Rate
	}
	// Finding the events may mean reading the whole file, which a span is meant to avoid.
	if !s.IsSet() && len(f.Processes) == 0 && !f.Peek {
		if events, err := r.Events(); err != nil {
			f.Warnf("the events cannot be read: %v", err)
		} else if len(events) > 0 {
			f.Notef("events for --epochs: %s", catalogue(events))
		}
	}
	return cuts, start, nil
}
