package doctor

import (
	"context"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/search"
)

// narrow is a device that is wrong above some number of points.
type narrow struct {
	search.Backend
	most int
}

func (narrow) Name() string { return "gpu" }
func (narrow) Close()       {}

func (n narrow) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	if b.Points() > n.most {
		return make([]int64, b.Lanes()), nil
	}
	return n.Backend.Sums(ctx, b)
}

func TestAFaultInLargeBatchesIsReported(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{})
	r := New(t.Context(), cpu, 1, false)
	// A timing is given, so that the batch is tried however busy the machine is.
	f := Finding{Name: "gpu", Points: 1000, Estimates: 1000, Seconds: 0.001}
	r.add(f, r.tryLarge(t.Context(), &f, narrow{cpu, 65_535}))
	if text := r.String(); r.Err() == nil || !strings.Contains(text, "gpu     failed  gave wrong sums") || !strings.Contains(text, "70000 points") {
		t.Errorf("%v:\n%s", r.Err(), text)
	}
}
