package analysis

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Testing holds the choice of null hypothesis.
type Testing struct {
	Null  string `json:"null,omitempty" default:"auto" choices:"nulls" help:"how surrogates are made; auto takes residual, which moves what the conditions leave of a source in time or between trials"`
	Block int    `json:"block,omitempty" min:"2" help:"block and local nulls: length of a block or range, in samples (default a tenth of a trial)"`
}

const auto = "auto"

func init() {
	choices := []option.Choice{{Name: auto}}
	for _, kind := range surrogate.Kinds() {
		choices = append(choices, option.Choice{Name: kind.Name})
	}
	option.Offer("nulls", choices)
}

// tester is all that the units of a job share about how they test.
type tester struct {
	raw  *series.Data
	data *estimator.Data
	// null is nil where each target chooses between a closed form and shifts.
	null       *surrogate.Kind
	surrogates surrogate.Settings
	rules      rules.Set
}

// settle checks the null against the estimator, and chooses it for the rows of all targets.
func (t *Testing) settle(s *setup, c *Common, d *estimator.Data, rows ...*lagged.Rows) (*tester, error) {
	asked := c.Surrogates
	if err := c.settleSurrogates(); err != nil {
		return nil, err
	}
	null, byTrials, err := s.ChooseNull(t.Null, d.Kind, c.Surrogates, rows)
	if err != nil {
		return nil, err
	}
	if null != nil {
		t.Null = null.Name
	}
	switch {
	case null != nil && null.TakesBlock:
		if t.Block == 0 {
			t.Block = max(2, rows[0].Len/len(rows[0].ByTrial())/10)
		}
	case t.Block != 0:
		return nil, fault.Inputf("--block does not apply to --null %s; use --null block or --null local", t.Null)
	case null != nil && null.ClosedForm:
		c.Surrogates = 0
		if asked != 0 {
			s.Notef("--null %s has a closed form, so the %d surrogates are not drawn", null.Name, asked)
		}
	}
	if trials := len(s.data.Trials); trials > 1 && !byTrials {
		s.Notef("the %d trials are not exchanged in the null, so a response that a stimulus evokes in two signals can pass for a link", trials)
	}
	return &tester{raw: s.data, data: d, null: null, rules: s.Set,
		surrogates: surrogate.Settings{Wanted: c.Surrogates, Block: t.Block, ByTrials: byTrials, Key: c.key().Sub(surrogateStream)}}, nil
}

func (t *Testing) mayUseResiduals() bool {
	kind, err := surrogate.Named(t.Null)
	return err != nil || kind.OnResiduals
}

func (t *tester) onResiduals() bool { return t.null != nil && t.null.OnResiduals }

// shifts reports whether surrogates are the source at another time.
func (t *tester) shifts() bool {
	return t.null != nil && (t.null.ShiftsInTime || t.null.OnResiduals && !t.surrogates.ByTrials)
}

// signal describes a target whose variables reach some lag back.
func (t *tester) signal(name string, target []lagged.Var, rows *lagged.Rows, lag int, backend search.Backend) network.Signal {
	surrogates := t.surrogates
	surrogates.Lag, surrogates.Key = lag, surrogates.Key.Sub(target[0].Process)
	return network.Signal{
		Name: name, Target: target, Rows: rows, Raw: t.raw, Data: t.data, Backend: backend,
		Null: t.null, Surrogates: surrogates, Log: &rules.Log{Set: t.rules},
	}
}

// record puts in the settings the null that was used, if it was one throughout,
// and how many surrogates exist, if fewer than were asked for.
func (t *Testing) record(r *Result, nulls []string, most int) {
	if len(slices.Compact(slices.Clone(nulls))) == 1 {
		t.Null = nulls[0]
	}
	if most == 0 {
		r.Settings.Base().Surrogates = 0
		return
	}
	recordSurrogates(r, most)
}

func recordSurrogates(r *Result, most int) {
	c := r.Settings.Base()
	if most < c.Surrogates {
		r.Notes = append(r.Notes, fmt.Sprintf("only %d distinct surrogates exist, of the %d wanted", most, c.Surrogates))
		// Fewer would be refused if the settings were run again.
		c.Surrogates = max(most, significance.FewestSurrogates(c.Alpha))
	}
}

// recordFit notes a fitted tail among the ways in which a result's p-values were obtained.
func recordFit(r *Result, from []string) {
	if slices.Contains(from, significance.Fitted) {
		r.decide(rules.FittedTail, "P-values too small for the surrogates to resolve were read from a tail fitted to them.")
	}
}

func (r *Result) decide(rule rules.Rule, text string) {
	r.Decisions = append(r.Decisions, Decision{Rule: rule.Name, Text: text})
}
