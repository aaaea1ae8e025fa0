package kernel

// QueueLength is the most points that a Queue takes at once.
const QueueLength = 32

// Point is what a Queue knows of one point, in every lane.
type Point struct {
	// Best holds the nearest joint distances. Its last rank is ε.
	Best         [MinRanks]Radii
	NYZ, NZ, NXZ Counts
}

// Queue has the walks of Kernel for several adjacent points at once, a list for
// each. Walks are short, so one at a time they mostly wait for memory and for
// the branch that ends them. Taken in turns, they overlap.
//
// own is the first point's part of x. Counts must start at 0.
type Queue struct {
	// Nearest merges into Best and gives NYZ. Count gives NZ and NXZ.
	Nearest, Count func(x, own []float32, lists []*Entry, points *[QueueLength]Point)
}
