package hdf5

import (
	"slices"

	"github.com/headwater-net/headwater/shared/format/internal/array"
)

// The indices of chunks. The first is that of layouts before version 4.
const (
	firstTree = iota
	singleChunk
	implicit
	fixedArray
	extensibleArray
	secondTree
)

type chunk struct {
	address int64
	// skipped has a bit for each filter that was not applied.
	size, skipped int
	origin        []int
}

// chunkList collects the chunks that have been written.
type chunkList struct {
	*Object
	layout
	bytes  int
	chunks []chunk
}

func (o *Object) chunks(l layout) []chunk {
	list := &chunkList{Object: o, layout: l, bytes: int(array.Size(l.chunk)) * o.element.size}
	rank := len(o.Shape)
	switch l.index {
	case firstTree:
		o.f.walkTree(l.address, 16+8*rank, -1, func(key *cursor, child int64) {
			c := chunk{address: child, size: key.int(4), skipped: key.int(4)}
			for range rank {
				c.origin = append(c.origin, key.int(8))
			}
			list.add(c)
		})
	case singleChunk:
		c := l.single
		if c.address, c.origin = l.address, make([]int, rank); c.size == 0 {
			c.size = list.bytes
		}
		list.add(c)
	case implicit:
		for i := 0; list.origin(i) != nil; i++ {
			o.f.at(l.address+int64(i*list.bytes), 1)
			list.add(chunk{l.address + int64(i*list.bytes), list.bytes, 0, list.origin(i)})
		}
	case fixedArray:
		list.fixedArray()
	case extensibleArray:
		list.extensibleArray()
	case secondTree:
		o.f.walkTree2(l.address, func(record *cursor) {
			c := list.entry(record.sub(len(record.rest) - 8*rank))
			for _, n := range l.chunk {
				c.origin = append(c.origin, min(record.int(8), 1<<30)*n)
			}
			list.add(c)
		})
	}
	return list.chunks
}

func (l *chunkList) add(c chunk) {
	if c.address == undefined || c.origin == nil {
		return
	}
	if int64(c.size) > l.f.Size()-l.f.base-c.address {
		corrupt("a chunk lies past the end of the file")
	}
	for i, at := range c.origin {
		if at%l.chunk[i] != 0 {
			corrupt("a chunk is out of place")
		}
		// Edge chunks may be stored unfiltered.
		if l.flags&1 != 0 && at+l.chunk[i] > l.Shape[i] {
			c.skipped = -1
		}
	}
	l.chunks = append(l.chunks, c)
}

// origin places the chunk with an index, or returns nil past the last. An axis without limit runs slowest.
func (l *chunkList) origin(index int) []int {
	origin := make([]int, len(l.chunk))
	for i, limit := range slices.Backward(l.maxShape) {
		if limit != undefined {
			count := max(1, (limit+l.chunk[i]-1)/l.chunk[i])
			origin[i], index = index%count*l.chunk[i], index/count
		}
	}
	if i := slices.Index(l.maxShape, undefined); i >= 0 && index < 1<<30 {
		origin[i] = index * l.chunk[i]
	} else if index > 0 {
		return nil
	}
	return origin
}

// entry reads an address, followed by a size and a mask if there are filters.
func (l *chunkList) entry(c *cursor) chunk {
	e := chunk{address: c.address(), size: l.bytes}
	if len(c.rest) > 0 {
		e.size, e.skipped = c.int(len(c.rest)-4), c.int(4)
	}
	return e
}

// entries adds count entries of an array, from the index first on.
func (l *chunkList) entries(address int64, first, count, size int) {
	c := l.f.at(address, count*size)
	for i := range count {
		e := l.entry(c.sub(size))
		e.origin = l.origin(first + i)
		l.add(e)
	}
}

func (l *chunkList) fixedArray() {
	f := l.f
	c := f.at(l.address, 8+f.lengthSize+f.offsetSize).expect("FAHD").skip(2)
	size, page, count, block := c.int(1), 1<<min(c.int(1), 32), c.length(), c.address()
	f.at(block, 4).expect("FADB")
	if block += int64(6 + f.offsetSize); count <= page {
		l.entries(block, 0, count, size)
		return
	}
	pages := (count + page - 1) / page
	written := f.at(block, (pages+7)/8).rest
	block += int64(len(written) + 4)
	for i := range pages {
		if written[i/8]>>(7-i%8)&1 != 0 {
			l.entries(block+int64(i*(page*size+4)), i*page, min(page, count-i*page), size)
		}
	}
}

func (l *chunkList) extensibleArray() {
	f := l.f
	c := f.at(l.address, 12+6*f.lengthSize+f.offsetSize).expect("EAHD").skip(2)
	size, bits, direct, least, pointers, page := c.int(1), c.int(1), c.int(1), c.int(1), c.int(1), 1<<min(c.int(1), 32)
	count := c.skip(4 * f.lengthSize).length()
	index := c.skip(f.lengthSize).address()
	if index == undefined {
		return
	}
	f.at(index, 4).expect("EAIB")
	prefix := int64(6 + f.offsetSize)
	l.entries(index+prefix, 0, direct, size)
	// Tiers of data blocks follow, doubling in number and in length by turns. The
	// index block points at the first tiers' blocks, and at a super block for each later tier.
	next, first, inner := index+prefix+int64(direct*size), direct, prefix+int64((bits+7)/8)
	for tier := 0; first < count && tier < 40; tier++ {
		blocks, length := 1<<(tier/2), least<<((tier+1)/2)
		table := next
		if tier < 2*log2(pointers) {
			next += int64(blocks * f.offsetSize)
		} else if table, next = f.at(next, f.offsetSize).address(), next+int64(f.offsetSize); table == undefined {
			first += blocks * length
			continue
		} else {
			f.at(table, 4).expect("EASB")
			table += inner
		}
		if length > page {
			unsupported("a dataset of over %d chunks", first)
		}
		for addresses := f.at(table, blocks*f.offsetSize); len(addresses.rest) > 0; first += length {
			if block := addresses.address(); block != undefined {
				f.at(block, 4).expect("EADB")
				l.entries(block+inner, first, length, size)
			}
		}
	}
}
