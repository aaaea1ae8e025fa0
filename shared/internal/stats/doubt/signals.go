package doubt

// SharedSource marks a link between sensors that hear the same source.
var SharedSource = Kind{
	Name:   "shared_source",
	Reason: "The two signals move together within a sample, and the link does not turn round when time is reversed, as happens when sensors share a source or a reference.",
	Remedy: "Analyse sources or bipolar pairs in place of sensors, and see whether the link remains.",
}

var signalKinds = []Kind{SharedSource}
