package reader

import (
	"runtime"

	"github.com/headwater-net/headwater/internal/base/memory"
)

// The remedies for a file that is too large, by what its reader can leave out.
const (
	ReadLess      = "read fewer channels with --processes, or a shorter span with --from and --to"
	ReadFewer     = "read fewer columns with --processes, or split the file"
	SaveASmallOne = "it can only be read whole, so save the part that you need as a file of its own"
)

// Reserve is called before memory is taken for so many numbers, and refuses
// once the total passes the budget. The count is a float so that it cannot overflow.
func (f *File) Reserve(numbers float64, remedy string) error {
	size := 8.0
	if runtime.GOARCH == "wasm" {
		size *= 2 // the page is handed a copy
	}
	f.Held += size * numbers
	return f.Fits(0, remedy)
}

// Fits is Reserve for bytes that are soon given back.
func (f *File) Fits(bytes float64, remedy string) error {
	if err := memory.Check(f.Held+bytes, "reading it", remedy); err != nil {
		return f.Errorf("%w", err)
	}
	return nil
}

func (f *File) checkStream(size int64) error {
	return f.Fits(float64(size), "a pipe or a gzip file is held in memory whole, so give a plain file")
}
