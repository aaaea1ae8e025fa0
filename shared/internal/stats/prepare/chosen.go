package prepare

import (
	"context"
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/shared/series"
)

// Needed returns the processes that must be read to prepare the chosen ones, or nil
// for all: a reference is made of others.
func Needed(p Preparation, chosen []string) []string {
	if p.Reference != "" || p.Bipolar != "" {
		return nil
	}
	return chosen
}

// Chosen prepares the named processes of d, or all if there are no names. If mend is not
// nil, it is given sampled data once they are cut to the span, before any value changes.
func Chosen(ctx context.Context, p Preparation, d *series.Data, names []string, mend func(*series.Data) *series.Data) (*series.Data, error) {
	d, err := choose(d, Needed(p, names))
	if err != nil {
		return nil, err
	}
	if !d.Events && mend != nil {
		d, err = Preparation{Span: p.Span}.Apply(ctx, d)
		if err != nil {
			return nil, err
		}
		if err := checkMemory(len(d.Names), float64(d.Samples()), "choose fewer --processes or a shorter --span"); err != nil {
			return nil, err
		}
		d, p.Span = mend(d), ""
	}
	d, err = Preparation{Span: p.Span, Bin: p.Bin, Reference: p.Reference, Bipolar: p.Bipolar}.Apply(ctx, d)
	if err != nil {
		return nil, err
	}
	d, err = choose(d, names)
	if err != nil {
		return nil, err
	}
	p.Span, p.Bin, p.Reference, p.Bipolar = "", "", "", ""
	return p.Apply(ctx, d)
}

// checkMemory refuses sampled data that are too large to be mended and prepared. That takes a
// few copies of them, and the transforms of one process at a time.
func checkMemory(processes int, samples float64, remedy string) error {
	return memory.Check(samples*float64(4*8*processes+140), "preparing the data", remedy)
}

// choose keeps the order of d.
func choose(d *series.Data, names []string) (*series.Data, error) {
	if len(names) == 0 {
		return d, nil
	}
	var chosen []int
	for _, name := range names {
		p, err := d.Index(name)
		if err != nil {
			return nil, fmt.Errorf("--processes: %w", err)
		}
		chosen = append(chosen, p)
	}
	slices.Sort(chosen)
	return d.Select(slices.Compact(chosen)), nil
}
