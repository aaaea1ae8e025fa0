// Package workspace finds the recording among the named variables of a file:
// a NumPy archive, a MATLAB file or an HDF5 file. Variables are loaded only
// when they are used.
package workspace

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
)

// Value is a variable, or a part of one. At most one of its functions is set.
type Value struct {
	Name  string
	Shape []int
	// Alias marks a second name of a variable, which is read only if it is asked for.
	Alias bool

	Numbers func() (array.Array, error)
	// Text returns the rows of a character array, or the strings of an array of them.
	Text  func() ([]string, error)
	Cells func() ([]Value, error)
	// Fields returns those of a structure. In an array of structures, each is a Value with Cells.
	Fields func() ([]Value, error)
	// Problem says why a value with none of these cannot be read.
	Problem error
}

// Size is the number of elements.
func (v Value) Size() float64 { return array.Size(v.Shape) }

func (v Value) isVector() bool { return v.Size() > 1 && v.Size() == float64(slices.Max(v.Shape)) }

func (v Value) describe() string {
	switch {
	case v.Fields != nil:
		return v.Name + " (structure)"
	case v.Cells != nil:
		return fmt.Sprintf("%s (%s cells)", v.Name, array.Spell(v.Shape))
	case v.Text != nil:
		return v.Name + " (text)"
	case v.Numbers == nil:
		return v.Name + " (not numbers)"
	case len(v.Shape) == 0:
		return v.Name + " (a number)"
	}
	return fmt.Sprintf("%s (%s)", v.Name, array.Spell(v.Shape))
}

// Array loads the value as numbers.
func (v Value) Array() (array.Array, error) {
	switch {
	case v.Numbers != nil:
		return v.Numbers()
	case v.Problem != nil:
		return array.Array{}, fmt.Errorf("%s: %w", v.Name, v.Problem)
	}
	return array.Array{}, fmt.Errorf("%s is not an array of numbers", v.describe())
}

// Number loads a value that is one number, or returns NaN.
func (v Value) Number() (float64, error) {
	if v.Numbers == nil || v.Size() != 1 {
		return math.NaN(), nil
	}
	a, err := v.Numbers()
	if err != nil {
		return 0, err
	}
	return a.Values[0], nil
}

// Strings loads text, or cells that each hold a word or a number.
func (v Value) Strings() ([]string, error) {
	if v.Text != nil {
		return v.Text()
	}
	cells, err := v.Items()
	out := make([]string, len(cells))
	for i := 0; i < len(cells) && err == nil; i++ {
		var rows []string
		var n float64
		if cells[i].Text != nil {
			rows, err = cells[i].Text()
			out[i] = strings.Join(rows, " ")
		} else if n, err = cells[i].Number(); !math.IsNaN(n) {
			out[i] = fmt.Sprint(n)
		}
	}
	return out, err
}

// Items returns the cells of a value, or else the value alone, so that one
// structure reads like an array of them.
func (v Value) Items() ([]Value, error) {
	switch {
	case v.Cells != nil:
		return v.Cells()
	case v.Name == "" && v.Shape == nil:
		return nil, nil
	}
	return []Value{v}, nil
}

// Struct is the variables of a file, or the fields of a structure.
type Struct []Value

// Get returns the first of the named values that exists, or the zero Value.
func (s Struct) Get(names ...string) Value {
	for _, name := range names {
		if i := slices.IndexFunc(s, func(v Value) bool { return strings.EqualFold(v.Name, name) }); i >= 0 {
			return s[i]
		}
	}
	return Value{}
}

// Has reports whether all the names exist.
func (s Struct) Has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return s.Get(name).Name == "" })
}

// Open returns the fields of a structure, or none for another value.
func (v Value) Open() (Struct, error) {
	if v.Fields == nil {
		return nil, nil
	}
	return v.Fields()
}

func (s Struct) describe() []string {
	out := make([]string, len(s))
	for i, v := range s {
		out[i] = v.describe()
	}
	return out
}
