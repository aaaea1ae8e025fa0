// Package series holds a recording in memory.
package series

import (
	"fmt"
	"math"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// Data is a recording of named processes over one or more trials.
type Data struct {
	// Names has one distinct name per process.
	Names []string
	// Trials may differ in length.
	Trials []Trial
	// Events marks spike trains: each process then holds event times, not samples.
	Events bool
	// Rate is in samples per second, or 0 where it is unknown.
	Rate float64
	// Start is the time in seconds of each trial's first sample, such as -0.2
	// for trials cut from 200 ms before an event. It needs Rate.
	Start float64
	// Step is set if the samples follow a calendar.
	Step *Step
	// Positions has the place of each process whose sensor has a known one, by name.
	Positions map[string]Position
	// Units is nil, or has the physical unit of each process ("" if unknown).
	Units []string
	// Symbols is nil, or has an entry per process: nil for numbers, else the
	// names of the categories that its values 0, 1, … stand for.
	Symbols [][]string
	// Notes and Warnings say what a reader decided and what it doubts. An
	// analysis passes them on.
	Notes, Warnings []string
}

// Trial is one stretch of recording.
type Trial struct {
	// Name is the trial's label in the file, if any.
	Name string
	// Values is indexed by process, then sample. NaN marks a gap.
	Values [][]float64
}

// New returns one trial of the given columns, named x1, x2, … if names is nil.
func New(names []string, columns ...[]float64) *Data {
	if names == nil {
		names = DefaultNames(len(columns))
	}
	return &Data{Names: names, Trials: []Trial{{Values: columns}}}
}

// DefaultNames returns x1, x2, …, xn.
func DefaultNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("x%d", i+1)
	}
	return names
}

// Len is the number of samples in the trial. It has no meaning for events.
func (t Trial) Len() int {
	if len(t.Values) == 0 {
		return 0
	}
	return len(t.Values[0])
}

// Samples is the number of samples in all trials together.
func (d *Data) Samples() int {
	n := 0
	for _, t := range d.Trials {
		n += t.Len()
	}
	return n
}

// Index finds a process by name.
func (d *Data) Index(name string) (int, error) {
	for i, n := range d.Names {
		if n == name {
			return i, nil
		}
	}
	const most = 20
	known := strings.Join(d.Names[:min(most, len(d.Names))], ", ")
	if len(d.Names) > most {
		known += fmt.Sprintf(" and %d more", len(d.Names)-most)
	}
	return 0, fault.Inputf("there is no process named %q; the processes are %s", name, known)
}

// Select returns the processes with the given indices. It shares their values with d.
func (d *Data) Select(processes []int) *Data {
	out := *d
	out.Names, out.Units, out.Symbols = pick(d.Names, processes), pick(d.Units, processes), pick(d.Symbols, processes)
	out.Trials = make([]Trial, len(d.Trials))
	for i, t := range d.Trials {
		out.Trials[i] = Trial{Name: t.Name, Values: pick(t.Values, processes)}
	}
	return &out
}

func pick[T any](from []T, indices []int) []T {
	if from == nil {
		return nil
	}
	out := make([]T, len(indices))
	for i, j := range indices {
		out[i] = from[j]
	}
	return out
}

// Validate reports the first way in which d breaks the rules of its fields.
func (d *Data) Validate() error {
	if d == nil || len(d.Names) == 0 || len(d.Trials) == 0 {
		return fault.Inputf("the data holds no processes or no trials")
	}
	seen := make(map[string]bool, len(d.Names))
	for _, name := range d.Names {
		if seen[name] {
			return fault.Inputf("two processes are named %q; give each its own name", name)
		}
		seen[name] = true
	}
	if d.Units != nil && len(d.Units) != len(d.Names) || d.Symbols != nil && len(d.Symbols) != len(d.Names) {
		return fault.Inputf("the units and symbols need one entry for each of the %d processes", len(d.Names))
	}
	if !(d.Rate >= 0) || math.IsInf(d.Rate, 0) || math.IsNaN(d.Start) || math.IsInf(d.Start, 0) {
		return fault.Inputf("a sampling rate of %g Hz from %g s is not possible", d.Rate, d.Start)
	}
	if err := d.validatePlaces(); err != nil {
		return err
	}
	for i, t := range d.Trials {
		if err := d.validateTrial(t); err != nil {
			return fmt.Errorf("trial %d: %w", i+1, err)
		}
	}
	return nil
}

func (d *Data) validateTrial(t Trial) error {
	if len(t.Values) != len(d.Names) {
		return fault.Inputf("it has %d processes, but there are %d names", len(t.Values), len(d.Names))
	}
	for p, values := range t.Values {
		if !d.Events && len(values) != t.Len() {
			return fault.Inputf("%q has %d samples and %q has %d; pad the shorter with NaN", d.Names[0], t.Len(), d.Names[p], len(values))
		}
		for i, v := range values {
			if math.IsInf(v, 0) {
				return fault.Inputf("sample %d of %q is infinite; use NaN to mark a gap", i, d.Names[p])
			}
		}
	}
	return nil
}
