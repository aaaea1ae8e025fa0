package spikes

const (
	// FewestPaced given trains say enough about a rate that they share.
	FewestPaced = 3
	// paceSpikes is how far back each train's part of the pace reaches.
	paceSpikes = 2
	paceWeight = 2
)

// paced adds to histories in C a coordinate for how slowly the given trains have
// been firing, all together. Among many trains the nearest histories are not near,
// and lean towards the average rate. A source that merely shares the rate would
// then lose more in a surrogate than its link. The paper's scale leans the other way.
func (s *space) paced(h *histories) *histories {
	var trains []*train
	for _, a := range s.given.axes {
		if a.index == 1 && !a.clock && a.train != &s.trains[s.train] {
			trains = append(trains, a.train)
		}
	}
	if len(trains) < FewestPaced || s.Linear || !s.Paced {
		return h
	}
	s.UsedPace = true
	paced := &histories{h.dims + 1, h.times, make([]float32, 0, len(h.values)+len(h.times)), h.windows}
	for i, now := range h.times {
		var pace float64
		for _, t := range trains {
			from, _ := t.interval(now, paceSpikes)
			taken, usual := float64(now-from), paceSpikes*float64(s.given.end)/float64(t.spikes+1)
			pace += taken / (taken + usual)
		}
		paced.values = append(append(paced.values, h.at(i)...), float32(paceWeight*pace))
	}
	return paced
}
