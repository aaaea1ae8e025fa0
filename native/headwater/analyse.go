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
	speak    speaker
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
	a.bind(cmd)
	return cmd
}

func (a *analysisRun) bind(cmd *cobra.Command) {
	bindOptions(cmd, a.request)
	a.backend.bind(cmd)
	a.output.analysis = a.request.About().Name
	a.output.bind(cmd)
	bindOptions(cmd, &a.long)
	bindOptions(cmd, &a.progress)
}

// limitThreads applies --threads to the whole process, and returns what undoes that.
func (a *analysisRun) limitThreads() (undo func()) {
	threads := a.request.Base().Threads
	if threads <= 0 {
		return func() {}
	}
	before := runtime.GOMAXPROCS(threads)
	return func() { runtime.GOMAXPROCS(before) }
}

func (a *analysisRun) run(cmd *cobra.Command, files []string) error {
	place, err := a.place()
	if err = cmp.Or(err, a.output.check(files)); err != nil {
		return err
	}
	defer a.limitThreads()()
	a.speak = speakTo(cmd.ErrOrStderr())
	if a.long.DryRun {
		job, _, _, err := a.start(cmd, files)
		if err != nil {
			return err
		}
		return showWork(cmd.OutOrStdout(), job.Units(), job.Guess(cmd.Context()), job.Outline().Settings, a.output.json)
	}
	done, err := a.do(cmd, files, place, a.progress.open(cmd.ErrOrStderr()))
	if err != nil {
		return err
	}
	if a.long.Shard != nil {
		return writeShard(cmd.OutOrStdout(), &a.output, done, place, done.Job.Units)
	}
	result, err := a.assemble(done)
	if err != nil {
		return err
	}
	return a.output.write(cmd.OutOrStdout(), result)
}

// start does all that comes before the work.
func (a *analysisRun) start(cmd *cobra.Command, files []string) (*analysis.Job, *series.Data, search.Backend, error) {
	if a.long.Checkpoint != nil {
		pin(*a.long.Checkpoint, a.request, a.speak)
	}
	job, data, err := prepare(cmd, a.request, files, a.speak)
	if err != nil {
		return nil, nil, nil, err
	}
	backend, err := a.backend.open(job, a.request.Base().Threads)
	return job, data, backend, err
}

// pin has a request follow the release that made the checkpoint in dir.
func pin(dir string, request analysis.Request, speak speaker) {
	pinned := checkpoint.Pin(dir, request)
	if pinned {
		speak("note", "the checkpoint is of an earlier release, so this run has --defaults "+request.Base().Defaults)
	}
}

// do runs a shard's units.
func (a *analysisRun) do(cmd *cobra.Command, files []string, place shard.Place, progress reporter) (*shard.File, error) {
	start := time.Now()
	job, data, backend, err := a.start(cmd, files)
	if err != nil {
		return nil, err
	}
	done := &shard.File{Shard: place, Job: identity.Identity{Outline: job.Outline()}}
	if a.long.Checkpoint != nil || a.long.Shard != nil {
		done.Job = identity.Of(job, data)
	}
	resumed, err := a.work(cmd.Context(), job, backend, done, progress)
	if err != nil {
		return nil, err
	}
	done.Run = job.RunInfo(backend, time.Since(start))
	done.Run.Files, done.Run.Resumed = files, resumed
	return done, nil
}

// assemble makes the result of the whole job, and says what its units had to say.
func (a *analysisRun) assemble(done *shard.File) (*analysis.Result, error) {
	result, err := analysis.Assemble(done.Job.Outline, done.Parts)
	if err != nil {
		return nil, err
	}
	result.Run = done.Run
	a.speak.remark(result, done.Job.Outline)
	return result, nil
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
func prepare(cmd *cobra.Command, request analysis.Request, files []string, speak speaker) (*analysis.Job, *series.Data, error) {
	data, err := readData(cmd, request, files)
	if err != nil {
		return nil, nil, err
	}
	job, err := analysis.Prepare(cmd.Context(), request, data)
	if err != nil {
		return nil, nil, err
	}
	speak.remark(job.Outline(), new(analysis.Result))
	return job, data, nil
}

// work fills in the shard's parts, and says how many of them a checkpoint held.
func (a *analysisRun) work(ctx context.Context, job *analysis.Job, backend search.Backend, done *shard.File, reporter reporter) (resumed int, err error) {
	units := done.Shard.Units(job.Units())
	if a.long.Checkpoint == nil {
		reporter.expect(trialOf(ctx, job, len(units), a.request.Base().Threads))
		defer reporter.close()
		done.Parts, err = job.Run(ctx, units, backend, reporter.update)
		return 0, err
	}
	dir := *a.long.Checkpoint
	folder, err := checkpoint.Open(dir, done.Job, a.speak.warn)
	if err != nil {
		return 0, err
	}
	r, err := folder.Resume(units)
	if err != nil {
		return 0, err
	}
	if r.Found > 0 {
		a.speak("note", fmt.Sprintf("resuming: %d of %d units are already in %s", r.Found, len(units), dir))
	}
	reporter.expect(trialOf(ctx, job, len(units)-r.Found, a.request.Base().Threads))
	done.Parts, err = r.Run(ctx, job, backend, reporter.update)
	reporter.close()
	if err != nil {
		a.speak("note", fmt.Sprintf("%d of %d units are saved in %s; the same command resumes", r.Saved, len(units), dir))
	}
	return r.Found, err
}

// showWork is the outcome of --dry-run.
func showWork(w io.Writer, units int, work time.Duration, settings analysis.Request, asJSON bool) error {
	if asJSON {
		return render.JSON(w, map[string]any{"units": units, "core_seconds": work.Seconds(), "settings": settings})
	}
	_, err := fmt.Fprintf(w, "Units of work: %d\nRough time on one core: %v\n", units, max(work.Round(time.Second), time.Second))
	return err
}
