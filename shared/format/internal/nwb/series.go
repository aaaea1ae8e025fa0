package nwb

import (
	"cmp"
	"context"
	"errors"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/hdf5"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/workspace"
	"github.com/headwater-net/headwater/shared/series"
)

// timeSeries is a group with data, time first, and either starting_time or timestamps.
type timeSeries struct {
	path                           string
	group, data, start, timestamps *hdf5.Object
}

// findSeries returns the time series at or below the path that Variable names, or else those of an NWB file.
func findSeries(f *reader.File, root *hdf5.Object, isNWB bool) (found []timeSeries, err error) {
	if f.WantsEvents() || f.Axes != "" && !strings.EqualFold(f.Axes, "sp") || f.Variable == "" && !isNWB {
		return nil, nil
	}
	seen := map[*hdf5.Object]bool{}
	var walk func(at string, depth int) error
	walk = func(at string, depth int) error {
		group, err := root.Member(at)
		if err != nil || group == nil || group.Class != hdf5.Group || seen[group] || depth == 0 {
			return err
		}
		seen[group] = true
		s, err := asSeries(at, group)
		if s != nil {
			found = append(found, *s)
			return nil
		}
		links, errMembers := group.Members()
		for i := 0; i < len(links) && err == nil; i++ {
			err = walk(path.Join(at, links[i].Name), depth-1)
		}
		return errors.Join(err, errMembers)
	}
	if group, ok := strings.CutSuffix(f.Variable, "/data"); ok {
		err = walk(group, 1)
	} else if f.Variable != "" {
		err = walk(f.Variable, 4)
	} else {
		err = errors.Join(walk("acquisition", 4), walk("processing", 4))
	}
	return found, err
}

func asSeries(at string, group *hdf5.Object) (*timeSeries, error) {
	s := &timeSeries{path: at, group: group}
	for name, into := range map[string]**hdf5.Object{"data": &s.data, "starting_time": &s.start, "timestamps": &s.timestamps} {
		o, err := group.Member(name)
		if err != nil {
			return nil, err
		}
		if o != nil && o.Class == hdf5.Numbers {
			*into = o
		}
	}
	if s.data == nil || len(s.data.Shape) == 0 || len(s.data.Shape) > 2 || s.start == nil && s.timestamps == nil {
		return nil, nil
	}
	return s, nil
}

func (s timeSeries) read(ctx context.Context, f *reader.File, root *hdf5.Object, variables workspace.Struct) (*series.Data, error) {
	if err := f.Accept("an NWB time series", append([]string{"variable", "axes", "max-expanded"}, continuous.Flags...)...); err != nil {
		return nil, err
	}
	channels := array.Size(s.data.Shape[1:])
	if channels == 0 || channels > 1<<20 {
		return nil, f.Errorf("%s is %s, which is no recording", s.path, array.Spell(s.data.Shape))
	}
	names, err := s.names(root, int(channels))
	if err != nil {
		return nil, err
	}
	names = f.Distinct(names)
	wanted, err := f.Wanted(names)
	if err != nil {
		return nil, err
	}
	r := &continuous.Recording{Names: continuous.Pick(names, wanted), Unblocked: true}
	if err := s.attach(r, wanted); err != nil {
		return nil, err
	}
	if err := s.time(f, r); err != nil {
		return nil, err
	}
	marks := func(table, name string) func() ([]continuous.Event, error) {
		start, rate := r.Start, r.Rate
		return func() (events []continuous.Event, err error) {
			all, err := intervals(variables, table)
			for i := 0; i < len(all) && rate > 0; i++ {
				events = append(events, continuous.Mark(name, (all[i][0]-start)*rate, (all[i][1]-start)*rate))
			}
			return events, err
		}
	}
	r.Events, r.Marks = marks("trials", "trials"), marks("invalid_times", "bad/invalid_times")
	if s.path != strings.TrimSuffix(f.Variable, "/data") {
		f.Notef("read the time series %s", s.path)
	}
	return r.Data(ctx, f)
}

// numbers reads the dataset at a path below a group, or returns nil if there is none.
func numbers(group *hdf5.Object, name string) ([]float64, error) {
	o, err := group.Member(name)
	if err != nil || o == nil || o.Class != hdf5.Numbers {
		return nil, err
	}
	a, err := o.Array()
	return a.Values, err
}

// names are the labels of the series' rows in the table of electrodes, if that has labels.
func (s timeSeries) names(root *hdf5.Object, channels int) ([]string, error) {
	names := make([]string, channels)
	rows, err := numbers(s.group, "electrodes")
	if err != nil || len(rows) != channels {
		return names, err
	}
	for _, column := range []string{"channel_name", "label"} {
		o, err := root.Member("general/extracellular_ephys/electrodes/" + column)
		if err != nil {
			return nil, err
		}
		if o == nil || o.Class != hdf5.Text {
			continue
		}
		labels, err := o.Strings()
		for i, row := range rows {
			if row >= 0 && row < float64(len(labels)) {
				names[i] = labels[int(row)]
			}
		}
		return names, err
	}
	return names, nil
}

// attach has r read the data in its unit: times conversion and channel_conversion, plus offset.
func (s timeSeries) attach(r *continuous.Recording, wanted []int) error {
	attribute := map[string]hdf5.Attribute{}
	for _, name := range []string{"conversion", "offset", "unit"} {
		var err error
		if attribute[name], err = s.data.Attribute(name); err != nil {
			return err
		}
	}
	own, err := numbers(s.group, "channel_conversion")
	if err != nil {
		return err
	}
	if unit := attribute["unit"].Text; unit != "" {
		r.Units = slices.Repeat([]string{cmp.Or(map[string]string{"volts": "V"}[unit], unit)}, len(wanted))
	}
	r.Read = func(out [][]float64, from int) error {
		err := s.data.Columns(out, wanted, from)
		for p, channel := range wanted {
			gain, offset := 1.0, attribute["offset"].Number
			if conversion := attribute["conversion"].Number; math.Abs(conversion) > 0 {
				gain = conversion
			}
			if channel < len(own) {
				gain *= own[channel]
			}
			for i, v := range out[p] {
				out[p][i] = float64(v*gain) + offset // the conversion stops a fused multiply-add
			}
		}
		return err
	}
	return nil
}

// time gives r its rate, its start and its segments.
func (s timeSeries) time(f *reader.File, r *continuous.Recording) error {
	samples, source := s.data.Shape[0], s.timestamps
	if source == nil {
		source = s.start
	}
	times, err := source.Array()
	if err != nil || len(times.Values) == 0 {
		return err
	}
	if s.timestamps == nil {
		rate, err := s.start.Attribute("rate")
		if rate.Number > 1e-12 && rate.Number < 1e12 {
			r.Rate, r.Start = rate.Number, times.Values[0]
		}
		r.Segments = continuous.Split(samples, nil)
		return err
	}
	if len(times.Values) != samples {
		return f.Errorf("%s has %d timestamps for %d samples; if its time is not its first axis, give --axes ps", s.path, len(times.Values), samples)
	}
	r.Rate, r.Segments = continuous.Timed(times.Values)
	if r.Rate > 0 {
		r.Start = times.Values[0]
	} else {
		f.Warnf("the timestamps of %s are not evenly spaced; the samples are taken as consecutive", s.path)
	}
	return nil
}
