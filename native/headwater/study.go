package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/jobs/shard"
	"github.com/headwater-net/headwater/internal/jobs/study"
	"github.com/headwater-net/headwater/shared/analysis"
)

// studyRun is an analysis of every recording in a table, and the test across them.
type studyRun struct {
	analysisRun
	options studyOptions
}

type studyOptions struct {
	study.Options
	Results string `json:"results" help:"also write each recording's result into this folder, as JSON"`
}

const studyExample = `# subjects.csv has the columns file and subject, and may have condition and others
headwater study %[1]s subjects.csv -o study.html
# With a checkpoint, and each subject's own result
headwater study %[1]s subjects.csv --checkpoint work --results results
# Which links go with the column age
headwater study %[1]s subjects.csv --correlate age`

// studyRequests are the analyses whose results a group can test.
func studyRequests() []analysis.Request {
	return []analysis.Request{new(analysis.Infer), new(analysis.Ensemble), new(analysis.Spikes)}
}

// newStudyParent returns the command under which each analysis has its study.
func newStudyParent(example string) *cobra.Command {
	return &cobra.Command{
		Use: "study ANALYSIS TABLE", Short: "Analyse every subject in a table of files, and test across them", Example: indent(example),
		// Cobra comes here only if no analysis's own command matches.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, _ []string) error {
			return fault.Inputf("name the analysis first, which is infer, ensemble or spikes, as in: %s infer subjects.csv", cmd.CommandPath())
		},
	}
}

func studyCommand() *cobra.Command {
	cmd := newStudyParent(fmt.Sprintf(studyExample, "infer"))
	for _, request := range studyRequests() {
		about, s := request.About(), &studyRun{analysisRun: analysisRun{request: request}}
		sub := &cobra.Command{Use: about.Name + " TABLE", Short: about.Summary, Example: indent(fmt.Sprintf(studyExample, about.Name)), RunE: s.run}
		bindOptions(sub, &s.options)
		s.bind(sub)
		cmd.AddCommand(sub)
	}
	return cmd
}

func readTable(cmd *cobra.Command, path, number string) ([]study.Recording, error) {
	text, err := fs.ReadFile(osFS{cmd.InOrStdin()}, path)
	if err != nil {
		return nil, fault.Inputf("%w", err)
	}
	return study.ReadTable(path, text, number)
}

// planStudy reads the one table in args, and checks the outputs against it and its files.
func planStudy(cmd *cobra.Command, args []string, request analysis.Request, o study.Options, out *output) (*study.Plan, error) {
	if len(args) != 1 {
		return nil, fault.Inputf("a study takes one table, with the columns file and subject, and %d files were given", len(args))
	}
	recordings, err := readTable(cmd, args[0], o.Correlate)
	if err != nil {
		return nil, err
	}
	plan, err := study.NewPlan(request, args[0], recordings, o)
	if err != nil {
		return nil, err
	}
	inputs := []string{args[0]}
	for _, r := range recordings {
		inputs = append(inputs, r.Files...)
	}
	out.analysis = plan.Kind()
	return plan, out.check(inputs)
}

// prepareAll returns each recording's outline, and the work in all.
func prepareAll(cmd *cobra.Command, plan *study.Plan) (outlines []*analysis.Result, work time.Duration, err error) {
	for _, r := range plan.Recordings {
		request, err := plan.Request()
		if err != nil {
			return nil, 0, err
		}
		job, _, err := prepare(cmd, request, r.Files, silence)
		if err != nil {
			return nil, 0, fmt.Errorf("%s: %w", r.Name(), err)
		}
		outlines, work = append(outlines, job.Outline()), work+job.Work()
	}
	return outlines, work, nil
}

// shareWindows gives all recordings the same windows, and returns their span if it had to choose one.
func shareWindows(cmd *cobra.Command, plan *study.Plan) (span string, err error) {
	span, err = plan.ShareWindows(func(trial *study.Plan) ([]*analysis.Result, error) {
		outlines, _, err := prepareAll(cmd, trial)
		return outlines, err
	})
	if span != "" {
		say(cmd.ErrOrStderr(), "note", "windows: "+span+", the samples that every recording can use")
	}
	return span, err
}

// rehearse finds faults now, and not after the other recordings have run. It returns the work in all.
func rehearse(cmd *cobra.Command, plan *study.Plan) (time.Duration, error) {
	outlines, work, err := prepareAll(cmd, plan)
	if err != nil {
		return 0, err
	}
	return work, plan.Rehearse(cmd.Context(), outlines)
}

func (s *studyRun) run(cmd *cobra.Command, args []string) error {
	place, err := s.place()
	if err != nil {
		return err
	}
	defer s.limitThreads()()
	plan, err := planStudy(cmd, args, s.request, s.options.Options, &s.output)
	if err != nil {
		return err
	}
	if _, err := shareWindows(cmd, plan); err != nil {
		return err
	}
	// Whoever split the study into shards has rehearsed it.
	if s.long.Shard == nil || s.long.DryRun {
		work, err := rehearse(cmd, plan)
		if err != nil {
			return err
		}
		if s.long.DryRun {
			return s.showWork(cmd, plan, work)
		}
	}
	results, err := s.analyseAll(cmd, plan, place.Units(len(plan.Recordings)))
	if err != nil {
		return err
	}
	if s.long.Shard != nil {
		return writeShard(cmd.OutOrStdout(), &s.output, &study.Shard{Shard: place, Plan: plan, Results: results}, place, len(plan.Recordings))
	}
	result, err := plan.Conclude(cmd.Context(), results)
	if err != nil {
		return err
	}
	return conclude(cmd, &s.output, result)
}

// showWork corrects the rough work of all recordings by a trial on the first.
func (s *studyRun) showWork(cmd *cobra.Command, plan *study.Plan, work time.Duration) error {
	request, err := plan.Request()
	if err != nil {
		return err
	}
	first, _, err := prepare(cmd, request, plan.Recordings[0].Files, silence)
	if err != nil {
		return err
	}
	if first.Work() > 0 {
		seconds := work.Seconds() * first.Guess(cmd.Context()).Seconds() / first.Work().Seconds()
		work = time.Duration(min(seconds, 1e9) * float64(time.Second))
	}
	return showWork(cmd.OutOrStdout(), len(plan.Recordings), work, request, s.output.json)
}

func (s *studyRun) analyseAll(cmd *cobra.Command, plan *study.Plan, units []int) ([]*analysis.Result, error) {
	if dir := s.options.Results; dir != "" {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, fault.Inputf("--results: %w", err)
		}
	}
	whole := s.progress.open(cmd.ErrOrStderr())
	defer whole.close()
	var results []*analysis.Result
	for done, unit := range units {
		r := plan.Recordings[unit]
		result, err := s.analyse(cmd, plan, r, shareOf{whole, done, len(units)})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r.Name(), err)
		}
		results = append(results, result)
	}
	whole.update(analysis.Progress{Fraction: 1, Done: len(units), Units: len(units), Part: new(analysis.Part)})
	return results, nil
}

// analyse runs one recording, and names it in all that it says.
func (s *studyRun) analyse(cmd *cobra.Command, plan *study.Plan, r study.Recording, progress reporter) (*analysis.Result, error) {
	request, err := plan.Request()
	if err != nil {
		return nil, err
	}
	request.Base().Threads = s.request.Base().Threads
	own := analysisRun{request: request, backend: s.backend, speak: func(kind, text string) {
		// The notes of all subjects would bury their warnings. Their results keep them.
		if kind == "warning" {
			say(cmd.ErrOrStderr(), kind, r.Name()+": "+text)
		}
	}}
	if dir := s.long.Checkpoint; dir != nil {
		own.long.Checkpoint = new(filepath.Join(*dir, r.FileName()))
	}
	if dir := s.options.Results; dir != "" {
		own.output.files = []string{filepath.Join(dir, r.FileName()+".json")}
	}
	done, err := own.do(cmd, r.Files, shard.Whole, progress)
	if err != nil {
		return nil, err
	}
	result, err := own.assemble(done)
	if err != nil || own.output.files == nil {
		return result, err
	}
	return result, own.output.write(io.Discard, result)
}

// shareOf reports one recording's progress as part of the study's.
type shareOf struct {
	whole            reporter
	done, recordings int
}

// expect lets the first recording speak for all.
func (s shareOf) expect(trial func() float64) {
	if s.done == 0 {
		s.whole.expect(func() float64 { return float64(s.recordings) * trial() })
	}
}

func (s shareOf) update(p analysis.Progress) {
	s.whole.update(analysis.Progress{Fraction: (float64(s.done) + p.Fraction) / float64(s.recordings), Done: s.done, Units: s.recordings})
}

func (shareOf) close() {}
