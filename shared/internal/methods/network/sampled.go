package network

import (
	"context"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	backends "github.com/headwater-net/headwater/shared/search"
)

// Sampled is the Measure of one target in sampled signals.
type Sampled struct {
	// Null is what sources are tested against.
	Null *surrogate.Null
	// Tick, if set, is told the number of estimates made as they are.
	Tick func(estimates int)

	data      *estimator.Data
	estimator estimator.Estimator
	rows      *lagged.Rows
	target    Var
	settings  surrogate.Settings
	// own tests the target's own past: by shuffling, which for the Gaussian
	// estimator has a closed form.
	own *surrogate.Null
	// local, if set, is a second null for every shift. It has an estimator to
	// itself, since that keeps the products of one null.
	local          *surrogate.Null
	localEstimator estimator.Estimator
}

// NewSampled returns the Measure of a target on some rows.
func NewSampled(d *estimator.Data, backend backends.Backend, rows *lagged.Rows, target Var, null string, s surrogate.Settings) (*Sampled, error) {
	m := &Sampled{data: d, estimator: d.On(rows, backend), rows: rows, target: target, settings: s}
	s.Key = s.Key.Sub(-1)
	if m.own = surrogate.NewPooled(rows.Len, s); d.Name == estimator.Gaussian {
		m.own = m.analytic()
	}
	var err error
	m.Null, err = surrogate.New(null, rows, m.settings)
	return m, err
}

func (m *Sampled) analytic() *surrogate.Null {
	return &surrogate.Null{Name: surrogate.Analytic, Rows: m.rows.Len}
}

// Compare implements Measure.
func (m *Sampled) Compare(sets [][]Var, given []Var, own bool) significance.Comparison {
	q := estimator.Query{Sources: sets, Target: m.target, Given: given}
	if own {
		return estimator.Compare(m.estimator, q, m.own, m.Tick)
	}
	c := m.compare(q, m.Null)
	if m.Null.Name == surrogate.Conditional {
		// This null depends on given, and is costly enough to make only when drawn.
		null := surrogate.None
		c.Draw = func(ctx context.Context, from, to int) (rows [][]float64, err error) {
			if null == surrogate.None && to > 1 {
				if null, err = surrogate.NewConditional(ctx, m.data.Points(m.rows, given), m.rows.Len, m.settings); err != nil {
					return nil, err
				}
			}
			return estimator.Compare(m.estimator, q, null, m.Tick).Draw(ctx, from, to)
		}
	}
	return c
}

// KeepDrifts makes each shift count as at least a shuffle within short stretches.
// A shift cuts a drift in two, so two unrelated drifts fit best as they were
// recorded; the shuffle leaves them whole. It is for the Gaussian estimator only.
func (m *Sampled) KeepDrifts() {
	const stretches, shortest = 50, 10
	s := m.settings
	s.Key, s.Block = s.Key.Sub(-2), max(m.rows.Len/len(m.rows.ByTrial())/stretches, shortest)
	// Trials too short to shuffle are too short to shift, so they need no second null.
	m.local, _ = surrogate.New(surrogate.Local, m.rows, s)
	m.localEstimator = m.data.Linear(m.rows)
}

func (m *Sampled) compare(q estimator.Query, null *surrogate.Null) significance.Comparison {
	c := estimator.Compare(m.estimator, q, null, m.Tick)
	if m.local == nil || null.Name != surrogate.Shift {
		return c
	}
	shifted, shuffled := c.Draw, estimator.Compare(m.localEstimator, q, m.local, nil).Draw
	c.Draw = func(ctx context.Context, from, to int) ([][]float64, error) {
		rows, err := shifted(ctx, from, to)
		if err != nil {
			return nil, err
		}
		others, err := shuffled(ctx, from, min(to, null.Count+1))
		for i, row := range others {
			for j, v := range row {
				rows[i][j] = max(rows[i][j], v)
			}
		}
		return rows, err
	}
	return c
}

// Local returns I(source; target | given) at each row.
func (m *Sampled) Local(ctx context.Context, source, given []Var) ([]float64, error) {
	return m.estimator.Local(ctx, estimator.Query{Sources: [][]Var{source}, Target: m.target, Given: given})
}

// White reports whether a linear model leaves the target's residuals white. It is
// for the Gaussian estimator only.
func (m *Sampled) White(model []Var) bool {
	return m.estimator.(*estimator.Linear).White(m.target, model)
}

// Slow reports whether the target drifts or is too slow for the analytic null. It is for the
// Gaussian estimator only.
func (m *Sampled) Slow() bool {
	return m.local != nil || m.estimator.(*estimator.Linear).Slow(m.target)
}

// Holds reports whether the analytic null was fit for a search that found f.
//
// The residuals must be white under the model that it ended with. Under the
// target's own past alone they need not be, since true sources colour them. But an
// unrelated source with the same rhythm whitens them too, so there the first
// variable must also beat shifts beyond doubt. So must it for a slow target.
func (m *Sampled) Holds(ctx context.Context, p Problem, f *Found) (bool, error) {
	for i, l := range f.Links {
		if (i == 0 || p.Bivariate) && !m.White(append(l.Vars(), l.Given...)) {
			return false, nil
		}
	}
	past := slices.Concat(p.Given, f.Past)
	if white := m.White(past); white && !m.Slow() || f.Links == nil {
		return white, nil
	}
	const shifts, doubt = 64, 1e-3
	few, candidates := m.settings, slices.Concat(p.Sources...)
	few.Wanted = shifts
	null, err := surrogate.New(surrogate.Shift, m.rows, few)
	if err != nil {
		return false, nil //nolint:nilerr // too short to shift is an answer
	}
	q := estimator.Query{Sources: [][]Var{{candidates[f.First.Index]}}, Target: m.target, Given: past}
	table, err := m.compare(q, null).All(ctx)
	return err == nil && table.Rank(0, 0).P*float64(len(candidates)) <= doubt*p.Alpha, err
}

// Shift changes the null to shifts in time, if there are enough samples.
func (m *Sampled) Shift() error {
	null, err := surrogate.New(surrogate.Shift, m.rows, m.settings)
	if err == nil {
		m.Null = null
	}
	return err
}

// Vars returns the link's variables.
func (l Link) Vars() []Var {
	var vars []Var
	for _, v := range l.Variables {
		vars = append(vars, v.Var)
	}
	return vars
}
