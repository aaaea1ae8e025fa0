package export

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

func opened(text string) *analysis.Result {
	r := new(analysis.Result)
	return must(r, json.Unmarshal([]byte(text), r))
}

// monthly is a network on a calendar, with one link of each standing and the further keys given.
func monthly(estimator, further string) *analysis.Result {
	return opened(fmt.Sprintf(`{"format": 1, "analysis": "infer", "processes": ["a", "b", "c"],
		"settings": {"estimator": %q, "null": "shift", "surrogates": 200, "min_lag": 0, "max_lag": 6, "alpha": 0.05, "measure": "te"},
		"data": {"trials": 1, "samples": 400, "rate": 3.8e-7, "step": {"count": 1, "unit": "month"}}, "run": {"version": "0.2.0"},
		"links": [
			{"source": "a", "target": "b", "lag": 5, "lags": [5], "value": 0.25, "p": 0.0001, "p_from": "counted", "sign": -1, "interval": [0.125, 0.5], "found_by": "ksg", "marginal": ["lag"]},
			{"source": "b", "target": "c", "lag": 1, "lags": [1], "value": 0.5, "p": 0.01, "doubts": ["shared_source"]},
			{"source": "c", "target": "a", "lag": 0, "lags": [0], "value": 0.75, "p": 0.01}],
		"doubts": [{"name": "shared_source", "reason": "One source.", "remedy": "Use pairs."}],
		"same_time": [{"a": "a", "b": "c", "value": 0.2, "p": 0.001}] %s}`, estimator, further))
}

func check(t *testing.T, what, text string, says, omits []string) {
	t.Helper()
	for _, words := range says {
		if !strings.Contains(text, words) {
			t.Errorf("%s lacks %q:\n%s", what, words, text)
		}
	}
	for _, words := range omits {
		if strings.Contains(text, words) {
			t.Errorf("%s has %q:\n%s", what, words, text)
		}
	}
}

func TestEveryFileTellsSureDoubtedAndUndirectedLinksApart(t *testing.T) {
	r := monthly("ksg", "")
	for file, says := range map[string][]string{
		".txt": {"5 (5 months)", "1 (1 month)", "0.1250 to 0.5000", "marginal lag", "no direction", "Doubted links", "3 links: 2 sure, 1 doubted.",
			"shared_source (1 link): One source.", "To settle it: Use pairs.", "Dependence within one sample"},
		".html": {"3 links: 2 sure, 1 doubted.", `<section class="doubted">`, "Use pairs.", "Dependence within one sample"},
		".csv": {"source,target,lag,lags,value,p,unit,lag_time,time_unit,doubted,doubts,directed,sign,interval_low,interval_high,",
			"a,b,5,5,0.25,0.0001,nats,5,months,false,,true,-1,0.125,0.5,", "b,c,1,1,0.5,0.01,nats,1,months,true,shared_source,", "c,a,0,0,0.75,0.01,nats,0,months,false,,false,"},
		".matrix.csv":      {"a,0,0.25,0\nb,0,0,0.5\n"},
		".sure_matrix.csv": {"a,0,0.25,0\nb,0,0,0\n"},
		".same_time.csv":   {"a,c,0.2,0.001,nats"},
		".graphml":         {`"doubts">shared_source<`, `"directed">false<`, `"same_time">`},
		".dot":             {`"b" -> "c" [label="1?", penwidth=2.83, color="#8c8c8c", style=dashed,`, `[label="0", penwidth=4.00, color="#009e73", dir=none,`, `"a" -> "c" [same_time=true`},
		".svg":             {">doubted<", ">lowers its target<", ">same time, no direction<", "the lag in months", ">5<"},
		".matrix.svg":      {"Crosses mark doubted links."},
		".intervals.svg":   {"Crosses mark doubted links.", ">lowers<"},
	} {
		check(t, file, written(r, file), says, nil)
	}
	// Of four lines only the two directed links have a head, which is a closed path without a stroke.
	if heads := strings.Count(written(r, ".svg"), `Z" fill="#d55e00"`) + strings.Count(written(r, ".svg"), `Z" fill="#8c8c8c"`); heads != 2 ||
		strings.Contains(written(r, ".svg"), `Z" fill="#009e73"`) {
		t.Errorf("%d arrows have heads, or a tie has one", heads)
	}
}

func TestMethodsComeFromTheDecisions(t *testing.T) {
	paragraph, _ := methodsOf(monthly("gaussian", `, "decisions": [{"rule": "drift", "target": "b", "text": "Drifts were guarded."},
		{"rule": "drift", "target": "c", "text": "Drifts were guarded."}, {"rule": "other", "text": "All was well."}]`))
	// A p far below 1 in 200 says nothing of how it was obtained.
	check(t, "the paragraph", paragraph, []string{"Drifts were guarded (for b and c). All was well.", "Headwater 0.2.0", "steps of 1 month", "1 link for shared source"},
		[]string{"tail", "Kraskov", "did not record"})

	unknown := monthly("ksg", `, "targets": [{"name": "b", "p": 0.5, "p_from": "fitted"}]`)
	unknown.Settings.(*analysis.Infer).Estimator = "future"
	paragraph, references := methodsOf(unknown)
	check(t, "an unknown estimator's paragraph", paragraph+strings.Join(references, " "), []string{"the future estimator", "tail fitted"}, []string{"Kraskov"})

	old := opened(string(must(os.ReadFile("../../../shared/analysis/testdata/frozen/infer-drifts.json"))))
	old.Run.Version = ""
	check(t, "an old result", written(old, ".txt"), []string{"Headwater 0.1.0", "for a drifting target", "did not record"}, []string{" sure"})
}

func TestACommandHoldsNoControlCharacter(t *testing.T) {
	r := monthly("ksg", "")
	r.Run.Files, r.Settings.(*analysis.Infer).Targets = []string{"a\x1b[2J.csv"}, []string{"b\x1b[31m"}
	check(t, "the report", written(r, ".txt"), []string{`'a'"$(printf '\033')"'[2J.csv'`}, []string{"\x1b"})
}

func TestLinksThatSlideAreShownOverTime(t *testing.T) {
	r := monthly("ksg", "")
	for i, score := range []float64{0.01, 0.5, 0.25} {
		w := analysis.Window{Start: 120 * i, End: 120 * (i + 1), Links: []analysis.Link{}}
		w.Targets = []analysis.Target{{Name: "b", Q: 0.03125, Scores: []analysis.Score{{Source: "a", Value: score}}}}
		if i > 0 {
			w.Links = []analysis.Link{{Source: "a", Target: "b", Lag: 2, Lags: []int{2}, Value: score, P: 0.01, Doubts: []string{"shared_source"}[:i-1]}}
		}
		r.Windows = append(r.Windows, w)
	}
	r.Links = nil
	r = opened(written(r, ".json"))
	for file, says := range map[string][]string{
		".svg":        {"a → b", "Middle of the window (months)", "Crosses mark"},
		".txt":        {"120:240 (120 to 240 months)", "2 links over 3 windows: 1 sure, 1 doubted."},
		".csv":        {"start,end,source,target,", "120,240,a,b,2,2,0.5,0.01,nats,2,120,240,months,false,,true,,,,0.03125,"},
		".course.csv": {"a,b,0,120,0.01,false,false,nats,0,120,months\na,b,120,240,0.5,true,false,", "a,b,240,360,0.25,true,true,"},
	} {
		check(t, file, written(r, file), says, nil)
	}
}

func TestNoSureLinksIsNotNoLinks(t *testing.T) {
	r := monthly("ksg", "")
	r.Settings.(*analysis.Infer).Sure, r.Links, r.Edges, r.Doubts, r.SameTime = true, []analysis.Link{}, nil, nil, nil
	for _, file := range []string{".txt", ".svg", ".matrix.svg"} {
		check(t, file, written(r, file), []string{"o sure links"}, []string{"o significant links"})
	}
}
