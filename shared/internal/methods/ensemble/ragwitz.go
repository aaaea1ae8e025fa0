package ensemble

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/kernels/space"
	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

const (
	// An error is measured on at most mostPredictions points, each predicted from
	// its neighbours among at most mostStates.
	mostPredictions = 2000
	mostStates      = 30000
	neighbours      = 4
)

// Candidates lists the embeddings up to a limit that reach at most span back, simplest first.
func Candidates(limit Embedding, span int) []Embedding {
	all := []Embedding{{1, 1}}
	for dimension := 2; dimension <= limit.Dimension; dimension++ {
		for step := 1; step <= limit.Step; step++ {
			if e := (Embedding{dimension, step}); e.Span() <= span {
				all = append(all, e)
			}
		}
	}
	return all
}

// Choose returns the embedding whose states best predict a process's next sample
// from their neighbours' (Ragwitz and Kantz 2002). Errors that differ by less
// than their noise are a tie, which the earlier candidate wins: spare dimensions
// cost power. rows must leave room for every candidate.
func Choose(ctx context.Context, d *estimator.Data, rows *lagged.Rows, process int, candidates []Embedding) (Embedding, error) {
	next := thin(d.Points(rows, []lagged.Var{{Process: process}})[0])
	if len(next) < 4*neighbours {
		return candidates[0], nil
	}
	// A point's neighbours in time share its noise, and so may not predict it.
	step, apart := (len(next)+mostPredictions-1)/mostPredictions, min(20, len(next)/8)
	errs, best := make([][]float64, len(candidates)), 0
	for i, e := range candidates {
		states := d.Points(rows, e.State(process, 1))
		for c := range states {
			states[c] = thin(states[c])
		}
		nearest, err := space.Nearest(ctx, states, neighbours, step, apart)
		if err != nil {
			return e, err
		}
		for near := range slices.Chunk(nearest, neighbours) {
			miss := float64(next[len(errs[i])*step])
			for _, j := range near {
				miss -= float64(next[j]) / neighbours
			}
			errs[i] = append(errs[i], miss*miss)
		}
		if stat.Mean(errs[i], nil) < stat.Mean(errs[best], nil) {
			best = i
		}
	}
	return candidates[slices.IndexFunc(errs, func(e []float64) bool { return !worse(e, errs[best]) })], nil
}

// thin keeps at most mostStates evenly spaced values.
func thin(values []float32) []float32 {
	kept := make([]float32, min(len(values), mostStates))
	for i := range kept {
		kept[i] = values[i*len(values)/len(kept)]
	}
	return kept
}

// worse reports whether a's mean passes b's by two standard errors of their
// difference. In chaos a few large errors inflate its spread, so that is capped at
// what Gaussian errors could give.
func worse(a, b []float64) bool {
	mean, sd := stat.MeanStdDev(floats.SubTo(make([]float64, len(a)), a, b), nil)
	return mean > 2*stat.StdErr(min(sd, 2*stat.Mean(b, nil)), float64(len(a)))
}
