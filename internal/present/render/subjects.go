package render

import (
	"bufio"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

// OfScores reports whether a result of group or contrast tested the subjects' scores.
func OfScores(r *analysis.Result) bool {
	switch s := r.Settings.(type) {
	case *analysis.Group:
		return s.Test == "scores"
	case *analysis.Contrast:
		return s.Test == "scores"
	}
	return false
}

// StudyUnit is the unit of the values in a result of group, compare or contrast.
func StudyUnit(r *analysis.Result) string {
	switch {
	case r.Analysis == "compare" && r.Data.Samples == 0:
		return "spikes per spike"
	case r.Study != nil && r.Study.Analysis == "spikes":
		return "nats per unit of time"
	}
	return "nats"
}

// ConditionNames are those of A and B, or else the two files of a comparison within a subject.
func ConditionNames(r *analysis.Result) (a, b string) {
	if r.Study != nil && len(r.Study.Conditions) == 2 {
		return r.Study.Conditions[0].Name, r.Study.Conditions[1].Name
	}
	s, within := r.Settings.(*analysis.Compare)
	if within && len(s.Conditions) == 2 {
		return s.Conditions[0], s.Conditions[1]
	}
	files := slices.DeleteFunc(slices.Clone(r.Run.Files), func(name string) bool { return name == "vs" })
	if within && len(files) == 2 {
		stem := func(name string) string { return strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)) }
		if a, b = stem(files[0]), stem(files[1]); a != b && a+b != "ab" {
			return a, b
		}
	}
	return "A", "B"
}

// spreadHeader ends both tables, with the cells of spreadCells.
var spreadHeader = []string{"low", "high", "cluster", "unit", "start_time", "end_time", "time_unit"}

func spreadCells(r *analysis.Result, s *analysis.Spread, start, end int) []any {
	cells := make([]any, 3, len(spreadHeader))
	if s != nil && len(s.Interval) == 2 {
		cells[0], cells[1] = s.Interval[0], s.Interval[1]
	}
	if s != nil {
		cells[2] = ifSet(s.Cluster)
	}
	times := Clock(r.Data).Lags()
	return append(cells, StudyUnit(r), only(end > 0, times.timeCell(start)), only(end > 0, times.timeCell(end)), times.unitCell())
}

func tallyTable(r *analysis.Result) Table {
	header := []string{"start", "end", "source", "target", "lag", "value", "count", "subjects", "p", "q", "significant", "correlation", "doubts", "lag_time"}
	return Table{append(header, spreadHeader...), rowsOf(r.Tallies, func(t analysis.Tally) []any {
		lagged := t.Count > 0 || t.Lag > 0
		return append([]any{
			ifSet(t.Start), ifSet(t.End), t.Source, t.Target, only(lagged, t.Lag), t.Value, t.Count, t.Subjects, t.P, t.Q, t.Significant,
			pointed(t.Correlation), only(t.Doubts != nil, strings.Join(t.Doubts, " ")), only(lagged, Clock(r.Data).Lags().spanCell(t.Lag)),
		}, spreadCells(r, t.Spread, t.Start, t.End)...)
	})}
}

func differenceTable(r *analysis.Result) Table {
	header := []string{"start", "end", "source", "target", "a", "b", "difference", "lag_a", "lag_b", "p", "q", "significant"}
	return Table{append(header, spreadHeader...), rowsOf(r.Differences, func(d analysis.Difference) []any {
		return append([]any{ifSet(d.Start), ifSet(d.End), d.Source, d.Target, d.A, d.B, d.Difference, ifSet(d.LagA), ifSet(d.LagB), d.P, d.Q, d.Significant},
			spreadCells(r, d.Spread, d.Start, d.End)...)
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

// worthReading keeps the significant tests, and those nearest to it while the table is short.
func worthReading[T any](tests []T, judge func(T) (p float64, significant bool)) []T {
	const short = 20
	var ps []float64
	for _, t := range tests {
		p, _ := judge(t)
		ps = append(ps, p)
	}
	slices.Sort(ps)
	return slices.DeleteFunc(slices.Clone(tests), func(t T) bool {
		p, significant := judge(t)
		return !significant && len(ps) > short && p >= ps[short]
	})
}

func spreadText(s *analysis.Spread) any {
	if s == nil {
		return nil
	}
	return intervalText(s.Interval)
}

// studyReading is the table for a reader of a group, and how many tests it leaves out.
func studyReading(r *analysis.Result) (table Table, omitted int) {
	if r.Tallies == nil {
		return differenceReading(r)
	}
	s, value := r.Settings.(*analysis.Group), StudyUnit(r)
	switch {
	case s.Baseline != "":
		value = "change"
	case OfScores(r):
		value = "score"
	}
	shown := worthReading(r.Tallies, func(t analysis.Tally) (float64, bool) { return t.P, t.Significant })
	header := []string{"link", "subjects", "lag", value, "rho", "95% interval", "p", "q", "doubts", ""}
	return Table{header, rowsOf(shown, func(t analysis.Tally) []any {
		return []any{
			placeText(r, t.Source, t.Target, t.Start, t.End), fmt.Sprintf("%d of %d", t.Count, t.Subjects), only(t.Count > 0 || t.Significant && t.Lag > 0, lagText(r, t.Lag)),
			t.Value, pointed(t.Correlation), spreadText(t.Spread), t.P, t.Q, only(t.Significant && t.Doubts != nil, strings.Join(t.Doubts, " ")), verdict(t.Significant),
		}
	})}.WithoutEmptyColumns(), len(r.Tallies) - len(shown)
}

func differenceReading(r *analysis.Result) (table Table, omitted int) {
	a, b := ConditionNames(r)
	shown := worthReading(r.Differences, func(d analysis.Difference) (float64, bool) { return d.P, d.Significant })
	header := []string{"link", Printable(a), Printable(b), Printable(a + " - " + b), "95% interval", "p", "q", ""}
	return Table{header, rowsOf(shown, func(d analysis.Difference) []any {
		return []any{placeText(r, d.Source, d.Target, d.Start, d.End), d.A, d.B, d.Difference, spreadText(d.Spread), d.P, d.Q, verdict(d.Significant)}
	})}.WithoutEmptyColumns(), len(r.Differences) - len(shown)
}

func verdictText(w *bufio.Writer, r *analysis.Result) {
	if r.Verdict != "" {
		fmt.Fprintf(w, "%s\n\n", Printable(r.Verdict))
	}
}

// testsText writes the table, or none if nothing was tested.
func testsText(w *bufio.Writer, r *analysis.Result, none string) {
	if len(r.Tallies)+len(r.Differences) == 0 {
		fmt.Fprintln(w, none)
		return
	}
	table, omitted := studyReading(r)
	_ = table.WriteText(w)
	if omitted > 0 {
		fmt.Fprintf(w, "%d more tests are not significant; -o NAME.csv has them all.\n", omitted)
	}
	doubtsText(w, r)
}

func scoresCorrection(r *analysis.Result, noFDR bool) string {
	switch {
	case !OfScores(r):
		return correctionText(noFDR, "links")
	case noFDR:
		return "no correction over links"
	}
	return "q is corrected over all tests"
}

func groupText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Group)
	test := fmt.Sprintf("Binomial test across subjects: chance %g per subject,", s.Chance)
	if OfScores(r) {
		test = fmt.Sprintf("Permutation test of the subjects' scores, in %s:", StudyUnit(r))
	}
	verdictText(w, r)
	fmt.Fprintf(w, "%s alpha %g, %s\n\n", test, s.Alpha, scoresCorrection(r, s.NoFDR))
	testsText(w, r, "No subject shows a link.")
}

func compareText(w *bufio.Writer, r *analysis.Result) {
	a, b := ConditionNames(r)
	verdictText(w, r)
	if title := Printable("Conditions " + a + " and " + b + " within a subject"); r.Data.Samples == 0 {
		fmt.Fprintf(w, "%s: efficacy, in extra spikes of the target per spike of the source\n\n", title)
	} else {
		pairwiseText(w, title, r, &r.Settings.(*analysis.Compare).Pairwise)
	}
	testsText(w, r, "There is no link to compare.")
}

func contrastText(w *bufio.Writer, r *analysis.Result) {
	s, kind := r.Settings.(*analysis.Contrast), "between subjects"
	if s.Paired {
		kind = "paired by subject"
	}
	if OfScores(r) {
		kind += ", on scores in " + StudyUnit(r)
	}
	a, b := ConditionNames(r)
	verdictText(w, r)
	fmt.Fprintf(w, "Conditions %s and %s %s: alpha %g, %s\n\n", Printable(a), Printable(b), kind, s.Alpha, scoresCorrection(r, s.NoFDR))
	testsText(w, r, "No subject shows a link to compare.")
}
