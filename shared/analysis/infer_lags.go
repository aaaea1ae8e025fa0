package analysis

import (
	"cmp"
	"fmt"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

func (r *Infer) settleLags(s *setup) error {
	for _, lag := range []struct {
		flag  string
		time  *string
		least int
		set   func(int)
	}{
		{"max-lag", &r.MaxLagTime, 1, func(n int) { r.MaxLag = n }},
		{"min-lag", &r.MinLagTime, 0, func(n int) { r.MinLag = &n }},
		{"max-target-lag", &r.MaxTargetLagTime, 0, func(n int) { r.MaxTargetLag = &n }},
		{"reach", &r.ReachTime, 1, func(n int) { r.Reach = n }},
	} {
		if *lag.time == "" {
			continue
		}
		samples, err := s.bounds(lag.flag, *lag.time, 0)
		if err != nil {
			return err
		}
		if samples[0] < lag.least || samples[0] > longestLag {
			return fault.Inputf("--%s %s is %d samples at %g Hz, and must be from %d to %d", lag.flag, *lag.time, samples[0], s.data.Rate, lag.least, longestLag)
		}
		lag.set(samples[0])
		*lag.time = ""
	}
	r.MaxLag = cmp.Or(r.MaxLag, rules.UsualLag)
	switch {
	case *r.MinLag > r.MaxLag:
		return fault.Inputf("--min-lag %d is above --max-lag %d", *r.MinLag, r.MaxLag)
	case r.Reach != 0 && r.Reach <= r.MaxLag:
		return fault.Inputf("--reach %d is not above --max-lag %d, up to which every lag is searched", r.Reach, r.MaxLag)
	case r.Measure == "mi" && r.MaxTargetLag != nil:
		return fault.Inputf("--max-target-lag does not apply to --measure mi, which leaves out the target's past")
	case r.Measure == "te" && r.MaxTargetLag == nil:
		r.MaxTargetLag = new(r.MaxLag)
	}
	return nil
}

// settleReach also refuses what only the residual null can do.
func (n *inference) settleReach(s *setup, autoLags bool) error {
	switch {
	case n.tester.onResiduals():
		if n.Reach == 0 && autoLags && s.On(rules.LongerLags) {
			n.Reach = rules.UsualReach
		}
	case n.Reach != 0:
		return fault.Inputf("--reach does not apply to the %s estimator with --null %s; raise --max-lag instead", n.Estimator, n.Null)
	case n.regions != nil:
		return fault.Inputf("--regions does not apply to the %s estimator with --null %s; use --null residual, with an estimator other than discrete", n.Estimator, n.Null)
	}
	return nil
}

func (r *Infer) warnOfLongerLags(result *Result) {
	var first *Target
	count, longest := 0, 0
	for i, t := range result.Targets {
		if t.Beyond != nil {
			first, count, longest = cmp.Or(first, &result.Targets[i]), count+1, max(longest, t.Beyond.Lag)
		}
	}
	if first == nil {
		return
	}
	more, flag := "", "max-lag"
	if count > 1 {
		more = fmt.Sprintf(" (and %d more like it)", count-1)
	}
	if r.Reach > 0 {
		flag = "reach"
	}
	result.Warnings = append(result.Warnings, fmt.Sprintf("there is evidence beyond the lags that were searched: %q → %q at lag %d%s; search it with --%s %d",
		first.Beyond.Source, first.Name, first.Beyond.Lag, more, flag, longest+1))
}
