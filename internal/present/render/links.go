package render

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/shared/analysis"
)

// A Column is one attribute of an edge. Its cell is nil where the edge lacks it.
type Column struct {
	Name string
	Cell func(e analysis.Edge) any
}

func pointed[T any](p *T) any {
	if p == nil {
		return nil
	}
	return *p
}

// only leaves a cell empty unless it is known.
func only(known bool, cell any) any {
	if !known {
		return nil
	}
	return cell
}

func unlessZero[T comparable](v T) any { return only(v != *new(T), v) }

func nth(values []float64, i int) any {
	if i >= len(values) {
		return nil
	}
	return values[i]
}

// Measures are the columns that say what was found, for an edge of any analysis.
func Measures(r *analysis.Result) []Column {
	return []Column{
		{"value", func(e analysis.Edge) any { return e.Value }},
		{"p", func(e analysis.Edge) any { return pointed(e.P) }},
		{"lag", func(e analysis.Edge) any { return pointed(e.Lag) }},
		{"lags", func(e analysis.Edge) any { return only(e.Lag != nil, e.Lags) }},
		{"lag_ms", func(e analysis.Edge) any {
			if e.Lag == nil || r.Data.Rate == 0 {
				return nil
			}
			return 1000 * float64(*e.Lag) / r.Data.Rate
		}},
		{"start", func(e analysis.Edge) any { return only(e.End > 0, e.Start) }},
		{"end", func(e analysis.Edge) any { return unlessZero(e.End) }},
		{"indirect", func(e analysis.Edge) any { return unlessZero(e.Indirect) }},
		{"corrected", func(e analysis.Edge) any { return pointed(e.Corrected) }},
		{"significant", func(e analysis.Edge) any { return pointed(e.Significant) }},
		{"count", func(e analysis.Edge) any { return pointed(e.Count) }},
		{"subjects", func(e analysis.Edge) any { return unlessZero(e.Subjects) }},
		{"a", func(e analysis.Edge) any { return pointed(e.A) }},
		{"b", func(e analysis.Edge) any { return pointed(e.B) }},
		{"index", func(e analysis.Edge) any { return pointed(e.Index) }},
		{"raw_value", func(e analysis.Edge) any { return pointed(e.RawValue) }},
		{"locking", func(e analysis.Edge) any { return pointed(e.Locking) }},
	}
}

// Qualities are the columns that say how far to trust a link, and what it does.
func Qualities() []Column {
	return []Column{
		{"doubted", func(e analysis.Edge) any { return len(e.Doubts) > 0 }},
		{"doubts", func(e analysis.Edge) any { return unlessZero(strings.Join(e.Doubts, " ")) }},
		{"directed", func(e analysis.Edge) any { return !e.Undirected }},
		{"sign", func(e analysis.Edge) any { return pointed(e.Sign) }},
		{"interval_low", func(e analysis.Edge) any { return nth(e.Interval, 0) }},
		{"interval_high", func(e analysis.Edge) any { return nth(e.Interval, 1) }},
		{"q", func(e analysis.Edge) any { return pointed(e.Q) }},
		{"p_from", func(e analysis.Edge) any { return unlessZero(e.PFrom) }},
		{"found_by", func(e analysis.Edge) any { return unlessZero(e.FoundBy) }},
		{"value_from", func(e analysis.Edge) any { return unlessZero(e.ValueFrom) }},
		{"marginal", func(e analysis.Edge) any { return unlessZero(strings.Join(e.Marginal, " ")) }},
	}
}

// Timings are the columns that give an edge's lag, and its window if it has one, in time.
func Timings(r *analysis.Result) []Column {
	s := Clock(r.Data).Lags()
	if r.Settings.About().Events {
		return []Column{{"latency", func(e analysis.Edge) any { return pointed(e.Latency) }}}
	}
	columns := []Column{{"lag_time", func(e analysis.Edge) any {
		if e.Lag == nil {
			return nil
		}
		return s.spanCell(*e.Lag)
	}}}
	if r.Windows != nil || len(r.Differences) > 0 && r.Differences[0].End > 0 {
		columns = append(columns,
			Column{"start_time", func(e analysis.Edge) any { return s.timeCell(e.Start) }},
			Column{"end_time", func(e analysis.Edge) any { return s.timeCell(e.End) }})
	}
	return append(columns, Column{"time_unit", func(analysis.Edge) any { return s.unitCell() }})
}

// edgeTable has a row for each edge: the cells that row gives under header, and then the
// unit, the Timings and the Qualities.
func edgeTable(r *analysis.Result, unit string, header []string, row func(analysis.Edge) []any) Table {
	further := slices.Concat([]Column{{"unit", func(analysis.Edge) any { return unit }}}, Timings(r), Qualities())
	header = slices.Clone(header)
	for _, c := range further {
		header = append(header, c.Name)
	}
	return Table{header, rowsOf(r.Edges, func(e analysis.Edge) []any {
		cells := row(e)
		for _, c := range further {
			cells = append(cells, c.Cell(e))
		}
		return cells
	})}
}

// OnlySure reports whether the doubted links were left out, so that none shown does not mean none found.
func OnlySure(r *analysis.Result) bool { return slices.Contains(option.Args(r.Settings), "--sure") }

// Summary counts the links, the sure and the doubted apart.
func Summary(r *analysis.Result) string {
	onlySure := OnlySure(r)
	if len(r.Edges) == 0 && onlySure {
		return "No sure links."
	}
	if len(r.Edges) == 0 {
		return "No significant links."
	}
	text, doubted := count(len(r.Edges), "link", "links"), len(Doubted(r.Edges, true))
	if r.Windows != nil {
		text += " over " + count(len(r.Windows), "window", "windows")
	}
	if onlySure {
		return text + ", leaving out any that were doubted."
	}
	// A link is not sure for having gone unchecked.
	s := r.Settings.Base()
	checked := r.Run.Version != "" && s.Defaults != release.First && len(s.Off) == 0 && r.Tallies == nil && r.Differences == nil
	if doubted > 0 || checked {
		text += fmt.Sprintf(": %d sure, %d doubted", len(r.Edges)-doubted, doubted)
	}
	return text + "."
}

// Doubted returns the edges that have doubts, or else those that have none.
func Doubted(edges []analysis.Edge, wanted bool) []analysis.Edge {
	return slices.DeleteFunc(slices.Clone(edges), func(e analysis.Edge) bool { return len(e.Doubts) > 0 != wanted })
}

// Remarks says in a few words what else there is to know of an edge.
func Remarks(e analysis.Edge) string {
	var remarks []string
	if e.Undirected {
		remarks = append(remarks, "no direction")
	}
	for _, what := range e.Marginal {
		remarks = append(remarks, "marginal "+what)
	}
	if e.Indirect != "" {
		remarks = append(remarks, fmt.Sprintf("likely %s via %s", strings.ReplaceAll(e.Indirect, "_", " "), strings.Join(e.Via, ", ")))
	}
	return strings.Join(remarks, "; ")
}

func signText(sign *int) any {
	if sign == nil {
		return nil
	}
	return map[int]string{1: "+", -1: "-", 0: "mixed"}[*sign]
}

func intervalText(interval []float64) any {
	if len(interval) != 2 {
		return nil
	}
	return rounded("", interval[0]) + " to " + rounded("", interval[1])
}

// A reading is how an analysis's edges read as a table. Each row goes on with what all analyses share.
type reading struct {
	header []string
	row    func(analysis.Edge) []any
}

func (v reading) table(edges []analysis.Edge) Table {
	header := append(slices.Clone(v.header), "sign", "95% interval", "found by", "doubts", "remarks")
	return Table{header, rowsOf(edges, func(e analysis.Edge) []any {
		return append(v.row(e), signText(e.Sign), intervalText(e.Interval), e.FoundBy, strings.Join(e.Doubts, ", "), Remarks(e))
	})}.WithoutEmptyColumns()
}

// write gives the sure links, the doubted ones apart, their counts, and what each doubt means.
func (v reading) write(w *bufio.Writer, r *analysis.Result) {
	if sure := Doubted(r.Edges, false); len(sure) > 0 {
		_ = v.table(sure).WriteText(w)
		fmt.Fprintln(w)
	}
	if doubted := Doubted(r.Edges, true); len(doubted) > 0 {
		fmt.Fprintln(w, "Doubted links, which are significant but may not be real:")
		_ = v.table(doubted).WriteText(w)
		fmt.Fprintln(w)
	}
	fmt.Fprintln(w, strings.Join(Conclusion(r), "\n"))
	doubtsText(w, r)
}

// Conclusion is the Summary and the result's verdict, without saying one thing twice.
func Conclusion(r *analysis.Result) []string {
	var lines []string
	summary, ofLinks := Summary(r), r.Links != nil || r.Windows != nil
	if ofLinks && !strings.HasPrefix(r.Verdict, strings.TrimSuffix(summary, ".")) {
		lines = append(lines, summary)
	}
	if r.Verdict != "" {
		lines = append(lines, Printable(r.Verdict))
	}
	return lines
}

// Bearing counts the edges that carry a doubt.
func Bearing(r *analysis.Result, doubt string) (n int) {
	for _, e := range r.Edges {
		if slices.Contains(e.Doubts, doubt) {
			n++
		}
	}
	return n
}

func doubtsText(w *bufio.Writer, r *analysis.Result) {
	for _, d := range r.Doubts {
		fmt.Fprintf(w, "\n%s (%s): %s\n  To settle it: %s\n", Printable(d.Name), count(Bearing(r, d.Name), "link", "links"), Printable(d.Reason), Printable(d.Remedy))
	}
}
