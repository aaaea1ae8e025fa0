package spikes

import (
	"slices"
	"testing"
)

func TestKernelsAgreeToTheBit(t *testing.T) {
	defer func(k *kernel) { fastest = k }(fastest)
	for _, c := range shapes {
		var want []estimate
		for i, k := range append([]*kernel{nil}, accelerated()...) {
			fastest = k
			got, err := c.space(t).estimates(t.Context(), [][]Interval{c.source}, 0, 35)
			if err != nil {
				t.Fatal(err)
			}
			if k == nil {
				want = got[0]
			} else if !slices.Equal(got[0], want) {
				t.Errorf("%s, kernel %d:\n got %v\nwant %v", c.name, i, got[0], want)
			}
		}
	}
}
