package format_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/headwater-net/headwater/shared/format"
)

func littleEndian(values any) string {
	b, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(b)
}

// edfFile has records of 1 s, in which each signal has so many samples, and a gain of 0.5.
func edfFile(kind string, records, samples int, labels []string, data string) string {
	h := fmt.Sprintf("%-168s01.02.2410.00.00%-8d%-44s%-8d%-8d%-4d", "0", 256*(len(labels)+1), kind, records, 1, len(labels))
	for _, label := range labels {
		h += fmt.Sprintf("%-16s", label)
	}
	for _, field := range []string{strings.Repeat(" ", 80), "uV", "-50", "50", "-100", "100", strings.Repeat(" ", 80), fmt.Sprint(samples), strings.Repeat(" ", 32)} {
		h += strings.Repeat(fmt.Sprintf("%-8s", field), len(labels))
	}
	return h + data
}

func edfRecord(annotations string, first int16) string {
	values := make([]int16, 8)
	for i := range values {
		values[i] = 2 * (first + int16(i))
	}
	return littleEndian(values) + annotations + strings.Repeat("\x00", 16-len(annotations))
}

var (
	annotated = []string{"a", "EDF Annotations"}
	paused    = edfFile("EDF+D", 3, 8, annotated,
		edfRecord("+.5\x14\x14\x00+1\x14go\x14", 0)+edfRecord("+1.5\x14\x14", 8)+edfRecord("+9.5\x14\x14\x00+10\x14go\x14", 16))
	triggered = edfFile("", 2, 2, []string{"a", "Trigger"}, littleEndian([]int16{2, 4, 0, 6, 6, 8, 6, 0}))
)

const (
	vhdr = "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=r.eeg\nMarkerFile=r.vmrk\n" +
		"NumberOfChannels=2\nSamplingInterval=3333.33\n[Channel Infos]\nCh1=a\\1b,,0.5,\xb5V\nCh2=c,,,mV\n[Common Infos]\n"
	vmrk = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Stimulus,S  1,2,1,0\n"
)

var eeg = littleEndian([]int16{2, 4, 6, 8, 10, 12, 14, 16})

// Each case is a main file and, for BrainVision, its markers and data.
var recordingCases = []struct{ name, flags, main, markers, data, want string }{
	{"paused", "", paused, "", "", "a=[0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15] | a=[16 17 18 19 20 21 22 23] @8Hz in [µV] ~ interrupted"},
	{"span after a pause", "from=9.25s to=9.5s", paused, "", "", "a=[18 19] @8Hz from 9.25 in [µV]"},
	{"span in a pause", "from=3s to=4s", paused, "", "", "error: paused"},
	{"span outside", "to=11s", paused, "", "", "error: runs from 0s to 10s"},
	{"epochs around a pause", "epochs=go from=-1 to=2", paused, "", "", "a=[3 4 5] | a=[19 20 21] @8Hz from -0.125 in [µV]"},
	{"epochs across a pause", "epochs=go to=1s", paused, "", "", "a=[4 5 6 7 8 9 10 11] @8Hz in [µV] !! left out 1 of 2"},
	{"epochs without an extent", "epochs=go", paused, "", "", "error: --from -200ms --to 800ms"},
	{"triggers", "epochs=3 to=2", triggered, "", "", "a=[2 3] @2Hz in [µV]"},
	{"triggers as a signal", "processes=Trigger", triggered, "", "", "Trigger=[0 3 3 0] @2Hz in [µV]"},
	{"not closed", "", edfFile("", -1, 1, []string{"a"}, eeg[:5]), "", "", "a=[1 2] @1Hz in [µV] ~ no number of records"},
	{"claims too much", "", edfFile("", 99999999, 99999999, []string{"a"}, eeg), "", "", "error: the header claims 99999999 records"},
	{"foreign option", "axes=ps", paused, "", "", "error: --axes does not apply to an EDF"},
	{"spikes wanted", "events", paused, "", "", "error: not spike times"},

	{"multiplexed", "", vhdr, vmrk, eeg, "a,b=[1 3 5 7] c=[4 8 12 16] @300Hz in [µV mV] ~ \"S  1\" ×1"},
	{"saved as UTF-16", "epochs=1 to=1", utf16LE("\ufeff" + strings.ToValidUTF8(vhdr, "µ")), utf16LE("\ufeff" + vmrk), eeg, "a,b=[3] c=[8] @300Hz in [µV mV]"},
	{"vectorized", "from=1", vhdr + "DataOrientation=VECTORIZED", vmrk, eeg, "a,b=[2 3 4] c=[12 14 16] @300Hz from 0.00333333 in [µV mV]"},
	{"big-endian", "to=1", vhdr + "[Binary Infos]\nUseBigEndianOrder=YES", vmrk, eeg, "a,b=[256] c=[1024] @300Hz in [µV mV]"},
	{"text", "", vhdr + "DataFormat=ASCII\n[ASCII Infos]\nSkipLines=1", vmrk, "a c\n1,5 2\n3 4\n", "a,b=[0.75 1.5] c=[2 4] @300Hz in [µV mV]"},
	{"text by channel", "", vhdr + "DataFormat=ASCII\nDataOrientation=VECTORIZED\n[ASCII Infos]\nSkipColumns=1", vmrk, "a 1 2\nc 3 4\n", "a,b=[0.5 1] c=[3 4] @300Hz in [µV mV]"},
	{"segmented", "processes=c", vhdr, vmrk + "Mk3=Time 0,,2\nMk4=New Segment,,3\nMk5=Time 0,,4", eeg, "c=[4 8] | c=[12 16] @300Hz from -0.00333333 in [mV]"},
	{"data cut short", "", vhdr, vmrk, eeg[:14], "error: r.eeg: its 14 bytes are not a whole number of samples"},
	{"data ends early", "processes=c", vhdr, vmrk + "Mk3=Stimulus,S2,99", eeg, "c=[4 8 12 16] @300Hz in [mV] !! may be truncated"},
	{"claims more points", "", vhdr + "DataPoints=99999999999", vmrk, eeg, "error: claims 99999999999 samples"},
	{"claims more channels", "", vhdr + "NumberOfChannels=99999999999", vmrk, eeg, "error: describes 2"},
}

func TestRecordings(t *testing.T) {
	for _, c := range recordingCases {
		t.Run(c.name, func(t *testing.T) {
			d, err := read(t, c.flags, "r", "r", c.main, "r.vmrk", c.markers, "r.eeg", c.data)
			expect(t, d, err, c.want)
		})
	}
}

// countingFS counts the bytes that are read from its files.
type countingFS struct {
	fstest.MapFS
	read *int
}

type countingFile struct {
	fs.File
	content *bytes.Reader
	read    *int
}

func (c countingFS) Open(name string) (fs.File, error) {
	f, err := c.MapFS.Open(name)
	if err != nil {
		return nil, err
	}
	return countingFile{f, bytes.NewReader(c.MapFS[name].Data), c.read}, nil
}

func (f countingFile) Read(b []byte) (int, error) {
	*f.read += len(b)
	return f.File.Read(b)
}

func (f countingFile) ReadAt(b []byte, offset int64) (int, error) {
	*f.read += len(b)
	return f.content.ReadAt(b, offset)
}

func TestOnlyWhatIsAskedForIsRead(t *testing.T) {
	const size = 100 * 32 * 2048 * 2
	labels := make([]string, 32)
	for i := range labels {
		labels[i] = fmt.Sprint("c", i)
	}
	data := make([]byte, size)
	files := fstest.MapFS{
		"r.edf":  {Data: []byte(edfFile("", 100, 2048, labels, string(data)))},
		"r.vhdr": {Data: []byte(vhdr)}, "r.vmrk": {Data: []byte(vmrk)}, "r.eeg": {Data: data},
	}
	for _, c := range []struct {
		name    string
		options format.Options
	}{
		{"r.edf", format.Options{Processes: []string{"c7"}}},
		{"r.edf", format.Options{From: "50s", To: "52s"}},
		{"r.edf", format.Options{Needed: "50s:52s"}},
		{"r.vhdr", format.Options{From: "50s", To: "52s"}},
		{"r.vhdr", format.Options{Epochs: "S1", To: "1s"}},
	} {
		n := 0
		if _, err := format.Read(context.Background(), countingFS{files, &n}, []string{c.name}, c.options); err != nil {
			t.Fatal(err)
		}
		if n > size/10 {
			t.Errorf("%s with %+v: read %d of %d bytes", c.name, c.options, n, size)
		}
	}
}

func TestPeekingStopsEarly(t *testing.T) {
	files := fstest.MapFS{
		"r.edf": {Data: []byte(edfFile("", 1, 5000, []string{"a"}, strings.Repeat(eeg, 625)))},
		"t.csv": {Data: []byte("a\n" + strings.Repeat("1\n3\n", 2500))},
	}
	for name := range files {
		d, err := format.Read(context.Background(), files, []string{name}, format.Options{Peek: true})
		if err != nil || d.Names[0] != "a" || d.Samples() > 1000 {
			t.Errorf("%s: %v, %v", name, d, err)
		}
	}
}
