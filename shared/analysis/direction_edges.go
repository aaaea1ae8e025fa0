package analysis

// couplingEdges has an edge for each significant direction, so a pair in which one
// oscillator drives more than the other has two. The pair's verdict names the leader.
func couplingEdges(pairs []Pair) []Edge {
	edges := []Edge{}
	for _, p := range pairs {
		for i, c := range []Coupling{p.Forward, p.Backward} {
			if c.Corrected <= 0 {
				continue
			}
			e := Edge{
				Link: Link{Source: c.Source, Target: c.Target, Value: c.Corrected, PFrom: c.PFrom, Doubts: p.Doubts}, P: &c.P, RawValue: &c.Value, Locking: &p.Locking,
				Unreliable: p.Synchronised || p.Rhythms[0].Broadband || p.Rhythms[1].Broadband,
			}
			if c.Q > 0 { // release 0.1.0 stored none
				e.Q = &c.Q
			}
			if p.Index != nil {
				e.Index = new(*p.Index * float64(1-2*i))
			}
			edges = append(edges, e)
		}
	}
	return edges
}
