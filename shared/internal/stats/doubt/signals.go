package doubt

// The doubts about links between sampled signals.
var (
	SharedSource = Kind{
		Name:   "shared_source",
		Reason: "One of the two signals moves with another within a sample, and no clear delay tells the link from that, as happens when sensors share a source or a reference.",
		Remedy: "Analyse sources or bipolar pairs in place of sensors, and see whether the link remains.",
	}
	NoisySource = Kind{
		Name:   "noisy_source",
		Reason: "Reversing time shows the flow to run the other way, as happens when a driver is measured with more noise than the signal it drives.",
		Remedy: "Trust the opposite direction first, and measure this link's target with less noise to see whether a link back remains.",
	}
	Copy = Kind{
		Name:   "copy",
		Reason: "A stronger link has the same source or target, and its other end moves with this link's within a sample, so this may be that link seen at a neighbouring sensor.",
		Remedy: "Report the two as one link between areas, or analyse sources in place of sensors.",
	}
	SameTime = Kind{
		Name:   "same_time",
		Reason: "The link is strongest at lag 0, and dependence within one sample does not show which signal drives the other.",
		Remedy: "Record at a higher rate, or take the direction from an experiment.",
	}
	SharedArtefact = Kind{
		Name:   "shared_artefact",
		Reason: "The link is gone without the moments at which both signals are far outside their usual range, as they are in a blink or a movement.",
		Remedy: "Look at those moments; if they are artefacts, mark them as gaps or drop their trials, and run again.",
	}
	FewSamples = Kind{
		Name:   "few_samples",
		Reason: "The link is gone without the 1% of the samples that weigh most.",
		Remedy: "Find those samples with --local; if they are faults mark them as gaps, and if they are events record more of them.",
	}
	OneStretch = Kind{
		Name:   "one_stretch",
		Reason: "The link shows in one third of the recording, or of the trials, and not in the rest.",
		Remedy: "Follow it through time with --width or --local, and see what happened in that stretch.",
	}
)

var signalKinds = []Kind{SharedSource, NoisySource, Copy, SameTime, SharedArtefact, FewSamples, OneStretch}
