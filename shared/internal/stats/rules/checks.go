package rules

import "github.com/headwater-net/headwater/internal/base/release"

// The rules that examine the links that were found. Their thresholds stand with
// the checks in methods/checks, and tests/validate measures their rates.
var (
	LinkDoubts = Rule{
		Name: "link_doubts", Since: release.Version,
		Purpose: "Marks links that mixed sensors, noise on a driver, artefacts or a small part of the data could account for, since a p-value cannot tell these from influence.",
	}
	LinkEffects = Rule{
		Name: "link_effects", Since: release.Version,
		Purpose: "Gives each link a sign, a 95% interval and the shape of its effect.",
	}
	SameTime = Rule{
		Name: "same_time", Since: release.Version,
		Purpose: "Reports dependence within one sample apart from the links, since lags cannot give its direction.",
	}
)

var checkRules = []Rule{LinkDoubts, LinkEffects, SameTime}
