package space

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNearestMatchesBruteForce(t *testing.T) {
	const n, k, step, apart = 700, 5, 3, 4
	r := rand.New(rand.NewPCG(1, 2))
	var columns [][]float32
	for range 4 {
		column := make([]float32, n)
		for i := range column {
			column[i] = float32(math.Round(20*r.NormFloat64()) / 20) // with many equal distances
		}
		columns = append(columns, column)
		got, err := Nearest(t.Context(), columns, k, step, apart)
		if err != nil {
			t.Fatal(err)
		}
		for i := int32(0); i < n; i += step {
			far := func(j int32) (d float32) {
				for _, c := range columns {
					d = max(d, c[i]-c[j], c[j]-c[i])
				}
				return d
			}
			var want []int32
			for j := range int32(n) {
				if max(i-j, j-i) > apart {
					want = append(want, j)
				}
			}
			slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(far(a), far(b)) })
			if own := got[i/step*k:][:k]; !slices.Equal(own, want[:k]) {
				t.Fatalf("%d columns, point %d: got %v, want %v", len(columns), i, own, want[:k])
			}
		}
	}
}
