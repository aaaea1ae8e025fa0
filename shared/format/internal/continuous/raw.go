package continuous

import (
	"io"
	"sort"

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
	w := &Window{File: r.File}
	return func(out [][]float64, from int) error { return r.read(w, out, wanted, from) }
}

func (r Raw) read(w *Window, out [][]float64, wanted []int, from int) error {
	n, size := len(out[0]), r.Type.Size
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

// Pieces are runs of bare samples that follow each other. One without a File was not recorded.
type Pieces struct {
	// Samples counts those of all the pieces.
	Samples int
	list    []Raw
	starts  []int
}

// Add appends a piece.
func (s *Pieces) Add(r Raw) {
	s.list, s.starts = append(s.list, r), append(s.starts, s.Samples)
	s.Samples += r.Samples
}

// Reader returns a Recording.Read for the wanted channels.
func (s *Pieces) Reader(wanted []int) func(out [][]float64, from int) error {
	w, part := new(Window), make([][]float64, len(wanted))
	return func(out [][]float64, from int) error {
		for done := 0; done < len(out[0]); done += len(part[0]) {
			i := sort.SearchInts(s.starts, from+done+1) - 1
			r, first := s.list[i], from+done-s.starts[i]
			for p := range part {
				part[p] = out[p][done:min(len(out[p]), done+r.Samples-first)]
				if r.File == nil {
					copy(part[p], reader.Gaps(len(part[p])))
				}
			}
			if r.File == nil {
				continue
			}
			if w.File != r.File {
				w = &Window{File: r.File}
			}
			if err := r.read(w, part, wanted, first); err != nil {
				return err
			}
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
