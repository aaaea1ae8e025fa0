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
	TwoTests = Rule{Name: "two_tests", Since: release.Version,
		Purpose: "Puts each variable to a regression test and to KSG, which share alpha, since neither finds every kind of link."}
	ResidualNull = Rule{Name: "residual_null", Since: release.Version,
		Purpose: "Tests what the conditions leave of a source, since shifts alone invent links where it follows them closely."}
	LongerLags = Rule{Name: "longer_lags", Since: release.Version,
		Purpose: "Without --max-lag, looks for evidence at lags up to 50 and extends the search to it."}
	SampledRows = Rule{Name: "sampled_rows", Since: release.Version,
		Purpose: "Lets KSG measure 4,096 samples spread over a longer recording, while regression uses all. --no-shortcuts turns it off too."}
	MoreSurrogates = Rule{Name: "more_surrogates", Since: release.Version,
		Purpose: "Draws four times the surrogates where a p-value is near its threshold, so that the seed decides less."}
	Misfit = Rule{Name: "misfit", Since: release.Version,
		Purpose: "Checks a regression's finding against nearest neighbours in the conditions, since an error of the fit can pass for a link."}
	SpreadTies = Rule{Name: "spread_ties", Since: release.Version,
		Purpose: "Spreads a value that many samples of a condition share, such as a resting zero, since KSG is slow there and invents links."}
	StandIns = Rule{Name: "stand_ins", Since: release.Version,
		Purpose: "Searches again without each strong source, in case it only stands in for drivers that it shares with the target."}
	Survey = Rule{Name: "survey", Since: release.Version,
		Purpose: "After a search, scores every pair for tests across subjects, and warns of evidence at lags that were not searched."}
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

var sampledRules = []Rule{
	FewValues, TwoTests, TrialExchange, ResidualNull, TheilerWindow, LongerLags, SampledRows,
	WhiteResiduals, DriftSafeguard, CloseShifts, EarlyStop, MoreSurrogates, FittedTail, Misfit, SpreadTies, StandIns, Survey,
}

const (
	// UsualLag is the longest lag that is always searched, as in Novelli et al. (2019).
	UsualLag = 5
	// UsualReach is the longest that LongerLags extends a search to: a third of a second
	// of EEG at 150 Hz, or four years of months.
	UsualReach = 50
	// FarShare is the part of alpha that lags beyond the usual ones get. It raises the
	// bar for the usual ones by 0.02 standard deviations, and theirs is one higher.
	FarShare = 0.05
	// MostRows is what SampledRows leaves. KSG's time per row is least up to here, where a test fits the cache.
	MostRows = 4096
	// MoreSurrogatesFactor halves the error of a fitted tail.
	MoreSurrogatesFactor = 4
	// MostSurrogates bring that error down to a tenth of a standard deviation.
	MostSurrogates = 1000
)

// FewLevels is the most values that a process of symbols takes. Each must be seen
// five times on average, the usual least count for a cell of a table.
const FewLevels = 16

// ChooseEstimator is for the processes in use. joined says that the analysis can join two tests.
func (l *Log) ChooseEstimator(d *series.Data, r *lagged.Recording, used []int, joined bool) *estimator.Kind {
	many := slices.ContainsFunc(used, func(p int) bool { return (d.Symbols == nil || d.Symbols[p] == nil) && !few(r.Values[p]) })
	if !many && l.On(FewValues) {
		l.Notef("estimator: discrete, because the data take few distinct values")
		l.Decide(FewValues, "", "The data were treated as symbols, because no process took more than %d values.", FewLevels)
		return estimator.Discrete
	}
	if joined && l.On(TwoTests) && l.On(ResidualNull) {
		l.Decide(TwoTests, "", "The two tests were chosen because the data take many distinct values.")
		return estimator.Combined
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
		case e.Parts != nil || e.Tests != (estimator.Shares{}) && l.On(ResidualNull):
			l.Decide(ResidualNull, "", "The null was chosen to respect each source's tie to the conditions.")
			name = surrogate.Residual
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
	switch {
	case null.ClosedForm && !e.ClosedForm, null.OnResiduals && e.Tests == (estimator.Shares{}):
		return nil, false, fault.Inputf("--null %s does not apply to the %s estimator; use --estimator gaussian or another null", name, e.Name)
	case !null.OnResiduals && e.Parts != nil:
		return nil, false, fault.Inputf("--null %s does not apply to the %s estimator; use --estimator ksg or --null residual", name, e.Name)
	case null.OnResiduals:
		return null, l.ExchangesTrials(surrogates, rows), nil
	}
	return null, null.ExchangesTrials, nil
}
