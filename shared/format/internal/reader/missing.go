package reader

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/series"
)

// gapCodes are the numbers that loggers and archives commonly write for a missing value.
var gapCodes = []float32{-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, 999, 999.9, 9999, 9999.9, 99999}

// MarkMissing makes gaps of the number that the Missing option names. Without
// the option, it warns of a number that seems to stand for them.
func (f *File) MarkMissing(d *series.Data) {
	for p, name := range d.Names {
		switch {
		case d.Symbols != nil && d.Symbols[p] != nil:
		case f.Missing != nil:
			for _, t := range d.Trials {
				for i, v := range t.Values[p] {
					// The file may hold the number in single precision.
					if v == *f.Missing || v == float64(float32(*f.Missing)) {
						t.Values[p][i] = math.NaN()
					}
				}
			}
		case !d.Events:
			if code, ok := gapCode(d, p); ok {
				f.Warnf("%s holds %g, far from its other values; if that marks a gap, give --missing %[2]g", name, code)
				return
			}
		}
	}
}

// gapCode finds a usual code that lies several times the range of the other values away from them.
func gapCode(d *series.Data, p int) (float32, bool) {
	least, most := extremes(d, p, math.NaN())
	for _, code := range []float64{least, most} {
		if slices.Contains(gapCodes, float32(code)) {
			low, high := extremes(d, p, code)
			if high > low && max(low-code, code-high) > 2*(high-low) {
				return float32(code), true
			}
		}
	}
	return 0, false
}

func extremes(d *series.Data, p int, except float64) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, t := range d.Trials {
		for _, v := range t.Values[p] {
			if (v < least || v > most) && v != except {
				least, most = min(least, v), max(most, v)
			}
		}
	}
	return least, most
}
