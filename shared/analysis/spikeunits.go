package analysis

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/spikes"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// longestHistory is the most intervals of one train, as in the options' tags.
const longestHistory = 20

// settleUnits keeps the units that take part, and gives each its role.
func (j *spikeJob) settleUnits(s *setup) error {
	histories, err := j.givenHistories(s)
	if err != nil {
		return err
	}
	if err := j.keepUnits(s, histories); err != nil {
		return err
	}
	if j.recording, err = spikes.NewRecording(s.data, s.On(rules.SpikeClock)); err != nil {
		return err
	}
	s.Warnings = append(s.Warnings, j.recording.Warnings...)
	if j.recording.OnGrid {
		s.Notef("the times lie on a grid of %.4g; spikes in the same step do not count as each other's past", j.recording.Tick)
		s.Decide(rules.SpikeClock, "", "Times were counted in steps of the recording's clock (%.4g), and spikes in one step were not taken as each other's past.", j.recording.Tick)
	}
	j.Given = nil
	for unit, name := range s.data.Names {
		if n := histories[name]; n > 0 {
			j.given, j.Given = append(j.given, spikes.History(unit, n)...), append(j.Given, fmt.Sprintf("%s:%d", name, n))
		}
	}
	if j.Given == nil {
		j.GivenHistory = 1 // the given units were left out, and the settings must still repeat the run
	}
	if err := j.settleTrialTime(s); err != nil {
		return err
	}
	if !j.isPair() {
		return j.settleNetwork(s, histories)
	}
	j.sources, j.targets = []int{slices.Index(s.data.Names, j.Source)}, []int{slices.Index(s.data.Names, j.Target)}
	return nil
}

// givenHistories reads --given as a number of intervals for each name.
func (j *spikeJob) givenHistories(s *setup) (map[string]int, error) {
	histories := map[string]int{}
	for _, text := range j.Given {
		name, n := text, j.GivenHistory
		if i := strings.LastIndex(text, ":"); i >= 0 && !slices.Contains(s.data.Names, text) {
			var err error
			name = text[:i]
			if n, err = strconv.Atoi(text[i+1:]); err != nil || n < 1 || n > longestHistory {
				return nil, fault.Inputf("--given: %q is not a name, or a name with 1 to %d intervals such as %s:2", text, longestHistory, name)
			}
		}
		switch _, err := s.process("given", name); {
		case err != nil:
			return nil, err
		case histories[name] > 0:
			return nil, fault.Inputf("--given names %q twice; %s:2 takes its first two intervals", name, name)
		case name == j.Target:
			return nil, fault.Inputf("--given names the target %q, whose history is always conditioned on; set its length with --target-history", name)
		case name == j.Source:
			return nil, fault.Inputf("--given names the source %q, which would leave it nothing to add", name)
		}
		histories[name] = n
	}
	return histories, nil
}

// keepUnits drops the units that a pair does not use, and those with too few spikes.
func (j *spikeJob) keepUnits(s *setup, histories map[string]int) error {
	findPair := func() error {
		if _, err := s.process("source", j.Source); err != nil {
			return err
		}
		_, err := s.process("target", j.Target)
		return err
	}
	if j.isPair() {
		if err := findPair(); err != nil {
			return err
		}
		var used []int
		for unit, name := range s.data.Names {
			if name == j.Source || name == j.Target || histories[name] > 0 {
				used = append(used, unit)
			}
		}
		s.data = s.data.Select(used)
	}
	s.leaveOut(func(unit int) string {
		if n := spikes.Count(s.data, unit); n < j.MinSpikes {
			return fmt.Sprintf("has too few spikes (%d, and --min-spikes is %d)", n, j.MinSpikes)
		}
		return ""
	})
	if j.isPair() {
		return findPair()
	}
	if len(s.data.Names) < 2 {
		return s.tooFew()
	}
	return nil
}

func (j *spikeJob) settleTrialTime(s *setup) error {
	const enough = 10
	trials, aligned := j.recording.Trials()
	switch {
	case j.TrialTime == "given" && trials < 2:
		return fault.Inputf("--trial-time given needs several trials, and only one has spikes")
	case j.TrialTime != "auto":
	case trials >= enough && aligned && s.On(rules.TrialTime):
		j.TrialTime = "given"
		s.Decide(rules.TrialTime, "", "The %d trials shared a time axis, so the time within the trial was conditioned on.", trials)
		s.Notef("the time within the trial is conditioned on, so that a response which units share is less likely to pass for a link")
	default:
		j.TrialTime = "ignored"
		if trials > 1 {
			s.Notef("the time within the trial is ignored, so a response that units share can pass for a link; see --trial-time")
		}
	}
	if j.TrialTime == "given" {
		j.given = append(j.given, j.recording.TrialTime())
	}
	return nil
}

func (j *spikeJob) settleNetwork(s *setup, histories map[string]int) (err error) {
	if j.targets, err = s.processes("targets", j.Targets); err != nil {
		return err
	}
	if j.sources, err = s.processes("sources", j.Sources); err != nil {
		return err
	}
	j.sources = slices.DeleteFunc(j.sources, func(unit int) bool { return histories[s.data.Names[unit]] > 0 })
	j.targets = slices.DeleteFunc(j.targets, func(unit int) bool {
		switch name := s.data.Names[unit]; {
		case histories[name] > 0:
			s.Notef("%q is given, so it is neither a source nor a target", name)
		case !slices.ContainsFunc(j.sources, func(source int) bool { return source != unit }):
			s.Notef("%q has no candidate sources, so it is not a target", name)
		default:
			err := j.recording.Enough(unit, j.settings)
			if err != nil {
				s.Warnf("%v; it is a source only", err)
			}
			return err != nil
		}
		return true
	})
	if len(j.targets) == 0 {
		return fault.Inputf("no target has a source to test; name other units in --sources or --targets, or fewer in --given%s", s.because())
	}
	j.Targets, j.Sources = s.names(j.targets), s.names(j.sources)
	return nil
}
