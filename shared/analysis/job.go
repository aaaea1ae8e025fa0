package analysis

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Job is a request that has been checked against its data and split into
// independent units, such as targets. It is safe for concurrent use.
type Job struct {
	plan    *plan
	outline Result
	threads int
	// held is the memory for the data, in bytes.
	held float64
	// preparing is the time that Prepare took.
	preparing time.Duration

	mutex sync.Mutex
	begun bool
}

// plan is how an analysis will run.
type plan struct {
	units int
	// searches says that the units use the back end.
	searches bool
	// work is a rough guess at the time, in seconds on one core with the vector kernels.
	work float64
	// memory is the most that one unit needs, in bytes.
	memory float64
	// sampler, if set, readies a guess at the time from small parts of units.
	sampler func(ctx context.Context) sample
	// nodes, if set, take the place of the processes in the result.
	nodes *shownNodes
	// begin, if set, does what all units share, before the first of them. It may be cancelled and tried again.
	begin func(ctx context.Context) error
	// beginning is the part of work that begin takes.
	beginning float64
	// run does one unit, and may tell advance what share of it is done.
	run func(ctx context.Context, unit int, backend search.Backend, advance func(share float64)) (Part, error)
}

// Progress is a report on a running job. Reports come one at a time.
type Progress struct {
	// Fraction estimates the share of the work that is done. It never falls.
	Fraction float64 `json:"fraction"`
	// Done of the Units that were asked for have finished.
	Done  int `json:"done"`
	Units int `json:"units"`
	// Part is the unit that has just finished, if one has.
	Part *Part `json:"part,omitempty"`
	// Retracted says that a device was found wrong: the parts so far are void, and will come again.
	Retracted bool `json:"retracted,omitempty"`
}

// Prepare checks a request against its data and makes every automatic choice.
// The data must not change while the job is in use.
func Prepare(ctx context.Context, request Request, data *series.Data) (*Job, error) {
	if request == nil {
		return nil, errors.New("analysis: the request is nil")
	}
	if err := option.Check(request); err != nil {
		return nil, err
	}
	request = clone(request)
	option.Fill(request)
	start := time.Now()
	var s *setup
	var p *plan
	err := watched(ctx, func(ctx context.Context) (err error) {
		if s, err = newSetup(ctx, request, data); err != nil {
			return err
		}
		p, err = request.plan(s)
		return fault.Explain(err, s.Warnings)
	})
	if err != nil {
		return nil, explainOver(err)
	}
	request.Base().Threads = 0
	job := &Job{plan: p, threads: s.threads, held: held(s.data), preparing: time.Since(start), outline: Result{
		Format: Format, Analysis: request.About().Name, Processes: s.data.Names, Settings: request,
		Data: s.shape(), Warnings: s.Warnings, Notes: s.Notes, Decisions: s.Decisions, Positions: s.positions(),
		Run: RunInfo{Version: release.Version},
	}}
	if p.nodes != nil {
		job.outline.Processes, job.outline.Positions = p.nodes.names, p.nodes.positions
	}
	return job, nil
}

// Outline returns the result as far as it is known before any unit has run.
func (j *Job) Outline() *Result { return j.outline.fork() }

// fork copies what concluding may change.
func (r *Result) fork() *Result {
	c := *r
	c.Settings, c.Warnings, c.Notes = clone(r.Settings), append([]string{}, r.Warnings...), append([]string{}, r.Notes...)
	c.Decisions = append([]Decision{}, r.Decisions...)
	return &c
}

// Units is the number of units. They are numbered from 0.
func (j *Job) Units() int { return j.plan.units }

// Searches reports whether the job uses a back end. If not, it runs on the CPU
// whichever it is given.
func (j *Job) Searches() bool { return j.plan.searches }

// Work is a rough guess at the time on one core with the vector kernels, from the
// size of the job alone. Guess is slower and better.
func (j *Job) Work() time.Duration {
	return time.Duration(min(j.plan.work, 1e9) * float64(time.Second))
}

// Run does the given units, or all if units is nil, and returns their parts in
// that order. A nil backend means the CPU, and progress may be nil.
func (j *Job) Run(ctx context.Context, units []int, backend search.Backend, progress func(Progress)) ([]Part, error) {
	if units == nil {
		for unit := range j.Units() {
			units = append(units, unit)
		}
	}
	if i := slices.IndexFunc(units, func(u int) bool { return u < 0 || u >= j.Units() }); i >= 0 {
		return nil, fmt.Errorf("analysis: there is no unit %d among %d", units[i], j.Units())
	}
	if len(units) > 0 {
		if err := watched(ctx, j.begin); err != nil {
			return nil, explainOver(err)
		}
	}
	backend = j.orCPU(backend)
	m := &meter{report: progress, shares: make([]float64, len(units))}
	parts, err := j.runAll(ctx, units, backend, m)
	if errors.Is(err, fault.ErrRetracted) {
		m.retract()
		parts, err = j.runAll(ctx, units, backend, m)
	}
	return parts, err
}

func (j *Job) begin(ctx context.Context) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.begun || j.plan.begin == nil {
		return nil
	}
	err := j.plan.begin(ctx)
	j.begun = err == nil
	return err
}

// runAll runs half as many units at once whenever they outgrow the memory together.
func (j *Job) runAll(ctx context.Context, units []int, backend search.Backend, m *meter) ([]Part, error) {
	parts, done := make([]Part, len(units)), make([]bool, len(units))
	run := func(ctx context.Context, i int) error {
		if done[i] {
			return nil
		}
		part, err := j.plan.run(steps.Unit(ctx, units[i]), units[i], backend, func(share float64) { m.advance(i, share, nil) })
		if err != nil {
			return err
		}
		part.Unit = units[i]
		parts[i], done[i] = part, true
		m.advance(i, 1, &part)
		return nil
	}
	for most := len(units); ; {
		width := func() int { return min(most, j.width(backend)) }
		err := watched(ctx, func(ctx context.Context) error { return parallel.Widening(ctx, width, len(units), run) })
		if err == nil {
			return parts, nil
		}
		if most = width() / 2; most == 0 || !errors.Is(err, memory.ErrOver) {
			return nil, explainOver(err)
		}
	}
}

func (j *Job) orCPU(backend search.Backend) search.Backend {
	if backend == nil || backend.Name() != "cpu" && !j.Searches() {
		backend, _ = search.NewCPU(search.CPUSettings{Threads: j.threads}) // the default kernel always exists
	}
	return backend
}

// RunInfo describes a run of the job on a back end, for Result.Run.
func (j *Job) RunInfo(backend search.Backend, took time.Duration) RunInfo {
	backend = j.orCPU(backend)
	info := RunInfo{
		Version: release.Version, Backend: backend.Name(), Threads: j.threads, Seconds: took.Round(time.Millisecond).Seconds(),
		Platform: runtime.GOOS + "/" + runtime.GOARCH,
	}
	if cpu, ok := backend.(interface{ Kernel() string }); ok && (j.Searches() || j.outline.Settings.About().Events) {
		info.Kernel = cpu.Kernel()
	}
	return info
}

// meter adds up the units' progress.
type meter struct {
	report func(Progress)
	mutex  sync.Mutex
	shares []float64
	sum    float64
	done   int
}

func (m *meter) retract() {
	m.done = 0
	if m.report != nil {
		m.report(Progress{Fraction: m.sum / float64(len(m.shares)), Units: len(m.shares), Retracted: true})
	}
}

func (m *meter) advance(i int, share float64, part *Part) {
	if m.report == nil {
		return
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	share = min(max(share, m.shares[i]), 1)
	m.sum, m.shares[i] = m.sum+share-m.shares[i], share
	if part != nil {
		m.done++
	}
	p := Progress{Fraction: min(m.sum/float64(len(m.shares)), 1), Done: m.done, Units: len(m.shares), Part: part}
	if p.Done == p.Units {
		p.Fraction = 1
	}
	m.report(p)
}

// Assemble joins the parts of all of a job's units, in any order, and applies
// the correction over them. It needs the job's outline but not its data, and
// leaves Result.Run to the caller.
func Assemble(outline *Result, parts []Part) (*Result, error) {
	parts = slices.SortedFunc(slices.Values(parts), func(a, b Part) int { return a.Unit - b.Unit })
	r := outline.fork()
	for i, part := range parts {
		if part.Unit != i {
			return nil, fault.Inputf("unit %d of the analysis is missing or repeated", min(i, part.Unit))
		}
		r.Warnings = append(r.Warnings, part.Warnings...)
		r.Decisions = append(r.Decisions, part.Decisions...)
	}
	if err := r.Settings.conclude(r, parts); err != nil {
		return nil, err
	}
	r.finish()
	return r, nil
}

// outcomes picks each part's outcome, and insists on one for every unit.
func outcomes[T any](parts []Part, units int, pick func(Part) *T) ([]T, error) {
	if len(parts) != units {
		return nil, fault.Inputf("the analysis has %d units, and %d were given", units, len(parts))
	}
	all := make([]T, units)
	for i, part := range parts {
		if pick(part) == nil {
			return nil, fault.Inputf("unit %d is from another kind of analysis", i)
		}
		all[i] = *pick(part)
	}
	return all, nil
}
