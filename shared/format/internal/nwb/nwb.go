// Package nwb reads the units table and the time series of a Neurodata Without
// Borders file, and the datasets of any other HDF5 file.
package nwb

import (
	"context"
	"errors"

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
	units, err := variables.Get("units").Open()
	if err != nil {
		return nil, err
	}
	if f.Variable == "" && version.Present && units.Has("spike_times", "spike_times_index", "id") {
		return readUnits(f, units, variables)
	}
	found, err := findSeries(f, root, version.Present)
	switch {
	case err != nil:
		return nil, err
	case len(found) == 1:
		return found[0].read(ctx, f, root, variables)
	case len(found) > 1:
		var paths []string
		for _, s := range found {
			paths = append(paths, s.path)
		}
		return nil, f.Errorf("it holds several time series; choose with --variable: %s", reader.List(paths))
	case f.Variable == "" && version.Present:
		return nil, f.Errorf("it has no units table with spike times, and no time series that fits the options; --variable reads any one dataset as it is stored")
	}
	return workspace.Read(ctx, f, "an HDF5 file", variables)
}

func members(group *hdf5.Object) (workspace.Struct, error) {
	links, err := group.Members()
	values := make(workspace.Struct, len(links))
	for i := 0; i < len(links) && err == nil; i++ {
		var o *hdf5.Object
		if o, err = links[i].Open(); err != nil {
			break
		}
		v := workspace.Value{Name: links[i].Name, Shape: o.Shape, Alias: links[i].Soft != ""}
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
