package analysis

import (
	"slices"
	"strings"
)

// Edge is a finding of any analysis, in the one form that graphs, matrices and
// tables are made from. A spectrum stays with its Link in the result.
type Edge struct {
	Link
	// Lag, Lags and P take the place of the Link's, since some analyses have none.
	Lag  *int     `json:"lag,omitempty"`
	Lags []int    `json:"lags,omitempty"`
	P    *float64 `json:"p,omitempty"`
	// Q is corrected for the number of tests. In a network it is the target's.
	Q *float64 `json:"q,omitempty"`
	// Start and End are the window, if there is one.
	Start int `json:"start,omitempty"`
	End   int `json:"end,omitempty"`
	// Undirected marks a link that has only the lag 0, which cannot show who drives whom.
	Undirected bool `json:"undirected,omitempty"`

	// Significant is set for a single estimate that was tested. All other edges are significant.
	Significant *bool `json:"significant,omitempty"`
	// Count of a group's Subjects show the link.
	Count    *int `json:"count,omitempty"`
	Subjects int  `json:"subjects,omitempty"`
	// A and B are the values in two conditions, whose difference is Value.
	A *float64 `json:"a,omitempty"`
	B *float64 `json:"b,omitempty"`
	// Between oscillators Value is the corrected coupling, RawValue the estimate, and
	// Index the pair's as seen from the source. Unreliable marks a pair that is too
	// synchronised or too broadband to judge.
	RawValue   *float64 `json:"raw_value,omitempty"`
	Index      *float64 `json:"index,omitempty"`
	Locking    *float64 `json:"locking,omitempty"`
	Unreliable bool     `json:"unreliable,omitempty"`
}

// edges lists what a finished result found. It is nil for an outline.
func (r *Result) edges() []Edge {
	switch {
	case r.Pairs != nil:
		return couplingEdges(r.Pairs)
	case r.Differences != nil:
		return differenceEdges(r.Differences)
	case r.Value != nil:
		return []Edge{r.singleEdge()}
	case r.Windows != nil:
		edges := []Edge{}
		for _, w := range r.Windows {
			edges = append(edges, r.linkEdges(w)...)
		}
		return r.withTallies(edges)
	case r.Links != nil:
		return r.withTallies(r.linkEdges(Window{Links: r.Links, Targets: r.Targets}))
	}
	return nil
}

func (r *Result) linkEdges(w Window) []Edge {
	byTarget, byPair := map[string]*float64{}, map[[2]string]*float64{}
	for _, t := range w.Targets {
		byTarget[t.Name] = &t.Q
	}
	for _, s := range w.Scans {
		byPair[[2]string{s.Source, s.Target}] = &s.Q
	}
	edges := []Edge{}
	for _, l := range w.Links {
		e := Edge{Link: l, P: &l.P, Q: byTarget[l.Target], Start: w.Start, End: w.End}
		e.Link.Lag, e.Link.Lags, e.Link.P, e.Spectrum = 0, nil, 0, nil
		if q, scanned := byPair[[2]string{l.Source, l.Target}]; scanned {
			e.Q = q
		}
		if len(l.Lags) > 0 {
			e.Lag, e.Lags = &l.Lag, l.Lags
			e.Undirected = slices.Max(l.Lags) == 0 && !r.Settings.About().Events
		}
		edges = append(edges, e)
	}
	return edges
}

// withTallies adds what a group knows of each link.
func (r *Result) withTallies(edges []Edge) []Edge {
	type where struct {
		source, target string
		start, end     int
	}
	tallies := map[where]Tally{}
	for _, t := range r.Tallies {
		tallies[where{t.Source, t.Target, t.Start, t.End}] = t
	}
	for i, e := range edges {
		if t, ok := tallies[where{e.Source, e.Target, e.Start, e.End}]; ok {
			edges[i].Q, edges[i].Count, edges[i].Subjects = &t.Q, &t.Count, t.Subjects
		}
	}
	return edges
}

func differenceEdges(differences []Difference) []Edge {
	edges := []Edge{}
	for _, d := range differences {
		if d.Significant {
			link := Link{Source: d.Source, Target: d.Target, Value: d.Difference, PFrom: d.PFrom}
			edges = append(edges, Edge{Link: link, P: &d.P, Q: &d.Q, Start: d.Start, End: d.End, A: &d.A, B: &d.B})
		}
	}
	return edges
}

// singleEdge joins the variables of one estimate, whether or not it is significant.
func (r *Result) singleEdge() Edge {
	e := Edge{Link: Link{Value: *r.Value, Corrected: r.Corrected, PFrom: r.PFrom}, P: r.P}
	switch s := r.Settings.(type) {
	case *Estimate:
		e.Source, e.Target = strings.Join(s.Source, ","), s.Target
	case *Spikes:
		e.Source, e.Target = s.Source, s.Target
		if len(r.Targets) == 1 && len(r.Targets[0].Sources) == 1 {
			l := r.Targets[0].Sources[0]
			e.Sign, e.Latency, e.Interval, e.Doubts, e.FoundBy = l.Sign, l.Latency, l.Interval, l.Doubts, l.FoundBy
		}
	}
	if r.P != nil {
		e.Significant = new(*r.P <= r.Settings.Base().Alpha)
	}
	return e
}
