package search

import "math"

// Force fixes the choices that otherwise depend on the size of a batch.
func (c *CPU) Force(ranked, split bool) {
	k := *c.kernel
	if k.RanksFrom = math.MaxInt; ranked {
		k.RanksFrom = 0
	}
	if c.kernel = &k; split {
		c.groupBytes = 40_000
	}
}
