package format_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/series"
)

// options parses flags such as "axes=ps rate=2"; processes and events stand for the untagged fields.
func options(t testing.TB, flags string) format.Options {
	t.Helper()
	var o format.Options
	for flag := range strings.FieldsSeq(flags) {
		switch name, value, _ := strings.Cut(flag, "="); name {
		case "processes":
			o.Processes = strings.Split(value, ",")
		case "events":
			o.Events = true
		default:
			if err := option.Set(&o, name, value); err != nil {
				t.Fatal(err)
			}
		}
	}
	return o
}

// read reads the named ones of files, which alternate names and contents.
func read(t testing.TB, flags, names string, files ...string) (*series.Data, error) {
	t.Helper()
	fsys := fstest.MapFS{}
	for i := 0; i < len(files); i += 2 {
		fsys[files[i]] = &fstest.MapFile{Data: []byte(files[i+1])}
	}
	return format.Read(context.Background(), fsys, strings.Fields(names), options(t, flags))
}

// spell writes a recording on one line, as in "a=[1 2] b=[3 4] | a=[5] b=[6] @100Hz".
func spell(d *series.Data) string {
	var trials []string
	for _, trial := range d.Trials {
		var processes []string
		for p, values := range trial.Values {
			processes = append(processes, fmt.Sprintf("%s=%v", d.Names[p], values))
		}
		trials = append(trials, strings.Join(processes, " "))
	}
	s := strings.Join(trials, " | ")
	if d.Rate > 0 {
		s += fmt.Sprintf(" @%.6gHz", d.Rate)
	}
	if d.Start != 0 {
		s += fmt.Sprintf(" from %.6g", d.Start)
	}
	if d.Units != nil {
		s += fmt.Sprintf(" in %v", d.Units)
	}
	if d.Symbols != nil {
		s += fmt.Sprintf(" of %v", d.Symbols)
	}
	if d.Events {
		s += " events"
	}
	return s
}

// expect checks a reading against want: a spelt recording, then optionally " ~ "
// and part of a note or " !! " and part of a warning; or "error: " and part of one.
func expect(t *testing.T, d *series.Data, err error, want string) {
	t.Helper()
	if part, ok := strings.CutPrefix(want, "error: "); ok {
		if err == nil {
			t.Fatalf("read %s, want an error with %q", spell(d), part)
		}
		if !fault.IsInput(err) || !strings.Contains(err.Error(), part) {
			t.Fatalf("got %q, want an input error with %q", err, part)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	want, warning, _ := strings.Cut(want, " !! ")
	want, note, _ := strings.Cut(want, " ~ ")
	if got := spell(d); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
	if !strings.Contains(strings.Join(d.Notes, "\n"), note) {
		t.Errorf("notes %q lack %q", d.Notes, note)
	}
	if !strings.Contains(strings.Join(d.Warnings, "\n"), warning) || warning == "" && d.Warnings != nil {
		t.Errorf("warnings %q, want %q", d.Warnings, warning)
	}
}
