package table

import (
	"math"
	"slices"
	"strings"
)

// settleTimes makes one column of seconds of the table's dates and times of day.
func (t *table) settleTimes() error {
	if t.clockTime != nil && t.clockTime.hasDate {
		t.time, t.clockTime = t.clockTime, t.time
	}
	t.joinParts()
	if t.time == nil || t.time.kind != clock && !t.time.unpackDates() {
		return nil
	}
	c, form := t.time, t.form(t.time)
	switch {
	case form.duration:
		c.kind, c.unit = number, "s"
		return nil
	case !c.hasDate:
		passMidnights(c.values)
		return nil
	case form.partial:
		t.settlePartial(c)
	case form.shortYear:
		passYears(c.values, 100)
		passYears(c.monthFirst, 100)
	}
	if t.clockTime != nil {
		for i, v := range t.clockTime.values {
			c.values[i] += v
			c.monthFirst[i] += v
		}
	}
	dayFails, monthFails := firstImpossible(c.values, c.monthFirst), firstImpossible(c.monthFirst, c.values)
	order := t.f.Dates
	if order == "" {
		dayStep, monthStep := longestStep(c.values), longestStep(c.monthFirst)
		order = "day-first"
		if monthFails < 0 && (dayFails >= 0 || monthStep < dayStep) {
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

// settlePartial decides whether dates such as Dec-14 are months of years, or days of months.
func (t *table) settlePartial(c *column) {
	asDays := c.monthFirst
	passYears(asDays, 1)
	passYears(c.values, 100)
	distinct := slices.Compact(slices.Sorted(slices.Values(asDays)))
	example := t.head[t.first].cell(c.index)
	isImpossible := func(dates, other []float64) bool { return firstImpossible(dates, other) >= 0 }
	// As days, monthly dates would lie about a month apart or, over the years, fall on each other.
	daily := longestStep(asDays) < 26*day || 2*len(distinct) > len(asDays) && !isImpossible(asDays, c.values) && longestStep(c.values) > 2*yearSeconds
	if isImpossible(c.values, asDays) || daily && !isImpossible(asDays, c.values) {
		c.values = slices.Clone(asDays)
		t.f.Notef("read dates such as %q as days, without a year", example)
		return
	}
	c.monthFirst = slices.Clone(c.values)
	t.f.Notef("read dates such as %q as a month and a year", example)
}

// firstImpossible finds the first date that only the other reading explains, or returns -1.
func firstImpossible(dates, other []float64) int {
	for i := range dates {
		if math.IsNaN(dates[i]) && !math.IsNaN(other[i]) {
			return i
		}
	}
	return -1
}

// unpackDates makes a column of dates of one whose numbers all read as 2024.01, 202401, 20240131 or 20240131130509.
func (c *column) unpackDates() bool {
	if dates := unpackDotted(c.values); dates != nil {
		c.setDates(dates)
		return true
	}
	isNamed := strings.Contains(key(c.name), "dat")
	if !isNamed && !(c.values[0] > 1.9e13 && c.values[0] < 2.1e13) && !isPackedDate(c.values[:min(len(c.values), headRows)]) {
		return false
	}
	dates := make([]float64, len(c.values))
	for i, v := range c.values {
		var ok bool
		if dates[i], ok = unpack(v); !ok {
			return false
		}
	}
	c.setDates(dates)
	return true
}

func (c *column) setDates(dates []float64) {
	c.kind, c.hasDate, c.values, c.monthFirst = clock, true, dates, slices.Clone(dates)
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
	if runsBackwards(times) {
		slices.Reverse(times)
		defer slices.Reverse(times)
	}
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
	if unit == 0 && first > 1000 && first < 3000 && (named(c.name, yearNames) || key(c.name) == "date") {
		unit = yearSeconds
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
