package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

type doctorOptions struct {
	Full bool `json:"full" help:"run the whole conformance suite on each back end"`
	JSON bool `json:"json" help:"print JSON"`
}

// diagnosis is what doctor found.
type diagnosis struct {
	Format   int       `json:"format"`
	Backends []finding `json:"backends"`
	// Auto is the back end that large jobs get.
	Auto string `json:"auto"`
}

type finding struct {
	Name string `json:"name"`
	// Status is "ok", "absent" or "failed", and Problem the reason for the last two.
	Status   string `json:"status"`
	Problem  string `json:"problem,omitempty"`
	Device   string `json:"device,omitempty"`
	Software bool   `json:"software,omitempty"`
	// One batch of Points × Estimates took Seconds, at Speedup times the CPU's speed.
	Points    int     `json:"points,omitempty"`
	Estimates int     `json:"estimates,omitempty"`
	Seconds   float64 `json:"seconds,omitempty"`
	Speedup   float64 `json:"speedup,omitempty"`
}

func doctorCommand() *cobra.Command {
	var o doctorOptions
	cmd := &cobra.Command{
		Use: "doctor", Short: "List the back ends, check each against the CPU, and time it", Args: cobra.NoArgs,
		Example: indent("headwater doctor\nheadwater doctor --full --json"),
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	bindOptions(cmd, &o)
	return cmd
}

func (o *doctorOptions) run(ctx context.Context, w io.Writer) error {
	cpu, err := newCPU(0)
	if err != nil {
		return err
	}
	own := finding{Device: fmt.Sprintf("%d threads, %s kernel", runtime.GOMAXPROCS(0), cpu.Kernel())}
	if own = o.examine(ctx, own, cpu, cpu); own.Status == "ok" {
		own.Speedup = 1
	}
	d, best := diagnosis{Format: 1, Backends: []finding{own}, Auto: "cpu"}, 1.0
	for _, g := range []gpu{gpus().webgpu, gpus().cuda} {
		f := o.examineGPU(ctx, g, cpu)
		if f.Speedup > best && !f.Software {
			d.Auto, best = f.Name, f.Speedup
		}
		d.Backends = append(d.Backends, f)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if o.JSON {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(d)
	} else {
		_, err = io.WriteString(w, d.String())
	}
	for _, f := range d.Backends {
		if f.Status == "failed" {
			err = errors.Join(err, fmt.Errorf("the %s back end failed its check", f.Name))
		}
	}
	return err
}

func (o *doctorOptions) examineGPU(ctx context.Context, g gpu, cpu search.Backend) finding {
	defer g.Close()
	description, err := g.start(ctx)
	if err != nil {
		status := "absent"
		if errors.Is(err, device.ErrCheck) {
			status = "failed"
		}
		return finding{Name: g.Name(), Status: status, Problem: err.Error()}
	}
	return o.examine(ctx, finding{Device: description.Device, Software: description.Software}, g, cpu)
}

func (o *doctorOptions) examine(ctx context.Context, f finding, backend, cpu search.Backend) finding {
	check := searchtest.Probe
	if o.Full {
		check = searchtest.Check
	}
	var t auto.Timing
	err := check(ctx, backend)
	if err == nil {
		t, err = auto.Race(ctx, backend, cpu)
	}
	if f.Name = backend.Name(); err != nil {
		f.Status, f.Problem = "failed", err.Error()
		return f
	}
	f.Status, f.Points, f.Estimates, f.Seconds, f.Speedup = "ok", t.Points, t.Lanes, t.Took.Seconds(), t.Speedup()
	return f
}

func (d diagnosis) String() string {
	var text strings.Builder
	for _, f := range d.Backends {
		var lines []string
		if f.Software {
			f.Device += " (software: it checks results, and auto never takes it)"
		}
		if f.Device != "" {
			lines = append(lines, f.Device)
		}
		timing := fmt.Sprintf("%d estimates of %d points in %.0f ms", f.Estimates, f.Points, 1000*f.Seconds)
		switch {
		case f.Status != "ok":
			lines = append(lines, strings.Split(f.Problem, "\n")...)
		case f.Name == "cpu":
			lines = append(lines, "agrees with brute force; "+timing)
		default:
			lines = append(lines, fmt.Sprintf("agrees with the CPU; %s, %.3g times its speed", timing, f.Speedup))
		}
		head := fmt.Sprintf("%-8s%-8s", f.Name, f.Status)
		for _, line := range lines {
			fmt.Fprintf(&text, "%-16s%s\n", head, render.Printable(line))
			head = ""
		}
	}
	fmt.Fprintf(&text, "\n--backend auto runs large jobs on: %s\n", d.Auto)
	return text.String()
}
