package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

// dataWriters has a writer for each extension that data can be saved with.
var dataWriters = map[string]func(io.Writer, *series.Data) error{".csv": format.WriteCSV, ".npy": format.WriteNPY}

func simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "simulate SYSTEM", Short: "Write test data and its true network",
		Example: indent(`# Writes data.csv, and the true links to data.truth.json
headwater simulate var --processes 10 --samples 5000 -o data.csv
headwater simulate logistic | headwater infer -`),
		// Cobra comes here only if no system's own command matches.
		RunE: func(_ *cobra.Command, args []string) error {
			_, err := simulate.NewSystem(strings.Join(args, " "))
			return err
		},
	}
	for _, system := range simulate.Systems() {
		name, summary := system.About()
		s := &simulation{system: system}
		sub := &cobra.Command{Use: name, Short: summary, Args: cobra.NoArgs, RunE: s.run}
		if strings.Contains(name, "-") {
			sub.Aliases = []string{strings.ReplaceAll(name, "-", "_")}
		}
		bindOptions(sub, system)
		sub.Flags().StringVarP(&s.data, "output", "o", "", "write the data to this `file` ("+extensions(dataWriters)+"), not to standard output")
		sub.Flags().StringVar(&s.truth, "truth", "", "write the true network to this JSON `file` (default NAME.truth.json beside -o)")
		sub.Flags().BoolVar(&s.json, "json", false, "print the true network as JSON")
		cmd.AddCommand(sub)
	}
	return cmd
}

type simulation struct {
	system      simulate.System
	data, truth string
	json        bool
}

func (s *simulation) run(cmd *cobra.Command, _ []string) error {
	if s.data != "" {
		if err := checkOutput(dataWriters, s.data, nil); err != nil {
			return err
		}
		if s.truth == "" {
			s.truth = strings.TrimSuffix(s.data, filepath.Ext(s.data)) + ".truth.json"
		}
	}
	if s.truth != "" {
		if err := checkOutput(map[string]bool{".json": true}, s.truth, nil); err != nil {
			return err
		}
	}
	data, truth, err := simulate.Run(cmd.Context(), s.system)
	if err != nil {
		return err
	}
	// The true network is shown wherever the data is not.
	shown := cmd.OutOrStdout()
	if s.data != "" {
		err = atomicfile.Write(s.data, func(w io.Writer) error { return dataWriters[extension(s.data)](w, data) })
	} else {
		err, shown = format.WriteCSV(shown, data), cmd.ErrOrStderr()
	}
	if err == nil && s.truth != "" {
		err = atomicfile.Write(s.truth, func(w io.Writer) error { return render.JSON(w, truth) })
	}
	if err != nil {
		return err
	}
	for _, note := range lostInWriting(data, extension(s.data) == ".npy") {
		say(cmd.ErrOrStderr(), "note", note)
	}
	if s.json {
		return render.JSON(shown, truth)
	}
	return showTruth(shown, truth)
}

func showTruth(w io.Writer, truth *simulate.Truth) error {
	if len(truth.Links) == 0 {
		_, err := fmt.Fprintln(w, "The true network has no links.")
		return err
	}
	fmt.Fprintln(w, "The true network:")
	return render.Table{Header: []string{"source", "target", "lag", "weight"}, Rows: func(yield func([]any) bool) {
		for _, l := range truth.Links {
			if !yield([]any{l.Source, l.Target, l.Lag, l.Weight}) {
				return
			}
		}
	}}.WriteText(w)
}
