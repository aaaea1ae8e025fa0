package edf

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// Recognise reports whether a file begins like an EDF or BDF file.
func Recognise(head string) bool {
	if strings.HasPrefix(head, "\xffBIOSEMI") {
		return true
	}
	// A text file may begin with a padded 0 too, but not with so long a line of nothing.
	return strings.HasPrefix(head, "0       ") && len(head) >= 256 && !strings.ContainsAny(head[:256], "\r\n") &&
		strings.Count(head[168:184], ".")+strings.Count(head[168:184], ":") >= 4 && !strings.Contains(head[184:192], ".")
}

type signal struct {
	label, unit string
	// ranges holds the physical minimum and maximum, then the digital ones.
	ranges [4]string
	// samples is the count per record, and offset their place in it.
	samples, offset int
}

func (s signal) isAnnotation() bool {
	return s.label == "EDF Annotations" || s.label == "BDF Annotations"
}

func (s signal) isStatus() bool {
	return slices.Contains([]string{"status", "trigger", "sti 014", "sti101"}, strings.ToLower(s.label))
}

// scale returns the line that takes digital values to physical ones.
func (s signal) scale() (gain, digital, physical float64, ok bool) {
	var v [4]float64
	for i, text := range s.ranges {
		if v[i], ok = number(text); !ok {
			return 0, 0, 0, false
		}
	}
	gain = (v[1] - v[0]) / (v[3] - v[2])
	return gain, v[2], v[0], gain != 0 && !math.IsNaN(gain) && !math.IsInf(gain, 0)
}

func number(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return v, err == nil && math.Abs(v) < 1e100
}

// header follows Kemp et al. (1992) and Kemp and Olivan (2003).
type header struct {
	sample        array.Type
	discontinuous bool
	records       int
	// duration is that of a record, in seconds.
	duration         float64
	size, recordSize int64
	signals          []signal
}

func readHeader(f *reader.File) (*header, error) {
	b, err := f.Bytes(0, 256, "the header")
	if err != nil {
		return nil, err
	}
	h := &header{sample: array.Type{Kind: 'i', Size: 2}, discontinuous: string(b[193:197]) == "DF+D"}
	if b[0] == 0xff {
		h.sample.Size = 3
	}
	count, err := strconv.Atoi(reader.Text(b[252:256]))
	if err != nil || count < 1 {
		return nil, f.Errorf("the header is corrupt: %q is not a number of signals", reader.Text(b[252:256]))
	}
	if h.records, err = strconv.Atoi(reader.Text(b[236:244])); err != nil || h.records < -1 {
		return nil, f.Errorf("the header is corrupt: %q is not a number of records", reader.Text(b[236:244]))
	}
	var ok bool
	if h.duration, ok = number(reader.Text(b[244:252])); !ok || h.duration < 0 {
		return nil, f.Errorf("the header is corrupt: %q is not a record's duration", reader.Text(b[244:252]))
	}
	h.size = int64(256 * (count + 1))
	if stated := reader.Text(b[184:192]); strings.TrimLeft(stated, "0+") != strconv.FormatInt(h.size, 10) {
		return nil, f.Errorf("the header is corrupt: it gives its size as %q, but %d signals take %d bytes", stated, count, h.size)
	}
	if err := h.readSignals(f, count); err != nil {
		return nil, err
	}
	return h, h.countRecords(f)
}

func (h *header) readSignals(f *reader.File, count int) error {
	b, err := f.Bytes(256, h.size-256, "the header")
	if err != nil {
		return err
	}
	for i := range count {
		// Each field is given for all signals before the next.
		field := func(start, width int) string { return reader.Text(b[start*count+i*width:][:width]) }
		s := signal{label: field(0, 16), unit: field(96, 8), offset: int(h.recordSize)}
		s.ranges = [4]string{field(104, 8), field(112, 8), field(120, 8), field(128, 8)}
		if s.samples, err = strconv.Atoi(field(216, 8)); err != nil || s.samples < 0 {
			return f.Errorf("the header is corrupt: %q is not a number of samples for signal %q", field(216, 8), s.label)
		}
		h.signals, h.recordSize = append(h.signals, s), h.recordSize+int64(s.samples*h.sample.Size)
	}
	if h.recordSize == 0 {
		return f.Errorf("it holds no samples")
	}
	return nil
}

func (h *header) countRecords(f *reader.File) error {
	held := int((f.Size() - h.size) / h.recordSize)
	switch {
	case h.records <= 0:
		h.records = held
		f.Notef("the header gives no number of records, as when a recording is not closed; read the %d that are there", held)
	case h.records > held:
		return f.Errorf("the header claims %s of %d bytes, but the file holds %d; it is truncated or corrupt", reader.Count(h.records, "record"), h.recordSize, held)
	case h.records < held:
		f.Warnf("the file holds %s, but its header counts %d; the rest is not read", reader.Count(held, "record"), h.records)
	}
	if h.records == 0 {
		return f.Errorf("it holds no samples; the file may be truncated")
	}
	return nil
}
