package export

import (
	"errors"
	"io"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// Check refuses a stored result that lacks parts or contradicts itself. The
// writers trust a result as an analysis leaves it, so Check tries all their
// common ground on it first.
func Check(r *analysis.Result) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fault.Inputf("the result is damaged or incomplete: it lacks something that every %s result has (%v)", r.Analysis, failure)
		}
	}()
	if len(r.Processes) == 0 || r.Links == nil && r.Value == nil && r.Pairs == nil && r.Windows == nil && r.Differences == nil {
		return fault.Inputf("the result is damaged or incomplete: it holds no processes or no findings")
	}
	g := graphOf(r)
	index := g.index()
	var named []string
	for _, e := range r.Edges {
		named = append(named, e.Source, e.Target)
	}
	for _, d := range r.SameTime {
		named = append(named, d.A, d.B)
	}
	for _, name := range named {
		if _, ok := index[name]; !ok {
			return fault.Inputf("the result is damaged: a link names %q, which is not among its processes", name)
		}
	}
	for _, v := range kinds[r.Analysis].views {
		v.figure(r, g)
	}
	methodsOf(r)
	return errors.Join(render.Text(io.Discard, r), render.Findings(r).WriteCSV(io.Discard), render.SpectrumTable(r).WriteCSV(io.Discard))
}
