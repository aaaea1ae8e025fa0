// Package network finds the sources of a target by the greedy search of Novelli
// et al. (2019). The search sees the data only through a Measure, so sampled
// signals and spike trains share it.
package network

import (
	"context"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Var is a candidate variable.
type Var = lagged.Var

// Measure estimates what variables tell about one target.
type Measure interface {
	// Compare sets I(set; target | given), for each set, against a null. The sets
	// are equally large. own says that they are of the target's own past.
	// Comparisons with the same own have the same number of surrogates.
	Compare(sets [][]Var, given []Var, own bool) significance.Comparison
}

// Problem is the search for one target.
type Problem struct {
	// Past are the candidates from the target's own past: none for mutual information.
	Past []Var
	// Sources has the candidates of each source process.
	Sources [][]Var
	// Given is conditioned on throughout.
	Given []Var
	// Bivariate takes one source at a time.
	Bivariate bool
	// InOrder offers only the first candidate of each process that is not yet selected.
	InOrder bool
	Alpha   float64
	// Corrected is the number of targets over which Found.First will be corrected,
	// or 0. It must then resolve small values, and nothing can stand if it fails.
	Corrected int
	// Exhaustive draws every surrogate of every test.
	Exhaustive bool
	// Reach is the longest lag that a search under the residual null may extend to, or 0.
	Reach int
}

// Found is what the search selected.
type Found struct {
	Past []Var
	// Storage is the active information storage I(Past; target), and StorageTest
	// the test of its first variable.
	Storage     float64
	StorageTest significance.Outcome
	// First is the first test of sources, over all their candidates. Unlike later
	// tests it is not of variables picked for being extreme, so it is the one to correct.
	First significance.Outcome
	Links []Link

	// The rest is set for sampled signals only.

	// Rows, Null, Surrogates and LongestLag say what the sources were tested on and against.
	Rows                   *lagged.Rows
	Null                   string
	Surrogates, LongestLag int
	// Nearest is the variable behind First, and Detectable the value that a link would have needed.
	Nearest    Var
	Detectable float64
	// Beyond is a source that shows at a lag longer than any searched.
	Beyond *Var
	Scores []Score
}

// Link is a source with the variables that passed every test.
type Link struct {
	Source int
	// Variables are ordered from the strongest down.
	Variables []Variable
	// Value is I(Variables; target | Given), Given being all else that was selected.
	Value float64
	Given []Var
	// Null has quantiles of the null that the strongest variable was tested against.
	Null []float64
	// Omnibus is the joint test of all sources that were selected together with it.
	Omnibus significance.Outcome

	// The rest is set for sampled signals only.

	// FoundBy and ValueFrom name the tests behind its strongest variable and its Value, under the residual null.
	FoundBy, ValueFrom string
	// Gaussian says that Value is the Gaussian estimate.
	Gaussian bool
	// Bends says that Value has more in it than a linear fit.
	Bends bool
	// MarginalLag says that another lag is about as likely.
	MarginalLag bool
	// Local returns its value at each row.
	Local func(context.Context) ([]float64, error)
}

// Variable is a selected variable with its sequential test.
type Variable struct {
	Var
	significance.Outcome
}

// NullQuantiles is how many quantiles of its null a link keeps.
const NullQuantiles = 50

type search struct {
	Problem
	measure Measure
}

// Search runs the four steps of Novelli et al. (2019) for one target.
func Search(ctx context.Context, m Measure, p Problem) (*Found, error) {
	s := &search{p, m}
	found, err := s.ownPast(ctx)
	if err != nil {
		return nil, err
	}
	given := slices.Concat(p.Given, found.Past)
	all := slices.Concat(p.Sources...)
	if found.First, err = s.test(ctx, all, given, false, p.Corrected); err != nil {
		return nil, err
	}
	if p.Corrected > 0 && found.First.P > p.Alpha {
		return found, nil
	}
	if !p.Bivariate {
		found.Links, err = s.sources(ctx, all, given, &found.First)
		return found, err
	}
	for _, candidates := range p.Sources {
		links, err := s.sources(ctx, candidates, given, nil)
		if err != nil {
			return nil, err
		}
		found.Links = append(found.Links, links...)
	}
	return found, nil
}

// ownPast is step 1.
func (s *search) ownPast(ctx context.Context) (*Found, error) {
	found := &Found{StorageTest: significance.Outcome{P: 1}}
	if len(s.Past) == 0 {
		return found, nil
	}
	first, err := s.test(ctx, s.Past, s.Given, true, 0)
	if err != nil {
		return nil, err
	}
	found.StorageTest = first
	if found.Past, err = s.include(ctx, s.Past, s.Given, true, &first); err != nil || found.Past == nil {
		return found, err
	}
	found.Storage, err = s.value(ctx, found.Past, nil, true)
	return found, err
}

// sources is steps 2 to 4.
func (s *search) sources(ctx context.Context, candidates, given []Var, first *significance.Outcome) ([]Link, error) {
	selected, err := s.include(ctx, candidates, given, false, first)
	if err != nil {
		return nil, err
	}
	selected, table, err := s.prune(ctx, selected, given)
	if err != nil || len(selected) == 0 {
		return nil, err
	}
	return s.confirm(ctx, selected, given, table)
}

// test is the maximum statistic of the candidates, to be corrected over some tests or none.
func (s *search) test(ctx context.Context, candidates, given []Var, own bool, tests int) (significance.Outcome, error) {
	sets := slices.Collect(slices.Chunk(s.offered(candidates), 1))
	rule := s.rule()
	rule.Tests, rule.Estimates = tests, len(sets)
	if tests > 0 {
		rule.Finest = 0
	}
	return s.measure.Compare(sets, given, own).Maximum(ctx, rule)
}

func (s *search) rule() significance.Rule {
	return significance.Rule{Alpha: s.Alpha, Finest: s.Alpha, Exhaustive: s.Exhaustive}
}

// offered returns the candidates that may be selected next.
func (s *search) offered(candidates []Var) []Var {
	if !s.InOrder {
		return candidates
	}
	return slices.CompactFunc(slices.Clone(candidates), func(a, b Var) bool { return a.Process == b.Process })
}

// include takes the best candidate for as long as it beats the maximum over all
// candidates' surrogates. best is the first such test, if it has been made.
func (s *search) include(ctx context.Context, candidates, given []Var, own bool, best *significance.Outcome) ([]Var, error) {
	var selected []Var
	for ; len(candidates) > 0; best = nil {
		if best == nil {
			outcome, err := s.test(ctx, candidates, slices.Concat(given, selected), own, 0)
			if err != nil {
				return nil, err
			}
			best = &outcome
		}
		if best.P > s.Alpha {
			break
		}
		v := s.offered(candidates)[best.Index]
		selected, candidates = append(selected, v), without(candidates, slices.Index(candidates, v))
	}
	return selected, nil
}

// prune drops the weakest variable until it beats the minimum over the
// surrogates. It also returns the table of each variable given all the others.
func (s *search) prune(ctx context.Context, selected, given []Var) ([]Var, *significance.Table, error) {
	for len(selected) > 0 {
		comparisons := make([]significance.Comparison, len(selected))
		for i, v := range selected {
			comparisons[i] = s.measure.Compare([][]Var{{v}}, slices.Concat(given, without(selected, i)), false)
		}
		table, err := significance.Join(comparisons).Ranks(ctx, s.rule())
		if err != nil {
			return nil, nil, err
		}
		weakest := table.Rank(len(selected)-1, s.Alpha)
		if weakest.P <= s.Alpha {
			return selected, table, nil
		}
		selected = without(selected, weakest.Index)
	}
	return nil, nil, nil
}

// confirm runs the omnibus test and then the sequential maximum statistic, whose
// table is the one that pruning ended on.
func (s *search) confirm(ctx context.Context, selected, given []Var, table *significance.Table) ([]Link, error) {
	joint := table
	if len(selected) > 1 {
		var err error
		if joint, err = s.measure.Compare([][]Var{selected}, given, false).Ranks(ctx, s.rule()); err != nil {
			return nil, err
		}
	}
	omnibus := joint.Rank(0, s.Alpha)
	var links []Link
	var kept []Var
	for rank := 0; rank < len(selected) && omnibus.P <= s.Alpha; rank++ {
		outcome := table.Rank(rank, s.Alpha)
		if outcome.P > s.Alpha {
			break
		}
		v := selected[outcome.Index]
		i := slices.IndexFunc(links, func(l Link) bool { return l.Source == v.Process })
		if i < 0 {
			i, links = len(links), append(links, Link{Source: v.Process, Null: table.Quantiles(rank, NullQuantiles), Omnibus: omnibus})
		}
		links[i].Variables, kept = append(links[i].Variables, Variable{v, outcome}), append(kept, v)
	}
	slices.SortFunc(links, func(a, b Link) int { return a.Source - b.Source })
	for i := range links {
		if err := s.weigh(ctx, &links[i], kept, given); err != nil {
			return nil, err
		}
	}
	return links, nil
}

// weigh fills in a link's value and what it is conditioned on.
func (s *search) weigh(ctx context.Context, l *Link, kept, given []Var) (err error) {
	var own []Var
	l.Given = slices.Clone(given)
	for _, v := range kept {
		if v.Process == l.Source {
			own = append(own, v)
		} else {
			l.Given = append(l.Given, v)
		}
	}
	l.Value, err = s.value(ctx, own, l.Given, false)
	return err
}

func (s *search) value(ctx context.Context, set, given []Var, own bool) (float64, error) {
	rows, err := s.measure.Compare([][]Var{set}, given, own).Draw(ctx, 0, 1)
	if err != nil {
		return 0, err
	}
	return rows[0][0], nil
}

func without(vars []Var, i int) []Var { return slices.Concat(vars[:i], vars[i+1:]) }
