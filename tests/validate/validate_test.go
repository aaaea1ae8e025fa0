package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

func TestResumedRunsEqualOneSitting(t *testing.T) {
	fill := func(sittings ...int) record {
		path := filepath.Join(t.TempDir(), "ledger.json")
		var last record
		for _, runs := range sittings {
			l, err := openLedger(path)
			if err != nil {
				t.Fatal(err)
			}
			e := &experiment{"e", runs, func(r *trial) tally { return tally{"sum": float64(r.seed % 100), "worst": float64(r.seed % 7)} }}
			if err := l.fillFor(0, []*experiment{e}, 2); err != nil {
				t.Fatal(err)
			}
			last = l.records[e.key()]
		}
		return last
	}
	whole, resumed := fill(9), fill(4, 4, 9)
	if resumed.Runs != 9 || resumed.Tally["worst"] != 6 || !reflect.DeepEqual(whole.Tally, resumed.Tally) {
		t.Errorf("got %+v at once and %+v resumed", whole, resumed)
	}
}

func TestAFailedRunIsNotCounted(t *testing.T) {
	l, _ := openLedger(filepath.Join(t.TempDir(), "ledger.json"))
	failure := errors.New("no data")
	err := l.fillFor(0, []*experiment{{"e", 1, func(r *trial) tally {
		r.err = failure
		return falseLinks(r.analyse(&analysis.Infer{}, nil))
	}}}, 1)
	if !errors.Is(err, failure) || len(l.records) > 0 {
		t.Errorf("got %v and %v", err, l.records)
	}
}

func TestScore(t *testing.T) {
	result := &analysis.Result{Processes: []string{"a", "b", "c"}, Links: []analysis.Link{{Source: "a", Target: "b", Lag: 3}, {Source: "c", Target: "b"}}}
	got := score(result, []simulate.Link{{Source: "a", Target: "b", Lag: 1}, {Source: "b", Target: "c"}, {Source: "b", Target: "a"}, {Source: "c", Target: "a"}})
	want := tally{"found": 2, "true": 4, "right": 1, "right lags": 0, "lag error": 2, "precision": 0.5, "recall": 0.25, "specificity": 0.5}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestIntervalsMatchClosedForms(t *testing.T) {
	low, high := interval(0, 20)
	allLow, allHigh := interval(20, 20)
	if edge := math.Pow(0.025, 1.0/20); low != 0 || allHigh != 1 || math.Abs(high-(1-edge)) > 1e-9 || math.Abs(allLow-edge) > 1e-9 {
		t.Errorf("got %v–%v and %v–%v", low, high, allLow, allHigh)
	}
}

func TestThePageIsWhatItsTalliesSay(t *testing.T) {
	l, err := openLedger("../../docs/validation/tallies.json")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "validation.md")
	if _, err := writePage(path, sections(), l); err != nil {
		t.Fatal(err)
	}
	got, _ := os.ReadFile(path)
	if want, _ := os.ReadFile("../../docs/validation.md"); string(got) != string(want) || strings.Contains(string(got), "NaN") {
		t.Error("docs/validation.md is not current; run: ./build.sh validate -workers 0 -ledger docs/validation/tallies.json")
	}
}
