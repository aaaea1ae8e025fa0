package rules

import "github.com/headwater-net/headwater/internal/base/release"

// The rules that act on the data before any estimate. Package prepare has their thresholds.
var (
	WildSamples = Rule{"wild_samples", release.Version,
		"Treats fill values, and rare samples that lie far beyond a signal's own tail, as gaps, since one of them can erase a link."}
	FlatStretches = Rule{"flat_stretches", release.Version,
		"Treats a stretch in which the recording stands still as a gap, since signals that stop together look related."}
	Copies = Rule{"copies", release.Version,
		"Uses a sample once where trials repeat or overlap, since copies pass for evidence of a link."}
	Cycles = Rule{"cycles", release.Version,
		"Subtracts a steady cycle that signals share, such as the seasons or mains hum, since each would predict the other through it."}
	Trends = Rule{"trends", release.Version,
		"Subtracts smooth trends, and the levels of trials or people, where signals share them."}
	Drifts = Rule{"drifts", release.Version,
		"Subtracts the line between the ends of signals that wander like random walks, so that a shift in time leaves no jump in them."}
	TailoredAdvice = Rule{"tailored_advice", release.Version,
		"Advises a remedy only for the signals that need it, so that helping a slow signal does not cost the links of fast ones."}
)

// cleaningRules act on the data before any estimate.
var cleaningRules = []Rule{WildSamples, FlatStretches, Copies, Cycles, Trends, Drifts, TailoredAdvice}
