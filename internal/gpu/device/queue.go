// Package device is the part of the GPU back ends that does not depend on the
// driver: it indexes a batch, splits it to fit, and steps the kernels through it.
//
// shaders/search.wgsl and cuda/search.cu hold the same five kernels, and share
// the constants, buffers and parameters of this file. docs/gpu.md explains them.
package device

import "errors"

const (
	threads    = 64                  // per workgroup
	leastTeam  = 8                   // threads that share a point's neighbour list
	quad       = 4                   // lanes per thread
	sourceLeaf = 16                  // rows in a leaf of a source's tree
	minRanks   = 4                   // nearest distances that a thread keeps in registers
	chunk      = 64                  // points that one thread of Reduce adds
	mostLanes  = 32 * threads * quad // in a piece

	// Sets is how many pieces, each with buffers of its own, a queue holds at once.
	Sets = 16
	// Width is the usual limit on a row of a grid. It is so narrow that grids of several rows
	// are the common case, and a fault in them cannot hide until a job is large.
	Width = 1024
	// MostOut bounds the words of one Out.
	MostOut = outSums + 2*mostLanes
)

// Buffer names an array of 32-bit words on the device. A place is a point's
// position in the order of the (Y, Z) tree.
type Buffer int

// The buffers, in the order of the kernels' bindings and arguments.
const (
	Space   Buffer = iota // Z then Y as [group of 4 columns][place], then the tree's boxes
	Table                 // by place: the point, the two ends of its Theiler window; then the harmonics
	Sources               // per source: [column][row], and without Z its tree's rows and boxes
	Maps                  // [map][point]
	X                     // [place][column][lane]
	State                 // [slot][place in the tile][lane], then two cursors per team
	Out                   // the header below, then two words per lane
	Buffers
)

// Sizes holds a number of words for each buffer.
type Sizes [Buffers]int64

func (s Sizes) bytes() (total, largest int64) {
	for _, words := range s {
		total, largest = total+4*words, max(largest, 4*words)
	}
	return total, largest
}

// atLeast returns s with each size raised to that of need.
func (s Sizes) atLeast(need Sizes) Sizes {
	for b := range s {
		s[b] = max(s[b], need[b])
	}
	return s
}

// The header of Out.
const (
	outPending = iota // how many times a kernel has stopped with work left
	OutPoints         // how many points have been added to the sums
	outBadMap         // not 0 if a map named a row that does not exist
	outCutOff         // not 0 if the driver ended a loop early
	outSums
)

// Kernel names an entry point.
type Kernel int

// The kernels, in the order in which they run.
const (
	Spread Kernel = iota
	Nearest
	Count
	Marginal
	Reduce
	Kernels
)

func (k Kernel) String() string {
	return [...]string{"spread", "nearest", "count", "marginal", "reduce"}[k]
}

// Params are the scalars of a step.
type Params struct {
	Points, Depth            uint32 // the tree has 2^Depth leaves
	ZGroups, Groups          uint32 // groups of four columns in Z, and in Z and Y together
	Columns, Carried         uint32
	K, Ranks                 uint32 // Ranks is max(K, minRanks)
	Sources, Lanes, Quads    uint32
	SourceDepth, SourceWords uint32
	First, Tile              uint32 // the places of this step
	Fresh                    uint32 // 1 on a tile's first step
	Pending                  uint32 // outPending before this step
	Steps                    uint32 // loop iterations after which a thread saves its state and stops
	Team                     uint32 // threads that take a place together; a leaf of the tree has twice as many points
	Width                    uint32 // workgroups in a full row of a grid
}

// Launch is a kernel on a grid of workgroups, which it numbers row by row.
type Launch struct {
	Kernel        Kernel
	Width, Height int
}

// Threads is the size of a workgroup.
func (Launch) Threads() int { return threads }

// launch returns a grid with at least so many threads.
func (p *Params) launch(k Kernel, count int) Launch {
	workgroups := ceilDiv(count, threads)
	return Launch{k, min(workgroups, int(p.Width)), ceilDiv(workgroups, int(p.Width))}
}

// Step is some launches on one set of buffers, after which the start of its Out is read.
type Step struct {
	Set      int
	Params   Params
	Launches []Launch
	Out      []uint32
}

// Queue is an ordered stream of work on one device, with Sets sets of buffers. One
// goroutine at a time uses it. Resize and Write return ErrMemory if the device has no room.
type Queue interface {
	// Resize replaces a set by buffers of any content. Sizes of 0 free it.
	Resize(set int, words Sizes) error
	// Write has fill produce the first words of a buffer, and sends them.
	Write(set int, b Buffer, words int, fill func([]uint32)) error
	// Run does steps on different sets in one round trip, which it makes even for no steps.
	Run(steps []*Step) error
}

var (
	// ErrMemory makes the engine try again with smaller pieces.
	ErrMemory = errors.New("the device is out of memory")
	// ErrCheck marks a device that is present, but failed Engine.Check.
	ErrCheck = errors.New("failed its check")
	// ErrUnfit marks a batch that a sound device cannot take.
	ErrUnfit = errors.New("the search does not fit the device")
)

func ceilDiv(a, b int) int { return (a + b - 1) / b }
