package lagged

// Rows are the samples that an estimate uses, in order of trial and time.
type Rows struct {
	Runs []Run
	// Len is the number of rows, and Dropped of samples lost to gaps.
	Len, Dropped int
}

// Run is a stretch of consecutive samples in one trial.
type Run struct {
	Trial, Start, Len int
	at                int // Start, counted through all trials
}

// At is Start, counted through all trials.
func (r Run) At() int { return r.at }

func (r *Rows) add(run Run) {
	r.Runs = append(r.Runs, run)
	r.Len += run.Len
}

// Keep returns the runs for which keep is true.
func (r *Rows) Keep(keep func(Run) bool) *Rows {
	kept := new(Rows)
	for _, run := range r.Runs {
		if keep(run) {
			kept.add(run)
		}
	}
	return kept
}

// Split returns the runs whose index is marked in first, and the others.
func (r *Rows) Split(first []bool) (marked, others *Rows) {
	marked, others = new(Rows), new(Rows)
	for i, run := range r.Runs {
		if first[i] {
			marked.add(run)
		} else {
			others.add(run)
		}
	}
	return marked, others
}

// ByTrial splits the rows by trial, leaving out the trials that have none.
func (r *Rows) ByTrial() []Rows {
	var trials []Rows
	for i, run := range r.Runs {
		if i == 0 || run.Trial != r.Runs[i-1].Trial {
			trials = append(trials, Rows{})
		}
		trials[len(trials)-1].add(run)
	}
	return trials
}

// Times gives each row a time, such that rows of different trials lie more than
// window apart and rows of one trial do only if their samples do.
func (r *Rows) Times(window int) []int32 {
	times := make([]int32, 0, r.Len)
	next := 0
	for i, run := range r.Runs {
		if i > 0 {
			skipped := window
			if last := r.Runs[i-1]; last.Trial == run.Trial {
				skipped = min(window, run.Start-last.Start-last.Len)
			}
			next += skipped
		}
		for range run.Len {
			times = append(times, int32(next))
			next++
		}
	}
	return times
}

// Column returns a process's values, laid out as in a Recording, lag samples
// before each row. The result is part of values where it can be, else of buffer
// if that has room; either way it is not to be changed.
func Column[T any](r *Rows, values []T, lag int, buffer []T) []T {
	if len(r.Runs) == 1 {
		return values[r.Runs[0].at-lag:][:r.Len]
	}
	if cap(buffer) < r.Len {
		buffer = make([]T, r.Len)
	}
	buffer = buffer[:0]
	for _, run := range r.Runs {
		buffer = append(buffer, values[run.at-lag:][:run.Len]...)
	}
	return buffer
}

// Columns returns the Column of each variable.
func Columns[T any](r *Rows, processes [][]T, vars []Var) [][]T {
	columns := make([][]T, len(vars))
	for i, v := range vars {
		columns[i] = Column(r, processes[v.Process], v.Lag, nil)
	}
	return columns
}

// Some returns about so many rows, in stretches from all over the recording. Those of
// many runs begin where their runs do, so that they can be exchanged like trials.
func (r *Rows) Some(most int) *Rows {
	const fewStretches, exchangeable = 6, 12
	if r.Len <= most {
		return r
	}
	some, runs := new(Rows), len(r.Runs)
	if runs >= fewStretches {
		count := min(runs, max(exchangeable, most*runs/r.Len))
		for i := range count {
			run := r.Runs[i*runs/count]
			run.Len = min(run.Len, (most+count-1)/count)
			some.add(run)
		}
		return some
	}
	for _, run := range r.Runs {
		count := (fewStretches*run.Len + r.Len/2) / r.Len
		for i := range count {
			part, length := run, min(most/fewStretches, run.Len/count)
			skipped := (2*i+1)*run.Len/(2*count) - length/2
			part.Start, part.at, part.Len = run.Start+skipped, run.at+skipped, length
			some.add(part)
		}
	}
	return some
}
