package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"maps"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
)

// A record is what the first Runs runs of an experiment gave.
type record struct {
	Runs  int   `json:"runs"`
	Tally tally `json:"tally"`
	// Seconds only shares out the time; the machine may have been busy.
	Seconds float64 `json:"seconds"`
}

// mean is NaN for an experiment that has not run.
func (r record) mean(key string) float64 { return r.Tally[key] / float64(r.Runs) }

func (r record) ratio(key, to string) float64 { return r.Tally[key] / r.Tally[to] }

// A ledger keeps the records in a file.
type ledger struct {
	path    string
	mutex   sync.Mutex
	records map[string]record
	busy    map[*experiment]bool
	saved   time.Time
}

func openLedger(path string) (*ledger, error) {
	l := &ledger{path: path, records: map[string]record{}, busy: map[*experiment]bool{}}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return l, os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if err == nil {
		err = json.Unmarshal(text, &l.records)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return l, nil
}

// keep forgets the tallies of experiments that are gone, or were run by other methods.
func (l *ledger) keep(all []section) {
	current := map[string]bool{}
	for _, s := range all {
		for _, e := range s.experiments {
			current[e.key()] = true
		}
	}
	maps.DeleteFunc(l.records, func(key string, _ record) bool { return !current[key] })
}

func (l *ledger) save(path string) error {
	l.saved = time.Now()
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(l.records)
	})
}

// fillFor runs experiments until they are done, the budget is spent or a signal comes.
func (l *ledger) fillFor(budget time.Duration, experiments []*experiment, workers int) error {
	if workers == 0 {
		return nil
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if budget > 0 {
		ctx, stop = context.WithTimeout(ctx, budget)
		defer stop()
	}
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error { return l.work(ctx, experiments) })
	}
	return errors.Join(group.Wait(), l.save(l.path))
}

func (l *ledger) work(ctx context.Context, experiments []*experiment) error {
	for e, run := l.claim(experiments); e != nil; e, run = l.claim(experiments) {
		r, start := newTrial(ctx, e, run), time.Now()
		t := e.run(r)
		select {
		case <-ctx.Done():
			return nil // a run that was cut short is not counted
		default:
		}
		if r.err != nil {
			return fmt.Errorf("%s, seed %d: %w", e.name, r.seed, r.err)
		}
		if err := l.enter(e, t, time.Since(start)); err != nil {
			return err
		}
	}
	return nil
}

// claim takes the unfinished experiment that has had the least time, so that a
// short budget still says something about each.
func (l *ledger) claim(experiments []*experiment) (next *experiment, run int) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	least := math.Inf(1)
	for _, e := range experiments {
		if r := l.records[e.key()]; r.Runs < e.runs && !l.busy[e] && r.Seconds < least {
			next, run, least = e, r.Runs, r.Seconds
		}
	}
	l.busy[next] = true
	return next, run
}

func (l *ledger) enter(e *experiment, t tally, took time.Duration) error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	r := l.records[e.key()]
	t.add(r.Tally)
	r = record{r.Runs + 1, t, math.Round((r.Seconds+took.Seconds())*1000) / 1000}
	l.records[e.key()], l.busy[e] = r, false
	if r.Runs == e.runs {
		log.Printf("%s: %d runs in %.0f s", e.name, r.Runs, r.Seconds)
	}
	if time.Since(l.saved) < 5*time.Second {
		return nil
	}
	return l.save(l.path)
}
