package continuous

import (
	"io"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// Window reads pieces of a file, and a little ahead, so that many small
// neighbouring pieces cost one read.
type Window struct {
	File   *reader.File
	offset int64
	buffer []byte
}

// At returns n bytes, which are valid until the next call.
func (w *Window) At(offset int64, n int) ([]byte, error) {
	if offset < w.offset || offset+int64(n) > w.offset+int64(len(w.buffer)) {
		if offset < 0 || int64(n) > w.File.Size()-offset {
			return nil, w.File.Wrap(io.ErrUnexpectedEOF)
		}
		size := int(min(int64(max(n, 4096)), w.File.Size()-offset))
		if cap(w.buffer) < size {
			w.buffer = make([]byte, size)
		}
		w.offset, w.buffer = offset, w.buffer[:size]
		if got, err := w.File.ReadAt(w.buffer, offset); got < size {
			w.buffer = nil
			return nil, w.File.Wrap(err)
		}
	}
	return w.buffer[offset-w.offset:][:n], nil
}

// Raw is a file of bare samples.
type Raw struct {
	File              *reader.File
	Type              array.Type
	Offset            int64
	Channels, Samples int
	// ByChannel says that each channel is stored whole, rather than multiplexed.
	ByChannel bool
}

// Reader returns a Recording.Read for the wanted channels.
func (r Raw) Reader(wanted []int) func(out [][]float64, from int) error {
	return r.ReaderIn(&Window{File: r.File}, wanted)
}

// ReaderIn is Reader through a window that many pieces of a file share.
func (r Raw) ReaderIn(w *Window, wanted []int) func(out [][]float64, from int) error {
	size := r.Type.Size
	return func(out [][]float64, from int) error {
		n := len(out[0])
		for p, channel := range wanted {
			start, length, first, stride := from*r.Channels, n*r.Channels, channel, r.Channels
			if r.ByChannel {
				start, length, first, stride = channel*r.Samples+from, n, 0, 1
			}
			b, err := w.At(r.Offset+int64(start*size), length*size)
			if err != nil {
				return err
			}
			r.Type.Gather(out[p], b[first*size:], stride*size)
		}
		return nil
	}
}

// Memory returns a Recording.Read for the wanted ones of channels that are already in memory.
func Memory(channels [][]float64, wanted []int) func(out [][]float64, from int) error {
	return func(out [][]float64, from int) error {
		for p, channel := range wanted {
			copy(out[p], channels[channel][from:])
		}
		return nil
	}
}

// Pick returns the items at the given indices.
func Pick[T any](items []T, indices []int) []T {
	out := make([]T, len(indices))
	for i, j := range indices {
		out[i] = items[j]
	}
	return out
}
