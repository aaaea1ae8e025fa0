// Package numpy reads and writes NumPy's .npy files, and reads .npz archives.
package numpy

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Magic begins every .npy file.
const Magic = "\x93NUMPY"

// header describes an array, as in numpy.lib.format.
type header struct {
	descr   string
	fortran bool
	shape   []int
	// rest is the number of bytes that follow the header.
	rest int64
}

var (
	descrKey   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|(\[.*\]))`)
	fortranKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([0-9L,\s]*)\)`)

	errHeader = errors.New("the NumPy header is corrupt")
)

func readHeader(r io.Reader, size int64) (h header, err error) {
	lead := make([]byte, len(Magic)+6)
	if _, err := io.ReadFull(r, lead[:10]); err != nil {
		return h, err
	}
	used := int64(10)
	switch version := lead[6]; {
	case string(lead[:6]) != Magic:
		return h, errors.New("it is not a NumPy array")
	case version == 2 || version == 3:
		used += 2
		if _, err := io.ReadFull(r, lead[10:]); err != nil {
			return h, err
		}
	case version != 1:
		return h, fmt.Errorf("version %d of the NumPy format is unknown", version)
	}
	length := int64(binary.LittleEndian.Uint32(lead[8:]))
	if h.rest = size - used - length; h.rest < 0 {
		return h, io.ErrUnexpectedEOF
	}
	if length > 1<<20 {
		return h, errHeader
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return h, err
	}
	descr, fortran, shape := descrKey.FindSubmatch(text), fortranKey.FindSubmatch(text), shapeKey.FindSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return h, errHeader
	}
	h.descr, h.fortran = reader.Text(descr[1])+reader.Text(descr[2]), string(fortran[1]) == "True"
	for _, field := range strings.FieldsFunc(string(shape[1]), func(c rune) bool { return c < '0' || c > '9' }) {
		n, err := strconv.Atoi(field)
		if err != nil || len(h.shape) > 64 {
			return h, errHeader
		}
		h.shape = append(h.shape, n)
	}
	return h, nil
}

// element reads a type such as "<f8".
func element(descr string) (array.Type, error) {
	code := strings.TrimLeft(descr, "<>|=")
	if code == "" {
		return array.Type{}, errHeader
	}
	t := array.Type{Kind: code[0], Big: descr[0] == '>'}
	t.Size, _ = strconv.Atoi(code[1:])
	switch t.Kind {
	case 'b':
		t.Kind = 'u'
	case 'O':
		return t, errors.New("it holds pickled Python objects, which are refused because loading them can run code; save a numeric array, as with np.save(name, np.asarray(data, dtype=float))")
	case 'c':
		return t, errors.New("it holds complex numbers; save their real part, magnitude or angle")
	}
	if !t.Valid() {
		return t, fmt.Errorf("its elements (%.40s) are not numbers", descr)
	}
	return t, nil
}

// count is the number of elements, if the file holds them all.
func (h header) count(elementSize int) (int, error) {
	n := array.Size(h.shape)
	if need := n * float64(elementSize); need > float64(h.rest) {
		return 0, fmt.Errorf("the header claims an array of %s (%.0f bytes), but only %d bytes follow; the file is truncated or corrupt", array.Spell(h.shape), need, h.rest)
	}
	return int(n), nil
}

func (h header) load(ctx context.Context, f *reader.File, r io.Reader) (array.Array, error) {
	a := array.Array{Shape: h.shape, Fortran: h.fortran}
	t, err := element(h.descr)
	if err != nil {
		return a, err
	}
	n, err := h.count(t.Size)
	if err != nil {
		return a, err
	}
	a.Values, err = array.Load(ctx, f, r, t, n)
	return a, err
}

// Load reads the array in an .npy file.
func Load(ctx context.Context, f *reader.File) (array.Array, error) {
	r := f.Stream()
	h, err := readHeader(r, f.Size())
	if err != nil {
		return array.Array{}, f.Wrap(err)
	}
	a, err := h.load(ctx, f, r)
	return a, f.Wrap(err)
}

// Read reads an .npy file.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	if err := f.Accept("a NumPy array", "axes", "spike-times"); err != nil {
		return nil, err
	}
	h, err := readHeader(f.Stream(), f.Size())
	if err != nil {
		return nil, err
	}
	t, err := element(h.descr)
	if err == nil && len(h.shape) == 2 && t.Size <= 8 && !f.WantsEvents() && !strings.ContainsAny(f.Axes, "rR") && len(f.Axes) != 1 && min(h.shape[0], h.shape[1]) > 1 {
		return h.readMatrix(ctx, f, t)
	}
	a, err := Load(ctx, f)
	if err != nil {
		return nil, err
	}
	return a.Data(f)
}

// readMatrix reads only the processes and the span that are asked for, straight into their places.
func (h header) readMatrix(ctx context.Context, f *reader.File, t array.Type) (*series.Data, error) {
	if _, err := h.count(t.Size); err != nil {
		return nil, err
	}
	axes, err := array.Array{Shape: h.shape}.Axes(f)
	if err != nil {
		return nil, err
	}
	p := strings.IndexByte(axes, 'p')
	raw := continuous.Raw{File: f, Type: t, Offset: f.Size() - h.rest, Channels: h.shape[p], Samples: h.shape[1-p], ByChannel: (p == 0) != h.fortran}
	if raw.Channels > 1<<20 {
		return nil, f.Errorf("the array would be %d processes, which is too many; check --axes", raw.Channels)
	}
	names := series.DefaultNames(raw.Channels)
	wanted, err := f.Wanted(names)
	if err != nil {
		return nil, err
	}
	f.Unnamed = true
	r := &continuous.Recording{Names: continuous.Pick(names, wanted), Segments: continuous.Split(raw.Samples, nil), Read: raw.Reader(wanted)}
	return r.Data(ctx, f)
}

// Write writes d as a float64 array with the axes sp or rsp.
func Write(w io.Writer, d *series.Data) error {
	n := 0
	for _, t := range d.Trials {
		for _, values := range t.Values {
			n = max(n, len(values))
		}
	}
	shape := fmt.Sprintf("%d, %d", n, len(d.Names))
	if len(d.Trials) > 1 {
		shape = fmt.Sprintf("%d, %s", len(d.Trials), shape)
	}
	text := "{'descr': '<f8', 'fortran_order': False, 'shape': (" + shape + "), }"
	text += strings.Repeat(" ", 63-(10+len(text))%64) + "\n"
	b := bufio.NewWriterSize(w, 1<<16) // it keeps its first error for Flush
	_, _ = b.Write(append(binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text))), text...))
	var row []byte
	for _, t := range d.Trials {
		for i := range n {
			row = row[:0]
			for _, values := range t.Values {
				v := math.NaN()
				if i < len(values) {
					v = values[i]
				}
				row = binary.LittleEndian.AppendUint64(row, math.Float64bits(v))
			}
			_, _ = b.Write(row)
		}
	}
	return b.Flush()
}
