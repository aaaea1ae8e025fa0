package auto

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/shared/search"
)

// ErrWrong marks sums that differ from the CPU's.
var ErrWrong = errors.New("gave wrong sums")

const (
	// auditLanes cost the CPU no more than one, as its kernels take 16 at a time.
	auditLanes = 16
	// auditOdds: one batch in so many is checked, of those that are nothing new.
	auditOdds = 8
)

// auditor recomputes some of a device's sums. Drivers tend to fail beyond some size or
// in one branch of a kernel, so it checks every batch that is the first of its kind, or
// larger than those of its kind that it has checked. Its choices are not seeded: they
// change no result, and a second run then checks other sums.
type auditor struct {
	mutex   sync.Mutex
	checked map[kind][]size
}

// kind tells apart batches that take different branches of the kernels.
type kind struct{ given, wideGiven, wide, carried, theiler, manyRanks bool }

type size struct{ points, lanes int }

func kindOf(b *search.Batch) kind {
	return kind{len(b.Z) > 0, max(len(b.Y), len(b.Z)) > 4, len(b.Sources[0]) > 1, b.Carried > 0, b.Theiler > 0, b.K > 4}
}

func (a *auditor) hasSeen(b *search.Batch) bool {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return slices.ContainsFunc(a.checked[kindOf(b)], func(s size) bool { return s.points >= b.Points() && s.lanes >= b.Lanes() })
}

func (a *auditor) note(b *search.Batch) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.checked == nil {
		a.checked = map[kind][]size{}
	}
	a.checked[kindOf(b)] = append(a.checked[kindOf(b)], size{b.Points(), b.Lanes()})
}

// audit may check a batch. It returns ErrWrong if its sums are.
func (a *auditor) audit(ctx context.Context, cpu search.Backend, b *search.Batch, sums []int64) error {
	seen := a.hasSeen(b)
	if seen && len(sums) == b.Lanes() && rand.N(auditOdds) != 0 {
		return nil
	}
	err := Recompute(ctx, cpu, b, sums)
	if err == nil && !seen {
		a.note(b)
	}
	return err
}

// Recompute checks a few of a batch's sums on the CPU. It returns ErrWrong if one differs.
func Recompute(ctx context.Context, cpu search.Backend, b *search.Batch, sums []int64) error {
	if len(sums) != b.Lanes() {
		return fmt.Errorf("%w (%d for %d estimates)", ErrWrong, len(sums), b.Lanes())
	}
	sources := draw(len(b.Sources), max(4, auditLanes/len(b.Maps)))
	maps := draw(len(b.Maps), auditLanes/len(sources))
	few := *b
	few.Sources, few.Maps = nil, nil
	for _, s := range sources {
		few.Sources = append(few.Sources, b.Sources[s])
	}
	for _, m := range maps {
		few.Maps = append(few.Maps, b.Maps[m])
	}
	want, err := cpu.Sums(ctx, &few)
	if err != nil {
		return err
	}
	for i, sum := range want {
		lane := maps[i/len(sources)]*len(b.Sources) + sources[i%len(sources)]
		if sums[lane] != sum {
			return fmt.Errorf("%w (estimate %d of %d, on %d points)", ErrWrong, lane+1, b.Lanes(), b.Points())
		}
	}
	return nil
}

// draw picks up to count of n indices at random, but always the last, where a launch ends.
func draw(n, count int) []int { return append(rand.Perm(n - 1)[:min(count, n)-1], n-1) }
