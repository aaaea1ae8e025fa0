package kernel

const (
	// Window is how many sorted values Spans looks at for an edge.
	Window = 8
	// Strip is the number of ranks to a row or column of the table of Boxes.
	Strip = 32
)

// Ranks has vector loops for counting by ranks. Their plain twins are in package space.
type Ranks struct {
	// Spans writes, for each of values, the ranks from … to−1 that are nearer than
	// a positive eps. An edge is negative if it is not close to its guess, which is
	// below[(edge − origin)·scale]. The value of rank r is sorted[r+1], between one
	// −∞ and a Window of +∞. len(values) is a positive multiple of Window.
	Spans func(sorted []float32, below []int32, origin, scale float32, values []float32, eps []uint32, from, to []int32)
	// Boxes counts into n the points, less one, of x ranks from … to−1 and z ranks lo … hi−1.
	// byZ holds their x ranks in the order of z and byX the reverse, with a Strip to
	// spare. The table has rows of stride words, four counts to a word: in row b and
	// column a, the points below rank b·Strip in z and a·Strip in x.
	Boxes func(table []uint64, stride int, byZ, byX []uint16, from, to, lo, hi, n []int32)
}
