package iaaft

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/random"
)

// skewedRhythm is a monotonic function of an AR(2) process, in a tiny unit.
func skewedRhythm(n int) []float64 {
	rng, values := random.Seed(n).Rand(), make([]float64, n)
	var now, before float64
	for i := range values {
		now, before = 1.6*now-0.9*before+rng.NormFloat64(), now
		values[i] = 1e-45 * math.Exp(now/10)
	}
	return values
}

func TestKeepsAutocorrelationAndLosesTheSeries(t *testing.T) {
	for _, n := range []int{2000, 1999} {
		values, surrogate := skewedRhythm(n), make([]float64, n)
		for i, from := range New(values, nil).Draw(random.Seed(1)) {
			surrogate[i] = values[from]
		}
		for lag := 1; lag < 30; lag++ {
			want, got := stat.Correlation(values[lag:], values[:n-lag], nil), stat.Correlation(surrogate[lag:], surrogate[:n-lag], nil)
			if !(math.Abs(got-want) < 0.03) {
				t.Errorf("n = %d, lag %d: autocorrelation %.3f, want %.3f", n, lag, got, want)
			}
		}
		if r := stat.Correlation(values, surrogate, nil); math.Abs(r) > 0.25 {
			t.Errorf("n = %d: the surrogate correlates %.2f with the series", n, r)
		}
	}
}

func TestSamplesStayInTheirStretch(t *testing.T) {
	values := skewedRhythm(300)
	values[100], values[102] = math.NaN(), math.NaN()
	clear(values[250:])
	s := New(values, []int{200, 250, 300})
	from := s.Draw(random.Seed(1))
	if !slices.Equal(from, s.Draw(random.Seed(1))) || slices.Equal(from, s.Draw(random.Seed(2))) {
		t.Error("a surrogate must depend on its key, and on nothing else")
	}
	ends := []int{0, 100, 101, 102, 103, 200, 250, 300}
	for i, end := range ends[1:] {
		slices.Sort(from[ends[i]:end])
	}
	for i, f := range from {
		if int(f) != i {
			t.Fatalf("sample %d left its stretch, or was used twice", f)
		}
	}
}

func BenchmarkDraw(b *testing.B) {
	s := New(skewedRhythm(10000), nil)
	for i := 0; b.Loop(); i++ {
		s.Draw(random.Seed(i))
	}
}
