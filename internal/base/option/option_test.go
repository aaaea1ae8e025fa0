package option

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
)

type Inner struct {
	Level float64 `json:"level" default:"0.5" above:"0" below:"1" help:"-"`
}

type settings struct {
	MaxLag *int     `json:"max_lag" default:"5" min:"0" max:"9" help:"-"`
	Kind   string   `json:"kind" enum:"a,b" help:"-"`
	Names  []string `json:"names" help:"-"`
	Quiet  bool     `json:"quiet" help:"-"`
	Hidden int
	Inner
}

func decode(text string) (*settings, error) {
	var members map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &members); err != nil {
		return nil, err
	}
	s := new(settings)
	return s, Decode(s, members)
}

func TestDecodeAndFill(t *testing.T) {
	want := &settings{MaxLag: new(0), Names: []string{"a,b", "c"}, Quiet: true, Inner: Inner{0.5}}
	for _, text := range []string{
		`{"max_lag": 0, "names": ["a,b", "c"], "quiet": true, "kind": null}`,
		`{"max-lag": "0", "names": "\"a,b\", c", "quiet": ""}`,
	} {
		got, err := decode(text)
		if Fill(got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		`{"max_lag": 10}`: "--max-lag must be at most 9", `{"max_lag": 1.5}`: "not a whole number",
		`{"level": 0}`: "above 0", `{"level": "inf"}`: "finite", `{"kind": "c"}`: "not one of a, b",
		`{"kind": {}}`: "cannot be", `{"quiet": "maybe"}`: "true or false", `{"Hidden": 1}`: "no option",
	} {
		if _, err := decode(text); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	if err := Check(&settings{MaxLag: new(-1)}); !fault.IsInput(err) {
		t.Errorf("a field set from Go gave %v", err)
	}
}

// Whatever is accepted is spelt by Args in a way that reads back the same.
func FuzzArgs(f *testing.F) {
	f.Add(`{"max_lag": 3, "names": ["a b", "\"", "x,y", " z", "=1"], "quiet": true, "level": 1e-7}`)
	f.Fuzz(func(t *testing.T, text string) {
		first, err := decode(text)
		if err != nil || strings.Contains(strings.Join(first.Names, ""), "\r") || strings.Join(first.Names, "") == "" {
			return // CSV folds line ends, and cannot tell one empty name from none
		}
		second := new(settings)
		for _, arg := range Args(first) {
			name, value, _ := strings.Cut(arg[len("--"):], "=")
			if err := Set(second, name, value); err != nil {
				t.Fatal(err)
			}
		}
		if !reflect.DeepEqual(first, second) {
			t.Errorf("%+v came back as %+v", first, second)
		}
	})
}
