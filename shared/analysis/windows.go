package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/ensemble"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// settleWindows checks the windows against the embeddings, slides through them if
// asked, and lists the outcome in the settings.
func (n *scans) settleWindows(s *setup) error {
	reach := 0
	for _, p := range n.pairs {
		reach = max(reach, n.longestDelay()+p.SourceState.Span(), 1+p.TargetState.Span())
	}
	if n.windows == nil {
		n.windows = []lagged.Window{{Start: reach, End: s.fullestEnd(reach)}}
	}
	for _, w := range n.windows {
		if err := s.checkWindow(w, reach); err != nil {
			return err
		}
	}
	var err error
	n.windows, _, _, err = s.slide(n.windows, n.Width, n.Step, len(n.pairs))
	if err != nil {
		return err
	}
	n.Windows, n.Width, n.Step = nil, "", ""
	seen := map[lagged.Window]bool{}
	for _, w := range n.windows {
		if seen[w] {
			return fault.Inputf("--windows gives %d:%d twice", w.Start, w.End)
		}
		seen[w], n.Windows = true, append(n.Windows, fmt.Sprintf("%d:%d", w.Start, w.End))
	}
	return nil
}

// fullestEnd returns the end of the window from start that whole trials fill best.
func (s *setup) fullestEnd(start int) int {
	var lengths []int
	for _, t := range s.data.Trials {
		lengths = append(lengths, t.Len())
	}
	slices.Sort(lengths)
	end, most := start+1, 0
	for i, length := range lengths {
		if rows := (length - start) * (len(lengths) - i); rows > most {
			end, most = length, rows
		}
	}
	return end
}

// slide returns the windows of a width that fit into others, or those themselves
// without a width. Each window makes so many units.
func (s *setup) slide(through []lagged.Window, widthText, stepText string, units int) (slid []lagged.Window, width, step int, err error) {
	if widthText == "" {
		if stepText != "" {
			return nil, 0, 0, fault.Inputf("--step moves a sliding window; give its --width too")
		}
		return through, 0, 0, checkCount(len(through), units)
	}
	width, err = s.duration("width", widthText)
	if err != nil {
		return nil, 0, 0, err
	}
	step, err = s.duration("step", cmp.Or(stepText, widthText))
	if err != nil {
		return nil, 0, 0, err
	}
	for _, w := range through {
		if width > w.End-w.Start {
			return nil, 0, 0, fault.Inputf("--width is %d samples, more than the window %d:%d that it slides through", width, w.Start, w.End)
		}
		if err := checkCount(len(slid)+(w.End-w.Start-width)/step+1, units); err != nil {
			return nil, 0, 0, err
		}
		slid = append(slid, slidThrough(w, width, step)...)
		if end := slid[len(slid)-1].End; end < w.End {
			s.Notef("the last %d samples, %d:%d, do not fill a window and are left out; choose a --width or --step that fits", w.End-end, end, w.End)
		}
	}
	return slid, width, step, nil
}

func slidThrough(w lagged.Window, width, step int) (slid []lagged.Window) {
	for start := w.Start; start+width <= w.End; start += step {
		slid = append(slid, lagged.Window{Start: start, End: start + width})
	}
	return slid
}

func checkCount(windows, units int) error {
	if windows*units > mostScans {
		return fault.Inputf("%d windows × %d pairs or targets pass the limit of %d scans; take fewer of either", windows, units, mostScans)
	}
	return nil
}

// duration reads a positive number of samples, or a time.
func (s *setup) duration(flag, text string) (int, error) {
	b, err := s.bounds(flag, text, 0)
	if err != nil {
		return 0, err
	}
	if len(b) != 1 || b[0] < 1 {
		return 0, fault.Inputf("--%s: %q is not a length of at least one sample", flag, text)
	}
	return b[0], nil
}

// survey passes each distinct set of rows to check, says how many trials are
// dropped, and returns the sum of cost over every delay of every unit.
func (n *scans) survey(s *setup, cost func(rows float64) float64, check func(w lagged.Window, rows *lagged.Rows) error) (work float64, err error) {
	r := n.data.Recording
	var short []lagged.Window
	least, most := r.Trials(), 0
	for _, w := range n.windows {
		// Pairs without gaps all have the same rows.
		var gapless *lagged.Rows
		fewest := r.Trials()
		for _, p := range n.pairs {
			rows, gaps := gapless, r.Gaps(p.Source)+r.Gaps(p.Target) > 0
			if rows == nil || gaps {
				rows = r.Covering(p.Variables(), w)
				if err := cmp.Or(check(w, rows), s.ctx.Err()); err != nil {
					return 0, err
				}
			}
			if err := n.checkRows(s, p, w, rows); err != nil {
				return 0, err
			}
			fewest = min(fewest, len(rows.Runs))
			if !gaps {
				gapless = rows
			}
			work += float64(len(p.Delays)*p.SourceState.Dimension) * cost(float64(rows.Len))
		}
		if lost := r.Trials() - fewest; lost > 0 {
			short, least, most = append(short, w), min(least, lost), max(most, lost)
		}
	}
	if len(short) == 1 {
		s.warnOfTrials(fromTo(least, most), fmt.Sprintf("the window %d:%d", short[0].Start, short[0].End))
	} else if short != nil {
		s.warnOfTrials(fromTo(least, most), fmt.Sprintf("%d of the windows, the first %d:%d", len(short), short[0].Start, short[0].End))
	}
	return work, nil
}

func (n *scans) checkRows(s *setup, p ensemble.Pair, w lagged.Window, rows *lagged.Rows) error {
	if fewest := n.data.FewestRows(p.SourceState.Dimension + p.TargetState.Dimension + 2); rows.Len < fewest {
		return fault.Inputf("too few samples: the window %d:%d has %d over %d trials, and an estimate needs %d; widen it", w.Start, w.End, rows.Len, len(rows.Runs), fewest)
	}
	// Each delay has a copy of the source's state, and a regression some fifty vectors that span the trials.
	copies, vectors := 4*len(p.Delays)*(p.SourceState.Dimension+1), 8*50
	bytes := float64(copies)*float64(rows.Len) + float64(vectors)*float64(rows.Len+len(rows.Runs)*n.longestDelay())
	bytes += n.data.Memory(float64(rows.Len), p.SourceState.Dimension+p.TargetState.Dimension+1)
	n.memory = max(n.memory, bytes)
	if err := s.fits(bytes, "the scan of one pair", "scan fewer --delays, or narrow the --windows"); err != nil {
		return err
	}
	return checkSize(n.data, rows.Len, p.SourceState.Dimension+1)
}
