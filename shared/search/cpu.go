package search

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/semaphore"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// The lanes of a batch are laid out in groups of up to groupBytes. Larger groups
// share each neighbour list among more lanes; two may be in memory at once.
const groupBytes = 128 << 20

// CPU is the Backend that runs on the processor's cores.
type CPU struct {
	kernel     *kernel.Kernel
	threads    int
	groupBytes int
	cores      *semaphore.Weighted
	memory     *semaphore.Weighted
}

// CPUSettings configure a CPU. The zero value takes all cores and the fastest kernel.
type CPUSettings struct {
	// Threads bounds the cores that all concurrent batches use together.
	Threads int
	// Kernel is one of Kernels. It changes the speed, never a result.
	Kernel string
}

// Kernels names the kernels that this processor can run, fastest first.
func Kernels() []string {
	var names []string
	for _, k := range kernel.Available() {
		names = append(names, k.Name)
	}
	return names
}

// NewCPU returns a CPU back end. It fails only for a kernel not among Kernels.
func NewCPU(s CPUSettings) (*CPU, error) {
	i := 0
	if s.Kernel != "" {
		if i = slices.Index(Kernels(), s.Kernel); i < 0 {
			return nil, fault.Inputf("this processor has no kernel %q; it runs %s", s.Kernel, strings.Join(Kernels(), ", "))
		}
	}
	threads, bytes := parallel.Threads(s.Threads), max(1, memory.Scratch(groupBytes))
	return &CPU{
		kernel: kernel.Available()[i], threads: threads, groupBytes: bytes,
		cores: semaphore.NewWeighted(int64(threads)), memory: semaphore.NewWeighted(2 * int64(bytes)),
	}, nil
}

// Name implements Backend.
func (*CPU) Name() string { return "cpu" }

// Kernel names the kernel in use.
func (c *CPU) Kernel() string { return c.kernel.Name }

// Sums implements Backend.
func (c *CPU) Sums(ctx context.Context, b *Batch) ([]int64, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	return steps.Do(ctx, steps.Label{"sums", *b}, func(ctx context.Context) ([]int64, error) {
		r := c.newRun(b)
		return r.sums, r.all(ctx)
	})
}

// Terms returns each point's term of the sum, for a batch of one lane. Nats of
// a term and one point is that point's local value.
func (c *CPU) Terms(ctx context.Context, b *Batch) ([]int64, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	if b.Lanes() != 1 {
		return nil, fmt.Errorf("search: terms need one lane, not %d", b.Lanes())
	}
	return steps.Do(ctx, steps.Label{"terms", *b}, func(ctx context.Context) ([]int64, error) {
		r := c.newRun(b)
		r.terms = make([]int64, b.Points())
		return r.terms, r.all(ctx)
	})
}

// each runs n tasks on the cores that other batches leave free.
func (c *CPU) each(ctx context.Context, n int, task func(ctx context.Context, i int) error) error {
	return parallel.For(ctx, c.threads, n, func(ctx context.Context, i int) error {
		if err := c.cores.Acquire(ctx, 1); err != nil {
			return err
		}
		defer c.cores.Release(1)
		return task(ctx, i)
	})
}
