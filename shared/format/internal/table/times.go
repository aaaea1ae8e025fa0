package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

const day = 86400

// settleTimes makes one column of seconds of the table's dates and times of day.
func (t *table) settleTimes() error {
	if t.time == nil || t.time.kind != clock && !t.time.unpackDates() {
		return nil
	}
	if t.clockTime != nil && t.clockTime.hasDate {
		t.time, t.clockTime = t.clockTime, t.time
	}
	c := t.time
	if !c.hasDate {
		passMidnights(c.values)
		return nil
	}
	if t.clockTime != nil {
		for i, v := range t.clockTime.values {
			c.values[i] += v
			c.monthFirst[i] += v
		}
	}
	// An order fails at the first date that only the other order explains.
	fails := func(a, b []float64) int {
		for i := range a {
			if math.IsNaN(a[i]) && !math.IsNaN(b[i]) {
				return i
			}
		}
		return -1
	}
	dayFails, monthFails := fails(c.values, c.monthFirst), fails(c.monthFirst, c.values)
	order := t.f.Dates
	if order == "" {
		dayStep, monthStep := longestStep(c.values), longestStep(c.monthFirst)
		if order = "day-first"; monthFails < 0 && (dayFails >= 0 || monthStep < dayStep) {
			order = "month-first"
		}
		if dayFails < 0 && monthFails < 0 && dayStep != monthStep {
			t.f.Warnf("the dates may be day-first or month-first; read them %s, which spaces them more evenly. --dates chooses", order)
		}
	}
	if order == "month-first" {
		c.values, dayFails = c.monthFirst, monthFails
	}
	if dayFails >= 0 {
		return t.errorAt(t.line(dayFails), c, "this date cannot be %s; write all dates alike, or check --dates", order)
	}
	return nil
}

// unpackDates makes a column of dates of one whose numbers all read as 202401, 20240131 or 20240131130509.
func (c *column) unpackDates() bool {
	if !strings.Contains(key(c.name), "dat") && !(c.values[0] > 1.9e13 && c.values[0] < 2.1e13) {
		return false
	}
	dates := make([]float64, len(c.values))
	for i, v := range c.values {
		text := strconv.FormatFloat(v, 'f', -1, 64)
		date, err := time.Parse("20060102150405"[:min(14, len(text))], text)
		if err != nil || len(text) < 6 || date.Year() < 1600 || date.Year() > 2200 {
			return false
		}
		dates[i] = float64(date.Unix())
	}
	c.kind, c.hasDate, c.values, c.monthFirst = clock, true, dates, slices.Clone(dates)
	return true
}

func longestStep(times []float64) (longest float64) {
	for i := 1; i < len(times); i++ {
		if step := math.Abs(times[i] - times[i-1]); step > longest {
			longest = step
		}
	}
	return longest
}

// passMidnights keeps times of day rising into the next day.
func passMidnights(times []float64) {
	days := 0.0
	for i := 1; i < len(times); i++ {
		if times[i]+days < times[i-1]-day/2 {
			days += day
		}
		times[i] += days
	}
}

// unitOf returns the length in seconds of a time column's unit, whether the file
// states it, and whether the times count from a date rather than from an event.
func (c *column) unitOf() (unit float64, stated, absolute bool) {
	if c.kind == clock {
		return 1, true, true
	}
	first := c.values[max(0, slices.IndexFunc(c.values, func(v float64) bool { return !math.IsNaN(v) }))]
	if _, _, unit = timeName(c.name); secondsPer[key(c.unit)] > 0 {
		unit = secondsPer[key(c.unit)]
	}
	if unit > 0 {
		return unit, true, first*unit > 1e8
	}
	// Unix times between 2001 and 2096 give their unit away, as do a spreadsheet's days.
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if first*unit > 1e9 && first*unit < 4e9 {
			return unit, true, true
		}
	}
	if k := key(c.name); (k == "date" || k == "datetime" || k == "datum") && first > 2e4 && first < 8e4 {
		return day, true, true
	}
	return 1, false, false
}

func (t *table) scaleToSeconds(c *column) {
	if unit, _, _ := c.unitOf(); unit != 1 {
		for i, v := range c.values {
			c.values[i] = seconds(v, unit)
		}
		t.f.Notef("converted the times in column %s to seconds", c.title())
	}
}

// seconds divides rather than multiply by an inexact 0.001.
func seconds(v, unit float64) float64 {
	if unit < 1 {
		return v / math.Round(1/unit)
	}
	return v * unit
}

// inOrder returns the trials with their rows in order of time. Times that start
// again begin a new trial.
func (t *table) inOrder(trials []stretch) ([]stretch, error) {
	var out []stretch
	sorted := false
	for _, s := range trials {
		times := s.of(t.time.values)
		if i := slices.IndexFunc(times, math.IsNaN); i >= 0 {
			return nil, t.errorAt(t.line(s.row(i)), t.time, "the time is missing; fill it in, or ignore the column with --time-column none")
		}
		var backs []int
		for i := 1; i < len(times); i++ {
			if times[i] < times[i-1] {
				backs = append(backs, i)
			}
		}
		switch {
		case backs == nil:
			out = append(out, s)
		case 3*len(backs) < len(times) && !slices.ContainsFunc(backs, func(i int) bool { return times[i] != times[0] }):
			lo := 0
			for _, hi := range append(backs, len(times)) {
				out, lo = append(out, s.part(lo, hi)), hi
			}
		default:
			line, rows := t.line(s.row(backs[0])), make([]int, len(times))
			for i := range rows {
				rows[i] = s.row(i)
			}
			slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(t.time.values[a], t.time.values[b]) })
			s, sorted = stretch{name: s.name, rows: rows}, true
			if len(slices.Compact(s.of(t.time.values))) < len(times) {
				return nil, t.errorAt(line, t.time,
					"the time goes back and repeats; name a column of trials with --trial-column, or take the rows as they are with --time-column none")
			}
			out = append(out, s)
		}
	}
	if sorted {
		t.f.Warnf("the rows were not in order of time, and were sorted by column %s", t.time.title())
	}
	if len(out) > len(trials) {
		t.f.Notef("the time starts again, so the rows are read as %d trials", len(out))
	}
	return out, nil
}

// pace is how a time column advances.
type pace struct {
	// step is the usual step, or 0 if there is none.
	step float64
	// gapless says that no step is to be read as a gap.
	gapless bool
	// mean is the best estimate of the step, and doubt its relative error.
	mean, doubt float64
}

func (t *table) measure(trials []stretch) pace {
	var steps []float64
	for _, s := range trials {
		for i := 1; i < s.len(); i++ {
			steps = append(steps, t.time.values[s.row(i)]-t.time.values[s.row(i-1)])
		}
	}
	if len(steps) == 0 {
		return pace{gapless: true}
	}
	slices.Sort(steps)
	p := pace{step: steps[(len(steps)-1)/2]}
	short, _ := slices.BinarySearch(steps, 0.45*p.step)
	regular, _ := slices.BinarySearch(steps, 1.5*p.step)
	jumps := len(steps) - regular
	uneven := p.step == 0 || 50*short > len(steps) || 3*jumps > len(steps) && jumps > 3
	if uneven || jumps >= 10 {
		// Times rounded more coarsely than the step look uneven, but stay near a straight line.
		if mean := sum(steps) / float64(len(steps)); mean > 0 && t.straying(trials, mean) <= 1.01*max(p.step, steps[firstPositive(steps)]) {
			return pace{step: mean, gapless: true, mean: mean, doubt: steps[len(steps)-1] * float64(len(trials)) / sum(steps)}
		}
	}
	if uneven || math.IsInf(p.step, 0) {
		return pace{gapless: true}
	}
	even := steps[short:regular]
	p.mean = sum(even) / float64(len(even))
	p.doubt = (even[len(even)-1] - even[0]) * float64(jumps+len(trials)) / sum(even)
	if steps[0] == 0 {
		t.f.Warnf("some rows repeat the time of the row above; they are kept as samples")
	}
	return p
}

// firstPositive is the index of the first step above zero, or the last index.
func firstPositive(steps []float64) int {
	i, _ := slices.BinarySearch(steps, math.SmallestNonzeroFloat64)
	return min(i, len(steps)-1)
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// straying is the farthest that a time lies from where equal steps would put it.
func (t *table) straying(trials []stretch, step float64) (most float64) {
	for _, s := range trials {
		for i := range s.len() {
			most = max(most, math.Abs(t.time.values[s.row(i)]-t.time.values[s.row(0)]-float64(i)*step))
		}
	}
	return most
}

// rate returns the roundest rate, or the rate of the roundest step, that the times allow.
func (p pace) rate(unit float64) float64 {
	step := seconds(p.mean, unit)
	for digits := 1; digits < 12; digits++ {
		for i, v := range []float64{1 / step, step} {
			round, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
			if math.Abs(round/v-1) <= min(p.doubt, 0.01)+1e-11 {
				return []float64{round, 1 / round}[i]
			}
		}
	}
	return 1 / step
}

// placeInTime fills d with the trials, taking the rate, the start and the gaps from the time column.
func (t *table) placeInTime(d *series.Data, signals []*column, trials []stretch) error {
	trials, err := t.inOrder(trials)
	if err != nil {
		return err
	}
	p := t.measure(trials)
	unit, stated, absolute := t.time.unitOf()
	switch {
	case t.time.role == indexRole:
	case p.step == 0 && t.rows > len(trials):
		t.f.Warnf("the times in column %s are not evenly spaced; the rows are taken as consecutive samples, so lags count rows", t.time.title())
	case p.step == 0:
	case stated || t.f.Rate > 0:
		d.Rate = p.rate(unit)
		t.f.Notef("column %s gives a rate of %.6g Hz", t.time.title(), d.Rate)
	default:
		d.Rate = p.rate(unit)
		t.f.Notef("column %s, taken to be in seconds, gives a rate of %.6g Hz; --rate sets another", t.time.title(), d.Rate)
	}
	if !p.gapless {
		trials = t.splitAtLongJumps(trials, p, len(signals))
	}
	var starts []float64
	filled := 0
	for _, s := range trials {
		trial := s.trial(signals)
		if !p.gapless {
			filled += openGaps(trial, s.of(t.time.values), p)
		}
		d.Trials, starts = append(d.Trials, trial), append(starts, seconds(t.time.values[s.row(0)], unit))
	}
	if filled > 0 {
		t.f.Warnf("column %s jumps over %s, now marked as missing", t.time.title(), reader.Count(filled, "sample"))
	}
	if !absolute {
		t.f.Align(d, starts)
	}
	return nil
}

// skipped is the number of samples that a step jumps over.
func (p pace) skipped(step float64) float64 {
	if step < 1.5*p.step {
		return 0
	}
	return max(1, math.Round(step/p.mean)-1)
}

// splitAtLongJumps begins a new trial wherever a gap would take too much memory.
func (t *table) splitAtLongJumps(trials []stretch, p pace, width int) []stretch {
	total, jumps := 0.0, 0.0
	skipped := func(s stretch, i int) float64 { return p.skipped(t.time.values[s.row(i)] - t.time.values[s.row(i-1)]) }
	for _, s := range trials {
		for i := 1; i < s.len(); i++ {
			total, jumps = total+skipped(s, i), jumps+min(1, skipped(s, i))
		}
	}
	budget := float64(2*t.rows + (1<<18)/width)
	if total <= budget {
		return trials
	}
	var out []stretch
	for _, s := range trials {
		lo := 0
		for i := 1; i <= s.len(); i++ {
			if i == s.len() || skipped(s, i) > budget/jumps {
				out, lo = append(out, s.part(lo, i)), i
			}
		}
	}
	t.f.Warnf("column %s has long jumps, at which the rows were split into %d trials", t.time.title(), len(out))
	return out
}

// openGaps puts NaN where the times jump, and returns how many samples it added.
func openGaps(trial series.Trial, times []float64, p pace) (added int) {
	type gap struct{ before, length int }
	var gaps []gap
	for i := 1; i < len(times); i++ {
		n := int(p.skipped(times[i] - times[i-1]))
		// One time that is late or early makes a long step beside a short one, and no gap.
		if n == 1 && (i > 1 && times[i]-times[i-2] < 2.5*p.step || i+1 < len(times) && times[i+1]-times[i-1] < 2.5*p.step) {
			continue
		}
		if n > 0 {
			gaps, added = append(gaps, gap{i, n}), added+n
		}
	}
	if added == 0 {
		return 0
	}
	for c, values := range trial.Values {
		out := reader.Gaps(len(values) + added)
		from, to := 0, 0
		for _, g := range append(gaps, gap{len(values), 0}) {
			to += copy(out[to:], values[from:g.before]) + g.length
			from = g.before
		}
		trial.Values[c] = out
	}
	return added
}
