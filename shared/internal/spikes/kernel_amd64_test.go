//go:build !purego

package spikes

import (
	"slices"
	"testing"
)

func TestKernelsAgreeToTheBit(t *testing.T) {
	best := kernels
	defer func() { kernels = best }()
	for _, c := range shapes {
		var want []estimate
		for kernels = plain; kernels <= best; kernels++ {
			got, err := c.space(t).estimates(t.Context(), [][]Interval{c.source}, 0, 35)
			if err != nil {
				t.Fatal(err)
			}
			if kernels == plain {
				want = got[0]
			} else if !slices.Equal(got[0], want) {
				t.Errorf("%s, kernels %d:\n got %v\nwant %v", c.name, kernels, got[0], want)
			}
		}
	}
}
