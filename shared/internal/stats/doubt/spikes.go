package doubt

// Synchrony marks a link between spike trains whose correlogram peaks across lag 0.
var Synchrony = Kind{
	Name:   "synchrony",
	Reason: "The correlogram's peak or trough reaches across zero lag, as happens when two units share an input, or when their spikes are confused in sorting.",
	Remedy: "Look for a gap between zero and the effect in the correlogram, check the sorting of the two units, and record or condition on their common inputs.",
}

var spikeKinds = []Kind{Synchrony}
