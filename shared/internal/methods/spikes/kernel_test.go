package spikes

import (
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

func TestKernelsAgreeToTheBit(t *testing.T) {
	for _, c := range shapes {
		var want []estimate
		change := c.change
		// The plain kernel is the last.
		for _, k := range slices.Backward(kernel.Available()) {
			c.change = func(s *Settings) {
				change(s)
				s.Kernel = k.Name
			}
			space := c.space(t)
			if plain := space.loops == nil; plain != (k.Name == "plain") {
				t.Fatalf("the kernel %s does not reach the estimator", k.Name)
			}
			got, err := space.estimates(t.Context(), [][]Interval{c.source}, 0, 35)
			if err != nil {
				t.Fatal(err)
			}
			if want == nil {
				want = got[0]
			} else if !slices.Equal(got[0], want) {
				t.Errorf("%s, kernel %s:\n got %v\nwant %v", c.name, k.Name, got[0], want)
			}
		}
	}
}
