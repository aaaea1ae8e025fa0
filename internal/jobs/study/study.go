// Package study plans an analysis of many subjects from a table of their files,
// and the test across them that follows. docs/groups.md describes the table.
package study

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/shared/analysis"
)

// Options choose the test across subjects.
type Options struct {
	Conditions []string `json:"conditions,omitempty" help:"the one condition to test, or the two to compare (default those of the table)"`
	Test       string   `json:"test,omitempty" default:"auto" enum:"auto,scores,binomial,values" help:"the test across subjects; auto takes scores where it can, and else binomial for one condition and values for two"`
	Baseline   string   `json:"baseline,omitempty" help:"test each window's change from the windows within this start:end, in samples or times"`
	Correlate  string   `json:"correlate,omitempty" help:"test whether scores go with this column of the table, such as age"`
}

// Plan is a study. It survives JSON, but for the names of its recordings' files.
type Plan struct {
	Release  string          `json:"release"`
	Analysis string          `json:"analysis"`
	Settings json.RawMessage `json:"settings"`
	// Table is the name of the table as it was given.
	Table   string  `json:"table"`
	Options Options `json:"options"`
	// Recordings has the first condition's, and then any second's. If Paired, both
	// have the same subjects in the same order.
	Recordings []Recording `json:"recordings"`
	Paired     bool        `json:"paired"`
}

// NewPlan finds the design in a table's recordings.
func NewPlan(request analysis.Request, table string, recordings []Recording, o Options) (*Plan, error) {
	// Threads change no result, and each machine has its own.
	threads := request.Base().Threads
	request.Base().Threads = 0
	settings, err := json.Marshal(request)
	request.Base().Threads = threads
	if err != nil {
		return nil, err
	}
	p := &Plan{Release: release.Version, Analysis: request.About().Name, Settings: settings, Table: table, Options: o}
	if err := p.chooseConditions(recordings); err != nil {
		return nil, err
	}
	for _, condition := range p.Options.Conditions {
		p.Recordings = append(p.Recordings, in(condition, recordings)...)
	}
	if len(p.Options.Conditions) == 2 {
		return p, p.pair()
	}
	switch {
	case len(p.Recordings) < 2:
		return nil, fault.Inputf("a study needs at least two subjects, and the table has one")
	case o.Test == "values":
		return nil, fault.Inputf("--test values compares two conditions; for one, use scores or binomial")
	}
	return p, nil
}

func in(condition string, recordings []Recording) []Recording {
	return slices.DeleteFunc(slices.Clone(recordings), func(r Recording) bool { return r.Condition != condition })
}

func (p *Plan) chooseConditions(recordings []Recording) error {
	var all []string
	for _, r := range recordings {
		if !slices.Contains(all, r.Condition) {
			all = append(all, r.Condition)
		}
	}
	chosen := p.Options.Conditions
	for _, name := range chosen {
		if !slices.Contains(all, name) {
			return fault.Inputf("--conditions: the table has no condition %q; it has %s", name, cmp.Or(identity.List(all), "none"))
		}
	}
	if len(chosen) == 0 {
		chosen = all
	}
	if len(chosen) > 2 || len(chosen) == 2 && chosen[0] == chosen[1] {
		return fault.Inputf("a study tests one condition or compares two, and there are %s; choose with --conditions", identity.List(chosen))
	}
	p.Options.Conditions = chosen
	return nil
}

// pair checks a design of two conditions, and brings its subjects into one order.
func (p *Plan) pair() error {
	names := p.Options.Conditions
	switch {
	case p.Options.Correlate != "":
		return fault.Inputf("--correlate takes one condition, and there are %s and %s; choose with --conditions", names[0], names[1])
	case p.Options.Test == "binomial":
		return fault.Inputf("--test binomial is for one condition; for two, use scores or values")
	}
	a, b := in(names[0], p.Recordings), in(names[1], p.Recordings)
	var partners []Recording
	var lone []string
	for _, r := range a {
		i := slices.IndexFunc(b, func(other Recording) bool { return other.Subject == r.Subject })
		if i < 0 {
			lone = append(lone, r.Name())
			continue
		}
		partners = append(partners, b[i])
		b = slices.Delete(b, i, i+1)
	}
	if partners == nil {
		return nil
	}
	for _, r := range b {
		lone = append(lone, r.Name())
	}
	if lone != nil {
		return fault.Inputf("%d subjects are in both conditions, but these are in one: %s. Drop their rows for a paired test, or name the subjects of different groups differently",
			len(partners), identity.List(lone))
	}
	p.Recordings, p.Paired = append(a, partners...), true
	return nil
}

// Request returns the settings for a recording, in a copy of its own.
func (p *Plan) Request() (analysis.Request, error) {
	return analysis.DecodeRequest(p.Analysis, p.Settings)
}

// Key is a short name for the plan.
func (p *Plan) Key() string {
	unnamed := *p
	unnamed.Table = ""
	text, _ := json.Marshal(unnamed) // it holds only text
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

// command returns the arguments that run the study.
func (p *Plan) command() ([]string, error) {
	request, err := p.Request()
	if err != nil {
		return nil, err
	}
	o := p.Options
	if slices.Equal(o.Conditions, []string{""}) {
		o.Conditions = nil
	}
	return slices.Concat([]string{"study", p.Analysis}, option.Args(&o), option.Args(request), []string{"--", p.Table}), nil
}

// Kind names the analysis whose result Test gives.
func (p *Plan) Kind() string {
	if len(p.Options.Conditions) == 2 {
		return new(analysis.Contrast).About().Name
	}
	return new(analysis.Group).About().Name
}

// Test runs the test across subjects on a result for each recording, at the
// subjects' own alpha and with their seed.
func (p *Plan) Test(ctx context.Context, results []*analysis.Result) (*analysis.Result, error) {
	request, err := p.Request()
	if err != nil {
		return nil, err
	}
	common, o := request.Base(), p.Options
	shared := analysis.AcrossSubjects{Baseline: o.Baseline, Off: strings.Join(common.Off, ","), Defaults: common.Defaults}
	subjects := make([]analysis.Subject, len(results))
	for i, r := range p.Recordings {
		subjects[i] = analysis.Subject{Name: r.Name(), Result: results[i]}
	}
	if len(o.Conditions) == 1 {
		group := analysis.Group{Alpha: common.Alpha, Seed: common.Seed, Test: o.Test, Correlate: o.Correlate, Numbers: Numbers(p.Recordings), AcrossSubjects: shared}
		return group.RunContext(ctx, subjects)
	}
	contrast := analysis.Contrast{Paired: p.Paired, Alpha: common.Alpha, Seed: common.Seed, Test: o.Test, AcrossSubjects: shared}
	contrast.SetConditions(o.Conditions...)
	first := len(in(o.Conditions[0], p.Recordings))
	return contrast.Run(ctx, subjects[:first], subjects[first:])
}

// Numbers lists the recordings' numbers for analysis.Group, and is "" if they have none.
func Numbers(recordings []Recording) string {
	var numbers []string
	for _, r := range recordings {
		if r.Number != "" {
			numbers = append(numbers, r.Number)
		}
	}
	return strings.Join(numbers, ",")
}
