package rules

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/prepare"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/series"
)

// The rules that choose how sampled signals are tested.
var (
	FewValues = Rule{Name: "few_values", Since: release.First,
		Purpose: "Counts symbols where every process takes at most 16 values, since distances between them mean little."}
	TrialExchange = Rule{Name: "trial_exchange", Since: release.First,
		Purpose: "Makes surrogates by exchanging trials where there are enough, so that a response to a stimulus is no link."}
	TheilerWindow = Rule{Name: "theiler_window", Since: release.First,
		Purpose: "Leaves out neighbours within 10 samples where a slow source would otherwise raise the bar for all others."}
	WhiteResiduals = Rule{Name: "white_residuals", Since: release.First,
		Purpose: "Replaces a closed-form null by shifts for a target that is slow, or whose residuals are coloured or heavy-tailed."}
	DriftSafeguard = Rule{Name: "drift_safeguard", Since: release.First,
		Purpose: "Makes a linear link into a drifting target also beat shuffles within short stretches, since a shift cuts a drift in two."}
	CloseShifts = Rule{Name: "close_shifts", Since: release.First,
		Purpose: "Counts shifts of under 20 samples against a linear link, since without them a peak of chance looks too rare."}
	FittedTail = Rule{Name: "fitted_tail", Since: release.First,
		Purpose: "Reads a p-value that is too small to count from a tail fitted to the surrogates."}
	EarlyStop = Rule{Name: "early_stop", Since: release.First,
		Purpose: "Stops a test once its outcome is clear. --no-shortcuts turns it off too."}
)

var sampledRules = []Rule{FewValues, TrialExchange, TheilerWindow, WhiteResiduals, DriftSafeguard, CloseShifts, FittedTail, EarlyStop}

// FewLevels is the most values that a process of symbols takes. Each must be seen
// five times on average, the usual least count for a cell of a table.
const FewLevels = 16

// ChooseEstimator is for the processes in use.
func (l *Log) ChooseEstimator(d *series.Data, r *lagged.Recording, used []int) *estimator.Kind {
	many := slices.ContainsFunc(used, func(p int) bool { return (d.Symbols == nil || d.Symbols[p] == nil) && !few(r.Values[p]) })
	if !many && l.On(FewValues) {
		l.Notef("estimator: discrete, because the data take few distinct values")
		l.Decide(FewValues, "", "The data were treated as symbols, because no process took more than %d values.", FewLevels)
		return estimator.Discrete
	}
	l.Notef("estimator: ksg, because the data take many distinct values")
	return estimator.KSG
}

func few(values []float64) bool {
	var levels []float64
	for _, v := range values {
		if math.IsNaN(v) || slices.Contains(levels, v) {
			continue
		}
		levels = append(levels, v)
		if len(levels) > FewLevels {
			return false
		}
	}
	return 5*len(levels) <= len(values)
}

// ExchangesTrials reports whether every set of rows has trials enough to exchange.
func (l *Log) ExchangesTrials(surrogates int, rows []*lagged.Rows) bool {
	if !l.On(TrialExchange) || slices.ContainsFunc(rows, func(r *lagged.Rows) bool { return !surrogate.EnoughTrials(r, surrogates) }) {
		return false
	}
	l.Decide(TrialExchange, "", "There were trials enough to exchange, so a response that all trials share did not count as a link.")
	return true
}

// ChooseTheiler keeps a slow process from hiding the links of faster ones, where
// several sources compete under shifts. Its neighbours in time stay neighbours in a
// shift, which lifts its surrogates, and with them the bar for every candidate. The
// links of the Santa Fe extract appear only with this window.
func (l *Log) ChooseTheiler(d *series.Data, used []int) int {
	const window, fewestSamples = 10, 300
	long := slices.ContainsFunc(d.Trials, func(t series.Trial) bool { return t.Len() >= fewestSamples })
	if !l.On(TheilerWindow) || !long {
		return 0
	}
	i := slices.IndexFunc(used, func(p int) bool { return prepare.Remembers(d, p, window) })
	if i < 0 {
		return 0
	}
	l.Notef("Theiler window: %d samples, because %q changes slowly", window, d.Names[used[i]])
	l.Decide(TheilerWindow, "", "A Theiler window of %d samples was chosen, because %s changes slowly.", window, d.Names[used[i]])
	return window
}

// GuardsDrift reports whether shifts need the safeguard for a target. Without it,
// half of all networks of unrelated drifts had a link.
func (s Set) GuardsDrift(d *series.Data, target int) bool {
	return s.On(DriftSafeguard) && prepare.DriftsUnderNoise(d, target)
}

// ChooseNull returns the null that was asked for, or chooses one for "auto", and
// says whether it exchanges trials. Nil leaves each target to WhiteResiduals.
func (l *Log) ChooseNull(name string, e *estimator.Kind, surrogates int, rows []*lagged.Rows) (null *surrogate.Kind, byTrials bool, err error) {
	if name == "auto" {
		switch {
		case l.ExchangesTrials(surrogates, rows):
			name = surrogate.Trials
		case e.ClosedForm:
			return nil, false, nil
		default:
			name = surrogate.Shift
		}
	}
	null, err = surrogate.Named(name)
	if err != nil {
		return nil, false, err
	}
	if null.ClosedForm && !e.ClosedForm {
		return nil, false, fault.Inputf("--null %s does not apply to the %s estimator; use --estimator gaussian or another null", name, e.Name)
	}
	return null, null.ExchangesTrials, nil
}
