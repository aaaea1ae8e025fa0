package render

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

func linkTable(r *analysis.Result) Table {
	header := []string{"source", "target", "lag", "lags", "value", "p"}
	row := func(e analysis.Edge) []any {
		return []any{e.Source, e.Target, pointed(e.Lag), e.Lags, e.Value, pointed(e.P)}
	}
	if r.Windows == nil {
		return edgeTable(r, "nats", header, row)
	}
	return edgeTable(r, "nats", append([]string{"start", "end"}, header...), func(e analysis.Edge) []any {
		return append([]any{e.Start, e.End}, row(e)...)
	})
}

func lagCell(r *analysis.Result, e analysis.Edge) any {
	if e.Lag == nil || !Clock(r.Data).Lags().Known() {
		return pointed(e.Lag)
	}
	return lagText(r, *e.Lag)
}

func inferReading(r *analysis.Result) reading {
	return reading{[]string{"window", "source", "target", "lag", "nats", "p", "all lags"}, func(e analysis.Edge) []any {
		row := []any{nil, e.Source, e.Target, lagCell(r, e), e.Value, pointed(e.P), plain(e.Lags)}
		if e.End > 0 {
			row[0] = windowText(r, e.Start, e.End)
		}
		return row
	}}
}

// SameTimeName is the heading for a result's dependence at the same time.
func SameTimeName(r *analysis.Result) string {
	if r.Settings.About().Events {
		return "Synchrony"
	}
	return "Dependence within one sample"
}

// SameTime has the dependence within one sample, strongest first.
func SameTime(r *analysis.Result) Table {
	strongest := slices.SortedStableFunc(slices.Values(r.SameTime), func(a, b analysis.Dependence) int { return cmp.Compare(b.Value, a.Value) })
	unit := "nats"
	if r.Settings.About().Events {
		unit = SpikeUnit
	}
	return Table{[]string{"a", "b", "value", "p", "unit"}, rowsOf(strongest, func(d analysis.Dependence) []any {
		return []any{d.A, d.B, d.Value, d.P, unit}
	})}
}

func sameTimeText(w *bufio.Writer, r *analysis.Result) {
	// Neighbouring sensors make hundreds of these, which would push the links off the screen.
	const most = 10
	if len(r.SameTime) == 0 {
		return
	}
	fmt.Fprintf(w, "\n%s, which has no direction (%s):\n", SameTimeName(r), count(len(r.SameTime), "pair", "pairs"))
	rows := slices.Collect(SameTime(r).Rows)
	_ = Table{[]string{"a", "b", plain(rows[0][4]), "p"}, rowsOf(rows[:min(most, len(rows))], func(row []any) []any { return row[:4] })}.WriteText(w)
	if len(rows) > most {
		fmt.Fprintf(w, "These are the %d strongest; -o NAME.same_time.csv writes all.\n", most)
	}
}

func inferText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Infer)
	kind, measure := "Multivariate", "transfer entropy"
	if s.Bivariate {
		kind = "Bivariate"
	}
	if s.Measure == "mi" {
		measure = "mutual information"
	}
	fmt.Fprintf(w, "%s %s: %s, lags %d to %d", kind, measure, extent(r), *s.MinLag, s.MaxLag)
	if s.Reach > s.MaxLag {
		fmt.Fprintf(w, ", and up to %d where there is evidence", s.Reach)
	}
	corrected := "targets"
	if r.Windows != nil {
		corrected = "targets and windows"
	}
	fmt.Fprintf(w, "\n%s estimator, %s, alpha %g, %s\n\n", s.Estimator, analysis.Describe(r).ShortNull, s.Alpha, correctionText(s.NoFDR, corrected))
	inferReading(r).write(w, r)
	emptyWindowsText(w, r)
	sameTimeText(w, r)
	spectraText(w, r)
	if s.Measure == "te" && len(r.Targets) > 0 {
		fmt.Fprintln(w, "\nActive information storage:")
		_ = Table{[]string{"process", "nats", "own lags"}, rowsOf(r.Targets, func(t analysis.Target) []any {
			return []any{t.Name, t.Storage, plain(t.Past)}
		})}.WriteText(w)
	}
}

func singleTable(r *analysis.Result) Table {
	header, row := []string{"value"}, []any{*r.Value}
	if r.P != nil {
		header, row = append(header, "p"), append(row, *r.P)
	}
	return Table{append(header, "unit", "corrected"), slices.Values([][]any{append(row, "nats", pointed(r.Corrected))})}
}

func estimateText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Estimate)
	formula := strings.Join(s.Source, ", ") + "; " + s.Target
	if len(s.Given) > 0 {
		formula += " | " + strings.Join(s.Given, ", ")
	}
	fmt.Fprintf(w, "I(%s) = %.6g nats (%s estimator)\n", Printable(formula), *r.Value, s.Estimator)
	if r.Corrected != nil {
		fmt.Fprintf(w, "less its bias, %.6g nats\n", *r.Corrected)
	}
	if r.P != nil {
		fmt.Fprintf(w, "p = %s (%s)\n", rounded("p", *r.P), analysis.Describe(r).ShortNull)
	}
}
