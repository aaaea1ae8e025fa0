package workspace

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// subscript is {2}, (2) or {1,2} at the start of a text.
var subscript = regexp.MustCompile(`^[{(] *(\d{1,9}) *(?:, *(\d{1,9}) *)?[})]`)

// lookUp follows a path such as subject.eeg, acquisition/lfp or data{2}.trial. The value is named by its path.
func (w workspace) lookUp(s Struct, path string) (v Value, siblings Struct, err error) {
	for rest := strings.TrimPrefix(path, "/"); ; rest = rest[1:] {
		name := rest
		if end := strings.IndexAny(rest, "./{("); end >= 0 && s.index(name) < 0 {
			name = rest[:end]
		}
		if s.index(name) < 0 {
			return v, nil, w.f.Errorf("--variable: there is no %q; there are %s", name, reader.List(s.describe()))
		}
		v, rest = s[s.index(name)], rest[len(name):]
		for found := subscript.FindStringSubmatch(rest); found != nil; found = subscript.FindStringSubmatch(rest) {
			if v, err = w.element(v, found); err != nil {
				return v, nil, err
			}
			rest = rest[len(found[0]):]
		}
		if rest == "" {
			v.Name = path
			return v, s, nil
		}
		if v.Fields == nil || rest[0] != '.' && rest[0] != '/' {
			return v, nil, w.f.Errorf("--variable: %s has no part %q", v.describe(), rest)
		}
		if s, err = v.Fields(); err != nil {
			return v, nil, err
		}
	}
}

func (s Struct) index(name string) int {
	return slices.IndexFunc(s, func(v Value) bool { return v.Name == name })
}

// element returns the cell, or the one of an array of structures, that a subscript names. It counts from 1, as MATLAB does.
func (w workspace) element(v Value, found []string) (Value, error) {
	row, _ := strconv.Atoi(found[1])
	column, _ := strconv.Atoi(found[2]) // 0 if there is none
	pick := func(from Value) (Value, error) {
		cells, err := from.Items()
		i := row - 1
		height := append(slices.Clip(from.Shape), 1)[0]
		if column > 0 {
			i += (column - 1) * min(height, len(cells))
		}
		if err == nil && (from.Cells == nil || row < 1 || i >= len(cells) || column > 0 && row > height) {
			err = w.f.Errorf("--variable: %s has no element %s", v.describe(), found[0])
		}
		if err != nil {
			return Value{}, err
		}
		cell := cells[i]
		cell.Name = from.Name
		return cell, nil
	}
	if v.Fields == nil {
		return pick(v)
	}
	fields, err := v.Open()
	if err != nil || !fields.isArray() && row == 1 && column <= 1 {
		return v, err
	}
	own := make([]Value, len(fields))
	for i := 0; i < len(fields) && err == nil; i++ {
		own[i], err = pick(fields[i])
	}
	return Value{Name: v.Name, Shape: []int{1, 1}, Fields: func() ([]Value, error) { return own, nil }}, err
}

// isArray reports whether these are the fields of several structures, each with a cell for every one.
func (s Struct) isArray() bool {
	return len(s) > 0 && !slices.ContainsFunc(s, func(v Value) bool { return v.Cells == nil || v.Size() != s[0].Size() })
}
