// Package hdf5 reads the part of HDF5 (File Format Specification 3.0) that
// MATLAB, NWB and h5py write: groups, and datasets and attributes of numbers,
// text and references. Unlike the Go libraries, it needs no path on a disk, so
// it works in a browser, and it checks every size against the file's own.
package hdf5

import (
	"context"
	"fmt"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

const signature = "\x89HDF\r\n\x1a\n"

// undefined is the address of nothing.
const undefined = -1

type file struct {
	ctx context.Context
	*reader.File
	// base is where addresses count from; MATLAB puts its own header before it.
	base                   int64
	offsetSize, lengthSize int
	heaps                  map[int64]map[int64][]byte
	objects                map[int64]*Object
	root                   *Object
	// metadata counts the bytes of structure read, which a loop would drive past the file's size.
	metadata int64
}

// failure carries an error up through the parsers, to catch.
type failure struct{ error }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func corrupt(format string, args ...any) {
	check(fmt.Errorf("the HDF5 structure is truncated or corrupt: "+format, args...))
}

func unsupported(format string, args ...any) {
	check(fmt.Errorf("it uses "+format+", which cannot be read; rewrite the file with h5repack -f GZIP=4", args...))
}

// Open returns the root group.
func Open(ctx context.Context, source *reader.File) (root *Object, err error) {
	defer catch(&err)
	f := &file{ctx: ctx, File: source, heaps: map[int64]map[int64][]byte{}, objects: map[int64]*Object{}}
	for string(f.bytes(0, 8)) != signature {
		f.base = max(512, 2*f.base)
	}
	c := f.upTo(8, 128)
	version := c.int(1)
	if version < 2 {
		c.skip(4)
	}
	f.offsetSize, f.lengthSize = c.int(1), c.int(1)
	if version > 3 || f.offsetSize < 2 || f.offsetSize > 8 || f.lengthSize < 2 || f.lengthSize > 8 {
		corrupt("its superblock is of no known version")
	}
	c.skip([]int{9, 13, 1, 1}[version])
	base := c.address()
	c.address()
	if end := c.address() - base + f.base; end > f.Size() {
		return nil, f.Errorf("its header claims %d bytes, but it has %d; the file is truncated", end, f.Size())
	}
	if version < 2 {
		c.skip(2 * f.offsetSize)
	}
	f.root = f.object(c.address())
	return f.root, nil
}

// bytes reads from an address.
func (f *file) bytes(address int64, n int) []byte {
	check(f.ctx.Err())
	if address < 0 || address > f.Size() {
		corrupt("an address lies outside the file")
	}
	b, err := f.Bytes(f.base+address, int64(n), "an HDF5 structure")
	check(err)
	return b
}

// at reads n bytes of structure.
func (f *file) at(address int64, n int) *cursor {
	if f.metadata += int64(max(n, 16)); f.metadata > 1<<20+16*f.Size() && int64(n) <= f.Size() {
		corrupt("its parts refer to each other in a loop")
	}
	return &cursor{f, f.bytes(address, n)}
}

// upTo reads a structure of unknown length, which may lie at the end of the file.
func (f *file) upTo(address int64, n int) *cursor {
	return f.at(address, int(max(0, min(int64(n), f.Size()-f.base-address))))
}

// cursor takes little-endian fields off the front of a structure.
type cursor struct {
	*file
	rest []byte
}

func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(c.rest) {
		corrupt("a field runs past its end")
	}
	b := c.rest[:n]
	c.rest = c.rest[n:]
	return b
}

func (c *cursor) skip(n int) *cursor {
	c.take(n)
	return c
}

func (c *cursor) sub(n int) *cursor { return &cursor{c.file, c.take(n)} }

// wide reads an integer of n bytes. All ones are undefined, and other values are
// clamped, so that sums of them cannot overflow.
func (c *cursor) wide(n int) int64 {
	var v uint64
	ones := n > 2
	for i, b := range c.take(n) {
		v, ones = v|uint64(b)<<(8*i), ones && b == 0xff
	}
	if ones {
		return undefined
	}
	return int64(min(v, 1<<48))
}

func (c *cursor) int(n int) int {
	if v := c.wide(n); v != undefined {
		return int(v)
	}
	return 1<<min(8*n, 48) - 1
}

func (c *cursor) address() int64 { return c.wide(c.offsetSize) }
func (c *cursor) length() int    { return c.int(c.lengthSize) }

func (c *cursor) expect(signature string) *cursor {
	if string(c.take(len(signature))) != signature {
		corrupt("the signature %s is missing", signature)
	}
	return c
}

func pad8(n int) int { return (n + 7) &^ 7 }
