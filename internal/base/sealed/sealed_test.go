package sealed

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
)

type sample struct {
	Seal
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
	Run    int       `json:"run,omitempty"`
}

func stored(t *testing.T) (*sample, []byte) {
	s := &sample{Name: "<β>", Values: []float64{0.125, 1e-7, 3}}
	text, err := Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	return s, text
}

func TestNoDamageGoesUnseen(t *testing.T) {
	want, text := stored(t)
	check := func(damaged []byte) {
		var got sample
		if err := Unmarshal(damaged, &got); !errors.Is(err, ErrDamaged) && (err != nil || !reflect.DeepEqual(&got, want)) {
			t.Errorf("%q read as %+v, %v", damaged, got, err)
		}
	}
	for i := range text {
		check(text[:i])
		for bit := range 8 {
			text[i] ^= 1 << bit
			check(text)
			text[i] ^= 1 << bit
		}
	}
}

func TestLayoutAndRunAreFree(t *testing.T) {
	want, _ := stored(t)
	text := `{"values": [1.25E-1, 1e-07, 3.0], "run": 7,
		"sha256": "` + want.SHA256 + `", "name": "<\u03b2>", "format": 1}`
	var got sample
	if err := Unmarshal([]byte(text), &got); err != nil || got.Run != 7 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestNewerFormatIsNotDamage(t *testing.T) {
	members := map[string]any{"format": Format + 1}
	sum := checksum(members)
	members["sha256"] = sum
	text, _ := json.Marshal(members)
	if err := Unmarshal(text, new(sample)); err == nil || errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "newer Headwater") {
		t.Errorf("got %v", err)
	}
}
