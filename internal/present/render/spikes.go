package render

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

func spikeTable(r *analysis.Result) Table {
	if r.Value != nil {
		return Table{[]string{"value", "corrected", "p"}, func(yield func([]any) bool) {
			yield([]any{*r.Value, orEmpty(r.Corrected), orEmpty(r.P)})
		}}
	}
	return Table{[]string{"source", "target", "lag", "lags", "value", "corrected", "p"}, rowsOf(r.Links, func(l analysis.Link) []any {
		return []any{l.Source, l.Target, l.Lag, l.Lags, l.Value, orEmpty(l.Corrected), l.P}
	})}
}

func orEmpty(v *float64) any {
	if v == nil {
		return ""
	}
	return *v
}

func spikesText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Spikes)
	given := ""
	if len(s.Given) > 0 {
		given = " given " + Printable(strings.Join(s.Given, ", "))
	}
	test := fmt.Sprintf("k = %d, %d local permutations", s.K, s.Surrogates)
	if r.Value != nil {
		fmt.Fprintf(w, "Transfer entropy %s -> %s%s\n%s\n\n", Printable(s.Source), Printable(s.Target), given, test)
		_ = spikeTable(r).WriteText(w)
	} else {
		correction := "false discovery rate controlled over targets"
		if s.NoFDR {
			correction = "no correction over targets"
		}
		fmt.Fprintf(w, "Transfer entropy among %s%s\n", count(len(r.Processes), "spike train", "spike trains"), given)
		fmt.Fprintf(w, "%s, alpha %g, %s\n\n", test, s.Alpha, correction)
		if len(r.Links) == 0 {
			fmt.Fprintln(w, "No significant links.")
			return
		}
		_ = Table{[]string{"source", "target", "value", "corrected", "p", "intervals"}, rowsOf(r.Links, func(l analysis.Link) []any {
			return []any{l.Source, l.Target, l.Value, orEmpty(l.Corrected), l.P, plain(l.Lags)}
		})}.WriteText(w)
	}
	fmt.Fprintln(w, "\nValues are in nats per unit of time; corrected has the surrogates' mean taken off.")
}
