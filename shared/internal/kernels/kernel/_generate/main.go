// Command _generate writes the amd64 kernels with avo. Run it with go generate.
package main

import . "github.com/mmcloughlin/avo/build"

func main() {
	for _, set := range []isa{avx512, avx2} {
		set.nearest()
		set.prefix()
		set.count()
		set.scan()
		set.nearestQueue()
		set.countQueue()
		set.spikeChildren()
		set.spikeSift()
		set.spikeCount()
	}
	spans()
	boxes()
	dots()
	subtractFour()
	Generate()
}
