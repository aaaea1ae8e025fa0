// Package steps lets a long unit of work resume. A unit always takes the same steps,
// so when it runs again it can look up the outcome of each that it had finished.
//
// The store travels in the context. Without one, a step only does its work.
package steps

import (
	"cmp"
	"context"
	"encoding/json"
	"hash"
	"sync"
)

// Store keeps the entries of one unit. It must be safe for concurrent use, and
// may lose the latest entries, or all.
type Store interface {
	// Add appends an entry under a name.
	Add(name string, entry []byte)
	// Earlier returns what earlier runs added under a name, in order.
	Earlier(name string) [][]byte
	// Drop says that the entries under some names are no longer worth saving.
	Drop(names []string)
}

type (
	storesKey struct{}
	scopeKey  struct{}
)

// scope is a unit, or a step that is under way.
type scope struct {
	store Store
	hash  func() hash.Hash
	name  string
	mutex sync.Mutex
	// inner names the steps that were finished within it.
	inner []string
}

// WithStores has each unit that starts under the context keep its steps, named by a hash of at least
// 16 bytes. The caller brings that, since SHA-256 would add 30 kB to the page, which has no store.
func WithStores(ctx context.Context, hash func() hash.Hash, of func(unit int) Store) context.Context {
	return context.WithValue(ctx, storesKey{}, func(unit int) *scope { return &scope{store: of(unit), hash: hash} })
}

// Unit returns the context for the work of one unit.
func Unit(ctx context.Context, unit int) context.Context {
	of, ok := ctx.Value(storesKey{}).(func(int) *scope)
	if !ok {
		return ctx
	}
	return context.WithValue(ctx, scopeKey{}, of(unit))
}

// Kept reports whether steps under the context are stored.
func Kept(ctx context.Context) bool { return ctx.Value(scopeKey{}) != nil }

// Do returns the outcome of work, or that of an earlier run. So all that work leaves
// behind must be in its outcome, and survive as JSON, unless it only fills caches.
func Do[T any](ctx context.Context, label Label, work func(context.Context) (T, error)) (T, error) {
	outer, ok := ctx.Value(scopeKey{}).(*scope)
	if !ok {
		return work(ctx)
	}
	own := &scope{store: outer.store, hash: outer.hash, name: label.name(outer.hash(), outer.name)}
	for _, entry := range own.store.Earlier(own.name) {
		var outcome T
		if json.Unmarshal(entry, &outcome) == nil {
			return outcome, context.Cause(ctx)
		}
	}
	outcome, err := work(context.WithValue(ctx, scopeKey{}, own))
	// Work that was cancelled may have stopped short without saying so.
	if err != nil || ctx.Err() != nil {
		return outcome, cmp.Or(err, context.Cause(ctx))
	}
	// An outcome without JSON, such as NaN, is only made again.
	if entry, err := json.Marshal(outcome); err == nil {
		own.store.Add(own.name, entry)
		own.store.Drop(own.inner)
		outer.finished(own.name)
	}
	return outcome, nil
}

func (s *scope) finished(inner string) {
	if s.name == "" { // a unit's store is dropped as a whole
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.inner = append(s.inner, inner)
}

// Value is Do for work that can fail only by being cancelled.
func Value[T any](ctx context.Context, label Label, work func() T) (T, error) {
	return Do(ctx, label, func(ctx context.Context) (outcome T, err error) {
		if ctx.Err() != nil {
			return outcome, context.Cause(ctx)
		}
		return work(), nil
	})
}
