// Package brainvision reads BrainVision recordings: a .vhdr header, with the
// data and marker files that it names.
package brainvision

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/head"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

var signature = regexp.MustCompile(`^\s*Brain ?Vision [\w -]*(Header|Marker) File`)

// Recognise reports whether a file begins like a header or a marker file.
func Recognise(head string) bool { return signature.Match(reader.Unmarked([]byte(head))) }

// settings maps "section/key", in lower case, to its value.
type settings map[string]string

// readSettings reads an INI file, and also returns its markers in order.
func readSettings(f *reader.File) (s settings, markers []string, err error) {
	lines, err := f.Lines()
	if err != nil {
		return nil, nil, err
	}
	s = settings{}
	section := ""
	for _, line := range lines {
		key, value, ok := strings.Cut(line, "=")
		switch {
		case strings.HasPrefix(line, "["):
			section = strings.ToLower(strings.Trim(line, "[]"))
		case !ok || strings.HasPrefix(line, ";"):
		case section == "marker infos":
			markers = append(markers, value)
		default:
			s[section+"/"+strings.ToLower(strings.TrimSpace(key))] = strings.TrimSpace(value)
		}
	}
	return s, markers, nil
}

func (s settings) is(key, value string) bool { return strings.EqualFold(s[key], value) }

func (s settings) whole(key string) int {
	n, _ := strconv.ParseInt(s[key], 10, 48)
	return int(n)
}

// fields splits an entry into at least n fields. \1 stands for a comma within one.
func fields(entry string, n int) []string {
	all := append(strings.Split(entry, ","), make([]string, n)...)
	for i, field := range all {
		all[i] = strings.ReplaceAll(strings.TrimSpace(field), `\1`, ",")
	}
	return all
}

func positive(text string) (float64, bool) {
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && v > 1e-30 && v < 1e30
}

// Header opens the header that lies beside a file of data or markers.
func Header(ctx context.Context, f *reader.File) (*reader.File, error) {
	header, err := f.Companion(ctx, "", ".vhdr")
	if errors.Is(err, fs.ErrNotExist) {
		if other, err := f.Companion(ctx, "", ".ahdr"); err == nil {
			return other, nil
		}
	}
	return header, err
}

// vAmp is the key that says that the header is an .ahdr, whose data has one more channel than it declares.
const vAmp = "v-amp"

// Read reads the recording of which f is the header, the data or the markers.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	if err := f.Accept("a BrainVision recording", continuous.Flags...); err != nil {
		return nil, err
	}
	header := f
	if m := signature.FindSubmatch(reader.Unmarked(f.Head(256))); m == nil || string(m[1]) != "Header" {
		var err error
		if header, err = Header(ctx, f); err != nil {
			return nil, err
		}
		defer header.Close()
	}
	s, _, err := readSettings(header)
	if err != nil {
		return nil, err
	}
	if header.Ext() == ".ahdr" {
		s[vAmp] = "yes"
	}
	interval, ok := positive(s["common infos/samplinginterval"])
	if !ok {
		return nil, header.Errorf("the header has no valid SamplingInterval; it is truncated or corrupt")
	}
	if kind := s["common infos/datatype"]; kind != "" && !strings.EqualFold(kind, "TIMEDOMAIN") {
		return nil, header.Errorf("it holds %s data, not signals in time", kind)
	}
	r := &continuous.Recording{Rate: 1e6 / interval}
	// The interval is written with few digits, as in 3333.33 for 300 Hz.
	if whole := math.Round(r.Rate); math.Abs(r.Rate/whole-1) < 2e-6 {
		r.Rate = whole
	}
	resolutions, err := s.channels(f, r)
	if err != nil {
		return nil, err
	}
	data, err := f.Companion(ctx, strings.ReplaceAll(s["common infos/datafile"], "$b", f.Stem()), ".eeg")
	if err != nil {
		return nil, err
	}
	defer data.Close()
	names := r.Names
	r.Positions = s.positions(names)
	samples, err := s.attach(f, data, r, resolutions)
	if err != nil {
		return nil, err
	}
	if err := s.markers(ctx, f, r, samples, names); err != nil {
		return nil, err
	}
	return r.Data(ctx, f)
}

// channels sets the names and units of all channels, and returns their resolutions.
func (s settings) channels(f *reader.File, r *continuous.Recording) (resolutions []float64, err error) {
	count := s.whole("common infos/numberofchannels")
	for i := range max(count, 1) {
		entry, ok := s["channel infos/ch"+strconv.Itoa(i+1)]
		if !ok || count < 1 {
			return nil, f.Errorf("the header claims %d channels, but describes %d; it is truncated or corrupt", count, i)
		}
		field := fields(entry, 4)
		resolution, ok := positive(strings.TrimPrefix(field[2], "-"))
		switch {
		case field[2] == "":
			resolution = 1
		case !ok:
			return nil, f.Errorf("channel %q has the resolution %q, which is not a number above zero", field[0], field[2])
		case field[2][0] == '-':
			resolution = -resolution
		}
		if field[3] == "" {
			field[3] = "µV"
		}
		r.Names, r.Units, resolutions = append(r.Names, field[0]), append(r.Units, field[3]), append(resolutions, resolution)
	}
	r.Names = f.Distinct(r.Names)
	return resolutions, nil
}

// positions reads entries of radius,theta,phi, in which phi counts from the right ear and a radius of 0 means unknown.
func (s settings) positions(names []string) head.Places {
	places := head.Places{}
	for i, name := range names {
		field := fields(s["coordinates/ch"+strconv.Itoa(i+1)], 3)
		_, known := positive(field[0])
		theta, errTheta := strconv.ParseFloat(field[1], 64)
		phi, errPhi := strconv.ParseFloat(field[2], 64)
		if known && errTheta == nil && errPhi == nil {
			places.AddAngles(name, theta, 90-phi)
		}
	}
	return places
}

var binaryFormats = map[string]array.Type{
	"": {Kind: 'i', Size: 2}, "INT_16": {Kind: 'i', Size: 2}, "UINT_16": {Kind: 'u', Size: 2},
	"INT_32": {Kind: 'i', Size: 4}, "IEEE_FLOAT_32": {Kind: 'f', Size: 4},
}

// attach narrows r to the wanted channels and connects it to the data file.
func (s settings) attach(f, data *reader.File, r *continuous.Recording, resolutions []float64) (samples int, err error) {
	wanted, err := f.Wanted(r.Names)
	if err != nil {
		return 0, err
	}
	raw := continuous.Raw{File: data, Channels: len(r.Names), ByChannel: s.is("common infos/dataorientation", "VECTORIZED")}
	if s.is(vAmp, "yes") {
		raw.Channels++
	}
	var read func([][]float64, int) error
	if s.is("common infos/dataformat", "ASCII") {
		channels, err := s.readASCII(raw)
		if err != nil {
			return 0, err
		}
		read, raw.Samples = continuous.Memory(channels, wanted), len(channels[0])
	} else {
		if err := s.measure(f, &raw); err != nil {
			return 0, err
		}
		read = raw.Reader(wanted)
	}
	if stated := s.whole("common infos/datapoints"); stated > raw.Samples || stated > 0 && stated < raw.Samples && raw.ByChannel {
		return 0, data.Errorf("the header claims %d samples, but the file holds %d; it is truncated or corrupt", stated, raw.Samples)
	}
	r.Names, r.Units = continuous.Pick(r.Names, wanted), continuous.Pick(r.Units, wanted)
	r.Read = func(out [][]float64, from int) error {
		err := read(out, from)
		for p, channel := range wanted {
			for i := range out[p] {
				out[p][i] *= resolutions[channel]
			}
		}
		return err
	}
	return raw.Samples, nil
}

// measure finds the type and the number of samples of a binary data file.
func (s settings) measure(f *reader.File, raw *continuous.Raw) error {
	var ok bool
	if raw.Type, ok = binaryFormats[strings.ToUpper(s["binary infos/binaryformat"])]; !ok {
		return f.Errorf("the BinaryFormat %q is unknown", s["binary infos/binaryformat"])
	}
	raw.Type.Big = s.is("binary infos/usebigendianorder", "YES")
	raw.Offset = int64(s.whole("binary infos/dataoffset"))
	trailer := int64(s.whole("binary infos/trailersize"))
	size, frame := raw.File.Size()-raw.Offset-trailer, int64(raw.Channels*raw.Type.Size)
	if size <= 0 || raw.Offset < 0 || trailer < 0 || size%frame != 0 {
		return raw.File.Errorf("its %d bytes are not a whole number of samples of %d channels; it is truncated or corrupt", size, raw.Channels)
	}
	raw.Samples = int(size / frame)
	return nil
}

// readASCII reads a data file of text, with a line per sample or per channel.
func (s settings) readASCII(raw continuous.Raw) ([][]float64, error) {
	// A number takes at least two bytes of text, which is held too.
	if err := raw.File.Reserve(float64(raw.File.Size())*5/8, reader.SaveASmallOne); err != nil {
		return nil, err
	}
	b, err := raw.File.Bytes(0, raw.File.Size(), "the data")
	if err != nil {
		return nil, err
	}
	channels := make([][]float64, raw.Channels)
	skipLines, skipColumns := s.whole("ascii infos/skiplines"), max(0, s.whole("ascii infos/skipcolumns"))
	line, row := 0, 0
	for text := range bytes.Lines(b) {
		cells := bytes.Fields(text)
		if line++; line <= skipLines || len(cells) == 0 {
			continue
		}
		cells = cells[min(skipColumns, len(cells)):]
		if raw.ByChannel && (row >= raw.Channels || row > 0 && len(cells) != len(channels[0])) || !raw.ByChannel && len(cells) != raw.Channels {
			return nil, raw.File.Errorf("line %d does not fit the header's %d channels; the file is truncated or corrupt", line, raw.Channels)
		}
		for c, cell := range cells {
			v, err := strconv.ParseFloat(strings.Replace(string(cell), ",", ".", 1), 64)
			if err != nil {
				return nil, raw.File.Errorf("line %d: %.40q is not a number", line, cell)
			}
			if raw.ByChannel {
				c = row
			}
			channels[c] = append(channels[c], v)
		}
		row++
	}
	if len(channels[raw.Channels-1]) == 0 {
		return nil, raw.File.Errorf("it holds fewer than the header's %d channels; the file is truncated or corrupt", raw.Channels)
	}
	return channels, nil
}
