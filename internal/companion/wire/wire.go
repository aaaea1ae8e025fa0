// Package wire turns a recording into bytes and back, to pass it between web
// workers and from the page to the companion. The bytes are, little-endian:
//
//	"HWD1"
//	uint32   the length of the header
//	header   a JSON object: everything but the values
//	uint32   the number of values, for each trial and in it each process
//	zeros    up to a multiple of 8 bytes, so that JavaScript can view the values in place
//	float64  the values, in the same order
package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

const (
	magic = "HWD1"
	// longestHeader bounds the one part that grows when it is decoded.
	longestHeader = 16 << 20
	blockBytes    = 64 << 10
)

type header struct {
	Names []string `json:"names"`
	// Trials has the name of each trial, or "".
	Trials   []string   `json:"trials"`
	Events   bool       `json:"events,omitzero"`
	Rate     float64    `json:"rate,omitzero"`
	Start    float64    `json:"start,omitzero"`
	Units    []string   `json:"units,omitzero"`
	Symbols  [][]string `json:"symbols,omitzero"`
	Notes    []string   `json:"notes,omitzero"`
	Warnings []string   `json:"warnings,omitzero"`

	Step      *series.Step               `json:"step,omitzero"`
	Positions map[string]series.Position `json:"positions,omitzero"`
}

// Encode returns the bytes of a valid recording. Values keep every bit.
func Encode(d *series.Data) ([]byte, error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	h := header{
		Names: d.Names, Events: d.Events, Rate: d.Rate, Start: d.Start,
		Units: d.Units, Symbols: d.Symbols, Notes: d.Notes, Warnings: d.Warnings, Step: d.Step, Positions: d.Positions,
	}
	var counts []byte
	total := 0
	for _, t := range d.Trials {
		h.Trials = append(h.Trials, t.Name)
		for _, values := range t.Values {
			if uint64(len(values)) > math.MaxUint32 {
				return nil, fault.Inputf("a trial of %d samples is too long to send", len(values))
			}
			counts = binary.LittleEndian.AppendUint32(counts, uint32(len(values)))
			total += len(values)
		}
	}
	text, err := json.Marshal(h)
	if err != nil {
		return nil, err
	}
	if len(text) > longestHeader {
		return nil, fault.Inputf("the names and labels of the data take %d bytes, and at most %d can be sent", len(text), longestHeader)
	}
	start := int(padded(int64(8 + len(text) + len(counts))))
	out := append(make([]byte, 0, start+8*total), magic...)
	out = binary.LittleEndian.AppendUint32(out, uint32(len(text)))
	out = append(append(out, text...), counts...)[:start]
	for _, t := range d.Trials {
		for _, values := range t.Values {
			for _, v := range values {
				out = binary.LittleEndian.AppendUint64(out, math.Float64bits(v))
			}
		}
	}
	return out, nil
}

// Decode is the inverse of Encode. The recording is valid, and shares nothing with b.
func Decode(b []byte) (*series.Data, error) {
	return Read(bytes.NewReader(b), int64(len(b)))
}

// Read decodes a recording of exactly size bytes as it arrives. Whatever the
// bytes claim, it allocates no more than a small multiple of size. An error
// of r is returned as it is.
func Read(r io.Reader, size int64) (*series.Data, error) {
	in := input{r, size}
	h, err := in.header()
	if err != nil {
		return nil, err
	}
	counts, err := in.next(4 * int64(len(h.Trials)) * int64(len(h.Names)))
	if err != nil {
		return nil, err
	}
	read := size - in.left
	if _, err := in.next(padded(read) - read); err != nil {
		return nil, err
	}
	columns := make([][]float64, len(counts)/4)
	count := func(i int) int64 { return int64(binary.LittleEndian.Uint32(counts[4*i:])) }
	var total int64
	for i := 0; i < len(columns) && total <= size; i++ {
		total += count(i)
	}
	if 8*total != in.left {
		return nil, damaged("its counts do not match the length of its values")
	}
	values, err := in.floats(total)
	if err != nil {
		return nil, err
	}
	for i := range columns {
		n := count(i)
		columns[i], values = values[:n:n], values[n:]
	}
	d := &series.Data{
		Names: h.Names, Trials: make([]series.Trial, len(h.Trials)), Events: h.Events, Rate: h.Rate, Start: h.Start,
		Units: h.Units, Symbols: h.Symbols, Notes: h.Notes, Warnings: h.Warnings, Step: h.Step, Positions: h.Positions,
	}
	for i, name := range h.Trials {
		n := len(h.Names)
		d.Trials[i], columns = series.Trial{Name: name, Values: columns[:n:n]}, columns[n:]
	}
	if err := d.Validate(); err != nil {
		return nil, err
	}
	return d, nil
}

func padded(n int64) int64 { return (n + 7) &^ 7 }

func damaged(why string) error { return fault.Inputf("the encoded data is damaged: %s", why) }

// input is a reader that knows how many bytes remain.
type input struct {
	r    io.Reader
	left int64
}

func (in *input) next(n int64) ([]byte, error) {
	if n > in.left {
		return nil, damaged("it is shorter than its header says")
	}
	in.left -= n
	b := make([]byte, n)
	_, err := io.ReadFull(in.r, b)
	return b, err
}

func (in *input) header() (*header, error) {
	b, err := in.next(8)
	if err != nil {
		return nil, err
	}
	if string(b[:4]) != magic {
		return nil, damaged("it does not start with " + magic)
	}
	length := int64(binary.LittleEndian.Uint32(b[4:]))
	if length > longestHeader {
		return nil, damaged("its header is too long")
	}
	if b, err = in.next(length); err != nil {
		return nil, err
	}
	var h header
	decoder := json.NewDecoder(bytes.NewReader(b))
	// A member from a later release would change what the values mean.
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&h); err != nil {
		return nil, damaged("in its header, " + err.Error())
	}
	if len(bytes.TrimSpace(b[decoder.InputOffset():])) > 0 {
		return nil, damaged("its header is more than one JSON object")
	}
	return &h, nil
}

func (in *input) floats(n int64) ([]float64, error) {
	values := make([]float64, n)
	block := make([]byte, min(8*n, blockBytes))
	for rest := values; len(rest) > 0; {
		part := rest[:min(len(rest), len(block)/8)]
		if _, err := io.ReadFull(in.r, block[:8*len(part)]); err != nil {
			return nil, err
		}
		for i := range part {
			part[i] = math.Float64frombits(binary.LittleEndian.Uint64(block[8*i:]))
		}
		rest = rest[len(part):]
	}
	return values, nil
}
