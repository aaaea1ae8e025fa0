package render

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

func linkTable(r *analysis.Result) Table {
	return Table{[]string{"source", "target", "lag", "lags", "value", "p"}, rowsOf(r.Links, func(l analysis.Link) []any {
		return []any{l.Source, l.Target, l.Lag, l.Lags, l.Value, l.P}
	})}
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
	fmt.Fprintf(w, "%s %s: %s, lags %d to %d\n", kind, measure, extent(r), *s.MinLag, s.MaxLag)
	fmt.Fprintf(w, "%s estimator, %s, alpha %g, %s\n\n", s.Estimator, nullText(s.Null, s.Surrogates), s.Alpha, correctionText(s.NoFDR, "targets"))
	if len(r.Links) == 0 {
		fmt.Fprintln(w, "No significant links.")
	} else {
		_ = Table{[]string{"source", "target", "lag", "nats", "p", "all lags"}, rowsOf(r.Links, func(l analysis.Link) []any {
			return []any{l.Source, l.Target, l.Lag, l.Value, l.P, plain(l.Lags)}
		})}.WriteText(w)
	}
	if s.Measure == "te" {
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
	return Table{header, func(yield func([]any) bool) { yield(row) }}
}

func estimateText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Estimate)
	formula := strings.Join(s.Source, ", ") + "; " + s.Target
	if len(s.Given) > 0 {
		formula += " | " + strings.Join(s.Given, ", ")
	}
	fmt.Fprintf(w, "I(%s) = %.6g nats (%s estimator)\n", Printable(formula), *r.Value, s.Estimator)
	if r.P != nil {
		fmt.Fprintf(w, "p = %s (%s)\n", rounded("p", *r.P), nullText(s.Null, s.Surrogates))
	}
}
