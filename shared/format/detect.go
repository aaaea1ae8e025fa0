package format

import (
	"context"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/numpy"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/text"
	"github.com/headwater-net/headwater/shared/series"
)

const hdf5Magic = "\x89HDF\r\n\x1a\n"

// detect chooses a reader by the file's content, and by its extension only
// where the content has no signature.
func detect(f *reader.File) (reader.Func, error) {
	head := string(f.Head(1024))
	starts := func(magic string) bool { return strings.HasPrefix(head, magic) }
	switch ext := f.Ext(); {
	case head == "":
		return nil, f.Errorf("the file is empty")
	case starts(numpy.Magic):
		return numpy.Read, nil
	case starts("PK\x03\x04"):
		return heavy(f, "xlsx")
	case starts(hdf5Magic):
		return heavy(f, "NWB")
	case starts("MATLAB ") && strings.Contains(head[:min(len(head), 128)], "MAT-file"), ext == ".mat":
		return heavy(f, "MATLAB")
	}
	return text.Read, nil
}

func heavy(f *reader.File, format string) (reader.Func, error) {
	if read, ok := reader.Heavy[format]; ok {
		return read, nil
	}
	return nil, f.Errorf("the %s format: %w", format, ErrHeavy)
}

func readFolder(_ context.Context, f *reader.File) (*series.Data, error) {
	return nil, reader.ErrFolder
}
