package analysis

import (
	"context"

	"github.com/headwater-net/headwater/shared/internal/methods/spikes"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// The values of Spikes.Method.
const (
	bothTests      = "both"
	paperTest      = "paper"
	regressionTest = "regression"
)

// settleMethod chooses the tests, and records the rules that shape them for every target.
func (j *spikeJob) settleMethod(s *setup) {
	j.rules, j.settings.CountOnly = s.Set, !s.On(rules.FittedTail)
	if j.Method == auto {
		j.Method = paperTest
		if s.On(rules.SpikeRegression) {
			j.Method = bothTests
			s.Decide(rules.SpikeRegression, "", "A point-process regression had four fifths of the significance level and the nearest-neighbour test the rest, with one conditioning set.")
		}
	}
	if j.settings.Paced = s.On(rules.SpikePace); j.settings.Paced && !j.settings.Linear && j.isPair() && len(j.Given) >= spikes.FewestPaced {
		s.Decide(rules.SpikePace, "", pacedText)
	}
	j.ladder.Store(&learntLadder{Ladder: spikes.NewLadder(j.recording)})
	j.learns = j.Method != paperTest && !j.isPair() && s.On(rules.SpikeLatencies)
	if j.Method == paperTest {
		return
	}
	if s.On(rules.SpikeBackground) {
		shortest, longest := j.ladder.Load().Reach(j.recording)
		s.Decide(rules.SpikeBackground, "", "The regression tested ranges of lags from %.2g to %.2g (in the data's unit of time), "+
			"each against the lags before it and those after it.", shortest, longest)
	}
	if j.screens() && !j.isPair() {
		j.settings.MostSpikes = spikes.Budget(len(j.sources))
		if j.Method == bothTests && len(j.sources)-1 > spikes.Finalists {
			s.Decide(rules.SpikeScreen, "", "The nearest-neighbour test was applied to candidates that the regression had not selected, "+
				"and only to the two that looked best against 15 surrogates.")
		}
	}
}

// learntLadder has the regression's ranges of lags, and the number of clear links that weighted them.
type learntLadder struct {
	*spikes.Ladder
	links int
}

// learn takes seconds, so it waits until the job runs. A guess at the time goes without.
func (j *spikeJob) learn(ctx context.Context) error {
	ladder := spikes.NewLadder(j.recording)
	links, err := ladder.Learn(ctx, j.recording)
	if err == nil {
		j.ladder.Store(&learntLadder{ladder, links})
	}
	return err
}

const pacedText = "Local permutations also matched the joint pace of the conditioning units."

func (j *spikeJob) screens() bool { return j.rules.On(rules.SpikeScreen) && !j.NoShortcuts }

// latencyDecisions concern all units, but are known only once the job runs.
func (j *spikeJob) latencyDecisions() []Decision {
	var log rules.Log
	if links := j.ladder.Load().links; links > 0 {
		log.Decide(rules.SpikeLatencies, "", "The regression's share of the significance level was weighted towards the latencies of the pairs with a clear effect (%d).", links)
	}
	return log.Decisions
}

// decisions records the rules that acted on one unit's search.
func (j *spikeJob) decisions(unit int, search *spikes.Search, links []spikes.Link) []Decision {
	log, name := rules.Log{Set: j.rules}, j.recording.Names[j.targets[unit]]
	if unit == 0 {
		log.Decisions = j.latencyDecisions()
	}
	if search.UsedPace && !j.isPair() {
		log.Decide(rules.SpikePace, name, pacedText)
	}
	if search.Thinned {
		log.Decide(rules.SpikeScreen, name, "Nearest-neighbour estimates used about %d of the target's spikes, from eight parts of the recording.", j.settings.MostSpikes)
	}
	if search.Retested {
		log.Decide(rules.SpikeSampleTimes, name, "Nearest-neighbour tests used %g sample times for each spike, and a p-value near the significance level "+
			"was the geometric mean over up to %d sets of them.", max(spikes.DenseRatio, j.SampleRatio), spikes.MostDraws)
	}
	if search.Mirrored {
		log.Decide(rules.SpikeBackground, name, "A source shared the target's rate, so in the nearest-neighbour test its past had to tell more than its future.")
	}
	var weak, synchronous bool
	for _, l := range links {
		weak, synchronous = weak || l.ValueFrom == spikes.Regression, synchronous || l.Synchronous
	}
	if weak {
		log.Decide(rules.SpikeWeakValue, name, "Links too weak for the nearest-neighbour estimator took their value from the regression's likelihood.")
	}
	if synchronous && log.On(rules.SpikeSynchrony) {
		log.Decide(rules.SpikeSynchrony, name, "Links whose correlogram had a peak or trough across zero lag were marked as doubtful.")
	}
	return log.Decisions
}
