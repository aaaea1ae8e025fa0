package auto_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/shared/search"
)

// paced takes a fixed time per lane on the test's fake clock, and gives every lane the same sum.
type paced struct {
	name    string
	perLane time.Duration
	sum     int64
	closed  bool
}

func (p *paced) Name() string                              { return p.name }
func (p *paced) Close()                                    { p.closed = true }
func (p *paced) open(context.Context) (auto.Device, error) { return p, nil }

func (p *paced) Sums(_ context.Context, b *search.Batch) ([]int64, error) {
	time.Sleep(time.Duration(b.Lanes()) * p.perLane)
	return slices.Repeat([]int64{p.sum}, b.Lanes()), nil
}

func TestFastestTakesTheFastestThatIsRight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cpu := &paced{name: "cpu", perLane: time.Millisecond}
		slow := &paced{name: "slow", perLane: 2 * time.Millisecond}
		wrong := &paced{name: "wrong", sum: 1}
		good := &paced{name: "good", perLane: time.Millisecond / 2}
		best := &paced{name: "best", perLane: time.Millisecond / 9}
		absent := func(context.Context) (auto.Device, error) { return nil, errors.New("no driver") }

		d, err := auto.Fastest(cpu, absent, good.open, wrong.open, best.open, slow.open)(t.Context())
		if err != nil || d != best || best.closed || !good.closed || !wrong.closed || !slow.closed {
			t.Errorf("took %v, %v", d, err)
		}
		_, err = auto.Fastest(cpu, absent, wrong.open, slow.open)(t.Context())
		for _, reason := range []string{"no driver", "wrong failed its check", "slow ran at 0.5 times"} {
			if err == nil || !strings.Contains(err.Error(), reason) {
				t.Errorf("%v does not say %q", err, reason)
			}
		}
	})
}
