package analysis_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

func edgesIn(t *testing.T, text string) []analysis.Edge {
	t.Helper()
	var r analysis.Result
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatal(err)
	}
	return r.Edges
}

func TestResultsOfTheFirstReleaseGetEdges(t *testing.T) {
	for _, name := range strings.Fields("compare contrast direction ensemble estimate group infer spikes-network spikes-pair") {
		text, err := os.ReadFile("testdata/format1/" + name + ".json")
		if err != nil {
			t.Fatal(err)
		}
		edges := edgesIn(t, string(text))
		if edges == nil {
			t.Errorf("%s has no list of edges", name)
		}
		for _, e := range edges {
			if e.Source == "" || e.Target == "" || e.Value == 0 {
				t.Errorf("%s has the edge %+v", name, e)
			}
		}
	}
}

func TestWhatAnEdgeIs(t *testing.T) {
	for _, c := range []struct{ analysis, findings, want string }{
		{
			"infer", `"links": [{"source": "a", "target": "b", "lag": 0, "lags": [0], "value": 1, "p": 0.5}], "targets": [{"name": "b", "q": 0.75}]`,
			`[{"source":"a","target":"b","value":1,"lag":0,"lags":[0],"p":0.5,"q":0.75,"undirected":true}]`,
		},
		{
			"ensemble", `"windows": [{"start": 2, "end": 9, "links": [{"source": "a", "target": "b", "lag": 0, "lags": [0, 3], "value": 1, "doubts": ["x"]}]}]`,
			`[{"source":"a","target":"b","value":1,"doubts":["x"],"lag":0,"lags":[0,3],"p":0,"start":2,"end":9}]`,
		},
		{
			"contrast", `"differences": [{"source": "a", "target": "b", "a": 1, "b": 3, "difference": -2, "significant": true}, {"source": "b", "target": "a"}]`,
			`[{"source":"a","target":"b","value":-2,"p":0,"q":0,"a":1,"b":3}]`,
		},
		{"estimate", `"value": 2`, `[{"source":"","target":"","value":2}]`},
		{"infer", `"notes": []`, `null`},
	} {
		got, _ := json.Marshal(edgesIn(t, fmt.Sprintf(`{"format": 1, "analysis": %q, "settings": {}, %s}`, c.analysis, c.findings)))
		if string(got) != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.analysis, got, c.want)
		}
	}
	edges := edgesIn(t, `{"format": 1, "analysis": "direction", "settings": {}, "pairs": [{"index": 0.5, "verdict": "a->b",
		"forward": {"source": "a", "target": "b", "significant": true, "corrected": 3}, "backward": {"source": "b", "target": "a", "significant": true, "corrected": 1}}]}`)
	if len(edges) != 2 || edges[1].Value != 1 || *edges[1].Index != -0.5 {
		t.Errorf("the weaker direction of a pair must be an edge too: %+v", edges)
	}
}
