package kernel

// Vector holds a value per lane.
type Vector = [Lanes]float32

// SpikeLoops are the inner loops of the estimator for spike trains, whose distances
// are sums. Their plain twins are in its package, and give the same bits.
type SpikeLoops struct {
	// Children writes the number and the distance from q of each child of the open
	// nodes that lies in (inner, outer], and returns how many. A node has a vector
	// for each dimension, or with boxes a vector of minima and one of maxima. There
	// is at least one open node, and room for Lanes entries from each.
	Children func(index *int32, dist *float32, level *Vector, boxes bool, open []int32, q []float32, inner, outer float32) int
	// Sift adds the distances in Y to those of a block of entries, which is not
	// empty. Those within the radius in some lane it appends to Near, with infinity
	// in the lanes whose windows overlap, and merges into Best.
	Sift func(s *Side, index []int32, dist []float32)
	// Count gives the number and the largest of the distances within radius.
	Count func(near []Vector, radius *Vector, count *Counts, farthest *Vector)
}

// Side is the state of a walk through the histories at spikes, or at sample times.
// It is an alias so that the generated stubs, which spell it out, must agree with it.
//
// A window is its first and its last time. Windows by lane are all the first
// times and then all the last.
type Side = struct {
	// Values has each entry's intervals: a vector each, or without Donors one value each.
	Values *float32
	// Windows has one for each entry. Donors is nil, or has each entry's by lane.
	Windows, Donors *int32
	// Y is the intervals of the spike in hand, Own its window, and Donor its windows by lane.
	Y          []Vector
	Own, Donor *int32
	// Best has the smallest distances, k of them rounded up to a multiple of 4.
	Best []Vector
	// Radius is kept at the larger of the two sides' k-th distances, and Reach at its largest lane.
	Kth, OtherKth, Radius *Vector
	Reach                 *float32
	// Near has room to append a block, and Hits and Spill are as long as one.
	Near  []Vector
	Hits  []int32
	Spill []Vector
}

// Spikes returns the loops of a kernel of Available, or with "" of the fastest.
// It returns nil for the plain kernel.
func Spikes(name string) *SpikeLoops {
	if name == "" {
		name = available[0].Name
	}
	return spikeLoops[name]
}
