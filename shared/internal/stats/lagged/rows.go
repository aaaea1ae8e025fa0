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

// First returns about the first most rows. Where the runs are few, each gives its start.
func (r *Rows) First(most int) *Rows {
	const runs = 12 // are enough trials to exchange
	first := new(Rows)
	for _, run := range r.Runs {
		if first.Len >= most {
			break
		}
		run.Len = min(run.Len, most/min(len(r.Runs), runs))
		first.add(run)
	}
	return first
}
