package rank

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/internal/base/random"
)

func TestSortIsAStableSort(t *testing.T) {
	var s Sorter
	rng := random.Seed(1).Rand()
	for _, n := range []int{3000, 0, 1, 2, 500} {
		values, order := make([]float64, n), make([]int32, n)
		for i := range values {
			values[i], order[i] = float64(float32(rng.NormFloat64()*math.Pow(10, float64(rng.IntN(40)-20)))), int32(i)
			if i%3 == 1 {
				values[i] = values[rng.IntN(i)]
			}
		}
		want := slices.Clone(order)
		slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
		if s.Sort(order, values); !slices.Equal(order, want) {
			t.Errorf("%d values are out of order", n)
		}
	}
}

func TestTiesDoNotFollowTime(t *testing.T) {
	ranks := new(Sorter).Ranks(random.Seed(1), make([]float64, 1000))
	early := 0
	for _, r := range ranks[:500] {
		if r < 500 {
			early++
		}
	}
	if early < 200 || early > 300 {
		t.Errorf("%d of the first 500 equal values rank in the first half", early)
	}
}
