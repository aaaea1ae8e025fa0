package matlab

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"sync"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/workspace"
)

// The data types and array classes of "MAT-File Format", tables 1-1 and 1-3.
const (
	miMatrix     = 14
	miCompressed = 15
	miUTF8       = 16

	mxCell   = 1
	mxStruct = 2
	mxChar   = 4
	mxSparse = 5
	mxDouble = 6
	mxUint64 = 15
	mxOpaque = 17

	complexFlag = 0x800
	logicalFlag = 0x200

	// mostCells bounds the cells, or the elements × fields, of one value.
	mostCells = 1 << 21
)

var numberTypes = map[int]array.Type{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8}, miUTF8: {Kind: 'u', Size: 1}, 17: {Kind: 'u', Size: 2}, 18: {Kind: 'u', Size: 4},
}

type file5 struct {
	ctx context.Context
	*reader.File
	order binary.ByteOrder
}

// elements is a run of data elements, each a type, a size and so many bytes.
type elements struct {
	*file5
	r       io.ReaderAt
	at, end int64
}

func (e elements) stream() *io.SectionReader { return io.NewSectionReader(e.r, e.at, e.end-e.at) }

// next takes an element off the front, and returns its content.
func (e *elements) next() (kind int, content elements, err error) {
	var tag [8]byte
	if _, err := io.ReadFull(e.stream(), tag[:]); err != nil {
		return 0, content, err
	}
	kind = int(e.order.Uint32(tag[:]))
	start, size := e.at+8, int64(e.order.Uint32(tag[4:]))
	after := start + (size+7)&^7
	switch {
	case kind>>16 != 0: // up to four bytes share the tag
		kind, start, size, after = kind&0xffff, e.at+4, int64(min(4, kind>>16)), e.at+8
	case kind == miCompressed:
		after = start + size
	}
	if size > e.end-start {
		return 0, content, fmt.Errorf("a variable claims %d bytes, but only %d follow; the file is truncated or corrupt", size, e.end-start)
	}
	e.at = min(after, e.end)
	return kind, elements{e.file5, e.r, start, start + size}, e.ctx.Err()
}

// numbers takes an element of at most so many numbers off the front.
func (e *elements) numbers(most float64) ([]float64, error) {
	kind, content, err := e.next()
	if err != nil {
		return nil, err
	}
	t, ok := numberTypes[kind]
	if !ok || float64(content.end-content.at) > most*float64(t.Size) {
		return nil, errCorrupt
	}
	t.Big = e.order == binary.BigEndian
	return array.Load(e.ctx, e.File, content.stream(), t, int(content.end-content.at)/t.Size)
}

func (e *elements) bytes() ([]byte, error) {
	_, content, err := e.next()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(content.stream())
}

func version5(ctx context.Context, f *reader.File, order binary.ByteOrder) (variables workspace.Struct, err error) {
	for all := (elements{&file5{ctx, f, order}, f, 128, f.Size()}); all.at < all.end; {
		kind, content, err := all.next()
		var v workspace.Value
		switch {
		case err != nil:
		case kind == miMatrix:
			v, err = content.matrix(nil)
		case kind == miCompressed:
			v, err = content.compressed()
		default:
			err = errCorrupt
		}
		if err != nil {
			return nil, err
		}
		// The one without a name is MATLAB's own store for objects.
		if v.Name != "" {
			variables = append(variables, v)
		}
	}
	return variables, nil
}

// compressed inflates only a matrix's header, and the rest when it is wanted.
func (e elements) compressed() (workspace.Value, error) {
	inflate := func(limit int64) (*io.SectionReader, error) {
		r, err := zlib.NewReader(e.stream())
		if err == nil {
			var all *io.SectionReader
			if all, err = reader.Slurp(e.ctx, io.LimitReader(r, limit)); err == nil {
				return all, nil
			}
		}
		return nil, fmt.Errorf("a variable does not decompress (%w); the file is corrupt", err)
	}
	all, err := inflate(1024)
	if err != nil {
		return workspace.Value{}, err
	}
	head, _ := io.ReadAll(all) // it is in memory
	if len(head) < 8 || e.order.Uint32(head) != miMatrix {
		return workspace.Value{}, errCorrupt
	}
	size := 8 + int64(e.order.Uint32(head[4:]))
	return elements{e.file5, bytes.NewReader(head), 8, size}.matrix(sync.OnceValues(func() (io.ReaderAt, error) {
		if err := e.Expand(float64(e.end-e.at), float64(size)); err != nil {
			return nil, err
		}
		if err := e.Reserve(float64(size)/8, reader.SaveASmallOne); err != nil {
			return nil, err
		}
		all, err := inflate(size + 8) // past the end, where the checksum is verified
		if err == nil && all.Size() < size {
			err = fmt.Errorf("a variable claims %d bytes, but holds %d; the file is corrupt", size, all.Size())
		}
		return all, err
	}))
}

// matrix reads an array's header. If e holds no more than that, whole supplies the rest.
func (e elements) matrix(whole func() (io.ReaderAt, error)) (v workspace.Value, err error) {
	if e.at == e.end {
		return workspace.Value{Shape: []int{0, 0}, Numbers: func() (array.Array, error) { return array.Array{}, nil }}, nil
	}
	flags, err := e.header(&v)
	if err != nil {
		return v, err
	}
	m := matrix{e, v.Shape, flags, whole}
	switch class := flags & 0xff; {
	case flags&complexFlag != 0:
		v.Problem = errComplex
	case class == mxCell:
		v.Cells = m.cells
	case class == mxStruct:
		v.Fields = m.fields
	case class == mxChar:
		v.Text = m.text
	case class == mxSparse:
		v.Numbers = m.sparse
	case class >= mxDouble && class <= mxUint64:
		v.Numbers = m.dense
	default:
		v.Problem = errObject
	}
	return v, nil
}

func (e *elements) header(v *workspace.Value) (flags int, err error) {
	words, err := e.numbers(2)
	if err != nil {
		return 0, err
	} else if len(words) == 0 {
		return 0, errCorrupt
	}
	if flags = int(words[0]); flags&0xff != mxOpaque {
		lengths, err := e.numbers(64)
		if err != nil {
			return 0, err
		}
		for _, n := range lengths {
			if !(n >= 0 && n < 1<<32) {
				return 0, errCorrupt
			}
			v.Shape = append(v.Shape, int(n))
		}
	}
	name, err := e.bytes()
	v.Name = reader.Text(name)
	return flags, err
}

// matrix is an array whose header has been read.
type matrix struct {
	rest  elements
	shape []int
	flags int
	whole func() (io.ReaderAt, error)
}

func (m matrix) body() (e elements, err error) {
	if e = m.rest; m.whole != nil {
		e.r, err = m.whole()
	}
	return e, err
}

func (m matrix) dense() (array.Array, error) {
	a := array.Array{Shape: m.shape, Fortran: true}
	e, err := m.body()
	if err != nil || array.Size(m.shape) == 0 {
		return a, err
	}
	if a.Values, err = e.numbers(array.Size(m.shape)); err == nil && float64(len(a.Values)) != array.Size(m.shape) {
		err = errClaim("a variable", m.shape)
	}
	return a, err
}

func (m matrix) text() ([]string, error) {
	e, err := m.body()
	if err != nil || array.Size(m.shape) == 0 {
		return nil, err
	}
	if array.Size(m.shape) > mostCells {
		return nil, errCorrupt
	}
	kind, content, err := e.next()
	if err != nil || kind != miUTF8 {
		return rows(m.dense())
	}
	b, err := io.ReadAll(io.LimitReader(content.stream(), 4*mostCells))
	a := array.Array{Shape: m.shape}
	for _, c := range string(b) {
		a.Values = append(a.Values, float64(c))
	}
	return rows(a, err)
}

func (m matrix) sparse() (array.Array, error) {
	e, err := m.body()
	var parts [3][]float64 // the rows, where each column starts, and the values
	for i := 0; i < len(parts) && err == nil; i++ {
		if i == 2 && m.flags&logicalFlag != 0 {
			// MATLAB labels these bytes as doubles, and all are true.
			for range parts[0] {
				parts[2] = append(parts[2], 1)
			}
		} else {
			parts[i], err = e.numbers(1 << 32)
		}
	}
	if err != nil {
		return array.Array{}, err
	}
	return expand(e.File, m.shape, parts[0], parts[1], parts[2])
}

// matrices reads the headers of the next count matrices.
func (e elements) matrices(count float64) ([]workspace.Value, error) {
	if 8*count > float64(e.end-e.at) {
		return nil, errCorrupt
	}
	if count > mostCells {
		return nil, fmt.Errorf("a variable has more than the limit of %d cells", mostCells)
	}
	var values []workspace.Value
	for range int(count) {
		kind, content, err := e.next()
		if err != nil {
			return nil, err
		} else if kind != miMatrix {
			return nil, errCorrupt
		}
		v, err := content.matrix(nil)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

func (m matrix) cells() ([]workspace.Value, error) {
	e, err := m.body()
	if err != nil {
		return nil, err
	}
	return e.matrices(array.Size(m.shape))
}

func (m matrix) fields() ([]workspace.Value, error) {
	e, err := m.body()
	if err != nil {
		return nil, err
	}
	width, err := e.numbers(1)
	if err != nil {
		return nil, err
	}
	names, err := e.bytes()
	if err != nil || len(names) == 0 {
		return nil, err
	}
	if len(width) != 1 || !(width[0] >= 1 && width[0] <= float64(len(names))) || len(names) > mostCells {
		return nil, errCorrupt
	}
	w := int(width[0])
	fields := make([]workspace.Value, len(names)/w)
	all, err := e.matrices(array.Size(m.shape) * float64(len(fields)))
	if err != nil {
		return nil, err
	}
	for i := range fields {
		if len(all) == len(fields) {
			fields[i] = all[i]
		} else {
			fields[i] = workspace.Value{Shape: m.shape, Cells: func() (cells []workspace.Value, _ error) {
				for j := i; j < len(all); j += len(fields) {
					cells = append(cells, all[j])
				}
				return cells, nil
			}}
		}
		name, _, _ := bytes.Cut(names[i*w:(i+1)*w], []byte{0})
		fields[i].Name = reader.Text(name)
	}
	return fields, nil
}
