package render

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
)

// view is how one kind of result is shown.
type view struct {
	// table has the findings under their JSON names.
	table func(r *analysis.Result) Table
	// text writes them for a reader. Errors stay in the writer.
	text func(w *bufio.Writer, r *analysis.Result)
}

// views has an entry for each analysis.
var views = map[string]view{
	"infer":     {linkTable, inferText},
	"estimate":  {singleTable, estimateText},
	"ensemble":  {windowTable, ensembleText},
	"group":     {tallyTable, groupText},
	"compare":   {differenceTable, compareText},
	"contrast":  {differenceTable, contrastText},
	"spikes":    {spikeTable, spikesText},
	"direction": {pairTable, directionText},
}

// Findings returns the result's main table: its local values if it has them.
func Findings(r *analysis.Result) Table {
	if r.Local != nil {
		return localTable(r)
	}
	return views[r.Analysis].table(r)
}

// readings has the analyses whose findings are links to be read one by one.
var readings = map[string]func(*analysis.Result) reading{"infer": inferReading, "ensemble": ensembleReading, "spikes": spikesReading}

// ForReading is the main table as a report shows it: the sure findings, and the doubted links apart.
func ForReading(r *analysis.Result) (sure, doubted Table) {
	if read, ok := readings[r.Analysis]; ok {
		return read(r).table(Doubted(r.Edges, false)), read(r).table(Doubted(r.Edges, true))
	}
	none := Table{Rows: slices.Values([][]any{})}
	if r.Tallies != nil || r.Differences != nil {
		table, _ := studyReading(r)
		return table, none
	}
	return views[r.Analysis].table(r).WithoutEmptyColumns(), none
}

// Text writes a result for a reader.
func Text(w io.Writer, r *analysis.Result) error {
	b := bufio.NewWriter(w)
	views[r.Analysis].text(b, r)
	return b.Flush()
}

func localTable(r *analysis.Result) Table {
	s := Clock(r.Data).Lags()
	return Table{[]string{"source", "target", "trial", "sample", "value", "unit", "time", "time_unit"}, func(yield func([]any) bool) {
		for _, l := range r.Local {
			for i, v := range l.Value {
				if !yield([]any{l.Source, l.Target, l.Trial[i], l.Sample[i], v, "nats", s.timeCell(l.Sample[i]), s.unitCell()}) {
					return
				}
			}
		}
	}}
}

// count writes a number of things.
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// extent says how much data a result rests on.
func extent(r *analysis.Result) string {
	text := count(len(r.Processes), "process", "processes") + ", " + count(r.Data.Samples, "sample", "samples")
	if r.Data.Trials > 1 {
		text += fmt.Sprintf(" in %d trials", r.Data.Trials)
	}
	return text
}

// nullText names a null of surrogates, and its size.
func nullText(null string, surrogates int) string {
	return fmt.Sprintf("%d %s surrogates", surrogates, null)
}
