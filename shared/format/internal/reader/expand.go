package reader

import (
	"archive/zip"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"math"
)

// Compressed data may expand to freeBytes plus ratio times its size, and never
// past mostBytes, unless the user sets another limit.
const (
	freeBytes = 64e6
	ratio     = 100
	mostBytes = 4e9
)

// Expand is called before packed bytes of the file are expanded, and refuses
// once the total passes the limit. Sizes are floats so that a corrupt header
// cannot overflow them.
func (f *File) Expand(packed, expanded float64) error {
	f.packed, f.expanded = min(f.packed+packed, float64(f.Size())), f.expanded+expanded
	return f.checkExpansion(f.packed, f.expanded)
}

func (f *File) checkExpansion(packed, expanded float64) error {
	limit := min(freeBytes+ratio*packed, mostBytes)
	if f.MaxExpanded > 0 {
		limit = float64(f.MaxExpanded) * 1e6
	}
	if expanded > max(limit, packed) {
		return f.Errorf("its compressed data expands past the limit of %.0f MB; if the file is sound, raise the limit with --max-expanded MB", math.Floor(limit/1e6))
	}
	return nil
}

func (f *File) gunzip(ctx context.Context) error {
	packed := io.NewSectionReader(f.SectionReader, 0, f.Size())
	r, err := gzip.NewReader(packed)
	if err == nil {
		// Gzip states no size that can be trusted, so the ratio is watched on the way.
		// What expands less earns no credit, or a little noise would shelter a large bomb.
		var spare float64
		f.SectionReader, err = slurp(ctx, r, func(size int64) error {
			used, _ := packed.Seek(0, io.SeekCurrent)
			spare = max(spare, float64(used)-float64(size)/ratio)
			return cmp.Or(f.checkExpansion(float64(used)-spare, float64(size)), f.checkStream(size))
		})
	}
	f.Expanded = true
	if err == nil {
		f.Held = float64(f.Size())
	}
	return err
}

// Zip opens the file as an archive. Package zip holds each member to its stated size.
func (f *File) Zip() (*zip.Reader, error) {
	z, err := zip.NewReader(f, f.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, f.Errorf("the archive is truncated or corrupt (%w)", err)
	}
	return z, nil
}

// Member opens a member of the archive, unless it expands past the limit.
func (f *File) Member(m *zip.File) (io.ReadCloser, error) {
	if m.CompressedSize64 > uint64(f.Size()) || m.Method == zip.Store && m.UncompressedSize64 != m.CompressedSize64 {
		return nil, f.Errorf("%s claims more data than the archive holds; the file is corrupt", m.Name)
	}
	if err := f.Expand(float64(m.CompressedSize64), float64(m.UncompressedSize64)); err != nil {
		return nil, err
	}
	r, err := m.Open()
	return r, f.Wrap(err)
}

const pageSize = 1 << 16

// pages hold a stream in memory without the copying of a growing slice.
type pages [][]byte

func (p pages) ReadAt(b []byte, offset int64) (n int, err error) {
	for n < len(b) {
		at := offset + int64(n)
		if at/pageSize >= int64(len(p)) || at%pageSize >= int64(len(p[at/pageSize])) {
			return n, io.EOF
		}
		n += copy(b[n:], p[at/pageSize][at%pageSize:])
	}
	return n, nil
}

// Slurp reads r into memory, which grows only as data arrives.
func Slurp(ctx context.Context, r io.Reader) (*io.SectionReader, error) { return slurp(ctx, r, nil) }

func slurp(ctx context.Context, r io.Reader, check func(size int64) error) (*io.SectionReader, error) {
	var p pages
	var size int64
	for ctx.Err() == nil {
		at := size % pageSize
		switch {
		case size == 0 && p == nil:
			p = pages{make([]byte, 2048)} // many streams are tiny
		case size == int64(len(p))*pageSize:
			p = append(p, make([]byte, pageSize))
		case size == int64(len(p[0])):
			p[0] = append(p[0], make([]byte, pageSize-size)...)
		}
		n, err := r.Read(p[len(p)-1][at:])
		size += int64(n)
		if errors.Is(err, io.EOF) {
			return io.NewSectionReader(p, 0, size), nil
		}
		if err == nil && check != nil {
			err = check(size)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}
