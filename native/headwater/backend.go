package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/fault"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

// backendChoice is where neighbour searches run.
type backendChoice struct {
	Backend string `json:"backend" default:"auto" enum:"auto,cpu,webgpu,cuda" help:"where neighbour searches run"`
}

func (c *backendChoice) bind(cmd *cobra.Command) { bindOptions(cmd, c) }

func (c *backendChoice) open(job *analysis.Job, threads int) (search.Backend, error) {
	if c.Backend == "webgpu" || c.Backend == "cuda" {
		if !job.Searches() {
			return nil, fault.Inputf("--backend %s runs the ksg estimator only, which this analysis does not use; drop it", c.Backend)
		}
		return nil, fault.Inputf("this build has no %s back end; use --backend cpu", c.Backend)
	}
	return search.NewCPU(search.CPUSettings{Threads: threads, Kernel: os.Getenv("HEADWATER_KERNEL")})
}
