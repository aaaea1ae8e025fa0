package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// A speaker passes on a note or a warning.
type speaker func(kind, text string)

func say(w io.Writer, kind, text string) { fmt.Fprintf(w, "%s: %s\n", kind, render.Printable(text)) }

func speakTo(w io.Writer) speaker { return func(kind, text string) { say(w, kind, text) } }

func silence(_, _ string) {}

func (s speaker) warn(text string) { s("warning", text) }

// remark passes on the notes and warnings that r has beyond those already shown.
func (s speaker) remark(r, shown *analysis.Result) {
	for _, note := range r.Notes[len(shown.Notes):] {
		s("note", note)
	}
	for _, warning := range r.Warnings[len(shown.Warnings):] {
		s.warn(warning)
	}
}

func remark(w io.Writer, r, shown *analysis.Result) { speakTo(w).remark(r, shown) }

// conclude writes a result of which nothing has been said yet.
func conclude(cmd *cobra.Command, out *output, result *analysis.Result) error {
	remark(cmd.ErrOrStderr(), result, new(analysis.Result))
	return out.write(cmd.OutOrStdout(), result)
}
