package main

import (
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// analysisRun is one analysis on the command line.
type analysisRun struct {
	request analysis.Request
	backend backendChoice
	output  output
}

func analysisCommand(request analysis.Request) *cobra.Command {
	about, a := request.About(), &analysisRun{request: request}
	cmd := &cobra.Command{
		Use: about.Name + " FILE...", Short: about.Summary, Example: indent(about.Examples),
		Args: needFiles, RunE: a.run,
	}
	bindOptions(cmd, request)
	a.backend.bind(cmd)
	a.output.bind(cmd)
	return cmd
}

func (a *analysisRun) run(cmd *cobra.Command, files []string) error {
	ctx, stderr, start := cmd.Context(), cmd.ErrOrStderr(), time.Now()
	if err := a.output.check(files); err != nil {
		return err
	}
	threads := a.request.Base().Threads
	if threads > 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	}
	data, err := analysis.Read(ctx, a.request, osFS{cmd.InOrStdin()}, files)
	if err != nil {
		return err
	}
	job, err := analysis.Prepare(ctx, a.request, data)
	if err != nil {
		return err
	}
	outline := job.Outline()
	remark(stderr, outline, new(analysis.Result))
	backend, err := a.backend.open(job, threads)
	if err != nil {
		return err
	}
	bar := newProgressBar(stderr)
	parts, err := job.Run(ctx, nil, backend, bar.update)
	if bar.close(); err != nil {
		return err
	}
	result, err := analysis.Assemble(outline, parts)
	if err != nil {
		return err
	}
	result.Run = job.RunInfo(backend, time.Since(start))
	result.Run.Files = files
	remark(stderr, result, outline)
	return a.output.write(cmd.OutOrStdout(), result)
}

// remark prints the notes and warnings that r has beyond those already shown.
func remark(w io.Writer, r, shown *analysis.Result) {
	for _, note := range r.Notes[len(shown.Notes):] {
		fmt.Fprintln(w, "note:", render.Printable(note))
	}
	for _, warning := range r.Warnings[len(shown.Warnings):] {
		fmt.Fprintln(w, "warning:", render.Printable(warning))
	}
}
