package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

// smallJob is the expected time on the CPU below which opening a
// GPU would cost more than it could save.
const smallJob = 5 * time.Second

// backendChoice is where neighbour searches run.
type backendChoice struct {
	Backend string `json:"backend" default:"auto" enum:"auto,cpu,webgpu,cuda" help:"where neighbour searches run"`

	cmd *cobra.Command // gives the context and standard error, if bound
}

func (c *backendChoice) bind(cmd *cobra.Command) {
	c.cmd = cmd
	bindOptions(cmd, c)
}

// open returns the back end for one job. It needs no closing.
func (c *backendChoice) open(job *analysis.Job, threads int) (search.Backend, error) {
	ctx, stderr := context.Background(), io.Writer(os.Stderr)
	if c.cmd != nil {
		ctx, stderr = c.cmd.Context(), c.cmd.ErrOrStderr()
	}
	cpu, err := newCPU(threads)
	if err != nil {
		return nil, err
	}
	tell := func(err error) {
		if errors.As(err, new(*auto.Failure)) {
			say(stderr, "warning", err.Error()+"; please report it with the output of `headwater doctor --full`")
		} else {
			say(stderr, "note", "running on the CPU, as no GPU here is of use; `headwater doctor` says why")
		}
	}
	if g, named := namedGPU(c.Backend); named {
		if !job.Searches() {
			return nil, fault.Inputf("--backend %s runs the ksg estimator only, which this analysis does not use; drop it", c.Backend)
		}
		if _, err := g.start(ctx); err != nil {
			return nil, fmt.Errorf("--backend %s: %w", c.Backend, err)
		}
		return auto.Only(g, cpu, tell), nil
	}
	cores := cmp.Or(threads, runtime.GOMAXPROCS(0))
	if c.Backend == "cpu" || !job.Searches() || job.Work()/time.Duration(cores) < smallJob {
		return cpu, nil
	}
	return auto.New(auto.Settings{CPU: cpu, Open: openGPU, Say: tell}), nil
}

func namedGPU(name string) (g gpu, ok bool) {
	g, ok = map[string]gpu{"cuda": gpus().cuda, "webgpu": gpus().webgpu}[name]
	return g, ok
}

func newCPU(threads int) (*search.CPU, error) {
	return search.NewCPU(search.CPUSettings{Threads: threads, Kernel: os.Getenv("HEADWATER_KERNEL")})
}

// openGPU is the auto.Opener of the command.
func openGPU(ctx context.Context) (auto.Device, error) {
	return auto.First(gpus().cuda.open, gpus().webgpuHardware.open)(ctx)
}
