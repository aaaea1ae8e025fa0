package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/jobs/checkpoint"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/internal/jobs/slurm"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// submission is one analysis on its way to Slurm.
type submission struct {
	Shards int    `json:"shards" min:"1" max:"100000" help:"tasks in the job array (default one for each unit of work, up to 100)"`
	AtOnce int    `json:"at_once" min:"1" max:"100000" help:"run at most this many tasks at a time"`
	Dir    string `json:"dir" help:"folder for the scripts, logs, checkpoint and result.json, which all nodes must see (default headwater-ANALYSIS-KEY)"`
	Print  bool   `json:"print" help:"only print the shell script that writes and submits the two job scripts"`

	request analysis.Request
	// study is nil for one recording.
	study       *studyOptions
	mergeSbatch []string
	output      output
	// taskFlags and mergeFlags are the flags that go on to the two jobs.
	taskFlags, mergeFlags []*pflag.Flag
}

const slurmExample = `# A job array, and a merge that waits for it. What follows -- goes to sbatch.
headwater slurm %[1]s FILE --shards 20 --dir run1 -- --time=2:00:00 --cpus-per-task=8
# Only print the scripts
headwater slurm %[1]s FILE --print`

func slurmCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "slurm ANALYSIS FILE... [-- SBATCH_OPTION...]", Short: "Submit an analysis to a Slurm cluster",
		Example: indent(fmt.Sprintf(slurmExample, "infer")),
		// Cobra comes here only if no analysis's own command matches.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(_ *cobra.Command, args []string) error {
			var err error
			if len(args) > 0 {
				_, err = analysis.NewRequest(args[0])
			}
			return cmp.Or(err, fault.Inputf("name the analysis first, as in: headwater slurm infer recording.csv -- --time=2:00:00"))
		},
	}
	for _, request := range append(analysis.Requests(), new(analysis.Compare)) {
		cmd.AddCommand((&submission{request: request}).command("", "FILE..."))
	}
	studies := newStudyParent(strings.ReplaceAll(fmt.Sprintf(slurmExample, "study infer"), "FILE", "TABLE"))
	for _, request := range studyRequests() {
		studies.AddCommand((&submission{request: request, study: new(studyOptions)}).command("study ", "TABLE"))
	}
	cmd.AddCommand(studies)
	return cmd
}

// command has parent before the analysis's name, and takes input.
func (s *submission) command(parent, input string) *cobra.Command {
	about := s.request.About()
	cmd := &cobra.Command{
		Use: about.Name + " " + input + " [flags] [-- SBATCH_OPTION...]", Short: about.Summary, RunE: s.run,
		Example: indent(strings.ReplaceAll(fmt.Sprintf(slurmExample, parent+about.Name), "FILE", strings.TrimSuffix(input, "..."))),
	}
	bindOptions(cmd, s)
	cmd.Flags().StringArrayVar(&s.mergeSbatch, "merge-sbatch", nil, "a further sbatch `option` for the merge alone, as in --merge-sbatch=--time=10")
	s.taskFlags = added(cmd, func() {
		if s.study != nil {
			bindOptions(cmd, s.study)
		}
		bindOptions(cmd, s.request)
		new(backendChoice).bind(cmd)
	})
	s.output.analysis = about.Name
	s.mergeFlags = added(cmd, func() { s.output.bind(cmd) })
	return cmd
}

// added returns the flags that bind gives to cmd.
func added(cmd *cobra.Command, bind func()) (flags []*pflag.Flag) {
	old := map[string]bool{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) { old[f.Name] = true })
	bind()
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if !old[f.Name] {
			flags = append(flags, f)
		}
	})
	return flags
}

// respell writes flags as the user gave them.
func respell(flags []*pflag.Flag) (args []string) {
	for _, f := range flags {
		if !f.Changed {
			continue
		}
		texts := []string{f.Value.String()}
		switch v := f.Value.(type) {
		case *optionFlag:
			texts = v.texts
		case pflag.SliceValue:
			texts = v.GetSlice()
		}
		for _, text := range texts {
			args = append(args, "--"+f.Name+"="+text)
		}
	}
	return args
}

func (s *submission) run(cmd *cobra.Command, args []string) error {
	files, sbatch := args, []string(nil)
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		files, sbatch = args[:dash], args[dash:]
	}
	err := cmp.Or(needFiles(cmd, files), needLastingFiles(files), slurm.CheckOptions(sbatch), slurm.CheckOptions(s.mergeSbatch))
	if err == nil && !s.Print {
		err = slurm.CheckInstalled()
	}
	if err != nil {
		return err
	}
	// Better to hear of a fault now than after a day in the queue.
	check := s.checkRecording
	if s.study != nil {
		check = s.checkStudy
	}
	units, err := check(cmd, files)
	if err != nil {
		return err
	}
	plan, err := s.plan(units, files, sbatch)
	if err != nil {
		return err
	}
	if s.Shards > plan.Shards {
		say(cmd.ErrOrStderr(), "note", fmt.Sprintf("there are only %d units of work, so there are as many shards", units))
	}
	if s.Print {
		_, err := fmt.Fprint(cmd.OutOrStdout(), plan.Script())
		return err
	}
	return s.submit(cmd, plan)
}

// checkRecording settles the folder, and returns the number of units.
func (s *submission) checkRecording(cmd *cobra.Command, files []string) (units int, err error) {
	if err := s.output.check(files); err != nil {
		return 0, err
	}
	speak, prefix := speakTo(cmd.ErrOrStderr()), "headwater-"+s.request.About().Name+"-"
	if s.Dir == "" {
		s.Dir = s.earlierFolder(cmd, prefix, files)
	}
	if s.Dir != "" {
		pin(slurm.CheckpointIn(s.Dir), s.request, speak)
	}
	job, data, err := prepare(cmd, s.request, files, speak)
	if err != nil {
		return 0, err
	}
	id := identity.Of(job, data)
	s.Dir = cmp.Or(s.Dir, prefix+id.Key()[:8])
	if !s.Print {
		_, err = checkpoint.Open(slurm.CheckpointIn(s.Dir), id, speak.warn)
	}
	return id.Units, err
}

// earlierFolder finds where an earlier release began this job, under a key of its own.
func (s *submission) earlierFolder(cmd *cobra.Command, prefix string, files []string) string {
	dirs, _ := filepath.Glob(prefix + "*") // the pattern is well formed
	settings, _ := json.Marshal(s.request) // a fault here or below is reported as the job is prepared
	byRelease := map[string]identity.Identity{}
	for _, dir := range dirs {
		request, err := analysis.DecodeRequest(s.request.About().Name, settings)
		if err != nil {
			return ""
		}
		pinned := checkpoint.Pin(slurm.CheckpointIn(dir), request)
		if !pinned {
			continue
		}
		release := request.Base().Defaults
		if _, known := byRelease[release]; !known {
			job, data, err := prepare(cmd, request, files, silence)
			if err != nil {
				return ""
			}
			byRelease[release] = identity.Of(job, data)
		}
		if checkpoint.IsOf(slurm.CheckpointIn(dir), byRelease[release]) {
			return dir
		}
	}
	return ""
}

// checkStudy is like checkRecording. A study's units are its recordings.
func (s *submission) checkStudy(cmd *cobra.Command, files []string) (units int, err error) {
	plan, err := planStudy(cmd, files, s.request, s.study.Options, &s.output)
	if err != nil {
		return 0, err
	}
	span, err := shareWindows(cmd, plan)
	if err != nil {
		return 0, err
	}
	if span != "" {
		// Else every task would read every recording to find it again.
		if err := cmd.Flags().Set("windows", span); err != nil {
			return 0, err
		}
	}
	s.Dir = cmp.Or(s.Dir, "headwater-study-"+plan.Key()[:8])
	_, err = rehearse(cmd, plan)
	return len(plan.Recordings), err
}

func needLastingFiles(files []string) error {
	for _, name := range files {
		if info, err := os.Stat(name); name == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular() {
			return fault.Inputf("%s is a stream, which the cluster's nodes cannot read; save the data to a file that they see", name)
		}
	}
	return nil
}

func (s *submission) plan(units int, files, sbatch []string) (*slurm.Plan, error) {
	const mostByDefault = 100
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	here, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(s.Dir)
	return &slurm.Plan{
		Program: program, Here: here, Dir: dir, Analysis: s.request.About().Name, Study: s.study != nil, Files: files,
		Flags: respell(s.taskFlags), MergeFlags: respell(s.mergeFlags), Threads: s.request.Base().Threads,
		Shards: max(1, min(cmp.Or(s.Shards, mostByDefault), units)), AtOnce: s.AtOnce,
		Sbatch: sbatch, MergeSbatch: s.mergeSbatch,
	}, err
}

func (s *submission) submit(cmd *cobra.Command, plan *slurm.Plan) error {
	jobs, err := plan.Submit(cmd.Context(), cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	if s.output.json {
		return render.JSON(cmd.OutOrStdout(), map[string]any{"array": jobs.Array, "merge": jobs.Merge, "shards": plan.Shards, "result": plan.Result()})
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Submitted job array %s with %d shards, and job %s to merge them.\nThe result will be %s, with the logs beside it.\n"+
		"If tasks fail or run out of time, the same command resumes.\n", jobs.Array, plan.Shards, jobs.Merge, render.Printable(plan.Result()))
	return err
}
