package render

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

func windowTable(r *analysis.Result) Table {
	return edgeTable(r, "nats", []string{"start", "end", "source", "target", "lag", "value", "p", "indirect", "via"}, func(e analysis.Edge) []any {
		return []any{e.Start, e.End, e.Source, e.Target, pointed(e.Lag), e.Value, pointed(e.P), e.Indirect, strings.Join(e.Via, " ")}
	})
}

func correctionText(noFDR bool, over string) string {
	if noFDR {
		return "no correction over " + over
	}
	return "false discovery rate controlled over " + over
}

func pairwiseText(w *bufio.Writer, title string, r *analysis.Result, s *analysis.Pairwise) {
	fmt.Fprintf(w, "%s: %s, delays %s\n", title, extent(r), s.Delays)
	null := nullText("trial", s.Surrogates)
	if slices.ContainsFunc(r.Edges, func(e analysis.Edge) bool { return e.PFrom == "analytic" }) {
		null = "analytic null or " + null
	}
	fmt.Fprintf(w, "%s estimator, %s, alpha %g, %s\n", s.Estimator, null, s.Alpha, correctionText(s.NoFDR, "pairs and windows"))
	fmt.Fprintf(w, "states (dimension:step): %s\n\n", Printable(strings.Join(s.Embedding, ", ")))
}

func ensembleReading(r *analysis.Result) reading {
	return reading{[]string{"window", "source", "target", "delay", "nats", "p"}, func(e analysis.Edge) []any {
		return []any{windowText(r, e.Start, e.End), e.Source, e.Target, lagCell(r, e), e.Value, pointed(e.P)}
	}}
}

func ensembleText(w *bufio.Writer, r *analysis.Result) {
	pairwiseText(w, "Ensemble transfer entropy", r, &r.Settings.(*analysis.Ensemble).Pairwise)
	ensembleReading(r).write(w, r)
	emptyWindowsText(w, r)
	sameTimeText(w, r)
}

func emptyWindowsText(w *bufio.Writer, r *analysis.Result) {
	empty := 0
	for _, window := range r.Windows {
		if len(window.Links) == 0 {
			empty++
		}
	}
	if empty > 0 && empty < len(r.Windows) {
		fmt.Fprintf(w, "\nNo significant links in %d of %s.\n", empty, count(len(r.Windows), "window", "windows"))
	}
}
