package main

import (
	"context"
	"encoding/json"
	"io"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/gpu/doctor"
)

type doctorOptions struct {
	Full bool `json:"full" help:"run the whole conformance suite, and a large batch, on each back end"`
	JSON bool `json:"json" help:"print JSON"`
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
	report := doctor.New(ctx, cpu, runtime.GOMAXPROCS(0), o.Full)
	for _, g := range []gpu{gpus().webgpu, gpus().cuda} {
		description, err := g.start(ctx)
		if err != nil {
			report.Unopened(g.Name(), err)
			continue
		}
		report.Examine(ctx, g, description.Device, description.Software)
		g.Close()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if o.JSON {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(report)
	} else {
		_, err = io.WriteString(w, report.String())
	}
	if err != nil {
		return err
	}
	return report.Err()
}
