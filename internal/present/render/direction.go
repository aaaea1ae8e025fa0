package render

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

// orNone is the cell for a number that may be missing.
func orNone(v *float64) any {
	if v == nil {
		return nil
	}
	return *v
}

// qOf is empty for a result of release 0.1.0.
func qOf(c analysis.Coupling) any {
	if c.Q == 0 {
		return nil
	}
	return c.Q
}

func couplingUnit(r *analysis.Result) string {
	if r.Settings.(*analysis.Direction).Method == "ema" {
		return "radians"
	}
	return "nats"
}

func pairTable(r *analysis.Result) Table {
	header := []string{"a", "b", "index", "verdict", "raw_index", "locking", "locking_ratio", "synchronised"}
	for _, way := range []string{"forward_", "backward_"} {
		header = append(header, way+"value", way+"surrogate_mean", way+"surrogate_sd", way+"p")
	}
	header = append(header, "index_low", "index_high", "forward_q", "backward_q", "doubts", "unit")
	return Table{header, rowsOf(r.Pairs, func(p analysis.Pair) []any {
		row := []any{p.A, p.B, orNone(p.Index), p.Verdict, orNone(p.RawIndex), p.Locking, p.LockingRatio, p.Synchronised}
		for _, c := range []analysis.Coupling{p.Forward, p.Backward} {
			row = append(row, c.Value, c.SurrogateMean, c.SurrogateSD, c.P)
		}
		var low, high any
		if p.Interval != nil {
			low, high = p.Interval[0], p.Interval[1]
		}
		return append(row, low, high, qOf(p.Forward), qOf(p.Backward), strings.Join(p.Doubts, " "), couplingUnit(r))
	})}
}

func directionText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Direction)
	null, test, unit := nullText(s.Null, r.Pairs[0].Surrogates), fmt.Sprintf("each direction tested at %g", s.Alpha/2), couplingUnit(r)
	if s.Null == "auto" {
		null = fmt.Sprintf("%d trials or splice surrogates, by pair", s.Surrogates)
	}
	if s.Rule == "paper" {
		test = fmt.Sprintf("the paper's two-sided rule at %g", s.Alpha)
	}
	if slices.ContainsFunc(r.Decisions, func(d analysis.Decision) bool { return d.Rule == "pair_correction" }) {
		test += ", false discovery rate controlled over pairs"
	}
	fmt.Fprintf(w, "Direction of coupling: %s\n%s estimator, %s, %s\n\n", extent(r), s.Method, null, test)
	var couplings []analysis.Coupling
	_ = Table{[]string{"a", "b", "index", "90% interval", "raw index", "locking", "verdict"}, rowsOf(r.Pairs, func(p analysis.Pair) []any {
		couplings = append(couplings, p.Forward, p.Backward)
		words := p.Summary
		if p.Synchronised || p.Rhythms[0].Broadband || p.Rhythms[1].Broadband {
			words += " (unreliable: see the warning)"
		}
		if p.Doubts != nil {
			words += " (doubted: " + strings.Join(p.Doubts, ", ") + ")"
		}
		var interval any
		if p.Interval != nil {
			interval = fmt.Sprintf("%.2f to %.2f", p.Interval[0], p.Interval[1])
		}
		return []any{p.A, p.B, orNone(p.Index), interval, orNone(p.RawIndex), fmt.Sprintf("%.2f at %s", p.Locking, p.LockingRatio), words}
	})}.WriteText(w)
	fmt.Fprintln(w)
	_ = Table{[]string{"source", "target", unit, "surrogates", "sd", "p", "q"}, rowsOf(couplings, func(c analysis.Coupling) []any {
		return []any{c.Source, c.Target, c.Value, c.SurrogateMean, c.SurrogateSD, c.P, qOf(c)}
	})}.WriteText(w)
	doubtsText(w, r)
}
