package nwb

import (
	"math"
	"strconv"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/workspace"
	"github.com/headwater-net/headwater/shared/series"
)

func readUnits(f *reader.File, units, root workspace.Struct) (*series.Data, error) {
	if err := f.Accept("an NWB file's units", "spike-times", "max-expanded", "marks"); err != nil {
		return nil, err
	}
	ids, err := units.Get("id").Array()
	if err != nil {
		return nil, err
	}
	trains, err := ragged(f, units, "spike_times", len(ids.Values), 1)
	if err != nil {
		return nil, err
	}
	d := &series.Data{Events: true, Trials: []series.Trial{{Values: trains}}}
	for _, id := range ids.Values {
		d.Names = append(d.Names, strconv.FormatFloat(id, 'f', -1, 64))
	}
	d.Names = f.Distinct(d.Names)
	observed := make([][]reader.Interval, len(trains))
	if units.Has("obs_intervals", "obs_intervals_index") {
		ends, err := ragged(f, units, "obs_intervals", len(trains), 2)
		if err != nil {
			return nil, err
		}
		for unit, times := range ends {
			for i := 0; i < len(times); i += 2 {
				observed[unit] = append(observed[unit], reader.Interval{times[i], times[i+1]})
			}
		}
	}
	invalid, err := intervals(root, "invalid_times")
	if err != nil {
		return nil, err
	}
	return f.Observe(d, observed, invalid)
}

// ragged reads a column with a list for each unit: all entries of so many numbers in a row, and where each list ends.
func ragged(f *reader.File, table workspace.Struct, name string, units, width int) (lists [][]float64, err error) {
	all, err := table.Get(name).Array()
	if err != nil {
		return nil, err
	}
	ends, err := table.Get(name + "_index").Array()
	if err != nil {
		return nil, err
	}
	if len(ends.Values) != units || units > 1<<20 {
		return nil, f.Errorf("its units table has %d ids and %d lists of %s; the file is corrupt", units, len(ends.Values), name)
	}
	start := 0
	for i, end := range ends.Values {
		end *= float64(width)
		if math.Mod(end, float64(width)) != 0 || end < float64(start) || end > float64(len(all.Values)) {
			return nil, f.Errorf("row %d of its units table claims %s up to number %g, of %d; the file is corrupt", i+1, name, end, len(all.Values))
		}
		lists, start = append(lists, all.Values[start:int(end):int(end)]), int(end)
	}
	return lists, nil
}

// intervals reads a table of the file's intervals, such as trials, if it has one.
func intervals(root workspace.Struct, name string) (all []reader.Interval, err error) {
	tables, err := root.Get("intervals").Open()
	if err != nil {
		return nil, err
	}
	table, err := tables.Get(name).Open()
	if err != nil || !table.Has("start_time", "stop_time") {
		return nil, err
	}
	starts, err := table.Get("start_time").Array()
	if err != nil {
		return nil, err
	}
	stops, err := table.Get("stop_time").Array()
	for i := range min(len(starts.Values), len(stops.Values)) {
		all = append(all, reader.Interval{starts.Values[i], stops.Values[i]})
	}
	return all, err
}
