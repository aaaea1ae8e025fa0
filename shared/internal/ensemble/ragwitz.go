package ensemble

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/estimator"
	"github.com/headwater-net/headwater/shared/internal/lagged"
	"github.com/headwater-net/headwater/shared/internal/space"
)

const (
	// ragwitzPoints bounds the points that a prediction error is measured on.
	ragwitzPoints = 4000
	ragwitzK      = 4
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
	// A point's neighbours in time share its noise, so predictions come from other trials.
	var trials []int32
	for _, run := range rows.Runs {
		trials = append(trials, slices.Repeat([]int32{int32(run.Trial)}, run.Len)...)
	}
	trials = thin(trials)
	exclude, others := apart(trials)
	if others < ragwitzK {
		return candidates[0], nil
	}
	next := thin(d.Points(rows, []lagged.Var{{Process: process}})[0])
	errs, best := make([][]float64, len(candidates)), 0
	for i, e := range candidates {
		if err := ctx.Err(); err != nil {
			return e, err
		}
		states := d.Points(rows, e.State(process, 1))
		for c := range states {
			states[c] = thin(states[c])
		}
		errs[i] = squaredErrors(next, space.Nearest(states, ragwitzK, exclude))
		if stat.Mean(errs[i], nil) < stat.Mean(errs[best], nil) {
			best = i
		}
	}
	return candidates[slices.IndexFunc(errs, func(e []float64) bool { return !worse(e, errs[best]) })], nil
}

// thin keeps at most ragwitzPoints evenly spaced values.
func thin[T any](values []T) []T {
	kept := make([]T, min(len(values), ragwitzPoints))
	for i := range kept {
		kept[i] = values[int64(i)*int64(len(values))/int64(len(kept))]
	}
	return kept
}

// apart returns the exclusion of each point's own trial, and the fewest points it leaves.
func apart(trials []int32) (exclude space.Exclusion, others int) {
	longest, run := 0, 0
	for i := range trials {
		if run++; i > 0 && trials[i] != trials[i-1] {
			run = 1
		}
		longest = max(longest, run)
	}
	exclude.Window = longest
	next := 0
	for i := range trials {
		if i > 0 && trials[i] != trials[i-1] {
			next += longest
		}
		exclude.Times, next = append(exclude.Times, int32(next)), next+1
	}
	return exclude, len(trials) - longest
}

func squaredErrors(next []float32, nearest []int32) []float64 {
	errs := make([]float64, len(next))
	for i, v := range next {
		var sum float64
		for _, j := range nearest[i*ragwitzK:][:ragwitzK] {
			sum += float64(next[j])
		}
		errs[i] = math.Pow(float64(v)-sum/ragwitzK, 2)
	}
	return errs
}

// worse reports whether a's mean passes b's by two standard errors of their difference.
func worse(a, b []float64) bool {
	differences := make([]float64, len(a))
	for i := range a {
		differences[i] = a[i] - b[i]
	}
	mean, sd := stat.MeanStdDev(differences, nil)
	return mean > 2*stat.StdErr(sd, float64(len(a)))
}
