package option

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// Set parses text into the option with the given flag name or JSON key.
func Set(settings any, name, text string) error {
	f, err := find(settings, name)
	if err != nil {
		return err
	}
	return f.parse(text)
}

// Decode sets options from the members of a JSON object. A member may hold the
// option's own type or its command-line text; an unknown one is an error.
func Decode(settings any, members map[string]json.RawMessage) error {
	for _, name := range slices.Sorted(maps.Keys(members)) {
		f, err := find(settings, name)
		if err != nil {
			return err
		}
		raw := members[name]
		var text string
		var list []string
		switch {
		case string(raw) == "null":
		case json.Unmarshal(raw, &text) == nil:
			err = f.parse(text)
		case f.Kind == "list" && json.Unmarshal(raw, &list) == nil:
			f.value.Set(reflect.ValueOf(list))
		case raw[0] == '[' || raw[0] == '{':
			err = fault.Inputf("--%s cannot be %s", f.Name, raw)
		default:
			err = f.parse(string(raw))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func find(settings any, name string) (field, error) {
	var names []string
	for _, f := range fields(settings) {
		if f.Name == name || f.Key == name || f.Timed && f.Key+"_time" == name {
			return f, nil
		}
		names = append(names, f.Name)
	}
	return field{}, fault.Inputf("there is no option %q; the options are %s", name, strings.Join(names, ", "))
}

// hasUnit reports whether text is a number followed by letters.
func hasUnit(text string) bool {
	text = strings.TrimSpace(text)
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	_, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	return number != text && err == nil
}

func (f field) parse(text string) error {
	if f.Timed {
		f.time.SetString("")
		if hasUnit(text) {
			f.value.SetZero()
			f.time.SetString(strings.TrimSpace(text))
			return nil
		}
	}
	var value any
	var err error
	var want string
	switch f.Kind {
	case "bool":
		// An attribute that is present and empty is on, as in HTML.
		want = "true or false"
		if value = true; text != "" {
			value, err = strconv.ParseBool(text)
		}
	case "int":
		want = "a whole number"
		value, err = strconv.Atoi(strings.TrimSpace(text))
	case "float":
		want = "a number"
		value, err = strconv.ParseFloat(strings.TrimSpace(text), 64)
	case "list":
		want = `a list like a,b (put a name that has a comma in "quotes")`
		value, err = splitList(text)
	default:
		value = text
	}
	if err != nil {
		return fault.Inputf("--%s: %q is not %s", f.Name, text, want)
	}
	if f.value.Kind() == reflect.Pointer {
		f.value.Set(reflect.New(f.value.Type().Elem()))
	}
	reflect.Indirect(f.value).Set(reflect.ValueOf(value))
	return f.check()
}

func splitList(text string) ([]string, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	r := csv.NewReader(strings.NewReader(text))
	r.LazyQuotes, r.TrimLeadingSpace, r.FieldsPerRecord = true, true, -1
	lines, err := r.ReadAll()
	return slices.Concat(lines...), err
}

// text is the inverse of parse.
func (f field) text() string {
	if f.isTime() {
		return f.time.String()
	}
	value := reflect.Indirect(f.value).Interface()
	list, ok := value.([]string)
	if !ok {
		return fmt.Sprint(value)
	}
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll([][]string{list}) // a Builder cannot fail
	return strings.TrimSuffix(b.String(), "\n")
}

var bounds = []struct {
	tag, words string
	holds      func(value, bound float64) bool
}{
	{"min", "at least", func(v, b float64) bool { return v >= b }},
	{"max", "at most", func(v, b float64) bool { return v <= b }},
	{"above", "above", func(v, b float64) bool { return v > b }},
	{"below", "below", func(v, b float64) bool { return v < b }},
}

func (f field) check() error {
	if f.Choices != nil && !slices.Contains(f.Choices, f.text()) {
		return fault.Inputf("--%s: %q is not one of %s", f.Name, f.text(), strings.Join(f.Choices, ", "))
	}
	if f.Kind != "int" && f.Kind != "float" || f.isTime() {
		return nil
	}
	value := reflect.Indirect(f.value).Convert(reflect.TypeFor[float64]()).Float()
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return fault.Inputf("--%s must be a finite number, not %s", f.Name, f.text())
	}
	for _, b := range bounds {
		limit := f.tag.Get(b.tag)
		if bound, err := strconv.ParseFloat(limit, 64); err == nil && !b.holds(value, bound) {
			return fault.Inputf("--%s must be %s %s, not %s", f.Name, b.words, limit, f.text())
		}
	}
	return nil
}
