// Package doubt names the ways in which a significant link may still be wrong.
package doubt

import "slices"

// Kind is one doubt.
type Kind struct {
	// Name is what stands in a link's doubts.
	Name string `json:"name"`
	// Reason says in a sentence what was seen, and Remedy how to settle it.
	Reason string `json:"reason"`
	Remedy string `json:"remedy"`
}

// All lists the doubts.
func All() []Kind { return slices.Concat(signalKinds, spikeKinds) }

// Among returns the doubts with the given names, in the order of All.
func Among(names []string) []Kind {
	return slices.DeleteFunc(All(), func(k Kind) bool { return !slices.Contains(names, k.Name) })
}
