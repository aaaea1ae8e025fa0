package analysis_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

// The results in testdata/frozen were written by release 0.1.0, and must never be
// written anew. Each line of cases.txt has a name, a data file and a request.
func TestTheFirstReleasesResultsComeAgain(t *testing.T) {
	const folder = "testdata/frozen"
	cases, err := os.ReadFile(filepath.Join(folder, "cases.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(cases)) {
		words := strings.Fields(line)
		t.Run(words[0], func(t *testing.T) {
			request, err := analysis.NewRequest(words[2])
			if err != nil {
				t.Fatal(err)
			}
			data, err := analysis.Read(t.Context(), request, os.DirFS(folder), words[1:2])
			if err != nil {
				t.Fatal(err)
			}
			again := stored(t, analysed(t, data, "%s defaults=0.1.0", strings.Join(words[2:], " ")))
			text, err := os.ReadFile(filepath.Join(folder, words[0]+".json"))
			var then, now any
			if err != nil || json.Unmarshal(text, &then) != nil || json.Unmarshal([]byte(again), &now) != nil {
				t.Fatalf("the results cannot be read: %v", err)
			}
			if words[0] == "infer-slow" {
				// That release's values without conditions were too high under a Theiler window.
				for _, target := range then.(map[string]any)["targets"].([]any) {
					delete(target.(map[string]any), "storage")
				}
			}
			// Gaussian values and fitted tails agree to 1e-9 between processors.
			if where := lost(then, now, "result", 1e-7); where != "" {
				t.Errorf("%s has changed", where)
			}
		})
	}
}
