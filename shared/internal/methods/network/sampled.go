package network

import (
	"context"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// Sampled is the Measure of a Signal against surrogates of its sources.
type Sampled struct {
	Signal
	// Drawn is what sources are tested against.
	Drawn *surrogate.Null
	// Tick, if set, is told the number of estimates made as they are.
	Tick func(estimates int)

	estimator estimator.Estimator
	// own tests the target's own past: by shuffling, or by its closed form.
	own *surrogate.Null
	// shuffles, if set, is a second null for every shift. It has an estimator to
	// itself, since that keeps the products of one null.
	shuffles *surrogate.Null
	shuffler estimator.Estimator
}

// NewSampled returns the Measure of a target.
func NewSampled(s Signal) (_ *Sampled, err error) {
	m := &Sampled{Signal: s, estimator: s.Data.On(s.Rows, s.Backend)}
	shuffles := s.Surrogates
	shuffles.Key = shuffles.Key.Sub(-1)
	m.own = surrogate.NewPooled(s.Rows.Len, shuffles)
	if s.Data.ClosedForm {
		m.own, err = surrogate.New(surrogate.Analytic, s.Rows, s.Surrogates)
		if (s.Null == nil || s.Null.ShiftsInTime) && s.Log.GuardsDrift(s.Raw, s.Target[0].Process) {
			m.guardDrift()
		}
	}
	if s.Null == nil {
		m.Drawn = m.own
		return m, err
	}
	m.Drawn, err = s.Null.On(s.Rows, s.Surrogates)
	return m, err
}

// guardDrift makes each shift count as at least a shuffle within short stretches.
// A shift cuts a drift in two, so two unrelated drifts fit best as they were
// recorded; the shuffle leaves them whole.
func (m *Sampled) guardDrift() {
	const stretches, shortest = 50, 10
	s := m.Surrogates
	s.Key, s.Block = s.Key.Sub(-2), max(m.Rows.Len/len(m.Rows.ByTrial())/stretches, shortest)
	// Trials too short to shuffle are too short to shift, so they need no second null.
	m.shuffles, _ = surrogate.New(surrogate.Local, m.Rows, s)
	m.shuffler = m.Data.On(m.Rows, m.Backend)
}

// Compare implements Measure.
func (m *Sampled) Compare(sets [][]Var, given []Var, own bool) significance.Comparison {
	q := estimator.Query{Sources: sets, Target: m.Target, Given: given}
	if own {
		return estimator.Compare(m.estimator, q, m.own, m.Tick)
	}
	return m.against(q, m.Drawn)
}

// against applies the rules that amend a null.
func (m *Sampled) against(q estimator.Query, null *surrogate.Null) significance.Comparison {
	c := estimator.Compare(m.estimator, q, null, m.Tick)
	c.CountOnly = !m.Log.On(rules.FittedTail)
	if !m.Log.On(rules.CloseShifts) {
		c.CloseShifts = 0
	}
	if m.shuffles == nil || !null.ShiftsInTime {
		return c
	}
	shifted, shuffled := c.Draw, estimator.Compare(m.shuffler, q, m.shuffles, nil).Draw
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

// search finds the target's sources, and searches again with shifts if a closed form was not fit.
func (m *Sampled) search(ctx context.Context, p Problem) (*Found, error) {
	defer m.record()
	found, err := Search(ctx, m, p)
	if err != nil || !m.mayShift() {
		return found, err
	}
	fit, err := m.closedFormFits(ctx, p, found)
	if err != nil || fit {
		return found, err
	}
	changed := m.shiftInstead()
	if !changed {
		return found, nil
	}
	return Search(ctx, m, p)
}

// local returns I(source; target | given) at each row.
func (m *Sampled) local(ctx context.Context, source, given []Var) ([]float64, error) {
	return m.estimator.Local(ctx, estimator.Query{Sources: [][]Var{source}, Target: m.Target, Given: given})
}

// record notes the rules that amended the null in use.
func (m *Sampled) record() {
	if !m.Drawn.ShiftsInTime || !m.Data.ClosedForm {
		return
	}
	if m.shuffles != nil {
		m.Log.Decide(rules.DriftSafeguard, m.Name, "Because the target drifts, a value also had to beat surrogates that were shuffled within short stretches.")
	}
	if m.Drawn.CloseShifts > 0 && m.Log.On(rules.CloseShifts) {
		m.Log.Decide(rules.CloseShifts, m.Name, "Shifts of under 20 samples that reached a value added their share to its p-value.")
	}
}

func (m *Sampled) mayShift() bool { return m.Null == nil && m.Log.On(rules.WhiteResiduals) }

func (m *Sampled) white(model []Var) bool {
	return !slices.ContainsFunc(m.Target, func(y Var) bool { return !rules.White(m.estimator.(*estimator.Linear), y, model) })
}

func (m *Sampled) slow() bool {
	return m.shuffles != nil || slices.ContainsFunc(m.Target, func(y Var) bool { return rules.Slow(m.estimator.(*estimator.Linear), y) })
}

// closedFormFits reports whether the analytic null was fit for a search that found f.
//
// The residuals must be white under the model that it ended with. Under the
// target's own past alone they need not be, since true sources colour them. But an
// unrelated source with the same rhythm whitens them too, so there the first
// variable must also beat shifts beyond doubt. So must it for a slow target.
func (m *Sampled) closedFormFits(ctx context.Context, p Problem, f *Found) (bool, error) {
	for i, l := range f.Links {
		if (i == 0 || p.Bivariate) && !m.white(append(l.Vars(), l.Given...)) {
			return false, nil
		}
	}
	past := slices.Concat(p.Given, f.Past)
	white := m.white(past)
	if white && !m.slow() || f.Links == nil {
		return white, nil
	}
	const shifts, doubt = 64, 1e-3
	few, candidates := m.Surrogates, slices.Concat(p.Sources...)
	few.Wanted = shifts
	null, err := surrogate.New(surrogate.Shift, m.Rows, few)
	if err != nil {
		return false, nil //nolint:nilerr // too short to shift is an answer
	}
	q := estimator.Query{Sources: [][]Var{{candidates[f.First.Index]}}, Target: m.Target, Given: past}
	table, err := m.against(q, null).All(ctx)
	return err == nil && table.Rank(0, 0).P*float64(len(candidates)) <= doubt*p.Alpha, err
}

// shiftInstead changes the null to shifts in time, and reports whether there are samples enough.
func (m *Sampled) shiftInstead() bool {
	null, err := surrogate.New(surrogate.Shift, m.Rows, m.Surrogates)
	if err != nil {
		m.Log.Warnf("%q is slow or its residuals are not white, but there are too few samples to shift in time; its analytic p-values may be too small", m.Name)
		return false
	}
	m.Log.Decide(rules.WhiteResiduals, m.Name, "Shifts in time replaced the closed-form null, because the target is slow or its residuals were not white.")
	m.Drawn = null
	return true
}

// Vars returns the link's variables.
func (l Link) Vars() []Var {
	var vars []Var
	for _, v := range l.Variables {
		vars = append(vars, v.Var)
	}
	return vars
}
