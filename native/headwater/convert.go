package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"sync"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/series"
)

type conversion struct {
	settings analysis.Conversion
	output   string
	json     bool
}

func convertCommand() *cobra.Command {
	c := new(conversion)
	cmd := &cobra.Command{
		Use: "convert FILE...", Short: "Show what is read from a file, and save it as CSV or NumPy",
		Example: indent(`# What is in this file?
headwater convert recording.edf
# Trials around a marker, at a quarter of the rate
headwater convert raw.vhdr --epochs S1 --from -200ms --to 800ms --decimate 4 -o trials.csv
# Sorted spikes, counted in bins
headwater convert kilosort_folder --bin 5ms -o counts.npy`),
		Args: needFiles, RunE: c.run,
	}
	bindOptions(cmd, &c.settings)
	cmd.Flags().StringVarP(&c.output, "output", "o", "", "write the data to this `file` ("+extensions(dataWriters)+"), or with - as CSV to standard output")
	cmd.Flags().BoolVar(&c.json, "json", false, "print the summary as JSON")
	return cmd
}

func (c *conversion) run(cmd *cobra.Command, files []string) error {
	if c.output != "" && c.output != "-" {
		if err := checkOutput(dataWriters, c.output, files); err != nil {
			return err
		}
	}
	data, err := analysis.Convert(cmd.Context(), c.settings, osFS{cmd.InOrStdin()}, files)
	if err != nil {
		return err
	}
	s := summarise(data)
	shown := cmd.OutOrStdout()
	switch c.output {
	case "":
	case "-":
		err, shown = format.WriteCSV(shown, data), cmd.ErrOrStderr()
	default:
		err = writeFile(c.output, func(w io.Writer) error { return dataWriters[extension(c.output)](w, data) })
	}
	if err != nil {
		return err
	}
	if c.output != "" {
		s.Notes = append(s.Notes, lostInWriting(data, extension(c.output) == ".npy")...)
	}
	remark(cmd.ErrOrStderr(), &analysis.Result{Notes: s.Notes, Warnings: s.Warnings}, new(analysis.Result))
	if c.json {
		return render.JSON(shown, s)
	}
	return s.writeText(shown)
}

// lostInWriting says which flags give back what the written file cannot hold.
func lostInWriting(d *series.Data, array bool) (notes []string) {
	if array && d.Events {
		notes = append(notes, "the array has a column per unit, padded with NaN, and no names; read it with --axes sp --spike-times")
	} else if array {
		axes := "sp"
		if len(d.Trials) > 1 {
			axes = "rsp"
		}
		notes = append(notes, "the array has no names; read it with --axes "+axes)
	}
	if d.Rate > 0 {
		note := fmt.Sprintf("the output has no times; read it with --rate %.10g", d.Rate)
		if d.Start != 0 {
			note += fmt.Sprintf(", and its time 0 is the input's %.10g s", d.Start)
		}
		notes = append(notes, note)
	}
	return notes
}

// summary is what convert prints.
type summary struct {
	Format    int                        `json:"format"`
	Processes []string                   `json:"processes"`
	Events    bool                       `json:"events"`
	Trials    int                        `json:"trials"`
	Samples   int                        `json:"samples"`
	Rate      float64                    `json:"rate,omitempty"`
	Start     float64                    `json:"start,omitempty"`
	Step      *series.Step               `json:"step,omitempty"`
	Positions map[string]series.Position `json:"positions,omitempty"`
	Columns   []processSummary           `json:"columns"`
	Warnings  []string                   `json:"warnings"`
	Notes     []string                   `json:"notes"`
}

type processSummary struct {
	Name    string   `json:"name"`
	Unit    string   `json:"unit,omitempty"`
	Symbols []string `json:"symbols,omitempty"`
	// Values counts samples or spikes, without the gaps.
	Values int       `json:"values"`
	Gaps   int       `json:"gaps"`
	First  []float64 `json:"first"`
	Min    float64   `json:"min"`
	Max    float64   `json:"max"`
}

func summarise(d *series.Data) summary {
	s := summary{
		Format: analysis.Format, Processes: d.Names, Events: d.Events, Trials: len(d.Trials), Rate: d.Rate, Start: d.Start,
		Step: d.Step, Positions: d.Positions,
		Warnings: append([]string{}, d.Warnings...), Notes: append([]string{}, d.Notes...),
	}
	if !d.Events {
		s.Samples = d.Samples()
	}
	for p, name := range d.Names {
		c := processSummary{Name: name, First: []float64{}}
		if d.Units != nil {
			c.Unit = d.Units[p]
		}
		if d.Symbols != nil {
			c.Symbols = d.Symbols[p]
		}
		s.Columns = append(s.Columns, c)
	}
	var all sync.WaitGroup
	for p := range s.Columns {
		all.Go(func() {
			for _, t := range d.Trials {
				s.Columns[p].add(t.Values[p])
			}
		})
	}
	all.Wait()
	return s
}

func (c *processSummary) add(values []float64) {
	for i := 0; i < len(values) && len(c.First) < 3; i++ {
		if v := values[i]; !math.IsNaN(v) {
			if c.First = append(c.First, v); len(c.First) == 1 {
				c.Min, c.Max = v, v
			}
		}
	}
	least, most, gaps := c.Min, c.Max, 0
	for _, v := range values {
		switch {
		case v >= least && v <= most:
		case math.IsNaN(v):
			gaps++
		default:
			least, most = min(least, v), max(most, v)
		}
	}
	c.Min, c.Max, c.Gaps, c.Values = least, most, c.Gaps+gaps, c.Values+len(values)-gaps
}

func (c processSummary) spell(values ...float64) (text string) {
	for i, v := range values[:min(len(values), c.Values)] {
		if i > 0 {
			text += ", "
		}
		if c.Symbols != nil {
			text += c.Symbols[int(v)]
		} else {
			text += fmt.Sprintf("%.7g", v)
		}
	}
	return text
}

func (s summary) writeText(w io.Writer) error {
	line := fmt.Sprintf("Processes: %d. Samples: %d", len(s.Processes), s.Samples)
	header := []string{"process", "unit", "gaps", "min", "max", "first values"}
	if s.Events {
		line, header = fmt.Sprintf("Spike trains: %d", len(s.Processes)), []string{"unit", "spikes", "first", "last"}
	}
	line += fmt.Sprintf(". Trials: %d.", s.Trials)
	if s.Step != nil {
		line += fmt.Sprintf(" Step: %d × %s.", s.Step.Count, s.Step.Unit)
	} else if s.Rate > 0 {
		line += fmt.Sprintf(" Rate: %.7g Hz, from %.7g s.", s.Rate, s.Start)
	}
	if len(s.Positions) > 0 {
		line += fmt.Sprintf(" Positions: %d.", len(s.Positions))
	}
	fmt.Fprint(w, line, "\n\n")
	return render.Table{Header: header, Rows: func(yield func([]any) bool) {
		for _, c := range s.Columns {
			row := []any{c.Name, cmp.Or(c.Unit, "-"), c.Gaps, c.spell(c.Min), c.spell(c.Max), c.spell(c.First...)}
			if s.Events {
				row = []any{c.Name, c.Values, c.spell(c.Min), c.spell(c.Max)}
			} else if c.Symbols != nil {
				row[1], row[3], row[4] = fmt.Sprintf("%d categories", len(c.Symbols)), "-", "-"
			}
			if !yield(row) {
				return
			}
		}
	}}.WriteText(w)
}
