package analysis_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

// lost names a part of stored that kept lacks or has changed. kept may have more keys,
// and its numbers may differ by a share of tolerance.
func lost(stored, kept any, path string, tolerance float64) string {
	switch s := stored.(type) {
	case map[string]any:
		k, _ := kept.(map[string]any)
		for key, value := range s {
			if where := lost(value, k[key], path+"."+key, tolerance); where != "" {
				return where
			}
		}
	case []any:
		k, _ := kept.([]any)
		if len(k) != len(s) {
			return path
		}
		for i, value := range s {
			if where := lost(value, k[i], fmt.Sprintf("%s[%d]", path, i), tolerance); where != "" {
				return where
			}
		}
	case float64:
		if k, ok := kept.(float64); !ok || math.Abs(s-k) > tolerance*math.Abs(s) {
			return path
		}
	default:
		if stored != kept {
			return path
		}
	}
	return ""
}

// The samples stand for users' results, and must never be written anew.
func TestStoredResultsOpenWhole(t *testing.T) {
	paths, _ := filepath.Glob("testdata/format*/*.json")
	kinds := map[string]bool{}
	for _, path := range paths {
		var result analysis.Result
		var stored, kept any
		text, err := os.ReadFile(path)
		if err == nil {
			err = json.Unmarshal(text, &result)
		}
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		again, err := json.Marshal(&result)
		if err != nil || json.Unmarshal(text, &stored) != nil || json.Unmarshal(again, &kept) != nil {
			t.Fatalf("%s does not survive JSON: %v", path, err)
		}
		if where := lost(stored, kept, "result", 0); where != "" {
			t.Errorf("%s: %s was lost or changed", path, where)
		}
		kinds[result.Analysis] = true
	}
	for _, request := range analysis.Requests() {
		if name := request.About().Name; !kinds[name] {
			t.Errorf("there is no stored sample of %s", name)
		}
	}
}
