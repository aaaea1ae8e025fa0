// Package option reads settings structs by their tags, so that an option is
// defined, defaulted and validated once for the command, the page and the bridge.
//
//	MaxLag int `json:"max_lag,omitempty" default:"5" min:"1" help:"longest source lag"`
//
// A field is an option if it has a help tag. Its flag is its JSON key with
// dashes. It is a bool, int, float64, string or []string; the zero value means
// "not set", so a number for which zero is a real choice is a pointer. Further
// tags: min and max (inclusive), above and below (exclusive), enum (a
// comma-separated list), choices (a list that was given to Offer), basic:"true"
// (not folded away in forms) and time (the string field, with the key KEY_time,
// that takes the value if it has a unit). Embedded structs are flattened.
package option

import (
	"reflect"
	"strings"
)

// Option describes one setting to a front end.
type Option struct {
	Name    string   `json:"name"` // the flag, without dashes in front
	Key     string   `json:"key"`  // the JSON key
	Kind    string   `json:"kind"` // bool, int, float, string or list
	Help    string   `json:"help"`
	Default string   `json:"default,omitempty"`
	Choices []string `json:"choices,omitempty"`
	Basic   bool     `json:"basic,omitempty"`
	// Timed says that a number of samples may also be given as a time, such as 50ms.
	Timed bool `json:"timed,omitempty"`
}

// Choice is a value that an option may take. Help, if any, follows its name in the option's help.
type Choice struct{ Name, Help string }

var offered = map[string][]Choice{}

// Offer names a list of choices for the tag choices. Call it as a package starts.
func Offer(list string, choices []Choice) { offered[list] = choices }

type field struct {
	Option
	tag   reflect.StructTag
	value reflect.Value
	// time holds the text of a Timed option that was given as a time.
	time reflect.Value
}

var kinds = map[reflect.Kind]string{
	reflect.Bool: "bool", reflect.Int: "int", reflect.Float64: "float",
	reflect.String: "string", reflect.Slice: "list",
}

// fields lists the options of the struct that settings points to.
func fields(settings any) []field {
	v := reflect.ValueOf(settings).Elem()
	var all []field
	for _, f := range reflect.VisibleFields(v.Type()) {
		help, ok := f.Tag.Lookup("help")
		if !ok {
			continue
		}
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		base := f.Type
		if base.Kind() == reflect.Pointer {
			base = base.Elem()
		}
		o := Option{
			Name: strings.ReplaceAll(key, "_", "-"), Key: key, Kind: kinds[base.Kind()],
			Help: help, Default: f.Tag.Get("default"), Basic: f.Tag.Get("basic") == "true",
		}
		if enum := f.Tag.Get("enum"); enum != "" {
			o.Choices = strings.Split(enum, ",")
		}
		for _, choice := range offered[f.Tag.Get("choices")] {
			o.Choices = append(o.Choices, choice.Name)
			if choice.Help != "" {
				o.Help += "; " + choice.Name + " " + choice.Help
			}
		}
		var time reflect.Value
		if name := f.Tag.Get("time"); name != "" {
			o.Timed, time = true, v.FieldByName(name)
		}
		all = append(all, field{o, f.Tag, v.FieldByIndex(f.Index), time})
	}
	return all
}

func (f field) isSet() bool {
	if f.Kind == "list" {
		return f.value.Len() > 0
	}
	return !f.value.IsZero() || f.isTime()
}

func (f field) isTime() bool { return f.Timed && f.time.String() != "" }

// Describe lists the options of the struct that settings points to.
func Describe(settings any) []Option {
	var all []Option
	for _, f := range fields(settings) {
		all = append(all, f.Option)
	}
	return all
}

// Fill gives every unset option its default. It panics on a malformed tag.
func Fill(settings any) {
	for _, f := range fields(settings) {
		if f.Default != "" && !f.isSet() {
			if err := f.parse(f.Default); err != nil {
				panic(err)
			}
		}
	}
}

// Check validates every option that is set.
func Check(settings any) error {
	for _, f := range fields(settings) {
		if f.isSet() {
			if err := f.check(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Args spells the options that are set as command-line arguments, unquoted.
func Args(settings any) []string {
	var args []string
	for _, f := range fields(settings) {
		switch {
		case !f.isSet():
		case f.Kind == "bool" && f.text() == "true":
			args = append(args, "--"+f.Name)
		default:
			args = append(args, "--"+f.Name+"="+f.text())
		}
	}
	return args
}
