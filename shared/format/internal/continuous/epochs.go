package continuous

import (
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/internal/stats/span"
)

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

func choose(f *reader.File, events []Event) ([]Event, error) {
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
	events, err := r.Events()
	if err == nil {
		events, err = choose(f, events)
	}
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
			cuts, last = append(cuts, cut{fmt.Sprint(i + 1), g.part(from, e.Sample+hi)}), e.Sample+hi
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
		f.Notef("%d of the trials overlap the one before", overlaps)
	}
	f.Notef("cut %s of %d samples around %s", reader.Count(len(cuts), "trial"), hi-lo, catalogue(events))
	return cuts, float64(lo) / r.Rate, nil
}

// whole returns the segments of an epoched recording: all, or those of the conditions that were asked for.
func (r *Recording) whole(f *reader.File) (cuts []cut, err error) {
	add := func(g Segment) { cuts = append(cuts, cut{Segment: g}) }
	if f.Epochs == "" {
		for _, g := range r.Segments {
			add(g)
		}
		if slices.ContainsFunc(r.Conditions, func(e Event) bool { return e.Name != r.Conditions[0].Name }) {
			f.Notef("conditions for --epochs: %s", catalogue(r.Conditions))
		}
		return cuts, nil
	}
	chosen, err := choose(f, r.Conditions)
	for _, e := range chosen {
		add(r.Segments[e.Sample])
	}
	return cuts, err
}

// Triggers finds where a stimulus channel changes to a code other than zero.
type Triggers struct {
	Events  []Event
	last    int
	started bool
}

// Add takes the channel's next code.
func (t *Triggers) Add(code, sample int) {
	if code != t.last && code != 0 && t.started {
		t.Events = append(t.Events, Event{Name: fmt.Sprint(code), Sample: sample})
	}
	t.last, t.started = code, true
}

// Condition names an epoch for Recording.Conditions. As in MNE, each part of a name such as left/loud selects it too.
func Condition(name string, segment int) Event {
	return Event{Name: name, Aliases: strings.Split(name, "/"), Sample: segment}
}
