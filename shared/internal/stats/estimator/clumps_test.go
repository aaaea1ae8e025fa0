package estimator

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/headwater-net/headwater/internal/base/random"
)

func TestSpreadClumpsKeepTheOrderOfValuesAndAreNotDense(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"at rest": func() float64 { return max(r.NormFloat64()-1.5, 0) },
		"clipped": func() float64 { return min(max(r.NormFloat64(), -0.5), 1) },
		"coarse":  func() float64 { return math.Round(2 * r.NormFloat64()) },
	} {
		values := make([]float64, 2000)
		for i := range values {
			values[i] = draw()
		}
		values[7] = math.NaN()
		values = Standardise(values)
		spread := spreadClumps(values, tieNoise(values, 0.01, random.Seed(1)), random.Seed(2))
		for i, v := range values {
			near := 0
			for j, w := range values {
				if v < w-1e-3 && !(spread[i] < spread[j]) {
					t.Fatalf("%s: %g and %g became %g and %g", name, v, w, spread[i], spread[j])
				}
				if math.Abs(float64(spread[i]-spread[j])) < 0.001 {
					near++
				}
			}
			if near > len(values)/50 {
				t.Fatalf("%s: %d values lie within 0.001 of %g", name, near, spread[i])
			}
		}
	}
	fine := make([]float64, 2000)
	for i := range fine {
		fine[i] = float64(i / 4)
	}
	if spreadClumps(fine, tieNoise(fine, 0.01, random.Seed(1)), random.Seed(2)) != nil {
		t.Error("values that four samples share were taken for clumps")
	}
}
