package export

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"unicode/utf16"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/analysis"
)

// Element types and array classes of a level 5 MAT-file.
const (
	miINT8, miUINT8, miINT32, miUINT32, miDOUBLE, miMATRIX, miUTF16, miUTF32 = 1, 2, 5, 6, 9, 14, 17, 18
	mxCELL, mxSTRUCT, mxCHAR, mxDOUBLE, mxUINT8, logicalFlag                 = 1, 2, 4, 6, 9, 0x200
)

var little = binary.LittleEndian

// writeMAT writes `adjacency`, `sure_adjacency` without the doubted links, and each key of the result's JSON as a variable.
func writeMAT(w io.Writer, r *analysis.Result) error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	var variables map[string]any
	if err := json.Unmarshal(text, &variables); err != nil {
		return err
	}
	// A variable named format would hide MATLAB's command of that name.
	variables["result_format"] = variables["format"]
	delete(variables, "format")
	// A struct's fields cannot have every name that a sensor may.
	if r.Positions != nil {
		var rows []any
		for _, name := range slices.Sorted(maps.Keys(r.Positions)) {
			rows = append(rows, map[string]any{"name": name, "x": r.Positions[name].X, "y": r.Positions[name].Y})
		}
		variables["positions"] = rows
	}
	g := graphOf(r)
	variables["adjacency"], variables["sure_adjacency"] = adjacency{g, valueOf}, adjacency{g, sureValue}

	if _, err := fmt.Fprintf(w, "%-116s\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM", "MATLAB 5.0 MAT-file, written by Headwater"); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		array := matArray(name, variables[name])
		if len(array) > math.MaxInt32 {
			return fault.Inputf("%s passes a MAT-file's limit of 2 GB for a variable; write .json or .csv", name)
		}
		if _, err := w.Write(array); err != nil {
			return err
		}
	}
	return nil
}

// matElement is a tag and its data, padded to eight bytes.
func matElement(kind uint32, data any) []byte {
	element, _ := binary.Append(make([]byte, 8), little, data) // always a slice of numbers
	little.PutUint32(element, kind)
	little.PutUint32(element[4:], uint32(len(element)-8))
	return append(element, make([]byte, -len(element)&7)...)
}

func matMatrix(name string, class uint32, shape []int, content ...[]byte) []byte {
	dimensions := make([]int32, len(shape))
	for i, n := range shape {
		dimensions[i] = int32(n)
	}
	head := [][]byte{matElement(miUINT32, []uint32{class, 0}), matElement(miINT32, dimensions), matElement(miINT8, []byte(name))}
	return matElement(miMATRIX, slices.Concat(append(head, content...)...))
}

// matArray encodes an adjacency, or a value decoded from JSON.
func matArray(name string, value any) []byte {
	switch v := value.(type) {
	case adjacency:
		return matAdjacency(name, v)
	case string:
		if units, runes := utf16.Encode([]rune(v)), []rune(v); len(units) > len(runes) {
			// SciPy counts characters where UTF-16 would count halves of them.
			return matMatrix(name, mxCHAR, []int{1, len(runes)}, matElement(miUTF32, runes))
		}
		units := utf16.Encode([]rune(v))
		return matMatrix(name, mxCHAR, []int{min(1, len(units)), len(units)}, matElement(miUTF16, units))
	case bool:
		return matMatrix(name, mxUINT8|logicalFlag, []int{1, 1}, matElement(miUINT8, v))
	case map[string]any:
		return matStructs(name, []map[string]any{v})
	case []any:
		return matList(name, v)
	case nil:
		return matList(name, []any{math.NaN()})
	default:
		return matList(name, []any{v})
	}
}

func allOf[T any](items []any) ([]T, bool) {
	all := make([]T, len(items))
	for i, item := range items {
		var ok bool
		if all[i], ok = item.(T); !ok {
			return nil, false
		}
	}
	return all, true
}

// matList makes a row of numbers, a struct array or a cell array.
func matList(name string, items []any) []byte {
	shape := []int{min(1, len(items)), len(items)}
	if numbers, ok := allOf[float64](items); ok {
		return matMatrix(name, mxDOUBLE, shape, matElement(miDOUBLE, numbers))
	}
	if objects, ok := allOf[map[string]any](items); ok {
		return matStructs(name, objects)
	}
	cells := make([][]byte, len(items))
	for i, item := range items {
		cells[i] = matArray("", item)
	}
	return matMatrix(name, mxCELL, shape, cells...)
}

// matStructs gives every object the fields of all, empty where it lacks one.
func matStructs(name string, objects []map[string]any) []byte {
	const nameLength = 32
	union := map[string]any{}
	for _, object := range objects {
		maps.Copy(union, object)
	}
	fields := slices.Sorted(maps.Keys(union))
	names := make([]byte, nameLength*len(fields))
	for i, field := range fields {
		copy(names[i*nameLength:][:nameLength-1], field)
	}
	// MATLAB expects the length of a name in the short form of an element.
	content := [][]byte{{miINT32, 0, 4, 0, nameLength, 0, 0, 0}, matElement(miINT8, names)}
	for _, object := range objects {
		for _, field := range fields {
			value, ok := object[field]
			if !ok {
				value = []any{}
			}
			content = append(content, matArray("", value))
		}
	}
	return matMatrix(name, mxSTRUCT, []int{1, len(objects)}, content...)
}

// An adjacency is a graph with the value to give each edge.
type adjacency struct {
	*graph
	value func(analysis.Edge) float64
}

// matAdjacency is source × target, × window if there are several.
func matAdjacency(name string, g adjacency) []byte {
	shape := []int{len(g.nodes), len(g.nodes)}
	if len(g.layers) != 1 {
		shape = append(shape, len(g.layers))
	}
	values := []float64{}
	for _, l := range g.layers {
		rows := g.matrix(l, g.value)
		for target := range rows {
			for _, row := range rows {
				values = append(values, row[target])
			}
		}
	}
	return matMatrix(name, mxDOUBLE, shape, matElement(miDOUBLE, values))
}
