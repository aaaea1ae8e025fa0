package study

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/internal/jobs/shard"
	"github.com/headwater-net/headwater/shared/analysis"
)

// Shard has the results of some recordings, which are a study's units.
type Shard struct {
	sealed.Seal
	Shard   shard.Place        `json:"shard"`
	Plan    *Plan              `json:"plan"`
	Results []*analysis.Result `json:"results"`

	// Name is the file's in messages.
	Name string `json:"-"`
}

// IsShard reports whether text is meant as a study's shard, whole or not.
func IsShard(text []byte) bool {
	var head struct{ Shard, Plan json.RawMessage }
	return json.Unmarshal(text, &head) == nil && head.Shard != nil && head.Plan != nil
}

// DecodeShard reads a shard's file.
func DecodeShard(name string, text []byte) (*Shard, error) {
	s := &Shard{Name: name}
	if err := sealed.Unmarshal(text, s); err != nil {
		return nil, fault.Inputf("%s: %w; run that shard again", name, err)
	}
	_, err := shard.Parse(s.Shard.String())
	if err != nil || s.Plan == nil || len(s.Results) != len(s.Shard.Units(len(s.Plan.Recordings))) {
		return nil, fault.Inputf("%s is not a shard of a study, as the others are", name)
	}
	return s, nil
}

// Merge joins all shards of one study, in any order, and tests across its subjects.
func Merge(ctx context.Context, shards []*Shard) (*analysis.Result, error) {
	first := shards[0]
	results, have := make([]*analysis.Result, len(first.Plan.Recordings)), make([]*Shard, first.Shard.Count)
	var problems, missing []string
	for _, s := range shards {
		switch {
		case s.Plan.Key() != first.Plan.Key() || s.Shard.Count != first.Shard.Count:
			problems = append(problems, fmt.Sprintf("%s does not match %s: its table, settings, release or number of shards differ", s.Name, first.Name))
		case have[s.Shard.Index-1] != nil:
			problems = append(problems, fmt.Sprintf("shard %v is repeated, in %s and %s", s.Shard, have[s.Shard.Index-1].Name, s.Name))
		default:
			have[s.Shard.Index-1] = s
			for i, unit := range s.Shard.Units(len(results)) {
				results[unit] = s.Results[i]
			}
		}
	}
	for i, s := range have {
		if s == nil {
			missing = append(missing, shard.Place{Index: i + 1, Count: len(have)}.String())
		}
	}
	if missing != nil {
		problems = append(problems, "missing: "+identity.List(missing))
	}
	if problems != nil {
		return nil, fault.Inputf("these shards do not make one whole study:\n  %s", strings.Join(problems, "\n  "))
	}
	result, err := first.Plan.Conclude(ctx, results)
	if err != nil {
		return nil, err
	}
	result.Run.Shards = len(shards)
	return result, nil
}

// Conclude is Test, with the subjects' runs added up as the study's.
func (p *Plan) Conclude(ctx context.Context, results []*analysis.Result) (*analysis.Result, error) {
	result, err := p.Test(ctx, results)
	if err != nil {
		return nil, err
	}
	var runs []analysis.RunInfo
	var files []string
	for _, r := range results {
		runs, files = append(runs, r.Run), append(files, r.Run.Files...)
	}
	result.Run = shard.JoinRuns(runs)
	result.Run.Files = files
	result.Study.Command, err = p.command()
	return result, err
}
