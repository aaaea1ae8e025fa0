package space

import "github.com/headwater-net/headwater/shared/internal/kernels/kernel"

// mostTabled points fill a table of 2 MiB. It grows with their square.
const mostTabled = 1 << 15

// Plane counts neighbours in two columns, x and z, by their ranks. The zero
// value is ready, and keeps its memory between calls.
type Plane struct {
	z, x          spans
	sweeper       sweeper
	byZ, byX      []uint16
	table, passed []uint64
}

// Count writes, for each i, how many other points are nearer than eps[i] (the bits
// of a float32) in z, and in both x and z. Each holds all points of its Line.
func (p *Plane) Count(z, x *Ranked, eps []uint32, nz, nxz []int32) {
	p.z.find(z, eps)
	p.x.find(x, eps)
	p.z.others(nz)
	if ranks := z.line.ranks; ranks != nil && len(nz) <= mostTabled {
		stride := p.tabulate()
		ranks.Boxes(p.table, stride, p.byZ, p.byX, p.x.from, p.x.to, p.z.from, p.z.to, nxz)
	} else {
		p.sweeper.count(&p.z, &p.x, nxz)
	}
}

// tabulate makes what the kernel's Boxes needs, and returns the table's stride.
func (p *Plane) tabulate() int {
	n := len(p.z.rank)
	p.byZ, p.byX = sized(p.byZ, n+kernel.Strip), sized(p.byX, n+kernel.Strip)
	byZ, byX, xRank := p.byZ, p.byX, p.x.rank[:n]
	for i, z := range p.z.rank {
		x := xRank[i]
		byZ[z], byX[x] = uint16(x), uint16(z)
	}
	strips := n / kernel.Strip
	stride := (strips+1)/4 + 1
	p.table, p.passed = sized(p.table, (strips+1)*stride), sized(p.passed, stride)
	// passed counts the points of earlier rows by the first column that holds them.
	passed := p.passed
	clear(passed)
	clear(p.table[:stride])
	for strip := range strips {
		for _, x := range byZ[strip*kernel.Strip:][:kernel.Strip] {
			column := uint(x)/kernel.Strip + 1
			passed[column/4] += 1 << (column % 4 * 16)
		}
		var before uint64
		row := p.table[(strip+1)*stride:][:len(passed)]
		for i, counts := range passed {
			sums := counts * upward
			row[i] = sums + before*upward
			before += sums >> 48
		}
	}
	return stride
}
