// Package doctor checks and times back ends, and writes the report that the command
// and the page give for a bug report.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

// Report is what was found of all back ends.
type Report struct {
	Format   int    `json:"format"`
	Version  string `json:"version"`
	Platform string `json:"platform"`
	// Full says that the whole conformance suite was run.
	Full     bool      `json:"full"`
	Backends []Finding `json:"backends"`
	// Auto is the back end that large jobs get, beside the CPU.
	Auto string `json:"auto"`

	cpu *search.CPU
}

// Finding is what was found of one back end.
type Finding struct {
	Name string `json:"name"`
	// Status is "ok", "absent" or "failed", and Problem the reason for the last two.
	Status   string `json:"status"`
	Problem  string `json:"problem,omitempty"`
	Device   string `json:"device,omitempty"`
	Software bool   `json:"software,omitempty"`
	// One batch of Points × Estimates took Seconds, at Speedup times the CPU's speed.
	// Both are net of RoundTrip, the seconds for a batch of next to no work.
	Points    int     `json:"points,omitempty"`
	Estimates int     `json:"estimates,omitempty"`
	Seconds   float64 `json:"seconds,omitempty"`
	Speedup   float64 `json:"speedup,omitempty"`
	RoundTrip float64 `json:"round_trip,omitempty"`
	// Large says that it also passed a large batch.
	Large bool `json:"large,omitempty"`
}

// New starts a report with the CPU, which runs so many threads.
func New(ctx context.Context, cpu *search.CPU, threads int, full bool) *Report {
	r := &Report{Format: 1, Version: release.Version, Platform: runtime.GOOS + "/" + runtime.GOARCH, Full: full, Auto: "cpu", cpu: cpu}
	f := Finding{Name: cpu.Name(), Device: fmt.Sprintf("%d threads, %s kernel", threads, cpu.Kernel())}
	if threads == 1 {
		f.Device = strings.Replace(f.Device, "threads", "thread", 1)
	}
	err := r.examine(ctx, &f, cpu)
	if err == nil {
		f.Speedup, f.RoundTrip = 1, 0
	}
	r.add(f, err)
	return r
}

// Unopened records why a GPU back end did not open.
func (r *Report) Unopened(name string, err error) {
	status := "absent"
	if errors.Is(err, device.ErrCheck) {
		status = "failed"
	}
	r.Backends = append(r.Backends, Finding{Name: name, Status: status, Problem: err.Error()})
}

// Examine checks and times an open GPU back end. Auto prefers those that come later.
func (r *Report) Examine(ctx context.Context, d auto.Device, description string, software bool) {
	f := Finding{Name: d.Name(), Device: description, Software: software}
	err := r.examine(ctx, &f, d)
	if err == nil && r.Full {
		err = r.tryLarge(ctx, &f, d)
	}
	if err == nil && !software {
		r.Auto = f.Name
	}
	r.add(f, err)
}

func (r *Report) add(f Finding, err error) {
	f.Status = "ok"
	if err != nil {
		f.Status, f.Problem = "failed", err.Error()
	}
	r.Backends = append(r.Backends, f)
}

func (r *Report) examine(ctx context.Context, f *Finding, backend search.Backend) error {
	check := searchtest.Probe
	if r.Full {
		check = searchtest.Check
	}
	if err := check(ctx, backend); err != nil {
		return err
	}
	t, err := auto.Race(ctx, backend, r.cpu)
	if err != nil {
		return err
	}
	f.Points, f.Estimates, f.Seconds, f.Speedup, f.RoundTrip = t.Points, t.Lanes, t.Took.Seconds(), t.Speedup(), t.Latency.Seconds()
	return nil
}

// large has over 65,535 workgroups in a launch, which is past a limit of most drivers.
var large = sample.Shape{Points: 70_000, X: 1, Y: 1, Z: 1, Sources: 16, Maps: 16, K: 4}

// tryLarge checks some lanes of the large batch, unless the device would take too long.
func (r *Report) tryLarge(ctx context.Context, f *Finding, d auto.Device) error {
	const patience = 10 * time.Second
	growth := float64(large.Points*large.Sources*large.Maps) / float64(f.Points*f.Estimates)
	if f.Seconds*growth > patience.Seconds() {
		return nil
	}
	b := large.Batch()
	sums, err := d.Sums(ctx, b)
	if err == nil {
		err = auto.Recompute(ctx, r.cpu, b, sums)
	}
	f.Large = err == nil
	return err
}

// Err names the back ends that failed, if any did.
func (r *Report) Err() (err error) {
	for _, f := range r.Backends {
		if f.Status == "failed" {
			err = errors.Join(err, fmt.Errorf("the %s back end failed its check", f.Name))
		}
	}
	return err
}

func (r *Report) String() string {
	var text strings.Builder
	depth := "quick"
	if r.Full {
		depth = "full"
	}
	fmt.Fprintf(&text, "Headwater %s on %s, %s check\n\n", r.Version, r.Platform, depth)
	for _, f := range r.Backends {
		head := fmt.Sprintf("%-8s%-8s", f.Name, f.Status)
		for _, line := range f.lines(r.Full) {
			fmt.Fprintf(&text, "%-16s%s\n", head, render.Printable(line))
			head = ""
		}
	}
	fmt.Fprintf(&text, "\n--backend auto runs large jobs on: %s", r.Auto)
	if r.Auto != "cpu" {
		text.WriteString(", beside the CPU")
	}
	return text.String() + "\n"
}

func (f Finding) lines(full bool) (lines []string) {
	if f.Software {
		f.Device += " (software: it checks results, and auto never takes it)"
	}
	if f.Device != "" {
		lines = append(lines, f.Device)
	}
	timing := fmt.Sprintf("%d estimates of %d points in %.0f ms", f.Estimates, f.Points, 1000*f.Seconds)
	switch {
	case f.Status != "ok":
		return append(lines, strings.Split(f.Problem, "\n")...)
	case f.Name == "cpu":
		return append(lines, "agrees with brute force; "+timing)
	}
	lines = append(lines, fmt.Sprintf("agrees with the CPU; %s, %.3g times its speed", timing, f.Speedup),
		fmt.Sprintf("a round trip takes %.1f ms more", 1000*f.RoundTrip))
	if f.Large {
		lines = append(lines, fmt.Sprintf("agrees on a batch of %d points too", large.Points))
	} else if full {
		lines = append(lines, fmt.Sprintf("too slow to try a batch of %d points", large.Points))
	}
	return lines
}
