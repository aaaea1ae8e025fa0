// Package handover reads what the Python package has in memory. Arrays and
// DataFrames go through the readers of arrays and tables, so they mean just what
// they would in a file. The two sides ship together, and nothing is stored in
// this form. Its bytes are, little-endian:
//
//	"\x89HWPY"
//	uint32   the length of the header
//	header   a JSON object
//	float64  the values
package handover

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"slices"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Magic begins the bytes.
const Magic = "\x89HWPY"

// header has one of Shape, Trains and Columns.
type header struct {
	// Shape is that of an array in C order. Axes is set if its order is known.
	Shape []int
	Axes  string
	// Trains has the number of spikes by trial, then unit.
	Trains [][]int
	// Columns are those of a table with so many Rows. Numeric ones take values in turn.
	Columns []column
	Rows    int

	Names, Units, Notes []string
	Rate, Start         float64
}

// Read reads the bytes.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	h, values, err := load(ctx, f)
	if err != nil {
		return nil, err
	}
	for _, note := range h.Notes {
		f.Notef("%s", note)
	}
	var d *series.Data
	switch {
	case h.Columns != nil:
		return h.table(ctx, f, values)
	case h.Trains != nil:
		d, err = h.trains(f, values)
	default:
		d, err = h.array(f, values)
	}
	if err != nil {
		return nil, err
	}
	if h.Names != nil {
		if len(h.Names) != len(d.Names) {
			return nil, f.Errorf("it has %s, but %s were given", reader.Count(len(d.Names), "process"), reader.Count(len(h.Names), "name"))
		}
		d.Names, f.Unnamed = h.Names, false
	}
	d.Units, d.Rate, d.Start = h.Units, h.Rate, h.Start
	return d, nil
}

func load(ctx context.Context, f *reader.File) (h header, values []float64, err error) {
	at := int64(len(Magic))
	b, err := f.Bytes(at, 4, "the header")
	if err != nil {
		return h, nil, err
	}
	if b, err = f.Bytes(at+4, int64(binary.LittleEndian.Uint32(b)), "the header"); err != nil {
		return h, nil, err
	}
	if json.Unmarshal(b, &h) != nil {
		return h, nil, damaged(f)
	}
	at += 4 + int64(len(b))
	values, err = array.Load(ctx, io.NewSectionReader(f, at, f.Size()-at), array.Type{Kind: 'f', Size: 8}, int((f.Size()-at)/8))
	return h, values, err
}

func damaged(f *reader.File) error { return f.Errorf("the data from Python is damaged") }

func (h header) array(f *reader.File, values []float64) (*series.Data, error) {
	kind, flags := "an array", []string{"axes", "spike-times"}
	if h.Axes != "" {
		kind, flags = "an MNE object", nil
	}
	if err := f.Accept(kind, flags...); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(h.Shape, func(n int) bool { return n < 0 }) || array.Size(h.Shape) != float64(len(values)) {
		return nil, damaged(f)
	}
	if h.Axes != "" {
		if f.Axes = h.Axes; f.WantsEvents() {
			return nil, f.Errorf("it holds sampled signals, not spike times")
		}
	}
	return array.Array{Shape: h.Shape, Values: values}.Data(f)
}

func (h header) trains(f *reader.File, values []float64) (*series.Data, error) {
	if err := f.Accept("spike trains", "spike-times"); err != nil {
		return nil, err
	}
	d := &series.Data{Events: true}
	for _, counts := range h.Trains {
		var trial series.Trial
		for _, n := range counts {
			if n < 0 || n > len(values) || len(counts) != len(h.Trains[0]) {
				return nil, damaged(f)
			}
			trial.Values, values = append(trial.Values, values[:n:n]), values[n:]
		}
		d.Trials = append(d.Trials, trial)
	}
	if len(d.Trials) == 0 || len(values) > 0 {
		return nil, damaged(f)
	}
	d.Names = series.DefaultNames(len(h.Trains[0]))
	return d, f.CheckTrains(d)
}
