// Package reader holds what the readers of all formats share: the options, the
// open file, limits on expansion, and the handling of names.
package reader

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

// Func reads one format.
type Func func(context.Context, *File) (*series.Data, error)

// Heavy holds the readers that package heavy links in, by format.
var Heavy = map[string]Func{}

// ErrHeavy means that a file needs a reader that is not linked in.
var ErrHeavy = errors.New("its reader is not part of this build")

// File is an open input, with the options for reading it.
type File struct {
	*io.SectionReader
	Options
	FS   fs.FS
	Name string
	// Expanded says that the file was gzipped.
	Expanded bool
	// Cropped is set by a reader that has applied From and To itself.
	Cropped bool
	// Unnamed is set by a reader that found no names for the processes.
	Unnamed bool
	// Continued names the further files over which the recording was split.
	Continued []string
	// Held is the memory in bytes that this file, and those read before it, have taken.
	Held float64

	notes, warnings []string
	closer          io.Closer
	// packed and expanded count the bytes given to Expand.
	packed, expanded float64
}

// Open opens a file for random access, and undoes gzip.
func Open(ctx context.Context, fsys fs.FS, name string, opts Options) (*File, error) {
	f := &File{Options: opts, FS: fsys, Name: name}
	file, err := fsys.Open(name)
	if err != nil {
		return nil, f.Wrap(err)
	}
	f.closer = file
	if err = f.load(ctx, file); err == nil && strings.HasPrefix(string(f.Head(3)), "\x1f\x8b\x08") {
		err = f.gunzip(ctx)
	}
	if err != nil {
		f.Close()
		return nil, f.Wrap(err)
	}
	return f, nil
}

func (f *File) load(ctx context.Context, file fs.File) (err error) {
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		return errors.New("it is a folder")
	}
	if at, ok := file.(io.ReaderAt); ok && err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		f.SectionReader = io.NewSectionReader(at, 0, info.Size())
		return nil
	}
	f.SectionReader, err = slurp(ctx, file, f.checkStream)
	if err == nil {
		f.Held = float64(f.Size())
	}
	return err
}

// Close releases the file.
func (f *File) Close() { _ = f.closer.Close() }

// Head returns up to n bytes from the start of the file.
func (f *File) Head(n int) []byte {
	b := make([]byte, min(int64(n), f.Size()))
	n, _ = f.ReadAt(b, 0)
	return b[:n]
}

// Bytes returns n bytes from offset on. It allocates only what the file holds.
func (f *File) Bytes(offset, n int64, what string) ([]byte, error) {
	if offset < 0 || n < 0 || n > f.Size()-offset {
		return nil, f.Errorf("the file ends at byte %d, before the end of %s; it is truncated or corrupt", f.Size(), what)
	}
	b := make([]byte, n)
	if _, err := io.ReadFull(io.NewSectionReader(f, offset, n), b); err != nil {
		return nil, f.Wrap(err)
	}
	return b, nil
}

// Stream reads the file from its start.
func (f *File) Stream() io.Reader { return io.NewSectionReader(f, 0, f.Size()) }

// Label is the file's name in messages.
func (f *File) Label() string {
	if f.Name == "-" {
		return "standard input"
	}
	return f.Name
}

// Split cuts a name after its last slash of either kind.
func Split(name string) (dir, base string) {
	i := strings.LastIndexAny(name, `/\`) + 1
	return name[:i], name[i:]
}

// Stem is the file's name without its folder and extensions.
func (f *File) Stem() string {
	stem, _ := f.stemAndExt()
	return stem
}

// Ext is the file's extension in lower case, not counting .gz.
func (f *File) Ext() string {
	_, ext := f.stemAndExt()
	return strings.ToLower(ext)
}

func (f *File) stemAndExt() (stem, ext string) {
	_, base := Split(f.Name)
	if ext = path.Ext(base); strings.EqualFold(ext, ".gz") {
		base = strings.TrimSuffix(base, ext)
	}
	ext = path.Ext(base)
	return strings.TrimSuffix(base, ext), ext
}

// Companion opens a file in the same folder: the one that f names, if any, or
// else the one with f's own stem and the extension ext, as after a renaming.
func (f *File) Companion(ctx context.Context, named, ext string) (*File, error) {
	dir, _ := Split(f.Name)
	_, named = Split(named)
	if named == "" {
		named = f.Stem() + ext
	}
	for _, base := range []string{named, f.Stem() + ext, f.Stem() + strings.ToUpper(ext)} {
		c, err := Open(ctx, f.FS, dir+base, f.Options)
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) {
			continue
		}
		if err == nil && base != named && !strings.EqualFold(base, named) {
			f.Warnf("%s, which the file names, is missing; read %s instead", named, base)
		}
		return c, err
	}
	return nil, f.Errorf("it needs %s beside it: %w", named, fs.ErrNotExist)
}

// Errorf is an input error that names the file.
func (f *File) Errorf(format string, args ...any) error {
	return fault.Inputf("%s: %w", f.Label(), fmt.Errorf(format, args...))
}

// Wrap turns an error of a parser, a library or the system into one that
// names the file. It leaves input errors and cancellation as they are.
func (f *File) Wrap(err error) error {
	var pathErr *fs.PathError
	switch {
	case err == nil, fault.IsInput(err), errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return f.Errorf("the data ends too early; the file is truncated or corrupt")
	case errors.As(err, &pathErr):
		err = pathErr.Err
	}
	return f.Errorf("%w", err)
}

// Notef records a decision.
func (f *File) Notef(format string, args ...any) {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
}

// Warnf records a doubt, once.
func (f *File) Warnf(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(f.warnings, warning) {
		f.warnings = append(f.warnings, warning)
	}
}

// Remarks returns what Notef and Warnf recorded.
func (f *File) Remarks() (notes, warnings []string) { return f.notes, f.warnings }
