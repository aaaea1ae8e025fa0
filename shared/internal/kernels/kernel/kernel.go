// Package kernel holds the inner loops of the engine: a plain Go twin of each,
// and generated assembly that gives the same bits.
//
// The search loops work on Lanes estimates at once. Their x is laid out as
// [place][column][lane], and own is the part of it that belongs to the point in
// hand. Distances are the bits of non-negative float32s, which order as integers.
package kernel

//go:generate go run -C _generate . -out ../kernel_amd64.s -stubs ../stubs_amd64.go -pkg kernel
//go:generate go run -C _generate ./neon ../kernel_arm64.s

const (
	// Lanes is the number of estimates in a block.
	Lanes = 16
	// MinRanks is the least number of nearest distances that Nearest keeps.
	MinRanks = 4
	// Padding is how many End entries follow a list in memory, beyond its length.
	Padding = 16

	infinity = 0x7f800000
	// End is the entry that pads a list.
	End Entry = infinity << 32
)

type (
	// Entry is a neighbour: its distance in the high word, its offset in x in the low.
	Entry = uint64
	// Radii holds a distance per lane.
	Radii = [Lanes]uint32
	// Counts holds a count per lane.
	Counts = [Lanes]int32
)

// Far is infinite in every lane.
var Far = Radii{
	infinity, infinity, infinity, infinity, infinity, infinity, infinity, infinity,
	infinity, infinity, infinity, infinity, infinity, infinity, infinity, infinity,
}

// Kernel is one implementation of the search loops. Lists are sorted and padded.
// Only the first lanes lanes matter; the others must repeat one of them.
type Kernel struct {
	Name string
	// Leaf is how many points Scan covers in the time of a few steps down a tree.
	Leaf int
	// RanksFrom is the number of points from which counting in a plane by ranks
	// is faster than Count.
	RanksFrom int

	// Nearest merges the joint distances along list into best, which is laid out
	// as [rank][lane] and rises with rank. It returns the largest of the last rank.
	Nearest func(x, own []float32, list []Entry, best []uint32, lanes int) uint32
	// Prefix counts the entries nearer than eps, and returns the largest count.
	Prefix func(list []Entry, eps *Radii, lanes int, n *Counts) int
	// Count counts the entries whose joint distance is below eps. The list may be
	// cut where Prefix says.
	Count func(x, own []float32, list []Entry, eps *Radii, lanes int, n *Counts)
	// Scan writes to out an entry for each of len(offsets) points whose distance
	// from query is at least lo and below hi, and returns how many. Column d
	// starts at columns[d*stride]. len(offsets) is a positive multiple of Lanes,
	// and out has room for that many.
	Scan func(columns []float32, stride int, query []float32, offsets []uint32, lo, hi uint32, out []Entry) int

	// Queue and Ranks may be nil.
	Queue *Queue
	Ranks *Ranks
}

// Available lists the kernels that this processor runs, fastest first.
func Available() []*Kernel { return available }

var available = append(accelerated(), &Kernel{
	Name: "plain", Leaf: 32,
	Nearest: nearestPlain, Prefix: prefixPlain, Count: countPlain, Scan: scanPlain,
})
