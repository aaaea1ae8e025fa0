package analysis

import (
	"fmt"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// usableRows returns the rows for some variables, in a window or (if nil) whole
// trials. Too few are an error that names the cause.
func (s *setup) usableRows(r *lagged.Recording, vars []lagged.Var, w *lagged.Window, fewest int) (*lagged.Rows, error) {
	longest := lagged.Longest(vars)
	var rows *lagged.Rows
	if w == nil {
		rows = r.Rows(vars, lagged.Whole)
	} else if err := s.checkWindow(*w, longest); err != nil {
		return nil, err
	} else {
		rows = r.Covering(vars, *w)
	}
	if rows.Len >= fewest {
		return rows, nil
	}
	gappiest := vars[0].Process
	for _, v := range vars {
		if r.Gaps(v.Process) > r.Gaps(gappiest) {
			gappiest = v.Process
		}
	}
	remedy := "record more, or shorten the lags"
	if w != nil {
		remedy = fmt.Sprintf("%d of %d trials cover the window %d:%d; widen or move it", len(rows.Runs), r.Trials(), w.Start, w.End)
	} else if rows.Dropped > 0 {
		remedy = fmt.Sprintf("gaps cost %d samples, and %q has the most; leave it out with --processes, or shorten the lags",
			rows.Dropped, s.data.Names[gappiest])
	}
	return nil, fault.Inputf("too few samples: of %d, lags up to %d leave %d, and at least %d are needed; %s",
		s.data.Samples(), longest, rows.Len, fewest, remedy)
}

// warnOfLosses says how many samples or trials the rows of the targets lack.
func (s *setup) warnOfLosses(rows []*lagged.Rows, w *lagged.Window) {
	least, most := s.data.Samples(), 0
	for _, r := range rows {
		lost := r.Dropped
		if w != nil {
			lost = len(s.data.Trials) - len(r.Runs)
		}
		least, most = min(least, lost), max(most, lost)
	}
	switch {
	case most == 0:
	case w == nil:
		s.Warnf("%s samples were dropped because they or their lags touch gaps", fromTo(least, most))
	default:
		s.warnOfTrials(fromTo(least, most), fmt.Sprintf("the window %d:%d", w.Start, w.End))
	}
}

func (s *setup) warnOfTrials(count, where string) {
	s.Warnf("%s of %d trials were dropped from %s, because they are too short or have gaps there", count, len(s.data.Trials), where)
}

func fromTo(least, most int) string {
	if least == most {
		return fmt.Sprint(most)
	}
	return fmt.Sprintf("%d to %d", least, most)
}

func newLocal(source, target string, rows *lagged.Rows, values []float64) Local {
	l := Local{Source: source, Target: target, Value: values}
	for _, run := range rows.Runs {
		for i := range run.Len {
			l.Trial, l.Sample = append(l.Trial, run.Trial), append(l.Sample, run.Start+i)
		}
	}
	return l
}
