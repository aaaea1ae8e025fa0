package table

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// A year is the Julian one, so that a rate for months or years is that of their mean length.
const (
	day          = 86400
	yearSeconds  = 365.25 * day
	monthSeconds = yearSeconds / 12
)

var stepSeconds = map[string]float64{
	"day": day, "business day": day, "week": 7 * day, "month": monthSeconds, "quarter": 3 * monthSeconds, "year": yearSeconds,
}

// calendar counts the steps between dates, where their lengths in days vary.
type calendar struct {
	step series.Step
	// advance is the number of steps from one day to a later one.
	advance func(from, to float64) float64
}

// wholeDays turns each trial's times into days since 1970, if all lie a day or more apart at about
// one time of day. They may differ by an hour or two, as summer time does in UTC.
func wholeDays(trials [][]float64) (days [][]float64, ok bool) {
	if usualStep(trials) < day-7200 {
		return nil, false
	}
	offset, steps, repeats := math.Mod(trials[0][0], day), 0, 0
	if offset < 0 {
		offset += day
	}
	if offset >= day/2 {
		offset -= day // a midnight east of Greenwich
	}
	for _, times := range trials {
		counted := make([]float64, len(times))
		for i, v := range times {
			counted[i] = math.Round((v - offset) / day)
			if !(math.Abs(v-offset-counted[i]*day) <= 7200 && math.Abs(counted[i]) < 1e7) {
				return nil, false
			}
			if i > 0 && counted[i] == counted[i-1] {
				repeats++
			}
		}
		days, steps = append(days, counted), steps+len(times)-1
	}
	return days, 50*repeats <= steps
}

// eachStep visits each pair of neighbouring days that differ.
func eachStep(days [][]float64, visit func(from, to float64)) {
	for _, trial := range days {
		for i := 1; i < len(trial); i++ {
			if trial[i] != trial[i-1] {
				visit(trial[i-1], trial[i])
			}
		}
	}
}

// monthly finds dates that keep their place in the month to within a week, as its first Monday or its last working day does.
func monthly(days [][]float64) *calendar {
	const month = monthSeconds / day
	for _, trial := range days {
		if slices.ContainsFunc(trial, func(d float64) bool { return math.Abs(math.Remainder(d-trial[0], month)) > 8 }) {
			return nil
		}
	}
	months := func(from, to float64) float64 { return math.Round((to - from) / month) }
	counts, common, steps, fourWeeks := map[int]int{}, 0, 0, 0
	eachStep(days, func(from, to float64) {
		n := int(months(from, to))
		counts[n]++
		common, steps = gcd(common, n), steps+1
		if to-from == 28 {
			fourWeeks++
		}
	})
	if counts[0] > 0 || common == 0 || 3*counts[common] < steps || fourWeeks == steps && steps > 1 {
		return nil
	}
	c := &calendar{step: series.Step{Count: common, Unit: "month"}}
	c.advance = func(from, to float64) float64 { return months(from, to) / float64(common) }
	if common%12 == 0 {
		c.step = series.Step{Count: common / 12, Unit: "year"}
	} else if common == 3 {
		c.step = series.Step{Count: 1, Unit: "quarter"}
	}
	return c
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// longestHoliday is in working days. The longest regular closing of an exchange, at the Chinese New Year, is within it.
const longestHoliday = 7

// working finds daily dates that leave out the same days of each week. With assume, it needs no evidence.
func working(days [][]float64, assume bool) (c *calendar, holidays int) {
	var seen, skipped [7]int
	for _, trial := range days {
		for _, d := range trial {
			seen[weekday(d)]++
		}
	}
	eachStep(days, func(from, to float64) {
		for d := from + 1; d < min(to, from+8); d++ {
			skipped[weekday(d)]++
		}
	})
	// An exchange may open on the odd Saturday. Other days off than the weekend must be missing three times to count.
	var off [7]bool
	daysOff := 0
	for i := range off {
		off[i] = skipped[i] >= 3 && skipped[i] > 10*seen[i] || i >= 5 && seen[5]+seen[6] == 0 && (assume || skipped[5] > 0)
		if off[i] {
			daysOff++
		}
	}
	if !assume && (daysOff == 0 || daysOff > 3 || usualStep(days) != 1) {
		return nil, 0
	}
	missed := func(from, to float64) float64 {
		weeks := math.Floor((to - from - 1) / 7)
		n := weeks * float64(7-daysOff)
		for d := from + 1 + 7*weeks; d < to; d++ {
			if !off[weekday(d)] {
				n++
			}
		}
		return n
	}
	eachStep(days, func(from, to float64) {
		if n := missed(from, to); n <= longestHoliday {
			holidays += int(n)
		}
	})
	return &calendar{series.Step{Count: 1, Unit: "business day"}, func(from, to float64) float64 {
		if n := missed(from, to); n > longestHoliday {
			return n + 1
		}
		return 1
	}}, holidays
}

// findCalendar returns the calendar of months or working days that the dates follow, or nil, and the dates as days.
func (t *table) findCalendar(times [][]float64, unit float64) (*calendar, [][]float64) {
	if usualStep(times)*unit < day/2 {
		return nil, nil
	}
	dates := make([][]float64, len(times))
	for i := range times {
		for _, v := range times[i] {
			if unit == day {
				v -= 25569 // a spreadsheet counts days from 30 December 1899
			}
			dates[i] = append(dates[i], seconds(v, unit))
		}
	}
	days, ok := wholeDays(dates)
	if !ok || t.f.Calendar == "daily" {
		return nil, days
	}
	if c := monthly(days); c != nil && t.f.Calendar == "" {
		return c, days
	}
	c, holidays := working(days, t.f.Calendar == "business")
	if c != nil {
		say := t.f.Notef
		// No country has a holiday on one working day in ten.
		if 10*holidays > t.rows+30 {
			say = t.f.Warnf
		}
		say("the dates skip weekends and %s, so their rows are consecutive samples; --calendar daily takes each missing day for a gap", reader.Count(holidays, "holiday"))
	}
	return c, days
}

// count writes into times the number of steps from the start of each trial, and returns their pace.
func (c *calendar) count(trials []stretch, days [][]float64, times []float64) pace {
	p := pace{step: 1, mean: 1, gapless: true}
	for i, s := range trials {
		steps := 0.0
		for j, d := range days[i] {
			advance := 1.0
			if j > 0 && d == days[i][j-1] {
				p.repeats = true
			} else if j > 0 {
				advance = c.advance(days[i][j-1], d)
			}
			steps += advance
			times[s.row(j)], p.gapless = steps, p.gapless && advance == 1
		}
	}
	return p
}

// stepOf names a time between samples that is a whole number of years, months, weeks or days, or returns nil.
func stepOf(seconds float64) *series.Step {
	for _, unit := range []string{"year", "quarter", "month", "week", "day"} {
		n := seconds / stepSeconds[unit]
		// A time in years may have been rounded, as in 1950.083.
		if whole := math.Round(n); whole >= 1 && whole < 1e6 && math.Abs(n-whole)*stepSeconds[unit] < 0.1*day*min(1, seconds/monthSeconds) {
			return &series.Step{Count: int(whole), Unit: unit}
		}
	}
	return nil
}
