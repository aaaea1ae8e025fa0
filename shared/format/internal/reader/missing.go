package reader

import (
	"context"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/series"
)

// gapCodes are the numbers that loggers and archives commonly write for a missing value.
var gapCodes = []float32{-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, 999, 999.9, 9999, 9999.9, 99999}

// MarkMissing makes gaps of the number that the Missing option names. Without
// the option, it warns of a number that seems to stand for them.
func (f *File) MarkMissing(ctx context.Context, d *series.Data) error {
	codes := make([]float32, len(d.Names))
	err := parallel.For(ctx, 0, len(d.Names), func(_ context.Context, p int) error {
		switch {
		case d.Symbols != nil && d.Symbols[p] != nil:
		case f.Missing != nil:
			for _, t := range d.Trials {
				makeGaps(t.Values[p], *f.Missing)
			}
		case !d.Events:
			codes[p] = gapCode(d, p)
		}
		return nil
	})
	if p := slices.IndexFunc(codes, func(code float32) bool { return code != 0 }); p >= 0 {
		f.Warnf("%s holds %g, far from its other values; if that marks a gap, give --missing %[2]g", d.Names[p], codes[p])
	}
	return err
}

func makeGaps(values []float64, code float64) {
	for i, v := range values {
		// The file may hold the number in single precision.
		if v == code || v == float64(float32(code)) {
			values[i] = math.NaN()
		}
	}
}

// gapCode finds a usual code that lies several times the range of the other values away from them, or 0.
func gapCode(d *series.Data, p int) float32 {
	least, most := extremes(d, p, math.NaN())
	for _, code := range []float64{least, most} {
		if slices.Contains(gapCodes, float32(code)) {
			low, high := extremes(d, p, code)
			if high > low && max(low-code, code-high) > 2*(high-low) {
				return float32(code)
			}
		}
	}
	return 0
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
