package pages

import (
	"slices"
	"testing"
)

func TestMakeGivesJustTheZeroValuesAskedFor(t *testing.T) {
	for _, n := range []int{0, 5, huge/12 + 1, huge / 4, huge} {
		if s := Make[[3]int32](n); len(s) != n || cap(s) != n || slices.ContainsFunc(s, func(v [3]int32) bool { return v != [3]int32{} }) {
			t.Errorf("asked for %d values, and got %d with room for %d, or some were not zero", n, len(s), cap(s))
		}
	}
}
