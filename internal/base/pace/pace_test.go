package pace

import (
	"math"
	"testing"
)

func TestLeft(t *testing.T) {
	for _, c := range []struct {
		name                          string
		elapsed, done, expected, want float64
	}{
		{"at the start", 0, 0, 100, 100},
		{"on time", 5, 0.05, 100, 95},
		{"after a slow first step", 2, 0.001, 100, 109.39},
		{"stuck far beyond the guess", 1000, 0, 100, 5100},
		{"ten times slower than guessed", 200, 0.2, 100, 800},
		{"without a trial", 10, 0.1, 0, 90},
		{"with nothing to go by", 10, 0, 0, 0},
		{"at the end", 10, 1, 100, 0},
	} {
		if got := Left(c.elapsed, c.done, c.expected); !(math.Abs(got-c.want) < 0.01) {
			t.Errorf("%s: %g s left, want %g", c.name, got, c.want)
		}
	}
}
