package rules

import "github.com/headwater-net/headwater/internal/base/release"

// These choose how spike trains are tested. docs/spikes.md has their thresholds and measurements.
var (
	SpikeClock = Rule{Name: "spike_clock", Since: release.First,
		Purpose: "Counts time in steps of the recording's own clock, so that spikes in one step are not taken for each other's past."}
	TrialTime = Rule{Name: "trial_time", Since: release.First,
		Purpose: "Conditions on the time within the trial when 10 or more trials share a time axis, so that a shared response to a stimulus is no link."}
	SpikePace = Rule{Name: "spike_pace", Since: release.First,
		Purpose: "Matches the moments of a local permutation by the joint pace of three or more conditioning units, so that a rate which they share is no link."}
	SpikeRegression = Rule{Name: "spike_regression", Since: release.Version,
		Purpose: "Adds a point-process regression to the nearest-neighbour test of spike trains, because synapses are mostly too weak for that test."}
	SpikeBackground = Rule{Name: "spike_background", Since: release.Version,
		Purpose: "Requires a spike link to stand out from the lags around it, or from the source's future, because a shared rate or rhythm does not."}
	SpikeLatencies = Rule{Name: "spike_latencies", Since: release.Version,
		Purpose: "Gives most of the regression's alpha to the latencies of the recording's clear links, where its weak synapses are likely to be."}
	SpikeScreen = Rule{Name: "spike_screen", Since: release.Version,
		Purpose: "Saves time by giving the nearest-neighbour test only the candidates that look best, and in a large network only part of the spikes."}
	SpikeSampleTimes = Rule{Name: "spike_sample_times", Since: release.Version,
		Purpose: "Gives the nearest-neighbour test eight sample times for each spike, and averages a close call over several sets of them, so that their chance placement does not decide a link."}
	SpikeWeakValue = Rule{Name: "spike_weak_value", Since: release.Version,
		Purpose: "Takes a network link's value from the regression when it is smaller than the noise of the nearest-neighbour estimate."}
	SpikeSynchrony = Rule{Name: "spike_synchrony", Since: release.Version,
		Purpose: "Reports units that fire together around zero lag, and doubts links between them, because synchrony has no direction."}
)

var spikeRules = []Rule{
	SpikeClock, TrialTime, SpikePace, SpikeRegression, SpikeBackground,
	SpikeLatencies, SpikeScreen, SpikeSampleTimes, SpikeWeakValue, SpikeSynchrony,
}
