package analysis

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/prepare"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Testing holds the choice of null hypothesis.
type Testing struct {
	Null  string `json:"null,omitempty" default:"auto" enum:"auto,trials,shift,shuffle,block,local,conditional,iaaft,analytic" help:"how surrogates are made; auto exchanges trials if there are enough, and otherwise shifts the source in time"`
	Block int    `json:"block,omitempty" min:"2" help:"block and local nulls: length of a block or range, in samples (default a tenth of a trial)"`
}

const auto = "auto"

// settle checks the null against the estimator, and chooses it for the rows of
// all targets. For the Gaussian estimator it may leave auto, for each target to
// settle by its residuals.
func (t *Testing) settle(s *setup, c *Common, estimatorName string, rows ...*lagged.Rows) error {
	if t.Null == surrogate.Analytic && estimatorName != estimator.Gaussian {
		return fault.Inputf("--null analytic does not apply to the %s estimator; use --estimator gaussian or another null", estimatorName)
	}
	asked := c.Surrogates
	if err := c.settleSurrogates(); err != nil {
		return err
	}
	switch {
	case t.Null == surrogate.Block || t.Null == surrogate.Local:
		if t.Block == 0 {
			t.Block = max(2, rows[0].Len/len(rows[0].ByTrial())/10)
		}
	case t.Block != 0:
		return fault.Inputf("--block does not apply to --null %s; use --null block or --null local", t.Null)
	case t.Null == surrogate.Analytic:
		if c.Surrogates = 0; asked != 0 {
			s.Notef("--null analytic has a closed form, so the %d surrogates are not drawn", asked)
		}
	case t.Null != auto:
	case !slices.ContainsFunc(rows, func(r *lagged.Rows) bool { return !surrogate.EnoughTrials(r, c.Surrogates) }):
		t.Null = surrogate.Trials
	case estimatorName != estimator.Gaussian:
		t.Null = surrogate.Shift
	}
	if trials := len(s.data.Trials); trials > 1 && (t.Null == auto || t.Null == surrogate.Shift || t.Null == surrogate.IAAFT) {
		s.Notef("the %d trials are not exchanged in the null, so a response that a stimulus evokes in two signals can pass for a link", trials)
	}
	return nil
}

// sampled returns a target's measure, with the null to start with.
func (t *Testing) sampled(raw *series.Data, d *estimator.Data, backend search.Backend, rows *lagged.Rows, target lagged.Var, s surrogate.Settings) (*network.Sampled, error) {
	first := t.Null
	if first == auto {
		first = surrogate.Analytic
	}
	m, err := network.NewSampled(d, backend, rows, target, first, s)
	if err == nil && d.Name == estimator.Gaussian && (t.Null == auto || t.Null == surrogate.Shift) && prepare.DriftsUnderNoise(raw, target.Process) {
		m.KeepDrifts()
	}
	return m, err
}

func (t *Testing) surrogates(c *Common, target, lag int) surrogate.Settings {
	return surrogate.Settings{Wanted: c.Surrogates, Lag: lag, Block: t.Block, Key: c.key().Sub(surrogateStream, target)}
}

// shiftInstead changes a Gaussian auto null from analytic to shifts, and reports
// whether it could.
func shiftInstead(part *Part, m *network.Sampled, target string) bool {
	err := m.Shift()
	if err != nil {
		part.Warnings = append(part.Warnings, fmt.Sprintf(
			"%q is slow or its residuals are not white, but there are too few samples to shift in time; its analytic p-values may be too small", target))
	}
	return err == nil
}

// record puts in the settings the null that was used, if it was one throughout,
// and how many surrogates exist, if fewer than were asked for.
func (t *Testing) record(r *Result, nulls []string, most int) {
	c := r.Settings.Base()
	if len(slices.Compact(slices.Clone(nulls))) == 1 {
		t.Null = nulls[0]
	}
	if t.Null == surrogate.Analytic {
		c.Surrogates = 0
	} else {
		recordSurrogates(r, most)
	}
}

func recordSurrogates(r *Result, most int) {
	c := r.Settings.Base()
	if most < c.Surrogates {
		r.Notes = append(r.Notes, fmt.Sprintf("only %d distinct surrogates exist, of the %d wanted", most, c.Surrogates))
		// Fewer would be refused if the settings were run again.
		c.Surrogates = max(most, significance.FewestSurrogates(c.Alpha))
	}
}
