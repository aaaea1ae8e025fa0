package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/jobs/study"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

func groupCommand() *cobra.Command {
	group := new(analysis.Group)
	about := group.About()
	out := &output{analysis: about.Name}
	cmd := &cobra.Command{
		Use: "group RESULT.json... | TABLE", Short: about.Summary, Example: indent(about.Examples), Args: needFiles,
		RunE: func(cmd *cobra.Command, files []string) error {
			names, files, err := groupInputs(cmd, group, files)
			if err != nil {
				return err
			}
			return acrossSubjects(cmd, out, names, files, func(all []analysis.Subject) (*analysis.Result, error) {
				return group.RunContext(cmd.Context(), all)
			})
		},
	}
	bindOptions(cmd, group)
	out.bind(cmd)
	return cmd
}

// groupInputs returns the subjects' names and files: the arguments, or those of a
// table, which may also give the group its numbers.
func groupInputs(cmd *cobra.Command, group *analysis.Group, args []string) (names, files []string, err error) {
	if len(args) > 1 || !slices.Contains([]string{".csv", ".tsv"}, extension(args[0])) {
		return args, args, nil
	}
	column := group.Correlate
	if group.Numbers != "" {
		column = ""
	}
	recordings, err := readTable(cmd, args[0], column)
	if err != nil {
		return nil, nil, err
	}
	for _, r := range recordings {
		if len(r.Files) > 1 || r.Condition != recordings[0].Condition {
			return nil, nil, fault.Inputf("%s: group takes one result for each subject, in one condition, and %s breaks that; for two conditions, use compare", args[0], r.Name())
		}
		names, files = append(names, r.Subject), append(files, r.Files[0])
	}
	group.Numbers = cmp.Or(group.Numbers, study.Numbers(recordings))
	return names, files, nil
}

// acrossSubjects runs a test on stored results, and writes its own.
func acrossSubjects(cmd *cobra.Command, out *output, names, files []string, test func([]analysis.Subject) (*analysis.Result, error)) error {
	if err := out.check(files); err != nil {
		return err
	}
	var subjects []analysis.Subject
	for i, path := range files {
		r, err := readResult(osFS{cmd.InOrStdin()}, path)
		if err != nil {
			return err
		}
		subjects = append(subjects, analysis.Subject{Name: names[i], Result: r})
	}
	result, err := test(subjects)
	if err != nil {
		return err
	}
	result.Run.Files = cmd.Flags().Args()
	return conclude(cmd, out, result)
}

// storedOptions are those of compare that apply to stored results alone.
type storedOptions struct {
	Test       string `json:"test" default:"auto" enum:"auto,scores,values" help:"stored results: scores compares every pair's scores, and values those of links; auto takes scores where it can"`
	Baseline   string `json:"baseline" help:"stored results: compare each window's change from the windows within this start:end"`
	AllowMixed bool   `json:"allow_mixed" help:"stored results: go on although they differ in estimator, measure, lags or preparation"`
}

// compareCommand takes recordings, for a test within a subject, or stored
// results, for one between subjects.
func compareCommand() *cobra.Command {
	request, paired, stored := new(analysis.Compare), false, storedOptions{}
	cmd := analysisCommand(request)
	cmd.Use = "compare A... vs B..."
	cmd.Flags().BoolVar(&paired, "paired", false, "stored results: both sides hold the same subjects in the same order")
	bindOptions(cmd, &stored)
	within := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		a, b := sides(args)
		files := slices.Concat(a, b)
		if !slices.ContainsFunc(files, func(path string) bool { return extension(path) == ".json" }) {
			if flags := option.Args(&stored); paired || flags != nil {
				return fault.Inputf("%s applies to stored results, one for each subject and condition", append(flags, "--paired")[0])
			}
			return within(cmd, args)
		}
		if len(a) == 0 || len(b) == 0 {
			return fault.Inputf("put the word vs between the two sets of results, as in: compare a/*.json vs b/*.json")
		}
		err := onlyFlags(cmd, "paired", "test", "baseline", "allow-mixed", "conditions", "off", "defaults",
			"alpha", "surrogates", "seed", "no-fdr", "output", "json", "threads", "progress")
		if err != nil {
			return err
		}
		contrast := newContrast(request, stored, a, b)
		contrast.Paired = paired
		out := &output{analysis: contrast.About().Name}
		out.files, _ = cmd.Flags().GetStringArray("output") // analysisCommand made both flags
		out.json, _ = cmd.Flags().GetBool("json")
		return acrossSubjects(cmd, out, files, files, func(all []analysis.Subject) (*analysis.Result, error) {
			return contrast.Run(cmd.Context(), all[:len(a)], all[len(a):])
		})
	}
	return cmd
}

// newContrast names the conditions as asked, or else after their folders.
func newContrast(r *analysis.Compare, o storedOptions, a, b []string) *analysis.Contrast {
	c := &analysis.Contrast{
		Alpha: r.Alpha, Surrogates: r.Surrogates, Seed: r.Seed, NoFDR: r.NoFDR, Test: o.Test,
		AcrossSubjects: analysis.AcrossSubjects{Baseline: o.Baseline, AllowMixed: o.AllowMixed, Off: strings.Join(r.Off, ","), Defaults: r.Defaults},
	}
	switch x, y := sharedFolder(a), sharedFolder(b); {
	case len(r.Conditions) > 0:
		c.SetConditions(r.Conditions...)
	case x != "" && y != "" && x != y:
		c.SetConditions(x, y)
	}
	return c
}

// sharedFolder is the name of the folder that holds all the files, or "".
func sharedFolder(files []string) string {
	dir := filepath.Dir(files[0])
	if strings.Trim(dir, `./\`) == "" || slices.ContainsFunc(files, func(path string) bool { return filepath.Dir(path) != dir }) {
		return ""
	}
	return filepath.Base(dir)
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
