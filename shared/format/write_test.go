package format_test

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/series"
)

var awkwardNames = []string{
	"=1+1", `a"b`, "</svg>", "μ-rhythm", "1", "-2.5", "+x", "@a", "#1", "%", "time", "Trial", "NA", "'q", "'=1",
	"a,b", "a;b", "a b", "a\tb", "two\nlines", "2024-01-01", "true", "s", "value", "channel", "unit", "Total", "x2", "index", "sep=;",
}

func randomData(r *rand.Rand, events bool) *series.Data {
	d := &series.Data{Events: events}
	for _, i := range r.Perm(len(awkwardNames))[:1+r.IntN(5)] {
		d.Names = append(d.Names, awkwardNames[i])
	}
	for range 1 + r.IntN(3) {
		var trial series.Trial
		n := 6 + r.IntN(20)
		for range d.Names {
			values := make([]float64, n)
			for i := range values {
				if values[i] = r.NormFloat64() * math.Pow(10, float64(r.IntN(40)-20)); !events && r.IntN(9) == 0 {
					values[i] = math.NaN()
				}
			}
			if events {
				slices.Sort(values)
				values = values[:r.IntN(n)]
			}
			trial.Values = append(trial.Values, values)
		}
		d.Trials = append(d.Trials, trial)
	}
	return d
}

func TestCSVReadsBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 1500 {
		d := randomData(r, i%3 == 0)
		var b strings.Builder
		if err := format.WriteCSV(&b, d); err != nil {
			t.Fatal(err)
		}
		back, err := read(t, "", "t", "t", b.String())
		if err != nil {
			t.Fatalf("%v in\n%s", err, &b)
		}
		if spell(back) != spell(d) {
			t.Fatalf("read %s from\n%s", spell(back), &b)
		}
		rows, err := csv.NewReader(strings.NewReader(b.String())).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range slices.Concat(rows...) {
			if cell == "=1+1" || cell == "+x" || cell == "@a" {
				t.Fatalf("%s would be a formula", cell)
			}
		}
	}
}

func TestNPYReadsBack(t *testing.T) {
	d := &series.Data{Names: []string{"a", "b"}, Trials: []series.Trial{
		{Values: [][]float64{{1, 2, 3}, {4, 5, 6}}}, {Values: [][]float64{{7, 8}, {9, 0}}},
	}}
	var b strings.Builder
	if err := format.WriteNPY(&b, d); err != nil {
		t.Fatal(err)
	}
	back, err := read(t, "axes=rsp", "t", "t", b.String())
	expect(t, back, err, "x1=[1 2 3] x2=[4 5 6] | x1=[7 8 NaN] x2=[9 0 NaN]")
	back, err = read(t, "", "t", "t", b.String())
	expect(t, back, err, "error: the array is 2 × 3 × 2")
}
