package table

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestScanNumberRoundsAsStrconvDoes(t *testing.T) {
	texts := []string{
		"0", "-0", "-0.0", ".5", "5.", "0e99", "9007199254740993", "9007199254740993.0", "9007199254740992.999", "4503599627370496.5",
		"4503599627370497.5", "9999999999999999999", "18446744073709551616", "0.000000000000000000000000001", "0.00000000000000000000",
		"1e22", "1e23", "4.9e-324", "1.7976931348623157e308", "00000000000000000000001.5", "0.00012345678901234567",
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 300000 {
		v := r.NormFloat64() * math.Pow10(r.IntN(50)-25)
		if r.IntN(4) == 0 { // half-way between two floats
			texts = append(texts, strconv.FormatUint(1<<52+r.Uint64N(1<<52), 10)+[]string{".5", ".499", ".501"}[r.IntN(3)])
		}
		texts = append(texts, strconv.FormatFloat(r.NormFloat64()*math.Pow10(r.IntN(8)-2), 'f', 7+r.IntN(14), 64))
		texts = append(texts, strconv.FormatFloat(v, "efg"[r.IntN(3)], r.IntN(22)-1, 64))
	}
	for _, text := range texts {
		want, _ := strconv.ParseFloat(text, 64)
		for _, rest := range []string{"", ",1234567890123456789012345678901234567890"} {
			if got, n := scanNumber([]byte(text+rest), '.'); n != len(text) || math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%s: got %v of %d bytes, want %v", text, got, n, want)
			}
		}
	}
	for _, text := range []string{"", "-", ".", "e5", "1e", "1e+", "1e999", "1_0", "0x10", "1.2.3", "\xb1", "1\xff2345678"} {
		if v, ok := parsePlain([]byte(text), '.'); ok {
			t.Errorf("%q was read as %v", text, v)
		}
	}
}
