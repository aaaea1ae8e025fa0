package analysis

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/fault"
	"github.com/headwater-net/headwater/shared/internal/lagged"
)

// samples reads a number of samples, or a time in s or ms from origin.
func (s *setup) samples(flag, text string, origin float64) (int, error) {
	text = strings.TrimSpace(text)
	number, timed := strings.CutSuffix(text, "s")
	if !timed {
		n, err := strconv.ParseInt(text, 10, 32)
		if err != nil {
			return 0, fault.Inputf("--%s: %q is not a whole number of samples, or a time such as 0.2s or 200ms", flag, text)
		}
		return int(n), nil
	}
	number, milli := strings.CutSuffix(number, "m")
	seconds, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if milli {
		seconds /= 1000
	}
	n := math.Round((seconds - origin) * s.data.Rate)
	switch {
	case err != nil || !(math.Abs(n) < math.MaxInt32):
		return 0, fault.Inputf("--%s: %q is not a time such as 0.2s or 200ms", flag, text)
	case s.data.Rate == 0:
		return 0, fault.Inputf("--%s: %q is a time, but the sampling rate is unknown; give --rate, or count in samples", flag, text)
	}
	return int(n), nil
}

// bounds reads numbers of samples or times joined by colons. If one has a unit
// all must, or 0:500ms might mean two things; but 0 needs none.
func (s *setup) bounds(flag, text string, origin float64) ([]int, error) {
	var all []int
	timed := strings.Contains(text, "s")
	for part := range strings.SplitSeq(text, ":") {
		if part = strings.TrimSpace(part); timed && part == "0" {
			part = "0s"
		} else if timed && !strings.HasSuffix(part, "s") {
			return nil, fault.Inputf("--%s: %q mixes samples and times; give each number a unit, as in 200ms:500ms", flag, text)
		}
		n, err := s.samples(flag, part, origin)
		if err != nil {
			return nil, err
		}
		all = append(all, n)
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
