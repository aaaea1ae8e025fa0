package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/format"
)

// optionFlag holds a flag's text until the command runs.
type optionFlag struct {
	option.Option
	texts []string
}

func (f *optionFlag) String() string { return "" }
func (f *optionFlag) Type() string   { return f.Kind }

func (f *optionFlag) Set(text string) error {
	f.texts = append(f.texts, text)
	return nil
}

// bindOptions gives cmd a flag for each option of settings, and fills them in
// before it runs. A repeated list flag adds to the list.
func bindOptions(cmd *cobra.Command, settings any) {
	var flags []*optionFlag
	for _, o := range option.Describe(settings) {
		help := o.Help
		if o.Choices != nil {
			help += " [" + strings.Join(o.Choices, "|") + "]"
		}
		if o.Default != "" {
			help += " (default " + o.Default + ")"
		}
		f := &optionFlag{Option: o}
		if flag := cmd.Flags().VarPF(f, o.Name, "", help); o.Kind == "bool" {
			flag.NoOptDefVal = "true"
		}
		flags = append(flags, f)
	}
	cmd.Flags().SortFlags = false
	cmd.SetUsageFunc(usage)
	earlier := cmd.PreRunE
	cmd.PreRunE = func(cmd *cobra.Command, args []string) error {
		for _, f := range flags {
			if err := f.apply(settings); err != nil {
				return err
			}
		}
		if earlier != nil {
			return earlier(cmd, args)
		}
		return nil
	}
}

func (f *optionFlag) apply(settings any) error {
	if f.texts == nil {
		return nil
	}
	text := f.texts[len(f.texts)-1]
	if f.Kind == "list" {
		text = strings.Join(f.texts, ",")
	}
	if strings.TrimSpace(text) == "" && f.Kind == "bool" {
		return fault.Inputf("--%s= needs true or false", f.Name)
	}
	return option.Set(settings, f.Name, text)
}

// usage lists the flags for reading files apart, after those that matter more often.
func usage(cmd *cobra.Command) error {
	const width = 100
	own, reading := pflag.NewFlagSet("", 0), pflag.NewFlagSet("", 0)
	own.SortFlags, reading.SortFlags = false, false
	readers := option.Describe(new(format.Options))
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if f, ok := flag.Value.(*optionFlag); ok && slices.ContainsFunc(readers, func(o option.Option) bool { return o.Help == f.Help }) {
			reading.AddFlag(flag)
		} else {
			own.AddFlag(flag)
		}
	})
	text := fmt.Sprintf("Usage:\n  %s\n", cmd.UseLine())
	if cmd.HasExample() {
		text += "\nExamples:\n" + cmd.Example + "\n"
	}
	text += "\nFlags:\n" + own.FlagUsagesWrapped(width)
	if reading.HasFlags() {
		text += "\nFlags for reading files:\n" + reading.FlagUsagesWrapped(width)
	}
	_, err := fmt.Fprint(cmd.OutOrStderr(), text)
	return err
}

// needFiles refuses a command line without a file.
func needFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fault.Inputf("name a file to read, or - for standard input")
	}
	return nil
}

func indent(text string) string { return "  " + strings.ReplaceAll(text, "\n", "\n  ") }
