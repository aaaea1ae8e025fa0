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
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/head"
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

	Names, Units []string
	Rate, Start  float64
	// Unfit names the stimulus and bad channels.
	Unfit []string
	// Points has the sensors' places in MNE's head coordinates.
	Points map[string]head.Point
	// Marks, if not nil, are the annotations of a continuous recording, whose axes are ps.
	Marks []mark
	// Conditions names each trial of an array whose axes are rps.
	Conditions []string
	// Observed has the intervals in which each spike train was recorded.
	Observed [][]reader.Interval
}

// mark is an annotation, in samples.
type mark struct {
	Name     string
	From, To float64
	Channels []string
}

// Read reads the bytes.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	h, at, err := readHeader(f)
	if err != nil {
		return nil, err
	}
	if h.Axes != "" {
		return h.recording(ctx, f, at)
	}
	values, err := array.Load(ctx, f, io.NewSectionReader(f, at, f.Size()-at), double, int((f.Size()-at)/8))
	if err != nil {
		return nil, err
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
	if h.Observed != nil && d.Events && len(d.Trials) == 1 {
		return f.Observe(d, h.Observed, nil)
	}
	return d, nil
}

var double = array.Type{Kind: 'f', Size: 8}

// readHeader also returns where the values begin.
func readHeader(f *reader.File) (h header, at int64, err error) {
	at = int64(len(Magic))
	b, err := f.Bytes(at, 4, "the header")
	if err != nil {
		return h, 0, err
	}
	if b, err = f.Bytes(at+4, int64(binary.LittleEndian.Uint32(b)), "the header"); err != nil {
		return h, 0, err
	}
	at += 4 + int64(len(b))
	if json.Unmarshal(b, &h) != nil || slices.ContainsFunc(h.Shape, func(n int) bool { return n < 0 }) ||
		h.Columns == nil && h.Trains == nil && 8*array.Size(h.Shape) != float64(f.Size()-at) {
		return h, 0, damaged(f)
	}
	return h, at, nil
}

func damaged(f *reader.File) error { return f.Errorf("the data from Python is damaged") }

func (h header) array(f *reader.File, values []float64) (*series.Data, error) {
	if err := f.Accept("an array", "axes", "spike-times"); err != nil {
		return nil, err
	}
	return array.Array{Shape: h.Shape, Values: values}.Data(f)
}

// recording reads an array whose axes are known, ps or rps, as it would the file that it came from.
func (h header) recording(ctx context.Context, f *reader.File, at int64) (*series.Data, error) {
	if err := f.Accept("a recording with named axes", continuous.Flags...); err != nil {
		return nil, err
	}
	if array.Size(h.Shape) == 0 {
		return nil, f.Errorf("it holds no samples")
	}
	if h.Axes != "ps" && h.Axes != "rps" || len(h.Axes) != len(h.Shape) {
		return nil, damaged(f)
	}
	shape := append([]int{1}, h.Shape...)[len(h.Shape)-2:]
	if h.Names == nil {
		h.Names = series.DefaultNames(shape[1])
	}
	if len(h.Names) != shape[1] || h.Units != nil && len(h.Units) != shape[1] || len(h.Conditions) > shape[0] {
		return nil, damaged(f)
	}
	names := f.Distinct(h.Names)
	wanted, err := f.WantedFit(names, func(i int) bool { return slices.Contains(h.Unfit, h.Names[i]) })
	if err != nil {
		return nil, err
	}
	r := &continuous.Recording{Names: continuous.Pick(names, wanted), Rate: h.Rate, Start: h.Start, Positions: head.Project(h.Points), Epoched: h.Marks == nil}
	if h.Units != nil {
		r.Units = continuous.Pick(h.Units, wanted)
	}
	var events []continuous.Event
	for _, m := range h.Marks {
		events = append(events, continuous.Mark(m.Name, m.From, m.To, m.Channels...))
		events[len(events)-1].Aliases = strings.Split(m.Name, "/")
	}
	r.Events, r.Marks = continuous.Known(events), continuous.Known(events)
	for trial, name := range h.Conditions {
		r.Conditions = append(r.Conditions, continuous.Condition(name, trial))
	}
	var store continuous.Pieces
	for trial := range shape[0] {
		r.Segments = append(r.Segments, continuous.Segment{Stored: store.Samples, Clock: store.Samples, Length: shape[2]})
		store.Add(continuous.Raw{File: f, Type: double, Offset: at + 8*int64(trial*shape[1]*shape[2]), Channels: shape[1], Samples: shape[2], ByChannel: true})
	}
	r.Read = store.Reader(wanted)
	return r.Data(ctx, f)
}

func (h header) trains(f *reader.File, values []float64) (*series.Data, error) {
	if err := f.Accept("spike trains", "spike-times", "marks"); err != nil {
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
