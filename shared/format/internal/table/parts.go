package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// The parts of a date that is split over columns.
const (
	yearPart = iota
	quarterPart
	monthPart
	weekPart
	dayPart
	dayOfYearPart
	hourPart
	minutePart
	secondPart
	// periodPart is a month, a quarter or a week, as in M01 or Q1.
	periodPart
	partCount
)

var partNames = [partCount]map[string]bool{
	yearPart: yearNames, quarterPart: set("quarter qtr quartal trimestre"), monthPart: set("month mon mo mm mnth monat mois mes maand mese"),
	weekPart: set("week wk ww woche kw semaine semana epiweek weekofyear"), dayPart: set("day dy dd tag jour dia día dag giorno date dayofmonth"),
	dayOfYearPart: set("doy dayofyear yday jday julianday"), hourPart: set("hour hr hh stunde heure hora time"),
	minutePart: set("minute min mm mn"), secondPart: set("second sec ss"), periodPart: set("period"),
}

// partLimits has the largest value of each part. An hour may be written as 1330.
var partLimits = [partCount]float64{3000, 4, 12, 53, 31, 366, 2400, 59, 60, 53}

// findParts sets aside a date that is split over columns such as year, month and day, or a date and an hour.
func (t *table) findParts() {
	if t.events {
		return
	}
	dated := t.find(func(c *column) bool { return c.kind == clock && t.form(c).hasDate })
	var found [partCount]*column
	for part := range found {
		found[part] = t.find(func(c *column) bool {
			return named(c.name, partNames[part]) && !slices.Contains(found[:], c) && t.isLabelling(c) && t.fitsPart(c, part, found)
		})
	}
	has := func(parts ...int) bool {
		return slices.ContainsFunc(parts, func(part int) bool { return found[part] != nil })
	}
	switch {
	case has(yearPart) && has(quarterPart, monthPart, weekPart, dayPart, dayOfYearPart, periodPart):
	case has(monthPart) && has(dayPart):
	case dated != nil && !t.form(dated).hasTime && has(hourPart) && key(found[hourPart].name) != "time":
	case dated != nil && slices.ContainsFunc(found[:hourPart], func(c *column) bool { return c != nil && len(key(c.name)) > 2 }):
	default:
		return
	}
	var titles []string
	for _, c := range t.columns {
		if slices.Contains(found[:], c) {
			c.role, titles = partRole, append(titles, c.title())
		}
	}
	t.parts = found
	t.f.Notef("columns %s hold the date, so they are not signals; --time-column none keeps them", reader.List(titles))
}

// fitsPart reports whether the first rows of a column can be a part, after the larger parts that were found.
func (t *table) fitsPart(c *column, part int, found [partCount]*column) bool {
	// Alone, a column named min or sec is more likely a minimum or a duration.
	if part == minutePart && found[hourPart] == nil || part == secondPart && found[minutePart] == nil {
		return false
	}
	if c.kind == word {
		return part != yearPart && key(c.name) != "time" && key(c.name) != "date"
	}
	values := headNumbers(t.head[t.first:], c.index)
	if len(values) == 0 {
		return false
	}
	least, most := slices.Min(values), slices.Max(values)
	switch {
	case part == yearPart:
		return least > 1000 && most < 3000 || least >= 0 && most < 100 && len(key(c.name)) == 2
	case key(c.name) == "time" && !t.repeats(c):
		return false
	case part == dayPart && found[monthPart] == nil:
		return least >= 0 && most <= partLimits[dayOfYearPart]
	}
	return least >= 0 && most <= partLimits[part]
}

var numberedLabel = regexp.MustCompile(`^([a-z]*)[ .]?(\d{1,2})[a-z]{0,2}$`)

// partValues reads a part as numbers, and for labels such as Q1 or March also says which part they name.
func partValues(c *column, part int) ([]float64, int) {
	if c.kind != word {
		return c.values, part
	}
	numbers := reader.Gaps(len(c.labels))
	for i, label := range c.labels {
		label = strings.TrimRight(strings.ToLower(label), ".")
		if month := monthNames[label]; month > 0 {
			numbers[i], part = float64(month), monthPart
		} else if found := numberedLabel.FindStringSubmatch(label); found != nil {
			numbers[i], _ = strconv.ParseFloat(found[2], 64)
			if lettered, ok := map[string]int{"q": quarterPart, "m": monthPart, "w": weekPart}[found[1]]; ok {
				part = lettered
			}
		}
	}
	values := reader.Gaps(len(c.values))
	for row, code := range c.values {
		if !math.IsNaN(code) {
			values[row] = numbers[int(code)]
		}
	}
	return values, part
}

// splitDate has the values of each part, or nil.
type splitDate [partCount][]float64

func (t *table) splitDate() (d splitDate) {
	for part, c := range t.parts {
		if c == nil {
			continue
		}
		values, actual := partValues(c, part)
		known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
		if len(known) == 0 {
			continue // such as the names of weekdays
		}
		switch most := slices.Max(known); {
		case actual == periodPart && most <= 4:
			actual = quarterPart
		case actual == periodPart && most <= 12:
			actual = monthPart
		case actual == periodPart:
			actual = weekPart
		case actual == dayPart && d[monthPart] == nil && d[weekPart] == nil:
			actual = dayOfYearPart
		}
		// A year or a month may be written only where it changes, as in merged cells.
		for row := 1; row < len(values) && actual <= monthPart; row++ {
			if math.IsNaN(c.values[row]) {
				values[row] = values[row-1]
			}
		}
		if d[actual] == nil {
			d[actual] = values
		}
	}
	return d
}

// at returns a part in a row: otherwise if there is no such column, and -1 if the cell is no whole number.
func (d *splitDate) at(part, row, otherwise int) int {
	if d[part] == nil {
		return otherwise
	}
	if v := d[part][row]; v >= 0 && v < 1e4 && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

// weekStarts has, for each year, the week number 0 on a count that runs on through the years. Weeks are numbered
// in several ways, so a year is taken to have the weeks 1 to 52, and 0 and 53 where the table has them.
func (d *splitDate) weekStarts(rows int) map[int]int {
	has := map[[2]int]bool{}
	for row := range rows {
		has[[2]int{d.at(yearPart, row, 0), d.at(weekPart, row, 0)}] = true
	}
	starts, next := map[int]int{}, 0
	for year := range 3000 {
		if has[[2]int{year, 0}] {
			next++
		}
		starts[year], next = next, next+52
		if has[[2]int{year, 53}] {
			next++
		}
	}
	return starts
}

// days returns the start of each row's day, or NaN.
func (d *splitDate) days(rows int) []float64 {
	out := reader.Gaps(rows)
	byWeek := d[weekPart] != nil && d[dayOfYearPart] == nil && (d[monthPart] == nil || d[dayPart] == nil)
	var weekStarts map[int]int
	if byWeek && slices.ContainsFunc(d[weekPart], func(week float64) bool { return week > 5 || d[monthPart] == nil }) {
		weekStarts = d.weekStarts(rows)
	}
	commonYear := anyLeapYear + 1
	for row := range rows {
		if d.at(monthPart, row, 0) == 2 && d.at(dayPart, row, 0) == 29 {
			commonYear = anyLeapYear
		}
	}
	for row := range rows {
		year, week := d.at(yearPart, row, commonYear), d.at(weekPart, row, 1)
		switch days := d.at(dayOfYearPart, row, 1); {
		case year < 0 || year >= 3000 || week < 0 || days < 0:
		case weekStarts != nil:
			out[row] = isoWeek(1970, 1) + day*float64(7*(weekStarts[year]-weekStarts[1970]+week)+d.at(dayPart, row, 1)-1)
		case d[dayOfYearPart] != nil && d[dayPart] == nil:
			out[row] = midnight(year, 1, 1) + day*float64(days-1)
		case d[monthPart] != nil:
			out[row] = midnight(year, d.at(monthPart, row, 0), d.at(dayPart, row, 7*week-6))
		default:
			out[row] = midnight(year, 3*d.at(quarterPart, row, 0)-2, 1)
		}
	}
	if d[yearPart] == nil {
		passYears(out, 1)
	} else if d.at(yearPart, 0, 0) < 100 {
		passYears(out, 100)
	}
	return out
}

// addTimeOfDay adds the hours, minutes and seconds to each of several readings of the dates.
func (d *splitDate) addTimeOfDay(readings ...[]float64) {
	packed := slices.ContainsFunc(d[hourPart], func(hour float64) bool { return hour > 24 })
	for row, hour := range d[hourPart] {
		elapsed := 3600 * hour
		if packed {
			elapsed = 3600*math.Floor(hour/100) + 60*math.Mod(hour, 100)
		}
		if d[minutePart] != nil && !packed {
			elapsed += 60 * d[minutePart][row]
		}
		if d[secondPart] != nil {
			elapsed += d[secondPart][row]
		}
		for _, dates := range readings {
			dates[row] += elapsed
		}
	}
}

// joinParts makes the time column of a split date, unless the table has a whole date or a count of seconds.
func (t *table) joinParts() {
	first := slices.IndexFunc(t.parts[:], func(c *column) bool { return c != nil })
	if first < 0 || t.time != nil && t.time.kind != clock && t.time.role != indexRole {
		return
	}
	d := t.splitDate()
	if t.time != nil && t.time.hasDate && (!t.form(t.time).partial || d[dayPart] == nil) {
		if !t.form(t.time).hasTime && t.clockTime == nil {
			d.addTimeOfDay(t.time.values, t.time.monthFirst)
		}
		return
	}
	joined := &column{name: t.parts[first].name, index: t.parts[first].index, kind: clock, role: timeRole, hasDate: true, values: d.days(t.rows)}
	clockTime := t.time
	if clockTime == nil || clockTime.kind != clock || clockTime.hasDate {
		clockTime = nil
		d.addTimeOfDay(joined.values)
	}
	if row := slices.IndexFunc(joined.values, math.IsNaN); row >= 0 {
		t.f.Warnf("%s %d holds no date in the columns from %s on, so they give neither the order nor the gaps", t.RowWord, t.line(row), joined.title())
		return
	}
	joined.monthFirst = slices.Clone(joined.values)
	t.time, t.clockTime = joined, clockTime
}
