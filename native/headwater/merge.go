package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/internal/jobs/shard"
	"github.com/headwater-net/headwater/internal/jobs/study"
	"github.com/headwater-net/headwater/shared/analysis"
)

func mergeCommand() *cobra.Command {
	out := new(output)
	cmd := &cobra.Command{
		Use: "merge PART...", Short: "Join the shards of an analysis or a study into its result", Args: needFiles,
		Example: indent(`headwater infer recording.csv --shard 1/2 -o part1.json
headwater infer recording.csv --shard 2/2 -o part2.json
headwater merge part1.json part2.json -o network.json
# A folder stands for the .json files in it
headwater merge parts/`),
		RunE: func(cmd *cobra.Command, names []string) error { return merge(cmd, names, out) },
	}
	out.bind(cmd)
	return cmd
}

func merge(cmd *cobra.Command, names []string, out *output) error {
	var paths []string
	var problems []error
	for _, name := range names {
		inside, err := shardPaths(name)
		paths, problems = append(paths, inside...), append(problems, err)
	}
	if err := out.check(paths); err != nil {
		return err
	}
	texts := make([][]byte, len(paths))
	for i, path := range paths {
		var err error
		texts[i], err = readShard(osFS{cmd.InOrStdin()}, path)
		problems = append(problems, err)
	}
	var result *analysis.Result
	var err error
	if slices.ContainsFunc(texts, study.IsShard) {
		result, err = mergeWith(paths, texts, problems, study.DecodeShard, func(shards []*study.Shard) (*analysis.Result, error) {
			return study.Merge(cmd.Context(), shards)
		})
	} else {
		result, err = mergeWith(paths, texts, problems, shard.Decode, shard.Merge)
	}
	if err != nil {
		return err
	}
	return conclude(cmd, out, result)
}

// mergeWith decodes the texts that could be read, and joins them unless there is any problem.
func mergeWith[S any](
	paths []string, texts [][]byte, problems []error, decode func(string, []byte) (S, error), join func([]S) (*analysis.Result, error),
) (*analysis.Result, error) {
	var shards []S
	for i, text := range texts {
		if text != nil {
			s, err := decode(paths[i], text)
			shards, problems = append(shards, s), append(problems, err)
		}
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return join(shards)
}

// shardPaths returns the .json files in a folder, or else the name itself.
func shardPaths(name string) (paths []string, err error) {
	if info, err := os.Stat(name); err != nil || !info.IsDir() {
		return []string{name}, nil //nolint:nilerr // opening it gives the better message
	}
	entries, err := os.ReadDir(name)
	if err != nil {
		return nil, fault.Inputf("%w", err)
	}
	for _, e := range entries {
		if extension(e.Name()) == ".json" && e.Name()[0] != '.' {
			paths = append(paths, filepath.Join(name, e.Name()))
		}
	}
	if paths == nil {
		return nil, fault.Inputf("%s: all shards are missing; the folder holds no .json file", name)
	}
	return paths, nil
}

func readShard(fsys fs.FS, path string) ([]byte, error) {
	text, err := fs.ReadFile(fsys, path)
	if err == nil {
		// PowerShell's > writes UTF-16.
		text, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	}
	if err != nil {
		return nil, fault.Inputf("%w", err)
	}
	return append([]byte{}, text...), nil // nil stands for unread
}

// writeShard prints the shard unless a file has taken it, so that its work is never lost.
func writeShard(stdout io.Writer, out *output, f sealed.Document, place shard.Place, units int) error {
	text, err := sealed.Marshal(f)
	if err != nil {
		return err
	}
	write := func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	}
	for _, path := range out.files {
		err = errors.Join(err, atomicfile.Write(path, write))
	}
	if out.json || out.files == nil || err != nil {
		return errors.Join(err, write(stdout))
	}
	_, err = fmt.Fprintf(stdout, "Shard %v is done: %d of %d units. `headwater merge` joins all %d shards into the result.\n",
		place, len(place.Units(units)), units, place.Count)
	return err
}
