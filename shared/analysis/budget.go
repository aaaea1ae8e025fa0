package analysis

import (
	"context"
	"errors"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// plannedShare is the part of the memory budget for the data and the units. The rest is
// for caches and work areas, which memory.Scratch sizes.
const plannedShare = 0.75

// lessData is the remedy that every analysis has.
const lessData = "analyse fewer --processes or a shorter --span"

// held is about the bytes that a job keeps of its data: as read, as prepared, joined and ranked.
func held(d *series.Data) (bytes float64) {
	for _, trial := range d.Trials {
		for _, values := range trial.Values {
			bytes += 4 * 8 * float64(len(values))
		}
	}
	return bytes
}

// fits refuses a job if one of its units needs more memory than the data leave.
func (s *setup) fits(bytes float64, what, remedy string) error {
	return memory.Check((held(s.data)+bytes)/plannedShare, what, remedy)
}

// width is how many units run at once: as many as the cores or the device can use, and the memory holds.
func (j *Job) width(backend search.Backend) int {
	width := j.threads
	if device, ok := backend.(interface{ Concurrency() int }); ok {
		width = max(width, device.Concurrency())
	}
	return int(max(1, min(float64(width), (plannedShare*memory.Budget()-j.held)/max(j.plan.memory, 1))))
}

// watched does work, and stops it with memory.ErrOver if it outgrows the budget.
func watched(ctx context.Context, work func(context.Context) error) error {
	ctx, stop := memory.Watch(ctx)
	defer stop()
	err := work(ctx)
	if errors.Is(context.Cause(ctx), memory.ErrOver) {
		return memory.ErrOver
	}
	return err
}

// explainOver gives memory.ErrOver the size and the remedy.
func explainOver(err error) error {
	if !errors.Is(err, memory.ErrOver) {
		return err
	}
	return fault.Inputf("the job came to need more than the %s of memory that are available; %s, or set %s if the machine has more",
		memory.Spell(memory.Budget()), lessData, memory.Variable)
}
