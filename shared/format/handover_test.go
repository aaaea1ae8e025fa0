package format_test

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// handed is what Python writes for a header and the values 1, 2, … count.
func handed(header string, count byte) string {
	b := append(binary.LittleEndian.AppendUint32([]byte("\x89HWPY"), uint32(len(header))), header...)
	for i := range count {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(float64(i)+1))
	}
	return string(b)
}

var handoverCases = []struct {
	flags, header string
	count         byte
	want          string
}{
	{"", `{"shape":[3,2],"names":["a","b"]}`, 6, "a=[1 3 5] b=[2 4 6]"},
	{"", `{"shape":[2,1,2],"axes":"rps","rate":10,"start":-0.1}`, 4, "x1=[1 2] | x1=[3 4] @10Hz from -0.1"},
	{"events", `{"trains":[[2,1]],"names":["a","b"]}`, 3, "a=[1 2] b=[3]"},
	{"", `{"rows":3,"columns":[{"name":"time","index":true},{"name":"7"}]}`, 6, "7=[4 5 6] @1Hz from 1"},
	{"", `{"rows":2,"columns":[{"name":"trial","text":["p","q"]},{"name":"a"}]}`, 2, "a=[1] | a=[2]"},
	{"axes=ps", `{"shape":[1,2],"axes":"ps"}`, 2, "does not apply"},
	{"", `{"shape":[3,2]}`, 5, "damaged"},
	{"", `{"shape":[-3,-2]}`, 6, "damaged"},
	{"", `{"trains":[[2,2]]}`, 3, "damaged"},
	{"", `{"rows":4,"columns":[{"name":"a"}]}`, 3, "damaged"},
}

func TestHandover(t *testing.T) {
	for _, c := range handoverCases {
		d, err := read(t, c.flags, "data", "data", handed(c.header, c.count))
		if err == nil && !strings.HasPrefix(spell(d), c.want) {
			t.Errorf("%s: got %s, want %s", c.header, spell(d), c.want)
		} else if err != nil && (!fault.IsInput(err) || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: got %v, want %s", c.header, err, c.want)
		}
	}
}

func FuzzHandover(f *testing.F) {
	for i, c := range handoverCases {
		f.Add(c.header, c.count, byte(i))
	}
	f.Fuzz(func(t *testing.T, header string, count, choice byte) {
		survive(t, []string{"", "events", "axes=psr", "processes=a"}, choice, "data", "data", handed(header, count))
	})
}
