package workspace

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/head"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// eeglab reads an EEG structure, whose samples are in it or in an .fdt file.
func (w workspace) eeglab(s Struct) (*series.Data, error) {
	w.kind = "an EEGLAB dataset"
	if err := w.accept(continuous.Flags...); err != nil {
		return nil, err
	}
	n := map[string]float64{}
	for _, name := range []string{"nbchan", "pnts", "trials", "srate", "xmin"} {
		v, err := s.Get(name).Number()
		switch {
		case err != nil:
			return nil, err
		case name == "trials" && math.IsNaN(v):
			v = 1
		case name != "xmin" && !(v > 0 && v < 1e12 && (name == "srate" || v == math.Trunc(v))):
			return nil, w.f.Errorf("its %s is %g; the dataset is empty or corrupt", name, v)
		}
		n[name] = v
	}
	shape := []int{int(n["nbchan"]), int(n["pnts"]), int(n["trials"])}
	open, data, err := w.eeglabSamples(s.Get("data"), shape)
	if data != nil {
		defer data.Close()
	}
	if err != nil {
		return nil, err
	}
	names, err := w.eeglabNames(s, shape[0])
	if err != nil {
		return nil, err
	}
	wanted, err := w.f.Wanted(names)
	if err != nil {
		return nil, err
	}
	events, joins, err := eeglabEvents(s, names)
	if err != nil {
		return nil, err
	}
	places, err := eeglabPlaces(s, names)
	if err != nil {
		return nil, err
	}
	r := &continuous.Recording{
		Names: continuous.Pick(names, wanted), Units: slices.Repeat([]string{"µV"}, len(wanted)), Rate: n["srate"],
		Read: open(wanted), Positions: places, Events: continuous.Known(events), Marks: continuous.Known(append(joins, events...)),
	}
	var breaks []int
	if r.Epoched = shape[2] > 1 || n["xmin"] < 0; r.Epoched {
		if !math.IsNaN(n["xmin"]) {
			r.Start = n["xmin"]
		}
		for trial := 1; trial < shape[2]; trial++ {
			breaks = append(breaks, trial*shape[1])
		}
	}
	r.Segments = continuous.Split(shape[1]*shape[2], breaks)
	if r.Epoched {
		rejected, err := eeglabRejected(s, shape)
		if err != nil {
			return nil, err
		}
		r.Marks = continuous.Known(append(rejected, events...))
	}
	return r.Data(w.ctx, w.f)
}

type opener func(wanted []int) func(out [][]float64, from int) error

// eeglabSamples finds the samples, which are channels × points × trials, channels fastest.
func (w workspace) eeglabSamples(data Value, shape []int) (opener, *reader.File, error) {
	if data.Text == nil {
		a, err := data.Array()
		if err != nil {
			return nil, nil, err
		}
		if float64(len(a.Values)) != array.Size(shape) || len(a.Shape) < 2 || a.Shape[0] != shape[0] || !a.Fortran {
			return nil, nil, w.f.Errorf("its data is %s, but it claims %s channels, points and trials", array.Spell(a.Shape), array.Spell(shape))
		}
		return func(wanted []int) func([][]float64, int) error {
			return func(out [][]float64, from int) error {
				for p, channel := range wanted {
					for i := range out[p] {
						out[p][i] = a.Values[(from+i)*shape[0]+channel]
					}
				}
				return nil
			}
		}, nil, nil
	}
	name, err := data.Text()
	if err != nil {
		return nil, nil, err
	}
	file, err := w.f.Companion(w.ctx, append(name, "")[0], ".fdt")
	if err != nil {
		return nil, nil, err
	}
	if need := 4 * array.Size(shape); need != float64(file.Size()) {
		return nil, file, file.Errorf("it has %d bytes, but %s channels, points and trials take %.0f; it is truncated or belongs to another dataset", file.Size(), array.Spell(shape), need)
	}
	// The older .dat file is the transpose of .fdt.
	raw := continuous.Raw{File: file, Type: array.Type{Kind: 'f', Size: 4}, Channels: shape[0], Samples: shape[1] * shape[2], ByChannel: file.Ext() == ".dat"}
	return raw.Reader, file, nil
}

func (w workspace) eeglabNames(s Struct, channels int) ([]string, error) {
	locations, err := s.Get("chanlocs").Open()
	if err != nil {
		return nil, err
	}
	names, err := locations.Get("labels").Strings()
	if err != nil {
		return nil, err
	}
	if len(names) != channels {
		if len(names) > 0 {
			w.f.Warnf("it has %s for %s, so they are not used", reader.Count(len(names), "label"), reader.Count(channels, "channel"))
		}
		names = make([]string, channels)
	}
	return w.f.Distinct(names), nil
}

// numbers returns a field of each of n structures, with NaN where it is no number.
func (s Struct) numbers(field string, n int) ([]float64, error) {
	items, err := s.Get(field).Items()
	out := reader.Gaps(n)
	for i := 0; i < min(n, len(items)) && err == nil; i++ {
		out[i], err = items[i].Number()
	}
	return out, err
}

// eeglabPlaces reads X (to the nose), Y and Z, or else theta and radius, in which 0.5 is the ring through Fpz and T7.
func eeglabPlaces(s Struct, names []string) (head.Places, error) {
	locations, err := s.Get("chanlocs").Open()
	field := map[string][]float64{}
	for _, name := range []string{"theta", "radius", "X", "Y", "Z"} {
		if err == nil {
			field[name], err = locations.numbers(name, len(names))
		}
	}
	if err != nil {
		return nil, err
	}
	places, points := head.Places{}, map[string]head.Point{}
	for i, name := range names {
		places.AddAngles(name, 180*field["radius"][i], field["theta"][i])
		points[name] = head.Point{-field["Y"][i], field["X"][i], field["Z"][i]}
	}
	if measured := head.Project(points); len(measured) >= len(places) {
		return measured, nil
	}
	return places, nil
}

// eeglabRejected marks the epochs that were rejected by hand but not yet removed.
func eeglabRejected(s Struct, shape []int) (marks []continuous.Event, err error) {
	reject, err := s.Get("reject").Open()
	flags := reject.Get("rejmanual")
	if err != nil || flags.Numbers == nil || flags.Size() != float64(shape[2]) {
		return nil, err
	}
	a, err := flags.Array()
	for trial, rejected := range a.Values {
		if rejected > 0 {
			marks = append(marks, continuous.Event{Name: "bad epoch", Sample: trial * shape[1], Length: shape[1]})
		}
	}
	return marks, err
}

// eeglabEvents returns the events, and apart from them the boundaries at which data was cut out.
func eeglabEvents(s Struct, channels []string) (events, joins []continuous.Event, err error) {
	fields, err := s.Get("event").Open()
	if err != nil {
		return nil, nil, err
	}
	names, err := fields.Get("type").Strings()
	field := map[string][]float64{}
	for _, name := range []string{"latency", "duration", "channel"} {
		if err == nil {
			field[name], err = fields.numbers(name, len(names))
		}
	}
	if err != nil {
		return nil, nil, err
	}
	for i, name := range names {
		// Latencies count from 1, and a boundary lies half-way between two samples.
		switch at := field["latency"][i] - 1; {
		case !(math.Abs(at) < 1e15):
		case name == "boundary" || name == "-99":
			joins = append(joins, continuous.Event{Name: "boundary", Sample: int(math.Ceil(at))})
		default:
			e := continuous.Mark(name, at, at+field["duration"][i])
			if c := field["channel"][i]; c >= 1 && c <= float64(len(channels)) {
				e.Channels = []string{channels[int(c)-1]}
			}
			events = append(events, e)
		}
	}
	return events, joins, nil
}
