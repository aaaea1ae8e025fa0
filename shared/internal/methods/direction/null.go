package direction

import (
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/iaaft"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

const spliced = "splice"

// A spliced surrogate is cut in this many pieces. With fewer, the surrogates of a
// clock-like driver keep most of its influence, and it goes unseen.
const pieces = 8

// A test is one direction of a pair.
type test struct {
	layout
	plan           *Plan
	driver, driven *rhythm
	key            random.Key

	value     float64
	null      []float64
	surrogate func(s int) float64
}

// The streams under a test's key.
const (
	drivenTies = iota
	driverTies
	draws
)

func (t *test) estimator(drivenPhase []float64) estimator {
	d, s, key := driven{drivenPhase, t.rows, t.taus}, &t.plan.Settings, t.key.Sub(drivenTies)
	switch s.Method {
	case "knn":
		return newNeighbours(key, d, s.K, s.Points)
	case "ema":
		return newEvolutionMap(d, s.Order)
	}
	return newBinned(key, d, s.Bins)
}

// prepare takes the estimate itself, and sets up its surrogates.
func (t *test) prepare() error {
	e := t.estimator(t.driven.phase)
	encode := func(phase []float64) []int32 { return e.encode(t.key.Sub(driverTies), wrapped(phase, t.rows)) }
	code := encode(t.driver.phase)
	t.value, t.null = e.coupling(code), make([]float64, t.surrogates)
	switch {
	case t.plan.Settings.Rule == "paper":
		draw := t.driven.iaaft()
		t.surrogate = func(s int) float64 { return t.estimator(draw(t.key.Sub(draws, s))).coupling(code) }
	case t.kind == surrogate.IAAFT:
		draw := t.driver.iaaft()
		t.surrogate = func(s int) float64 { return e.coupling(encode(draw(t.key.Sub(draws, s)))) }
	case t.kind == spliced:
		t.surrogate = func(s int) float64 { return e.coupling(splice(t.key.Sub(draws, s), code)) }
	default:
		null, err := t.moves(t.plan, t.key.Sub(draws))
		if err != nil {
			return err
		}
		t.surrogate = func(s int) float64 {
			moved := null.Map(s+1, nil)
			for i, row := range moved {
				moved[i] = code[row]
			}
			return e.coupling(moved)
		}
	}
	return nil
}

// chooseNull settles the kind and number of a pair's surrogates.
func (l *layout) chooseNull(p *Plan) error {
	l.kind, l.surrogates = p.Settings.Null, p.Settings.Surrogates
	if l.kind == "auto" {
		l.kind = spliced
		if p.Settings.Rules.On(rules.TrialExchange) && surrogate.EnoughTrials(l.byTrial(p.starts), l.surrogates) {
			l.kind = surrogate.Trials
		}
	}
	if l.kind == spliced || l.kind == surrogate.IAAFT {
		return nil
	}
	// The shared nulls' own messages advise options that this method lacks.
	null, err := l.moves(p, 0)
	if err != nil || significance.P(0, null.Count) > p.Settings.Alpha/2 {
		return fault.Inputf("--null %s gives too few different surrogates of %q and %q to reach p = %g; it needs more or longer trials "+
			"(of one length, for --null trials), or use --null splice", l.kind, l.a.Process, l.b.Process, p.Settings.Alpha/2)
	}
	l.surrogates = null.Count
	return nil
}

// moves returns the null that shifts rows or exchanges trials.
func (l *layout) moves(p *Plan, key random.Key) (*surrogate.Null, error) {
	return surrogate.New(l.kind, l.byTrial(p.starts), surrogate.Settings{Wanted: l.surrogates, Lag: slices.Max(l.taus), Key: key})
}

// byTrial describes the rows as runs within the trials that begin at starts.
func (l *layout) byTrial(starts []int) *lagged.Rows {
	rows := &lagged.Rows{Len: len(l.rows)}
	for i, t := range l.rows {
		if i == 0 || t != l.rows[i-1]+1 {
			after, _ := slices.BinarySearch(starts, int(t)+1)
			rows.Runs = append(rows.Runs, lagged.Run{Trial: after - 1, Start: int(t) - starts[after-1]})
		}
		rows.Runs[len(rows.Runs)-1].Len++
	}
	return rows
}

// splice joins the rows in a ring, cuts it at random places and shuffles the pieces.
func splice(key random.Key, rows []int32) []int32 {
	rng := key.Rand()
	cuts := make([]int, pieces)
	for i := range cuts {
		cuts[i] = rng.IntN(len(rows))
	}
	slices.Sort(cuts)
	out := make([]int32, 0, len(rows))
	for _, i := range rng.Perm(pieces) {
		if i == pieces-1 {
			out = append(append(out, rows[cuts[i]:]...), rows[:cuts[0]]...)
		} else {
			out = append(out, rows[cuts[i]:cuts[i+1]]...)
		}
	}
	return out
}

// iaaft returns a function that gives the phase of a surrogate signal, which goes
// through the same filter as the real one.
func (r *rhythm) iaaft() func(random.Key) []float64 {
	source := iaaft.New(r.signal, nil)
	return func(key random.Key) []float64 {
		signal := make([]float64, len(r.signal))
		for i, from := range source.Draw(key) {
			signal[i] = r.signal[from]
		}
		return hilbertPhases(signal, r.pass, r.edge)
	}
}
