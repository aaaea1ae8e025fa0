// Package matlab reads MAT-files of versions 4, 5 to 7, and 7.3.
package matlab

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf16"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/workspace"
	"github.com/headwater-net/headwater/shared/series"
)

var (
	errComplex = errors.New("it holds complex numbers; save their real part, magnitude or angle")
	errObject  = errors.New("it is a MATLAB object, such as a table or a string array; save plain arrays, as from table2array or cellstr, or use writetable")
	errCorrupt = errors.New("a variable's header is impossible; the file is corrupt")
)

// Read reads a MAT-file, which may hold FieldTrip or EEGLAB data.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	var variables workspace.Struct
	var err error
	switch head := string(f.Head(128)); {
	case strings.Contains(head[:min(4, len(head))], "\x00"):
		variables, err = version4(ctx, f)
	case len(head) < 128:
		err = io.ErrUnexpectedEOF
	case head[124:] == "\x00\x01IM":
		variables, err = version5(ctx, f, binary.LittleEndian)
	case head[124:] == "\x01\x00MI":
		variables, err = version5(ctx, f, binary.BigEndian)
	case head[124:] == "\x00\x02IM", head[124:] == "\x02\x00MI":
		variables, err = version73(ctx, f)
	default:
		err = errors.New("the header names no known version of the MAT-file format; the file is corrupt")
	}
	if err != nil {
		return nil, err
	}
	return workspace.Read(ctx, f, "a MATLAB file", variables)
}

// rows turns a character array, stored by column, into its rows.
func rows(a array.Array, err error) ([]string, error) {
	if err != nil || len(a.Values) == 0 || len(a.Shape) == 0 {
		return nil, err
	}
	out := make([]string, a.Shape[0])
	for row := range out {
		var units []uint16
		for i := row; i < len(a.Values); i += len(out) {
			if c := a.Values[i]; c > math.MaxUint16 {
				units = utf16.AppendRune(units, rune(c))
			} else {
				units = append(units, uint16(c))
			}
		}
		out[row] = strings.Trim(string(utf16.Decode(units)), " \x00")
	}
	return out, nil
}

// zeros is the full matrix into which a sparse one expands.
func zeros(f *reader.File, shape []int) (array.Array, error) {
	a := array.Array{Shape: shape, Fortran: true}
	err := cmp.Or(f.Expand(float64(f.Size()), 8*array.Size(shape)), f.Reserve(array.Size(shape), reader.SaveASmallOne))
	if err == nil {
		a.Values = make([]float64, int(array.Size(shape)))
	}
	return a, err
}

// expand makes a full matrix of a sparse one, stored by column.
func expand(f *reader.File, shape []int, rows, starts, values []float64) (array.Array, error) {
	if len(shape) != 2 || len(starts) != shape[1]+1 {
		return array.Array{}, errCorrupt
	}
	a, err := zeros(f, shape)
	if err != nil {
		return a, err
	}
	for column := range shape[1] {
		lo, hi := starts[column], starts[column+1]
		if !(lo >= 0 && lo <= hi && hi <= float64(min(len(rows), len(values)))) {
			return a, errCorrupt
		}
		for i := int(lo); i < int(hi); i++ {
			if !(rows[i] >= 0 && rows[i] < float64(shape[0])) {
				return a, errCorrupt
			}
			a.Values[column*shape[0]+int(rows[i])] = values[i]
		}
	}
	return a, nil
}

func errClaim(name string, shape []int) error {
	return fmt.Errorf("%s claims %s elements, more than the file holds; it is truncated or corrupt", name, array.Spell(shape))
}

// version4 reads matrices that each begin with five integers: type, rows, columns, complex and name length.
func version4(ctx context.Context, f *reader.File) (variables workspace.Struct, err error) {
	for at := int64(0); at < f.Size() && ctx.Err() == nil; {
		b, err := f.Bytes(at, 20, "a variable's header")
		if err != nil {
			return nil, err
		}
		integer := array.Type{Kind: 'u', Size: 4, Big: binary.LittleEndian.Uint32(b) >= 1000}
		var h [5]float64
		integer.Decode(h[:], b)
		precision, kind := int(h[0])/10%100, int(h[0])%10
		if h[0] >= 2000 || precision > 5 || h[3] > 1 {
			return nil, errCorrupt
		}
		name, err := f.Bytes(at+20, int64(h[4]), "a variable's name")
		if err != nil {
			return nil, err
		}
		t := array.Type{Kind: "ffiiuu"[precision], Size: []int{8, 4, 4, 2, 2, 1}[precision], Big: integer.Big}
		v := workspace.Value{Name: reader.Text(name), Shape: []int{int(h[1]), int(h[2])}}
		start, size := at+20+int64(len(name)), v.Size()*float64(t.Size)*(1+h[3])
		if size > float64(f.Size()-start) {
			return nil, errClaim(v.Name, v.Shape)
		}
		load := func() (array.Array, error) {
			values, err := array.Load(ctx, f, io.NewSectionReader(f, start, int64(size)), t, int(v.Size()))
			return array.Array{Shape: v.Shape, Fortran: true, Values: values}, err
		}
		switch {
		case h[3] == 1:
			v.Problem = errComplex
		case kind == 0:
			v.Numbers = load
		case kind == 1:
			v.Text = func() ([]string, error) { return rows(load()) }
		default:
			if v, err = sparse4(f, v, load); err != nil {
				return nil, err
			}
		}
		variables, at = append(variables, v), start+int64(size)
	}
	return variables, ctx.Err()
}

// sparse4 reads a table with the row, the column and the value of each element. Its last row has the matrix's shape.
func sparse4(f *reader.File, v workspace.Value, load func() (array.Array, error)) (workspace.Value, error) {
	n := v.Shape[0]
	if v.Shape[1] == 4 {
		v.Problem = errComplex
		return v, nil
	}
	if v.Shape[1] != 3 || n == 0 {
		return v, errCorrupt
	}
	table, err := load()
	if err != nil {
		return v, err
	}
	rows, columns, values := table.Values[:n], table.Values[n:2*n], table.Values[2*n:]
	height, width := rows[n-1], columns[n-1]
	if !(height >= 0 && height < 1<<32 && width >= 0 && width < 1<<32) {
		return v, errCorrupt
	}
	shape := []int{int(height), int(width)}
	return workspace.Value{Name: v.Name, Shape: shape, Numbers: func() (array.Array, error) {
		a, err := zeros(f, shape)
		for i := 0; i < n-1 && err == nil; i++ {
			if !(rows[i] >= 1 && rows[i] <= height && columns[i] >= 1 && columns[i] <= width) {
				return a, errCorrupt
			}
			a.Values[(int(columns[i])-1)*shape[0]+int(rows[i])-1] = values[i]
		}
		return a, err
	}}, nil
}
