package main

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// renamed has the types whose Go names are taken, by the DOM or by each other.
var renamed = map[reflect.Type]string{
	reflect.TypeFor[analysis.Window](): "TimeWindow",
	reflect.TypeFor[simulate.Link]():   "TrueLink",
}

// narrowed has the members that hold less than their Go types allow, by key or by interface and key.
var narrowed = map[string]string{
	"indirect":     `"cascade" | "common_drive"`,
	"Pair.verdict": `"a->b" | "b->a" | "both" | "none"`,
}

// optional has members that are always written, but that a program may have left out of
// the objects it made for the types of release 0.1.0.
var optional = []string{
	"Result.decisions", "Truth.format", "Pair.locking_1_1", "Pair.rhythms", "Pair.samples", "Pair.max_tau", "Pair.tau_step", "Coupling.q",
}

// resultTypes declares the JSON of results, parts and true networks in TypeScript.
func resultTypes() string {
	d := &declarations{names: map[string]reflect.Type{}}
	for _, root := range []reflect.Type{reflect.TypeFor[analysis.Result](), reflect.TypeFor[analysis.Part](), reflect.TypeFor[simulate.Truth]()} {
		d.spell(root)
	}
	return d.text.String()
}

type declarations struct {
	names map[string]reflect.Type
	text  strings.Builder
}

// spell writes a type, and declares the interfaces that it needs.
func (d *declarations) spell(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "boolean"
	case reflect.String:
		return "string"
	case reflect.Interface: // a request, or a system
		return "Settings"
	case reflect.Pointer:
		return "(" + d.spell(t.Elem()) + " | null)"
	case reflect.Slice, reflect.Array:
		if t.Elem().Kind() == reflect.Uint8 { // json.RawMessage
			return "Settings"
		}
		return d.spell(t.Elem()) + "[]"
	case reflect.Map:
		return "Record<string, " + d.spell(t.Elem()) + ">"
	case reflect.Struct:
		return d.declare(t)
	default:
		return "number"
	}
}

func (d *declarations) declare(t reflect.Type) string {
	name, ok := renamed[t]
	if !ok {
		name = t.Name()
	}
	if other, taken := d.names[name]; taken {
		if other != t {
			panic(fmt.Sprintf("%v and %v would both be %s; give one another name in renamed", t, other, name))
		}
		return name
	}
	d.names[name] = t
	var members strings.Builder
	for _, field := range reflect.VisibleFields(t) {
		tag := strings.Split(field.Tag.Get("json"), ",")
		if field.Anonymous || !field.IsExported() || tag[0] == "-" {
			continue
		}
		key, held, mark := tag[0], field.Type, ""
		if slices.Contains(tag, "omitempty") || slices.Contains(tag, "omitzero") || slices.Contains(optional, name+"."+key) {
			if mark = "?"; held.Kind() == reflect.Pointer {
				held = held.Elem()
			}
		}
		fmt.Fprintf(&members, "  %s%s: %s;\n", key, mark, cmp.Or(narrowed[key], narrowed[name+"."+key], d.spell(held)))
	}
	fmt.Fprintf(&d.text, "\nexport interface %s {\n%s}\n", name, members.String())
	return name
}
