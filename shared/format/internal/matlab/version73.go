package matlab

import (
	"context"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/hdf5"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/workspace"
)

// file73 is an HDF5 file whose attributes give each object its MATLAB class.
type file73 struct{ *reader.File }

func version73(ctx context.Context, f *reader.File) (workspace.Struct, error) {
	root, err := hdf5.Open(ctx, f)
	if err != nil {
		return nil, err
	}
	return file73{f}.values(root.Members())
}

func (f file73) values(links []hdf5.Link, err error) ([]workspace.Value, error) {
	if err != nil {
		return nil, err
	}
	var values []workspace.Value
	for _, link := range links {
		if strings.HasPrefix(link.Name, "#") { // #refs# holds the contents of cells
			continue
		}
		o, err := link.Open()
		if err != nil {
			return nil, err
		}
		v, err := f.value(o)
		if err != nil {
			return nil, err
		}
		v.Name = link.Name
		values = append(values, v)
	}
	return values, nil
}

func (f file73) value(o *hdf5.Object) (v workspace.Value, err error) {
	attributes := map[string]hdf5.Attribute{}
	for _, name := range []string{"class", "empty", "sparse", "object_decode"} {
		if attributes[name], err = o.Attribute("MATLAB_" + name); err != nil {
			return v, err
		}
	}
	// HDF5 lists the fastest axis last, and MATLAB first.
	shape := slices.Clone(o.Shape)
	slices.Reverse(shape)
	load := func() (array.Array, error) {
		a, err := o.Array()
		return array.Array{Shape: shape, Fortran: true, Values: a.Values}, err
	}
	switch v.Shape = shape; {
	case attributes["object_decode"].Present:
		v.Problem = errObject
	case attributes["empty"].Number != 0:
		v.Shape, v.Numbers = []int{0, 0}, func() (array.Array, error) { return array.Array{}, nil }
	case attributes["sparse"].Present:
		return f.sparse(o, attributes["sparse"].Number)
	case o.Class == hdf5.Group:
		v.Shape, v.Fields = []int{1, 1}, func() ([]workspace.Value, error) { return f.values(o.Members()) }
	case o.Class == hdf5.References:
		v.Cells = func() ([]workspace.Value, error) { return f.values(o.Links()) }
	case o.Class == hdf5.Numbers && attributes["class"].Text == "char":
		v.Text = func() ([]string, error) { return rows(load()) }
	case o.Class == hdf5.Numbers:
		v.Numbers = load
	case o.Class == hdf5.Text:
		v.Text = o.Strings
	case o.Class == hdf5.Compound:
		v.Problem = errComplex
	default:
		v.Problem = errObject
	}
	return v, nil
}

func (f file73) sparse(group *hdf5.Object, height float64) (v workspace.Value, err error) {
	starts, err := group.Member("jc")
	if err != nil {
		return v, err
	}
	if starts == nil || len(starts.Shape) != 1 || starts.Shape[0] == 0 || !(height >= 0 && height < 1<<48) {
		return v, errCorrupt
	}
	shape := []int{int(height), starts.Shape[0] - 1}
	return workspace.Value{Shape: shape, Numbers: func() (array.Array, error) {
		var parts [3]array.Array
		for i, name := range []string{"ir", "jc", "data"} {
			o, err := group.Member(name)
			if o != nil { // a matrix of zeros has only jc
				parts[i], err = o.Array()
			}
			if err != nil {
				return array.Array{}, err
			}
		}
		return expand(f.File, shape, parts[0].Values, parts[1].Values, parts[2].Values)
	}}, nil
}
