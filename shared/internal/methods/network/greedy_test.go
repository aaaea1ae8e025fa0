package network

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// facts is a Measure in which the target is a set of facts, and each variable knows
// some. A set's value is the number that it adds, and no surrogate reaches a half.
type facts struct {
	known map[Var]string
	fail  error
	// offered has the sets of each comparison of sources.
	offered [][][]Var
}

func (f *facts) count(vars []Var) float64 {
	var all []rune
	for _, v := range vars {
		all = append(all, []rune(f.known[v])...)
	}
	slices.Sort(all)
	return float64(len(slices.Compact(all)))
}

func (f *facts) Compare(sets [][]Var, given []Var, own bool) significance.Comparison {
	if !own {
		f.offered = append(f.offered, sets)
	}
	return significance.Comparison{Surrogates: 99, Draw: func(_ context.Context, from, to int) (rows [][]float64, err error) {
		for row := from; row < to; row++ {
			values := make([]float64, len(sets))
			for i, set := range sets {
				values[i] = float64(row) / 200
				if row == 0 {
					values[i] = f.count(slices.Concat(set, given)) - f.count(given)
				}
			}
			rows = append(rows, values)
		}
		return rows, f.fail
	}}
}

func at(process, lag int) Var { return Var{Process: process, Lag: lag} }

func problem() Problem {
	p := Problem{Past: []Var{at(0, 1), at(0, 2)}, Alpha: 0.05}
	for source := 1; source <= 3; source++ {
		p.Sources = append(p.Sources, []Var{at(source, 1), at(source, 2)})
	}
	return p
}

func TestTheSearchOnKnownFacts(t *testing.T) {
	for _, c := range []struct {
		name   string
		known  map[Var]string
		change func(*Problem)
		want   string
	}{
		{"nothing", nil, nil, "[] 0:"},
		{"the past comes first", map[Var]string{at(0, 2): "ab", at(1, 1): "ab"}, nil, "[{0 2}] 2:"},
		{"a copy is not selected", map[Var]string{at(1, 1): "abc", at(2, 2): "ab"}, nil, "[] 0: [{1 1}]=3"},
		{"pair by pair it is", map[Var]string{at(1, 1): "abc", at(2, 2): "ab"}, func(p *Problem) { p.Bivariate = true }, "[] 0: [{1 1}]=3 [{2 2}]=2"},
		{"a stand-in is pruned", map[Var]string{at(1, 1): "abcd", at(2, 1): "abe", at(3, 2): "cdf"}, nil, "[] 0: [{2 1}]=3 [{3 2}]=3"},
		{"lags are ordered by strength", map[Var]string{at(1, 1): "a", at(1, 2): "bc"}, nil, "[] 0: [{1 2} {1 1}]=3"},
		{"a condition explains a source", map[Var]string{at(1, 1): "a", at(9, 0): "a"}, func(p *Problem) { p.Given = []Var{at(9, 0)} }, "[] 0:"},
		{"in order, a later lag waits for the first", map[Var]string{at(1, 2): "a"}, func(p *Problem) { p.InOrder = true }, "[] 0:"},
	} {
		p := problem()
		if c.change != nil {
			c.change(&p)
		}
		found, err := Search(t.Context(), &facts{known: c.known}, p)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprint(found.Past, " ", found.Storage, ":")
		for _, l := range found.Links {
			got += fmt.Sprint(" ", l.Vars(), "=", l.Value)
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestTheFirstTestIsOverAllSources(t *testing.T) {
	p, m := problem(), &facts{}
	p.Bivariate, p.Corrected = true, 4
	found, err := Search(t.Context(), m, p)
	if err != nil || found.First.P != 1 || len(m.offered) != 1 || len(m.offered[0]) != 6 {
		t.Errorf("got %+v after the comparisons %v: %v", found, m.offered, err)
	}
}

func TestAFailureIsNotNoLink(t *testing.T) {
	failure := errors.New("lost")
	if found, err := Search(t.Context(), &facts{fail: failure}, problem()); found != nil || !errors.Is(err, failure) {
		t.Errorf("got %v, %v", found, err)
	}
}
