package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

func full() *series.Data {
	return &series.Data{
		Names: []string{"a", "<β>"}, Events: true, Rate: 0.1, Start: -0.2, Units: []string{"mV", ""},
		Symbols: [][]string{nil, {"up", "down"}}, Notes: []string{"note"}, Warnings: []string{"doubt"},
		Step: &series.Step{Count: 1, Unit: "month"}, Positions: map[string]series.Position{"a": {X: -0.5, Y: 0.25}},
		Trials: []series.Trial{
			{Name: "one", Values: [][]float64{{1, math.NaN(), math.Copysign(0, -1)}, {}}},
			{Values: [][]float64{{5e-324}, {0, 1}}},
		},
	}
}

func encode(t interface{ Fatal(...any) }, d *series.Data) []byte {
	b, err := Encode(d)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// same compares by text, because NaN is not equal to itself.
func same(a, b *series.Data) bool {
	x, y := *a, *b
	x.Step, y.Step = nil, nil
	return fmt.Sprintf("%#v", x) == fmt.Sprintf("%#v", y) && reflect.DeepEqual(a.Step, b.Step)
}

func frame(header string, rest ...byte) []byte {
	b := binary.LittleEndian.AppendUint32([]byte(magic), uint32(len(header)))
	return append(append(b, header...), rest...)
}

func TestEveryFieldSurvives(t *testing.T) {
	d := full()
	for _, v := range []reflect.Value{reflect.ValueOf(*d), reflect.ValueOf(d.Trials[0])} {
		for field, value := range v.Fields() {
			if value.IsZero() {
				t.Errorf("%s is new: add it to the header and to this test", field.Name)
			}
		}
	}
	b := encode(t, d)
	got, err := Read(iotest.OneByteReader(bytes.NewReader(b)), int64(len(b)))
	if err != nil || !same(got, d) {
		t.Errorf("got %#v, %v; want %#v", got, err, d)
	}
}

func TestLayout(t *testing.T) {
	want := frame(`{"names":["ab"],"trials":[""]}`, 1, 0, 0, 0 /* padding: */, 0, 0, 0, 0, 0, 0 /* 1.5: */, 0, 0, 0, 0, 0, 0, 0xf8, 0x3f)
	if got := encode(t, series.New([]string{"ab"}, []float64{1.5})); !bytes.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := &series.Data{Names: rapid.SliceOfNDistinct(rapid.String(), 1, 3, rapid.ID).Draw(t, "names")}
		for _, n := range rapid.SliceOfN(rapid.SampledFrom([]int{0, 1, 7, blockBytes/8 + 1}), 1, 3).Draw(t, "lengths") {
			var trial series.Trial
			for range d.Names {
				values, scale := make([]float64, n), rapid.Float64().Draw(t, "scale")
				for i := range values {
					values[i] = scale / float64(i+1)
				}
				trial.Values = append(trial.Values, values)
			}
			d.Trials = append(d.Trials, trial)
		}
		if got, err := Decode(encode(t, d)); err != nil || !reflect.DeepEqual(got, d) {
			t.Fatalf("the data changed (%v)", err)
		}
	})
}

func TestLiesAreRefusedCheaply(t *testing.T) {
	whole := encode(t, full())
	many := `[` + string(bytes.Repeat([]byte(`"",`), 2000)) + `""]`
	lies := [][]byte{
		append(bytes.Clone(whole), 0),
		[]byte(magic + "\xff\xff\xff\x00"),
		frame(`{"names":["a"],"trials":[""]}`, 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0, 0, 0, 0),
		frame(`{"names":` + many + `,"trials":` + many + `}`),
		frame(`{"names":["a"],"trials":[""],"gain":2}`, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
		frame(`{"names":["a"],"trials":[""]}{} `, 0, 0, 0, 0, 0, 0, 0, 0),
	}
	for n := range whole {
		lies = append(lies, whole[:n])
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, b := range lies {
		if _, err := Decode(b); !fault.IsInput(err) {
			t.Errorf("%.60q: got %v, want an input error", b, err)
		}
	}
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 4<<20 {
		t.Errorf("refusing took %d bytes", used)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(encode(f, full()))
	f.Add(encode(f, series.New(nil, []float64{1, 2}, []float64{3, 4})))
	f.Fuzz(func(t *testing.T, b []byte) {
		d, err := Decode(b)
		if err != nil {
			if !fault.IsInput(err) {
				t.Fatalf("%v is not an input error", err)
			}
			return
		}
		first := encode(t, d)
		again, err := Decode(first)
		if err != nil || !bytes.Equal(encode(t, again), first) {
			t.Fatalf("%#v does not survive (%v)", d, err)
		}
	})
}
