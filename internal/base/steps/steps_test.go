package steps

import (
	"context"
	"crypto/sha256"
	"errors"
	"math"
	"testing"
)

// memory is a store that an earlier run has left as it is.
type memory map[string][][]byte

func (m memory) Add(name string, entry []byte) { m[name] = append(m[name], entry) }
func (m memory) Earlier(name string) [][]byte  { return m[name] }
func (m memory) Drop(names []string) {
	for _, name := range names {
		delete(m, name)
	}
}

func (m memory) under(ctx context.Context) context.Context {
	return Unit(WithStores(ctx, sha256.New, func(int) Store { return m }), 0)
}

func TestLabelsThatDifferHaveDifferentNames(t *testing.T) {
	type pair struct{ a, b int }
	long := make([]float32, 1<<16)
	other := append(make([]float32, len(long)-1), 1)
	seen := map[string]int{}
	for i, l := range []Label{
		{"ab"}, {"a", "b"}, {1, 23}, {12, 3}, {true}, {false}, {0.1}, {math.Nextafter(0.1, 1)}, {pair{1, 2}}, {pair{2, 1}},
		{[][]int32{{1}, nil}}, {[][]int32{nil, {1}}}, {long, 1}, {long, 2}, {other, 1},
	} {
		for _, within := range []string{"", "outer"} {
			if j, taken := seen[l.name(sha256.New(), within)]; taken {
				t.Errorf("labels %d and %d share a name", j, i)
			}
			seen[l.name(sha256.New(), within)] = i
		}
	}
}

func TestAFinishedStepReplacesThoseWithinIt(t *testing.T) {
	m, done := memory{}, 0
	outer := func(failure error) (int, error) {
		return Do(m.under(t.Context()), Label{"outer"}, func(ctx context.Context) (sum int, _ error) {
			for i := range 3 {
				square, _ := Value(ctx, Label{i}, func() int { done++; return i * i })
				sum += square
			}
			return sum, failure
		})
	}
	if _, err := outer(errors.New("stopped")); err == nil || len(m) != 3 {
		t.Fatalf("%d entries: %v", len(m), err)
	}
	if sum, err := outer(nil); err != nil || sum != 5 || done != 3 {
		t.Errorf("the sum is %d after %d steps: %v", sum, done, err)
	}
	clear(m)
	if _, err := outer(nil); err != nil || len(m) != 1 {
		t.Errorf("%d entries: %v", len(m), err)
	}
}

func TestWorkThatWasCancelledIsNotKept(t *testing.T) {
	m := memory{}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Value(m.under(ctx), Label{"cut short"}, func() int { cancel(); return 1 }); err == nil || len(m) > 0 {
		t.Errorf("%d entries: %v", len(m), err)
	}
}

func TestAnOutcomeWithoutJSONIsReturnedAndNotKept(t *testing.T) {
	m := memory{}
	if got, err := Value(m.under(t.Context()), Label{"nan"}, math.NaN); err != nil || !math.IsNaN(got) || len(m) > 0 {
		t.Errorf("got %g and %d entries: %v", got, len(m), err)
	}
}
