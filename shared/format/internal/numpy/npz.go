package numpy

import (
	"archive/zip"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/workspace"
	"github.com/headwater-net/headwater/shared/series"
)

// ReadArchive reads an .npz file.
func ReadArchive(ctx context.Context, f *reader.File) (*series.Data, error) {
	z, err := f.Zip()
	if err != nil {
		return nil, err
	}
	var variables workspace.Struct
	for _, m := range z.File {
		if !strings.HasSuffix(m.Name, ".npy") {
			continue
		}
		v, err := variable(ctx, f, m)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", m.Name, err)
		}
		variables = append(variables, v)
	}
	return workspace.Read(ctx, f, "a NumPy archive", variables)
}

func variable(ctx context.Context, f *reader.File, m *zip.File) (workspace.Value, error) {
	v := workspace.Value{Name: strings.TrimSuffix(m.Name, ".npy")}
	size := int64(min(m.UncompressedSize64, 1<<62))
	r, err := m.Open()
	if err != nil {
		return v, err
	}
	defer r.Close()
	h, err := readHeader(r, size)
	if err != nil {
		return v, err
	}
	// body reads the member to its end, where its checksum is verified.
	body := func(read func(io.Reader) error) error {
		r, err := f.Member(m)
		if err != nil {
			return err
		}
		defer r.Close()
		if _, err = readHeader(r, size); err == nil {
			err = read(r)
		}
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
		return err
	}
	v.Shape = h.shape
	if code := strings.TrimLeft(h.descr, "<>|="); strings.HasPrefix(code, "U") || strings.HasPrefix(code, "S") {
		v.Text = func() (text []string, err error) {
			err = body(func(r io.Reader) (err error) { text, err = h.strings(r, code); return err })
			return text, err
		}
	} else if _, v.Problem = element(h.descr); v.Problem == nil {
		v.Numbers = func() (a array.Array, err error) {
			err = body(func(r io.Reader) (err error) { a, err = h.load(ctx, f, r); return err })
			return a, err
		}
	}
	return v, nil
}

// strings reads an array of bytes (S) or of UTF-32 text (U).
func (h header) strings(r io.Reader, code string) ([]string, error) {
	width, err := strconv.Atoi(code[1:])
	if err != nil || width < 1 || width > 1<<16 || array.Size(h.shape) > 1<<20 {
		return nil, errHeader
	}
	if code[0] == 'U' {
		width *= 4
	}
	n, err := h.count(width)
	if err != nil {
		return nil, err
	}
	var order binary.ByteOrder = binary.LittleEndian
	if h.descr[0] == '>' {
		order = binary.BigEndian
	}
	b, out := make([]byte, width), make([]string, n)
	for i := range out {
		if _, err := io.ReadFull(r, b); err != nil {
			return nil, err
		}
		text := b
		if code[0] == 'U' {
			text = nil
			for j := 0; j < width; j += 4 {
				text = append(text, string(rune(order.Uint32(b[j:])))...)
			}
		}
		out[i] = reader.Text(text)
	}
	return out, nil
}
