package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

func groupCommand() *cobra.Command {
	group := new(analysis.Group)
	about := group.About()
	out := &output{analysis: about.Name}
	cmd := &cobra.Command{
		Use: "group RESULT.json...", Short: about.Summary, Example: indent(about.Examples), Args: needFiles,
		RunE: func(cmd *cobra.Command, files []string) error { return acrossSubjects(cmd, out, files, group.Run) },
	}
	bindOptions(cmd, group)
	out.bind(cmd)
	return cmd
}

// acrossSubjects runs a test on stored results, and writes its own.
func acrossSubjects(cmd *cobra.Command, out *output, files []string, test func([]analysis.Subject) (*analysis.Result, error)) error {
	if err := out.check(files); err != nil {
		return err
	}
	var subjects []analysis.Subject
	for _, path := range files {
		r, err := readResult(osFS{cmd.InOrStdin()}, path)
		if err != nil {
			return err
		}
		subjects = append(subjects, analysis.Subject{Name: path, Result: r})
	}
	result, err := test(subjects)
	if err != nil {
		return err
	}
	result.Run.Files = cmd.Flags().Args()
	remark(cmd.ErrOrStderr(), result, new(analysis.Result))
	return out.write(cmd.OutOrStdout(), result)
}

// compareCommand takes recordings, for a test within a subject, or stored
// results, for one between subjects.
func compareCommand() *cobra.Command {
	request, paired := new(analysis.Compare), false
	cmd := analysisCommand(request)
	cmd.Use = "compare A... vs B..."
	cmd.Flags().BoolVar(&paired, "paired", false, "stored results: both sides hold the same subjects in the same order")
	within := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		a, b := sides(args)
		files := slices.Concat(a, b)
		if !slices.ContainsFunc(files, func(path string) bool { return extension(path) == ".json" }) {
			if paired {
				return fault.Inputf("--paired applies to stored results, one for each subject and condition")
			}
			return within(cmd, args)
		}
		if len(a) == 0 || len(b) == 0 {
			return fault.Inputf("put the word vs between the two sets of results, as in: compare a/*.json vs b/*.json")
		}
		contrast := &analysis.Contrast{Paired: paired, Alpha: request.Alpha, Surrogates: request.Surrogates, Seed: request.Seed, NoFDR: request.NoFDR}
		out := &output{analysis: contrast.About().Name}
		out.files, _ = cmd.Flags().GetStringArray("output") // analysisCommand made both flags
		out.json, _ = cmd.Flags().GetBool("json")
		if err := onlyFlags(cmd, "paired", "alpha", "surrogates", "seed", "no-fdr", "output", "json", "threads", "progress"); err != nil {
			return err
		}
		return acrossSubjects(cmd, out, files, func(all []analysis.Subject) (*analysis.Result, error) {
			return contrast.Run(cmd.Context(), all[:len(a)], all[len(a):])
		})
	}
	return cmd
}

func onlyFlags(cmd *cobra.Command, allowed ...string) error {
	var others []string
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if !slices.Contains(allowed, f.Name) {
			others = append(others, "--"+f.Name)
		}
	})
	if others != nil {
		return fault.Inputf("%s: not for stored results, which were analysed already", strings.Join(others, ", "))
	}
	return nil
}

// sides splits arguments at the word vs, which two files alone do not need.
func sides(args []string) (a, b []string) {
	if i := slices.Index(args, "vs"); i >= 0 {
		return args[:i], args[i+1:]
	}
	if len(args) == 2 {
		return args[:1], args[1:]
	}
	return args, nil
}

// readData reads a request's recording, which for a comparison may be two.
func readData(cmd *cobra.Command, request analysis.Request, files []string) (*series.Data, error) {
	read := func(files []string) (*series.Data, error) {
		return analysis.Read(cmd.Context(), request, osFS{cmd.InOrStdin()}, files)
	}
	compare, ok := request.(*analysis.Compare)
	first, second := sides(files)
	if !ok || second == nil {
		return read(files)
	}
	a, err := read(first)
	if err != nil {
		return nil, err
	}
	b, err := read(second)
	if err != nil {
		return nil, err
	}
	if compare.FirstTrials != 0 && compare.FirstTrials != len(a.Trials) {
		return nil, fault.Inputf("--first-trials is %d, but the first condition has %d trials; drop it", compare.FirstTrials, len(a.Trials))
	}
	compare.FirstTrials = len(a.Trials)
	return analysis.JoinConditions(a, b)
}
