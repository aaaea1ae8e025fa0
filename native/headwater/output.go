package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/present/export"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// output is where a result goes.
type output struct {
	files []string
	json  bool
	// analysis names what made the result, where that is known beforehand.
	analysis string
}

func (o *output) bind(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&o.files, "output", "o", nil, "also write the result to this `file`, by its extension: "+export.Extensions())
	cmd.Flags().BoolVar(&o.json, "json", false, "print the result as JSON")
}

func extensions[T any](table map[string]T) string {
	return strings.Join(slices.Sorted(maps.Keys(table)), ", ")
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// check finds a bad output path before the work starts.
func (o *output) check(inputs []string) error {
	for _, path := range o.files {
		if _, err := export.For(path, o.analysis); err != nil {
			return err
		}
		if err := checkPath(path, inputs); err != nil {
			return err
		}
	}
	return nil
}

// checkOutput refuses a path that has no writer in table, is an input, or cannot be written.
func checkOutput[T any](table map[string]T, path string, inputs []string) error {
	if _, ok := table[extension(path)]; !ok {
		return fault.Inputf("-o %s: the extension must be one of %s", path, extensions(table))
	}
	return checkPath(path, inputs)
}

func checkPath(path string, inputs []string) error {
	if err := fileGuard.writes(path); err != nil {
		return err
	}
	for _, input := range inputs {
		info, err := os.Stat(input)
		if err != nil {
			continue // reading it gives the message
		}
		if err := fileGuard.reads(info); err != nil {
			return err
		}
	}
	return atomicfile.Check(path)
}

// writeFile replaces a file, unless the command has read it.
func writeFile(path string, write func(io.Writer) error) error {
	if err := fileGuard.writes(path); err != nil {
		return err
	}
	return atomicfile.Write(path, write)
}

// write tries every destination, so that one failing does not lose the result.
func (o *output) write(stdout io.Writer, r *analysis.Result) error {
	var errs []error
	for _, path := range o.files {
		write, err := export.For(path, r.Analysis)
		if err == nil {
			err = writeFile(path, func(w io.Writer) error { return write(w, r) })
		}
		errs = append(errs, err)
	}
	if err := o.print(stdout, r); !isUnheard(err) {
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

func (o *output) print(w io.Writer, r *analysis.Result) error {
	if o.json {
		return render.JSON(w, r)
	}
	// Local values fill screens, so they are printed only if no file takes them.
	if err := render.Text(w, r); err != nil || len(r.Local) == 0 || len(o.files) > 0 {
		return err
	}
	fmt.Fprintln(w)
	return render.Findings(r).WriteText(w)
}
