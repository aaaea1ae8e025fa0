package format_test

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/format/internal/reader"

	_ "github.com/headwater-net/headwater/shared/format/heavy"
)

const signals = "a=[1 3 5 7 9 11] b=[2 4 6 8 10 12]"

// samples are written by tests/formats/seeds.py.
var samples = map[string]string{
	"array.npy": "x1=[1 3 5 7 9 11] x2=[2 4 6 8 10 12]", "archive.npz": signals + " @2Hz",
	"v4.mat": signals, "v7.mat": signals, "sparse.mat": signals,
	"fieldtrip.mat": signals + " @2Hz", "v73.mat": signals + " @2Hz", "eeglab.set": signals + " @2Hz in [µV µV]",
	"old.h5": signals, "fixed.h5": signals, "extensible.h5": signals, "tree.h5": signals,
	"raw.fif": signals + " @2Hz in [V V]", "trial-epo.fif": signals + " @2Hz in [V V]",
	"snappy.parquet": signals, "plain.parquet": signals, "delta.parquet": signals,
	"units.nwb": "1=[1 3 5 7 9 11] 2=[2 4 6 8 10 12] events",
}

func sample(t testing.TB, name string) string {
	t.Helper()
	b, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

func TestSamplesAreKnownByTheirContent(t *testing.T) {
	for name, want := range samples {
		t.Run(name, func(t *testing.T) {
			d, err := read(t, "", "t", "t", sample(t, name))
			expect(t, d, err, want)
			d, err = read(t, "", "t", "t", gzipped(sample(t, name)))
			expect(t, d, err, want)
		})
	}
}

func TestTruncatedFilesSaySo(t *testing.T) {
	files := map[string]string{"paused.edf": paused, "book.xlsx": workbook(bookXML, stringsXML, stylesXML, workbookCases[0].rows)}
	for name := range samples {
		files[name] = sample(t, name)
	}
	for name, whole := range files {
		// Odd lengths, because a MAT-file cut between two variables is a sound file.
		for n := 21; n < len(whole)-8; n += 2 * (1 + len(whole)/200) {
			_, err := read(t, "", name, name, whole[:n])
			if name == "v7.mat" && err == nil {
				continue
			}
			if !fault.IsInput(err) || !strings.Contains(err.Error(), "truncated") {
				t.Fatalf("%s cut to %d bytes: %v", name, n, err)
			}
		}
	}
}

func npy(header, data string) string {
	return "\x93NUMPY\x01\x00" + littleEndian(uint16(len(header))) + header + data
}

func mat5(element string) string {
	return "MATLAB 5.0 MAT-file" + strings.Repeat(" ", 105) + "\x00\x01IM" + element
}

// matrix5 is the start of an array x of rows × 1 doubles.
func matrix5(rows uint32) string {
	return littleEndian([]uint32{14, 48 + 8*rows, 6, 8, 6, 0, 5, 8, rows, 1, 1<<16 | 1, 'x', 9, 8 * rows})
}

func compressed5(content string) string {
	var b bytes.Buffer
	w, _ := zlib.NewWriterLevel(&b, zlib.BestSpeed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return mat5(littleEndian([]uint32{15, uint32(b.Len())}) + b.String())
}

func TestBigEndianMATLAB(t *testing.T) {
	swap := func(s string) string {
		b := []byte(s)
		for i := 0; i < len(b); i += 4 {
			b[i], b[i+1], b[i+2], b[i+3] = b[i+3], b[i+2], b[i+1], b[i]
		}
		return string(b)
	}
	five := strings.Replace(mat5(""), "\x00\x01IM", "\x01\x00MI", 1) + swap(littleEndian([]uint32{14, 56, 6, 8, 6, 0, 5, 8, 2, 1, 1<<16 | 1, 'x' << 24, 5, 8, 1, 258}))
	four := swap(littleEndian([]uint32{1020, 2, 1, 0, 2})) + "x\x00" + swap(littleEndian([]uint32{1, 258}))
	for _, file := range []string{five, four} {
		d, err := read(t, "", "t", "t", file)
		expect(t, d, err, "x1=[1 258]")
	}
}

func TestClaimsAndBombsAreRefusedCheaply(t *testing.T) {
	const claim, limit = "error: truncated or corrupt", "error: --max-expanded"
	zeros := strings.Repeat("\x00", 96<<20)
	noise := make([]byte, 4<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	header := "{'descr': '<f8', 'fortran_order': False, 'shape': (12000000,), }"
	// The dataset's shape is 6 × 2, and then its limits.
	hdf5 := strings.ReplaceAll(sample(t, "old.h5"), littleEndian([]uint64{6, 2, 6, 2}), littleEndian([]uint64{1 << 33, 2, 1 << 33, 2}))
	for name, c := range map[string]struct{ file, want string }{
		"npy":          {npy(strings.Replace(header, "12000000,", "4294967296, 4294967296", 1), "12345678"), claim},
		"npz":          {zipped(zip.Deflate, "x.npy", npy(header, "12345678")), claim},
		"MATLAB 4":     {littleEndian([]uint32{0, 1 << 30, 1 << 30, 0, 2}) + "x\x0012345678", claim},
		"MATLAB 5":     {mat5(matrix5(1 << 28)), claim},
		"MATLAB 7":     {compressed5(matrix5(7e6)), "error: corrupt"},
		"HDF5":         {hdf5, claim},
		"gzip bomb":    {strings.Repeat(gzipped(zeros[:16<<20]), 500), limit},
		"sheltered":    {gzipped(string(noise)) + strings.Repeat(gzipped(zeros[:16<<20]), 100), limit},
		"npz bomb":     {zipped(zip.Deflate, "x.npy", npy(header, zeros)), limit},
		"MATLAB bomb":  {compressed5(matrix5(12e6) + zeros), limit},
		"xlsx bomb":    {zipped(zip.Deflate, "xl/workbook.xml", bookXML, "xl/_rels/workbook.xml.rels", linksXML, "xl/a.xml", zeros, "xl/b.xml", ""), limit},
		"sparse table": {"time,channel,value\n" + sparseRows(), "error: not sampled at the same times"},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			d, err := read(t, "", "t", "t", c.file)
			runtime.ReadMemStats(&after)
			if expect(t, d, err, c.want); after.TotalAlloc-before.TotalAlloc > 150e6 {
				t.Errorf("refusing it took %d bytes", after.TotalAlloc-before.TotalAlloc)
			}
		})
	}
	if _, err := read(t, "max-expanded=100", "t", "t", compressed5(matrix5(12e6)+zeros[:96e6])); err != nil {
		t.Errorf("with a higher limit: %v", err)
	}
}

// sparseRows gives each of many channels one time of its own.
func sparseRows() string {
	var b strings.Builder
	for i := range 30000 {
		fmt.Fprintf(&b, "%d,c%[1]d,1\n", i)
	}
	return b.String()
}

func TestHeavyFormatsAreRecognisedWithoutTheirReaders(t *testing.T) {
	linked := reader.Heavy
	reader.Heavy = nil
	defer func() { reader.Heavy = linked }()
	for name := range samples {
		_, err := read(t, "", "t", "t", sample(t, name))
		if heavy := !strings.Contains(name, ".np"); errors.Is(err, format.ErrHeavy) != heavy {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := read(t, "", "t", "t", workbook(bookXML, stringsXML, stylesXML, "")); !errors.Is(err, format.ErrHeavy) {
		t.Errorf("xlsx: %v", err)
	}
}

func TestCancellationIsNotBadInput(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	files := []string{"a,b\n1,2\n", paused, workbook(bookXML, stringsXML, stylesXML, "")}
	for name := range samples {
		files = append(files, sample(t, name))
	}
	for _, file := range files {
		_, err := format.Read(ctx, fstest.MapFS{"t": {Data: []byte(file)}}, []string{"t"}, format.Options{})
		if !errors.Is(err, context.Canceled) || fault.IsInput(err) {
			t.Errorf("%.20q: %v", file, err)
		}
	}
}
