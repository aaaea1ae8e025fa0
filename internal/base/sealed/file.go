package sealed

import (
	"errors"
	"io/fs"
	"os"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
)

// ReadFile checks a file and reads it into d. Its errors leave the path to the caller.
func ReadFile(path string, d Document) error {
	text, err := os.ReadFile(path)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return Unmarshal(text, d)
}

// WriteFile seals d and replaces a file with it.
func WriteFile(path string, d Document) error {
	text, err := Marshal(d)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, text)
}
