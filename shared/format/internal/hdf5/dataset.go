package hdf5

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// Array reads a dataset of Numbers.
func (o *Object) Array() (a array.Array, err error) {
	defer catch(&err)
	if o.Class != Numbers {
		return a, errors.New("a dataset that should hold numbers does not")
	}
	a.Shape = o.Shape
	o.read(0, everyRow, func(n int) {
		check(o.f.Reserve(float64(n), reader.SaveASmallOne))
		a.Values = make([]float64, n)
	}, func(at int, b []byte) {
		o.element.number.Decode(a.Values[at:at+len(b)/o.element.size], b)
	})
	return a, nil
}

// Columns fills out with some columns of a dataset of Numbers with one or two axes, from a row on. It reads only those rows.
func (o *Object) Columns(out [][]float64, columns []int, from int) (err error) {
	defer catch(&err)
	width, size, to := int(array.Size(o.Shape[1:])), o.element.size, from+len(out[0])
	o.read(from, to, func(int) {}, func(at int, b []byte) {
		for p, column := range columns {
			// These are the rows in which the column lies within the run.
			lo, hi := max(from, (at-column+width-1)/width), min(to, (at+len(b)/size-column+width-1)/width)
			if lo < hi {
				o.element.number.Gather(out[p][lo-from:hi-from], b[(lo*width+column-at)*size:], width*size)
			}
		}
	})
	return nil
}

// mostItems bounds the strings or references of a dataset.
const mostItems = 1 << 22

// items reads a dataset whose elements are each parsed from their bytes.
func items[T any](o *Object, class Class, parse func(*cursor) T) (out []T, err error) {
	defer catch(&err)
	if o.Class != class || array.Size(o.Shape) > mostItems {
		return nil, fmt.Errorf("a dataset is not of the type expected, or has over %d items", mostItems)
	}
	o.read(0, everyRow, func(n int) { out = make([]T, n) }, func(at int, b []byte) {
		for c := (&cursor{o.f, b}); len(c.rest) > 0; at++ {
			out[at] = parse(c.sub(o.element.size))
		}
	})
	return out, nil
}

// Strings reads a dataset of Text.
func (o *Object) Strings() ([]string, error) {
	return items(o, Text, func(c *cursor) string { return c.text(o.element) })
}

// Links reads a dataset of References.
func (o *Object) Links() ([]Link, error) {
	links, err := items(o, References, func(c *cursor) Link { return Link{address: c.address()} })
	for i := range links {
		links[i].f = o.f
	}
	return links, err
}

const everyRow = math.MaxInt

// read calls allocate once the dataset's size is known to be honest, and then
// store for each run of elements, with the index of its first. It may leave out
// what lies outside the rows from and to of the first axis.
func (o *Object) read(from, to int, allocate func(n int), store func(at int, b []byte)) {
	f, size := o.f, o.element.size
	need := array.Size(o.Shape) * float64(size)
	l := o.layout()
	if need == 0 {
		allocate(0)
		return
	}
	var chunks []chunk
	stored, held := float64(l.size), 0.0
	switch {
	case l.address == undefined && l.compact == nil:
		stored = 0
	case l.chunk != nil:
		if o.listed == nil {
			o.listed = o.chunks(l)
		}
		chunks = o.listed
		for _, c := range chunks {
			stored, held = stored+float64(c.size), held+o.overlap(c.origin, l.chunk)*float64(size)
		}
	case l.compact != nil:
		held = stored
	default:
		held = min(stored, float64(f.Size()-f.base-l.address))
	}
	// HDF5 reads what was never written as zeros, which would pass for samples. A stated filling is kept.
	fill := o.fill()
	if held < need && (fill == nil || l.chunk == nil && stored > 0 || l.compact != nil) {
		check(fmt.Errorf("a dataset claims %s elements, more than the file holds; it is unfinished, truncated or corrupt", array.Spell(o.Shape)))
	}
	rows := append(slices.Clip(o.Shape), 1)[0]
	to = min(to, rows)
	share := float64(to-from) / float64(rows)
	if l.chunk != nil {
		chunks = slices.DeleteFunc(slices.Clone(chunks), func(c chunk) bool { return c.origin[0] >= to || c.origin[0]+l.chunk[0] <= from })
	}
	if len(o.listed) > 0 {
		stored *= float64(len(chunks)) / float64(len(o.listed))
	}
	// What is stored plainly does not expand.
	if l.chunk != nil || held < need {
		check(f.Expand(stored, max(share*need, float64(len(chunks))*array.Size(l.chunk)*float64(size))))
	}
	n := int(min(need, 1<<60)) / size
	first, end := n/rows*from, n/rows*to
	allocate(n)
	if held < need {
		f.Warnf("part of a dataset was never written, and holds the dataset's fill value")
		for i := first; i < end; i++ {
			store(i, fill)
		}
	}
	switch {
	case l.chunk != nil:
		for _, c := range chunks {
			o.place(c.origin, l.chunk, o.unfilter(c, int(array.Size(l.chunk))*size), store)
		}
	case l.compact != nil:
		store(0, l.compact[:n*size])
	case stored > 0:
		block := max(1, (1<<16)/size)
		for at := first; at < end; at += block {
			store(at, f.bytes(l.address+int64(at*size), min(block, end-at)*size))
		}
	}
}

// fill is the value of elements that were never written, or nil for zero.
func (o *Object) fill() []byte {
	c := o.message(fillMessage)
	if c == nil {
		return nil
	}
	if version := c.int(1); version < 3 && c.skip(2).int(1) == 0 || version >= 3 && c.int(1)&0x20 == 0 {
		return nil
	}
	if c.int(4) != o.element.size {
		return nil
	}
	return c.take(o.element.size)
}

// overlap counts the elements of a chunk that lie within the dataset.
func (o *Object) overlap(origin, shape []int) float64 {
	n := 1.0
	for i, length := range shape {
		n *= float64(max(0, min(length, o.Shape[i]-origin[i])))
	}
	return n
}

// place stores the part of a chunk that lies within the dataset, a row at a time.
func (o *Object) place(origin, shape []int, b []byte, store func(at int, b []byte)) {
	var walk func(axis, at int, b []byte)
	walk = func(axis, at int, b []byte) {
		at = at*o.Shape[axis] + origin[axis]
		n, step := min(shape[axis], o.Shape[axis]-origin[axis]), len(b)/shape[axis]
		if axis == len(shape)-1 && n > 0 {
			store(at, b[:n*step])
			return
		}
		for i := range n {
			walk(axis+1, at+i, b[i*step:(i+1)*step])
		}
	}
	walk(0, 0, b)
}

// layout is where a dataset's elements are.
type layout struct {
	address int64
	size    int
	compact []byte
	// chunk is the shape of a chunk, and index the way to find them.
	chunk        []int
	index, flags int
	single       chunk
}

func (o *Object) layout() (l layout) {
	c := o.message(layoutMessage)
	if c == nil {
		corrupt("a dataset has no layout")
	}
	if o.message(externalMessage) != nil {
		unsupported("data in other files")
	}
	version := c.int(1)
	if version == 1 || version == 2 {
		return o.oldLayout(c)
	}
	if version < 3 || version > 5 {
		unsupported("version %d of the dataset layout", version)
	}
	switch class := c.int(1); {
	case class == 0:
		l.compact = c.take(c.int(2))
		l.size = len(l.compact)
	case class == 1:
		l.address, l.size = c.address(), c.length()
	case class == 2 && version == 3:
		rank := c.int(1) - 1
		l.address, l.chunk = c.address(), o.chunkShape(c, rank, 4)
	case class == 2:
		l.flags = c.int(1)
		l.chunk = o.chunkShape(c, c.int(1)-1, c.int(1))
		switch l.index = c.int(1); {
		case l.index < singleChunk || l.index > secondTree:
			unsupported("an unknown index of chunks")
		case l.index == singleChunk && l.flags&2 != 0:
			l.single.size, l.single.skipped = c.length(), c.int(4)
		default:
			c.skip([]int{fixedArray: 1, extensibleArray: 5, secondTree: 6}[l.index])
		}
		l.address = c.address()
	default:
		unsupported("a virtual dataset")
	}
	return l
}

// oldLayout reads the versions 1 and 2, whose list of lengths ends with the size of an element.
func (o *Object) oldLayout(c *cursor) (l layout) {
	lengths, class := c.int(1), c.int(1)
	c.skip(5)
	switch class {
	case 0:
		l.compact = c.take(c.skip(4 * lengths).int(4))
		l.size = len(l.compact)
	case 1:
		l.address, l.size = c.address(), int(min(array.Size(o.Shape)*float64(o.element.size), 1<<48))
	default:
		l.address, l.chunk = c.address(), o.chunkShape(c, lengths-1, 4)
	}
	return l
}

func (o *Object) chunkShape(c *cursor, rank, width int) []int {
	if rank != len(o.Shape) || rank == 0 {
		corrupt("a dataset and its chunks differ in their axes")
	}
	shape := make([]int, rank)
	for i := range shape {
		shape[i] = c.int(width)
	}
	if n := array.Size(shape); c.int(width) != o.element.size || n == 0 || n*float64(o.element.size) > 1<<32 {
		corrupt("a chunk has an impossible size")
	}
	return shape
}
