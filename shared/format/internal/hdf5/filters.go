package hdf5

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"
	"math/bits"
	"slices"
)

const (
	deflateFilter  = 1
	shuffleFilter  = 2
	fletcherFilter = 3
	lzfFilter      = 32000
)

// filters lists a dataset's filters in the order in which they were applied.
func (o *Object) filters() (ids []int) {
	c := o.message(filterMessage)
	if c == nil {
		return nil
	}
	version, count := c.int(1), c.int(1)
	if version == 1 {
		c.skip(6)
	}
	for range min(count, 32) {
		id, name := c.int(2), 0
		if version == 1 || id >= 256 {
			name = c.int(2)
		}
		values := c.skip(2).int(2)
		if version == 1 {
			name, values = pad8(name), values+values%2
		}
		c.skip(name + 4*values)
		ids = append(ids, id)
	}
	return ids
}

// unfilter reads a chunk, which must come to size bytes.
func (o *Object) unfilter(c chunk, size int) []byte {
	b := o.f.bytes(c.address, c.size)
	for i, id := range slices.Backward(o.filters()) {
		switch {
		case c.skipped>>i&1 != 0:
		case id == deflateFilter:
			r, err := zlib.NewReader(bytes.NewReader(b))
			if err == nil {
				b, err = io.ReadAll(io.LimitReader(r, int64(size)+5)) // with a checksum, and a byte to find the end
			}
			if err != nil {
				corrupt("a chunk does not decompress (%v)", err)
			}
		case id == shuffleFilter:
			b = unshuffle(b, o.element.size)
		case id == fletcherFilter:
			b = verify(b)
		case id == lzfFilter:
			b = unLZF(b, size+4)
		default:
			unsupported("the compression filter %d", id)
		}
	}
	if len(b) != size {
		corrupt("a chunk has %d bytes, not %d", len(b), size)
	}
	return b
}

func unshuffle(b []byte, size int) []byte {
	out, n := slices.Clone(b), len(b)/size
	for k := 0; k < size && n > 0; k++ {
		for i, v := range b[k*n : (k+1)*n] {
			out[i*size+k] = v
		}
	}
	return out
}

// verify checks and removes a Fletcher-32 checksum.
func verify(b []byte) []byte {
	if len(b) < 4 {
		corrupt("a chunk has no checksum")
	}
	b, stored := b[:len(b)-4], binary.LittleEndian.Uint32(b[len(b)-4:])
	var low, high uint32
	for i := 0; i < len(b); i += 2 {
		word := uint32(b[i]) << 8
		if i+1 < len(b) {
			word |= uint32(b[i+1])
		}
		low = (low + word) % 65535
		high = (high + low) % 65535
	}
	// HDF5 before 1.6.3 stored each half with its bytes swapped.
	swapped := bits.RotateLeft32(bits.ReverseBytes32(stored), 16)
	for _, sum := range []uint32{stored, swapped} {
		if sum&0xffff%65535 == low && sum>>16%65535 == high {
			return b
		}
	}
	corrupt("a chunk fails its checksum")
	return nil
}

// unLZF undoes h5py's LZF: runs of literal bytes, and copies from earlier output.
func unLZF(b []byte, most int) (out []byte) {
	for c := (&cursor{rest: b}); len(c.rest) > 0 && len(out) <= most; {
		control := c.int(1)
		if control < 32 {
			out = append(out, c.take(control+1)...)
			continue
		}
		n := control >> 5
		if n == 7 {
			n += c.int(1)
		}
		back := control&31<<8 + c.int(1) + 1
		if back > len(out) {
			corrupt("a chunk does not decompress")
		}
		for range n + 2 {
			out = append(out, out[len(out)-back])
		}
	}
	return out
}
