// Package atomicfile writes files so that a reader sees the old content or the
// new, never a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// Check finds out, before any long work, whether path can be written.
func Check(path string) error {
	target, old := resolve(path)
	if old != nil && old.IsDir() {
		return fault.Inputf("cannot write %s: it is a folder", path)
	}
	if old != nil && !old.Mode().IsRegular() {
		return nil
	}
	f, err := temporary(target)
	if err != nil {
		return fault.Inputf("cannot write %s: %w", path, cause(err))
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// Write replaces path with what write produces, or leaves it as it was.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cause(err))
	}
	return nil
}

// WriteBytes replaces path with content, or leaves it as it was.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func replace(path string, write func(io.Writer) error) error {
	path, old := resolve(path)
	if old != nil && !old.Mode().IsRegular() {
		// A pipe or device must be written into, not replaced.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(f), f.Close())
	}
	f, err := temporary(path)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	defer f.Close()
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	w := bufio.NewWriterSize(f, 1<<16)
	if err := write(w); err != nil {
		return err
	}
	for _, step := range []func() error{w.Flush, f.Sync, f.Close} {
		if err := step(); err != nil {
			return err
		}
	}
	return os.Rename(f.Name(), path)
}

// resolve follows links, so that they stay links, and describes what is there now.
func resolve(path string) (string, fs.FileInfo) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, _ := os.Stat(path) // nil if there is nothing yet
	return path, old
}

func temporary(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), ".headwater-"+rand.Text()+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// cause drops the temporary file's name from an error.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
