package format

import (
	"archive/zip"
	"context"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/brainvision"
	"github.com/headwater-net/headwater/shared/format/internal/edf"
	"github.com/headwater-net/headwater/shared/format/internal/numpy"
	"github.com/headwater-net/headwater/shared/format/internal/phy"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/text"
	"github.com/headwater-net/headwater/shared/series"
)

// foreign lists the signatures of formats that have no reader, with the way out.
var foreign = [][2]string{
	{"\xd0\xcf\x11\xe0", "it is an old .xls workbook, or one with a password; save it as .xlsx or .csv"},
	{"\x80\x02", pickled}, {"\x80\x03", pickled}, {"\x80\x04", pickled}, {"\x80\x05", pickled},
	{`{"`, isJSON}, {"{\n", isJSON}, {"{\r\n", isJSON}, {`[{"`, isJSON}, {"[[", isJSON}, {"[\n", isJSON}, {"[\r\n", isJSON},
	{"ARROW1\x00", "it is a Feather or Arrow file; save the table as .parquet or .csv"},
	{"# Created by Octave", "it is in Octave's own format; save it with save -v7"},
	{"BZh9", otherwisePacked}, {"\xfd7zXZ", otherwisePacked}, {"\x28\xb5\x2f\xfd", otherwisePacked}, {"7z\xbc\xaf", otherwisePacked},
}

const (
	pickled         = "it is a Python pickle, which is refused because loading one can run code; save the array with np.save"
	isJSON          = "it is JSON; save data as a table, or give a saved result to headwater report"
	otherwisePacked = "it is compressed with something other than gzip; unpack it first"
)

// signed names the formats whose files have a signature, by their extensions.
var signed = map[string]string{
	".npy": "NumPy", ".npz": "NumPy", ".xlsx": "Excel", ".nwb": "NWB", ".h5": "HDF5", ".vhdr": "BrainVision", ".mat": "MATLAB", ".set": "EEGLAB",
	".fif": "FIF", ".parquet": "Parquet",
}

// detect chooses a reader by the file's content, and by its extension only
// where the content has no signature.
func detect(f *reader.File) (reader.Func, error) {
	head := string(f.Head(1024))
	starts := func(magic string) bool { return strings.HasPrefix(head, magic) }
	switch ext := f.Ext(); {
	case head == "":
		return nil, f.Errorf("the file is empty")
	case ext == ".fdt":
		return readDataset, nil
	case ext == ".eeg", ext == ".dat" && hasHeader(f), brainvision.Recognise(head):
		return brainvision.Read, nil
	case starts(numpy.Magic) && phy.Recognise(f):
		return phy.Read, nil
	case starts(numpy.Magic):
		return numpy.Read, nil
	case starts("PK\x03\x04"), starts("PK\x05\x06"):
		return detectArchive(f)
	case starts("\x89HWPY"):
		return heavy(f, "Python")
	case starts("\x00\x00\x00\x64\x00\x00\x00\x1f"):
		return heavy(f, "FIF")
	case starts("PAR1") && (ext == ".parquet" || strings.Contains(head, "\x00")):
		return heavy(f, "Parquet")
	case starts("MATLAB ") && strings.Contains(head, "MAT-file"), isMATLAB4(head),
		len(head) >= 128 && (head[124:128] == "\x00\x01IM" || head[124:128] == "\x01\x00MI"):
		return heavy(f, "MATLAB")
	case isHDF5(f):
		return heavy(f, "HDF5")
	case edf.Recognise(head), (ext == ".edf" || ext == ".bdf") && starts("0 "):
		return edf.Read, nil
	}
	for _, format := range foreign {
		if starts(format[0]) {
			return nil, f.Errorf("%s", format[1])
		}
	}
	return func(ctx context.Context, f *reader.File) (*series.Data, error) {
		d, err := text.Read(ctx, f)
		if name, ok := signed[f.Ext()]; ok && err != nil && ctx.Err() == nil {
			return nil, f.Errorf("it lacks the signature of the %s format, so it is truncated, corrupt or misnamed; as text: %w", name, err)
		}
		return d, err
	}, nil
}

// hasHeader reports whether a BrainVision header lies beside the file.
func hasHeader(f *reader.File) bool {
	header, err := brainvision.Header(context.Background(), f)
	if err == nil {
		header.Close()
	}
	return err == nil
}

// readDataset reads the EEGLAB dataset whose samples f holds.
func readDataset(ctx context.Context, f *reader.File) (*series.Data, error) {
	set, err := f.Companion(ctx, "", ".set")
	if err != nil {
		return nil, err
	}
	defer set.Close()
	f.SectionReader, f.Name = set.SectionReader, set.Name
	read, err := heavy(f, "MATLAB")
	if err != nil {
		return nil, err
	}
	return read(ctx, f)
}

// isHDF5 looks for the signature at the start, and after a user block of 512 bytes, 1024, 2048, ….
func isHDF5(f *reader.File) bool {
	for at := int64(0); at+8 <= f.Size(); at = max(512, 2*at) {
		if b, _ := f.Bytes(at, 8, ""); string(b) == "\x89HDF\r\n\x1a\n" {
			return true
		}
	}
	return false
}

// isMATLAB4 checks the five integers and the name with which each matrix begins.
func isMATLAB4(head string) bool {
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(head) > 21 {
			b := []byte(head[:20])
			kind, imaginary, name := int(order.Uint32(b))-1000*machine, order.Uint32(b[12:]), int(order.Uint32(b[16:]))
			if kind >= 0 && kind <= 52 && imaginary <= 1 && name > 1 && 20+name <= len(head) && strings.IndexByte(head[20:], 0) == name-1 {
				return true
			}
		}
	}
	return false
}

func detectArchive(f *reader.File) (reader.Func, error) {
	z, err := f.Zip()
	if err != nil {
		return nil, err
	}
	has := func(suffix string) bool {
		return slices.ContainsFunc(z.File, func(m *zip.File) bool { return strings.HasSuffix(m.Name, suffix) })
	}
	switch {
	case has("workbook.xml"):
		return heavy(f, "xlsx")
	case has("workbook.bin"), has("content.xml"):
		return nil, f.Errorf("it is an .xlsb or OpenDocument workbook; save it as .xlsx or .csv")
	case has(".npy"), len(z.File) == 0:
		return numpy.ReadArchive, nil
	}
	return nil, f.Errorf("it is a zip archive, but neither an .xlsx workbook nor a NumPy .npz file; unpack it first")
}

func heavy(f *reader.File, format string) (reader.Func, error) {
	if read, ok := reader.Heavy[format]; ok {
		return read, nil
	}
	return nil, f.Errorf("the %s format: %w", format, ErrHeavy)
}
