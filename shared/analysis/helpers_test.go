package analysis_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// configure sets options from words such as max-lag=3, and returns the first fault.
func configure(settings any, words []string) error {
	for _, word := range words {
		name, text, _ := strings.Cut(word, "=")
		if err := option.Set(settings, name, text); err != nil {
			return err
		}
	}
	return nil
}

// simulated runs a line such as "var samples=500".
func simulated(t testing.TB, line string, args ...any) *series.Data {
	t.Helper()
	words := strings.Fields(fmt.Sprintf(line, args...))
	system, err := simulate.NewSystem(words[0])
	if err == nil {
		err = configure(system, words[1:])
	}
	if err != nil {
		t.Fatal(err)
	}
	data, _, err := simulate.Run(t.Context(), system)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func attempt(t testing.TB, data *series.Data, line string) (*analysis.Result, error) {
	words := strings.Fields(line)
	request, err := analysis.NewRequest(words[0])
	if err == nil {
		err = configure(request, words[1:])
	}
	if err != nil {
		return nil, err
	}
	return analysis.Run(t.Context(), request, data, nil, nil)
}

// analysed runs a line such as "infer max-lag=3 bivariate".
func analysed(t testing.TB, data *series.Data, line string, args ...any) *analysis.Result {
	t.Helper()
	r, err := attempt(t, data, fmt.Sprintf(line, args...))
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return r
}

// refusals checks that each line is bad input, with a message that holds its text.
func refusals(t testing.TB, data *series.Data, cases map[string]string) {
	t.Helper()
	for line, want := range cases {
		_, err := attempt(t, data, line)
		wantBadInput(t, line, err, want)
	}
}

func wantBadInput(t testing.TB, what string, err error, want string) {
	t.Helper()
	if !analysis.IsBadInput(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, want bad input that says %q", what, err, want)
	}
}

// wantLinks compares links, in any order, with text such as "x1-x2:3 x2-x3:1".
func wantLinks(t *testing.T, what string, links []analysis.Link, want string) {
	t.Helper()
	var got []string
	for _, l := range links {
		got = append(got, fmt.Sprintf("%s-%s:%d", l.Source, l.Target, l.Lag))
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(strings.FieldsSeq(want))) {
		t.Errorf("%s: got the links %v, want [%s]", what, got, want)
	}
}

func wantWarning(t *testing.T, r *analysis.Result, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
		t.Errorf("no warning says %q: %q", want, r.Warnings)
	}
}

// stored is a result's JSON outside run.
func stored(t *testing.T, r *analysis.Result) string {
	t.Helper()
	c := *r
	c.Run = analysis.RunInfo{}
	text, err := json.Marshal(c)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// made fills trials with unit noise, and lets step change each sample in turn.
func made(seed uint64, processes, samples, trials int, step func(v [][]float64, t int)) *series.Data {
	r := rand.New(rand.NewPCG(seed, 0))
	d := &series.Data{Names: series.DefaultNames(processes)}
	const warm = 40
	for range trials {
		values := make([][]float64, processes)
		for p := range values {
			for range warm + samples {
				values[p] = append(values[p], r.NormFloat64())
			}
		}
		for t := warm / 2; t < warm+samples; t++ {
			step(values, t)
		}
		for p := range values {
			values[p] = values[p][warm:]
		}
		d.Trials = append(d.Trials, series.Trial{Values: values})
	}
	return d
}

// decided reports whether a rule acted.
func decided(r *analysis.Result, rule string) bool {
	return slices.ContainsFunc(r.Decisions, func(d analysis.Decision) bool { return d.Rule == rule })
}
