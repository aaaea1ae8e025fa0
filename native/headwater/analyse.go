package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/jobs/checkpoint"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/internal/jobs/shard"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// analysisRun is one analysis on the command line.
type analysisRun struct {
	request  analysis.Request
	backend  backendChoice
	output   output
	progress progressChoice
	long     longRun
}

// longRun has the options for work that outlasts one process.
type longRun struct {
	Checkpoint *string `json:"checkpoint" help:"save each finished unit of work in this folder; the same command then resumes"`
	Shard      *string `json:"shard" help:"do only part I/N of the work, such as 2/8, and write it as JSON for merge"`
	DryRun     bool    `json:"dry_run" help:"only check the data and the settings, and say how much work there is"`
}

func analysisCommand(request analysis.Request) *cobra.Command {
	about, a := request.About(), &analysisRun{request: request}
	cmd := &cobra.Command{
		Use: about.Name + " FILE...", Short: about.Summary, Example: indent(about.Examples),
		Args: needFiles, RunE: a.run,
	}
	bindOptions(cmd, request)
	a.backend.bind(cmd)
	a.output.analysis = about.Name
	a.output.bind(cmd)
	bindOptions(cmd, &a.long)
	bindOptions(cmd, &a.progress)
	return cmd
}

func (a *analysisRun) run(cmd *cobra.Command, files []string) error {
	start := time.Now()
	place, err := a.place()
	if err = cmp.Or(err, a.output.check(files)); err != nil {
		return err
	}
	threads := a.request.Base().Threads
	if threads > 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	}
	if a.long.Checkpoint != nil {
		pinned := checkpoint.Pin(*a.long.Checkpoint, a.request)
		if pinned {
			say(cmd.ErrOrStderr(), "note", "the checkpoint is of an earlier release, so this run has --defaults "+a.request.Base().Defaults)
		}
	}
	job, data, err := prepare(cmd, a.request, files)
	if err != nil {
		return err
	}
	backend, err := a.backend.open(job, threads)
	if err != nil {
		return err
	}
	if a.long.DryRun {
		return showPlan(cmd.OutOrStdout(), job, a.output.json)
	}
	done := &shard.File{Shard: place}
	if a.long.Checkpoint != nil || a.long.Shard != nil {
		done.Job = identity.Of(job, data)
	}
	resumed, err := a.work(cmd.Context(), cmd.ErrOrStderr(), job, backend, done)
	if err != nil {
		return err
	}
	done.Run = job.RunInfo(backend, time.Since(start))
	done.Run.Files, done.Run.Resumed = files, resumed
	if a.long.Shard != nil {
		return writeShard(cmd.OutOrStdout(), &a.output, done)
	}
	outline := job.Outline()
	result, err := analysis.Assemble(outline, done.Parts)
	if err != nil {
		return err
	}
	result.Run = done.Run
	remark(cmd.ErrOrStderr(), result, outline)
	return a.output.write(cmd.OutOrStdout(), result)
}

// place checks the options of a long run, and says which shard to do.
func (a *analysisRun) place() (shard.Place, error) {
	if dir := a.long.Checkpoint; dir != nil && *dir == "" {
		return shard.Place{}, fault.Inputf("--checkpoint needs the name of a folder")
	}
	if a.long.Shard == nil {
		return shard.Whole, nil
	}
	for _, path := range a.output.files {
		if extension(path) != ".json" {
			return shard.Place{}, fault.Inputf("-o %s: a shard is only part of a result, and can only be written as .json; give this -o to merge", path)
		}
	}
	return shard.Parse(*a.long.Shard)
}

// prepare reads the files, plans the analysis and prints what there is to say so far.
func prepare(cmd *cobra.Command, request analysis.Request, files []string) (*analysis.Job, *series.Data, error) {
	data, err := readData(cmd, request, files)
	if err != nil {
		return nil, nil, err
	}
	job, err := analysis.Prepare(cmd.Context(), request, data)
	if err != nil {
		return nil, nil, err
	}
	remark(cmd.ErrOrStderr(), job.Outline(), new(analysis.Result))
	return job, data, nil
}

// work fills in the shard's parts, and says how many of them a checkpoint held.
func (a *analysisRun) work(ctx context.Context, stderr io.Writer, job *analysis.Job, backend search.Backend, done *shard.File) (resumed int, err error) {
	units := done.Shard.Units(job.Units())
	reporter := a.progress.open(stderr)
	if a.long.Checkpoint == nil {
		defer reporter.close()
		done.Parts, err = job.Run(ctx, units, backend, reporter.update)
		return 0, err
	}
	dir := *a.long.Checkpoint
	folder, err := checkpoint.Open(dir, done.Job, warnTo(stderr))
	if err != nil {
		return 0, err
	}
	r, err := folder.Resume(units)
	if err != nil {
		return 0, err
	}
	if r.Found > 0 {
		say(stderr, "note", fmt.Sprintf("resuming: %d of %d units are already in %s", r.Found, len(units), dir))
	}
	done.Parts, err = r.Run(ctx, job, backend, reporter.update)
	reporter.close()
	if err != nil {
		say(stderr, "note", fmt.Sprintf("%d of %d units are saved in %s; the same command resumes", r.Saved, len(units), dir))
	}
	return r.Found, err
}

// showPlan is the outcome of --dry-run.
func showPlan(w io.Writer, job *analysis.Job, asJSON bool) error {
	if asJSON {
		return render.JSON(w, map[string]any{"units": job.Units(), "core_seconds": job.Work().Seconds(), "settings": job.Outline().Settings})
	}
	_, err := fmt.Fprintf(w, "Units of work: %d\nRough time on one core: %v\n", job.Units(), max(job.Work().Round(time.Second), time.Second))
	return err
}

// remark prints the notes and warnings that r has beyond those already shown.
func remark(w io.Writer, r, shown *analysis.Result) {
	for _, note := range r.Notes[len(shown.Notes):] {
		say(w, "note", note)
	}
	for _, warning := range r.Warnings[len(shown.Warnings):] {
		say(w, "warning", warning)
	}
}

func say(w io.Writer, kind, text string) { fmt.Fprintf(w, "%s: %s\n", kind, render.Printable(text)) }

func warnTo(w io.Writer) func(string) { return func(text string) { say(w, "warning", text) } }
