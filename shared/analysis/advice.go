package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/internal/stats/prepare"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// needs groups processes by what is wrong with them.
type needs struct {
	trending, drifting, swelling, slow []int
	// factor is a decimation that suits all those that are slow.
	factor int
}

func (s *setup) diagnose(processes []int, maxLag int) (n needs) {
	for _, p := range processes {
		d := s.diagnosis(p, maxLag)
		switch {
		case d.Trends:
			n.trending = append(n.trending, p)
		case d.Drifts:
			n.drifting = append(n.drifting, p)
		case d.Swells:
			n.swelling = append(n.swelling, p)
		}
		if d.Decimate > 0 {
			n.slow = append(n.slow, p)
			if n.factor == 0 || d.Decimate < n.factor {
				n.factor = d.Decimate
			}
		}
	}
	return n
}

// advise warns of continuous processes that are oversampled for lags of up to
// maxLag (0 for any) and, if the method assumes that they are stationary, of
// those that are far from it. Each warning names its remedy.
func (s *setup) advise(c *Common, processes []int, maxLag int, stationary bool) {
	n := s.diagnose(processes, maxLag)
	if stationary && n.trending != nil {
		s.Warnf("%s: the signal follows a trend (it is not stationary), so links may be false or missed; remove it with --detrend", quoted(s.names(n.trending)))
	}
	if stationary && n.drifting != nil {
		harm := "false links are more likely than alpha says"
		if s.subtractedDrifts() {
			harm = "links may be missed"
		}
		s.Warnf("%s: the signal drifts like a random walk (it is not stationary), so %s; %s", quoted(s.names(n.drifting)), harm, s.driftRemedy(c, n.drifting, processes))
	}
	if stationary && n.swelling != nil {
		s.Warnf("%s: the signal's spread differs over five times between parts of the recording (it is not stationary), so links may be false or missed; %s",
			quoted(s.names(n.swelling)), s.swellRemedy(c, n.swelling))
	}
	if n.slow != nil {
		s.Warnf("%s: the signal hardly changes within the longest lag of %d (it is oversampled), so slower links are out of reach; %s",
			quoted(s.names(n.slow)), maxLag, s.slowRemedy(c, n, processes, maxLag))
	}
}

func (s *setup) driftRemedy(c *Common, drifting, all []int) string {
	switch {
	case c.Difference:
		return "keep a steady stretch with --span"
	case len(drifting) < len(all) && s.On(rules.TailoredAdvice):
		return "analyse its differences instead, with " + s.differenceOnly(c, drifting)
	}
	return "analyse its differences instead, with --difference"
}

// diagnosis is that of the data without their clocks. But a polynomial only takes the widest
// swings out of a random walk, so a process that drifted and is still slow is judged as it was.
func (s *setup) diagnosis(process, maxLag int) prepare.Diagnosis {
	const slowLag = 10
	if s.subtractedDrifts() && prepare.Remembers(s.data, process, slowLag) {
		if p := slices.Index(s.withClocks.Names, s.data.Names[process]); p >= 0 {
			if before := prepare.Diagnose(s.withClocks, p, maxLag); before.Drifts {
				return before
			}
		}
	}
	return prepare.Diagnose(s.data, process, maxLag)
}

func (s *setup) subtractedDrifts() bool {
	return slices.ContainsFunc(s.Decisions, func(d Decision) bool { return d.Rule == rules.Drifts.Name || d.Rule == rules.Trends.Name })
}

// differenceOnly is the flag that adds processes to those already differenced.
func (s *setup) differenceOnly(c *Common, processes []int) string {
	list := strings.TrimPrefix(c.DifferenceOnly+","+strings.Join(s.names(processes), ","), ",")
	if strings.ContainsAny(list, " \t\"'$`\\;&|<>()*?[]{}!#~") {
		list = "'" + strings.ReplaceAll(list, "'", `'\''`) + "'"
	}
	return "--difference-only " + list
}

func (s *setup) swellRemedy(c *Common, swelling []int) string {
	const remedy = "keep a steady stretch with --span"
	// After these steps, a sample's number is no longer the one that --span counts.
	if !s.On(rules.TailoredAdvice) || c.Span != "" || c.Bin != "" || c.Decimate > 1 {
		return remedy
	}
	if from, to := prepare.SteadySpan(s.data, swelling); to > from {
		return fmt.Sprintf("%s %d:%d", remedy, from, to)
	}
	return remedy
}

// slowRemedy advises decimation only if the fastest signal bears it.
func (s *setup) slowRemedy(c *Common, n needs, all []int, maxLag int) string {
	fast := func(p int) bool { return !slices.Contains(n.slow, p) && !prepare.BearsDecimation(s.data, p, n.factor) }
	switch {
	case !s.On(rules.TailoredAdvice) || !slices.ContainsFunc(all, fast):
		return fmt.Sprintf("try --decimate %d, or longer lags", n.factor*max(1, c.Decimate))
	case c.Difference:
		return fmt.Sprintf("decimating would lose the faster signals, so try lags of up to %d", n.factor*maxLag)
	}
	return fmt.Sprintf("decimating would lose the faster signals, so analyse its changes with %s, or try lags of up to %d", s.differenceOnly(c, n.slow), n.factor*maxLag)
}
