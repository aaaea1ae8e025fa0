package table

import (
	"cmp"
	"fmt"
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
		var backs []int
		for i, v := range times {
			if math.IsNaN(v) {
				return nil, t.errorAt(t.line(s.row(i)), t.time, "the time is missing; fill it in, or ignore the column with --time-column none")
			} else if i > 0 && v < times[i-1] {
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

// placeInTime fills d with the trials, taking the rate, the start and the gaps from the time column.
func (t *table) placeInTime(d *series.Data, signals []*column, trials []stretch) error {
	trials, err := t.inOrder(trials)
	if err != nil {
		return err
	}
	times := make([][]float64, len(trials))
	for i, s := range trials {
		times[i] = s.of(t.time.values)
	}
	p := measure(times)
	if p.repeats {
		t.f.Warnf("some rows repeat the time of the row above; they are kept as samples")
	}
	unit, stated, absolute := t.time.unitOf()
	switch {
	case t.time.role == indexRole:
	case p.step == 0 && t.rows > len(trials):
		t.f.Warnf("the times in column %s are not evenly spaced; the rows are taken as consecutive samples, so lags count rows", t.time.title())
	case p.step == 0:
	case stated || t.f.Rate > 0:
		d.Rate = p.rate(unit)
		t.f.Notef("column %s gives %s", t.time.title(), spellRate(d.Rate))
	default:
		d.Rate = p.rate(unit)
		t.f.Notef("column %s, taken to be in seconds, gives %s; --rate sets another", t.time.title(), spellRate(d.Rate))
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
		t.f.Warnf("column %s jumps over %s, now marked as missing; --time-column none takes the rows as consecutive",
			t.time.title(), reader.Count(filled, "sample"))
	}
	if !absolute {
		t.f.Align(d, starts)
	}
	return nil
}

func spellRate(rate float64) string {
	if rate < 1.0/59 {
		step := 1 / rate
		if step > 2*day {
			return fmt.Sprintf("a sample every %.4g days", step/day)
		}
		return "a sample every " + strings.Replace(strings.Replace(time.Duration(step*1e9).Round(time.Millisecond).String(), "m0s", "m", 1), "h0m", "h", 1)
	}
	return fmt.Sprintf("a rate of %.6g Hz", rate)
}

// splitAtLongJumps begins a new trial wherever a gap would take too much memory.
func (t *table) splitAtLongJumps(trials []stretch, p pace, width int) []stretch {
	total, jumps := 0.0, 0.0
	for _, s := range trials {
		times := s.of(t.time.values)
		for i := 1; i < len(times); i++ {
			n := p.skipped(times, i)
			total, jumps = total+n, jumps+min(1, n)
		}
	}
	budget := float64(2*t.rows + (1<<18)/width)
	if total <= budget {
		return trials
	}
	var out []stretch
	for _, s := range trials {
		lo, times := 0, s.of(t.time.values)
		for i := 1; i <= len(times); i++ {
			if i == len(times) || p.skipped(times, i) > budget/jumps {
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
		if n := int(p.skipped(times, i)); n > 0 {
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
