package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "result"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Symlink(path, link), Check(link)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		failure error
		want    string
	}{{errors.New("disk full"), "old"}, {nil, "new"}} {
		err := Write(link, func(w io.Writer) error {
			_, err := io.WriteString(w, "new")
			return errors.Join(err, c.failure)
		})
		text, _ := os.ReadFile(path)
		info, _ := os.Stat(path)
		left, _ := os.ReadDir(dir)
		if !errors.Is(err, c.failure) || string(text) != c.want || info.Mode().Perm() != 0o600 || len(left) != 2 {
			t.Errorf("got %v, %q with mode %v, and the files %v", err, text, info.Mode(), left)
		}
	}
}
