// Package layers checks that imports run one way.
package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/headwater-net/headwater/"

// A package may import from its own layer and from those before it.
var layers = [][]string{
	{"internal/base", "shared/series"},
	{"shared/internal/kernels", "shared/search"},
	{"shared/internal/stats"},
	{"shared/internal/methods", "shared/format", "shared/simulate"},
	{"shared/analysis"},
	{"internal/present", "internal/jobs", "internal/gpu", "internal/companion", "shaders", "cuda"},
	{"bridge"},
	{"native", "wasm", "tests"},
}

func layerOf(folder string) int {
	return slices.IndexFunc(layers, func(roots []string) bool {
		return slices.ContainsFunc(roots, func(root string) bool { return strings.HasPrefix(folder+"/", root+"/") })
	})
}

// It reads the files themselves, so that no build tag hides an import.
func TestNoImportRunsUpwards(t *testing.T) {
	root, imports := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "node_modules"):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		own := layerOf(path.Dir(name))
		if own < 0 {
			t.Errorf("%s is in no layer", name)
		}
		for _, spec := range file.Imports {
			folder, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			if !ours {
				continue
			}
			imports++
			if layerOf(folder) > own {
				t.Errorf("%s imports %s, which is in a higher layer", name, folder)
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Fatalf("%d imports were read: %v", imports, err)
	}
}
