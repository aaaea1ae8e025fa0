package auto

import (
	"context"
	"time"

	"github.com/headwater-net/headwater/shared/search"
)

type outcome struct {
	sums []int64
	err  error
}

// race gives a batch to the CPU, the device or both, as the referee rules, and returns
// the first answer. However slow or stuck the device is, the CPU joins in after its head start.
func (b *Backend) race(ctx context.Context, batch *search.Batch) ([]int64, error) {
	// Finding a point's neighbours costs about as much as this many lanes.
	const listLanes = 32
	work := float64(batch.Points()) * float64(batch.Lanes()+listLanes)
	run := func(ctx context.Context, backend search.Backend, leave func(bool)) outcome {
		sums, err := backend.Sums(ctx, batch)
		leave(err == nil)
		return outcome{sums, err}
	}
	var r ruling
	if b.ready() && batch.Lanes() >= auditLanes {
		r = b.referee.rule(work)
	}
	if !r.device {
		o := run(ctx, b.settings.CPU, b.referee.enter(&b.referee.cpu, work))
		return o.sums, o.err
	}

	start := time.Now()
	onDevice, stopDevice := context.WithCancel(ctx)
	defer stopDevice()
	onCPU, stopCPU := context.WithCancel(ctx)
	defer stopCPU()
	answered, leave := make(chan outcome, 1), b.referee.enter(&b.referee.device, work)
	go func() {
		o := run(onDevice, b.device, leave)
		if o.err != nil {
			b.blame(onDevice, batch, o.err)
		}
		answered <- o
		if o.err == nil {
			stopCPU()
		}
	}()

	o := b.await(ctx, r, answered)
	if o.err != nil {
		o = run(onCPU, b.settings.CPU, b.referee.enter(&b.referee.cpu, work))
		overtaken := o.err != nil && onCPU.Err() != nil && ctx.Err() == nil
		if !overtaken {
			b.referee.charge(r.headStart)
			return o.sums, o.err
		}
		o = <-answered
	}
	received := time.Now()
	sums, err := b.accept(ctx, batch, o.sums)
	b.referee.charge(min(time.Since(start)-r.par, r.headStart+time.Since(received)))
	return sums, err
}

// await returns the device's answer, or an error once the CPU should join in.
func (b *Backend) await(ctx context.Context, r ruling, answered <-chan outcome) outcome {
	ctx, cancel := context.WithTimeout(ctx, r.overdue)
	defer cancel()
	var idle <-chan struct{}
	for headStart := time.After(r.headStart); ; {
		select {
		case o := <-answered:
			return o
		case <-headStart:
			idle = b.referee.idle()
		case <-idle:
			return outcome{err: context.DeadlineExceeded}
		case <-ctx.Done():
			return outcome{err: ctx.Err()}
		}
	}
}
