// Package lagged turns a recording into rows of lagged variables. Lags never
// reach across trials or gaps.
package lagged

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/series"
)

// Var is a process some samples back.
type Var struct{ Process, Lag int }

// Lags returns a process at lags first, first+step, … up to last.
func Lags(process, first, last, step int) []Var {
	var vars []Var
	for lag := first; lag <= last; lag += step {
		vars = append(vars, Var{process, lag})
	}
	return vars
}

// Longest returns the longest lag among vars.
func Longest(vars []Var) int {
	longest := 0
	for _, v := range vars {
		longest = max(longest, v.Lag)
	}
	return longest
}

// Recording has each process's trials laid end to end.
type Recording struct {
	Values [][]float64
	starts []int   // where each trial begins, and the last one ends
	gaps   [][]int // where each process is NaN
}

// Join lays out d's trials. It shares the values of a lone trial with d.
func Join(d *series.Data) *Recording {
	r := &Recording{starts: []int{0}, gaps: make([][]int, len(d.Names))}
	for i, t := range d.Trials {
		r.starts = append(r.starts, r.starts[i]+t.Len())
	}
	for p := range d.Names {
		values := d.Trials[0].Values[p]
		if len(d.Trials) > 1 {
			values = make([]float64, 0, d.Samples())
			for _, t := range d.Trials {
				values = append(values, t.Values[p]...)
			}
		}
		for i, v := range values {
			if math.IsNaN(v) {
				r.gaps[p] = append(r.gaps[p], i)
			}
		}
		r.Values = append(r.Values, values)
	}
	return r
}

// Trials is the number of trials.
func (r *Recording) Trials() int { return len(r.starts) - 1 }

// Trial returns one trial of a process.
func (r *Recording) Trial(process, trial int) []float64 {
	return r.Values[process][r.starts[trial]:r.starts[trial+1]]
}

// Gaps is the number of samples that a process lacks.
func (r *Recording) Gaps(process int) int { return len(r.gaps[process]) }

// Window is a span of samples in each trial, End excluded.
type Window struct{ Start, End int }

// Whole is the window that takes every trial as it is.
var Whole = Window{0, math.MaxInt32}

// Rows returns the samples in w at which all of vars have a value.
func (r *Recording) Rows(vars []Var, w Window) *Rows {
	touched := r.touched(vars)
	first := max(w.Start, Longest(vars))
	rows := new(Rows)
	for trial, start := range r.starts[:r.Trials()] {
		end := start + min(w.End, r.starts[trial+1]-start)
		for at := start + first; at < end; {
			length := end - at
			if touched != nil {
				if gap := slices.Index(touched[at:end], true); gap >= 0 {
					length = gap
				}
			}
			if length == 0 {
				rows.Dropped++
				at++
				continue
			}
			rows.add(Run{Trial: trial, Start: at - start, Len: length, at: at})
			at += length
		}
	}
	return rows
}

// Covering is like Rows, but keeps only the trials that have every sample of w.
func (r *Recording) Covering(vars []Var, w Window) *Rows {
	rows := new(Rows)
	for _, run := range r.Rows(vars, w).Runs {
		if run.Len == w.End-w.Start {
			rows.add(run)
		}
	}
	return rows
}

// touched marks the samples at which one of vars falls in a gap; nil if none does.
func (r *Recording) touched(vars []Var) []bool {
	var touched []bool
	for _, v := range vars {
		for _, gap := range r.gaps[v.Process] {
			if touched == nil {
				touched = make([]bool, r.starts[r.Trials()]+Longest(vars))
			}
			touched[gap+v.Lag] = true
		}
	}
	return touched
}

// Excerpt returns a recording with a trial for each run of rows, which begins up to back samples before it.
func (r *Recording) Excerpt(rows *Rows, back int) *Recording {
	d := &series.Data{Names: make([]string, len(r.Values))}
	for _, run := range rows.Runs {
		var trial series.Trial
		for _, values := range r.Values {
			trial.Values = append(trial.Values, values[run.at-min(back, run.Start):run.at+run.Len])
		}
		d.Trials = append(d.Trials, trial)
	}
	return Join(d)
}
