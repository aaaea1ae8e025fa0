// Package rules holds every automatic choice. Each rule has a name under which
// the result records it and the user can turn it off.
package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/release"
)

// Rule is an automatic choice.
type Rule struct {
	Name string `json:"name"`
	// Since is the first release that applied it.
	Since string `json:"since"`
	// Purpose says in a sentence what it does, and why.
	Purpose string `json:"purpose"`
}

// All lists the rules in the order in which an analysis applies them.
func All() []Rule {
	return slices.Concat(cleaningRules, sampledRules, checkRules, spikeRules, oscillatorRules, groupRules)
}

// Decision records that a rule acted.
type Decision struct {
	Rule string `json:"rule"`
	// Target names the process that it concerns, unless it concerns all.
	Target string `json:"target,omitempty"`
	// Text is a whole sentence in the past tense, fit for a methods section.
	Text string `json:"text"`
}

// Set says which rules are on. In the zero Set all are.
type Set struct {
	release string
	off     []string
}

// NewSet returns the rules of a release ("" for this one), less those named in off.
func NewSet(version string, off []string) (Set, error) {
	var names []string
	for _, r := range All() {
		names = append(names, r.Name)
	}
	for _, name := range off {
		if !slices.Contains(names, name) {
			return Set{}, fault.Inputf("--off: there is no rule %q; the rules are %s", name, strings.Join(names, ", "))
		}
	}
	return Set{version, off}, nil
}

// On reports whether a rule may act.
func (s Set) On(r Rule) bool {
	return !slices.Contains(s.off, r.Name) && !release.Before(cmp.Or(s.release, release.Version), r.Since)
}

// Log collects what the rules of a Set did and what they warn of. It is for one
// goroutine: a job has one while it is planned, and each unit has its own.
type Log struct {
	Set
	Decisions []Decision
	// Warnings may change what a result means. Notes tell the user of a choice.
	Warnings, Notes []string
}

// Decide records that a rule acted on a target, or with "" on all.
func (l *Log) Decide(r Rule, target, format string, args ...any) {
	l.Decisions = append(l.Decisions, Decision{r.Name, target, fmt.Sprintf(format, args...)})
}

// Warnf adds a warning.
func (l *Log) Warnf(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

// Notef adds a note.
func (l *Log) Notef(format string, args ...any) {
	l.Notes = append(l.Notes, fmt.Sprintf(format, args...))
}
