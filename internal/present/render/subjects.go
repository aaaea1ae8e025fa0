package render

import (
	"bufio"
	"fmt"

	"github.com/headwater-net/headwater/shared/analysis"
)

func tallyTable(r *analysis.Result) Table {
	header := []string{"start", "end", "source", "target", "lag", "value", "count", "subjects", "p", "q", "significant"}
	return Table{header, rowsOf(r.Tallies, func(t analysis.Tally) []any {
		return []any{ifSet(t.Start), ifSet(t.End), t.Source, t.Target, t.Lag, t.Value, t.Count, t.Subjects, t.P, t.Q, t.Significant}
	})}
}

func differenceTable(r *analysis.Result) Table {
	header := []string{"start", "end", "source", "target", "a", "b", "difference", "lag_a", "lag_b", "p", "q", "significant"}
	return Table{header, rowsOf(r.Differences, func(d analysis.Difference) []any {
		return []any{ifSet(d.Start), ifSet(d.End), d.Source, d.Target, d.A, d.B, d.Difference, ifSet(d.LagA), ifSet(d.LagB), d.P, d.Q, d.Significant}
	})}
}

// ifSet leaves a cell empty for a window or lag that the result does not have.
func ifSet(n int) any {
	if n == 0 {
		return nil
	}
	return n
}

// placeText names a link, and its window if it has one.
func placeText(r *analysis.Result, source, target string, start, end int) string {
	if end == 0 {
		return source + " -> " + target
	}
	return source + " -> " + target + " in " + windowText(r, start, end)
}

func verdict(significant bool) string {
	if significant {
		return "significant"
	}
	return ""
}

func groupText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Group)
	fmt.Fprintf(w, "Binomial test across subjects: chance %g per subject, alpha %g, %s\n\n", s.Chance, s.Alpha, correctionText(s.NoFDR, "links"))
	if len(r.Tallies) == 0 {
		fmt.Fprintln(w, "No subject shows a link.")
		return
	}
	_ = Table{[]string{"link", "subjects", "lag", "nats", "p", "q", ""}, rowsOf(r.Tallies, func(t analysis.Tally) []any {
		shown := fmt.Sprintf("%d of %d", t.Count, t.Subjects)
		return []any{placeText(r, t.Source, t.Target, t.Start, t.End), shown, lagText(r, t.Lag), t.Value, t.P, t.Q, verdict(t.Significant)}
	})}.WriteText(w)
}

func compareText(w *bufio.Writer, r *analysis.Result) {
	pairwiseText(w, "Conditions A and B within a subject", r, &r.Settings.(*analysis.Compare).Pairwise)
	differencesText(w, r)
}

func contrastText(w *bufio.Writer, r *analysis.Result) {
	s, kind := r.Settings.(*analysis.Contrast), "between subjects"
	if s.Paired {
		kind = "paired by subject"
	}
	fmt.Fprintf(w, "Conditions A and B %s: alpha %g, %s\n\n", kind, s.Alpha, correctionText(s.NoFDR, "links"))
	differencesText(w, r)
}

func differencesText(w *bufio.Writer, r *analysis.Result) {
	if len(r.Differences) == 0 {
		fmt.Fprintln(w, "No subject shows a link to compare.")
		return
	}
	_ = Table{[]string{"link", "A", "B", "A - B", "p", "q", ""}, rowsOf(r.Differences, func(d analysis.Difference) []any {
		return []any{placeText(r, d.Source, d.Target, d.Start, d.End), d.A, d.B, d.Difference, d.P, d.Q, verdict(d.Significant)}
	})}.WriteText(w)
}
