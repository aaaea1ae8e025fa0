package device

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// A round's work should take roundTime, far below the seconds after which an operating
	// system resets a GPU. Where answers are slow it takes as long again as an answer, up
	// to longestRound, or the device would mostly wait.
	roundTime    = 60 * time.Millisecond
	longestRound = 250 * time.Millisecond

	leastAllowance = 1 << 20
	// latencyLife is how long a measured latency is believed. A hidden tab may get slower.
	latencyLife = 30 * time.Second
)

// pace sizes a GPU's rounds by how long earlier ones took, net of an empty round.
// That can be most of the time: Firefox looks for answers only every 100 ms.
type pace struct {
	queues  int64
	running *semaphore.Weighted // one for each round under way

	mutex     sync.Mutex
	allowance float64 // in loop iterations
	latency   time.Duration
	measured  time.Time
}

func newPace(queues int) *pace {
	return &pace{queues: int64(queues), running: semaphore.NewWeighted(int64(queues))}
}

// terms returns the most that a round may cost, and how long it may wait for more work.
func (p *pace) terms() (allowance float64, patience time.Duration) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return max(p.allowance, leastAllowance), p.latency / 16
}

// run does a round, and learns from it.
func (p *pace) run(q Queue, steps []*Step, cost float64) error {
	if p.claimMeasurement() {
		if err := p.measure(q); err != nil {
			return err
		}
	}
	_ = p.running.Acquire(context.Background(), 1) // fails only when its context ends
	defer p.running.Release(1)
	start := time.Now()
	if err := q.Run(steps); err != nil {
		return err
	}
	p.observe(cost, time.Since(start))
	return nil
}

func (p *pace) claimMeasurement() bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	due := time.Since(p.measured) > latencyLife
	if due {
		p.measured = time.Now()
	}
	return due
}

// measure times empty rounds on an idle device. The first is not counted: it waits for
// earlier copies, and may start anywhere between two ticks of a browser's timer.
func (p *pace) measure(q Queue) error {
	_ = p.running.Acquire(context.Background(), p.queues)
	defer p.running.Release(p.queues)
	var took [3]time.Duration
	for i := range took {
		start := time.Now()
		if err := q.Run(nil); err != nil {
			return err
		}
		took[i] = time.Since(start)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.latency = min(took[1], took[2])
	return nil
}

// observe takes a round's time, which includes its wait behind the other queue's.
func (p *pace) observe(cost float64, took time.Duration) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	net, target := max(took-p.latency, 1), min(roundTime+p.latency, longestRound)
	fitting := cost * min(float64(target)/float64(net), 4)
	if net > target {
		// A small round may be late only because it waited, and then says little.
		p.allowance = max(fitting, p.allowance*float64(target)/float64(net)/4)
	} else {
		p.allowance = max(fitting, p.allowance)
	}
}
