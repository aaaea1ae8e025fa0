package analysis

import (
	"fmt"

	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Shortcuts holds the choice of stopping tests early.
type Shortcuts struct {
	NoShortcuts bool `json:"no_shortcuts,omitempty" help:"draw every surrogate, also in tests whose outcome is already clear"`
}

// Shortcut says why a p-value rests on fewer surrogates than the settings name.
type Shortcut struct {
	// Reason is "cannot_pass", with a coarse p above alpha, or "far_above", with a cautious bound on p.
	Reason     string `json:"reason"`
	Surrogates int    `json:"surrogates"`
}

func shortcutOf(o significance.Outcome) *Shortcut {
	if o.Shortcut == "" {
		return nil
	}
	return &Shortcut{o.Shortcut, o.Surrogates}
}

// withLevels completes a target's problem with how it is to be tested.
func (s Shortcuts) withLevels(p network.Problem, alpha float64, targets int, noFDR bool) network.Problem {
	p.Alpha, p.Exhaustive = alpha, s.NoShortcuts
	if !noFDR {
		p.Corrected = targets
	}
	return p
}

func (s *Shortcuts) settleShortcuts(set rules.Set) {
	s.NoShortcuts = s.NoShortcuts || !set.On(rules.EarlyStop)
}

// noteShortcuts counts the items, such as targets, whose p-value comes from a shortcut.
func noteShortcuts[T any](r *Result, items []T, name string, of func(T) *Shortcut) {
	n := 0
	for _, item := range items {
		if of(item) != nil {
			n++
		}
	}
	if n > 0 {
		r.decide(rules.EarlyStop, "A test stopped before its last surrogate once its outcome was clear, and its p-value then rests on those drawn.")
		r.Notes = append(r.Notes, fmt.Sprintf("the tests of %d of %d %s stopped once their outcome was clear; --no-shortcuts draws every surrogate", n, len(items), name))
	}
}
