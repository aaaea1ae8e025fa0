// Package device is the part of the GPU back ends that does not depend on the
// driver: it indexes a batch, splits it to fit, and steps the kernels through it.
//
// shaders/search.wgsl and cuda/search.cu hold the same five kernels, and share
// the constants, buffers and parameters of this file. docs/gpu.md explains them.
package device

import "errors"

const (
	threads    = 64  // per workgroup
	quad       = 4   // lanes per thread
	leaf       = 128 // points in a leaf of the (Y, Z) tree
	sourceLeaf = 16  // rows in a leaf of a source's tree
	minRanks   = 4   // nearest distances that a thread keeps in registers
	chunk      = 64  // points that one thread of Reduce adds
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
	State                 // [slot][place in the tile][lane], then two cursors per workgroup
	Out                   // the header below, then two words per lane
	Buffers
)

// The header of Out.
const (
	outPending = iota // how many times a kernel has stopped with work left
	outPoints         // how many points have been added to the sums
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
	_                        [2]uint32
}

// Launch is a kernel on a grid of workgroups, which it numbers row by row.
type Launch struct {
	Kernel        Kernel
	Width, Height int
}

// Threads is the size of a workgroup.
func (Launch) Threads() int { return threads }

func (l Limits) launch(k Kernel, workgroups int) Launch {
	height := ceilDiv(workgroups, l.Width)
	return Launch{k, ceilDiv(workgroups, height), height}
}

// Queue is a set of buffers and an ordered stream of work on one device. One
// goroutine at a time uses it.
type Queue interface {
	// Resize replaces b by a buffer of any content, or frees it if words is 0.
	// It returns ErrMemory if the device has no room.
	Resize(b Buffer, words int) error
	// Write has fill produce the first words of b, and sends them.
	Write(b Buffer, words int, fill func([]uint32)) error
	// Run launches kernels in order, and then reads the start of Out.
	Run(p *Params, launches []Launch, out []uint32) error
}

var (
	// ErrMemory makes the engine try again with smaller pieces.
	ErrMemory = errors.New("the device is out of memory")
	// ErrCheck marks a device that is present, but failed its first batch.
	ErrCheck = errors.New("failed its check")
	// ErrUnfit marks a batch that a sound device cannot take.
	ErrUnfit = errors.New("the search does not fit the device")
)

func ceilDiv(a, b int) int { return (a + b - 1) / b }
