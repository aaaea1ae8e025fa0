package prepare

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/series"
)

// A column is one process, by trial and sample.
type column [][]float64

// columnOf shares its values with d.
func columnOf(d *series.Data, process int) column {
	c := make(column, len(d.Trials))
	for i, t := range d.Trials {
		c[i] = t.Values[process]
	}
	return c
}

func (c column) clone() column {
	out := make(column, len(c))
	for i, values := range c {
		out[i] = slices.Clone(values)
	}
	return out
}

// withColumns returns d with some processes replaced. It shares the others with d.
func withColumns(d *series.Data, columns map[int]column) *series.Data {
	out := *d
	out.Trials = slices.Clone(d.Trials)
	for i := range out.Trials {
		out.Trials[i].Values = slices.Clone(out.Trials[i].Values)
		for process, c := range columns {
			out.Trials[i].Values[process] = c[i]
		}
	}
	return &out
}

// A place is one sample of one trial.
type place struct{ trial, sample int }

func (c column) at(p place) float64 {
	if p.sample < 0 || p.sample >= len(c[p.trial]) {
		return math.NaN()
	}
	return c[p.trial][p.sample]
}

func (c column) samples() (n int) {
	for _, values := range c {
		n += len(values)
	}
	return n
}

func (c column) longest() (n int) {
	for _, values := range c {
		n = max(n, len(values))
	}
	return n
}

// moments are the mean and variance of all trials together, and the number of values.
func (c column) moments() (mean, variance, n float64) {
	for _, values := range c {
		for _, v := range values {
			if !math.IsNaN(v) {
				mean, n = mean+v, n+1
			}
		}
	}
	mean /= n
	for _, values := range c {
		for _, v := range values {
			if !math.IsNaN(v) {
				variance += float64((v - mean) * (v - mean))
			}
		}
	}
	return mean, variance / n, n
}

// bulk returns the median, and the spread that a normal signal with the same
// interquartile range would have, from a sample of the values.
func (c column) bulk() (median, spread float64) {
	const enough, quartiles = 1000, 1.349
	var some []float64
	stride, next := c.samples()/enough|1, 0
	for _, values := range c {
		for ; next < len(values); next += stride {
			if !math.IsNaN(values[next]) {
				some = append(some, values[next])
			}
		}
		next -= len(values)
	}
	if len(some) == 0 {
		return math.NaN(), math.NaN()
	}
	slices.Sort(some)
	return some[len(some)/2], (some[3*len(some)/4] - some[len(some)/4]) / quartiles
}

// mostSymbols is the number of distinct values up to which data get the discrete estimator.
const mostSymbols = 16

func holdsCategories(d *series.Data, process int) bool {
	return d.Symbols != nil && d.Symbols[process] != nil
}

// continuous reports whether a process is a measurement, and not a count or a symbol.
func continuous(d *series.Data, process int) bool {
	if holdsCategories(d, process) {
		return false
	}
	var levels []float64
	for _, values := range columnOf(d, process) {
		for _, v := range values {
			if math.IsNaN(v) || slices.Contains(levels, v) {
				continue
			}
			levels = append(levels, v)
			if len(levels) > mostSymbols {
				return true
			}
		}
	}
	return false
}

func everyProcess(d *series.Data) []int {
	all := make([]int, len(d.Names))
	for p := range all {
		all[p] = p
	}
	return all
}

func continuousProcesses(d *series.Data) []int {
	return slices.DeleteFunc(everyProcess(d), func(p int) bool { return !continuous(d, p) })
}

// firstFew joins texts for a message.
func firstFew(texts []string) string {
	const most = 5
	if len(texts) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(texts[:most], ", "), len(texts)-most)
	}
	return strings.Join(texts, ", ")
}

func namesOf(d *series.Data, processes []int) string {
	var texts []string
	for _, p := range processes {
		texts = append(texts, strconv.Quote(d.Names[p]))
	}
	return firstFew(texts)
}

// trialName is a trial's label in the file, or else its number from 1.
func trialName(d *series.Data, trial int) string {
	name, number := d.Trials[trial].Name, strconv.Itoa(trial+1)
	if name == "" || name == number {
		return number
	}
	return fmt.Sprintf("%s (%q)", number, name)
}

// inTrial ends the name of a sample.
func inTrial(d *series.Data, trial int) string {
	if len(d.Trials) == 1 {
		return ""
	}
	return " of trial " + trialName(d, trial)
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
