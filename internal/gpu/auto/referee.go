package auto

import (
	"sync"
	"time"
)

// side is what is known of the speed of the CPU or of the device.
type side struct {
	latency time.Duration
	// Recent batches took so many seconds, net of latency, for so much work: their own
	// and that which was ahead of them.
	seconds, work float64
	backlog       float64
	// drained is closed while there is no backlog.
	drained chan struct{}
}

func newSide() side {
	s := side{drained: make(chan struct{})}
	close(s.drained)
	return s
}

// expect returns the time for a load, which is a batch's work and that ahead of it.
func (s *side) expect(load float64) time.Duration {
	return s.latency + time.Duration(load*s.seconds/max(s.work, 1)*float64(time.Second))
}

func (s *side) learn(load float64, took time.Duration) {
	const memory = 0.75
	s.seconds, s.work = memory*s.seconds+max(took-s.latency, 0).Seconds(), memory*s.work+load
}

// referee decides who gets a batch. Its forecasts may be wrong, so it also keeps an
// account of the time lost by trusting the device, and lets that reach only a share of
// the job's time. Past that, an idle CPU starts at once on whatever the device has.
type referee struct {
	mutex       sync.Mutex
	cpu, device side
	start       time.Time
	lost        time.Duration
	// Now and then both sides get a batch, so that neither's record goes stale. The
	// batches between such rematches double while the device wins nothing.
	sinceRematch, gap int
}

const (
	// lossShare: the time lost may be one part in so many.
	lossShare  = 16
	usualGap   = 16
	longestGap = 1024
)

func newReferee() *referee {
	return &referee{cpu: newSide(), device: newSide(), start: time.Now(), gap: 1}
}

// ruling is where a batch goes.
type ruling struct {
	device bool
	// par is what the CPU should take. The device has the batch alone for headStart, and
	// then for as long as the CPU has other work, up to overdue.
	par, headStart, overdue time.Duration
}

func (r *referee) rule(work float64) ruling {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.sinceRematch++
	par := r.cpu.expect(work + r.cpu.backlog)
	onDevice := r.device.expect(work + r.device.backlog)
	favoured, other := onDevice < par, &r.device
	if favoured {
		other = &r.cpu
	}
	if r.sinceRematch >= r.gap && other.backlog == 0 {
		r.sinceRematch, r.gap = 0, min(2*r.gap, longestGap)
		return ruling{device: true, par: par}
	}
	if !favoured {
		return ruling{}
	}
	if 2*onDevice > par && r.cpu.backlog == 0 {
		return ruling{device: true, par: par} // too close to call, and the CPU is free
	}
	credit := max(time.Since(r.start)/lossShare-r.lost, 0)
	return ruling{device: true, par: par, headStart: min(par, credit), overdue: 3 * par}
}

// enter adds work to a side. The function that it returns takes it off again, and is told
// whether the side finished it.
func (r *referee) enter(s *side, work float64) (leave func(finished bool)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if s.backlog == 0 {
		s.drained = make(chan struct{})
	}
	s.backlog += work
	load, start := s.backlog, time.Now()
	return func(finished bool) {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		s.backlog -= work // exact, as work is whole
		if s.backlog == 0 {
			close(s.drained)
		}
		if finished && s == &r.device {
			r.gap = min(r.gap, usualGap)
		}
		took := time.Since(start)
		if finished {
			s.learn(load, took)
		} else if s == &r.device && took > s.expect(load) {
			s.learn(load, 2*took) // it was late, and how late is unknown
		}
	}
}

// idle returns a channel that is closed once the CPU has nothing to do.
func (r *referee) idle() <-chan struct{} {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.cpu.drained
}

func (r *referee) charge(lost time.Duration) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.lost += max(lost, 0)
}
