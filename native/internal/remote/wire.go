// Package remote runs a GPU back end in a child process, over its standard input
// and output. A missing driver then cannot stop the command from starting, and a
// driver or library that aborts, as wgpu does on a lost device, ends only the child.
//
// Both ends come from one build on one machine, so the wire is memory's own layout.
package remote

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
	"unsafe"

	"github.com/headwater-net/headwater/shared/search"
)

const (
	protocol = 1
	// greetingMark starts the child's first line of its own; a driver may print before it.
	greetingMark = "headwater device: "
	bufferSize   = 1 << 16
)

// Description says what a child holds.
type Description struct {
	Device   string
	Software bool
}

type greeting struct {
	Protocol int
	Description
	Error       string
	FailedCheck bool
}

// request starts a batch, whose arrays follow. With no Points it cancels one.
type request struct {
	ID                         int64
	Points, Y, Z               int64
	Sources, Columns, Maps     int64
	Carried, K, Theiler, Times int64
}

// reply is followed by Length sums, or by as many bytes of an error's text.
type reply struct{ ID, Outcome, Length int64 }

const (
	done = iota
	unfit
	failed
)

func raw[T float32 | int32 | int64](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0))))
}

// send writes a header and its arrays. The writer keeps its first error for Flush.
func send(w *bufio.Writer, header any, arrays ...[]byte) error {
	_ = binary.Write(w, binary.NativeEndian, header)
	for _, array := range arrays {
		_, _ = w.Write(array)
	}
	return w.Flush()
}

func columnsOf(b *search.Batch) [][]float32 {
	return slices.Concat(b.Y, b.Z, slices.Concat(b.Sources...))
}

// encode takes a valid batch.
func encode(id int64, b *search.Batch) (request, [][]byte) {
	moved := make([]byte, len(b.Maps))
	arrays := [][]byte{moved, raw(b.Times)}
	for _, column := range columnsOf(b) {
		arrays = append(arrays, raw(column))
	}
	for m, rows := range b.Maps {
		if rows != nil {
			moved[m], arrays = 1, append(arrays, raw(rows))
		}
	}
	return request{
		id, int64(b.Points()), int64(len(b.Y)), int64(len(b.Z)),
		int64(len(b.Sources)), int64(len(b.Sources[0])), int64(len(b.Maps)),
		int64(b.Carried), int64(b.K), int64(b.Theiler), int64(len(b.Times)),
	}, arrays
}

func decode(r io.Reader, h request) (*search.Batch, error) {
	var err error
	read := func(array []byte) {
		if err == nil {
			_, err = io.ReadFull(r, array)
		}
	}
	columns := func(count int64) [][]float32 {
		all := make([][]float32, count)
		for c := range all {
			all[c] = make([]float32, h.Points)
			read(raw(all[c]))
		}
		return all
	}
	b := &search.Batch{Carried: int(h.Carried), K: int(h.K), Theiler: int(h.Theiler), Times: make([]int32, h.Times), Maps: make([][]int32, h.Maps)}
	moved := make([]byte, h.Maps)
	read(moved)
	read(raw(b.Times))
	b.Y, b.Z = columns(h.Y), columns(h.Z)
	for range h.Sources {
		b.Sources = append(b.Sources, columns(h.Columns))
	}
	for m := range b.Maps {
		if moved[m] != 0 {
			b.Maps[m] = make([]int32, h.Points)
			read(raw(b.Maps[m]))
		}
	}
	return b, err
}
