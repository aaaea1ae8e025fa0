package analysis

// Dependence is a tie between two processes within one sample, which has no direction.
type Dependence struct {
	A     string  `json:"a"`
	B     string  `json:"b"`
	Value float64 `json:"value"`
	P     float64 `json:"p"`
}

// Effect is the target against a link's source, with the conditions taken out of
// both, in their standard deviations.
type Effect struct {
	// Lag is that of the source, in samples: of the link's lags, the one at which the target responds most.
	Lag int `json:"lag"`
	// Target is the mean at each value of Source, and Low and High its 95% interval.
	Source []float64 `json:"source"`
	Target []float64 `json:"target"`
	Low    []float64 `json:"low"`
	High   []float64 `json:"high"`
}

// Spectrum is the linear part of a link, by frequency.
type Spectrum struct {
	// Frequencies are in Hz, or in cycles per sample without a rate. The mean of Values is in nats.
	Frequencies []float64 `json:"frequencies"`
	Values      []float64 `json:"values"`
	// Peak is the frequency of the largest value.
	Peak  float64 `json:"peak"`
	Bands []Band  `json:"bands,omitempty"`
}

// Band is the share of a spectrum that lies between two frequencies.
type Band struct {
	Name  string  `json:"name"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Share float64 `json:"share"`
}

// Score is what a source tells of a target, whether or not it was selected, less
// what an unrelated source would seem to. It can be negative. Groups test these.
type Score struct {
	Source string  `json:"source"`
	Value  float64 `json:"value"`
	// Lag is the source's best, in samples.
	Lag int `json:"lag,omitempty"`
}
