package analysis

import (
	"encoding/json"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/doubt"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/series"
)

// Format is the version of the JSON that a Result is stored as.
const Format = 1

// Result is what an analysis found. Values are in nats. docs/results.md
// describes its JSON.
type Result struct {
	Format   int    `json:"format"`
	Analysis string `json:"analysis"`
	// Processes are those that were analysed.
	Processes []string `json:"processes"`
	// Settings holds every choice made, automatic ones too. As a request it gives
	// this result again.
	Settings Request `json:"settings"`
	Data     Shape   `json:"data"`
	// Warnings may change what the result means. Notes say what was decided.
	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes"`
	// Decisions record each automatic rule that acted.
	Decisions []Decision `json:"decisions"`
	// Verdict is the finding in a sentence or two.
	Verdict string `json:"verdict,omitempty"`
	// Positions has the sensors' places by name, where they are known.
	Positions map[string]series.Position `json:"positions,omitempty"`

	// Edges are what was found, in one form for every analysis.
	Edges []Edge `json:"edges,omitzero"`
	// Doubts explain each doubt that some link carries.
	Doubts []Doubt `json:"doubts,omitempty"`
	// SameTime lists the dependence within one sample.
	SameTime []Dependence `json:"same_time,omitzero"`
	// Study describes the subjects of a group or a contrast.
	Study *Study `json:"study,omitempty"`

	// Links are the significant links of a network, and Targets the evidence.
	Links   []Link   `json:"links,omitzero"`
	Targets []Target `json:"targets,omitzero"`
	// Windows hold the links of an ensemble analysis.
	Windows []Window `json:"windows,omitzero"`
	// Tallies count the subjects of a group that show each link.
	Tallies []Tally `json:"tallies,omitzero"`
	// Differences compare each link between two conditions.
	Differences []Difference `json:"differences,omitzero"`
	// Value is a single estimate, with P if it was tested, and Null the
	// quantiles of what it was tested against.
	Value *float64  `json:"value,omitempty"`
	P     *float64  `json:"p,omitempty"`
	Null  []float64 `json:"null,omitempty"`
	// PFrom says how P was obtained, as in a Link.
	PFrom string `json:"p_from,omitempty"`
	// Corrected is Value less the mean of its surrogates, for spike trains.
	Corrected *float64 `json:"corrected,omitempty"`
	// Pairs has the direction of coupling of each pair of oscillators.
	Pairs []Pair `json:"pairs,omitzero"`
	// Local holds values per sample, if they were asked for.
	Local []Local `json:"local,omitzero"`

	// Run is the only part that may differ between two equal runs.
	Run RunInfo `json:"run"`
}

type (
	// Decision records that an automatic rule acted.
	Decision = rules.Decision
	// Doubt is a way in which a significant link may still be wrong.
	Doubt = doubt.Kind
)

// Shape says how much data was analysed.
type Shape struct {
	Trials int `json:"trials"`
	// Samples is the total over all trials; 0 for spike trains.
	Samples int `json:"samples"`
	// Rate is in Hz where it is known, and Start the time of sample 0 in seconds.
	Rate  float64 `json:"rate,omitempty"`
	Start float64 `json:"start,omitempty"`
	// Step is set if the samples follow a calendar.
	Step *series.Step `json:"step,omitempty"`
	// Digest stands for the values that were read, to tell one recording given twice.
	Digest string `json:"digest,omitempty"`
}

// RunInfo says where and how long an analysis ran.
type RunInfo struct {
	// Version is the release of Headwater. Release 0.1.0 wrote none.
	Version  string  `json:"version,omitempty"`
	Backend  string  `json:"backend"`
	Kernel   string  `json:"kernel,omitempty"`
	Threads  int     `json:"threads"`
	Seconds  float64 `json:"seconds"`
	Platform string  `json:"platform"`
	// Shards is the number that were merged, whose Seconds are added up.
	Shards int `json:"shards,omitempty"`
	// Resumed counts the units that were taken from a checkpoint.
	Resumed int `json:"resumed,omitempty"`
	// Files are the inputs as the user named them. The front end fills them in.
	Files []string `json:"files,omitempty"`
}

// Link is a directed link.
type Link struct {
	Source string `json:"source"`
	Target string `json:"target"`
	// Lag is that of the strongest variable, in samples, and Lags those of all.
	Lag   int     `json:"lag"`
	Lags  []int   `json:"lags"`
	Value float64 `json:"value"`
	P     float64 `json:"p"`
	// PFrom says how P was obtained: "counted" among surrogates, "fitted" to their
	// tail, "bound" by a test that stopped early, or "analytic".
	PFrom string `json:"p_from,omitempty"`
	// FoundBy names the test that selected it, where there are several.
	FoundBy string `json:"found_by,omitempty"`
	// ValueFrom names the estimator behind Value, where there are several.
	ValueFrom string `json:"value_from,omitempty"`
	// Marginal holds "link" if another seed might not find it, and "lag" if it might give another lag.
	Marginal []string `json:"marginal,omitempty"`
	// Doubts has the names of the checks that it failed.
	Doubts []string `json:"doubts,omitempty"`
	// Sign is 1 or −1, or 0 where the effect has no one direction.
	Sign *int `json:"sign,omitempty"`
	// Interval is the 95% interval of Value.
	Interval []float64 `json:"interval,omitempty"`
	// Latency is that of a link between spike trains, in the data's unit of time.
	Latency  *float64  `json:"latency,omitempty"`
	Spectrum *Spectrum `json:"spectrum,omitempty"`
	// Corrected is Value less the mean of its surrogates, for spike trains. Their
	// lags count intervals between spikes.
	Corrected *float64 `json:"corrected,omitempty"`
	// Indirect is "cascade" or "common_drive" if other links of an ensemble
	// analysis account for this one, and Via the processes they pass through.
	Indirect string   `json:"indirect,omitempty"`
	Via      []string `json:"via,omitempty"`
}

// Local is the value of a link at each sample used. Trials and samples count from 0.
type Local struct {
	Source string    `json:"source"`
	Target string    `json:"target"`
	Trial  []int     `json:"trial"`
	Sample []int     `json:"sample"`
	Value  []float64 `json:"value"`
}

// Part is the outcome of one unit of a job, before any correction over units.
// It survives JSON unchanged.
type Part struct {
	Unit      int          `json:"unit"`
	Warnings  []string     `json:"warnings,omitempty"`
	Decisions []Decision   `json:"decisions,omitempty"`
	Local     []Local      `json:"local,omitempty"`
	SameTime  []Dependence `json:"same_time,omitempty"`

	Target     *Target     `json:"target,omitempty"`
	Single     *Single     `json:"single,omitempty"`
	Scan       *Scan       `json:"scan,omitempty"`
	Difference *Difference `json:"difference,omitempty"`
	Pair       *Pair       `json:"pair,omitempty"`
}

// UnmarshalJSON reads a result stored by this or any earlier release.
func (r *Result) UnmarshalJSON(text []byte) error {
	var head struct {
		Format int
		Shard  json.RawMessage
	}
	if err := json.Unmarshal(text, &head); err != nil || head.Format < 1 {
		return fault.Inputf("this is not a Headwater result: it has no `format` number")
	}
	if head.Shard != nil {
		return fault.Inputf("this is one shard of an analysis, not its result; join all shards with `headwater merge`")
	}
	if head.Format > Format {
		return fault.Inputf("this result has format %d, and this release reads up to %d; use a newer Headwater", head.Format, Format)
	}
	type fields Result // without this method
	stored := struct {
		*fields
		Settings json.RawMessage `json:"settings"`
	}{fields: (*fields)(r)}
	if err := json.Unmarshal(text, &stored); err != nil {
		return fault.Inputf("the result is damaged: %w", err)
	}
	var err error
	r.Settings, err = DecodeRequest(r.Analysis, stored.Settings)
	if err != nil {
		return err
	}
	if r.Decisions == nil {
		r.Decisions = []Decision{}
	}
	r.Edges = r.edges()
	return nil
}

// finish adds what follows from a result's findings.
func (r *Result) finish() {
	r.Edges = r.edges()
	var names []string
	for _, e := range r.Edges {
		names = append(names, e.Doubts...)
	}
	if names != nil {
		r.Doubts = doubt.Among(names)
	}
}
