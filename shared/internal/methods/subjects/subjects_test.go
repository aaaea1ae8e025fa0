package subjects

import (
	"fmt"
	"math"
	"testing"
)

func TestEverySplitComesOnceAndTheDatasFirst(t *testing.T) {
	for _, c := range [][3]int{{6, 3, 20}, {7, 5, 21}, {7, 2, 21}, {90, 89, 90}} {
		n, first, ways := c[0], c[1], c[2]
		splits, seen := NewSplits(n, first, 1000, 0), map[string]bool{}
		for split := range splits.Count + 1 {
			in, members := splits.First(split), 0
			for i, marked := range in {
				if marked {
					members++
				}
				if split == 0 && marked != (i < first) {
					t.Fatalf("%d of %d: split 0 is %v", first, n, in)
				}
			}
			if members == first {
				seen[fmt.Sprint(in)] = true
			}
		}
		if len(seen) != ways || splits.Count != ways-1 {
			t.Errorf("%d of %d: %d distinct splits among %d, want %d", first, n, len(seen), splits.Count+1, ways)
		}
	}
}

func TestRandomSplitsAgreeWithAll(t *testing.T) {
	var a, b []float64
	for i := range 9 {
		a, b = append(a, math.Sin(float64(i))+0.6), append(b, math.Cos(float64(i*i)))
	}
	all, _ := Unpaired(t.Context(), a, b, 1e6, 0.5, 1)
	some, _ := Unpaired(t.Context(), a, b, 20000, 0.5, 1)
	if math.Abs(all-some) > 0.01 || all == some {
		t.Errorf("unpaired: p is %g from all splits and %g from some", all, some)
	}
	a, b = append(a, b...), append(b, a[1:]...)
	b = append(b, -3)
	all, _ = Paired(t.Context(), a, b, 1e6, 0.99, 1)
	some, _ = Paired(t.Context(), a, b, 20000, 0.99, 1)
	if math.Abs(all-some) > 0.015 || all == some {
		t.Errorf("paired: p is %g from all exchanges and %g from some", all, some)
	}
}
