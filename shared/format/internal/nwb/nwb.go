// Package nwb reads the units table of a Neurodata Without Borders file, and
// the datasets of any other HDF5 file.
package nwb

import (
	"context"
	"errors"
	"math"
	"strconv"

	"github.com/headwater-net/headwater/shared/format/internal/hdf5"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/workspace"
	"github.com/headwater-net/headwater/shared/series"
)

// Read reads an HDF5 file.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	root, err := hdf5.Open(ctx, f)
	if err != nil {
		return nil, err
	}
	version, err := root.Attribute("nwb_version")
	if err != nil {
		return nil, err
	}
	variables, err := members(root)
	if err != nil {
		return nil, err
	}
	if f.Variable != "" || !version.Present {
		return workspace.Read(ctx, f, "an HDF5 file", variables)
	}
	if err := f.Accept("an NWB file's units", "spike-times", "max-expanded"); err != nil {
		return nil, err
	}
	units, err := variables.Get("units").Open()
	if err != nil {
		return nil, err
	}
	if !units.Has("spike_times", "spike_times_index", "id") {
		return nil, f.Errorf("it has no units table with spike times; --variable reads any one dataset as it is stored, such as acquisition/NAME/data")
	}
	return readUnits(f, units)
}

func members(group *hdf5.Object) (workspace.Struct, error) {
	links, err := group.Members()
	values := make(workspace.Struct, len(links))
	for i := 0; i < len(links) && err == nil; i++ {
		var o *hdf5.Object
		if o, err = links[i].Open(); err != nil {
			break
		}
		v := workspace.Value{Name: links[i].Name, Shape: o.Shape}
		switch o.Class {
		case hdf5.Group:
			v.Fields = func() ([]workspace.Value, error) { return members(o) }
		case hdf5.Numbers:
			v.Numbers = o.Array
		case hdf5.Text:
			v.Text = o.Strings
		default:
			v.Problem = errors.New("its elements are not plain numbers")
		}
		values[i] = v
	}
	return values, err
}

// readUnits reads a ragged column: all units' times in a row, and where each unit's end.
func readUnits(f *reader.File, units workspace.Struct) (*series.Data, error) {
	var columns [3][]float64
	for i, name := range []string{"spike_times", "spike_times_index", "id"} {
		a, err := units.Get(name).Array()
		if err != nil {
			return nil, err
		}
		columns[i] = a.Values
	}
	times, ends, ids := columns[0], columns[1], columns[2]
	if len(ends) != len(ids) || len(ids) > 1<<20 {
		return nil, f.Errorf("its units table has %d ids and %d spike trains; the file is corrupt", len(ids), len(ends))
	}
	d := &series.Data{Events: true, Trials: make([]series.Trial, 1)}
	start := 0
	for i, end := range ends {
		if end != math.Trunc(end) || end < float64(start) || end > float64(len(times)) {
			return nil, f.Errorf("unit %g claims spikes up to number %g, of %d; the file is corrupt", ids[i], end, len(times))
		}
		d.Names = append(d.Names, strconv.FormatFloat(ids[i], 'f', -1, 64))
		d.Trials[0].Values, start = append(d.Trials[0].Values, times[start:int(end):int(end)]), int(end)
	}
	if d.Names = f.Distinct(d.Names); units.Has("obs_intervals") {
		f.Warnf("the units table has observation intervals, which are not used; keep to a time in which all units were observed with --from and --to")
	}
	return d, nil
}
