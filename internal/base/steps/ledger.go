package steps

import (
	"context"
	"encoding/binary"
	"iter"
)

// Ledger keeps what a cache has gained, as lists of numbers. Steps that are looked up
// fill no cache, and filling it anew could take as long as they did.
type Ledger struct {
	store Store
	name  string
}

// Open returns the ledger with a label, which holds for the whole unit. It is nil without a store.
func Open(ctx context.Context, label Label) *Ledger {
	s, ok := ctx.Value(scopeKey{}).(*scope)
	if !ok {
		return nil
	}
	return &Ledger{s.store, label.name(s.hash(), "ledger")}
}

// Add appends a list.
func (l *Ledger) Add(numbers []float64) {
	entry, _ := binary.Append(nil, binary.LittleEndian, numbers) // they have a fixed size
	l.store.Add(l.name, entry)
}

// Earlier yields the lists of earlier runs.
func (l *Ledger) Earlier() iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for _, entry := range l.store.Earlier(l.name) {
			numbers := make([]float64, len(entry)/8)
			_, _ = binary.Decode(entry, binary.LittleEndian, numbers) // they fit
			if !yield(numbers) {
				return
			}
		}
	}
}
