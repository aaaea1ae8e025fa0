package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/jobs/shard"
	"github.com/headwater-net/headwater/internal/present/export"
	"github.com/headwater-net/headwater/shared/analysis"
)

func reportCommand() *cobra.Command {
	out := new(output)
	cmd := &cobra.Command{
		Use: "report RESULT.json", Short: "Write a saved result as a report, figures, tables or graphs", Args: cobra.ExactArgs(1),
		Example: indent(`# Writes network.html, with figures and a methods paragraph
headwater report network.json
# Two figures for a paper
headwater report network.json -o fig1.pdf -o fig2.matrix.pdf
# For Gephi or NetworkX, and for MATLAB
headwater report network.json -o network.graphml -o network.mat`),
		RunE: func(cmd *cobra.Command, args []string) error { return report(cmd, args[0], out) },
	}
	out.bind(cmd)
	return cmd
}

func report(cmd *cobra.Command, path string, out *output) error {
	result, err := readResult(osFS{cmd.InOrStdin()}, path)
	if err != nil {
		return err
	}
	out.analysis = result.Analysis
	beside := out.files == nil && !out.json && path != "-"
	if beside {
		out.files = []string{strings.TrimSuffix(path, filepath.Ext(path)) + ".html"}
		if !absentOrReport(out.files[0]) {
			return fault.Inputf("%s exists and is not a Headwater report; name the file to write with -o", out.files[0])
		}
	}
	if err := out.check([]string{path}); err != nil {
		return err
	}
	remark(cmd.ErrOrStderr(), result, new(analysis.Result))
	if err = out.write(cmd.OutOrStdout(), result); err == nil && beside {
		fmt.Fprintln(cmd.ErrOrStderr(), "wrote", out.files[0])
	}
	return err
}

// absentOrReport says whether a file that the user did not name may be replaced.
func absentOrReport(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	defer f.Close()
	head, _ := bufio.NewReader(f).Peek(512) // a shorter file gives what it has
	return strings.Contains(string(head), export.ReportMark)
}

// readResult reads the saved result of a whole analysis.
func readResult(fsys fs.FS, path string) (*analysis.Result, error) {
	f, err := fsys.Open(path)
	if err != nil {
		return nil, fault.Inputf("%w", err)
	}
	defer f.Close()
	// PowerShell's > writes UTF-16. A decoder also stops at once in a large recording.
	var text json.RawMessage
	decoder := json.NewDecoder(transform.NewReader(f, unicode.BOMOverride(transform.Nop)))
	if err := decoder.Decode(&text); err != nil {
		return nil, fault.Inputf("%s is not a whole JSON result (%w); save one with -o NAME.json", path, err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, fault.Inputf("%s is not one JSON result: more follows its first value; save one with -o NAME.json", path)
	}
	if part, err := shard.Decode(path, text); err == nil {
		return nil, fault.Inputf("%s is shard %v of an analysis, not its result; join the shards with `headwater merge`", path, part.Shard)
	}
	result := new(analysis.Result)
	if err = json.Unmarshal(text, result); err == nil {
		err = export.Check(result)
	}
	if err != nil {
		return nil, fault.Inputf("%s: %w", path, err)
	}
	return result, nil
}
