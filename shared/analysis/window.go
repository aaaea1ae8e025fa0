package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/span"
)

// bounds reads numbers of samples, or times from origin, joined by colons. If one
// has a unit all must, or 200:500ms might mean two things; but 0 needs none.
func (s *setup) bounds(flag, text string, origin float64) ([]int, error) {
	var times []span.Time
	for part := range strings.SplitSeq(text, ":") {
		t, err := span.Parse(flag, part)
		if err != nil {
			return nil, err
		}
		times = append(times, t)
	}
	timed := slices.ContainsFunc(times, func(t span.Time) bool { return t.Seconds })
	all := make([]int, len(times))
	for i, t := range times {
		if !t.IsSet() {
			return nil, fault.Inputf("--%s: %q lacks a number", flag, text)
		}
		if timed && !t.Seconds && t.Value != 0 {
			return nil, fault.Inputf("--%s: %q mixes samples and times; give each number a unit, as in 200ms:500ms", flag, text)
		}
		var err error
		t.Seconds = timed
		if all[i], err = t.Sample(s.data.Rate, origin); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// window reads start:end, and rewrites the text in samples. It is nil for no text.
func (s *setup) window(flag string, text *string) (*lagged.Window, error) {
	if *text == "" {
		return nil, nil
	}
	ends, err := s.bounds(flag, *text, s.data.Start)
	if err != nil {
		return nil, err
	}
	if len(ends) != 2 || ends[0] >= ends[1] {
		return nil, fault.Inputf("--%s: %q is not start:end with at least one sample between; the end is excluded, so 200:201 is one sample", flag, *text)
	}
	*text = fmt.Sprintf("%d:%d", ends[0], ends[1])
	return &lagged.Window{Start: ends[0], End: ends[1]}, nil
}

func (s *setup) longestTrial() int {
	longest := 0
	for _, t := range s.data.Trials {
		longest = max(longest, t.Len())
	}
	return longest
}

// checkWindow refuses a window that lies outside the trials, or whose lags would.
func (s *setup) checkWindow(w lagged.Window, lag int) error {
	end := s.longestTrial()
	if lag >= end {
		return fault.Inputf("too few samples: lags reach %d back, and the longest trial has %d; shorten them", lag, end)
	}
	if w.Start >= lag && w.End <= end {
		return nil
	}
	usable := fmt.Sprintf("%d:%d", lag, end)
	if d := s.data; d.Rate > 0 {
		usable += fmt.Sprintf(" (%.6gs:%.6gs)", d.Start+float64(lag)/d.Rate, d.Start+float64(end)/d.Rate)
	}
	return fault.Inputf("the window %d:%d is outside the usable range %s: trials have up to %d samples, and the lags need %d before the window",
		w.Start, w.End, usable, end, lag)
}
