package format_test

import (
	"archive/zip"
	"io"
	"path"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format"
)

// survive reads files with one of several sets of flags. Any input must give
// valid data that can be written, or an input error.
func survive(t *testing.T, flags []string, choice byte, name string, files ...string) {
	d, err := read(t, flags[int(choice)%len(flags)], name, files...)
	if err != nil {
		if !fault.IsInput(err) {
			t.Fatalf("not an input error: %v", err)
		}
		return
	}
	if err := d.Validate(); err != nil {
		t.Fatal(err)
	}
	if d.Samples() < 1000 {
		if err := format.WriteCSV(io.Discard, d); err != nil {
			t.Fatal(err)
		}
	}
}

var tableFlags = []string{
	"", "events", "axes=ps", "events axes=ps", "header-row=0", "header-row=2", "decimal=comma empty-rows=gap",
	"time-column=1 trial-column=2", "time-column=none", "processes=a from=1", "dates=month-first rate=2", "calendar=business",
}

func FuzzText(f *testing.F) {
	for i, c := range slices.Concat(textCases, calendarCases) {
		f.Add(c.text, byte(0))
		f.Add(c.text, byte(i))
	}
	f.Fuzz(func(t *testing.T, text string, choice byte) {
		survive(t, tableFlags, choice, "t", "t", text)
		compareWithPlainReading(t, tableFlags[int(choice)%len(tableFlags)], text)
	})
}

// FuzzArrays covers NumPy, MATLAB, FieldTrip, EEGLAB, HDF5 and NWB. A low limit
// on expansion keeps sound but huge arrays from taking the time.
func FuzzArrays(f *testing.F) {
	flags := []string{"", "", "events", "axes=psr", "variable=x", "variable=data.trial", "epochs=go,1 to=2", "variable=data(1).trial{1,1}"}
	for name := range samples {
		f.Add(sample(f, name), byte(0))
	}
	f.Add(sample(f, "fieldtrip.mat"), byte(7))
	f.Add(sample(f, "eeglab.set"), byte(6))
	f.Add(sample(f, "fieldtrip.mat"), byte(5))
	for i := range flags {
		flags[i] += " max-expanded=1"
	}
	f.Fuzz(func(t *testing.T, file string, choice byte) {
		if len(file) > 0 && file[0] == 0x93 {
			survive(t, []string{"", "events", "axes=psr"}, choice, "t", "t", file)
			// Within an archive, the checksum would stop nearly every mutation.
			file = zipped(zip.Store, "x.npy", file, "names.npy", file)
		}
		survive(t, flags, choice, "t", "t", file, "t.fdt", eeg+eeg+eeg)
	})
}

// fuzzFormat mutates the samples with an extension.
func fuzzFormat(f *testing.F, ext string, flags ...string) {
	for name := range samples {
		for choice := range flags {
			if path.Ext(name) == ext {
				f.Add(sample(f, name), byte(choice))
			}
		}
	}
	f.Fuzz(func(t *testing.T, file string, choice byte) { survive(t, flags, choice, "t"+ext, "t"+ext, file) })
}

func FuzzFIF(f *testing.F) {
	fuzzFormat(f, ".fif", "max-expanded=1", "max-expanded=1 epochs=go,1 to=2", "max-expanded=1 processes=b from=1")
}

func FuzzParquet(f *testing.F) {
	fuzzFormat(f, ".parquet", "max-expanded=1", "max-expanded=1 events", "max-expanded=1 processes=b")
}

func FuzzPositions(f *testing.F) {
	for _, c := range positionCases {
		f.Add(c.table)
	}
	f.Fuzz(func(t *testing.T, table string) {
		survive(t, []string{"positions=p"}, 0, "t", "t", "Fz,T8\n1,2\n3,5\n", "p", table)
	})
}

// FuzzRecordings covers EDF, BDF, BrainVision and Phy.
func FuzzRecordings(f *testing.F) {
	flags := []string{"", "epochs=go from=-1 to=2", "epochs=3 to=1s", "epochs=1 to=2", "from=1 to=1s", "processes=a", "clusters=good"}
	for i, c := range recordingCases {
		f.Add(c.main, c.markers, c.data, byte(0))
		f.Add(c.main, c.markers, c.data, byte(i))
	}
	f.Add("\xffBIOSEMI"+triggered[8:]+"12345678", "", "", byte(2))
	f.Add(sample(f, "array.npy"), "sample_rate = 2\n1\tgood\n2\tnoise\n", sample(f, "array.npy"), byte(0))
	f.Fuzz(func(t *testing.T, main, second, third string, choice byte) {
		if len(main) > 0 && main[0] == 0x93 {
			survive(t, flags, choice, "d", "d/spike_times.npy", main, "d/params.py", second, "d/cluster_group.tsv", second, "d/spike_clusters.npy", third)
			return
		}
		survive(t, flags, choice, "r", "r", main, "r.vmrk", second, "r.eeg", third)
	})
}

// FuzzWorkbook mutates the parts of a workbook, so that the archive around them stays sound.
func FuzzWorkbook(f *testing.F) {
	for i, c := range workbookCases {
		f.Add(bookXML, stringsXML, stylesXML, c.rows, byte(0))
		f.Add(bookXML, stringsXML, stylesXML, c.rows, byte(i))
	}
	f.Fuzz(func(t *testing.T, book, shared, styles, rows string, choice byte) {
		survive(t, tableFlags, choice, "t", "t", workbook(book, shared, styles, rows))
	})
}
