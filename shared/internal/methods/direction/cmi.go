package direction

import (
	"math"

	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/kernels/rank"
)

// binned estimates I(X;Y|Z) from equally filled bins (eq. 12), averaged over τ
// (eq. 10). X is the driver's phase, Y the increment and Z the driven phase.
type binned struct {
	ranked
	bins, lags int
	cells      []uint16  // [place][τ]: τ's index × bins + the bin of Y
	nLogN      []float64 // n ln n, up to the size of a bin
	without    float64   // N Σ_τ −H(Y|Z)
}

func newBinned(key random.Key, d driven, bins int) *binned {
	n := len(d.rows)
	b := &binned{ranked: newRanked(key.Sub(0), d), bins: bins, lags: len(d.taus)}
	b.cells = make([]uint16, n*b.lags)
	var sorter rank.Sorter
	for l, tau := range d.taus {
		for row, r := range sorter.Ranks(key.Sub(tau), d.increments(tau)) {
			b.cells[int(b.place[row])*b.lags+l] = uint16(l*bins + b.bin(r))
		}
	}
	b.nLogN = make([]float64, n/bins+2)
	for c := 2; c < len(b.nLogN); c++ {
		b.nLogN[c] = float64(c) * math.Log(float64(c))
	}
	b.without = b.certainty(make([]int32, n))
	return b
}

func (b *binned) bin(rank int32) int { return int(int64(rank) * int64(b.bins) / int64(len(b.place))) }

func (b *binned) encode(key random.Key, phases []float64) []int32 {
	code := new(rank.Sorter).Ranks(key, phases)
	for i, r := range code {
		code[i] = int32(b.bin(r))
	}
	return code
}

func (b *binned) coupling(driver []int32) float64 {
	return (b.certainty(b.byPlace(driver)) - b.without) / float64(len(driver)*b.lags)
}

// certainty is N Σ_τ −H(Y|X,Z). One bin of Z at a time keeps the counts of all
// lags in the nearest cache.
func (b *binned) certainty(x []int32) float64 {
	n, width := len(x), b.lags*b.bins
	counts, totals := make([]int32, b.bins*width), make([]int32, b.bins)
	sum, place := 0.0, 0
	for z := range b.bins {
		for end := ((z+1)*n + b.bins - 1) / b.bins; place < end; place++ {
			totals[x[place]]++
			tally(counts[int(x[place])*width:][:width], b.cells[place*b.lags:][:b.lags])
		}
		for _, c := range counts {
			sum += b.nLogN[c]
		}
		for _, c := range totals {
			sum -= float64(b.lags) * b.nLogN[c]
		}
		clear(counts)
		clear(totals)
	}
	return sum
}

func tally(counts []int32, cells []uint16) {
	for _, cell := range cells {
		counts[cell]++
	}
}
