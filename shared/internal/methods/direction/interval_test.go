package direction

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFiellersIntervalHoldsTheRatioNineTimesInTen(t *testing.T) {
	const runs, ratio = 4000, 0.3
	r, held := rand.New(rand.NewPCG(1, 1)), 0.0
	for range runs {
		tops, bottoms := make([]float64, blocks), make([]float64, blocks)
		for i := range blocks {
			shared := r.NormFloat64()
			tops[i], bottoms[i] = 2*ratio+shared+r.NormFloat64(), 2+shared
		}
		top, bottom := floats.Sum(tops), floats.Sum(bottoms)
		for i := range blocks {
			tops[i], bottoms[i] = (top-tops[i])/(blocks-1), (bottom-bottoms[i])/(blocks-1)
		}
		if ends := fieller(top/blocks, bottom/blocks, tops, bottoms, student(0.1)); ends[0] <= ratio && ratio <= ends[1] {
			held++
		}
	}
	if math.Abs(held/runs-0.9) > 0.015 {
		t.Errorf("it holds the ratio in %.3f of runs", held/runs)
	}
}

func TestALeaderNeedsAnIntervalWithoutZero(t *testing.T) {
	for want, interval := range map[string][]float64{"both": {-0.1, 0.8}, "a->b": {0.05, 0.6}} {
		pairs := []Pair{{Forward: Coupling{Corrected: 2, P: 0.01}, Backward: Coupling{Corrected: 1, P: 0.01}, Interval: interval}}
		if Conclude(pairs, 0.05, true); pairs[0].Verdict != want {
			t.Errorf("%v: got %s", interval, pairs[0].Verdict)
		}
	}
}
