package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

func (n *inference) fewestRows() int {
	const fewestForATest = 20
	return max(fewestForATest, n.data.FewestRows(len(n.given)+2))
}

// rows are those of some variables in a window, or with nil in whole trials.
func (n *inference) rows(vars []lagged.Var, w *lagged.Window) *lagged.Rows {
	r := n.data.Recording
	switch {
	case w == nil:
		return r.Rows(vars, lagged.Whole)
	case n.Width == "":
		return r.Covering(vars, *w)
	case r.Trials() == 1:
		return r.Rows(vars, *w)
	}
	// A sliding window may start before the lags allow.
	return r.Covering(vars, lagged.Window{Start: max(w.Start, lagged.Longest(vars)), End: w.End})
}

// settleRows settles the windows, and returns each target's rows in the fullest.
func (n *inference) settleRows(s *setup) ([]*lagged.Rows, error) {
	window, err := s.window("window", &n.Window)
	if err != nil {
		return nil, err
	}
	n.windows = []*lagged.Window{window}
	if n.Width != "" || n.Step != "" {
		return n.slide(s, window)
	}
	var all []*lagged.Rows
	for _, target := range n.targets {
		rows, err := s.usableRows(n.data.Recording, n.variables(target), window, n.fewestRows())
		if err = cmp.Or(err, s.ctx.Err()); err != nil {
			return nil, err
		}
		all = append(all, rows)
	}
	s.warnOfLosses(all, window)
	return all, nil
}

func (n *inference) slide(s *setup, whole *lagged.Window) (all []*lagged.Rows, err error) {
	whole = cmp.Or(whole, &lagged.Window{End: s.fullestEnd(0)})
	if err := s.checkWindow(*whole, 0); err != nil {
		return nil, err
	}
	windows, width, step, err := s.slide([]lagged.Window{*whole}, n.Width, n.Step, len(n.targets))
	if err != nil {
		return nil, err
	}
	n.Window, n.Width, n.Step = fmt.Sprintf("%d:%d", whole.Start, whole.End), fmt.Sprint(width), fmt.Sprint(step)
	n.windows = nil
	var fullest *lagged.Window
	most := -1
	for i := range windows {
		n.windows = append(n.windows, &windows[i])
		if most < width*len(s.data.Trials) {
			if rows := n.rows(n.variables(n.targets[0]), &windows[i]); rows.Len > most {
				fullest, most = &windows[i], rows.Len
			}
		}
	}
	for _, target := range n.targets {
		rows := n.rows(n.variables(target), fullest)
		if rows.Len < n.fewestRows() {
			return nil, fault.Inputf("too few samples: --width %d leaves at most %d for %q, and at least %d are needed; widen it", width, rows.Len, n.names[target], n.fewestRows())
		}
		all = append(all, rows)
	}
	return all, nil
}

// testable is false where gaps have emptied one window of many.
func (n *inference) testable(signal network.Signal) bool {
	return signal.Rows.Len >= n.fewestRows() && checkSize(n.data, signal.Rows.Len, 1) == nil && signal.Check() == nil
}

func untested(name string, rows *lagged.Rows, w *lagged.Window) Part {
	return Part{
		Target:   &Target{Name: name, Samples: rows.Len, Past: []int{}, StorageP: 1, P: 1, Sources: []Evidence{}},
		Warnings: []string{fmt.Sprintf("%q was not tested in the window %d:%d, where gaps or lags leave only %d samples", name, w.Start, w.End, rows.Len)},
	}
}

// slid returns the sliding windows of settled settings, or nil.
func (r *Infer) slid() []lagged.Window {
	var whole lagged.Window
	var width, step int
	_, err := fmt.Sscanf(r.Window+" "+r.Width+" "+r.Step, "%d:%d %d %d", &whole.Start, &whole.End, &width, &step)
	if err != nil || step < 1 || (whole.End-whole.Start)/step > mostScans {
		return nil
	}
	return slidThrough(whole, width, step)
}

// spread moves the targets and their links into their windows.
func spread(r *Result, windows []lagged.Window) {
	for targets := range slices.Chunk(r.Targets, len(r.Targets)/len(windows)) {
		w := windows[len(r.Windows)]
		r.Windows = append(r.Windows, Window{Start: w.Start, End: w.End, Links: standingLinks(targets), Targets: targets})
	}
	r.Links, r.Targets = nil, nil
}
