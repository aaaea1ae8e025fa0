package render

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/analysis"
)

// SpikeUnit is the unit of transfer entropy between spike trains.
const SpikeUnit = "nats per unit time"

func spikeTable(r *analysis.Result) Table {
	if r.Value != nil {
		return edgeTable(r, SpikeUnit, []string{"value", "corrected", "p"}, func(e analysis.Edge) []any {
			return []any{e.Value, pointed(e.Corrected), pointed(e.P)}
		})
	}
	return edgeTable(r, SpikeUnit, []string{"source", "target", "lag", "lags", "value", "corrected", "p"}, func(e analysis.Edge) []any {
		return []any{e.Source, e.Target, pointed(e.Lag), e.Lags, e.Value, pointed(e.Corrected), pointed(e.P)}
	})
}

func spikesReading(*analysis.Result) reading {
	return reading{[]string{"source", "target", "value", "corrected", "p", "intervals", "latency"}, func(e analysis.Edge) []any {
		return []any{e.Source, e.Target, e.Value, pointed(e.Corrected), pointed(e.P), plain(e.Lags), pointed(e.Latency)}
	}}
}

func spikesText(w *bufio.Writer, r *analysis.Result) {
	s := r.Settings.(*analysis.Spikes)
	given := ""
	if len(s.Given) > 0 {
		given = " given " + Printable(strings.Join(s.Given, ", "))
	}
	test := fmt.Sprintf("k = %d, %d local permutations", s.K, s.Surrogates)
	switch s.Method {
	case "both":
		test = "point-process regression and nearest neighbours (" + test + ")"
	case "regression":
		test = "point-process regression"
	}
	if r.Value != nil {
		fmt.Fprintf(w, "Transfer entropy %s -> %s%s\n%s\n\n", Printable(s.Source), Printable(s.Target), given, test)
		_ = spikesReading(r).table(r.Edges).WriteText(w)
		doubtsText(w, r)
		sameTimeText(w, r)
	} else {
		correction := "false discovery rate controlled over targets"
		if s.NoFDR {
			correction = "no correction over targets"
		}
		fmt.Fprintf(w, "Transfer entropy among %s%s\n", count(len(r.Processes), "spike train", "spike trains"), given)
		fmt.Fprintf(w, "%s, alpha %g, %s\n\n", test, s.Alpha, correction)
		spikesReading(r).write(w, r)
		sameTimeText(w, r)
	}
	fmt.Fprintln(w, "\nValues are in nats per unit of time; corrected has the surrogates' mean taken off.")
	if slices.ContainsFunc(r.Links, func(l analysis.Link) bool { return l.ValueFrom == "regression" }) {
		fmt.Fprintln(w, "A link too weak for the nearest-neighbour estimate has the regression's value, corrected for its bias.")
	}
}
