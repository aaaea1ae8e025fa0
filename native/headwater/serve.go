package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/bridge"
	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/companion/page"
	"github.com/headwater-net/headwater/internal/companion/worker"
	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

// usualPort stays the same from one start to the next, so that an SSH tunnel can.
const usualPort = 8347

type serveOptions struct {
	Port        *int     `json:"port" min:"0" max:"65535" help:"port on 127.0.0.1, or 0 for any free one (default 8347 if that is free)"`
	AllowOrigin []string `json:"allow_origin" help:"also admit pages from these sites, such as https://example.org"`
	Threads     int      `json:"threads" min:"1" max:"4096" help:"cores to use (default all)"`
	MaxJobMB    int      `json:"max_job_mb" default:"1000" min:"1" max:"1000000" help:"most data in one job, at 8 bytes a value"`
	MaxQueue    int      `json:"max_queue" default:"32" min:"1" max:"1000" help:"most unfinished jobs"`
	KeepHours   float64  `json:"keep_hours" default:"24" min:"0.0001" max:"10000" help:"how long a result waits to be collected"`
	Dir         string   `json:"dir" help:"keep jobs, results and the token in this folder, so that they outlast a restart"`
}

// companion is the command serve.
type companion struct {
	options serveOptions
	backend backendChoice
	// working says that this process does one job for a companion.
	working bool
}

func serveCommand() *cobra.Command {
	c := new(companion)
	cmd := &cobra.Command{
		Use: "serve", Short: "Serve the page on this machine, and run its analyses here", Args: cobra.NoArgs, RunE: c.run,
		Example: indent(`# Open the address that it prints
headwater serve
# On a lab server, through a tunnel
ssh -t -L 8347:127.0.0.1:8347 server headwater serve --port 8347
# With jobs that resume after a restart
headwater serve --dir ~/headwater-jobs
# For a page that is hosted elsewhere
headwater serve --allow-origin https://example.org`),
	}
	bindOptions(cmd, &c.options)
	c.backend.bind(cmd)
	cmd.Flags().BoolVar(&c.working, "worker", false, "do one job for the companion that started this process")
	cmd.Flags().Lookup("worker").Hidden = true
	return cmd
}

func (c *companion) run(cmd *cobra.Command, _ []string) error {
	o, stderr := &c.options, cmd.ErrOrStderr()
	option.Fill(o)
	if o.Threads > 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(o.Threads))
	}
	if c.working {
		// Ctrl-C reaches the companion too, which then ends its workers in good order.
		cmd.SetContext(context.WithoutCancel(cmd.Context()))
		worker.YieldMemory()
		return worker.Serve(cmd.Context(), os.Stdin, cmd.OutOrStdout(), c.open)
	}
	if g, named := namedGPU(c.backend.Backend); named {
		if _, err := g.start(cmd.Context()); err != nil {
			return fmt.Errorf("--backend %s: %w", c.backend.Backend, err)
		}
	}
	app, built := page.Handler()
	server, err := listen(o.Port, bridge.Settings{
		Origins: o.AllowOrigin, Page: app, Threads: o.Threads, Open: c.open, Survey: c.survey, Log: stderr, Dir: o.Dir, Worker: workerCommand(cmd),
		JobBytes: int64(o.MaxJobMB) * 1e6, Queue: o.MaxQueue, Keep: time.Duration(o.KeepHours * float64(time.Hour)),
	})
	if err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), server.Address())
	if built {
		fmt.Fprintln(stderr, "Open this address in a browser, and keep it to yourself. Ctrl-C stops the companion.")
	} else {
		fmt.Fprintln(stderr, "This build has no page; `./build.sh run` makes one that has. A page hosted elsewhere\ncan connect to this address if you admit it with --allow-origin. Ctrl-C stops the companion.")
	}
	return server.Serve(cmd.Context())
}

// workerCommand is this program's own command line, with --worker. If the program
// was not started as cmd, it cannot be started so again, and there is none.
func workerCommand(cmd *cobra.Command) []string {
	program, err := os.Executable()
	if err != nil || len(os.Args) < 2 || os.Args[1] != cmd.Name() {
		return nil
	}
	return slices.Concat([]string{program, cmd.Name(), "--worker"}, os.Args[2:])
}

func listen(port *int, settings bridge.Settings) (*bridge.Server, error) {
	if settings.Port = usualPort; port != nil {
		settings.Port = *port
	}
	server, err := bridge.Listen(settings)
	switch taken, ok := errors.AsType[*net.OpError](err); {
	case !ok || settings.Port == 0:
		return server, err
	case port == nil:
		return listen(new(0), settings)
	default:
		return nil, fault.Inputf("--port %d: %w; choose another, or 0 for any free one", *port, taken.Err)
	}
}

// survey finds where large searches will run and how fast, so that a page can say so beforehand.
func (c *companion) survey(ctx context.Context) (backend string, speedup float64) {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	cpu, err := newCPU(c.options.Threads)
	if err != nil || c.backend.Backend == "cpu" {
		return "cpu", 1
	}
	var device auto.Device
	// A GPU that was not asked for works beside the CPU.
	beside := 1.0
	if g, named := namedGPU(c.backend.Backend); named {
		device, beside = g, 0
	} else if device, err = openGPU(ctx); err != nil {
		return "cpu", 1
	}
	// A fault here is left for the first job to report.
	timing, err := auto.Race(ctx, device, cpu)
	if err != nil {
		return device.Name(), 1
	}
	return device.Name(), beside + timing.Speedup()
}

// open gives a job the back end that it names, else that of --backend where it can use one.
func (c *companion) open(job *analysis.Job, name string, threads int) (search.Backend, error) {
	choice := c.backend
	if name == "" || name == "auto" {
		if job.Searches() {
			return choice.open(job, threads)
		}
		name = "cpu"
	}
	if err := option.Set(&choice, "backend", name); err != nil {
		return nil, err
	}
	return choice.open(job, threads)
}
