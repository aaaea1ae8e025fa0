package rules

import "github.com/headwater-net/headwater/internal/base/release"

// GroupScores needs subjects enough for a p-value of alpha/5, the resolution that
// a default number of surrogates has: seven at 0.05. With fewer, only the binomial
// test can tell a link from chance with room to spare.
var GroupScores = Rule{
	Name: "group_scores", Since: release.Version,
	Purpose: "Tests the subjects' scores for every pair, not only their significant links, so that a link that is weak in everyone is found.",
}

// groupRules choose how subjects are tested.
var groupRules = []Rule{GroupScores}
