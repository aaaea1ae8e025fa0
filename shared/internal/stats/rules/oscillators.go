package rules

import "github.com/headwater-net/headwater/internal/base/release"

// The rules that choose how oscillators are tested. TrialExchange and FittedTail apply to them too.
var (
	PhaseIncrements = Rule{Name: "phase_increments", Since: release.First,
		Purpose: "Measures coupling over increments of up to two periods, since how long it takes to show depends on the rhythms."}
	PairCorrection = Rule{Name: "pair_correction", Since: release.Version,
		Purpose: "Controls the false discovery rate over the pairs of oscillators, of which 64 channels make 2,016. --no-fdr turns it off too."}
	LeaderInterval = Rule{Name: "leader_interval", Since: release.Version,
		Purpose: "Names a leader of two oscillators that drive each other only if the interval of their index excludes zero."}
	CouplingConstants = Rule{Name: "coupling_constants", Since: release.Version,
		Purpose: "Names the leader of two clean, like oscillators that drive each other by their fitted coupling constants, taking both signals to be in the same units."}
	ZeroLagPhase = Rule{Name: "zero_lag_phase", Since: release.Version,
		Purpose: "Doubts the coupling of oscillators whose phases agree without delay, as those of sensors that share a source do."}
)

var oscillatorRules = []Rule{PhaseIncrements, PairCorrection, LeaderInterval, CouplingConstants, ZeroLagPhase}
