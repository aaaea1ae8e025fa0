package render

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

// windowRows makes a row of each link of each window.
func windowRows(r *analysis.Result, row func(analysis.Window, analysis.Link) []any) func(func([]any) bool) {
	return func(yield func([]any) bool) {
		for _, w := range r.Windows {
			for _, l := range w.Links {
				if !yield(row(w, l)) {
					return
				}
			}
		}
	}
}

func windowTable(r *analysis.Result) Table {
	header := []string{"start", "end", "source", "target", "lag", "value", "p", "indirect", "via"}
	return Table{header, windowRows(r, func(w analysis.Window, l analysis.Link) []any {
		return []any{w.Start, w.End, l.Source, l.Target, l.Lag, l.Value, l.P, l.Indirect, strings.Join(l.Via, " ")}
	})}
}

// windowText writes a window in samples, and in time where the rate is known.
func windowText(r *analysis.Result, start, end int) string {
	text := fmt.Sprintf("%d:%d", start, end)
	if d := r.Data; d.Rate > 0 {
		text += fmt.Sprintf(" (%.6g to %.6g ms)", milliseconds(r, start)+1000*d.Start, milliseconds(r, end)+1000*d.Start)
	}
	return text
}

func milliseconds(r *analysis.Result, samples int) float64 {
	return 1000 * float64(samples) / r.Data.Rate
}

func lagText(r *analysis.Result, lag int) string {
	if r.Data.Rate == 0 {
		return fmt.Sprint(lag)
	}
	return fmt.Sprintf("%d (%.4g ms)", lag, milliseconds(r, lag))
}

func correctionText(noFDR bool, over string) string {
	if noFDR {
		return "no correction over " + over
	}
	return "false discovery rate controlled over " + over
}

func pairwiseText(w *bufio.Writer, title string, r *analysis.Result, s *analysis.Pairwise) {
	fmt.Fprintf(w, "%s: %s, delays %s\n", title, extent(r), s.Delays)
	fmt.Fprintf(w, "%s estimator, %s, alpha %g, %s\n", s.Estimator, nullText("trial", s.Surrogates), s.Alpha, correctionText(s.NoFDR, "pairs and windows"))
	fmt.Fprintf(w, "states (dimension:step): %s\n\n", Printable(strings.Join(s.Embedding, ", ")))
}

func ensembleText(w *bufio.Writer, r *analysis.Result) {
	pairwiseText(w, "Ensemble transfer entropy", r, &r.Settings.(*analysis.Ensemble).Pairwise)
	empty := 0
	for _, window := range r.Windows {
		if len(window.Links) == 0 {
			empty++
		}
	}
	if empty < len(r.Windows) {
		_ = Table{[]string{"window", "source", "target", "delay", "nats", "p", ""}, windowRows(r, func(w analysis.Window, l analysis.Link) []any {
			var remark string
			if l.Indirect != "" {
				remark = fmt.Sprintf("likely %s via %s", strings.ReplaceAll(l.Indirect, "_", " "), strings.Join(l.Via, ", "))
			}
			return []any{windowText(r, w.Start, w.End), l.Source, l.Target, lagText(r, l.Lag), l.Value, l.P, remark}
		})}.WriteText(w)
	}
	if empty > 0 {
		fmt.Fprintf(w, "No significant links in %d of %s.\n", empty, count(len(r.Windows), "window", "windows"))
	}
}
