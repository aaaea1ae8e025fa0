package analysis

// Correlogram counts a target's spikes by their time after a source's.
type Correlogram struct {
	// Lags are the middles of the bins, in the data's unit of time.
	Lags   []float64 `json:"lags"`
	Counts []float64 `json:"counts"`
	// Low, Expected and High are the 2.5% point, the mean and the 97.5% point of the counts without a link.
	Low      []float64 `json:"low"`
	Expected []float64 `json:"expected"`
	High     []float64 `json:"high"`
}
